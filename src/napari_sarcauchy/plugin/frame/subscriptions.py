"""Listening to the viewer for only as long as a dock is open."""

from collections.abc import Callable
from typing import Any


class Subscriptions:
    def __init__(self) -> None:
        self._pairs: list[tuple[Any, Callable[..., Any]]] = []
        self._is_listening = True
        self.is_open = False
        """Whether the dock is in the window."""

    def listen(self, event: Any, callback: Callable[..., Any]) -> None:
        self._pairs.append((event, callback))
        event.connect(callback)

    def set_open(self, is_open: bool) -> None:
        if is_open == self._is_listening:
            self.is_open = is_open
            return
        self.is_open = self._is_listening = is_open
        for event, callback in self._pairs:
            (event.connect if is_open else event.disconnect)(callback)


class MouseDrags:
    """A viewer's list of drag callbacks, as an event to listen to."""

    def __init__(self, viewer: Any) -> None:
        self.connect, self.disconnect = viewer.mouse_drag_callbacks.append, viewer.mouse_drag_callbacks.remove
