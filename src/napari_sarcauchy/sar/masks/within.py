"""An image limited to a mask."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, LazyStack, Pixels, is_costly
from ...core.tiling import Window, tiles
from ..geocoding import aligned_to
from ..image.radiometry import PLAIN, as_image, floating
from ..image.scene import ArrayOrScene, Scene

_TILE = 2048  # pixels a side


def within(image: ArrayOrScene, mask: Scene | np.ndarray) -> ArrayOrScene:
    """Limit an image to a mask, so that any job works on that area alone.

    Parameters
    ----------
    image : an array or a ``Scene``, which may be a stack or lazy.
    mask : is above 0 inside the area. It has the image's shape, or else both are georeferenced.

    Returns
    -------
    limited : the same kind of thing, with no-data outside the mask.
    """
    scene = image if isinstance(image, Scene) else Scene(as_image(image), PLAIN)
    given = mask if isinstance(mask, Scene) else Scene(as_image(mask), PLAIN, name="the mask")
    inside = aligned_to(scene, replace(given, domain=PLAIN, kind="mask")).data
    data: Pixels
    if isinstance(scene.data, LazyStack):
        data = LazyStack(list(map(partial(_limited, inside), scene.data.planes)))
    elif scene.ndim > 2 or isinstance(scene.data, np.ndarray):
        data = np.where(np.asarray(inside) > 0, floating(np.asarray(scene)), np.nan)
    else:
        data = _limited(inside, scene.data)
    return replace(scene, data=data, _part=None) if isinstance(image, Scene) else np.asarray(data)


def bounds_of(mask: Pixels) -> Window | None:
    """Return the least window that holds all that a mask marks."""
    marked = [np.zeros(side, bool) for side in mask.shape]
    for tile in tiles(mask.shape, _TILE, 0):
        inside = np.asarray(mask[tile.own]) > 0
        marked[0][tile.own[0]] |= inside.any(1)
        marked[1][tile.own[1]] |= inside.any(0)
    if not marked[0].any():
        return None
    return tuple(slice(int(each.argmax()), len(each) - int(each[::-1].argmax())) for each in marked)


def _limited(inside: Pixels, image: Pixels) -> LazyImage:
    def read(*window: slice) -> Array:
        return np.where(inside[window] > 0, floating(np.asarray(image[window])), np.nan)

    return LazyImage(
        (image.shape[0], image.shape[1]), floating(np.zeros(1, image.dtype)).dtype, read, is_costly(image, inside)
    )
