"""Fit the despeckler's refinement: ``python -m scripts.training.despeckling MINUTES``."""

import sys
from collections import deque
from functools import partial
from itertools import islice

import numpy as np
import torch
from scipy import fft, ndimage

from napari_sarcauchy.core.arrays import Array, energy
from napari_sarcauchy.core.penalties import PENALTIES
from napari_sarcauchy.sar.despeckling import refinement, variational
from napari_sarcauchy.sar.image.speckle import Speckle

from .fitting import Example, UNet, fit
from .scenes import SIZE, Random, as_displayed, library, log_uniform, pick, with_texture


def example(scenes: Array, random: Random) -> Example:
    clean, noisy, speckle, displayed = _observed(pick(scenes, random), random)
    # In use the speckle is an estimate, and the first stage has whatever settings the user gave it.
    correlation = np.clip(speckle.correlation + random.normal(0, 0.02, 2), 0, 0.9) * any(speckle.correlation)
    speckle = Speckle(speckle.looks * log_uniform(random, 0.95, 1.05), tuple(correlation))
    weight, name = variational.default_weight(speckle), "cauchy"
    if random.random() < 0.25:
        weight, name = weight * log_uniform(random, 0.5, 3), random.choice(list(PENALTIES))
    penalty = PENALTIES[name].like_cauchy(weight, variational.default_gamma(speckle))
    noisy = np.maximum(noisy, 1e-6).astype(np.float32)
    log_pilot = deque(islice(variational.solve(noisy, speckle, penalty), variational.ITERATIONS), 1)[0].estimate
    features = refinement.features(noisy, log_pilot, speckle.looks)
    image = np.dstack([features, noisy, np.exp(log_pilot), clean]).astype(np.float32)
    return image, np.array([*refinement.conditions(speckle), speckle.looks, displayed], np.float32)


def loss(outputs: torch.Tensor, images: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    """Both errors are least at the posterior mean. Their logarithm makes each patch count alike."""
    (gain, trust), (noisy, pilot, clean, weight), (looks, displayed) = outputs.unbind(1), images.unbind(1), labels.T
    gain = (gain * looks[:, None, None] ** -0.5).clamp(-8, 8)
    estimate = (pilot + torch.sigmoid(trust - 2) * (noisy - pilot)) * gain.exp()
    ratio = clean / estimate.clamp(min=1e-8)
    relative = 2 * (weight * (ratio - ratio.log() - 1)).sum((1, 2))
    absolute = (weight * (estimate - clean).square()).sum((1, 2)) / (weight * clean.square()).sum((1, 2))
    error = relative + 0.7 * displayed * (absolute - relative)
    return (error * looks + 0.03).log().mean()


def _observed(clean: Array, random: Random) -> tuple[Array, Array, Speckle, bool]:
    looks = 1.0 if random.random() < 0.3 else log_uniform(random, *random.choice([(2, 20), refinement.LOOKS]))
    if random.random() < 0.06:
        clean = clean**0.1  # calm water, where any blotch shows
    elif random.random() < 0.85:
        clean = with_texture(clean, random)
    if random.random() < 0.25:
        clean = clean.copy()
        clean[tuple(random.integers(SIZE, size=(2, 60)))] *= np.exp(2.5 + random.exponential(2, 60).clip(0, 11))
    if random.random() < 0.2 and looks < 6:
        return *_coherent(clean, max(round(looks), 1), random), False
    displayed, speckle = random.random() < 0.6, Speckle(looks)
    if random.random() < 0.4:
        displayed = random.random() < 0.15
        correlation = np.clip(random.uniform(0.05, 0.75) + random.normal(0, 0.12, 2), 0, 0.85)
        speckle = Speckle(looks, tuple(correlation))
        # Whatever correlates the speckle has blurred the scene as well.
        clean = ndimage.gaussian_filter(clean, random.uniform(0.6, 1) / np.sqrt(-4 * np.log(correlation + 1e-9)))
    if displayed:
        clean = as_displayed(clean, random)
        clean = with_texture(clean, random) if random.random() < 0.4 else clean
    noisy = clean * speckle.draw(clean.shape, random, "lognormal" if random.random() < 0.1 else "gamma")
    if random.random() < 0.1 and not displayed:
        unit = log_uniform(random, 0.01, 0.15)  # of amplitude stored as integers
        noisy = (unit * np.rint(np.sqrt(noisy) / unit)) ** 2
    return clean, noisy, speckle, displayed


def _coherent(clean: Array, looks: int, random: Random) -> tuple[Array, Array, Speckle]:
    """Image the scene through a tapered band, with sidelobes, and with strong scatterers that do not fade."""
    frequency = fft.fftfreq(SIZE)
    tapers = []
    for band in np.clip(random.uniform(0.5, 1) + random.normal(0, 0.1, 2), 0.4, 1):
        pedestal = random.uniform(0.54, 1)
        taper = (pedestal + (1 - pedestal) * np.cos(2 * np.pi * frequency / band)) * (abs(frequency) <= band / 2)
        tapers.append(taper / np.sqrt(np.mean(taper**2)))
    response = np.outer(*tapers)
    steady = np.clip(clean / (8 * ndimage.gaussian_filter(np.minimum(clean, 10), 4)) - 1, 0, 0.95)
    diffuse = random.standard_normal((looks, SIZE, SIZE, 2)).view(complex)[..., 0] / np.sqrt(2)
    phase = np.exp(2j * np.pi * random.random(clean.shape))
    field = np.sqrt(clean) * (np.sqrt(steady) * phase + np.sqrt(1 - steady) * diffuse)
    noisy = energy(fft.ifft2(fft.fft2(field) * response)).mean(0)
    blurred = fft.ifft2(fft.fft2(clean.astype(float)) * fft.fft2(energy(fft.ifft2(response)))).real
    down, across = (float(abs(fft.ifft(taper**2)[1]) ** 2) for taper in tapers)
    return np.maximum(blurred, 1e-6), noisy, Speckle(looks, (down, across))


if __name__ == "__main__":
    torch.manual_seed(0)
    fit(UNet(4, 2, 4), partial(example, library()), loss, float(sys.argv[1]), refinement.WEIGHTS)
