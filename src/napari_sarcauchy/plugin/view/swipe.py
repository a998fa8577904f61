"""Before and after: a divider that cuts the top image away on one side, and a flicker that hides it."""

from typing import Any

import numpy as np
from qtpy.QtCore import QEvent, QObject, Qt, Signal
from qtpy.QtGui import QColor, QPainter
from qtpy.QtWidgets import QLabel, QWidget
from vispy.visuals.filters.clipping_planes import PlanesClipper

from .ground_view import GroundView
from .napari_private import visual_of, widget_of

_GRIP = 15  # screen pixels across the divider's handle
_FROM_TOP = 6  # screen pixels above the captions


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
    """The top image shows to the right of it, and what lies under that to the left. Each side has its name."""

    toggled = Signal(bool)

    def __init__(self, view: GroundView) -> None:
        super().__init__(widget_of(view.viewer))
        self._view, self._share, self._clipper = view, 0.5, PlanesClipper()
        self._node: Any = None
        self.setCursor(Qt.CursorShape.SplitHCursor)
        self.captions = [_caption(self.parent()), _caption(self.parent())]
        """The left one, and the right."""
        self.parent().installEventFilter(self)
        self.hide()
        camera = view.viewer.scene.camera
        for event in (camera.events.center, camera.events.zoom):
            event.connect(self.follow)
        view.viewer.layers.events.removing.connect(self._release)
        view.changed.connect(self._follow_layers)

    def start(self) -> None:
        self._release()
        self._node = visual_of(self._view.viewer, upper_of_two(self._view))
        self._node.attach(self._clipper)
        self._set_shown(True)
        self.follow()

    def stop(self) -> None:
        self._release()
        self._set_shown(False)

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
            self._place_captions()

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

    def _release(self, _: Any = None) -> None:
        node, self._node = self._node, None
        if node is not None:
            node.detach(self._clipper)
            node.update()

    def _set_shown(self, is_shown: bool) -> None:
        for widget in (self, *self.captions):
            widget.setVisible(is_shown)
        self.toggled.emit(is_shown)

    def _follow_layers(self) -> None:
        if self.isHidden():
            return
        if len(self._view.images) < 2 or self._view.grid.shown:
            self.stop()
        else:
            self.start()

    def _place_captions(self) -> None:
        (left, right), images = self.captions, self._view.images
        rooms = self.x(), self.parent().width() - self.x() - _GRIP
        for caption, layer, room in zip(self.captions, reversed(images[:2]), rooms, strict=False):
            caption.setText(caption.fontMetrics().elidedText(layer.name, Qt.TextElideMode.ElideRight, room - _GRIP))
            caption.adjustSize()
        left.move(self.x() - left.width(), _FROM_TOP)
        right.move(self.x() + _GRIP, _FROM_TOP)


def _caption(canvas: QWidget) -> QLabel:
    label = QLabel(canvas, textFormat=Qt.TextFormat.PlainText)
    label.setStyleSheet("color: white; background: rgba(0, 0, 0, 170); padding: 2px")
    label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    label.hide()
    return label
