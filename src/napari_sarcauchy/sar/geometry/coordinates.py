"""Reading a place as people type it."""

import re

_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_ANGLE = rf"([-+]?)({_NUMBER})(?:\s*°(?:\s*({_NUMBER})\s*['′](?:\s*({_NUMBER})\s*(?:\"|″|''))?)?)?"
_FORMS = (
    re.compile(rf"{_ANGLE}\s*([NSEW]?)[\s,;/]*(?<![\d.]){_ANGLE}\s*([NSEW]?)"),
    re.compile(rf"(?=([NSEW])).\s*{_ANGLE}[\s,;/]*([NSEW])\s*{_ANGLE}"),
)


def place_in(text: str) -> tuple[float, float]:
    """Return the longitude and the latitude. The longitude comes first, unless N, S, E or W say otherwise."""
    plain = text.strip().strip("()[]").upper().replace("−", "-")
    if found := _FORMS[0].fullmatch(plain):
        parts = found.groups()[:5], found.groups()[5:]
    elif found := _FORMS[1].fullmatch(plain):
        parts = (*found.groups()[1:5], found[1]), (*found.groups()[6:], found[6])
    else:
        raise ValueError(
            f"{text[:60]!r} is not a place. Type it as 12.49, 41.89 with the longitude first, or as 41°53′N 12°29′E."
        )
    angles = []
    for sign, degrees, minutes, seconds, side in parts:
        size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
        angles.append(-size if sign == "-" or side in ("S", "W") else size)
    is_north = [side in ("N", "S") for *_, side in parts]
    longitude, latitude = angles[:: -1 if is_north[0] or parts[1][-1] in ("E", "W") else 1]
    if all(is_north) or abs(latitude) > 90 or abs(longitude) > 360:
        raise ValueError(f"{text[:60]!r} has no latitude from −90 to 90, or no longitude. Give the longitude first.")
    return longitude, latitude
