"""The U-Net of ``core/network.py`` in PyTorch, and the loop that fits it."""

import time
from collections.abc import Callable
from itertools import count, pairwise
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from napari_sarcauchy.core.arrays import Array

from .scenes import Random

Example = tuple[Array, Array]
"""An image [row, column, features and then whatever the loss needs], and its conditions and labels."""
Loss = Callable[[torch.Tensor, torch.Tensor, torch.Tensor], torch.Tensor]
"""Takes the outputs, the image's other channels followed by each pixel's weight, and the labels."""

_BATCH, _PATCH, _CUT, _POOL = 8, 72, 4, 384


class UNet(torch.nn.Module):
    def __init__(self, inputs: int, outputs: int, conditions: int, width: int = 32) -> None:
        """``width`` is the channels at the middle scale."""
        super().__init__()
        widths = [inputs, 16, 16, width, width, 2 * width, 2 * width, width, width, 16, 16, outputs]
        self.inputs, self.conditions = inputs, conditions
        self.weights, self.biases = torch.nn.ParameterList(), torch.nn.ParameterList()
        for before, after in pairwise(widths):
            self.weights.append(torch.randn(after, 9 * before) * (1.5 / (9 * before)) ** 0.5)
            self.biases.append(torch.zeros(1 + conditions, after))
        self.weights[-1].data *= 0.05

    def forward(self, features: torch.Tensor, conditions: torch.Tensor) -> torch.Tensor:
        shifts = functional.pad(conditions, (1, 0), value=1)

        def layers(image: torch.Tensor, *numbers: int) -> torch.Tensor:
            for number in numbers:
                weight = self.weights[number].unflatten(1, (3, 3, -1)).permute(0, 3, 1, 2)
                image = functional.conv2d(image, weight, padding=1)
                image = image.add_((shifts @ self.biases[number])[..., None, None])
                image = image if number == len(self.weights) - 1 else image.relu_()
            return image

        fine = layers(features, 0, 1)
        middle = layers(functional.avg_pool2d(fine, 2), 2, 3)
        middle = middle + functional.interpolate(layers(functional.avg_pool2d(middle, 2), 4, 5, 6), scale_factor=2)
        return layers(fine + functional.interpolate(layers(middle, 7, 8), scale_factor=2), 9, 10)

    def load(self, path: Path) -> None:
        with np.load(path) as stored:
            for layer, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
                weight.data = torch.from_numpy(stored[f"weight_{layer}"]).flatten(0, 2).T.contiguous().float()
                bias.data = torch.from_numpy(stored[f"bias_{layer}"]).float()

    def save(self, path: Path) -> None:
        arrays = {}
        for layer, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            arrays[f"weight_{layer}"] = weight.detach().T.unflatten(0, (3, 3, -1)).half().numpy()
            arrays[f"bias_{layer}"] = bias.detach().half().numpy()
        draft = path.with_suffix(".draft.npz")
        np.savez_compressed(draft, **arrays)
        draft.replace(path)


def fit(network: UNet, example: Callable[[Random], Example], loss: Loss, minutes: float, path: Path) -> None:
    """Train on patches from a pool of examples that is renewed as it goes, and save every thousand steps.

    Training goes on from the weights at ``path``. Delete them to start afresh.
    """
    if path.exists():
        network.load(path)
    random = np.random.default_rng()
    pool = [example(random) for _ in range(_POOL)]
    weights = list(network.weights)
    optimisers = [
        torch.optim.Muon(weights[1:-1], weight_decay=0.02, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW([weights[0], weights[-1], *network.biases], betas=(0.9, 0.99), weight_decay=0),
    ]
    start, running = time.monotonic(), 0.0
    for step in count(1):
        left = 1 - (time.monotonic() - start) / (60 * minutes)
        if left <= 0:
            break
        if step % 3 == 0:
            pool[random.integers(_POOL)] = example(random)
        images, labels = _batch(pool, random)
        with torch.autocast("cpu", torch.bfloat16, enabled=torch.backends.cpu.get_cpu_capability() == "AVX512"):
            outputs = network(images[:, : network.inputs], labels[:, : network.conditions])
        value = loss(outputs.float(), images[:, network.inputs :], labels[:, network.conditions :])
        network.zero_grad()
        value.backward()
        if torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0).isfinite():
            for optimiser in optimisers:
                optimiser.param_groups[0]["lr"] = 2e-3 * min(step / 200, left)
                optimiser.step()
            running += value.item()
        if step % 1000 == 0:
            print(f"step {step}: loss {running / 1000:.4f}, {left:.0%} of the time left", flush=True)
            running = 0.0
            network.save(path)
    network.save(path)


def _batch(pool: list[Example], random: Random) -> tuple[torch.Tensor, torch.Tensor]:
    patches, labels = [], []
    for index in random.integers(len(pool), size=_BATCH):
        image, label = pool[index]
        last = len(image) - _PATCH
        row, column = corner = np.clip(random.integers(-last // 4, last * 5 // 4, 2), 0, last)
        # In use the network meets only an image's true borders, so a patch's cut edges do not count.
        counted = np.zeros((_PATCH, _PATCH), np.float32)
        counted[tuple(slice(_CUT * (start > 0), _PATCH - _CUT * (start < last)) for start in corner)] = 1
        patches.append(np.dstack([image[row : row + _PATCH, column : column + _PATCH], counted / counted.sum()]))
        labels.append(label)
    return torch.from_numpy(np.stack(patches)).permute(0, 3, 1, 2), torch.from_numpy(np.stack(labels))
