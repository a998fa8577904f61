"""What Run does in the Detect wakes dock."""

from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from ....core.arrays import Array
from ....core.progress import Progress, Work
from ....jobs.detect_ships import DETECT_SHIPS
from ....jobs.detect_wakes import DETECT_WAKES
from ....jobs.match_ais import Traffic, traffic_near
from ....jobs.running import Options
from ....sar.image.scene import Scene
from ....sar.ships import ShipSettings
from ....sar.wakes.results import Survey
from ....sar.wakes.settings import WakeSettings
from ...frame.task import Task
from ...layers.source import Source
from .findings import Findings
from .recomputing import pairing_text
from .search import Search


class Request(NamedTuple):
    bands: list[Source]
    ships: Array | None
    land: Any
    settings: ShipSettings | WakeSettings
    options: Options
    ais: Path | None
    time: datetime | None
    adds_land: bool


class SurveyTask(Task):
    is_costed = True

    def __init__(self, search: Search, request: Request, findings: Findings) -> None:
        self._search, self._request, self._findings, self.job = search, request, findings, _surveying(request)
        self.kept = search

    def show(self, picture: Survey) -> None:
        self._findings.take(self._search)
        self._search.show(picture)
        self._findings.label()
        if picture.views:
            self._findings.radon.display(picture.views)
            self._search.show_enhanced(picture.views)

    def finish(self, result: tuple[Survey, Traffic | None]) -> list[str]:
        self._findings.take(self._search)
        (survey, traffic), findings = result, self._findings
        self._search.finish(survey, traffic, self._request.adds_land)
        findings.relist()
        findings.show_extras()
        ships = "1 ship." if len(survey.wakes) == 1 else f"{len(survey.wakes)} ships."
        if not survey.wakes:
            lines = ["No ship was found. Mark the ships in a Points layer."]
        elif isinstance(self._request.settings, ShipSettings):
            lines = [ships]
        else:
            count = sum(bool(wake.lines) for wake in survey.wakes)
            lines = [f"Wakes behind {count} of {len(survey.wakes)} ships." if count else f"No wake. {ships}"]
        if (source := self._search.source).shape != source.full_shape:
            lines.append("Only the region was searched.")
        if (land := self._search.found_land) is not None and not findings.show_land.value:
            lines.append(f"{land.mask.mean():.0%} was left out as land. More settings has Show land.")
        if survey.wakes:
            findings.show_ship(0)
            self._search.raise_ships()
        if not traffic:
            return lines
        lines.append(pairing_text(self._search.review))
        tracks = (map(round, each.position) for each in self._search.review.unseen if each.position)
        if ashore := survey.fleet and sum(
            survey.fleet.land((slice(row, row + 1), slice(column, column + 1))).any() for row, column in tracks
        ):
            lines.append(f"Of those with no ship, {ashore} lie in the land that was left out.")
        return lines

    def abandon(self, ending: str) -> None:
        if (survey := self._search.survey) and not self.is_orphaned():
            self.finish((survey, None))

    def is_orphaned(self) -> bool:
        return self._search.is_orphaned()


def _surveying(request: Request) -> Work[tuple[Survey, Traffic | None]]:
    yield Progress("Reading", 0)
    bands = [each.load() for each in request.bands]
    traffic = None
    if request.ais:  # a bad file fails before the search
        yield Progress("Reading AIS", 0)
        scene = bands[0] if isinstance(bands[0], Scene) else Scene(bands[0], "intensity")
        traffic = traffic_near(scene, request.ais, request.time)
    image, settings = bands if bands[1:] else bands[0], request.settings
    if isinstance(settings, ShipSettings):
        work = DETECT_SHIPS.running(image, settings, request.options, land=request.land)
    else:
        work = DETECT_WAKES.running(image, settings, request.options, land=request.land, ships=request.ships)
    return (yield from work).result, traffic
