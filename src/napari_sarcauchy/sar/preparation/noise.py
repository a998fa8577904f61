"""Removing a Sentinel-1 product's thermal noise."""

import warnings
from dataclasses import replace

import numpy as np

from ...core.lazy import LazyImage
from ...core.progress import SarWarning
from ..image.measured import measured
from ..image.product import Product
from ..image.provenance import recorded
from ..image.scene import Scene


def denoised(scene: Scene) -> Scene:
    """Return the intensity, still lazy, less the noise in the product's tables."""
    product = scene._product or Product("only a band of a Sentinel-1 product has noise tables")
    is_done = any(record["job"] == "remove_thermal_noise" for record in scene.provenance)
    noise = "that has been done already" if is_done else product.noise_under(scene.shape)
    if isinstance(noise, str):
        raise ValueError(f"The thermal noise of {scene.name} cannot be removed: {noise}. Leave that step out.")
    if not noise[:: max(noise.shape[0] // 16, 1), :].any():  # damaged tables fail now, too
        note = "Its noise tables hold only zeros, so no thermal noise was removed."
        warnings.warn(f"{scene.name}: {note}", SarWarning, stacklevel=2)
        return replace(scene, data=measured(scene), domain="intensity", nodata=None, notes=(*scene.notes, note))
    intensity, power = measured(scene), noise
    data = LazyImage(power.shape, np.float32, lambda *window: intensity[window] - power[window])
    result = replace(scene, data=data, domain="intensity", nodata=None, _product=product._replace(is_removed=True))
    return recorded(result, "remove_thermal_noise")
