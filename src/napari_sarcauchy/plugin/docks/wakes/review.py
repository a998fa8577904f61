"""The reviewed list of ships, which the canvas, the table and the export all show. It knows nothing of napari."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from psygnal import Signal

from ....io.export.vectors import Feature, ship_feature
from ....jobs.match_ais import Traffic
from ....sar.geometry.bearings import Point
from ....sar.ships import AisRecord, Match
from ....sar.wakes import Line, Wake, one_owner_each
from ....sar.wakes.detection import NOT_SEARCHED
from ....sar.wakes.ownership import refused

_BY_HAND = "the reviewer rejected it"


@dataclass(frozen=True)
class Entry:
    number: int
    wake: Wake
    record: AisRecord | None = None
    ais: str = ""
    """Once AIS is read, "matched" or "dark"."""
    review: str = ""
    """Once the user has seen it, "accepted", "rejected", "added" or "moved"."""
    wake_review: str = ""
    """It is "rejected", or "drawn" if the user has changed its lines."""
    is_unmeasured: bool = False
    """Whether it has a new place, which is yet to be looked at."""
    drawn: tuple[Line, ...] | None = None
    """Those of its lines that are yet to be snapped, while its heading and its speed are due."""

    @property
    def shown(self) -> Wake:
        """Its wake, as the verdicts leave it."""
        is_off = "rejected" in (self.review, self.wake_review) and self.wake.lines
        return refused(self.wake, _BY_HAND) if is_off else self.wake

    @property
    def is_due(self) -> bool:
        return self.is_unmeasured or self.drawn is not None

    def feature(self) -> Feature:
        feature = ship_feature(self.number, Match(self.shown, self.record) if self.ais else self.shown)
        verdicts = {name: verdict for name in ("review", "wake_review") if (verdict := getattr(self, name))}
        return feature._replace(properties={**feature.properties, **verdicts})


class Review:
    """A change first blanks whatever it makes stale. ``settle`` later brings the new measures."""

    changed = Signal()

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.traffic: Traffic | None = None
        self.unseen: tuple[AisRecord, ...] = ()
        self._earlier: list[list[Entry]] = []

    def begin(self, entries: Sequence[Entry], traffic: Traffic | None = None) -> None:
        self._earlier, self.traffic = [], traffic
        self._show(entries)

    def pair_with(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self._show(self.entries)

    def judge(self, index: int, **verdicts: str) -> None:
        self._change([replace(each, **verdicts) if at == index else each for at, each in enumerate(self.entries)])  # type: ignore[arg-type]

    def place(self, places: Sequence[tuple[int | None, Point]]) -> None:
        """Take the ships that there now are, each with its number if it had one."""
        known, entries = {each.number: each for each in self.entries}, []
        last = max((each.number for state in (*self._earlier, self.entries) for each in state), default=0)
        for number, place in places:
            entry, blank = known.pop(number, None) if number else None, Wake(place, speed_note=NOT_SEARCHED)
            if entry is None:
                entry = Entry(last := last + 1, blank, review="added", is_unmeasured=True)
            elif math.dist(entry.wake.ship, place) > 0.01:
                verdict = "rejected" * (entry.wake_review == "rejected")
                entry = Entry(entry.number, blank, None, "", entry.review or "moved", verdict, is_unmeasured=True)
            entries.append(entry)
        self._change(entries)

    def trace(self, lines: Sequence[tuple[int | None, Point, Point]]) -> None:
        """Take the lines that there now are, each with its ship's number. A new one goes to the nearest ship."""
        afloat = {each.number: each for each in self.entries if each.review != "rejected"}
        owned: dict[int, list[tuple[Point, Point]]] = {number: [] for number in afloat}
        for number, *ends in lines if afloat else ():
            nearest = min(afloat, key=lambda each: min(math.dist(afloat[each].wake.ship, end) for end in ends))
            owned[number if number in afloat else nearest].append((ends[0], ends[1]))
        self._change([_traced(each, owned[each.number]) if each.number in afloat else each for each in self.entries])

    def settle(self, measured: Sequence[tuple[Entry, Wake]]) -> None:
        """Take the new wake of each entry, unless its ship or its lines have changed again since."""
        entries = [
            next(
                (
                    replace(now, wake=wake, is_unmeasured=False, drawn=None)
                    for then, wake in measured
                    if then.wake is now.wake
                ),
                now,
            )
            for now in self.entries
        ]
        owned = one_owner_each([each.shown for each in entries])
        self._show(
            [
                each if each.wake_review or each.review == "rejected" else replace(each, wake=wake)
                for each, wake in zip(entries, owned, strict=True)
            ]
        )

    def undo(self) -> bool:
        """Tell whether there was a change to undo."""
        if can_undo := bool(self._earlier):
            self._show(self._earlier.pop())
        return can_undo

    def _change(self, entries: list[Entry]) -> None:
        if entries != self.entries:
            self._earlier.append(self.entries)
        self._show(entries)

    def _show(self, entries: Sequence[Entry]) -> None:
        """A rejected ship gives up its AIS track."""
        self.entries = list(entries)
        if self.traffic:
            afloat = [each for each in entries if each.review != "rejected"]
            matches = self.traffic.paired_with([each.wake for each in afloat])
            records = {each.number: match.record for each, match in zip(afloat, matches, strict=True)}
            self.unseen = matches.unseen
            self.entries = [
                replace(each, record=records[each.number], ais="matched" if records[each.number] else "dark")
                if each.number in records
                else replace(each, record=None, ais="")
                for each in entries
            ]
        self.changed.emit()


def _traced(entry: Entry, ends: list[tuple[Point, Point]]) -> Entry:
    def line_of(pair: tuple[Point, Point]) -> Line:
        start, end = sorted(pair, key=lambda place: math.dist(place, entry.wake.ship))
        same = (
            each for each in entry.shown.lines if math.dist(each.start, pair[0]) + math.dist(each.end, pair[1]) < 0.05
        )
        return next(same, Line("turbulent", start, end, 0.0, 0.0))

    lines = tuple(map(line_of, ends))
    if lines == entry.shown.lines:
        return entry
    drawn = tuple(each for each in lines if each not in entry.shown.lines or each in (entry.drawn or ()))
    wake = replace(refused(entry.wake, ""), lines=lines, rejected=entry.wake.rejected)
    return replace(entry, wake=wake, wake_review="drawn", drawn=drawn)
