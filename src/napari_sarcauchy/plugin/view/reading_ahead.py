"""Reading what a pyramid is to show on other threads. Until it is there, the canvas keeps what it has.

A live result's tiles are asked for a few at a time, so that those which have left the view are never started.
"""

import html
import weakref
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from napari.utils.notifications import show_error
from qtpy.QtCore import QObject, Qt, QTimer
from qtpy.QtWidgets import QLabel, QWidget

from ...core.arrays import Array
from ...core.tiling import Window
from ..layers.metadata import is_image
from ..layers.pyramid import Progressive, Remembered, drawing, pyramid_behind
from .building import Building
from .napari_private import divert_refresh

_POLL = 15  # ms
_BEYOND = 0.15  # of the view, that is read on each side of it, so that a small pan needs no more
_NOTICE_LEFT = 110  # screen pixels, which leave room for the compass
_AT_ONCE = 2  # tiles. Each already uses every core, and the second fills the gaps.


class ReadingAhead(QObject):
    def __init__(self, parent: QWidget, layers: Any) -> None:
        super().__init__(parent)
        self._layers, self.building = layers, Building(self, layers)
        self._reader, self._solvers = (ThreadPoolExecutor(n, "sarcauchy zoom") for n in (1, _AT_ONCE))
        self._reading: dict[Any, Future[None]] = {}
        self._working: dict[tuple[Any, Progressive, int], Future[Array]] = {}
        self._failed: weakref.WeakSet[Any] = weakref.WeakSet()
        self._timer = QTimer(self, interval=_POLL)
        self._timer.timeout.connect(self._poll)
        self.notice = QLabel(parent, textFormat=Qt.TextFormat.PlainText, visible=False)
        self.notice.setStyleSheet("background: rgba(0, 0, 0, 170); color: white; padding: 4px")
        self.notice.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    @property
    def is_busy(self) -> bool:
        return bool(self._reading or self._working)

    def serve(self, layer: Any) -> None:
        """napari refreshes a layer to show another part of it, and that reads. So the refresh is put off."""
        if layer.multiscale and isinstance(getattr(layer.data[0], "read", None), Remembered):
            divert_refresh(layer, self._refresh)
            self._build_for(layer)

    def _refresh(self, layer: Any, *arguments: Any, **options: Any) -> None:
        read, wanted = _shown_of(layer)
        self._build_for(layer)
        if read is None or read.held(*wanted) is not None:
            with drawing():
                type(layer).refresh(layer, *arguments, **options)
            self._start_tiles()
            self.renew_notice()
        elif layer not in self._reading:
            spares = (round(_BEYOND * (axis.stop - axis.start)) for axis in wanted)
            wide = [
                slice(max(axis.start - spare, 0), min(axis.stop + spare, side))
                for axis, spare, side in zip(wanted, spares, layer.data[layer.data_level].shape[:2], strict=True)
            ]
            self._reading[layer] = self._reader.submit(read.fetch, *wide)
            self._timer.start()

    def renew_notice(self) -> None:
        """Say on the canvas when the top image is live, and what shows is not yet its result."""
        top, text = next((each for each in reversed(self._layers) if each.visible and is_image(each)), None), ""
        if top is not None and top.multiscale and isinstance(getattr(top.data[0], "read", None), Progressive):
            read, wanted = _shown_of(top)
            if not isinstance(read, Progressive):
                text = "This is the input, multi-looked. Zoom in for the result."
            elif due := len(read.due_in(wanted)):
                text = f"Working out {due} tile{'s' * (due > 1)}…"
        self.notice.setText(text)
        self.notice.adjustSize()
        self.notice.move(_NOTICE_LEFT, 6)
        self.notice.setVisible(bool(text))

    def _build_for(self, layer: Any) -> None:
        if layer.visible and (pyramid := pyramid_behind(layer.data[0])) and pyramid.overviews:
            self.building.ask(pyramid.overviews)

    def _start_tiles(self) -> None:
        for layer in (each for each in reversed(self._layers) if getattr(each, "multiscale", False)):
            read, wanted = _shown_of(layer)
            if isinstance(read, Progressive) and layer not in self._reading:
                for tile in read.due_in(wanted):
                    if len(self._working) < _AT_ONCE and (layer, read, tile) not in self._working:
                        self._working[layer, read, tile] = self._solvers.submit(read.work_out, tile)
                        self._timer.start()

    def _poll(self) -> None:
        changed = set()
        for layer in [each for each, reading in self._reading.items() if reading.done()]:
            if not self._has_failed(layer, self._reading.pop(layer)):
                changed.add(layer)
        for layer, read, tile in [each for each, working in self._working.items() if working.done()]:
            working = self._working.pop((layer, read, tile))
            read.take(tile, None if self._has_failed(layer, working) else working.result())
            changed.add(layer)
        if changed:
            self._start_tiles()  # before the drawing, so that no core waits for it
        for layer in changed:
            if layer in self._layers:
                self._refresh(layer)  # the view may have moved on
        if not self.is_busy:
            self._timer.stop()

    def _has_failed(self, layer: Any, done: Future[Any]) -> bool:
        """Only a layer's first error is shown, since every pan over the damage would bring another."""
        if (error := done.exception()) and layer not in self._failed:
            self._failed.add(layer)
            show_error(html.escape(f"Part of {layer.name} cannot be shown. {error}", quote=False))
        return error is not None


def _shown_of(layer: Any) -> tuple[Remembered | None, Window]:
    """Return what reads the level that is shown, unless that is hidden or in memory, and the part of it in view."""
    level = layer.data[layer.data_level]
    read, (first, last) = getattr(level, "read", None), layer.corner_pixels[:, -2:].tolist()
    sides = zip(first, last, level.shape[:2], strict=True)
    wanted = tuple(slice(start, min(stop + 1, side), 1) for start, stop, side in sides)
    return read if layer.visible and isinstance(read, Remembered) else None, wanted
