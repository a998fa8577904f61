"""The time of a report, however it is written."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from dateutil import parser

from ...access.text import number_in

_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_MOST_DAYS = 1e5  # a larger number is no spreadsheet's date
_PARTS = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)[ T]+(\d\d?)[:.](\d\d)(?:[:.](\d\d))?\s*([AP]M)?", re.I)
_DEFAULTS = datetime(2000, 1, 1, 0, 0), datetime(2001, 3, 3, 3, 3)  # a text that gives both back alike lacks no part


def times_in(text: str) -> tuple[datetime | None, datetime | None]:
    """Return the time in UTC if the day is first, and if the month is."""
    if parts := _PARTS.fullmatch(text):
        first, second, year, hour, minute, seconds = (int(each or 0) for each in parts.group(1, 3, 4, 5, 6, 7))
        hour = hour % 12 + 12 * (parts[8].upper() == "PM") if parts[8] else hour

        def dated(month: int, day: int) -> datetime | None:
            with suppress(ValueError):
                return datetime(year + 2000 * (year < 100), month, day, hour, minute, seconds, tzinfo=UTC)
            return None

        return dated(second, first), dated(second, first) if parts[2] == "." else dated(first, second)
    with suppress(ValueError, OverflowError, OSError):
        time = _time_in(text)
        return (time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC),) * 2
    return None, None


def _time_in(text: str) -> datetime:
    if (number := number_in(text)) is not None and not re.fullmatch(r"20\d{10}(\d\d)?", text):
        if number < _MOST_DAYS:
            return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
        while number > 1e10:  # since 1970, in milliseconds or finer
            number /= 1000
        return datetime.fromtimestamp(number, UTC)
    with suppress(ValueError):
        if ":" in text:
            return datetime.fromisoformat(text.replace("/", "-"))
    is_year_first = bool(re.match(r"\d{4}", text))
    text = re.sub(r"(?:UTC|GMT)(?=[-+]\d)", "", text)  # dateutil would turn the sign round, as POSIX does
    found = {
        parser.parse(text, default=default, dayfirst=is_day_first and not is_year_first, tzinfos=_zone)
        for default, is_day_first in zip(_DEFAULTS, (False, True), strict=True)
    }
    if len(found) > 1:
        raise ValueError(text)
    return found.pop()


def _zone(name: str | None, offset: int | None) -> int:
    """A name such as CET or EST means different things in different places."""
    if offset is None and name:
        raise ValueError(name)
    return offset or 0
