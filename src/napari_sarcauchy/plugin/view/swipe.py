"""Before and after: a divider that cuts the top image away on one side, and a flicker that hides it."""

from typing import Any

import numpy as np
from qtpy.QtCore import QEvent, QObject, Qt
from qtpy.QtGui import QColor, QPainter
from qtpy.QtWidgets import QWidget
from vispy.visuals.filters.clipping_planes import PlanesClipper

from .ground_view import GroundView
from .napari_private import visual_of, widget_of

_GRIP = 15  # screen pixels across the divider's handle


def upper_of_two(view: GroundView) -> Any:
    if len(images := view.images) < 2:
        raise ValueError("Show two images, one above the other, to compare them.")
    return images[0]


class Flicker:
    """It works on the opacity, so that nothing is read again."""

    def __init__(self, view: GroundView) -> None:
        self._view = view
        self._hidden: tuple[Any, float] | None = None

    def hide(self) -> None:
        if self._hidden is None:
            layer = upper_of_two(self._view)
            self._hidden, layer.opacity = (layer, layer.opacity), 0

    def show(self) -> None:
        if self._hidden:
            (layer, opacity), self._hidden = self._hidden, None
            layer.opacity = opacity


class Swipe(QWidget):
    """The top image shows to the right of it, and what lies under that to the left."""

    def __init__(self, view: GroundView) -> None:
        super().__init__(widget_of(view.viewer))
        self._view, self._share, self._clipper = view, 0.5, PlanesClipper()
        self._node: Any = None
        self.setCursor(Qt.CursorShape.SplitHCursor)
        self.parent().installEventFilter(self)
        self.hide()

    def start(self) -> None:
        self.stop()
        self._node = visual_of(self._view.viewer, upper_of_two(self._view))
        self._node.attach(self._clipper)
        self.show()
        self.follow()

    def stop(self) -> None:
        node, self._node = self._node, None
        if node is not None:
            node.detach(self._clipper)
            node.update()
        self.hide()

    def move_to(self, share: float) -> None:
        self._share = min(max(share, 0.01), 0.99)
        self.follow()

    def follow(self, _: Any = None) -> None:
        """Keep the cut under the divider, wherever the camera goes."""
        if self._node is not None:
            canvas, camera = self.parent(), self._view.viewer.scene.camera
            self.setGeometry(round(self._share * canvas.width()) - _GRIP // 2, 0, _GRIP, canvas.height())
            across = camera.center[-1] + (self._share - 0.5) * canvas.width() / camera.zoom
            self._clipper.clipping_planes = np.array([[[across, 0, 0], [1, 0, 0]]], np.float32)
            self._node.update()

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.follow()
        return False

    def mousePressEvent(self, event: Any) -> None:
        event.accept()

    def mouseMoveEvent(self, event: Any) -> None:
        self.move_to((self.x() + event.position().x()) / self.parent().width())

    def paintEvent(self, _: Any) -> None:
        painter = QPainter(self)
        painter.fillRect(_GRIP // 2 - 1, 0, 2, self.height(), QColor("orange"))
        painter.fillRect(2, self.height() // 2 - 20, _GRIP - 4, 40, QColor("orange"))
        painter.end()
