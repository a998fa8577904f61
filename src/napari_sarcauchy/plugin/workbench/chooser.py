"""The head of the job dock: the choice of job, and a line on what it does."""

from typing import NamedTuple

from qtpy.QtCore import Qt, Signal
from qtpy.QtWidgets import QComboBox, QLabel, QSizePolicy, QWidget

from ..frame.controls import column_of

_LINES = 2  # that the hint always takes, so that the form does not jump


class Listed(NamedTuple):
    group: str
    label: str
    purpose: str


LISTED = {
    "Inspect": Listed("Look", "Inspect", "Reads values under the cursor, and measures lines, regions and points."),
    "Colour": Listed("Look", "Colour", "Shows polarisations, dates or any three layers in colour."),
    "Complex views": Listed("Look", "Complex views", "Shows the phase, the spectrum and the sub-apertures."),
    "Prepare": Listed("Restore", "Prepare", "Takes a product to a clean image on a map."),
    "Despeckle": Listed("Restore", "Despeckle", "Removes speckle, and keeps edges and bright targets."),
    "Time series": Listed("Restore", "Time series", "Despeckles dates together, and finds what changed."),
    "Despeckle covariance": Listed("Restore", "Despeckle covariance", "Despeckles polarisations with their phases."),
    "Super-resolve": Listed("Restore", "Super-resolve", "Resamples on a finer grid, and undoes the blur."),
    "Find water": Listed("Map", "Find water", "Marks open water and floods, and gives their area."),
    "Find changes": Listed("Map", "Find changes", "Outlines what changed between dates, and says when."),
    "Threshold": Listed("Map", "Threshold", "Makes a mask by a level, which you drag on the histogram."),
    "Regions": Listed("Map", "Regions", "Lists a mask's patches with their areas, and saves their outlines."),
    "Band maths": Listed("Map", "Band maths", "Works out an expression over layers, such as db(a) - db(b)."),
    "Figure": Listed("Map", "Figure", "Draws the view as a map for a report. Run asks where to save it."),
    "Detect wakes": Listed("Analyse", "Detect ships and wakes", "Lists the ships, with headings and speeds."),
    "Fit statistics": Listed("Analyse", "Fit statistics", "Ranks distributions of the amplitude in each region."),
    "Decompose": Listed("Analyse", "Decompose", "Tells kinds of scattering, by entropy and α or by three powers."),
    "Coherence": Listed("Analyse", "Coherence", "Gives the coherence and the fringes of a complex pair."),
    "Form image": Listed("Make", "Form image", "Forms and focuses an image from phase history."),
    "Simulate sea": Listed("Make", "Simulate sea", "Makes a sea with ships, and the truth behind it."),
    "Degrade": Listed("Test", "Degrade", "Spoils a clean image or phase history, which becomes the reference."),
    "Reproduce": Listed("Test", "Reproduce a paper", "Runs a paper's experiment, and sets its figures beside ours."),
}
"""By their names in the manifest."""


class Chooser(QWidget):
    picked = Signal(str)
    """Gives the name of another job."""

    def __init__(self, title: str) -> None:
        """A dock that is not listed has a chooser that starts empty."""
        super().__init__()
        self._title, self.box = title, QComboBox(maxVisibleItems=32)
        self.hint = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText, alignment=Qt.AlignmentFlag.AlignTop)
        self.box.setAccessibleName("Job")
        self.box.setToolTip("The job. Each keeps its settings while you use another.")
        self.box.setStyleSheet("font-weight: bold")
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setMinimumHeight(_LINES * self.hint.fontMetrics().lineSpacing())
        for group in dict.fromkeys(each.group for each in LISTED.values()):
            self.box.addItem(group.upper())
            self.box.model().item(self.box.count() - 1).setEnabled(False)
            for name in (name for name, each in LISTED.items() if each.group == group):
                self.box.addItem(f"  {LISTED[name].label}", name)
        self.box.activated.connect(self._pick)
        column_of(self, 0, self.box, self.hint)
        self._show_own()
        self.suggest("")

    def suggest(self, text: str) -> None:
        """Say what to do next, or with no text what the job does."""
        self.hint.setText(text or (LISTED[self._title].purpose if self._title in LISTED else ""))

    def _pick(self) -> None:
        title = self.box.currentData()
        self._show_own()  # the other job's dock has a chooser of its own
        if title and title != self._title:
            self.picked.emit(title)

    def _show_own(self) -> None:
        self.box.setCurrentIndex(self.box.findData(self._title))
