"""Telling the radar in a delivery from the layers that come with it: masks, angles, heights and colour pictures."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...sar.image.patches import survey
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene
from .kinds import kind_of_values

_MOST_NAMED = 8


def with_side_layers_told(files: Sequence[Sequence[Scene]]) -> list[Scene]:
    """Take the scenes of each file. Return them all, with any that are no radar made plain.

    Alone, a colour picture may be all that there is of an image. Beside radar it is a quick look.
    """
    has_radar = any(not _is_colour(file) and any(each.domain != PLAIN for each in file) for file in files)
    polarised = {each.date for file in files for each in file if each.polarisation and each.domain != PLAIN}

    def kind_of(scene: Scene, file: Sequence[Scene]) -> str | None:
        if len(files) < 2 or scene.domain in (PLAIN, "complex") or scene.provenance or scene._product:
            return None
        if has_radar and _is_colour(file):
            return "other"
        if scene.domain_guessed and (kind := kind_of_values(survey(scene.data))):
            return kind
        return "other" if not scene.polarisation and scene.date in polarised else None

    return [
        replace(scene, domain=PLAIN, kind=kind, domain_guessed=False, notes=())
        if (kind := kind_of(scene, file))
        else scene
        for file in files
        for scene in file
    ]


def radar_among(scenes: Sequence[Scene]) -> list[Scene]:
    """Return the backscatter, with a note on the first of each polarisation of what was left out."""
    radar, left = [each for each in scenes if each.domain != PLAIN], [each for each in scenes if each.domain == PLAIN]
    if not (radar and left):
        return radar
    # A delivery has the same side layers on each date.
    counts = Counter(f"{_ending(each.name)} ({each.kind})" for each in left)
    names = [name if count == 1 else f"{count} × {name}" for name, count in counts.items()]
    note, firsts = (
        f"Left out, as they are not backscatter: {listed(names)}.",
        {each.polarisation: each for each in reversed(radar)},
    )
    return [replace(each, notes=(*each.notes, note)) if each is firsts[each.polarisation] else each for each in radar]


def _ending(name: str) -> str:
    found = re.search(r"(_[a-z]+){1,3}(?=( \d)?$)", name)
    return f"…{found[0]}" if found else name


def listed(names: Sequence[str]) -> str:
    more = f", and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _is_colour(file: Sequence[Scene]) -> bool:
    """A picture with a value for no-data has been read as floats."""
    if len(file) not in (3, 4) or any(
        each.polarisation for each in file[1:] if each.polarisation != file[0].polarisation
    ):
        return False
    if len({each.date for each in file}) > 1 or file[0].domain == "complex":
        return False
    values = np.nan_to_num(survey(file[0].data))
    return bool((values == np.rint(values)).all() and values.min() >= 0 and values.max() <= 255)
