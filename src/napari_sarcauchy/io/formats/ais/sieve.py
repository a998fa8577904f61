"""What every reader of AIS shares: which reports are kept, and what was lost."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ....sar.ships import LONGEST_SILENCE, AisRecord

KNOT = 1852 / 3600  # m/s
_NO_SPEED, _WRAPPED_COURSE = 102.2, 409.6  # knots; and degrees by which MarineCadastre's older courses are too low
_MOST_NAMED = 5  # lines


@dataclass
class Sieve:
    time: datetime
    is_near: Callable[[float, float], bool]
    has_timely: bool = False
    notes: list[str] = field(default_factory=list)
    _faults: dict[str, tuple[int, list[int]]] = field(default_factory=dict)

    def is_timely(self, time: datetime) -> bool:
        return abs(time - self.time) <= LONGEST_SILENCE

    def fault(self, what: str, line: int) -> None:
        count, lines = self._faults.get(what, (0, []))
        self._faults[what] = count + 1, [*lines, line][:_MOST_NAMED]

    def all_notes(self) -> list[str]:
        faults = []
        for what, (count, lines) in self._faults.items():
            more = f" and {count - len(lines)} more" if count > len(lines) else ""
            faults.append(f"{what}: line {', '.join(map(str, lines))}{more}.")
        return list(dict.fromkeys([*self.notes, *faults]))

    def record(self, mmsi: str, time: datetime, name: str, numbers: Mapping[str, float | None]) -> AisRecord | None:
        """Return a report if it is near. AIS has a value beyond each range for "not known"."""
        longitude, latitude, speed, course, heading, length, width = map(
            numbers.get, ("longitude", "latitude", "speed", "course", "heading", "length", "width")
        )
        if longitude is None or latitude is None or abs(longitude) > 180 or abs(latitude) > 90:
            return None
        if not (mmsi and self.is_near(longitude, latitude)):
            return None
        course = course + _WRAPPED_COURSE if course is not None and course < 0 else course
        course, heading = (each if each is not None and 0 <= each < 359.95 else None for each in (course, heading))
        speed = speed * KNOT if speed is not None and 0 <= speed < _NO_SPEED else None
        known = None if name in ("", "Unknown") else name
        return AisRecord(mmsi, time, longitude, latitude, speed, course, heading, known, length or None, width or None)
