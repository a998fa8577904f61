"""Placing a scene's pixels at the level of its sea."""

from dataclasses import replace

import numpy as np

from ..geometry.sensors import RangeDoppler
from ..image.scene import Scene

_LEVEL = 10  # metres, within which heights are those of one body of water; the geoid varies so much in a scene
_FEWEST = 3  # of the grid's points that lie on it. A lone low one may be a pit or a depression.


def at_sea_level(scene: Scene) -> Scene:
    """A product's grid of heights is so coarse that it carries a coast's hills far out to sea, and a ship with them.

    The grid's lowest level stands for the sea, since it has the geoid's height in it.
    """
    place = scene.georeference
    if not (place and place.sensor and isinstance(model := place.sensor.model, RangeDoppler) and model.heights):
        return scene
    heights = np.sort(model.heights, None)
    is_shared = np.searchsorted(heights, heights + _LEVEL) - np.arange(len(heights)) >= _FEWEST
    lowest = heights[is_shared.argmax()]
    level = np.median(heights[(heights >= lowest) & (heights < lowest + _LEVEL)])
    # A point that is on the water already keeps its own height.
    flat = np.where(np.abs(np.subtract(model.heights, level)) < _LEVEL, model.heights, level)
    sensor = replace(place.sensor, model=replace(model, heights=tuple(map(tuple, flat.tolist()))))
    return replace(scene, georeference=replace(place, sensor=sensor))
