"""The task that fits each region."""

from collections.abc import Callable
from typing import Any

import numpy as np
from napari.layers import Labels, Layer

from ....core.arrays import Array
from ....core.progress import Progress, Work, part
from ....jobs.fit_amplitude import FIT_AMPLITUDE
from ....sar.statistics import FitSettings, Fitted
from ...frame.task import Task
from ...layers.regions import Region, regions_of
from ...layers.results import Results
from .curves import brief_parameters

_MOST_PARTS = 200_000  # complex values kept for the histograms of I and Q


Display = Callable[["FitTask", dict[str, Fitted], bool], str]
"""Shows a task's fits, finished or not, and returns the name of the region that is selected."""


class FitTask(Task):
    def __init__(
        self,
        image: Layer,
        regions: Layer | None,
        settings: FitSettings,
        results: Results,
        display: Display,
        live: bool = False,
        last: "FitTask | None" = None,
    ) -> None:
        """A ``live`` task keeps the fits of the ``last`` one whose regions have not changed."""
        self.image, self._layer, self._settings = image, regions, settings
        self._layers, self._display, self.is_live, self.name = results, display, live, image.name
        self.regions = {region.name: region for region in regions_of(self.image, self._layer)}
        self._drawn = _snapshot(self._layer)
        self.parts: dict[str, Array] = {}
        self._keys = {name: _key(region, self._drawn) for name, region in self.regions.items()}
        # While one shape is dragged, the others keep their fits.
        kept: dict[str, Fitted] = {}
        if live and last and (last.image, last._layer, last._settings) == (self.image, self._layer, self._settings):
            kept = {name: each for name, each in last.results.items() if last._keys[name] == self._keys.get(name)}
            self.parts = {name: each for name, each in last.parts.items() if name in kept}
        self.changed = next((name for name in self.regions if name not in kept), None) if live else None
        self.results: dict[str, Fitted] = {}
        self.job = self._fitting(kept, self._settings)

    def is_stale(self, regions: Layer) -> bool:
        now = _snapshot(regions)
        same = len(now) == len(self._drawn) and all(map(np.array_equal, now, self._drawn))
        return not same or regions is not self._layer

    def show(self, picture: dict[str, Fitted]) -> None:
        self._display(self, picture, False)

    def finish(self, result: dict[str, Fitted]) -> list[str]:
        self.results, self.kept = result, self
        name = self._display(self, result, True)
        return [_verdict(result[name], f"Region {name}: " * (len(self.regions) > 1))]

    def is_orphaned(self) -> bool:
        return self._layers.has_lost(self.image)

    def _fitting(self, kept: dict[str, Fitted], settings: FitSettings) -> Work[dict[str, Fitted]]:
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

    def _fitted(self, region: Region, settings: FitSettings, span: Any, others: dict[str, Fitted]) -> Work[Fitted]:
        samples = region.samples()
        if np.iscomplexobj(samples):
            values = np.asarray(samples).ravel()[:: np.prod(samples.shape) // _MOST_PARTS + 1]
            self.parts[region.name] = values[np.isfinite(values)]
        run = yield from part(
            FIT_AMPLITUDE.running(samples, settings), span, lambda so_far: {region.name: so_far} | others
        )
        return run.result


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
