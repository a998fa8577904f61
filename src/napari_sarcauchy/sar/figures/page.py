"""Where a figure's parts go on the page, in inches."""

import math
import textwrap
from dataclasses import dataclass

from .settings import FigureSettings

TITLE, TEXT, SMALL = 11, 8, 7  # points
_MM = 25.4
_MARGIN, _GAP = 0.08, 0.1
_TICKS = 0.22  # for the graticule's labels
_BAR = 0.68  # for a colour bar and its labels
_LETTER, _LINE = 0.6 / 72, 1.5 / 72  # for each point of a font's size
_BOLD = 1.2  # times as wide, as a title of capitals and digits is
_SWATCH = 0.45
_MOST_ACROSS = 3  # panels
_TALLEST = 1.25  # times the width, for the maps of a figure whose height is on auto


@dataclass(frozen=True)
class Page:
    settings: FigureSettings
    panels: int
    aspect: float
    """Of a map: its height over its width."""
    title: str
    credit: str
    entries: tuple[str, ...] = ()
    """Of the legend."""
    bars: int = 1
    """The colour bars beside a row of panels."""
    own_bars: int = 0
    """Those beside each panel, where they differ."""

    @property
    def width(self) -> float:
        return self.settings.width / _MM

    @property
    def height(self) -> float:
        if self.settings.height:
            return self.settings.height / _MM
        return self._above + self._below + self._rows * (self.map_width * self.aspect + self._between_rows)

    @property
    def columns(self) -> int:
        return self.panels if self.panels <= _MOST_ACROSS else min(math.ceil(math.sqrt(self.panels)), _MOST_ACROSS + 1)

    @property
    def map_width(self) -> float:
        across = (self.width - 2 * _MARGIN - _TICKS - self.bars * _BAR + _GAP) / self.columns - self._between_columns
        room = self.settings.height / _MM - self._above - self._below if self.settings.height else _TALLEST * self.width
        width = min(across, (room / self._rows - self._between_rows) / self.aspect)
        if width < 0.3:
            raise ValueError("The figure is too small for its panels and its text. Make it wider or taller.")
        return width

    @property
    def legend_columns(self) -> int:
        longest = _SWATCH + _LETTER * TEXT * max(map(len, self.entries), default=0)
        return max(min(int((self.width - 2 * _MARGIN) / longest), len(self.entries)), 1)

    def box(self, panel: int) -> tuple[float, float, float, float]:
        """Return the left, the bottom, the width and the height of a map, as shares of the page."""
        (row, column), width = divmod(panel, self.columns), self.map_width
        used = self.columns * (width + self._between_columns) - _GAP + _TICKS + self.bars * _BAR
        left = (self.width - used) / 2 + _TICKS + column * (width + self._between_columns)
        bottom = self.height - self._above - (row + 1) * (width * self.aspect + self._between_rows) + _TICKS
        return left / self.width, bottom / self.height, width / self.width, width * self.aspect / self.height

    def bar_box(self, panel: int, number: int) -> tuple[float, float, float, float]:
        left, bottom, width, height = self.box(panel)
        return left + width + (0.08 + number * _BAR) / self.width, bottom, 0.12 / self.width, height

    @property
    def title_top(self) -> float:
        return 1 - _MARGIN / self.height

    @property
    def legend_top(self) -> float:
        return self.box(self.panels - 1)[1] - _TICKS / self.height

    @property
    def credit_corner(self) -> tuple[float, float]:
        return 1 - _MARGIN / self.width, _MARGIN / self.height

    def wrapped(self, text: str, points: float, inches: float | None = None, lines: int = 3) -> str:
        letter = _LETTER * points * (_BOLD if points == TITLE else 1)
        letters = max(int((inches or self.width - 2 * _MARGIN) / letter), 8)
        printable = "".join(each if each.isprintable() else " " for each in text)
        return textwrap.fill(printable, letters, max_lines=lines, placeholder="…")

    @property
    def _rows(self) -> int:
        return math.ceil(self.panels / self.columns)

    @property
    def _between_columns(self) -> float:
        return _GAP + self.own_bars * _BAR

    @property
    def _between_rows(self) -> float:
        return _TICKS + (2 * _LINE * TEXT if self.panels > 1 else 0)

    @property
    def _above(self) -> float:
        return _MARGIN + _LINE * TITLE * len(self.wrapped(self.title, TITLE).splitlines())

    @property
    def _below(self) -> float:
        legend = (_LINE * TEXT + 0.02) * math.ceil(len(self.entries) / self.legend_columns)
        return _MARGIN + legend + _LINE * SMALL * len(self.wrapped(self.credit, SMALL).splitlines())
