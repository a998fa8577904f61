"""Speckle multiplies the thermal noise as well as the signal. So noise that was removed is put back to despeckle."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, Pixels
from .patches import survey
from .radiometry import to_intensity
from .scene import Scene, part_of, whole_of

_FAINTEST = 0.01  # of the noise: what a smooth result is given where the tables claim more than all of it
_NO_POWER = 1.1e-5  # σ⁰, just above the floor of a result in dB
_MANY = 0.05  # of the pixels; with more at that floor, despeckling leaves blotches


def removed_noise(scene: Scene) -> LazyImage | None:
    """Return the power of the noise that was subtracted from a scene, if that is still known."""
    product = scene._product
    if not (product and product.is_removed and scene.domain == "intensity"):
        return None
    noise = product.noise_under(scene.shape)
    return None if isinstance(noise, str) else noise


def with_noise(scene: Scene) -> Scene:
    """Return a scene as it was before its noise was removed."""
    noise, product = removed_noise(scene), scene._product
    if noise is None or product is None:
        return scene
    noisy, (whole, corner) = replace(scene, data=_sum(scene.data, noise)), whole_of(scene)
    if isinstance(product.noise, LazyImage) and (whole.shape, corner) == (product.noise.shape, product.corner):
        return part_of(noisy, _sum(whole, product.noise), corner)
    return noisy


def without_noise(smooth: Array, noise: Array | None) -> Array:
    return smooth if noise is None else np.maximum(smooth - noise, _FAINTEST * noise)


def _sum(image: Pixels, noise: LazyImage) -> LazyImage:
    return LazyImage(noise.shape, np.float32, lambda *window: image[window] + noise[window])


def is_at_noise_floor(scene: Scene) -> bool:
    """Tell whether our removal of thermal noise has left many of a scene's pixels with no power."""
    if all(each["job"] != "remove_thermal_noise" for each in scene.provenance):
        return False
    sample = survey(scene.data)
    intensity = to_intensity(sample[np.isfinite(sample) & (sample != 0)], scene.domain)
    return bool(np.count_nonzero(intensity < _NO_POWER) > _MANY * intensity.size)
