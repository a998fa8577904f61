"""The tasks that bring a reviewed list up to date."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ....core.progress import Progress, Work, part, share
from ....jobs.match_ais import Traffic, traffic_near
from ....jobs.review import examining, retracing
from ....sar.wakes import Survey, Wake
from ...frame.task import Task
from .review import Entry, Review
from .ship_table import remark_on


class MeasuringTask(Task):
    """It measures every ship that is due. A later change starts it anew."""

    is_live, is_timed = True, False

    def __init__(self, review: Review, survey: Survey) -> None:
        self._review, self.job = review, _measuring([each for each in review.entries if each.is_due], survey)

    def finish(self, result: list[tuple[Entry, Wake]]) -> list[str]:
        self._review.settle(result)
        numbers = [entry.number for entry, _ in result]
        return [remark_on(each) for each in self._review.entries if each.number in numbers]


def _measuring(entries: list[Entry], survey: Survey) -> Work[list[tuple[Entry, Wake]]]:
    scene, land, measured = survey.scene, survey.fleet.land if survey.fleet else None, []
    for number, entry in enumerate(entries):
        wake, span = entry.wake, share(number, len(entries))
        if entry.is_unmeasured:
            wake = yield from part(examining(wake.ship, scene, land), span, None)
        if entry.drawn is not None:
            work = retracing(replace(wake, lines=entry.wake.lines), entry.drawn, scene, land)
            wake = yield from part(work, span, None)
        measured.append((entry, wake))
    return measured


class PairingTask(Task):
    """It gives AIS to a list as it stands, verdicts and all."""

    is_listed, keeps_results = False, True

    def __init__(self, review: Review, survey: Survey, path: Path, time: datetime | None) -> None:
        self._review, self.job = review, _reading(survey, path, time)

    def finish(self, result: Traffic) -> list[str]:
        self._review.pair_with(result)
        return [pairing_text(self._review)]


def _reading(survey: Survey, path: Path, time: datetime | None) -> Work[Traffic]:
    yield Progress("Reading AIS", 0)
    return traffic_near(survey.scene, path, time)


def pairing_text(review: Review) -> str:
    dark = sum(each.ais == "dark" for each in review.entries)
    return f"{dark} with no AIS, in orange; {len(review.unseen)} AIS with no ship, as squares."
