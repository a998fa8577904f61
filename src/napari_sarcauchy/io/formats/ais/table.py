"""AIS reports from a table, as MarineCadastre, the coastal authorities and spreadsheets write one."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import chain

from ....sar.ships import AisRecord
from ...access.text import number_in, plain_digits, table_dialect
from .sieve import Sieve
from .times import times_in

_COLUMNS = {
    "mmsi": "mmsi userid",
    "time": "basedatetime timestamp datetime time msgtime epoch unixtime postime positiontime",
    "date": "date",
    "longitude": "lon longitude long lng",
    "latitude": "lat latitude",
    "speed": "sog speedoverground speed",
    "course": "cog courseoverground course",
    "heading": "heading trueheading hdg",
    "name": "vesselname name shipname",
    "length": "length",
    "width": "width beam",
    "sender": "typeofmobile",
}
_USUAL_UNIT = re.compile("(utc|gmt|knots|kts|kn|degrees|deg)$")
_LIKELY = {"speed": "speed|sog|knot|veloc", "course": "course|cog(?!n)"}
_REQUIRED = "mmsi", "time", "longitude", "latitude"
_NUMBERS = "longitude", "latitude", "speed", "course", "heading", "length", "width"


def from_table(head: list[str], rest: Iterator[str], sieve: Sieve) -> list[AisRecord]:
    """``head`` are the first lines, among which the header is."""
    table, delimiter = table_dialect("\n".join(head), "mmsi")
    first, *others = table.split("\n")
    header = next(csv.reader([first], delimiter=delimiter), [])
    columns = _columns(header, sieve)
    needed = max(columns[key] for key in _REQUIRED)
    # The Danish files put the day first. Elsewhere only a number above 12 tells.
    orders, ambiguous, last = {0} if "sender" in columns else {0, 1}, "", None
    kept: tuple[list[AisRecord], list[AisRecord]] = [], []
    timely: set[int] = set()
    lines = enumerate(chain(others, rest), len(head) - len(others) + 1)
    for number, row in _rows(lines, delimiter, len(header), sieve):
        if len(row) <= needed or not (text := row[columns["time"]].strip()):
            if sum(map(bool, row)) > 1:
                sieve.fault("A row with no time or no place is left out", number)
            continue
        if columns.get("date", len(row)) < len(row) and re.match(r"\d\d?:", text):
            text = f"{row[columns['date']].strip()} {text}"
        if text != last:
            times, last = times_in(text), text
            if not (orders := {each for each in orders if times[each]}):
                raise ValueError(
                    f"its line {number} has the time {text[:40]!r}, which is no date, or not in the others' order. "
                    "Write times in UTC, as 2024-03-05 17:30:00."
                )
            near = [(each, time) for each in orders if (time := times[each]) and sieve.is_timely(time)]
            timely.update(each for each, _ in near)
            ambiguous = ambiguous or (text if times[0] != times[1] else "")
        for order, time in near:
            cells = {key: row[index].strip() for key, index in columns.items() if index < len(row)}
            kept[order].extend(filter(None, [_record(cells, time, number, sieve)]))
    if len(orders) > 1 and ambiguous:
        raise ValueError(
            f"its date {ambiguous!r} is ambiguous: the day or the month may be first. Save dates as 2024-03-05."
        )
    sieve.has_timely |= min(orders) in timely
    return kept[min(orders)]


def _columns(header: list[str], sieve: Sieve) -> dict[str, int]:
    names = [_USUAL_UNIT.sub("", re.sub("[^a-z0-9]", "", name.lower())) for name in header]
    columns = {
        key: names.index(found)
        for key, known in _COLUMNS.items()
        if (found := next((each for each in known.split() if each in names), None))
    }
    if "time" not in columns and "date" in columns:
        columns["time"] = columns.pop("date")
    if missing := [key for key in _REQUIRED if key not in columns]:
        raise ValueError(
            f"it has no column for the {' or the '.join(missing)}, such as {_COLUMNS[missing[0]].split()[0]}. "
            f"Its first row is {', '.join(header)[:120]!r}."
        )
    for key, pattern in _LIKELY.items():
        if key not in columns and (likely := next((each for each in header if re.search(pattern, each, re.I)), None)):
            cure = "call it SOG, in knots" if key == "speed" else "call it COG, in degrees"
            sieve.notes.append(f"Its column {likely[:40]!r} is not used. If that is the {key} over the ground, {cure}.")
    return columns


def _rows(
    lines: Iterator[tuple[int, str]], delimiter: str, count: int, sieve: Sieve
) -> Iterator[tuple[int, list[str]]]:
    """A quoted cell may run on over one more line, and no further, so a stray quote cannot swallow the file."""

    def cells(text: str) -> list[str] | None:
        with suppress(csv.Error):
            return next(csv.reader([text], delimiter=delimiter, strict=True)) if '"' in text else text.split(delimiter)
        return None

    unclosed: tuple[int, str] | None = None
    for number, line in chain(lines, [(0, "")]):
        if unclosed:
            (earlier, start), unclosed = unclosed, None
            if len(joined := cells(f"{start} {line}") or []) == count:
                yield earlier, joined
                continue
            sieve.fault("A row with a stray quote is left out", earlier)
        if (row := cells(line)) is not None:
            yield number, row
        elif len(row := line.split(delimiter)) == count:
            sieve.fault("A stray quote is passed over", number)
            yield number, [each.strip('"') for each in row]
        else:
            unclosed = number, line


def _identity(text: str, line: int) -> str:
    """Return an MMSI without the separators and the decimals that a spreadsheet may give it."""
    text = plain_digits(text)
    if re.fullmatch(r"\d[.,]\d+E\+?\d+", text, re.I):
        raise ValueError(
            f"its line {line} has the MMSI {text}, which a spreadsheet has rounded. Use the original file."
        )
    if re.fullmatch(r"\d{1,3}([ ,.']\d{3})+", text):
        return re.sub(r"\D", "", text)
    if not text.isascii():
        raise ValueError(f"its line {line} has the MMSI {text[:40]!r}, so it is damaged.")
    return re.sub(r"[.,]0+$", "", text)


def _record(cells: dict[str, str], time: datetime, line: int, sieve: Sieve) -> AisRecord | None:
    """Shore stations, buoys and aircraft are no ships."""
    numbers = {key: number_in(cells.get(key, "")) for key in _NUMBERS}
    for key in (key for key, value in numbers.items() if value is None and re.search(r"\d", cells.get(key, ""))):
        if key in _REQUIRED:  # left out, its ship would seem to send nothing
            raise ValueError(f"its line {line} has the {key} {cells[key][:40]!r}. Give degrees, such as -73.5.")
        sieve.fault(f"A {key} that is no plain number is not used", line)
    if re.search("base station|aton|airborne", cells.get("sender", ""), re.I):
        return None
    return sieve.record(_identity(cells["mmsi"], line), time, cells.get("name", ""), numbers)
