"""Fit the network that fuses a series: ``python -m scripts.training.series MINUTES``."""

import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import torch
from scipy import ndimage, spatial

from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.core.progress import complete
from napari_sarcauchy.sar.despeckling import despeckling_known, network_conditions
from napari_sarcauchy.sar.image.speckle import Speckle
from napari_sarcauchy.sar.series import fusion
from napari_sarcauchy.sar.series.adaptive import guided
from napari_sarcauchy.sar.series.stack import Layout

from .fitting import Example, UNet, fit
from .scenes import SIZE, Random, library, log_uniform, pick, with_texture

_SIDE = 112
_GRID = np.moveaxis(np.indices((_SIDE, _SIDE)), 0, -1)


def examples(scenes: Array, random: Random) -> Iterator[Example]:
    while True:
        is_dual = random.random() < 0.3
        dates = random.choice([1, 1, 2, 4, 6] if is_dual else [2, 2, 3, 4, 6, 8, 8, 12, 20])
        looks = 1.0 if random.random() < 0.45 else log_uniform(random, 2, 16)
        level = random.choice([0, random.uniform(0.2, 0.55), random.uniform(0.05, 0.9)], p=[0.2, 0.45, 0.35])
        speckle = Speckle(looks, tuple(np.clip(level + random.normal(0, 0.06, 2), 0, 0.92) * bool(level)))
        clean = _series(scenes, dates, is_dual, random)
        blur = random.uniform(0.3, 1) / np.sqrt(-4 * np.log(np.add(speckle.correlation, 1e-9)))
        clean = ndimage.gaussian_filter(clean, (0, *blur * (random.random() < 0.75)))
        clean /= np.median(clean, (1, 2), keepdims=True)
        noisy = np.maximum(clean * speckle.draw(clean.shape, random), 1e-6).astype(np.float32)
        speckle = replace(speckle, looks=looks * log_uniform(random, 0.9, 1.07))
        alone = [np.log(complete(despeckling_known(each, speckle))) for each in noisy]
        layout = Layout(*(each.tolist() for each in np.divmod(np.arange(len(clean)), 1 + is_dual)))
        planes = complete(guided(list(noisy), alone, [speckle] * len(clean), layout))
        for number in random.permutation(len(planes))[:4]:
            twin = layout.twin_of(number)
            features, proposals, own = fusion.evidence(planes[number], None if twin is None else planes[twin])
            image = np.dstack([features, *proposals, np.log(clean[number]) - own]).astype(np.float32)
            yield image, np.array([*network_conditions(speckle), speckle.looks], np.float32)


def _series(scenes: Array, dates: int, is_dual: bool, random: Random) -> Array:
    """Return [date and polarisation, row, column]."""

    def scene() -> Array:
        top, left = random.integers(SIZE - _SIDE, size=2)
        image = pick(scenes, random)
        image = with_texture(image, random) if random.random() < 0.7 else image
        return np.log(image[top : top + _SIDE, left : left + _SIDE])

    def grain(depth: float) -> Array:
        field = ndimage.gaussian_filter(random.standard_normal((_SIDE, _SIDE)), log_uniform(random, 0.4, 6))
        return depth * field / field.std()

    base, kind = scene(), random.choice(["steady", "restless", "unrelated"], p=[0.62, 0.3, 0.08])
    base *= 0.15 if random.random() < 0.08 else 1
    fields = spatial.KDTree(random.uniform(0, _SIDE, (int(log_uniform(random, 2, 60)), 2))).query(_GRID)[1]
    if random.random() < 0.3:  # fields that follow the scene's own edges
        fields = np.digitize(ndimage.median_filter(base, 5), np.quantile(base, np.sort(random.random(4))))
    spread, flicker = log_uniform(random, 0.08, 0.6), log_uniform(random, 0.03, 0.35) * (kind == "restless")
    slope, cross = random.uniform(0.6, 1.1), grain(log_uniform(random, 0.05, 0.5)) + random.normal(0, 0.4, 60)[fields]
    planes, rate, is_shaken = [], random.choice([0.2, 1, 2]), random.random() < 0.25
    for _ in range(dates):
        if kind == "unrelated":
            base = scene()
        elif random.random() < 0.15 * rate:  # a change that lasts
            base = np.where(_patch(random), scene() + random.normal(0, 1), base)
        change = random.normal(0, spread, 60)[fields] + grain(flicker) * np.exp(0.3 * np.clip(base, -1, 3))
        for _ in range(random.poisson(0.5 * rate)):
            smoothed = random.choice([0, 1]) * base  # water may hide the ground's texture
            change = np.where(_patch(random), change + random.normal(-1.2, 1.3) - smoothed, change)
        for row, column in random.integers(_SIDE, size=(random.poisson(2.5 * rate), 2)):
            change[row : row + random.integers(1, 6), column : column + random.integers(1, 8)] += random.uniform(
                1.5, 5.5
            )
        both = [base + change, slope * base + cross + random.uniform(0.5, 1.1) * change + grain(flicker)]
        shift = random.normal(0, 0.2, 2) * is_shaken
        planes += [ndimage.shift(np.exp(each), shift, order=1, mode="nearest") for each in both[: 1 + is_dual]]
    return np.array(planes, np.float32)


def _patch(random: Random) -> Array:
    distance = np.square((_GRID - random.uniform(0, _SIDE, 2)) / random.uniform(4, 40, 2)).sum(-1)
    return distance + random.uniform(0, 5) * ndimage.gaussian_filter(random.standard_normal(distance.shape), 3) < 1


def loss(outputs: torch.Tensor, images: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    """The Gamma deviance keeps the mean, and the squared logarithm keeps one target from swamping a patch."""
    proposals, wanted, weight, looks = images[:, :-2], images[:, -2], images[:, -1], labels[:, 0]
    miss = (wanted - outputs[:, 0] * looks[:, None, None] ** -0.5 - (outputs[:, 1:] * proposals).sum(1)).clamp(-6, 6)
    capped = miss.clamp(max=1.5)
    deviance = 2 * (capped.exp() * (1 + miss - capped) - miss - 1)
    return ((weight * (0.8 * deviance + 0.2 * miss.square())).sum((1, 2)) * looks + 0.04).log().mean()


if __name__ == "__main__":
    torch.manual_seed(0)
    stream = examples(library(600), np.random.default_rng())
    fit(
        UNet(fusion.INPUTS, 1 + fusion.PROPOSALS, 4, 16),
        lambda _: next(stream),
        loss,
        float(sys.argv[1]),
        fusion.WEIGHTS,
    )
