"""The network's word on each candidate: whether it is a ship, land or sea, and the box round its ship."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...core.classifier import trained_classifier
from .patches import patches_at, turned

WEIGHTS = Path(__file__).with_name("judge.npz")
SHIP, LAND, SEA = range(3)
OFFSET_UNIT = 8.0  # pixels
_HOPELESS = 0.01  # the chance of a ship at first sight, below which a candidate is not looked at in all eight ways
_AT_ONCE = 256  # candidates


class Verdicts(NamedTuple):
    """Each has a row for each candidate."""

    places: Array
    chances: Array
    """Of a ship, of land and of sea."""
    middles: Array
    sizes: Array
    """Those of the box, as rows and columns."""
    doubts: Array
    """The expected error of the middle, as a share of the size."""


def judged(amplitude: Array, places: Array) -> Verdicts:
    """The outputs are averaged over every flip of a patch, so that a flipped image gives the same ships."""
    outputs = np.zeros((len(places), 8), np.float32)
    for first in range(0, len(places), _AT_ONCE):
        patches = patches_at(amplitude, places[first : first + _AT_ONCE])
        own = _outputs(patches, 0)
        hopeful = special.softmax(own[:, :3], 1)[:, SHIP] > _HOPELESS
        patches = patches[hopeful]
        own[hopeful] = (own[hopeful] + sum(_outputs(patches, way) for way in range(1, 8))) / 8
        outputs[first : first + _AT_ONCE] = own
    middles, sizes = places + OFFSET_UNIT * np.sinh(outputs[:, 3:5]), OFFSET_UNIT * np.exp(outputs[:, 5:7])
    chances = special.softmax(outputs[:, :3], 1) if len(places) else outputs[:, :3]
    return Verdicts(places, chances, middles, sizes, np.exp(outputs[:, 7]))


def _outputs(patches: Array, way: int) -> Array:
    """Return them for the image as it lies."""
    outputs = trained_classifier(WEIGHTS)(turned(patches, way))
    outputs = outputs[:, [0, 1, 2, 4, 3, 6, 5, 7]] if way & 4 else outputs
    outputs[:, 3:5] *= -1 if way & 1 else 1, -1 if way & 2 else 1
    return outputs
