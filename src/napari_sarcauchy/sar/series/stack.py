"""A series: planes on one grid, each with its date and its polarisation."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple, Self

import numpy as np

from ...core.lazy import LazyStack
from ...core.progress import Progress, Work
from ..geometry.bearings import Point
from ..image.checking import checked, is_scene_list
from ..image.measured import measured
from ..image.radiometry import as_image
from ..image.scene import Scene, planes_of
from .comparability import calibration_notes, each_acquisition_once, tracks_of
from .registration import on_one_grid, registered

_OWN_POOL = 4  # dates that each polarisation needs for a super-image of its own


class Layout(NamedTuple):
    """Which date and which polarisation each plane is, by number."""

    dates: Sequence[int]
    polarisations: Sequence[int]
    tracks: Sequence[int] = ()
    """It is empty unless the planes are kept apart by their tracks, which needs two dates of one."""

    @classmethod
    def of(cls, planes: Sequence[Scene]) -> Self:
        """Planes with no dates are taken to be in order. Bands of one date with no polarisation are told by theirs."""
        dates = [each.date for each in planes if each.date]
        keys = [(each.polarisation or "", each.date if len(dates) == len(planes) else None) for each in planes]
        repeats = [keys[:number].count(key) for number, key in enumerate(keys)]
        polarisations = [polarisation for polarisation, _ in keys]
        if len(dates) < len(planes):
            return cls(_numbered(repeats), _numbered(polarisations))
        if len(set(dates)) == 1 and any(repeats):  # one date for all tells nothing
            return cls.of([replace(each, date=None) for each in planes])
        tracks = _numbered([each._tracks for each in planes])
        is_apart = 1 < len(set(tracks)) < len(set(dates))
        return cls(_numbered(dates), _numbered(list(zip(polarisations, repeats, strict=True))), tracks * is_apart)

    def by_polarisation(self) -> list[list[int]]:
        """Each is in the order of its dates."""
        ordered = sorted(range(len(self.dates)), key=self.dates.__getitem__)
        return [[n for n in ordered if self.polarisations[n] == kind] for kind in sorted(set(self.polarisations))]

    def comparable(self) -> list[list[int]]:
        """Return the planes of each polarisation and track."""
        return self._by_track(self.by_polarisation())

    def pools(self) -> list[list[int]]:
        apart = self.comparable()
        return apart if min(map(len, apart)) >= _OWN_POOL else self._by_track([list(range(len(self.dates)))])

    def _by_track(self, groups: list[list[int]]) -> list[list[int]]:
        if not self.tracks:
            return groups
        parts = (
            [n for n in group if self.tracks[n] == track] for group in groups for track in sorted(set(self.tracks))
        )
        return list(filter(None, parts))

    def twin_of(self, plane: int) -> int | None:
        return next((n for n, date in enumerate(self.dates) if n != plane and date == self.dates[plane]), None)


class Series(NamedTuple):
    planes: list[Scene]
    """In the order given, with each acquisition once."""
    layout: Layout
    shifts: list[Point]
    """The rows and the columns by which each date's content was moved."""

    @property
    def dates(self) -> tuple[datetime | None, ...]:
        return tuple(self.planes[self.layout.dates.index(each)].date for each in range(len(self.shifts)))

    def stacks(self) -> list[Scene]:
        """Return a lazy scene [date, row, column] for each polarisation. A date that one lacks is empty in it."""
        stacks = []
        for members in self.layout.by_polarisation():
            planes = [self.planes[n] for n in members]
            domain = planes[0].domain if len({each.domain for each in planes}) == 1 else "intensity"
            own = {
                self.layout.dates[n]: each.data if each.domain == domain else measured(each)
                for n, each in zip(members, planes, strict=True)
            }
            empty = np.broadcast_to(np.float32("nan"), planes[0].shape)
            values = LazyStack([own.get(date, empty) for date in range(len(self.shifts))])
            stacks.append(
                replace(
                    planes[0],
                    data=values,
                    domain=domain,
                    name=_common_name(planes),
                    date=None,
                    dates=self.dates,
                    sources=tuple(dict.fromkeys(path for each in planes for path in each.sources)),
                    notes=tuple(dict.fromkeys(note for each in planes for note in each.notes)),
                    _product=None,
                    _tracks=tuple(self.planes[self.layout.dates.index(n)]._tracks[0] for n in range(len(self.shifts))),
                )
            )
        return stacks


def _numbered(values: Sequence[Any]) -> list[int]:
    """Return the rank of each among the different values."""
    ranks = {value: rank for rank, value in enumerate(sorted(set(values)))}
    return [ranks[each] for each in values]


def _common_name(planes: list[Scene]) -> str:
    words = [re.split(r"[\s_]+", each.name) for each in planes]
    shared = [word for word in words[0] if word != planes[0].polarisation and all(word in each for each in words)]
    return " ".join([*filter(None, [planes[0].polarisation]), *shared]) or "series"


def _guessed_alike(planes: list[Scene]) -> list[Scene]:
    """Amplitude is hard to tell from intensity, and one odd guess would pass for a change everywhere."""
    doubtful = [each for each in planes if each.domain_guessed and each.domain in ("amplitude", "intensity")]
    votes = Counter(each.domain for each in doubtful)
    return [
        replace(each, domain=votes.most_common(1)[0][0]) if each in doubtful and len(votes) > 1 else each
        for each in planes
    ]


def _tracks_note(planes: list[Scene], layout: Layout) -> str | None:
    dates = Counter(
        track for track, _ in {(each._tracks[0], date) for each, date in zip(planes, layout.dates, strict=True)}
    )
    if len(dates) < 2:
        return None
    listed = "; ".join(f"{track}, {count} date{'s' * (count > 1)}" for track, count in sorted(dates.items()))
    if layout.tracks:
        return f"The series has {len(dates)} tracks, and each date is compared only with those of its own: {listed}."
    return f"No two dates are of one track, so slopes and buildings will seem to have changed: {listed}."


def series_of(images: Any, domain: str | None, register: bool) -> Work[Series]:
    """``images`` is an array or a scene [date, row, column], or a list of images or of such stacks."""
    given = list(images) if isinstance(images, list | tuple) else [images]
    given = [scene for each in given for scene in (each if is_scene_list(each) else [each])]
    if given and not any(isinstance(each, Scene) for each in given):
        if len({np.shape(each) for each in given}) > 1:
            raise ValueError(
                "The dates differ in size, and arrays have no place to match them by. Give scenes, or crop them alike."
            )
        stacks = [as_image(each) for each in given] if np.ndim(given[0]) > 2 else [as_image(np.ma.stack(given))]
        given = []
        for number, stack in enumerate(stacks):
            scene = yield from checked(stack, domain)
            given.append(replace(scene, domain_guessed=False, polarisation=str(number) if stacks[1:] else None))
        domain = None
    if not all(isinstance(scene, Scene) and scene.ndim in (2, 3) for scene in given):
        raise ValueError("A series is an array [date, row, column], or a list of arrays, or a list of scenes.")
    planes: list[Scene] = []
    for plane in _guessed_alike([plane for scene in given for plane in planes_of(scene)]):
        planes.append((yield from checked(plane, domain)))
    if len(planes) < 2:
        raise ValueError("A series needs two planes or more: dates, or VV with VH. For one image, use despeckle.")
    planes = yield from each_acquisition_once(planes)
    if len(planes) < 2:
        raise ValueError("These are all of one acquisition, and a series needs two planes or more.")
    planes = [replace(each, _tracks=(track,)) for each, track in zip(planes, tracks_of(planes), strict=True)]
    layout = Layout.of(planes)
    yield Progress("Preparing", 0, note=_tracks_note(planes, layout))
    planes = yield from on_one_grid(planes, layout.dates.index(0))
    for note in calibration_notes(planes, layout.comparable()):
        yield Progress("Preparing", 0, note=note)
    shifts = [(0.0, 0.0)] * (max(layout.dates) + 1)
    if register:
        planes, shifts = yield from registered(planes, layout.dates)
    return Series(planes, layout, shifts)
