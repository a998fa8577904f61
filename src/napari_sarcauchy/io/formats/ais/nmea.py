"""AIS reports from a log of NMEA sentences. Each needs a time: in its tag block, before it or after it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from ....sar.ships import AisRecord
from .sieve import Sieve
from .times import times_in

_SENTENCE = re.compile(r"![A-Z]{2}VD[MO],(\d),(\d),(\d?,\w?),[^*]*\*[0-9A-Fa-f]{2}")
_POSITIONS, _STATIC = (1, 2, 3, 18, 19, 27), (5, 19, 24)  # the types of message
_NO_COARSE_SPEED = 63  # knots, in a message of type 27


def from_nmea(lines: Iterator[str], sieve: Sieve) -> list[AisRecord]:
    reports, about = list[AisRecord](), dict[str, dict[str, Any]]()
    for time, message in _messages(lines, sieve):
        mmsi, kind = str(message["mmsi"]), message["msg_type"]
        if kind in _STATIC:
            sides = {"length": ("to_bow", "to_stern"), "width": ("to_port", "to_starboard")}
            told = {key: float(sum(message.get(each) or 0 for each in parts)) for key, parts in sides.items()}
            told["name"] = message.get("shipname") or ""  # type: ignore[assignment]
            about.setdefault(mmsi, {}).update({key: value for key, value in told.items() if value})
        if kind in _POSITIONS:
            sieve.has_timely = True
            numbers = {key: message.get(key) for key in ("speed", "course", "heading")}
            numbers |= {"longitude": message["lon"], "latitude": message["lat"]}
            numbers["speed"] = None if kind == 27 and numbers["speed"] == _NO_COARSE_SPEED else numbers["speed"]
            reports += filter(None, [sieve.record(mmsi, time, "", numbers)])
    return [replace(each, **about.get(each.mmsi, {})) for each in reports]


def _messages(lines: Iterator[str], sieve: Sieve) -> Iterator[tuple[datetime, dict[str, Any]]]:
    """Only those that are timely are decoded."""
    import pyais
    from pyais.exceptions import AISBaseException

    begun: dict[str, tuple[datetime | None, list[str]]] = {}
    for number, line in enumerate(lines, 1):
        if not (sentence := _SENTENCE.search(line)):
            if re.search("VD[MO],", line):
                sieve.fault("A damaged sentence is left out", number)
            continue
        count, place, sequence = sentence.groups()
        time, parts = begun.pop(sequence, (None, [])) if place != "1" else (None, [])
        time, parts = time or _time_of(line[: sentence.start()], line[sentence.end() :]), [*parts, sentence[0]]
        if place != count:
            begun[sequence] = time, parts[-9:]
        elif time is None:
            sieve.fault("A sentence with no time, in its tag block or beside it, is left out", number)
        elif sieve.is_timely(time):
            try:
                yield time, pyais.decode(*parts, error_if_checksum_invalid=True).asdict()
            except (AISBaseException, ValueError):
                sieve.fault("A damaged sentence is left out", number)


def _time_of(before: str, after: str) -> datetime | None:
    tagged = re.search(r"[\\,]c:(\d+)", before)
    for text in [tagged[1]] if tagged else [*reversed(after.split(",")), before]:
        times = set(filter(None, times_in(text))) if len(text := text.strip(' \t,;[]"')) > 9 else set()
        if len(times) == 1:
            return times.pop()
    return None
