"""Land from the world's coastline: GSHHG, by Wessel and Smith, through the package roaring-landmask."""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.interpolate import RectBivariateSpline

from ...core.arrays import Array
from ...core.tiling import Window
from ..geometry.frames import wrapped
from ..image.scene import Scene

_STEP = 4  # pixels between the places that are looked up
_LOCATED = 64  # pixels between those that are located exactly; the rest are interpolated
_lock = threading.Lock()


def coastline_in(scene: Scene) -> Callable[[Window], Array]:
    """Return what gives a window's land."""
    if not scene.located_by:
        raise ValueError(f"{scene.name} has no place on the Earth, which the coastline needs. Turn the coastline off.")
    world = _world()

    def within(window: Window) -> Array:
        knots = [np.linspace(axis.start, axis.stop, (axis.stop - axis.start) // _LOCATED + 2) for axis in window]
        longitude, latitude = scene.locate(*np.meshgrid(*knots, indexing="ij"))
        longitude = longitude[0, 0] + wrapped(longitude - longitude[0, 0])
        middles = [np.arange(axis.start, axis.stop, _STEP) + (_STEP - 1) / 2 for axis in window]
        east, north = (RectBivariateSpline(*knots, each, kx=1, ky=1)(*middles) for each in (longitude, latitude))
        with _lock:
            land = world.contains_many(wrapped(east).ravel(), north.ravel()).reshape(east.shape)
        return land.repeat(_STEP, 0).repeat(_STEP, 1)[tuple(slice(axis.stop - axis.start) for axis in window)]

    return within


@cache
def _world() -> Any:
    try:
        from roaring_landmask import RoaringLandmask
    except ImportError:
        raise ValueError('The coastline is an extra. Install it with: pip install ".[coastline]"') from None
    return RoaringLandmask.new()
