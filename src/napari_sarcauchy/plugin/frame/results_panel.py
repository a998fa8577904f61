"""The panel under the canvas, which holds every table and plot in tabs."""

from collections.abc import Callable
from pathlib import Path

from qtpy.QtCore import QEvent, QObject, QSize, Qt, Signal
from qtpy.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QTabWidget, QWidget

from ..dialogs import ask_where_to_save
from .controls import column_of
from .convergence import Convergence
from .exporting import KINDS, export
from .messages import Notes
from .plot import ThemedPlot
from .worker import message_for

HEIGHT = 215  # screen pixels
_TALLEST = 16_777_215  # Qt's word for no limit


class _Page(QWidget):
    """A tab's place for its content, which has something to show unless it is hidden."""

    changed = Signal()

    def __init__(self, content: QWidget, owner: object, stays: bool) -> None:
        super().__init__()
        self.content, self.owner, self.stays = content, owner, stays
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        column_of(self, 2, content)
        content.installEventFilter(self)

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.ShowToParent, QEvent.Type.HideToParent):
            self.changed.emit()
        return False


class ResultsPanel(QWidget):
    """Convergence and Notes serve every job. Any other tab has an owner, and shows while that is in front."""

    def __init__(self, theme: str) -> None:
        super().__init__()
        self.tabs, self.convergence, self.notes = QTabWidget(), Convergence(), Notes()
        self.save_button, self.fold_button = QPushButton("Save…"), QPushButton("Fold")
        self._theme = theme
        self._front: object = None
        self._lay_out()
        self.add("Notes", self.notes, shown=False)
        self.add("Convergence", self.convergence, shown=False)
        self.save_button.clicked.connect(self._ask_to_save)
        self.fold_button.toggled.connect(self._fold)
        self.tabs.tabBarClicked.connect(lambda _: self.fold_button.setChecked(False))

    @property
    def titles(self) -> list[str]:
        """Those of the tabs that are shown."""
        return [self.tabs.tabText(index) for index in range(self.tabs.count()) if self.tabs.isTabVisible(index)]

    def add(
        self,
        title: str,
        content: QWidget,
        owner: object = None,
        shown: bool = True,
        stays: bool = False,
        is_first: bool = False,
    ) -> None:
        """A tab goes before Notes, which is the last. One that ``stays`` is shown whichever job is in front."""
        page = _Page(content, owner, stays or owner is None)
        self.tabs.insertTab(0 if is_first else max(self.tabs.count() - 1, 0), page, title)
        content.setVisible(shown)
        page.changed.connect(self._show_tabs)
        self.set_theme(self._theme)
        self._show_tabs()

    def remove_tabs_of(self, owner: object) -> None:
        for page in self._pages():
            if page.owner is owner:
                self.tabs.removeTab(self.tabs.indexOf(page))
                page.setParent(None)

    def put_in_front(self, owner: object) -> None:
        self._front = owner
        self._show_tabs()

    def turn_to(self, content: QWidget) -> None:
        """Show a tab and make it the current one."""
        content.show()
        if self.tabs.isTabVisible(self.tabs.indexOf(content.parent())):
            self.tabs.setCurrentWidget(content.parent())

    def attempt(self, action: Callable[[], None]) -> None:
        """Do what a button of the panel asks, or else say in Notes what was wrong."""
        try:
            action()
        except (ValueError, OSError) as error:
            self.notes.display([message_for(error)], [], failed=True)
            self.turn_to(self.notes)

    def set_theme(self, theme: str) -> None:
        self._theme = theme
        for plot in self.findChildren(ThemedPlot):
            plot.set_theme(theme)

    def save(self, path: Path) -> None:
        """Save the current tab: its table or its curves as CSV, or its picture as PNG or SVG."""
        export(self.tabs.currentWidget().content, path)

    def sizeHint(self) -> QSize:
        return QSize(600, HEIGHT)

    def _pages(self) -> list[_Page]:
        return [self.tabs.widget(index) for index in range(self.tabs.count())]

    def _show_tabs(self) -> None:
        for index, page in enumerate(self._pages()):
            self.tabs.setTabVisible(index, (page.stays or page.owner is self._front) and not page.content.isHidden())

    def _fold(self, is_folded: bool) -> None:
        self.fold_button.setText("Unfold" if is_folded else "Fold")
        height = self.tabs.tabBar().sizeHint().height() + 4 if is_folded else HEIGHT
        for widget in filter(None, (self, self.parent())):  # napari's dock keeps limits of its own
            widget.setMinimumHeight(height)
            widget.setMaximumHeight(height if is_folded else _TALLEST)

    def _ask_to_save(self) -> None:
        if path := ask_where_to_save(self, self.tabs.tabText(self.tabs.currentIndex()).lower(), KINDS):
            self.attempt(lambda: self.save(path))

    def _lay_out(self) -> None:
        self.save_button.setToolTip("Save this tab: its numbers as CSV, or its picture as PNG or SVG.")
        self.fold_button.setToolTip("Give the room to the canvas.")
        self.fold_button.setCheckable(True)
        buttons = QHBoxLayout(corner := QWidget())
        buttons.setContentsMargins(0, 0, 0, 0)
        buttons.addWidget(self.save_button)
        buttons.addWidget(self.fold_button)
        self.tabs.setCornerWidget(corner, Qt.Corner.TopRightCorner)
        self.tabs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        column_of(self, 2, self.tabs)
        self._fold(False)
