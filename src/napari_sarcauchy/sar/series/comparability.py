"""Whether the dates of a series can be compared: each acquisition once, from one track, and calibrated alike."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import combinations

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ...core.tiling import windows_at
from ..geocoding import mosaic_of, pixel_in
from ..geometry.bearings import turn
from ..geometry.ground import middle_of_grid
from ..geometry.locating import is_map
from ..image.measured import measured
from ..image.names import words_of
from ..image.scene import Scene

_ONE_PASS = timedelta(minutes=10)
_ONE_MOMENT = timedelta(seconds=2)  # by which two processings of one acquisition may differ
_BESIDE = 0.1  # of a frame's size, past which another's middle is elsewhere
_SAME_HOUR = timedelta(minutes=4)  # Sentinel-1 repeats a track to the second, and is 8 minutes off on the next
_SAME_HEADING = 20  # degrees
_SAME_INCIDENCE = 3  # likewise
_SAMPLE = 256  # pixels a side, in which a plane's level is measured
_JUMP = 4  # dB, by which dark and bright ground must all move for a whole level to have jumped
_COEFFICIENTS = {"sigma": "σ⁰", "gamma": "γ⁰", "beta": "β⁰"}


def each_acquisition_once(planes: list[Scene]) -> Work[list[Scene]]:
    """Join the frames of one pass, and leave out any second copy, which would pass for more looks."""
    has_dates = len({each.date for each in planes}) > 1
    groups: list[list[Scene]] = []
    for plane in planes:
        group = next((each for each in groups if any(_is_of_one_pass(plane, other) for other in each)), [])
        if twin := next((other for each in groups for other in each if has_dates and _is_copy(plane, other)), None):
            note = f"{plane.name} is the same acquisition as {twin.name}, and is left out."
            yield Progress("Preparing", 0, note=note)
        elif group and all(_lies_beside(plane, each) for each in group):
            names, can_join = (
                f"{group[0].name} and {plane.name}",
                is_map(plane.georeference) and is_map(group[0].georeference),
            )
            cure = "are joined" if can_join else "are not joined. Geocode them first"
            yield Progress("Preparing", 0, note=f"{names} are frames of one pass, and {cure}.")
            group.append(plane) if can_join else groups.append([plane])
        else:
            groups.append([plane])
    return [mosaic_of(each) if each[1:] else each[0] for each in groups]


def _is_of_one_pass(one: Scene, other: Scene, within: timedelta = _ONE_PASS) -> bool:
    return bool(
        one.polarisation == other.polarisation and one.date and other.date and abs(one.date - other.date) < within
    )


def _lies_beside(one: Scene, other: Scene) -> bool:
    if not (one.located_by and other.located_by) or one.georeference == other.georeference:
        return False
    middle = np.ravel(pixel_in(other, one, *np.array(middle_of_grid(one.shape))[:, None]))
    return not (np.abs(middle - middle_of_grid(other.shape)) < _BESIDE * np.array(other.shape)).all()


def _is_copy(one: Scene, other: Scene) -> bool:
    if not _is_of_one_pass(one, other, _ONE_MOMENT) or _lies_beside(one, other):
        return False
    if one.polarisation and _has_hour(one.date) and one.sources[:1] != other.sources[:1] and _is_sentinel1(one):
        return True
    own = _sample(one)
    return bool(np.isfinite(own).any()) and np.array_equal(own, _sample(other), equal_nan=True)


def tracks_of(planes: Sequence[Scene]) -> list[str]:
    """Return a name for the track of each plane. Slopes and buildings look quite different from another."""
    if all(each._tracks for each in planes):
        return [each._tracks[0] for each in planes]
    if all(named := [re.search(r"_T(\d{3})-\d{6}-IW", each.name) for each in planes]):  # OPERA's
        return [f"track {int(each[1])}" for each in named if each]
    firsts: list[Scene] = []
    names = []
    for plane in planes:
        if (first := next((each for each in firsts if _is_seen_alike(each, plane)), None)) is None:
            firsts.append(first := plane)
        hour = f" at {first.date:%H:%M} UTC" if _has_hour(first.date) else ""
        names.append(f"that of {first.date:%Y-%m-%d}{hour}" if first.date else f"that of {first.name}")
    return names


def _is_seen_alike(one: Scene, other: Scene) -> bool:
    if one.date and other.date and all(_has_hour(each.date) and _is_sentinel1(each) for each in (one, other)):
        return (one.date - other.date + _SAME_HOUR) % timedelta(days=1) < 2 * _SAME_HOUR
    headings = [each.geometry_at(*middle_of_grid(each.shape)).heading for each in (one, other)]
    if headings[0] is not None and headings[1] is not None and abs(turn(headings[0], headings[1])) > _SAME_HEADING:
        return False
    return not (one.viewing and other.viewing) or abs(one.viewing.incidence - other.viewing.incidence) < _SAME_INCIDENCE


def _has_hour(date: datetime | None) -> bool:
    return date is not None and date.time() != datetime.min.time()


def _is_sentinel1(scene: Scene) -> bool:
    return bool(re.search(r"(?<![A-Z0-9])S1[A-D](?![A-Z0-9])", scene.name, re.I))


def calibration_notes(planes: Sequence[Scene], groups: Sequence[Sequence[int]]) -> Iterator[str]:
    """``groups`` are the planes that are compared with one another. All lie on one grid."""
    kinds = {_COEFFICIENTS[word]: each.name for each in planes for word in words_of(each.name) if word in _COEFFICIENTS}
    for (one, name), (other, its_name) in combinations(kinds.items(), 2):
        yield f"{name} is {one} and {its_name} is {other}, so they differ where nothing has changed."
    for group in groups:
        samples = {
            planes[n].name: known for n in group if (known := (sample := _sample(planes[n]))[sample > 0]).size > 100
        }
        if len(samples) < 2:
            continue
        levels = np.array([10 * np.log10(np.quantile(each, [0.1, 0.5, 0.9])) for each in samples.values()])
        offsets = levels - levels[np.argsort(levels[:, 1])[len(levels) // 2]]
        jumps = [
            f"{name} ({offset[1]:+.0f} dB)"
            for name, offset in zip(samples, offsets, strict=True)
            if offset.min() > _JUMP or offset.max() < -_JUMP
        ]
        if jumps:
            yield (
                f"The whole level of {', '.join(jumps[:4])} is unlike that of the other dates. Unless wind or snow "
                "explains it, they are not calibrated alike, and all will seem to have changed."
            )


def _sample(plane: Scene) -> Array:
    (window,) = windows_at(plane.shape, _SAMPLE, [(1,), (1,)], 2)
    return measured(plane)[window]
