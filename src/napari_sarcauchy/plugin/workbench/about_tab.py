"""The tab that tells all that is known of the selected image."""

from html import escape
from typing import Any

from qtpy.QtWidgets import QTextBrowser

from ...sar.image.description import facts_of
from ..layers.metadata import scene_of


class AboutTab(QTextBrowser):
    """It is filled only when it is looked at."""

    def __init__(self, layers: Any) -> None:
        super().__init__()
        self._layers = layers
        layers.selection.events.active.connect(self._follow)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._follow()

    def _follow(self, _: Any = None) -> None:
        if not self.isVisible():
            return
        layer = self._layers.selection.active
        if layer is None or (scene := scene_of(layer)) is None:
            self.setPlainText("Select an image that was opened or made by SAR Cauchy.")
            return
        rows = (f"<tr><td><b>{what}&nbsp;&nbsp;</b></td><td>{escape(fact)}</td></tr>" for what, fact in facts_of(scene))
        self.setHtml(f"<table>{''.join(rows)}</table>")
