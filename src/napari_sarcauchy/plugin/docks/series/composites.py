"""Colour composites, and the difference of two images."""

import math
from dataclasses import replace

import numpy as np
from napari.layers import Image

from ....core.arrays import Array
from ....core.memory import require_memory
from ....core.progress import Progress, Work
from ....sar.image.checking import checked
from ....sar.image.measured import measured
from ....sar.image.radiometry import PLAIN
from ....sar.image.scene import Scene, planes_of
from ...frame.task import Task
from ...layers.display import DIVERGING
from ...layers.metadata import AUXILIARY, SCENE
from ...layers.names import SEPARATOR
from ...layers.results import Results
from ...layers.source import Source
from ...layers.stacks import without_dates_axis

_STRETCH = 0.02, 0.98  # the quantiles that are black and full colour

Pick = tuple[Source, int]
"""A layer, and the number of its plane."""


class CompositeTask(Task):
    """``kind`` is "polarisations" or "difference", of two planes, or "dates", of three."""

    tool = "Composite"
    is_timed = False

    def __init__(self, kind: str, picks: list[Pick], results: Results) -> None:
        self._kind, self._source, self._results, self.job = kind, picks[0][0], results, _reading(picks)

    def finish(self, result: list[Scene]) -> list[str]:
        place, levels = without_dates_axis(self._source.placement), [np.asarray(each) for each in result]
        names = [
            " ".join(filter(None, (each.polarisation, f"{each.date:%Y-%m-%d}" if each.date else None))) or each.name
            for each in result
        ]
        if self._kind == "difference":
            name, difference = f"{names[0]} minus {names[1]}", levels[0] - levels[1]
            scene = replace(
                result[0], data=difference, domain=PLAIN, kind="other", unit="dB", name=name, date=None, nodata=None
            )
            reach = max(np.abs(_limits(difference)).max(), 1e-3)
            self._results.add(
                Image(
                    difference,
                    name=name,
                    rgb=False,
                    colormap=DIVERGING,
                    contrast_limits=(-reach, reach),
                    metadata={SCENE: scene},
                    **place,
                )
            )
            return [f"Red is brighter in {names[0]}, by up to {reach:.1f} dB."]
        if self._kind == "polarisations":
            levels, names = [*levels, levels[0] - levels[1]], [*names, "their ratio"]
        limits = [_limits(np.array(levels) if self._kind == "dates" else each) for each in levels]
        shares = [(each - low) / max(high - low, 1e-3) for each, (low, high) in zip(levels, limits, strict=True)]
        colours = np.dstack([*np.nan_to_num(shares), np.isfinite(shares).all(0)])
        name = f"{self._kind.capitalize()} in colour{SEPARATOR}{self._source.name}"
        self._results.add(
            Image(
                (255 * colours.clip(0, 1)).round().astype(np.uint8),
                name=name,
                rgb=True,
                metadata={AUXILIARY: True},
                **place,
            )
        )
        return [f"Red is {names[0]}, green {names[1]}, and blue {names[2]}."]


def _limits(values: Array) -> Array:
    return (
        np.quantile(known[:: len(known) // 1_000_000 + 1], _STRETCH)
        if len(known := values[np.isfinite(values)])
        else np.zeros(2)
    )


def _reading(picks: list[Pick]) -> Work[list[Scene]]:
    """Return the planes in dB."""
    require_memory(60 * math.prod(picks[0][0].shape), "This picture", "Draw a smaller region.")
    planes: list[Scene] = []
    for source, index in picks:
        yield Progress("Reading", len(planes) / len(picks))
        image = source.load()
        scene = image if isinstance(image, Scene) else (yield from checked(image))
        intensity = np.asarray(measured(plane := (yield from checked(planes_of(scene)[index]))))
        planes.append(replace(plane, data=10 * np.log10(np.where(intensity > 0, intensity, np.nan)), domain="db"))
        first, probes = planes[0], np.array([0, 50])
        is_apart = (
            plane.located_by
            and first.located_by
            and not np.allclose(first.pixel_at(*plane.locate(probes, probes)), probes, 0, 0.1)
        )
        if plane.shape != first.shape or is_apart:
            raise ValueError("These layers are on different grids. Open their files together, as a stack.")
    return planes
