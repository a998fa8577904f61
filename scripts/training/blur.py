"""Fit the network that tells a picture's blur: ``python -m scripts.training.blur EXAMPLES``."""

import sys
from itertools import pairwise

import numpy as np
import torch
from scipy import ndimage

from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.sar.image.speckle import Speckle
from napari_sarcauchy.sar.super_resolution import blur_statistics

from .scenes import SIZE, Random, as_displayed, library, log_uniform, pick, with_texture

_EPOCHS, _BATCH, _WIDTH = 30, 256, 96


def example(scenes: Array, random: Random) -> tuple[Array, Array]:
    clean = pick(scenes, random)
    if random.random() < 0.3:
        clean = (
            np.block([[pick(scenes, random) for _ in range(2)] for _ in range(2)])
            .reshape(SIZE, 2, SIZE, 2)
            .mean((1, 3))
        )
    clean = with_texture(clean, random) if random.random() < 0.5 else clean
    if random.random() < 0.5:  # a real picture keeps some speckle
        clean = clean * Speckle(
            log_uniform(random, 2, 60), tuple(random.uniform(0, 0.4) * random.uniform(0.6, 1.4, 2))
        ).draw(clean.shape, random)
    clean = (
        as_displayed(clean, random)
        if random.random() < 0.8
        else np.minimum(clean ** random.uniform(0.3, 1), log_uniform(random, 20, 300))
    )
    factor = int(random.choice([2, 2, 2, 3, 4]))
    widths = random.uniform(0.15, 1.25, 2 if random.random() < 0.5 else 1) * np.ones(2)
    coarse = ndimage.gaussian_filter(clean, widths * factor)[::factor, ::factor]
    coarse = coarse + coarse.std() * 10 ** (-random.uniform(15, 50) / 20) * random.standard_normal(coarse.shape)
    return blur_statistics.features(coarse, factor), widths


def main(count: int) -> None:
    scenes, random = library(600), np.random.default_rng(0)
    inputs, widths = (
        torch.tensor(np.concatenate(each), dtype=torch.float32)
        for each in zip(*(example(scenes, random) for _ in range(count)), strict=True)
    )
    layers = [torch.nn.Linear(*each) for each in pairwise((inputs.shape[1], _WIDTH, _WIDTH, 2))]
    network = torch.nn.Sequential(layers[0], torch.nn.ReLU(), layers[1], torch.nn.ReLU(), layers[2])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, _EPOCHS * -(-len(inputs) // _BATCH))
    for _ in range(_EPOCHS):
        for batch in torch.randperm(len(inputs)).split(_BATCH):
            width, doubt = network(inputs[batch]).T
            optimiser.zero_grad()
            ((width - widths[batch]).abs() * (-doubt).exp() + doubt).mean().backward()  # Laplace's likelihood
            optimiser.step()
            schedule.step()
    print(f"median error {(network(inputs)[:, 0] - widths).abs().median():.3f} coarse pixels")
    arrays = {
        f"{name}_{number}": getattr(layer, name).detach().half().numpy().T
        for number, layer in enumerate(layers)
        for name in ("weight", "bias")
    }
    np.savez_compressed(blur_statistics.WEIGHTS, **arrays)


if __name__ == "__main__":
    torch.manual_seed(0)
    main(int(sys.argv[1]))
