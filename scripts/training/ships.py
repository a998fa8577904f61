"""Train the network that judges candidates for ships: ``python -m scripts.training.ships MINUTES``.

It sees generated seas, and SSDD (Li, Qu and Shao; revised by Zhang and others; Apache-2.0), but not the part of SSDD
that ``benchmarks/data.py`` sets aside. Training goes on from the shipped weights; delete them to start afresh.
"""

import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from scipy import ndimage
from torch.nn import functional

from benchmarks import data
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.core.kernels.smoothing import gaussian
from napari_sarcauchy.sar.ships.candidates import candidates_in
from napari_sarcauchy.sar.ships.judging import LAND, OFFSET_UNIT, SEA, SHIP, WEIGHTS
from napari_sarcauchy.sar.ships.patches import CHANNELS, SIDE, patches_at, turned

from .classifier import Batch, Classifier, fit
from .scenes import Random, log_uniform
from .seas import Sea, as_delivered, generated_sea, imaged, in_8_bits, simulated_sea

_NO_SHIP, _EITHER = 3, 4  # further labels: land or sea, and what the loss leaves out
_BATCH, _POOL = 192, 12_000  # patches
_USES = 2.5  # of a patch, on average, before it leaves the pool
_ON_A_SHIP, _OFF_SHIPS = 3, 14  # the most candidates that are taken from one ship, and from the rest of an image
_REAL = 0.55  # of the images
_KEPT_SEAS = 200  # each is imaged several times
_FAINT = 1.9  # a hull's smoothed amplitude over that of its sea, below which speckle can be as bright


@cache
def picture_of(path: Path) -> tuple[Image.Image, Array]:
    """Return it with a guess at its land: what is far brighter than its sea, over a wide area."""
    picture = Image.open(path).convert("L")
    wide = ndimage.median_filter(gaussian(np.asarray(picture, "f"), 2, step=4), 9)
    return picture, wide > max(2.5 * np.quantile(wide, 0.05), 25)


def real_example(path: Path, boxes: Array, random: Random) -> tuple[Array, Array, Array]:
    """Return the amplitude, the boxes, and what each pixel is if it is no ship."""
    picture, land = picture_of(path)
    scales = (log_uniform(random, 0.3, 1.3) if random.random() < 0.6 else 1) * random.lognormal(0, 0.08, 2)
    shape = np.rint(np.array(picture.size[::-1]) * scales).astype(int)
    shown = np.asarray(picture.resize(shape[::-1].tolist(), Image.Resampling.BILINEAR), "f") / 255
    ground = np.asarray(Image.fromarray(land).resize(shape[::-1].tolist()))
    if random.random() < 0.6:
        shown **= log_uniform(random, 0.55, 1.7)
    if random.random() < 0.3:  # what was clipped gets peaks again
        peaks = gaussian(random.standard_normal(shape, "f"), random.uniform(0.7, 2))
        shown *= np.exp(random.uniform(0.4, 1.2) * np.clip(2.5 * shown - 1.5, 0, 1) * (0.6 + peaks / peaks.std()))
    elif random.random() < 0.3:
        shown = np.minimum(shown, random.uniform(0.45, 1))
    if random.random() < 0.3:  # a rougher sea
        shown = np.hypot(
            shown, np.float32(log_uniform(random, 0.02, 0.22)) * np.sqrt(random.gamma(3, 1 / 3, shape)).astype("f")
        )
    if random.random() < 0.4:
        looks = log_uniform(random, 1.5, 20)
        shown *= np.sqrt(random.gamma(looks, 1 / looks, shape)).astype("f")
    if random.random() < 0.1:  # calm water
        shown[:, random.integers(shape[1]) :] *= random.uniform(0.3, 0.7)
    if random.random() < 0.12:
        shown = in_8_bits(1 + np.log10(shown + 0.01) / random.uniform(1.2, 2), random)
    elif random.random() < 0.3:
        shown = in_8_bits(shown, random)
    return shown, (boxes + 0.5) * np.tile(shape / picture.size[::-1], 2) - 0.5, np.where(ground, LAND, _NO_SHIP)


def made_example(sea: Sea, random: Random) -> tuple[Array, Array, Array]:
    amplitude = imaged(sea, random)
    kinds, smooth, boxes = np.where(ndimage.maximum_filter(sea.land, 5), LAND, SEA), gaussian(amplitude, 1), []
    for box in sea.boxes:
        own, around = (_window(box, margin) for margin in (1, 14))
        if smooth[own].size and smooth[own].max() > _FAINT * np.median(smooth[around]):
            boxes.append(box)
        else:
            kinds[_window(box, 3)] = _EITHER
    scale = random.choice([1, random.uniform(0.5, 1), random.uniform(1, 1.8)], p=[0.7, 0.2, 0.1])
    if (side := round(scale * len(amplitude))) != len(amplitude):  # as an export resamples it
        scale, size = side / len(amplitude), (side, side)
        amplitude = np.asarray(Image.fromarray(amplitude.astype("f")).resize(size, Image.Resampling.BILINEAR))
        kinds = np.asarray(Image.fromarray(kinds.astype("u1")).resize(size, Image.Resampling.NEAREST))
    return as_delivered(amplitude, random), scale * (np.reshape(boxes, (-1, 4)) + 0.5) - 0.5, kinds


def _window(box: Array, margin: float) -> tuple[slice, slice]:
    top, left, bottom, right = np.maximum(np.rint(box + np.array([-1, -1, 1, 1]) * margin), 0).astype(int)
    return np.s_[top : bottom + 1, left : right + 1]


def labelled(amplitude: Array, boxes: Array, kinds: Array, random: Random) -> tuple[Array, Array]:
    """Return patches, and for each [kind, the way to its ship's middle, that ship's rows and columns]."""
    places, smooth = candidates_in(amplitude, log_uniform(random, 0.7, 2)), gaussian(amplitude, 1)
    labels, heights = np.zeros((len(places), 5), "f"), smooth[*places.T]
    labels[:, 0], nearest, taken = kinds[*places.T], np.full(len(places), np.inf), []
    owners = np.full(len(places), -1)
    for number, box in enumerate(boxes):
        middle, size = (box[:2] + box[2:]) / 2, box[2:] - box[:2] + 1
        is_within = (np.abs(places - middle) <= size / 2 + 2).all(1)
        if not is_within.any():
            continue
        distance = np.hypot(*((places - middle) / size).T)
        sea, top = np.median(smooth[_window(box, 8 + size.max() / 4)]), np.quantile(smooth[_window(box, 0)], 0.95)
        is_hull = (
            is_within & (heights >= min(sea + 0.35 * (top - sea), heights[is_within].max())) & (distance < nearest)
        )
        labels[is_within & (owners < 0), 0] = _EITHER
        labels[is_hull] = np.column_stack(
            [np.full(len(places), SHIP), middle - places, np.tile(size, (len(places), 1))]
        )[is_hull]
        nearest[is_hull], owners[is_hull] = distance[is_hull], number
    for number in range(len(boxes)):
        taken += random.permutation(np.flatnonzero(owners == number))[:_ON_A_SHIP].tolist()
    if len(others := np.flatnonzero((owners < 0) & (labels[:, 0] != _EITHER))):
        # The bright ones that stand out from what is near are those that pass for ships.
        chances = (
            heights[others] / (gaussian(amplitude, 8, 2, 4)[*(places[others] // 4).T] + 0.1 * heights[others])
        ) ** 2 * heights[others]
        count = min(len(others), _OFF_SHIPS if len(others) < 100 else 2 * _OFF_SHIPS)
        taken += random.choice(others, count, False, chances.astype(float) / chances.sum(dtype=float)).tolist()
    places, labels = places[taken], labels[taken]
    if random.random() < 0.12 and len(places):  # a chip round one of them
        first = np.maximum(places[0] - random.integers(3, 50, 2), 0)
        amplitude, places = amplitude[tuple(map(slice, first, places[0] + random.integers(4, 50, 2)))], places - first
        is_kept = ((places >= 0) & (places < amplitude.shape)).all(1)
        places, labels = places[is_kept], labels[is_kept]
    return patches_at(amplitude, places), labels


def examples(random: Random) -> Iterator[tuple[Array, Array]]:
    pictures = [(path, np.array(boxes, float)) for path, boxes, _ in data.ssdd(is_set_aside=False)]
    chances = np.array([1 + 2.0 * (picture_of(path)[1].mean() > 0.1) for path, _ in pictures])  # harbours are few
    seas: list[Sea] = []
    while True:
        if random.random() < _REAL:
            path, boxes = pictures[random.choice(len(pictures), p=chances / chances.sum())]
            yield labelled(*real_example(path, boxes, random), random)
            continue
        if len(seas) < 30 or random.random() < 0.4:
            seas = [*seas[-_KEPT_SEAS:], simulated_sea(random) if random.random() < 0.1 else generated_sea(random)]
        yield labelled(*made_example(seas[random.integers(len(seas))], random), random)


def batches(random: Random) -> Iterator[Batch]:
    pool = torch.zeros((_POOL, 3, SIDE - 1, SIDE - 1, CHANNELS), dtype=torch.bfloat16)
    pooled_labels, made, used = torch.zeros((_POOL, 5)), 0, 0
    for patches, labels in examples(random):
        for first in range(0, len(patches), 4):
            own, way = labels[first : first + 4].copy(), random.integers(8)
            own[:, 1:3] *= [-1 if way & 1 else 1, -1 if way & 2 else 1]
            places = torch.arange(made, made + len(own)) % _POOL
            pool[places] = torch.from_numpy(turned(patches[first : first + 4], way).copy()).bfloat16()
            pooled_labels[places], made = torch.from_numpy(own[:, [0, 2, 1, 4, 3]] if way & 4 else own), made + len(own)
        while used + _BATCH < _USES * (made - _POOL / 2):
            chosen, used = torch.randint(min(made, _POOL), (_BATCH,)), used + _BATCH
            patches, labels = pool[chosen].float(), pooled_labels[chosen]
            yield (patches.transpose(2, 3), labels[:, [0, 2, 1, 4, 3]]) if random.random() < 0.5 else (patches, labels)


class Stream(torch.utils.data.IterableDataset):
    """It is drawn in a process of its own."""

    def __iter__(self) -> Iterator[Batch]:
        return batches(np.random.default_rng())


def loss(outputs: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    """The outputs are three kinds' logits, the way to the middle, the log size, and the log error of those."""
    chances, kinds = functional.log_softmax(outputs[:, :3], 1), labels[:, 0].long()
    kind = -torch.cat([chances, chances[:, [LAND, SEA]].logsumexp(1, True)], 1).gather(1, kinds[:, None]).mean()
    outputs, labels = outputs[kinds == SHIP], labels[kinds == SHIP]
    way, size = labels[:, 1:3], labels[:, 3:]
    errors = (
        (outputs[:, 3:5] - torch.asinh(way / OFFSET_UNIT)).abs()
        * torch.hypot(way, torch.tensor(OFFSET_UNIT))
        / (size + 4)
    )
    error = 2 * errors.sum(1) + (outputs[:, 5:7] - torch.log(size / OFFSET_UNIT)).abs().sum(1) / 2
    doubt = (outputs[:, 7] - torch.log(errors.detach().sum(1) + 0.05)).square()
    return kind + 0.5 * (error.sum() + 0.2 * doubt.sum()) / len(kinds)


if __name__ == "__main__":
    torch.set_num_threads(1)
    loader = torch.utils.data.DataLoader(Stream(), None, num_workers=1, prefetch_factor=8)
    network = Classifier((3, SIDE - 1, SIDE - 1, CHANNELS), (16, 32, 48, 48), 128, 8)
    fit(network, iter(loader), loss, float(sys.argv[1]), WEIGHTS)
