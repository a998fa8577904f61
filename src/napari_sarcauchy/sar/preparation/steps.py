"""The steps before despeckling, for one band, and the one after geocoding."""

import math
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.tiling import Window
from ..geocoding import Terrain, require_geometry, window_of_box, window_on_dem
from ..image.radiometry import PLAIN, to_intensity
from ..image.scene import Scene
from .bursts import has_bursts, joined
from .multilook import multilooked, square_looks
from .noise import denoised
from .settings import PrepareSettings

FLOOR = -50.0
"""dB, for intensity that noise removal has left at or below zero."""

_DB_PER_NEPER = 10 / math.log(10)  # NumPy vectorises its natural logarithm on more processors than its decimal one
_CONTEXT = 32  # pixels around a box that is to be geocoded, so that despeckling sees past its edge


def prepared_band(
    scene: Scene, settings: PrepareSettings, region: Window | None, terrain: Terrain | None
) -> Scene | None:
    """Return a band, still lazy, or None if it misses the box or the DEM. ``region`` is in the band's own pixels.

    It is cut last, so that its speckle is measured on the whole band.
    """
    if settings.geocode:
        require_geometry(scene, terrain is not None)
    if settings.domain and scene.domain != PLAIN:
        if (settings.domain == "complex") != (scene.domain == "complex"):
            raise ValueError(f"{scene.name} is {scene.domain}, and cannot be {settings.domain}. Leave the domain out.")
        scene = replace(scene, domain=settings.domain, domain_guessed=False)
    band = scene
    has_noise = scene._product is not None and not scene._product.is_removed
    removes_noise = has_noise if settings.remove_noise is None else settings.remove_noise
    if removes_noise and scene.domain != PLAIN:
        band = denoised(band)
    if has_bursts(band) and (settings.join_bursts or settings.geocode):
        band = joined(band)
    looks = settings.multilook or (square_looks(scene) if scene.domain == "complex" else (1, 1))
    if looks != (1, 1):
        band = multilooked(band, looks)
    if region is not None:
        band = band.crop(*_carried(scene, region, band, looks), lazy=True)
    margin = _CONTEXT if settings.geocode else 0
    cut = _cut(band, window_of_box(band, settings.box, terrain), margin) if settings.box else band
    return _cut(cut, window_on_dem(cut, terrain), margin) if cut and terrain else cut


def _cut(band: Scene, window: Window | None, margin: int) -> Scene | None:
    if window is None:
        return None
    return band.crop(*(slice(max(axis.start - margin, 0), axis.stop + margin) for axis in window), lazy=True)


def in_decibels(values: Array, domain: str) -> Array:
    if domain in ("db", PLAIN):
        return values
    intensity = to_intensity(values, domain)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(intensity <= 0, np.float32(FLOOR), _DB_PER_NEPER * np.log(intensity))


def _carried(scene: Scene, region: Window, band: Scene, looks: tuple[int, int]) -> list[slice]:
    """Return the part of the band that shows a region of the scene that it was made from."""
    rows, columns = (np.arange(side)[span] for side, span in zip(scene.shape, region, strict=True))
    if not (len(rows) and len(columns)):
        raise ValueError(f"The region holds no pixel of {scene.name}, which has {scene.shape} rows and columns.")
    spans = [rows // looks[0], columns // looks[1]]
    before, after = (each.georeference and each.georeference.sensor for each in (scene, band))
    if before and after and before.bursts and not after.bursts:
        spans[0] = np.rint((before.in_model(rows, rows)[0] - after.origin[0]) / after.steps[0])
    spans = [span.clip(0, side - 1) for span, side in zip(spans, band.shape, strict=True)]
    return [slice(int(span.min()), int(span.max()) + 1) for span in spans]
