"""Speckle multiplies the thermal noise as well as the signal. So noise that was removed is put back to despeckle."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from .patches import survey
from .radiometry import to_intensity
from .scene import Scene, part_of, whole_of

_FAINTEST = 0.01  # of the noise: what a smooth result is given where the tables claim more than all of it
_NO_POWER, _MANY = 1.1e-5, 0.05  # σ⁰ just above the floor of a result in dB, and a share of the pixels


def with_noise(scene: Any) -> tuple[Any, LazyImage | None]:
    """Return a scene as it was before its noise was removed, and that noise; or the scene itself, and None."""
    product = scene._product if isinstance(scene, Scene) and scene.domain == "intensity" else None
    if not (product and product.is_removed) or isinstance(noise := product.noise_under(scene.shape), str):
        return scene, None
    noisy, (whole, corner) = replace(scene, data=_sum(scene.data, noise)), whole_of(scene)
    is_alike = isinstance(product.noise, LazyImage) and (whole.shape, corner) == (product.noise.shape, product.corner)
    return part_of(noisy, _sum(whole, product.noise), corner) if is_alike else noisy, noise


def without_noise(smooth: Array, noise: Any) -> Array:
    return smooth if noise is None else np.maximum(smooth - (power := np.asarray(noise)), _FAINTEST * power)


def _sum(image: Any, noise: Any) -> LazyImage:
    return LazyImage(noise.shape, np.float32, lambda *window: image[window] + noise[window])


def is_at_noise_floor(scene: Any) -> bool:
    """Tell whether our removal of thermal noise has left many of a scene's pixels with no power."""
    if not isinstance(scene, Scene) or all(each["job"] != "remove_thermal_noise" for each in scene.provenance):
        return False
    sample = np.asarray(scene.data) if scene.ndim > 2 else survey(scene.data)
    intensity = to_intensity(sample[np.isfinite(sample) & (sample != 0)], scene.domain)
    return bool(np.count_nonzero(intensity < _NO_POWER) > _MANY * intensity.size)
