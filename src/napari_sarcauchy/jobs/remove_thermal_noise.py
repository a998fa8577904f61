"""Removing a Sentinel-1 product's thermal noise."""

from ..sar.image.scene import Scene
from ..sar.preparation import denoised
from .declaring import ImageFunction, ViewJob, function_of


class RemoveThermalNoise(ViewJob):
    """Return the intensity of a Sentinel-1 GRD or SLC band, less the noise in its product's tables.

    Its bursts may be joined or not. Dark pixels may come out negative, which keeps means right. No-data is NaN.
    """

    name = "remove_thermal_noise"

    def view(self, scene: Scene) -> Scene:
        return denoised(scene)


REMOVE_THERMAL_NOISE = RemoveThermalNoise()
remove_thermal_noise: ImageFunction = function_of(REMOVE_THERMAL_NOISE)
