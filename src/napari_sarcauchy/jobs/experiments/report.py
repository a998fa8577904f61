"""What an experiment gives."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ...io.access.atomic import replacing, write_text
from ...io.export.tables import csv_text
from .figures import Panel, figure_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = dict[str, object]
_WIDTH = 110  # letters in a line of text


@dataclass(frozen=True, eq=False)
class Report:
    """``print`` gives the table and the remarks."""

    title: str
    """The paper, and the table in it."""
    rows: list[Row]
    """By the columns' headings. Those that start with "paper" hold the paper's own figures, or None."""
    remarks: list[str]
    """How the data differ from the paper's, and whether each of its claims holds here."""
    _panels: Sequence[Sequence[Panel]] = field(repr=False)

    def __str__(self) -> str:
        cells = cells_of(self.rows)
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        table = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        title, *remarks = (textwrap.fill(each, _WIDTH) for each in (self.title, *self.remarks))
        return "\n\n".join([title, "\n".join(table), *remarks])

    def figure(self) -> Figure:
        """Return the figure, as matplotlib's."""
        return figure_of(self._panels)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save the table as ``.csv``, all the text as ``.txt``, or the figure as ``.png``, ``.svg`` or ``.pdf``.

        The suffix of ``path`` says which.
        """
        path = Path(path)
        if (suffix := path.suffix.lower()) in (".csv", ".txt"):
            write_text(path, csv_text(self.rows) if suffix == ".csv" else f"{self}\n")
        elif suffix in (".png", ".svg", ".pdf"):
            with replacing(path) as scratch:
                self.figure().savefig(scratch, format=suffix[1:])
        else:
            raise ValueError(
                f"A report is saved as .csv, .txt, .png, .svg or .pdf, so {path.name} needs another suffix."
            )


def cells_of(rows: list[Row]) -> list[list[str]]:
    """Return a table as text, with its headings first."""
    return [list(rows[0]), *([_text(value) for value in row.values()] for row in rows)]


def verdict(claim: str, holds: bool, finding: str) -> str:
    return f"The paper finds that {claim}. That {'reproduces' if holds else 'does not reproduce'} here: {finding}."


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3f}" if abs(value) < 1000 else f"{value:.0f}"
    return "" if value is None else str(value)
