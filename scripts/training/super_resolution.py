"""Fit the refinement of super-resolution: ``python -m scripts.training.super_resolution MINUTES``."""

import sys
from collections import deque
from functools import partial
from itertools import islice

import numpy as np
import torch
from scipy import ndimage

from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.core.operators import BlurDecimate
from napari_sarcauchy.core.penalties import PENALTIES
from napari_sarcauchy.sar.image.degradation import degrade, gaussian_psf
from napari_sarcauchy.sar.super_resolution import refinement, variational
from napari_sarcauchy.sar.super_resolution.interpolation import cubic

from .fitting import Example, UNet, fit
from .scenes import SIZE, Random, as_displayed, library, log_uniform, pick, with_texture


def example(scenes: Array, random: Random) -> Example:
    clean = _fine_scene(pick(scenes, random), random)
    factor = int(random.choice([2, 2, 2, 3, 4]))
    psf = _psf(factor, random)
    coarse = degrade(clean, factor, psf=psf, bsnr=random.uniform(18, 45), seed=random.integers(2**32))
    blur, noise = BlurDecimate(clean.shape, psf, factor), variational.estimate_noise(coarse)
    weight, name = variational.WEIGHT * noise**2, "cauchy"
    if random.random() < 0.2:
        weight, name = weight * log_uniform(random, 0.4, 3), random.choice(list(PENALTIES))
    penalty, start = PENALTIES[name].like_cauchy(weight, variational.GAMMA * noise), cubic(coarse, factor)
    pilot = deque(islice(variational.solve(coarse, blur, penalty, start), variational.ITERATIONS), 1)[0].estimate
    stage = refinement.Refinement(coarse, blur, noise, start, pilot, float(coarse.max()))
    features, contrast = stage.features((slice(0, SIZE), slice(0, SIZE)))
    return np.dstack([features, contrast, clean - pilot]).astype(np.float32), stage.conditions


def loss(outputs: torch.Tensor, images: torch.Tensor, _: torch.Tensor) -> torch.Tensor:
    """The logarithm of each patch's squared error, against the first stage's: plain, and for the contrast."""
    contrast, wanted, weight = images.unbind(1)
    errors = torch.stack([outputs[:, 0] * contrast - wanted, wanted])
    after, before = ((weight * torch.stack([error, error / contrast]).square()).sum((2, 3)) for error in errors)
    plain, relative = (after / before + 0.1).log().mean(1)
    return plain + 0.3 * relative


def _fine_scene(clean: Array, random: Random) -> Array:
    if random.random() < 0.4:  # the finer detail of a scene seen from further off
        clean = np.pad(clean, (0, SIZE), "symmetric").reshape(SIZE, 2, SIZE, 2).mean((1, 3))
    if random.random() < 0.75:
        clean = with_texture(clean, random)
    if random.random() < 0.7:
        clean = as_displayed(clean, random)
        if random.random() < 0.5:
            clean = np.minimum(with_texture(clean, random), max(clean.max(), 2 * clean.mean()))
    else:
        clean = np.minimum(clean ** random.uniform(0.3, 1), log_uniform(random, 20, 300))
    return (clean / np.median(clean)).astype(np.float32)


def _psf(factor: int, random: Random) -> Array:
    kind = random.random()
    if kind < 0.4:
        return gaussian_psf(factor * random.uniform(0.3, 0.9))
    if kind < 0.8:  # cut short, as far as a box
        return gaussian_psf(factor * log_uniform(random, 0.45, 2), 2 * random.integers(factor // 2, factor + 2) + 1)
    spot = np.zeros((6 * factor + 1,) * 2)
    for place in random.normal(3 * factor, random.uniform(0, 0.5) * factor, (random.integers(1, 5), 2)):
        spot[tuple(np.clip(np.rint(place), 0, 6 * factor).astype(int))] += random.uniform(0.3, 1)
    spot = ndimage.gaussian_filter(spot, factor * random.uniform(0.15, 0.8, 2), mode="constant")
    return spot / spot.sum()


if __name__ == "__main__":
    torch.manual_seed(0)
    fit(UNet(8, 1, 4), partial(example, library()), loss, float(sys.argv[1]), refinement.WEIGHTS)
