"""Removing a Sentinel-1 product's thermal noise."""

from dataclasses import replace

import numpy as np

from ...core.lazy import LazyImage
from ..image.measured import lazy_as, measured
from ..image.product import Product
from ..image.scene import Scene
from ..jobs.inputs import require_scene
from ..jobs.provenance import recorded


def remove_thermal_noise(scene: Scene) -> Scene:
    """Return the intensity of a Sentinel-1 GRD or SLC band, less the noise in its product's tables.

    The scene is as ``read`` gives it, or a crop of that, with or without its bursts joined. Dark pixels may come out
    negative, which keeps means right. No-data is NaN. The result is lazy if the scene is.
    """
    return lazy_as(scene, denoised(require_scene(scene, "remove_thermal_noise")))


def denoised(scene: Scene) -> Scene:
    product = scene._product or Product("only a band of a Sentinel-1 product has noise tables")
    is_done = any(record["job"] == "remove_thermal_noise" for record in scene.provenance)
    noise = "that has been done already" if is_done else product.noise_under(scene.shape)
    if isinstance(noise, str):
        raise ValueError(f"The thermal noise of {scene.name} cannot be removed: {noise}. Leave that step out.")
    noise[0, 0]  # damaged tables fail now
    intensity, power = measured(scene), noise
    data = LazyImage(power.shape, np.float32, lambda *window: intensity[window] - power[window])
    result = replace(scene, data=data, domain="intensity", nodata=None, _product=product._replace(is_removed=True))
    return recorded(result, "remove_thermal_noise")
