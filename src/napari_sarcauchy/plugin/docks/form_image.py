"""The Form image dock."""

import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from magicgui import widgets
from napari import Viewer
from napari.layers import Layer, Shapes

from ...core.arrays import Array, inner
from ...core.progress import Progress, Work, silently
from ...core.sampling import ChainSettings
from ...jobs.as_command import as_command
from ...jobs.as_python import as_python
from ...jobs.form_image import FORM_IMAGE
from ...jobs.sample_posterior import sampling
from ...sar.formation import (
    Apertures,
    Focus,
    FormSettings,
    PhaseHistory,
    choosing_apertures,
    forming,
    project,
    relative_error,
)
from ...sar.formation.history import joined, seen_from
from ...sar.image.scene import Scene
from ..frame.plot import COLOURS, ThemedPlot
from ..frame.task import Score, Task
from ..layers.images import FLOOR, in_decibels, placement_of
from ..layers.metadata import DECIBELS, HISTORY, SCENE, TWIN, is_image, is_region
from ..layers.names import result_name
from ..layers.source import Source, in_pixels
from ..tools.bound_job import Assessment, BoundJob
from ..tools.toolbox import Toolbox
from ..workbench.job_dock import JobDock

_WHITE = 0.002  # of a formed image's pixels, at most
_REGION = 600  # pixels along a drawn region, if that gives from 1.5 to 6 for each resolution cell
_NEEDS = "There is no phase history. Open GOTCHA or CPHD files, or the sample of point targets."
_EMPTY = 0.98  # of the pixels; with so many below the floor, a scene is of lone targets and has no clutter to show
_ABOVE_BLACK = 6  # dB, for its median


class FormImageDock(JobDock):
    TITLE = "Form image"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, FORM_IMAGE)
        self.image = self.add_input("Phase history", _has_history, _NEEDS)
        help = (
            "A Shapes layer, drawn on the quick look. The grid covers its selected shape, or else its newest, finely."
        )
        self.region = self.pickers.add("Region", help, lambda layer: is_region(layer, Shapes), "whole scene")
        help = "A Shapes layer. The paper's relative error is reported for the bounds of each shape."
        self.boxes = self.pickers.add_drawing("Rectangles", help, lambda layer: is_region(layer, Shapes), "none")
        self.form = self.add_form(FormSettings)
        self.tools = Toolbox(
            self.viewer, self.panel, self.form, self.runner, self.results, self.subscriptions, self._bind, self._bind
        )
        self.keepers |= self.tools.keepers
        self.floor = widgets.SpinBox(min=-120, max=-5, value=int(FLOOR), step=5)
        self.panel.main.add("Floor (dB)", self.floor, "How far below white is black.")
        help = "Also use the other layers from the same GOTCHA pass."
        self.join = self.panel.folded.add_tick("Join layers", help, True)
        self.phase = ThemedPlot()
        self.phase.setLabels(left="rad", bottom="pulse")
        self.phase.setToolTip("The phase that autofocus adds to each pulse.")
        self.phase_curve = self.phase.curve([], [], COLOURS[0], width=1)
        self.runner.add_output("Phase", self.phase)
        self.runner.chose.connect(self._show_phase)
        self.floor.changed.connect(self._move_floor)
        self.image.changed.connect(self.tools.preview.restart)
        for control in (self.image, self.join):
            control.changed.connect(self._describe)
        self._describe()

    def prepare(self) -> Task:
        return self.tools.run_task()

    def settings(self) -> FormSettings:
        settings = self.form.read()
        if self.region.value is None or (layer := self.image.value) is None:
            return settings
        x, y = _metres(layer, [(axis.start, axis.stop - 1) for axis in Source.of(layer, self.region.value).window])
        resolution = layer.metadata[SCENE].provenance[0]["chosen"]["resolution"]
        spacing = settings.spacing or float(
            f"{np.clip(max(np.ptp(x), np.ptp(y)) / _REGION, resolution / 6, resolution / 1.5):.2g}"
        )
        rows, columns = (round(np.ptp(each) / spacing) | 1 for each in (y, x))
        return replace(
            settings, centre=(round(x.mean(), 3), round(y.mean(), 3)), spacing=spacing, shape=(rows, columns)
        )

    def _show_phase(self, chosen: dict[str, Any]) -> None:
        if "phase" in chosen:
            self.phase_curve.setData(np.asarray(chosen["phase"]))
            self.phase.show()

    def as_python(self) -> str:
        histories = [layer.metadata[HISTORY] for layer in self._layers()]
        files = [str(path) for each in histories for path in each.sources]
        code = f"viewer.layers[{self.image.value.name!r}].metadata[{HISTORY!r}]"
        return as_python(self.settings(), f"sc.read_phase_history({files!r})" if len(histories) > 1 else code)

    def as_command(self) -> str:
        files = [str(path) for layer in self._layers() for path in layer.metadata[HISTORY].sources]
        if not files:
            raise ValueError("The phase history is in no file.")
        return as_command(self.settings(), files)

    def _bind(self) -> BoundJob:
        layers, top = self._layers(), self.image.value.contrast_limits[1]
        bound = _BoundFormation(layers, self.settings(), (top + self.floor.value, top), self.boxes.drawn)
        twin = self.image.value.metadata.get(TWIN)
        clean = (each for each in self.viewer.layers if _has_history(each) and each.metadata.get(SCENE) is twin)
        bound.clean = next((each.metadata[HISTORY] for each in clean), None)
        return bound

    def _describe(self) -> None:
        if self.image.value is not None:
            parts = [each.metadata[HISTORY] for each in self._layers()]
            angles = np.concatenate([each.azimuths for each in parts])
            several = f", from {len(parts)} layers" * (len(parts) > 1)
            self.image.describe(f"{len(angles)} pulses from {angles.min():.1f}° to {angles.max():.1f}°{several}")

    def _layers(self) -> list[Layer]:
        """Files that are dropped together arrive as a layer each."""
        if (chosen := self.image.value) is None:
            raise ValueError(_NEEDS)
        history = chosen.metadata[HISTORY]
        if not self.join.value or chosen.name == history.name:
            return [chosen]
        return [
            layer
            for layer in self.viewer.layers
            if layer is chosen or (_has_history(layer) and _are_one_pass(history, layer.metadata[HISTORY]))
        ]

    def _move_floor(self, floor: int) -> None:
        for layer in self.viewer.layers:
            if (
                is_image(layer)
                and (DECIBELS in layer.metadata or layer in self.results)
                and layer.contrast_limits[0] < 0
            ):
                layer.contrast_limits = layer.contrast_limits[1] + floor, layer.contrast_limits[1]


def _metres(layer: Layer, pixels: Any) -> tuple[Array, Array]:
    """Return the x and the y of a quick look's rows and columns. The scene's origin is at its middle pixel."""
    look = layer.metadata[SCENE]
    down, across = (np.transpose(pixels) - np.floor_divide(look.shape, 2)).T * look.spacing[0]
    return across, -down


def _has_history(layer: Layer) -> bool:
    return is_image(layer) and isinstance(layer.metadata.get(HISTORY), PhaseHistory)


def _are_one_pass(one: PhaseHistory, other: PhaseHistory) -> bool:
    is_file = [len(each.sources) == 1 and each.sources[0].stem != each.name for each in (one, other)]
    return all(is_file) and one.name == other.name and np.array_equal(one.frequencies, other.frequencies)


class _BoundFormation(BoundJob):
    YARDSTICK: ClassVar = "matched filter", {"penalty": "none"}
    measure = "residual (dB)"
    clean: PhaseHistory | None = None
    """What the history was before it was degraded."""

    def __init__(
        self, layers: list[Layer], settings: FormSettings, limits: tuple[float, float], boxes: Shapes | None
    ) -> None:
        self._history, self.inputs = joined([layer.metadata[HISTORY] for layer in layers]), tuple(layers)
        self.name, self.settings, self._limits = self._history.name, settings, limits
        centre = settings.centre or (0, 0)
        pixels = (in_pixels(layers[0], boxes, each) for each in (boxes.data if boxes else ()))
        self._boxes = [
            np.column_stack([centre[1] - y, x - centre[0]]) for x, y in (_metres(layers[0], each.T) for each in pixels)
        ]

    def title(self) -> str:
        return result_name("Formed", self.settings, self.name, besides=["centre", "shape"])

    def running(self, settings: FormSettings) -> Work[Scene]:
        return (yield from FORM_IMAGE.running(self._history, settings)).result

    def sampling(self, samples: int, chain: ChainSettings) -> Work[tuple[Scene, Scene]]:
        return sampling(self._history, self.settings, samples, chain=chain)

    def quality(self, result: Scene) -> float:
        chosen = result.provenance[-1]["chosen"]
        return chosen["residual_db"] if "residual_db" in chosen else self._at_best_scale(result)[1]

    def assessing(self, result: Scene) -> Work[Assessment]:
        yield Progress("Measuring", 1, picture=lambda: result)
        settings = FormSettings.from_plain(result.provenance[-1]["settings"])
        report = []
        if "phase" in (chosen := result.provenance[-1]["chosen"]):
            walk = f", and {np.ptp(chosen['walk']):.2g} m of range walk" if np.any(chosen["walk"]) else ""
            report.append(f"Autofocus removed {np.std(chosen['phase']):.2g} rad RMS{walk}.")
        if settings.penalty == "none":
            return Assessment([Score("Data residual", None, self.quality(result), "dB")], report)
        plain = replace(settings, penalty="none", window="none")
        matched = silently(forming(self._history, plain, self._apertures_of(result)))
        (reference, residual), middle = self._at_best_scale(matched), np.floor_divide(result.shape, 2)
        errors = []
        for corners in self._boxes:
            first, last = (np.ceil(ends / result.spacing + middle - 1e-4) for ends in (corners.min(0), corners.max(0)))
            window = tuple(slice(max(int(a), 0), max(int(b), 0)) for a, b in zip(first, last, strict=True))
            errors.append(
                f"{relative_error(result[window], reference[window]):.2f} dB" if result[window].size else "outside"
            )
        errors = errors or [f"{relative_error(np.asarray(result), reference):.2f} dB over all"]
        before, after = (-float(np.median(self.picture(each))) for each in (matched, result))
        scores = [
            Score("Peak over median", before, after, "dB"),
            Score("Data residual", residual, self.quality(result), "dB"),
        ]
        if self.clean is not None and not settings.autofocus:  # which may leave the image a little to one side
            before, after = (_error_on(self.clean, each) for each in (replace(matched, data=reference), result))
            scores.insert(0, Score("Error on the clean pulses", before, after, "dB"))
        if settings.method == "published":
            report.append(f"{chosen['iterations']} iterations.")
        return Assessment(scores, [*report, f"RE: {', '.join(errors)}."])

    def picture(self, scene: Scene) -> Array:
        return in_decibels(scene, _peak(scene))

    def placement(self, scene: Scene) -> dict[str, Any]:
        return placement_of(scene)

    def look(self, scene: Scene) -> dict[str, Any]:
        """A penalty darkens the clutter, so the window moves down until that shows, or too much would be white."""
        clutter, most, bright = np.quantile(self.picture(scene), [0.5, _EMPTY, 1 - _WHITE]).tolist()
        shift = min(round(max(clutter - _ABOVE_BLACK - self._limits[0], bright - self._limits[1])), 0)
        if most < self._limits[0] or self.settings.method == "published":  # which breaks clutter into specks
            shift = 0
        return {"contrast_limits": tuple(limit + shift for limit in self._limits), "metadata": {DECIBELS: _peak(scene)}}

    def _apertures_of(self, result: Scene) -> Apertures:
        """Return the pulses that a result was formed from, without estimating their focus again."""
        settings, chosen = result.provenance[-1]["settings"], result.provenance[-1]["chosen"]
        focus = Focus(np.array(chosen["phase"]), np.array(chosen["walk"])) if "phase" in chosen else None
        return silently(choosing_apertures(self._history, FormSettings.from_plain(settings), focus))

    def _at_best_scale(self, matched: Scene) -> tuple[Array, float]:
        """Return the matched filter in the units of a reconstruction, and its residual in dB."""
        settings = FormSettings.from_plain(matched.provenance[-1]["settings"])
        used = seen_from(joined(self._apertures_of(matched).parts), -settings.height)
        echo, samples = project(matched, used).astype(complex), used.samples.astype(complex)
        gain = inner(echo, samples) / inner(echo, echo)
        left = 1 - gain * inner(echo, samples) / inner(samples, samples)
        return np.asarray(matched) * np.float32(gain), 10 * math.log10(max(left, 1e-12))


def _error_on(history: PhaseHistory, image: Scene) -> float:
    left = project(image, history) - history.samples
    return 20 * math.log10(max(float(np.linalg.norm(left) / np.linalg.norm(history.samples)), 1e-6))


def _peak(scene: Scene) -> float:
    return float(np.abs(scene.data).max()) or 1.0
