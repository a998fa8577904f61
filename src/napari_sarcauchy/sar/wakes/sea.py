"""Making an image fit to search: the sea's own level and spread, the land, and the ships."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ...core.kernels.smoothing import box, gaussian, widened
from ..geometry.bearings import Point, as_point, bearing_of, turn
from ..ships import BLOCK, LONGEST, block_quantiles, per_pixel

_SHIP = 2.0  # times the sea's amplitude, past which a pixel may be a ship's. Anything dimmer may be a wake.
_MASKED = 2.6  # likewise, past which it is left out of the search
_GLARING = 8.0  # likewise, past which it has a halo
_LARGEST_SHIP = 6000  # pixels, with its sidelobes
_SIGMAS = 6.0  # by which a target also stands above the sea's spread, after smoothing
_SMOOTH = 0.025  # of the sea's amplitude: the step between neighbours below which an image was filtered
_GRAIN = 0.2  # likewise, the noise that such an image is given back
_LONGEST_GAP = 7  # pixels between two parts of one ship
_HALO = 25  # pixels across a glaring target's halo
_HALO_SIGMAS = 2.5  # spreads above the sea, by which that shows
_MASK_WIDTH = 5  # pixels to which each masked one is widened, for its blurred edge
_HULL = 0.3, 0.6  # of a target's peak: sidelobes are below the first, and above the second all count alike
_OUTLINE = 0.25  # of its peak
_SLENDER = 2.0  # length over width, below which the axis is mostly chance
_SURF = 17  # pixels to which each one of known land is widened, for its bright rim
_CALMEST = 0.25  # of the blocks: the least rough are taken to be sea
_LAND_LEVEL = 1.4  # times the calm sea's level; wind raises this alone
_LAND_ROUGHNESS = 1.8  # times its roughness; ships raise this alone, and land both
_SURELY_LAND = 3  # times the median level
_LAND_SPAN = 5  # blocks a side, which is more than a ship covers
_LAND_SHARE = 0.6  # of them, that must look like land


class SeenHull(NamedTuple):
    middle: Point
    axis: float
    slenderness: float
    """Its length over its width, as it is imaged."""
    length: float
    """Pixels."""

    @property
    def tells_course(self) -> bool:
        return self.slenderness > _SLENDER

    def off_axis(self, bearings: Any) -> Any:
        return np.abs(turn(2 * self.axis, 2 * bearings)) / 2


@dataclass(frozen=True, eq=False)
class Sea:
    amplitude: Array
    relative: Array
    """Amplitude over the local level of the sea, which is 1 wherever the image is not usable."""
    usable: Array
    """False for no-data, land and bright targets."""
    targets: Array
    """Labels of the bright targets, by a constant false alarm rate test."""
    brightness: Array
    """``relative``, smoothed, with the targets still in it."""

    @classmethod
    def of(cls, intensity: Array, known_land: Array | None = None) -> Self:
        """``intensity`` has NaN for no-data."""
        valid = np.isfinite(intensity)
        if known_land is not None and not (surf := widened(known_land, _SURF)).all():
            valid &= ~surf
        if not valid.any():
            ones = np.ones(valid.shape, np.float32)
            return cls(ones, ones, valid, np.zeros(valid.shape, np.int32), ones)
        amplitude = np.sqrt(
            np.maximum(intensity, 0)
            / (np.median(lit[:: max(len(lit) // 20_000, 1)]) if len(lit := intensity[intensity > 0]) else 1)
        )
        amplitude = np.where(valid, amplitude, 0).astype(np.float32)
        share = gaussian(valid, 1, 2)
        smooth = np.where(valid, gaussian(amplitude, 1, 2) / np.maximum(share, 1e-3), np.nan)

        low, level, high = block_quantiles(smooth, [0.16, 0.5, 0.84])
        level = np.maximum(level, 1e-6)
        land = _land(level, (high - low) / level)
        water = ~land & np.isfinite(level)
        level, spread = (_spread_out(blocks, water, amplitude.shape) for blocks in (level, (high - low) / (2 * level)))
        valid &= ~per_pixel(land, amplitude.shape)
        brightness = np.where(valid, smooth / level, 1)
        # The test is on the logarithm, whose tail is close to normal for speckle and waves alike.
        bright = brightness > np.maximum(np.exp(_SIGMAS * np.log1p(spread)), _SHIP)
        targets = ndimage.label(widened(bright, _LONGEST_GAP))[0] * bright
        ashore = np.bincount(targets[bright], minlength=1) > _LARGEST_SHIP
        ashore[targets[bright & per_pixel(ndimage.maximum_filter(land, 3), targets.shape)]] = True
        ashore[0] = False
        is_ashore = ashore[targets] if ashore.any() else np.zeros_like(bright)
        halo = widened(brightness > _GLARING, _HALO) & (brightness > 1 + _HALO_SIGMAS * spread)
        masked = bright & (brightness > _MASKED)
        masked |= (brightness > _MASKED) & widened(masked, _HALO)  # on a rough sea, parts of a hull are not significant
        usable = valid & ~widened(masked | is_ashore | halo, _MASK_WIDTH)
        targets[is_ashore] = 0
        return cls(amplitude, _grained(np.where(usable, amplitude / level, 1), usable), usable, targets, brightness)

    def hull_near(self, place: Point, within: float = 10) -> SeenHull | None:
        """Return the target nearest to a place, if one is that close."""
        first = np.maximum(np.rint(place).astype(int) - LONGEST // 2, 0)
        window = tuple(slice(start, round(at) + LONGEST // 2) for start, at in zip(first, place, strict=True))
        pixels = np.argwhere(self.targets[window]) + first
        if not len(pixels) or (distances := np.hypot(*(pixels - place).T)).min() > within:
            return None
        labels = self.targets[*pixels.T]
        pixels = pixels[labels == labels[distances.argmin()]]
        excess = self.brightness[*pixels.T] - 1
        low, high = (share * excess.max() for share in _HULL)
        weights = np.clip(excess, low, high) - low
        middle = weights @ pixels / weights.sum()
        # One scatterer may outshine the rest of a hull, whose outline shows at a lower level.
        offsets = (body := pixels[excess >= _OUTLINE * excess.max()]) - body.mean(0)
        variances, axes = np.linalg.eigh(offsets.T @ offsets / len(body) + np.eye(2) / 12)
        slenderness, length = math.sqrt(variances[1] / variances[0]), math.sqrt(12 * variances[1])
        return SeenHull(as_point(middle), bearing_of(axes[:, 1]) % 180, slenderness, length)


def _land(level: Array, roughness: Array) -> Array:
    """Mark large areas that are both brighter and rougher than the calmest part of the image, or far brighter."""
    calm = roughness <= np.nanquantile(roughness, _CALMEST)
    calm &= roughness > 0 if (calm & (roughness > 0)).any() else True
    unlike = (level > _LAND_LEVEL * np.median(level[calm])) & (roughness > _LAND_ROUGHNESS * np.median(roughness[calm]))
    unlike |= level > _SURELY_LAND * np.nanmedian(level)
    mostly = ndimage.uniform_filter(unlike * 1.0, _LAND_SPAN, mode="nearest") > _LAND_SHARE
    return ndimage.binary_dilation(mostly, np.ones((3, 3)), 2) & ndimage.binary_dilation(unlike, np.ones((3, 3)))


def _spread_out(blocks: Array, known: Array, shape: tuple[int, ...]) -> Array:
    """Interpolate block values to pixels, through a median that a ship or a wake does not move."""
    if known.any():
        blocks = blocks[tuple(ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True))]
    blocks = ndimage.median_filter(np.nan_to_num(blocks, nan=1), 5, mode="nearest")
    return box(per_pixel(blocks.astype(np.float32), shape), 2 * BLOCK + 1)


def _grained(relative: Array, usable: Array) -> Array:
    """Give a despeckled image some noise back. Against a sea with no spread, any trace would be significant."""
    steps = np.abs(np.diff(relative[::7]))[usable[::7, 1:] & usable[::7, :-1]]
    if not len(steps) or not 0 < np.median(steps) <= _SMOOTH:
        return relative
    return relative + _GRAIN * usable * np.random.default_rng(0).standard_normal(relative.shape, np.float32)
