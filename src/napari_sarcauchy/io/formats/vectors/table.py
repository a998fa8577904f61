"""A table with a place in each row, as we write one and as a spreadsheet resaves it."""

import csv
import io
import re
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from ...access.text import plain_digits, table_dialect
from .drawing import Drawing, Drawn, items_of, parsed

_PAIRS = ("longitude", "latitude"), ("column", "row")
_POSITIONS = {prefix + name for pair in _PAIRS for name in pair for prefix in ("", "end_")} | {"outline"}
_COLUMN = "longitude|column"
_LONGEST_CELL = 1 << 26  # letters; an outline of a few thousand vertices is past the csv module's own limit


def is_table(start: str) -> bool:
    table, _ = table_dialect(start, _COLUMN)
    names = set(re.findall(r"\w+", next(iter(table.lower().splitlines()), "")))
    return any(set(pair) <= names for pair in _PAIRS) and "mmsi" not in names


def from_table(text: str) -> Drawing:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    text, delimiter = table_dialect(text, _COLUMN)
    reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter)
    reader.fieldnames = [
        name.strip().lower() if name.strip().lower() in _POSITIONS else name.strip() for name in reader.fieldnames or ()
    ]
    pair = next(pair for pair in _PAIRS if set(pair) <= set(reader.fieldnames))
    items: list[Drawn] = []
    for row in reader:
        if not any(isinstance(value, str) and value.strip() for value in row.values()):
            continue
        properties = {name: _value(text, delimiter) for name, text in row.items() if name and name not in _POSITIONS}
        if outline := row.get("outline"):
            items += items_of(parsed(shapely.from_wkt, outline), properties, reader.line_num)
            continue
        ends = [[_value(row.get(prefix + name), delimiter) for name in pair] for prefix in ("", "end_")]
        ends = ends[:1] if ends[1] == [None, None] else ends
        if not all(isinstance(value, int | float) for end in ends for value in end):
            cells = (each for each in row.values() if isinstance(each, str))
            is_total = any(re.match(r"\s*(total|sum|mean|average)\b", each, re.I) for each in cells)
            cure = " It seems to be a row of totals. Delete it." if is_total else ""
            raise ValueError(f"its line {reader.line_num} has no number for the {pair[0]} or the {pair[1]}.{cure}")
        items.append(Drawn("line" if ends[1:] else "point", np.array(ends, float), properties))
    return Drawing(items, pair == _PAIRS[0])


def _value(text: str | None, delimiter: str) -> Any:
    """A spreadsheet that parts its cells by semicolons writes a decimal comma. A leading zero marks a name."""
    if text is None or not text.strip():
        return None
    number = plain_digits(text)
    # A separator of thousands is sure where it is a space, or where the decimal mark follows it.
    grouped = re.fullmatch(r"([-+]?[1-9]\d{0,2}([ '.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", number)
    if grouped and (grouped[3] or grouped[2] in " '" or grouped[1].count(grouped[2]) > 1):
        number = ".".join(filter(None, (grouped[1].replace(grouped[2], ""), grouped[3])))
    number = number if delimiter == "," else number.replace(",", ".")
    if re.fullmatch(r"[-+]?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?", number):
        with suppress(ValueError):
            return int(number)
        return float(number)
    return text[1:] if re.match(r"'[-=+@\t\r]", text) else text
