"""Reading the reports around a time and a place."""

import re
import warnings
from collections.abc import Callable
from datetime import datetime
from itertools import chain, islice
from pathlib import Path

from ....core.progress import SarWarning
from ....sar.ships import AisRecord
from ...access.errors import naming
from ...access.lines import texts_in
from .nmea import from_nmea
from .sieve import KNOT, Sieve
from .table import from_table

_ABOVE = 40  # lines in which a header, or a first sentence, is sought
_TOO_FAST = 55 * KNOT
_MANY = 0.1  # of the reports of ships under way


def read_reports(path: Path, time: datetime, is_near: Callable[[float, float], bool]) -> list[AisRecord]:
    """The file is read a line at a time. A ``SarWarning`` names whatever could not be used."""
    sieve, reports = Sieve(time, is_near), list[AisRecord]()
    with naming(path):
        for lines in texts_in(path):
            head = list(islice(lines, _ABOVE))
            is_nmea = any(re.search(r"![A-Z]{2}VD[MO],\d", line) for line in head)
            reports += from_nmea(chain(head, lines), sieve) if is_nmea else from_table(head, lines, sieve)
        if not sieve.has_timely:
            cause = f"it has no report within 30 minutes of {time:%Y-%m-%d %H:%M} UTC. Check the day, and the time."
            raise ValueError(" ".join([cause, *sieve.all_notes()]))
    if not reports:
        sieve.notes.append("No report of that time lies near the scene, so every ship will seem to send nothing.")
    speeds = [each.speed for each in reports if each.speed]
    if sum(each > _TOO_FAST for each in speeds) > _MANY * len(speeds):
        sieve.notes.append("Many of its speeds are above 55 knots. They must be in knots, and not in tenths or km/h.")
    for note in sieve.all_notes():
        warnings.warn(f"{path.name}: {note}", SarWarning, stacklevel=2)
    return reports
