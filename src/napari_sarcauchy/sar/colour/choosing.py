"""Choosing the scheme that suits some bands, and those of them that it shows."""

from collections.abc import Sequence
from typing import NamedTuple

from ..image.calibration import CROSS
from ..image.elements import band_name
from ..image.radiometry import PLAIN
from ..image.scene import Scene
from ..polarimetry import is_fully_polarimetric, matrices_of

OF_MATRICES = {"pauli": "A Pauli picture", "freeman-durden": "Freeman and Durden's picture"}
_TWINS = {
    "VV": "VH",
    "HH": "HV",
    "RH": "RV",
    "C11": "C22",
    "VVVV": "VHVH",
    "HHHH": "HVHV",
}  # each with what the same transmission also gives


class Chosen(NamedTuple):
    scheme: str
    planes: list[Scene]


def chosen_for(planes: Sequence[Scene], scheme: str | None) -> Chosen:
    radar = [each for each in planes if each.domain != PLAIN]
    dates = {each.date.date() for each in radar if each.date}
    scheme = scheme or _suited(planes, radar, len(dates))
    if scheme in OF_MATRICES:
        return Chosen(scheme, matrices_of(radar, OF_MATRICES[scheme], 3).planes)
    if scheme == "dual":
        return Chosen(scheme, _like_and_cross(radar, len(dates)))
    if scheme == "dates":
        return Chosen(scheme, _three_dates(radar))
    if len(planes) != 3:
        raise ValueError(f"Red, green and blue need three images, and these are {len(planes)}.")
    return Chosen(scheme, list(planes))


def _suited(planes: Sequence[Scene], radar: Sequence[Scene], dates: int) -> str:
    names = set(map(band_name, radar))
    if dates > 1 or (len(radar) > 3 and len(names) == 1 and not is_fully_polarimetric(radar)):
        return "dates"
    if is_fully_polarimetric(radar):
        return "pauli"
    has_pair = any({like, cross} <= names for like, cross in _TWINS.items())
    is_pair_and_side_layer = has_pair and len(radar) == 2
    return "layers" if len(planes) == 3 and not is_pair_and_side_layer and "C12" not in names else "dual"


def _like_and_cross(radar: Sequence[Scene], dates: int) -> list[Scene]:
    """Two bands with no polarisation are taken as the like one and then the cross one."""
    named = {band_name(each): each for each in radar}
    if dates > 1:
        raise ValueError("A picture of two polarisations is of one date. Choose that date, or the scheme dates.")
    for like, cross in (*_TWINS.items(), ("VV", "HV"), ("HH", "VH")):
        if like in named and cross in named:
            return [named[like], named[cross]]
    if len(radar) == 2 and not any(each.polarisation for each in radar):
        return list(radar)
    held = ", ".join(each.polarisation or each.name for each in radar) or "no backscatter"
    raise ValueError(f"This picture needs a like and a cross polarisation, such as VV and VH, and it has {held}.")


def _three_dates(radar: Sequence[Scene]) -> list[Scene]:
    """Return the first, the middle and the last of one polarisation. With two, the later is green and blue."""
    like = min(radar, key=lambda each: each.polarisation in CROSS, default=None)
    own = [each for each in radar if like and each.polarisation == like.polarisation]
    if len(own) < 2:
        raise ValueError("A picture of dates needs two or more of one polarisation.")
    if all(each.date for each in own):
        own.sort(key=lambda each: each.date or 0)
    return [own[0], own[len(own) // 2], own[-1]]
