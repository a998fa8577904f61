"""The task that measures one drawn line, region or point, on every visible image."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from napari.layers import Points
from skimage import draw

from ....core.arrays import Array
from ....core.progress import Progress, Work
from ....sar.image.nodata import find_missing
from ....sar.image.patches import thinning
from ....sar.image.radiometry import PLAIN
from ....sar.measuring import MOST_SAMPLES, area_of, extent_of, point_target, profile_along, region_levels
from ...frame.task import Task
from ...layers.outlines import LINES, as_meant, outline_of, to_world
from .probes import Probe

Row = dict[str, Any]


@dataclass
class Measurement:
    summary: list[str]
    header: tuple[str, ...] = ()
    cells: list[list[str]] = field(default_factory=list)
    """The table in the dock."""
    rows: list[Row] = field(default_factory=list)
    """The table in full, for a file."""
    axis: str = ""
    curves: dict[str, tuple[Array, Array]] = field(default_factory=dict)


def drawn_in(layer: Any) -> tuple[str, Array] | None:
    """Return the kind of a layer's selected or else newest item, and its [point, (down, across)] on the canvas."""
    if not len(layer.data):
        return None
    index = min(max(layer.selected_data, default=len(layer.data)), len(layer.data) - 1)
    held = "point" if isinstance(layer, Points) else layer.shape_type[index]
    vertices, kind = as_meant(np.atleast_2d(layer.data[index]), held)
    return kind, outline_of(to_world(layer, vertices)[:, -2:], kind)


class MeasuringTask(Task):
    is_live, is_timed = True, False

    def __init__(
        self, probes: list[Probe], kind: str, world: Array, display: Callable[[Measurement | None], None]
    ) -> None:
        self._display = display
        if not probes:
            raise ValueError("There is no visible image to measure.")
        self.job = (_point if kind == "point" else _line if kind in LINES else _region)(probes, world)

    def abandon(self, ending: str) -> None:
        if ending == "failed":
            self._display(None)

    def finish(self, result: Measurement) -> list[str]:
        self._display(result)
        return result.summary


def _line(probes: list[Probe], world: Array) -> Work[Measurement]:
    def along(shares: Array) -> Array:
        return np.column_stack([np.interp(shares, drawn / (drawn[-1] or 1), axis) for axis in world.T])

    drawn = np.append(0, np.hypot(*np.diff(world, axis=0).T).cumsum())
    probes = [each for each in probes if each.covers(along(np.linspace(0, 1, MOST_SAMPLES)))] or probes[:1]
    extent = extent_of(probes[0].scene, probes[0].pixels_at(world))
    pixels = max(np.hypot(*np.diff(each.pixels_at(world), axis=0).T).sum() for each in probes)
    shares = np.linspace(0, 1, int(np.clip(round(pixels) + 1, 2, MOST_SAMPLES)))
    distances = np.interp(shares, drawn / (drawn[-1] or 1), extent.lengths)
    found = Measurement(
        [f"Length {_metric(extent.lengths[-1], extent.unit)}, bearing {extent.bearing:.1f}° from {extent.reference}."]
    )
    found.axis, columns = f"distance ({extent.unit})", {}
    if probes[0].scene.located_by:
        columns = dict(
            zip(("longitude", "latitude"), probes[0].scene.locate(*probes[0].pixels_at(along(shares)).T), strict=True)
        )
    for probe in probes:
        levels = columns[f"{probe.name} ({probe.unit or 'value'})"] = yield from profile_along(
            probe.scene, probe.pixels_at(along(shares))
        )
        found.curves[probe.name] = distances, levels
    whole = {f"length ({extent.unit})": extent.lengths[-1], f"bearing from {extent.reference}": extent.bearing}
    found.rows = [
        {found.axis: at, **{name: each[index] for name, each in columns.items()}, **whole}
        for index, at in enumerate(distances)
    ]
    return found


def _region(probes: list[Probe], world: Array) -> Work[Measurement]:
    found = Measurement([], ("mean", "deviation", "looks", "image"))
    for probe in probes:
        yield Progress("Measuring", 0)
        outline, scene = probe.pixels_at(world), probe.scene
        first, last = (
            np.maximum(np.ceil(outline.min(0)), 0).astype(int),
            np.minimum(np.floor(outline.max(0)) + 1, scene.shape).astype(int),
        )
        if (last <= first).any():
            continue
        stride = thinning(np.prod(last - first, dtype=float))
        values = scene[first[0] : last[0] : stride, first[1] : last[1] : stride]
        inside = draw.polygon2mask(values.shape, (outline - first) / stride)
        levels = region_levels(
            values[inside if scene.domain == PLAIN else inside & ~find_missing(values, scene.domain)], scene.domain
        )
        area, unit = area_of(scene, outline)
        found.summary = found.summary or [
            f"Area {_metric(area, unit, 2)}." + f" One pixel in {stride**2} is read." * (stride > 1)
        ]
        found.rows.append({"image": probe.name, f"area ({unit}²)": area, "unit": probe.unit, **levels._asdict()})
        texts = f"{levels.mean:.2f} {probe.unit}", f"{levels.deviation:.2f}", f"{levels.looks:.3g}"
        found.cells.append([*("" if text.startswith("nan") else text for text in texts), probe.name])
    found.summary = found.summary or ["The region is on no visible image."]
    return found


def _point(probes: list[Probe], world: Array) -> Work[Measurement]:
    yield Progress("Measuring", 0)
    probe = next((each for each in probes if each.covers(world) and each.scene.domain != PLAIN), probes[0])
    row, column = probe.pixels_at(world)[0]
    target = point_target(probe.scene, (row, column))
    summary = (
        f"Peak {target.peak:.1f} dB at row {target.position[0]:.2f}, column {target.position[1]:.2f} of {probe.name}."
    )
    found = Measurement(
        [summary, *filter(None, [target.note])], ("cut", "resolution", "PSLR", "ISLR"), axis=f"offset ({target.unit})"
    )
    about = {"image": probe.name, "row": target.position[0], "column": target.position[1], "peak (dB)": target.peak}
    if probe.scene.located_by:
        about |= zip(("longitude", "latitude"), probe.scene.locate(*target.position), strict=True)
    for name, cut in zip(("down", "across"), target.cuts, strict=True):
        found.curves[name] = cut.offsets, np.maximum(cut.levels, -50)
        found.cells.append(
            [
                name,
                f"{cut.resolution:.3g} {target.unit}",
                f"{cut.peak_sidelobe:.1f} dB",
                f"{cut.integrated_sidelobe:.1f} dB",
            ]
        )
        ratios = {
            "peak sidelobe ratio (dB)": cut.peak_sidelobe,
            "integrated sidelobe ratio (dB)": cut.integrated_sidelobe,
        }
        found.rows.append(about | {"cut": name, f"resolution ({target.unit})": cut.resolution} | ratios)
    return found


def _metric(size: float, unit: str, power: int = 1) -> str:
    square = "²" * (power == 2)
    return (
        f"{size / 1000**power:,.3f} km{square}"
        if unit == "m" and size >= 1000**power
        else f"{size:,.1f} {unit}{square}"
    )
