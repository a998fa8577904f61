"""Keeping a viewer's layers in one ground frame, and giving each new one a useful look."""

import sys
import threading
import weakref
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np
from napari.layers import Labels, Layer, Points, Shapes
from psygnal import Signal

from ...core.arrays import Array
from ...sar.geometry.ground import middle_of_grid
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene
from ..layers.ground_frame import GroundFrame, frame_for
from ..layers.images import full_range
from ..layers.metadata import AUXILIARY, CASED, FRAME, RESULT, SCENE, UNSETTLED, is_image, placed_scene_of, scene_of
from ..layers.stacks import label_slider
from ..layers.vectors import OUTLINED, laid_out
from .grid import LayerGrid
from .napari_private import widget_of

_LINE, _MARK = 2.0, 14.0  # screen pixels: the width of a new outline, and the size of a point from a file
_GLIMPSED = 0.4  # of the canvas along each side
_FILLED = 0.95  # of the canvas, by a layer that the view is fitted to

_views: "weakref.WeakValueDictionary[int, GroundView]" = weakref.WeakValueDictionary()


def view_of(viewer: Any) -> "GroundView":
    viewer = getattr(viewer, "__wrapped__", viewer)
    view = _views.get(id(viewer))
    if view is None or view.viewer is not viewer:
        view = _views[id(viewer)] = GroundView(viewer)
    return view


def current_viewer() -> Any:
    """Return the viewer in front, if there is a window and this is its thread."""
    if not ({"napari.viewer", "qtpy"} <= sys.modules.keys() and threading.current_thread() is threading.main_thread()):
        return None
    import napari

    return napari.current_viewer()


def watch_current_viewer() -> None:
    """napari does not tell a reader which viewer it reads for. It is nearly always the one in front."""
    if (viewer := current_viewer()) is not None:
        view_of(viewer)


class GroundView:
    """There is one for each viewer, which keeps it alive."""

    changed = Signal()
    """The top image, or the way up, may have changed."""

    def __init__(self, viewer: Any) -> None:
        self._viewer, self._is_north_up = weakref.ref(viewer), False
        self.unopened: list[dict[str, Any]] = []
        """The records of a project's layers whose files are missing. They are kept for when it is saved again."""
        self.bench: Any = None
        """The docks' ``Bench``, once there is one."""
        self.grid = LayerGrid(viewer.layers, self._viewer)
        self._casings: weakref.WeakKeyDictionary[Layer, object] = weakref.WeakKeyDictionary()
        self._adopt()
        events = viewer.layers.events
        events.inserted.connect(lambda event: self._take(event.value), position="first")
        events.inserted.connect(lambda event: self._welcome(event.value), position="last")
        for event in (events.inserted, events.removed, events.reordered, events.renamed):
            event.connect(self._update)
        viewer.dims.events.current_step.connect(self._label_slider)
        self._reader: Any = None
        if canvas := widget_of(viewer):
            from .colour_bar import ColourBar
            from .compass import Compass
            from .key import Key
            from .reading_ahead import ReadingAhead

            self.compass, self._reader = Compass(canvas), ReadingAhead(canvas, viewer.layers, viewer.dims)
            self.colour_bar, self.key = ColourBar(canvas), Key(canvas)
        for layer in viewer.layers:
            self._take(layer)
        self._update()

    @property
    def viewer(self) -> Any:
        return self._viewer()

    @property
    def frames(self) -> list[GroundFrame]:
        """Each is here once, with that of the top layer first. Scenes a continent apart have one each."""
        frames = (each.metadata.get(FRAME) for each in reversed(self.viewer.layers) if not each.metadata.get(UNSETTLED))
        return list(dict.fromkeys(frame for frame in frames if isinstance(frame, GroundFrame)))

    @property
    def images(self) -> list[Layer]:
        """Those that are visible, from the top down."""
        return [each for each in reversed(self.viewer.layers) if is_image(each) and each.visible]

    @property
    def top(self) -> Any:
        """The highest visible image, unless it only illustrates."""
        return next((each for each in self.images if not each.metadata.get(AUXILIARY)), None)

    @property
    def is_reading(self) -> bool:
        return bool(self._reader and self._reader.is_busy)

    @property
    def is_north_up(self) -> bool:
        return self._is_north_up

    def set_north_up(self, is_north_up: bool) -> None:
        """Turn every layer that has a place on the Earth, and keep the same ground in the middle of the view."""
        self._is_north_up, camera = is_north_up, self.viewer.scene.camera
        for number, frame in enumerate(self.frames):
            turn, before = np.eye(3), frame.axes
            frame.is_north_up = is_north_up
            turn[:2, :2] = frame.axes @ before.T
            for layer in (each for each in self.viewer.layers if each.metadata.get(FRAME) is frame):
                affine = layer.affine.affine_matrix.copy()
                affine[-3:] = turn @ affine[-3:]
                layer.affine = affine
            if not number:
                camera.center = tuple(turn[:2, :2] @ camera.center[-2:])
        self._update()

    def go_to(self, longitude: float, latitude: float) -> None:
        if not (frames := self.frames):
            raise ValueError("No layer has a place on the Earth. Open a georeferenced image.")
        frame = next((each for each in frames if each.reaches(longitude, latitude)), None)
        world = frame.world_at(np.array([[longitude, latitude]])) if frame else None
        if not (frame and world is not None and frame.shows(world)):
            raise ValueError(
                f"Longitude {longitude:g}, latitude {latitude:g} is on no image. Give the longitude first."
            )
        self.viewer.scene.camera.center = tuple(world[0])

    def fit_to(self, layer: Layer) -> None:
        """Fill the canvas with one layer."""
        (first, last), camera = layer.extent.world[:, -2:], self.viewer.scene.camera
        camera.center = tuple((first + last) / 2)
        camera.zoom = _FILLED * float(np.min(np.divide(self.viewer.canvas.size, last - first + layer.extent.step[-2:])))

    def bring_into_view(self, layer: Layer) -> None:
        """Fit the view to a layer that it shows little of. A view that is on the layer stays as it is."""
        (first, last), camera = layer.extent.world[:, -2:], self.viewer.scene.camera
        reach = np.divide(self.viewer.canvas.size, 2 * camera.zoom)
        seen = np.minimum(last, camera.center[-2:] + reach) - np.maximum(first, camera.center[-2:] - reach)
        if seen.min() <= 0 or (seen / (2 * reach)).max() < _GLIMPSED:
            self.fit_to(layer)

    def misfit(self, layer: Any) -> float | None:
        """Return the most metres by which an image is drawn from its true place, if that is over a pixel."""
        scene, frame = placed_scene_of(layer), layer.metadata.get(FRAME)
        metres = frame.misfit(scene) if scene and isinstance(frame, GroundFrame) else 0
        return metres if scene and metres > max(scene.spacing or (0,)) else None

    def _adopt(self) -> None:
        """Layers that are here already stay where they are, with whatever was drawn on them."""
        own: dict[Any, Any] = {None: None}
        for metadata in (layer.metadata for layer in self.viewer.layers if layer.metadata.pop(UNSETTLED, None)):
            if metadata[FRAME] not in own:
                own[metadata[FRAME]] = deepcopy(metadata[FRAME])
            metadata[FRAME] = own[metadata[FRAME]]

    def _welcome(self, layer: Any) -> None:
        """The view goes to a scene that was just opened."""
        if layer.metadata.get(CASED) and self._reader:
            from .casing import Casing

            with suppress(ValueError):  # napari's own lines are still drawn
                self._casings[layer] = Casing(self.viewer, layer, self._screen_pixel)
        is_opened = is_image(layer) and not layer.metadata.get(RESULT) and (scene := scene_of(layer))
        if is_opened and layer.visible and scene and scene.domain != PLAIN:
            self._hide_other_ground(layer)
            self.fit_to(layer)

    def _follow_eye(self, event: Any) -> None:
        if event.source.visible and not self.grid.shown and self._hide_other_ground(event.source):
            self.fit_to(event.source)

    def _hide_other_ground(self, shown: Any) -> bool:
        """Frames share the canvas's coordinates, so only one is shown at a time. Tell whether any layer was hidden."""
        frame = shown.metadata.get(FRAME)
        known = (each for each in self.viewer.layers if each.visible and (each.metadata.get(FRAME) or scene_of(each)))
        others = [each for each in known if each.metadata.get(FRAME) is not frame]
        for layer in others:
            layer.visible = False
        return bool(others)

    def _take(self, layer: Any) -> None:
        others = [each for each in self.viewer.layers if each is not layer]
        under = next((each for each in reversed(others) if is_image(each) and each.visible), None)
        if unsettled := layer.metadata.get(UNSETTLED):
            self._settle(layer, unsettled, under)
        elif FRAME not in layer.metadata:
            layer.metadata[FRAME] = self._frame_under(layer, under)
        elif (frame := layer.metadata[FRAME]) and not any(each.metadata.get(FRAME) is frame for each in others):
            # A duplicate of a layer has a copy of its frame.
            twins = (
                each
                for each in self.frames
                if each is not frame and each.crs == frame.crs and (each.origin == frame.origin).all()
            )
            layer.metadata[FRAME] = next(twins, frame)

        if not is_image(layer) and others and {str(unit) for each in others for unit in each.units[-2:]} == {"meter"}:
            layer.units = (*layer.units[:-2], "m", "m")
        if isinstance(layer, Shapes | Points) and not layer.metadata.get(RESULT):
            layer.events.data.connect(self._follow_drawing)
        if isinstance(layer, Labels):
            layer.events.visible.connect(self._update)
            if self._reader:
                self._reader.serve(layer)
        if isinstance(layer, Shapes):
            self._outline(layer, bool(unsettled))
        elif isinstance(layer, Points) and not len(layer.data):
            layer.current_size = max(float(layer.current_size), _MARK * self._screen_pixel(layer))
        elif isinstance(layer, Labels) and SCENE not in layer.metadata:
            _lend_grid(layer, others)
        elif is_image(layer):
            layer.events.visible.connect(self._update)
            if scene_of(layer):
                layer.events.visible.connect(self._follow_eye)
                layer.contrast_limits_range = (0, 255) if layer.rgb else full_range(layer)
                self.viewer.canvas.overlays.scale_bar.visible |= str(layer.units[-1]) == "meter"
            if self._reader:
                self._reader.serve(layer)
                events = layer.events
                for event in (events.contrast_limits, events.gamma, events.colormap, layer.colorbar.events.visible):
                    event.connect(self._draw_colour_bar)

    def _follow_drawing(self, event: Any) -> None:
        """A layer that is drawn in over another image than it was made on belongs to that image's ground."""
        layer, top = event.source, self.top
        if top is not None and layer.metadata.get(FRAME) not in [each.metadata.get(FRAME) for each in self.images]:
            layer.metadata[FRAME], layer.units = top.metadata.get(FRAME), (*layer.units[:-2], *top.units[-2:])

    def _settle(self, layer: Any, unsettled: Any, under: Any) -> None:
        if (scene := scene_of(layer)) and scene.located_by and unsettled is True:
            frame = layer.metadata[FRAME] = frame_for(scene, self.frames)
            frame.is_north_up = self._is_north_up
            for name, value in frame.placement(scene).items():
                setattr(layer, name, value if name == "affine" else (*getattr(layer, name)[:-2], *value))
        else:
            if layer.metadata[FRAME]:
                first = unsettled[0].points[0]
                near = (frame for frame in self.frames if frame.reaches(*first))
                layer.metadata[FRAME] = next(near, None) or GroundFrame.around(*first)
                places = laid_out(unsettled, layer.metadata[FRAME])
                # napari makes every shape anew, which takes long for a coastline.
                if not np.allclose(np.vstack(places), np.vstack(layer.data), rtol=1e-6, atol=1e-3):
                    layer.data = places
            elif under is not None:  # its positions are pixels, of the image that is shown
                layer.metadata[FRAME] = under.metadata.get(FRAME)
                layer.affine = np.column_stack(
                    [
                        *(_in_world(under, each) - _in_world(under, (0, 0)) for each in np.eye(2)),
                        _in_world(under, (0, 0)),
                    ]
                )
            if isinstance(layer, Points):
                layer.size = layer.current_size = _MARK * self._screen_pixel(layer)
        del layer.metadata[UNSETTLED]
        if len(self.viewer.layers) == 1:  # napari has fitted the view to where the layer first lay
            self.viewer.reset_view()

    def _frame_under(self, layer: Any, under: Any) -> GroundFrame | None:
        """A result is in the frame that reaches its scene, and a drawing in that of the image that it is drawn on."""
        if (scene := scene_of(layer)) and scene.located_by:
            middle = scene.locate(*middle_of_grid(scene.shape))
            return next((frame for frame in self.frames if frame.reaches(*middle)), None)
        is_drawn = not is_image(layer) or layer.metadata.get(AUXILIARY)
        return under.metadata.get(FRAME) if under is not None and is_drawn and not scene else None

    def _outline(self, layer: Shapes, is_from_file: bool) -> None:
        """napari fills a shape with white, which hides the image, and draws its edge one unit wide."""
        if len(layer.data):
            layer.current_edge_width = layer.edge_width[-1]
        is_white = layer.current_face_color in ("white", "#ffffff", "#ffffffff")
        if layer.metadata.get(RESULT) or layer.metadata.get(CASED) or not (is_from_file or is_white):
            return
        width = _LINE * self._screen_pixel(layer)
        if len(layer.data) and not is_from_file and not (layer.face_color == 1).all():
            return
        if len(layer.data):
            layer.edge_width = width
        if len(layer.data) and not is_from_file:
            layer.face_color, layer.edge_color = OUTLINED["face_color"], OUTLINED["edge_color"]
        layer.current_face_color, layer.current_edge_color = OUTLINED["face_color"], OUTLINED["edge_color"]
        layer.current_edge_width = width

    def _screen_pixel(self, layer: Any) -> float:
        """Return its size in a layer's own coordinates."""
        step = np.hypot(*(_in_world(layer, (0, 1)) - _in_world(layer, (0, 0)))[:2])
        return float(1 / (self.viewer.scene.camera.zoom * step))

    def _draw_colour_bar(self, _: Any = None) -> None:
        self.colour_bar.draw_for(self.top)

    def _label_slider(self, _: Any = None) -> None:
        label_slider(self.viewer)

    def _update(self, _: Any = None) -> None:
        self._label_slider()
        if not len(self.viewer.layers):
            self.unopened = []
        scenes = [scene for layer in reversed(self.images) if (scene := placed_scene_of(layer))]
        for frame in self.frames:
            frame.prefer(scenes)
        if self._reader:
            self.compass.point_for(None if self.grid.shown else self.top)
            self._draw_colour_bar()
            self._reader.renew_notice()
            self.key.draw_for(
                [] if self.grid.shown else [each for each in reversed(self.viewer.layers) if each.visible]
            )
        self.changed.emit()


def _in_world(layer: Any, pixel: Any) -> Array:
    """Return (down, across, 1)."""
    return np.append(layer.data_to_world(np.pad(pixel, (layer.ndim - 2, 0)))[-2:], 1)


def _lend_grid(labels: Labels, layers: list[Layer]) -> None:
    """Labels on an image's own grid are a mask of its scene, and are saved with its place."""
    for layer in reversed(layers):
        scene = scene_of(layer) if is_image(layer) else None
        if scene and not labels.multiscale and scene.shape[-2:] == labels.data.shape:
            ends = (0, 0), (0, scene.shape[-1]), scene.shape[-2:]
            if all(np.allclose(_in_world(layer, each), _in_world(labels, each), atol=1e-3) for each in ends):
                kept = {name: getattr(scene, name) for name in ("georeference", "spacing", "in_source", "sources")}
                labels.metadata[SCENE] = Scene(labels.data, PLAIN, kind="mask", **kept)
                return
