"""A series: planes on one grid, each with its date and its polarisation."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from ...core.lazy import LazyStack
from ..geometry.bearings import Point
from ..image.measured import measured
from ..image.radiometry import as_image
from ..image.scene import Scene, planes_of
from ..jobs.inputs import as_scene, left_on_disk
from ..jobs.progress import Job
from .registration import on_one_grid, registered

_OWN_POOL = 4  # dates that each polarisation needs for a super-image of its own


class Layout(NamedTuple):
    """Which date and which polarisation each plane is, by number."""

    dates: Sequence[int]
    polarisations: Sequence[int]

    @classmethod
    def of(cls, planes: Sequence[Scene]) -> Self:
        """Planes with no dates are taken to be in order. Bands of one date with no polarisation are told by theirs."""
        is_dated, seen = all(each.date for each in planes), Counter[Any]()
        kinds, dates = list[Any](), list[Any]()
        for each in planes:
            key = each.polarisation, each.date if is_dated else None
            kinds.append((each.polarisation or "", seen[key] * is_dated))
            dates.append(each.date if is_dated else seen[key])
            seen[key] += 1
        if is_dated and len(set(dates)) == 1 and max(seen.values()) > 1:  # one date for all tells nothing
            return cls.of([replace(each, date=None) for each in planes])
        return cls(*([sorted(set(values)).index(each) for each in values] for values in (dates, kinds)))

    def by_polarisation(self) -> list[list[int]]:
        """Each is in the order of its dates."""
        ordered = sorted(range(len(self.dates)), key=self.dates.__getitem__)
        return [[n for n in ordered if self.polarisations[n] == kind] for kind in sorted(set(self.polarisations))]

    def pools(self) -> list[list[int]]:
        apart = self.by_polarisation()
        return apart if min(map(len, apart)) >= _OWN_POOL else [list(range(len(self.dates)))]

    def twin_of(self, plane: int) -> int | None:
        return next((n for n, date in enumerate(self.dates) if n != plane and date == self.dates[plane]), None)


class Series(NamedTuple):
    planes: list[Scene]
    """In the order given."""
    layout: Layout
    shifts: list[Point]
    """The rows and the columns by which each date's content was moved."""

    def stacks(self) -> list[Scene]:
        """Return a scene [date, row, column] for each polarisation, which is read as it is sliced."""
        stacks = []
        for members in self.layout.by_polarisation():
            planes = [self.planes[n] for n in members]
            domain = planes[0].domain if len({each.domain for each in planes}) == 1 else "intensity"
            values = LazyStack([each.data if each.domain == domain else measured(each) for each in planes])
            stacks.append(
                replace(
                    planes[0],
                    data=values,
                    domain=domain,
                    name=_common_name(planes),
                    date=None,
                    dates=tuple(each.date for each in planes),
                    sources=tuple(dict.fromkeys(path for each in planes for path in each.sources)),
                    notes=tuple(dict.fromkeys(note for each in planes for note in each.notes)),
                    _product=None,
                )
            )
        return stacks


def _common_name(planes: list[Scene]) -> str:
    words = [re.split(r"[\s_]+", each.name) for each in planes]
    shared = [word for word in words[0] if word != planes[0].polarisation and all(word in each for each in words)]
    return " ".join([*filter(None, [planes[0].polarisation]), *shared]) or "series"


def series_of(images: Any, domain: str | None, register: bool) -> Job[Series]:
    """``images`` is an array or a scene [date, row, column], or a list of images or of such stacks."""
    given = list(images) if isinstance(images, list | tuple) else [images]
    if given and not any(isinstance(each, Scene) for each in given):
        if len({np.shape(each) for each in given}) > 1:
            raise ValueError(
                "The dates differ in size, and arrays have no place to match them by. Give scenes, or crop them alike."
            )
        stacks = [as_image(each) for each in given] if np.ndim(given[0]) > 2 else [as_image(np.ma.stack(given))]
        given = []
        for number, stack in enumerate(stacks):
            scene = yield from as_scene(stack, domain)
            given.append(replace(scene, domain_guessed=False, polarisation=str(number) if stacks[1:] else None))
        domain = None
    planes: list[Scene] = []
    for scene in given:
        if not isinstance(scene, Scene) or scene.ndim not in (2, 3):
            raise ValueError("A series is an array [date, row, column], or a list of arrays, or a list of scenes.")
        for plane in planes_of(scene):
            planes.append((yield from left_on_disk(plane, domain)))
    if len(planes) < 2:
        raise ValueError("A series needs two planes or more: dates, or VV with VH. For one image, use despeckle.")
    layout = Layout.of(planes)
    planes, shifts = (yield from on_one_grid(planes, layout.dates.index(0))), [(0.0, 0.0)] * (max(layout.dates) + 1)
    if register:
        planes, shifts = yield from registered(planes, layout.dates)
    return Series(planes, layout, shifts)
