"""AIS reports, from CSV as MarineCadastre and the Danish Maritime Authority publish it, or a spreadsheet resaves it."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ...sar.ships import LONGEST_SILENCE, AisRecord
from ..access.errors import naming
from ..access.text import encoding_of, plain_digits, table_dialect

_COLUMNS = {
    "mmsi": "mmsi",
    "time": "basedatetime timestamp datetime time",
    "longitude": "lon longitude long",
    "latitude": "lat latitude",
    "speed": "sog",
    "course": "cog",
    "heading": "heading",
    "name": "vesselname name shipname",
    "length": "length",
    "width": "width",
    "sender": "typeofmobile",
}
_REQUIRED = "mmsi", "time", "longitude", "latitude"
_KNOT = 1852 / 3600  # m/s
_NO_SPEED, _WRAPPED_COURSE = 102.2, 409.6  # knots; and degrees by which MarineCadastre's older courses are too low
_HEAD = 1 << 16  # bytes from which the encoding and the header are read
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_PARTS = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)[ T]+(\d\d?)[:.](\d\d)(?:[:.](\d\d))?\s*([AP]M)?", re.I)


def read_reports(path: Path, time: datetime, is_near: Callable[[float, float], bool]) -> list[AisRecord]:
    """Return the ships' reports around a time and a place. The file is read a row at a time."""
    with naming(path):
        rows = _rows(path)
        header = [re.sub("[^a-z]", "", name.lower()) for name in next(rows, [])]
        found = {
            key: next((header.index(each) for each in names.split() if each in header), None)
            for key, names in _COLUMNS.items()
        }
        if missing := [key for key in _REQUIRED if found[key] is None]:
            raise ValueError(
                f"it has no column for the {' or the '.join(missing)}, such as {_COLUMNS[missing[0]].split()[0]}."
            )
        columns = {key: index for key, index in found.items() if index is not None}
        # The Danish files put the day first. Elsewhere only a number above 12 tells.
        orders, ambiguous, last = {0} if "sender" in columns else {0, 1}, "", None
        kept: tuple[list[AisRecord], list[AisRecord]] = [], []
        timely: set[int] = set()
        for number, row in enumerate(rows, 2):
            if len(row) <= max(columns[key] for key in _REQUIRED) or not (text := row[columns["time"]].strip()):
                continue
            if text != last:
                times, last = _times(text), text
                if not (orders := {each for each in orders if times[each]}):
                    raise ValueError(
                        f"its line {number} has the time {text[:40]!r}, which is no date, or not in the others' order."
                    )
                near = [each for each in orders if abs(times[each] - time) <= LONGEST_SILENCE]  # type: ignore[operator]
                timely.update(near)
                ambiguous = ambiguous or (text if times[0] != times[1] else "")
            for order in near:
                cells = {key: row[index].strip() for key, index in columns.items() if index < len(row)}
                if (record := _record(cells, times[order], number)) and is_near(record.longitude, record.latitude):  # type: ignore[arg-type]
                    kept[order].append(record)
        if len(orders) > 1 and ambiguous:
            raise ValueError(
                f"its date {ambiguous!r} is ambiguous: the day or the month may be first. Save dates as 2024-03-05."
            )
        if min(orders) not in timely:
            raise ValueError(
                f"it has no report within 30 minutes of {time:%Y-%m-%d %H:%M} UTC. Check the day, and the time."
            )
        return kept[min(orders)]


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open("rb") as start:
        encoding = encoding_of(head := start.read(_HEAD))
    text = head.decode(encoding, errors="replace")
    table, delimiter = table_dialect(text, "mmsi")
    with path.open(encoding=encoding, errors="replace", newline="") as file:
        file.read(len(text) - len(table))
        yield from csv.reader(file, delimiter=delimiter)


def _times(text: str) -> tuple[datetime | None, datetime | None]:
    """Return the time in UTC if the day is first, and if the month is."""
    if parts := _PARTS.fullmatch(text):
        first, second, year, hour, minute, seconds = (int(each or 0) for each in parts.group(1, 3, 4, 5, 6, 7))
        hour = hour % 12 + 12 * (parts[8].upper() == "PM") if parts[8] else hour

        def dated(month: int, day: int) -> datetime | None:
            with suppress(ValueError):
                return datetime(year + 2000 * (year < 100), month, day, hour, minute, seconds, tzinfo=UTC)
            return None

        return dated(second, first), dated(second, first) if parts[2] == "." else dated(first, second)
    with suppress(ValueError, OverflowError):
        time = (
            _SPREADSHEET_EPOCH + timedelta(seconds=round(days * 86_400))
            if (days := _number(text))
            else datetime.fromisoformat(text.replace("/", "-"))
        )
        return (time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC),) * 2
    return None, None


def _number(text: str | None) -> float | None:
    with suppress(ValueError):
        return value if math.isfinite(value := float(plain_digits(text or "").replace(",", "."))) else None
    return None


def _identity(text: str, line: int) -> str:
    """Return an MMSI without the separators and the decimals that a spreadsheet may give it."""
    text = plain_digits(text)
    if re.fullmatch(r"\d[.,]\d+E\+?\d+", text, re.I):
        raise ValueError(
            f"its line {line} has the MMSI {text}, which a spreadsheet has rounded. Use the original file."
        )
    if re.fullmatch(r"\d{1,3}([ ,.']\d{3})+", text):
        return re.sub(r"\D", "", text)
    return re.sub(r"[.,]0+$", "", text)


def _record(cells: dict[str, str], time: datetime, line: int) -> AisRecord | None:
    """AIS has a value beyond each range for "not known". Shore stations, buoys and aircraft are no ships."""
    longitude, latitude, speed, course, heading, length, width = (
        _number(cells.get(key)) for key in ("longitude", "latitude", "speed", "course", "heading", "length", "width")
    )
    for key, value in (("longitude", longitude), ("latitude", latitude)):
        if value is None and re.search(r"\d", cells[key]):  # left out, its ship would seem to send nothing
            raise ValueError(f"its line {line} has the {key} {cells[key][:40]!r}. Give degrees, such as -73.5.")
    is_ship = not re.search("base station|aton|airborne", cells.get("sender", ""), re.I)
    if (
        longitude is None
        or latitude is None
        or abs(longitude) > 180
        or abs(latitude) > 90
        or not (is_ship and cells["mmsi"])
    ):
        return None
    course = course + _WRAPPED_COURSE if course is not None and course < 0 else course
    course, heading = (each if each is not None and 0 <= each < 359.95 else None for each in (course, heading))
    speed = speed * _KNOT if speed is not None and 0 <= speed < _NO_SPEED else None
    name = None if cells.get("name", "") in ("", "Unknown") else cells["name"]
    return AisRecord(
        _identity(cells["mmsi"], line),
        time,
        longitude,
        latitude,
        speed,
        course,
        heading,
        name,
        length or None,
        width or None,
    )
