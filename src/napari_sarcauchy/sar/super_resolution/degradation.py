"""Measuring what has spoilt a detected image: speckle or noise, clipping, and blur."""

from dataclasses import dataclass

import numpy as np

from ...core.progress import Progress, Work
from ..despeckling import Grain, grain_of
from ..image.provenance import is_despeckled
from ..image.speckle import Speckle
from ..image.speckle_estimation import doubt_note, evenness, with_looks
from ..restoration import Sample, Tuning
from . import variational
from .clipping import ceiling_of
from .point_spread import Blur, found_in
from .settings import SuperResolveSettings

_CLEAN_LOOKS = 100.0  # given this many or more, an image counts as free of speckle
_WIDE_RANGE = 100.0  # brightest over typical intensity; past it, linear interpolation rings down to black
_LEFT_BY_DESPECKLING = 0.1  # the noise assumed in a despeckled image, as a share of its typical intensity
_SPECKLED_LOOKS = 28  # looks × √grain; weaker or coarser variation is more often texture
_PRODUCT_GRAIN = 6  # pixels; a wider grain comes from resampling, which tells nothing more
_BLURRED_GRAIN = 24  # pixels; a wider grain, with more looks than the next, is more often a blurred town
_BLURRED_LOOKS = 5.5
_FINE_EVENNESS = 0.25  # that speckle of a product's grain exceeds. It gives about a half, and texture less.
_WIDE_EVENNESS = 0.32  # likewise, for a wider grain


@dataclass(frozen=True, eq=False)
class Degradation:
    grain: Grain | None
    """Of the speckle that is removed first, if there is any."""
    ceiling: float | None
    """The value at which the image is clipped, if it is."""
    clipped_share: float
    blur: Blur
    noise: float
    top: float
    """The highest value."""
    is_wide: bool
    """Whether the range of the values is, so that they are interpolated in their logarithm."""
    is_filtered: bool
    """Whether it is despeckled, here or before, so that its errors grow with its level."""
    tuning: Tuning

    @property
    def chosen(self) -> dict[str, object]:
        chosen = {**self.blur.chosen, "noise": self.noise, **self.tuning._asdict()}
        if self.grain:
            chosen["looks"] = self.grain.speckle.looks
        if self.ceiling:
            chosen["clipped"] = self.clipped_share
        return chosen


def measuring_degradation(sample: Sample, settings: SuperResolveSettings) -> Work[Degradation]:
    values = sample.spread
    speckle = None if settings.noise and not settings.looks else _speckle_in(sample, settings.looks)
    if speckle:
        yield Progress("Measuring speckle", 0, note=doubt_note(speckle))
    ceiling = ceiling_of(values)
    clipped_share = float(np.mean(values >= ceiling)) if ceiling else 0.0
    if ceiling:
        note = f"The image is clipped: {clipped_share:.1%} of its pixels are at its ceiling."
        yield Progress("Measuring", 0, note=f"{note} They are taken as lower bounds.")
    top = ceiling or float(np.nanmax(values))
    is_wide = bool(np.nanmin(values) > 0 and top > _WIDE_RANGE)
    # Only a filter leaves a radar's range with no speckle, unless the user knows how the image was degraded.
    is_modelled = settings.noise or settings.given_blur
    is_filtered = bool(speckle or is_despeckled(sample.scene) or (is_wide and not is_modelled))
    noise = settings.noise or (_LEFT_BY_DESPECKLING if is_filtered else variational.estimate_noise(values))
    return Degradation(
        grain=grain_of(sample, speckle) if speckle else None,
        ceiling=ceiling,
        clipped_share=clipped_share,
        blur=settings.given_blur or found_in(sample, settings.factor, speckle),
        noise=noise,
        top=top,
        is_wide=is_wide or is_filtered,
        is_filtered=is_filtered,
        tuning=Tuning(
            settings.gamma or variational.GAMMA,
            settings.weight or variational.WEIGHT,
            settings.iterations or variational.ITERATIONS,
        ),
    )


def _speckle_in(sample: Sample, looks: float | None) -> Speckle | None:
    if looks:
        return with_looks(sample.found, looks) if looks < _CLEAN_LOOKS else None
    # Texture can pass for weak, coarse speckle, but it leaves calm spots where speckle leaves none.
    speckle = sample.found
    is_strong = speckle.looks * min(speckle.grain, _PRODUCT_GRAIN) ** 0.5 < _SPECKLED_LOOKS
    is_blurred_town = speckle.grain >= _BLURRED_GRAIN and speckle.looks >= _BLURRED_LOOKS
    if not is_strong or is_blurred_town:
        return None
    needed = _WIDE_EVENNESS if speckle.grain > _PRODUCT_GRAIN else _FINE_EVENNESS
    return speckle if evenness(sample.spread, speckle) > needed else None
