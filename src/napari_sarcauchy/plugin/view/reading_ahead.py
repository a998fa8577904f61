"""Reading what a pyramid is to show on another thread. Until it is there, the canvas keeps what it has."""

import html
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from napari.utils.notifications import show_error
from qtpy.QtCore import QObject, QTimer

from ..layers.pyramid import Remembered
from .napari_private import divert_refresh

_POLL = 15  # ms
_BEYOND = 0.15  # of the view, that is read on each side of it, so that a small pan needs no more


class ReadingAhead(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, "sarcauchy zoom")
        self._reading: dict[Any, Future[None]] = {}
        self._timer = QTimer(self, interval=_POLL)
        self._timer.timeout.connect(self._poll)

    @property
    def is_busy(self) -> bool:
        return bool(self._reading)

    def serve(self, layer: Any) -> None:
        """napari refreshes a layer to show another part of it, and that reads. So the refresh is put off."""
        if layer.multiscale and isinstance(getattr(layer.data[0], "read", None), Remembered):
            divert_refresh(layer, self._refresh)

    def _refresh(self, layer: Any, *arguments: Any, **options: Any) -> None:
        level = layer.data[layer.data_level]
        read, (first, last) = getattr(level, "read", None), layer.corner_pixels[:, -2:].tolist()
        wanted = [
            slice(start, min(stop + 1, side), 1) for start, stop, side in zip(first, last, level.shape[:2], strict=True)
        ]
        if not (layer.visible and isinstance(read, Remembered)) or read.held(*wanted) is not None:
            type(layer).refresh(layer, *arguments, **options)
        elif layer not in self._reading:
            spares = (round(_BEYOND * (axis.stop - axis.start)) for axis in wanted)
            wide = [
                slice(max(axis.start - spare, 0), min(axis.stop + spare, side))
                for axis, spare, side in zip(wanted, spares, level.shape[:2], strict=True)
            ]
            self._reading[layer] = self._thread.submit(read.fetch, *wide)
            self._timer.start()

    def _poll(self) -> None:
        for layer in [each for each, reading in self._reading.items() if reading.done()]:
            if error := self._reading.pop(layer).exception():
                show_error(html.escape(str(error), quote=False))
            else:
                self._refresh(layer)  # the view may have moved on
        if not self._reading:
            self._timer.stop()
