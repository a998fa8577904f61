"""Reading what a pyramid is to show on other threads. Until it is there, the canvas keeps what it has.

A live result's pieces are asked for a few at a time, so that those which have left the view are never started.
"""

import html
import time
import weakref
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

from napari.utils.notifications import show_error
from qtpy.QtCore import QObject, QTimer
from qtpy.QtWidgets import QWidget

from ...core.cells import whole_cells
from ...core.tiling import Window
from ...io.overviews import Overviews
from ...jobs.running.workers import AT_ONCE
from ..layers.levels import Level, Progressive
from ..layers.metadata import is_image
from ..layers.pyramid import Pyramid, drawing, pyramids_behind
from ..layers.stacks import plane_shown
from .building import Building
from .napari_private import before_inserting, divert_refresh, wrap_slicing
from .notice import Notice

LIKENESS = "Zoomed out, this is only a quick likeness. Zoom in for the result."
BUILDING = "This is a rough likeness, until its overviews are built. Zoom in for the result."
WORKING = "Working out this view…"
_POLL = 5  # ms
_READERS = 2  # so that a draft need not wait for the layer under it
_BETWEEN_DRAWINGS = 0.25  # seconds, while more is to come; with no graphics card, drawing takes the same cores
_BEYOND = 0.15  # of the view, that is read on each side of it, so that a small pan needs no more
_PLANES = 3  # of a stack, the last shown, whose windows stay in memory


class _Shown(NamedTuple):
    pyramid: Pyramid
    level: Level | None
    """None for the top, which is in memory."""
    window: Window

    @property
    def is_held(self) -> bool:
        return self.level is None or self.level.held(self.window) is not None


class _Errand(NamedTuple):
    """Something that another thread does for a layer."""

    layer: Any
    future: Future[Any]
    take: Callable[[Any], None]
    """Is given the result on the window's thread."""
    piece: tuple[Progressive, Window] | None = None


class ReadingAhead(QObject):
    def __init__(self, canvas: QWidget, layers: Any, dims: Any) -> None:
        super().__init__(canvas)
        self._layers, self._dims = layers, dims
        self.building, self.notice = Building(self, self._users_of, self._renew), Notice(canvas)
        self._reader, self._solvers = (ThreadPoolExecutor(n, "sarcauchy zoom") for n in (_READERS, AT_ONCE))
        self._errands: list[_Errand] = []
        self._changed: set[Any] = set()
        self._next_drawing = 0.0
        self._failed: weakref.WeakSet[Any] = weakref.WeakSet()
        self._recent: weakref.WeakKeyDictionary[Any, list[Pyramid]] = weakref.WeakKeyDictionary()
        self._timer = QTimer(self, interval=_POLL)
        self._timer.timeout.connect(self._poll)
        before_inserting(layers, self._divert)

    @property
    def is_busy(self) -> bool:
        return bool(self._errands)

    def serve(self, layer: Any) -> None:
        self._divert(layer)
        self._ask_for(layer)

    def renew_notice(self) -> None:
        """Say when a live layer shows, and is not yet its result. What lies under the top image is covered."""
        text = ""
        for layer in (each for each in reversed(self._layers) if each.visible):
            if (shown := self._shown_of(layer)) and shown.pyramid.is_live:
                if not isinstance(shown.level, Progressive):
                    is_rough = self.building.is_busy and any(
                        each.is_due for each in tuple(shown.pyramid.display.overviews)
                    )
                    text = BUILDING if is_rough else LIKENESS
                elif not shown.is_held or shown.level.due_in(shown.window):
                    text = WORKING
            if text or (is_image(layer) and layer.opacity == 1):
                break
        self.notice.say(text)

    def _divert(self, layer: Any) -> None:
        """napari refreshes a layer to show another part of it, and that reads. So the refresh is put off."""
        if _pyramids_of(layer):
            divert_refresh(layer, self._refresh)
            wrap_slicing(layer, self._slice)

    def _refresh(self, layer: Any, *arguments: Any, **options: Any) -> None:
        if (shown := self._shown_of(layer)) is None or shown.is_held:
            with drawing() if self._shows_one_plane(layer) else nullcontext():
                type(layer).refresh(layer, *arguments, **options)
        self._ask_for(layer)

    def _slice(self, layer: Any, slice_it: Callable[[], None]) -> None:
        """Another date must show at once, however roughly."""
        with drawing() if self._shows_one_plane(layer) else nullcontext():
            slice_it()
        self._ask_for(layer)

    def _ask_for(self, layer: Any) -> None:
        """Start whatever the layer's view still needs."""
        if shown := self._shown_of(layer):
            if shown.level and not shown.is_held and not self._is_reading(layer):
                wide = _widened(shown.window, shown.level.image.shape)
                future = self._reader.submit(shown.level.fetch, wide)
                self._start(_Errand(layer, future, partial(shown.level.hold, wide)))
            self._note_plane(layer, shown.pyramid)
            for overviews in tuple(shown.pyramid.display.overviews):
                self.building.ask(overviews)
        self._start_pieces()
        self.renew_notice()

    def _start_pieces(self) -> None:
        for layer in reversed(self._layers):
            if (shown := self._shown_of(layer)) and isinstance(level := shown.level, Progressive):
                begun = [each.piece for each in self._errands if each.piece]
                own = [piece for its_level, piece in begun if its_level is level]
                for piece in level.due_in(shown.window, own)[: AT_ONCE - len(begun)]:
                    future = self._solvers.submit(level.work_out, piece)
                    self._start(_Errand(layer, future, partial(level.take, piece), (level, piece)))

    def _start(self, errand: _Errand) -> None:
        self._errands.append(errand)
        if not self._timer.isActive():
            self._timer.start()

    def _is_reading(self, layer: Any) -> bool:
        return any(each.layer is layer and not each.piece for each in self._errands)

    def _poll(self) -> None:
        finished = [each for each in self._errands if each.future.done()]
        for errand in finished:
            self._errands = [each for each in self._errands if each is not errand]
            if error := errand.future.exception():
                self._report(errand.layer, error)
            if errand.piece or not error:
                errand.take(None if error else errand.future.result())
                self._changed.add(errand.layer)
        if finished:
            self._start_pieces()  # before the drawing, so that no core waits for it
        if self._changed and (not self._errands or time.monotonic() > self._next_drawing):
            changed, self._changed, self._next_drawing = self._changed, set(), time.monotonic() + _BETWEEN_DRAWINGS
            for layer in (each for each in self._layers if each in changed):
                self._refresh(layer, extent=False)  # the view may have moved on
        if not self.is_busy:
            self._timer.stop()

    def _report(self, layer: Any, error: BaseException) -> None:
        """Only a layer's first error is shown, since every pan over the damage would bring another."""
        if layer not in self._failed:
            self._failed.add(layer)
            show_error(html.escape(f"Part of {layer.name} cannot be shown. {error}", quote=False))

    def _note_plane(self, layer: Any, pyramid: Pyramid) -> None:
        recent = [pyramid, *(each for each in self._recent.get(layer, ()) if each is not pyramid)]
        self._recent[layer] = recent[:_PLANES]
        for level in (level for each in recent[_PLANES:] for level in each.readers):
            level.forget()

    def _users_of(self, overviews: Overviews) -> list[tuple[Any, Pyramid]]:
        pairs = ((layer, each) for layer in self._layers for each in _pyramids_of(layer))
        return [(layer, each) for layer, each in pairs if overviews in each.display.overviews]

    def _renew(self, overviews: Overviews) -> None:
        for layer, pyramid in self._users_of(overviews):
            self._start(_Errand(layer, self._reader.submit(pyramid.renew), lambda _: None))

    def _shows_one_plane(self, layer: Any) -> bool:
        """A cut along a stack's dates, or a mean of several, is left to napari to read."""
        dims = self._dims
        return layer.ndim == 2 or (min(dims.displayed) >= dims.ndim - 2 and not any(dims.thickness[:-2]))

    def _shown_of(self, layer: Any) -> _Shown | None:
        """Return what the canvas shows of a layer, if that is a visible pyramid."""
        if not (layer.visible and (pyramids := _pyramids_of(layer)) and self._shows_one_plane(layer)):
            return None
        pyramid, number = pyramids[plane_shown(layer, self._dims) if pyramids[1:] else 0], layer.data_level
        sides = zip(*layer.corner_pixels[:, -2:].tolist(), pyramid.levels[number].shape, strict=True)
        window = tuple(slice(start, min(stop + 1, side)) for start, stop, side in sides)
        return _Shown(pyramid, pyramid.readers[number] if number < len(pyramid.readers) else None, window)


def _pyramids_of(layer: Any) -> list[Pyramid]:
    return pyramids_behind(layer.data[0]) if getattr(layer, "multiscale", False) else []


def _widened(window: Window, shape: tuple[int, ...]) -> Window:
    """Return a view with what lies beside it, in whole cells."""
    spares = [round(_BEYOND * (axis.stop - axis.start)) for axis in window]
    wide = tuple(slice(axis.start - spare, axis.stop + spare) for axis, spare in zip(window, spares, strict=True))
    return whole_cells(wide, shape)
