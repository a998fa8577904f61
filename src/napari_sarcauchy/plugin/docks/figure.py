"""The Figure dock, which draws what the canvas shows from the layers' data."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from napari import Viewer
from napari.layers import Labels, Layer, Points, Shapes
from qtpy.QtCore import Qt
from qtpy.QtGui import QImage, QPainter
from qtpy.QtWidgets import QWidget

from ...core.progress import Work
from ...io.export.figures import ANIMATION
from ...io.export.vectors import shape_of
from ...jobs.as_python import as_python
from ...jobs.figure import FIGURE
from ...jobs.running import Options
from ...sar.figures import FigureSettings, Look, Marks, Picture
from ...sar.image.colours import is_colour
from ...sar.image.patches import survey
from ...sar.image.radiometry import PLAIN
from ..dialogs import ask_where_to_save
from ..frame.saving import Saveable, file_name
from ..frame.task import Task
from ..layers.aligning import scene_beside
from ..layers.display import domain_held
from ..layers.metadata import AUXILIARY, DECIBELS, OPENED, SCENE, is_image, scene_of
from ..layers.names import SEPARATOR
from ..layers.outlines import LINES, outline_of, shapes_in
from ..layers.source import Source, in_pixels, in_view
from ..layers.stacks import plane_shown
from ..workbench.job_dock import JobDock

_KINDS = (
    "Picture (*.png);;Document (*.pdf);;Drawing (*.svg);;Animation of a series or a replay (*.gif);;"
    "Google Earth (*.kmz);;The map alone, as RGB GeoTIFF (*.tif)"
)
_STEPS = np.linspace(0, 1, 256)


class Proof(QWidget):
    """The last figure, as large as fits."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()

    def display(self, pixels: np.ndarray) -> None:
        rows, columns, _ = pixels.shape
        self.image = QImage(pixels.tobytes(), columns, rows, 3 * columns, QImage.Format.Format_RGB888).copy()
        self.update()

    def paintEvent(self, _: Any) -> None:
        if self.image.isNull():
            return
        fitted = self.image.scaled(
            self.size(), Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        )
        with QPainter(self) as painter:
            painter.drawImage((self.width() - fitted.width()) // 2, 0, fitted)


class FigureDock(JobDock):
    TITLE = "Figure"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, FIGURE)
        self.image = self.add_input(offered=lambda layer: layer is self._top())
        help = "An image to stand on its left, such as the same place before."
        self.before = self.pickers.add("Beside", help, is_image, "none")
        self.whole = self.panel.main.add_tick("Whole image", "Draw all of it, and not only what is in view.")
        self.form = self.add_form(FigureSettings)
        self.proof = Proof()
        self.runner.add_output("Figure", self.proof)
        (self.preview_button,) = self.panel.main.add_buttons(
            ("Preview", "Draw it in the Figure tab, without saving.", lambda: self.save_as(None))
        )
        self.runner.save_button.hide()
        self.subscriptions.listen(self.view.changed, self._follow_view)
        self._follow_view()

    def run(self) -> None:
        name = file_name(self.image.value, ".png") if self.image.value else ""
        if self.runner.attempt(self.image.source) and (path := ask_where_to_save(self, name, _KINDS)):
            self.save_as(path)

    def save_as(self, path: Path | None) -> None:
        self.runner.start(lambda: self.prepare(path))

    def prepare(self, path: Path | None = None) -> Task:
        base, options = self._layers()[0], self._options(path)
        is_animated = path is not None and path.suffix.lower() == ANIMATION
        images = [_picture(each, base, None if is_animated else self.viewer.dims) for each in self._layers()]
        if images[1:] and _are_alike(*images):
            images[0] = replace(images[0], look=images[1].look)  # so that the same grey means the same in both
        overlays = [overlay for layer in self._overlays() for overlay in _overlays_of(layer, base, self.viewer.dims)]
        return _FigureTask(FIGURE.running(images, self.settings(), options, overlays=overlays), self.proof, path)

    def result_to_save(self) -> Saveable:
        return Saveable("figure.png", _KINDS, self.save_as)

    def as_python(self) -> str:
        """It has the layers that hold a scene, with the figure's own colours."""
        images = ", ".join(Source.of(each).at_slider(self.viewer.dims).as_python() for each in self._layers())
        overlays = [
            f"viewer.layers[{each.name!r}].metadata[{SCENE!r}]"
            for each in self._overlays()
            if _is_raster(each) and scene_of(each)
        ]
        region = {"region": region} if (region := self._options(None).region) else {}
        return as_python(self.settings(), f"[{images}]", "'figure.png'", f"overlays=[{', '.join(overlays)}]", **region)

    def as_command(self) -> str:
        if self._overlays() or self._options(None).region:
            raise ValueError("It draws layers that are in no file, or a part of the image.")
        return super().as_command()

    def _layers(self) -> list[Layer]:
        self.image.source()  # says so if there is no image
        return list(dict.fromkeys(filter(None, (self.before.value, self.image.value))))

    def _overlays(self) -> list[Layer]:
        """Those that are drawn over the image on the canvas, but for other backscatter and what only illustrates."""
        above = list(self.viewer.layers)[self.viewer.layers.index(self.image.value) + 1 :]
        shown = (
            each
            for each in above
            if each.visible and not each.metadata.get(AUXILIARY) and each is not self.before.value
        )
        return [
            each
            for each in shown
            if isinstance(each, Labels | Points | Shapes) or (is_image(each) and not _covers(each))
        ]

    def _options(self, path: Path | None) -> Options:
        base = self._layers()[0]
        source = Source.of(
            base, None if self.whole.value else in_view(self.viewer, base, max(Source.of(base).full_shape))
        )
        read = tuple(each.metadata[OPENED][0] for each in self.viewer.layers if OPENED in each.metadata)
        return Options(output=path, region=None if source.shape == source.full_shape else source.window, protected=read)

    def _follow_view(self) -> None:
        if (top := self._top()) is not None:
            self.image.offer(top)

    def _top(self) -> Layer | None:
        return next(filter(_covers, self.view.images), self.view.top)


class _FigureTask(Task):
    def __init__(self, work: Work[Any], proof: Proof, path: Path | None) -> None:
        self.output, self._path, self.is_listed = proof, path, path is not None
        self.job = self._drawing(work)

    def finish(self, result: np.ndarray) -> list[str]:
        self.output.display(result)  # type: ignore[union-attr]
        return [f"Saved {self._path.name}." if self._path else "Press Run to save it."]

    def _drawing(self, work: Work[Any]) -> Work[np.ndarray]:
        from ...sar.figures.drawing import pixels_of  # matplotlib takes half a second to load

        return pixels_of((yield from work).result)


def _are_alike(one: Picture, other: Picture) -> bool:
    """Tell whether two images are of one kind, and are shown over much the same range."""
    if not (one.look and other.look) or (one.scene.unit, one.scene.polarisation) != (
        other.scene.unit,
        other.scene.polarisation,
    ):
        return False
    (low, high), (its_low, its_high) = one.look.span, other.look.span
    is_radar = PLAIN not in (one.scene.domain, other.scene.domain)
    return is_radar and min(high, its_high) - max(low, its_low) > (max(high, its_high) - min(low, its_low)) / 2


def _is_raster(layer: Layer) -> bool:
    return is_image(layer) or isinstance(layer, Labels)


def _covers(layer: Any) -> bool:
    """Tell an image to look at from one that marks a few pixels of another."""
    if layer.metadata.get(AUXILIARY) and layer.ndim == 2 and not layer.rgb:
        return False
    if layer.rgb or layer.ndim > 2 or domain_held(layer) != PLAIN:
        return True
    return bool(
        layer.opacity == 1 and np.isfinite(survey(layer.data[-1] if layer.multiscale else layer.data)).mean() > 0.5
    )


def _picture(layer: Any, base: Layer, dims: Any) -> Picture:
    """With no ``dims``, a stack stays whole."""
    scene = scene_beside(layer, base)
    if is_colour(scene):
        return Picture(scene)
    if dims is not None and scene.ndim > 2:
        scene = scene.planes[plane_shown(layer, dims)]
    if isinstance(layer, Labels):
        return Picture(
            scene,
            colours={value: layer.get_color(value)[:3] for value in scene.legend or (1,)},
            is_filled=not layer.contour,
        )
    domain, limits = domain_held(layer), np.array(layer.contrast_limits, float)
    if zero := layer.metadata.get(DECIBELS):
        limits += 20 * np.log10(zero)
    colours = layer.colormap.map(_STEPS) * [1, 1, 1, 1 if layer is base else layer.opacity]
    return Picture(scene, Look(domain, (limits[0], limits[1]), colours, layer.gamma))


def _overlays_of(layer: Any, base: Layer, dims: Any) -> Iterator[Picture | Marks]:
    name = layer.name.partition(SEPARATOR)[0]
    if _is_raster(layer):
        picture = _picture(layer, base, dims)
        yield replace(picture, scene=replace(picture.scene, name=name))
        return
    if isinstance(layer, Points):
        drawn, colours = [(each[None], "point") for each in layer.data], layer.border_color
        drawn, colours = (
            [each for each, is_shown in zip(drawn, layer.shown, strict=True) if is_shown],
            colours[layer.shown],
        )
    else:
        drawn, colours = shapes_in(layer), layer.edge_color
    shapes = [
        shape_of(in_pixels(base, layer, outline_of(vertices, kind))[:, ::-1], kind not in (*LINES, "point"))
        for vertices, kind in drawn
    ]
    distinct = list(dict.fromkeys(map(tuple, colours.tolist())))
    for colour in distinct:
        members = np.flatnonzero((colours == colour).all(1))
        label = f"{name}, {_shared_text(layer, members, distinct.index(colour))}" if distinct[1:] else name
        yield Marks(label, [shapes[each] for each in members], False, colour)


def _shared_text(layer: Any, members: np.ndarray, number: int) -> str:
    """Say what the features of one colour have in common."""
    table = layer.features[layer.shown] if isinstance(layer, Points) else layer.features
    for column in ("review", "ais", "kind"):
        if column in table and len(own := set(table[column].iloc[members])) == 1 and len(set(table[column])) > 1:
            return str(own.pop())
    return f"kind {number + 1}"
