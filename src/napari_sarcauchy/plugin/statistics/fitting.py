"""The task that fits each region."""

from typing import Any

import numpy as np
from napari.layers import Labels

from ...core.arrays import Array
from ...sar.job import Job, Progress, part
from ...sar.statistics import FitSettings, Fitted, fitting
from ..dock import Task
from .curves import brief_parameters
from .regions import Region, regions_of

_MOST_PARTS = 200_000  # complex values kept for the histograms of I and Q


class FitTask(Task):
    def __init__(self, dock: Any, live: bool) -> None:
        self._dock, self.is_live, self.name, self.image = dock, live, dock.source().name, dock.image.value
        self._layer, self._settings = dock.regions.value, dock.settings()
        self.regions = {region.name: region for region in regions_of(self.image, self._layer)}
        self._drawn = _snapshot(self._layer)
        self.parts: dict[str, Array] = {}
        self._keys = {name: _key(region, self._drawn) for name, region in self.regions.items()}
        # While one shape is dragged, the others keep their fits.
        last, kept = dock.latest, {}
        if live and last and (last.image, last._layer, last._settings) == (self.image, self._layer, self._settings):
            kept = {name: each for name, each in last.results.items() if last._keys[name] == self._keys.get(name)}
            self.parts = {name: each for name, each in last.parts.items() if name in kept}
        self.changed = next((name for name in self.regions if name not in kept), None) if live else None
        self.results: dict[str, Fitted] = {}
        self.job = self._fitting(kept, self._settings)

    def is_stale(self) -> bool:
        now = _snapshot(self._dock.regions.value)
        same = len(now) == len(self._drawn) and all(map(np.array_equal, now, self._drawn))
        return not same or self._dock.regions.value is not self._layer

    def show(self, picture: dict[str, Fitted]) -> None:
        self._dock.display(self, picture, finished=False)

    def finish(self, result: dict[str, Fitted]) -> list[str]:
        self.results = result
        self._dock.display(self, result, finished=True)
        name = self._dock.selection()[0]
        return [_verdict(result[name], f"Region {name}: " * (len(self.regions) > 1))]

    def is_orphaned(self) -> bool:
        return self._dock.has_lost(self.image)

    def _fitting(self, kept: dict[str, Fitted], settings: FitSettings) -> Job[dict[str, Fitted]]:
        done: dict[str, Fitted] = {}
        for number, (name, region) in enumerate(self.regions.items()):
            span = number / len(self.regions), (number + 1) / len(self.regions)
            yield Progress("Reading", span[0])
            try:
                done[name] = kept.get(name) or (yield from self._fitted(region, settings, span, kept | done))
            except ValueError as error:
                if not done and number == len(self.regions) - 1:
                    raise
                yield Progress("Fitting", span[1], note=f"Region {name}: {error}")
        return done

    def _fitted(self, region: Region, settings: FitSettings, span: Any, others: dict[str, Fitted]) -> Job[Fitted]:
        samples = region.samples()
        if np.iscomplexobj(samples):
            values = np.asarray(samples).ravel()[:: np.prod(samples.shape) // _MOST_PARTS + 1]
            self.parts[region.name] = values[np.isfinite(values)]
        return part(fitting(samples, settings), span, lambda so_far: {region.name: so_far} | others)


def _snapshot(layer: Any) -> list[Array]:
    return (
        []
        if layer is None
        else [np.array(layer.data)]
        if isinstance(layer, Labels)
        else list(map(np.array, layer.data))
    )


def _key(region: Region, drawn: list[Array]) -> Any:
    """Return what tells whether a region has changed. Any change to labels counts for them all."""
    is_shape = region.name.isdigit() and drawn[0].dtype.kind == "f"
    return drawn[int(region.name) - 1].tobytes() if is_shape else object()


def _verdict(fitted: Fitted, prefix: str) -> str:
    best, names = fitted.fits[0], [fit.model for fit in fitted.fits if not fit.message]
    text = f"{prefix}{best.model} fits best, with {brief_parameters(best)}."
    if "cauchy-rician" in names:
        ours = fitted.fits[rank := names.index("cauchy-rician")]
        if rank:
            text += f" Cauchy-Rician ranks {rank + 1} of {len(names)}."
        if ours.chain:
            (a, b), (c, d) = ours.chain.intervals.values()
            text += f" 95 %: δ {a:.3g} to {b:.3g}, γ {c:.3g} to {d:.3g}. R̂ {ours.chain.r_hat:.2f}."
    return text
