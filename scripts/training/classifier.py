"""The network of ``core/classifier.py`` in PyTorch, and the loop that fits it."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from napari_sarcauchy.core.classifier import POOLED

Batch = tuple[torch.Tensor, torch.Tensor]
"""The patches, as the classifier takes them, and their labels."""
_RATES = 2e-3, 1e-3  # afresh, and going on


class Classifier(nn.Module):
    """Its convolutions are normalised by the batch, which is folded into their weights as they are saved."""

    def __init__(self, shape: Sequence[int], widths: Sequence[int], hidden: int, outputs: int) -> None:
        """``shape`` is that of one patch: [view, row, column, channel]."""
        super().__init__()
        sizes = list(pairwise([shape[-1], *widths]))
        self.taps, self.norms = nn.ModuleList(), nn.ModuleList()
        for _ in range(shape[0]):
            self.taps.append(
                nn.ParameterList(torch.randn(after, 9 * before) / (9 * before) ** 0.5 for before, after in sizes)
            )
            self.norms.append(nn.ModuleList(nn.BatchNorm2d(after) for _, after in sizes))
        seen = self._seen(torch.zeros(2, *shape)).shape[1]
        self.dense = nn.ModuleList(nn.Linear(*each) for each in pairwise([seen, hidden, hidden, outputs]))

    def forward(self, patches: torch.Tensor) -> torch.Tensor:
        values = functional.dropout(self._seen(patches), 0.1, self.training)
        for layer in self.dense[:-1]:
            values = layer(values).relu()
        return self.dense[-1](values)

    def _seen(self, patches: torch.Tensor) -> torch.Tensor:
        seen = []
        for view, (taps, norms) in enumerate(zip(self.taps, self.norms, strict=True)):
            image = patches[:, view].permute(0, 3, 1, 2).contiguous(memory_format=torch.channels_last)
            for number, (weight, norm) in enumerate(zip(taps, norms, strict=True)):
                image = functional.conv2d(image, weight.unflatten(1, (3, 3, -1)).permute(0, 3, 1, 2))
                # Pooling first is the same for a positive scale, and four times as quick.
                image = norm(functional.max_pool2d(image, 2) if number in POOLED else image).relu_()
            seen.append(image.permute(0, 2, 3, 1).flatten(1))
        return torch.cat(seen, 1)

    def keep_scales_positive(self) -> None:
        for norm in (norm for norms in self.norms for norm in norms):
            norm.weight.data.clamp_(min=0.01)

    @torch.no_grad()
    def load(self, path: Path, patches: torch.Tensor) -> None:
        """Each normalisation is set to do nothing to these patches."""
        with np.load(path) as file:
            stored = {name: torch.from_numpy(each).float() for name, each in file.items()}
        for number, layer in enumerate(self.dense):
            layer.weight.copy_(stored[f"weight_dense_{number}"].T)
            layer.bias.copy_(stored[f"bias_dense_{number}"])

        def undo(norm: nn.BatchNorm2d, inputs: tuple[torch.Tensor], bias: torch.Tensor) -> None:
            norm.weight.copy_(inputs[0].std((0, 2, 3)))
            norm.bias.copy_(inputs[0].mean((0, 2, 3)) + bias)

        hooks = []
        for view, (taps, norms) in enumerate(zip(self.taps, self.norms, strict=True)):
            for number, (weight, norm) in enumerate(zip(taps, norms, strict=True)):
                weight.copy_(stored[f"weight_{view}_{number}"].flatten(0, 2).T)
                hooks.append(norm.register_forward_pre_hook(partial(undo, bias=stored[f"bias_{view}_{number}"])))
        self._seen(patches)
        for hook in hooks:
            hook.remove()

    @torch.no_grad()
    def save(self, path: Path) -> None:
        arrays = {}
        for view, (taps, norms) in enumerate(zip(self.taps, self.norms, strict=True)):
            for number, (weight, norm) in enumerate(zip(taps, norms, strict=True)):
                scale = norm.weight / (norm.running_var + norm.eps).sqrt()
                arrays[f"weight_{view}_{number}"] = (weight.T * scale).unflatten(0, (3, 3, -1))
                arrays[f"bias_{view}_{number}"] = norm.bias - scale * norm.running_mean
        for number, layer in enumerate(self.dense):
            arrays |= {f"weight_dense_{number}": layer.weight.T, f"bias_dense_{number}": layer.bias}
        draft = path.with_suffix(".draft.npz")
        np.savez_compressed(draft, **{name: each.half().contiguous().numpy() for name, each in arrays.items()})
        draft.replace(path)


def fit(
    network: Classifier,
    batches: Iterator[Batch],
    loss: Callable[[torch.Tensor, torch.Tensor], torch.Tensor],
    minutes: float,
    path: Path,
) -> None:
    rate = _RATES[path.exists()]
    if path.exists():
        network.load(path, torch.cat([next(batches)[0] for _ in range(4)]))
    matrices = [
        *(weight for taps in network.taps for weight in list(taps)[1:]),
        *(each.weight for each in network.dense[:-1]),
    ]
    others = [each for each in network.parameters() if not any(each is matrix for matrix in matrices)]
    optimisers = [
        torch.optim.Muon(matrices, weight_decay=0.1, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, betas=(0.9, 0.99), weight_decay=0),
    ]
    start, running = time.monotonic(), 0.0
    for step, (patches, labels) in enumerate(batches, 1):
        if (left := 1 - (time.monotonic() - start) / (60 * minutes)) <= 0:
            break
        with torch.autocast("cpu", torch.bfloat16, enabled=torch.backends.cpu.get_cpu_capability() == "AVX512"):
            outputs = network(patches)
        value = loss(outputs.float(), labels)
        network.zero_grad()
        value.backward()
        if torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0).isfinite():
            for optimiser in optimisers:
                optimiser.param_groups[0]["lr"] = rate * min(step / 100, left)
                optimiser.step()
            network.keep_scales_positive()
            running += value.item()
        if step % 500 == 0:
            print(f"step {step}: loss {running / 500:.4f}, {left:.0%} of the time left", flush=True)
            running = 0.0
            network.save(path)
    network.save(path)
