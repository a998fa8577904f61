"""The plot of the histogram and the fits."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from ....core.arrays import Array
from ....sar.statistics import Fitted
from ....sar.statistics.fitting import distribution_of
from ...frame.plot import COLOURS, ThemedPlot
from .curves import curves, histogram

VIEWS = ("density", "log density", "tail", "regions", "I and Q", "chain")
_GREY = "#8c8c8c"


class FitPlot(ThemedPlot):
    def __init__(self) -> None:
        super().__init__()
        self.legend.setColumnCount(2)
        self.setMouseEnabled(True, True)
        self.showButtons()
        self.setToolTip("Drag to pan and scroll to zoom. The A in the corner shows all again.")

    def draw(
        self, view: str, regions: Mapping[str, Fitted], region: str, model: str | None, parts: Array | None
    ) -> None:
        """``parts`` are some of the region's complex values, if it has them."""
        self.clear()
        self.set_logarithmic(view == "tail", view in ("log density", "tail"))
        self.setLabel("bottom", {"I and Q": "value", "chain": "iteration"}.get(view, "amplitude"))
        fitted = regions[region]
        if view == "regions":
            for (name, each), colour in zip(regions.items(), COLOURS * 2, strict=False):
                edges, density = histogram(each)
                self.curve(edges, density, colour, width=1, stepMode="center")
                for best in curves(each.fits, None)[:1]:
                    self.curve(edges, distribution_of(best.fit).pdf(edges), colour, f"{name}: {best.name}")
        elif view == "tail":
            self._tail(fitted, model)
        elif view == "I and Q":
            self._components(fitted, parts)
        elif view == "chain":
            self._chain(fitted)
        else:
            self._densities(fitted, model, view == "log density")

    def _densities(self, fitted: Fitted, model: str | None, logarithmic: bool) -> None:
        edges, density = histogram(fitted, far=logarithmic)
        least = density[density > 0].min(initial=1e300) / 3
        fill: dict[str, Any] = {} if logarithmic else {"fillLevel": 0, "brush": _GREY + "60"}
        self.curve(edges, np.maximum(density, least * logarithmic), _GREY, width=1, stepMode="center", **fill)
        x = np.linspace(edges[0], edges[-1], 200)[1:]
        for name, colour, fit in curves(fitted.fits, model):
            y = distribution_of(fit).pdf(x)
            self.curve(x, np.where(y > least * logarithmic, y, np.nan), colour, name, connect="finite")

    def _tail(self, fitted: Fitted, model: str | None) -> None:
        """The chance of exceeding each amplitude, from the median up."""
        seen = fitted.observations
        above = np.unique(np.geomspace(seen.saturated + 1, max(len(seen) / 2, seen.saturated + 1), 80).astype(int))
        x = np.maximum(seen.amplitudes[-above], 1e-3 * seen.scale)
        self.plot(x, above / len(seen), pen=None, symbol="o", symbolSize=4, symbolPen=None, symbolBrush=_GREY)
        x = np.geomspace(x.min(), x.max(), 120)
        for name, colour, fit in curves(fitted.fits, model):
            y = distribution_of(fit).sf(x)
            self.curve(x, np.where(y > 0.2 / len(seen), y, np.nan), colour, name, connect="finite")

    def _components(self, fitted: Fitted, parts: Array | None) -> None:
        if parts is None:
            self.setLabel("bottom", "I and Q need complex data")
            return
        reach = fitted.observations.quantile(0.98)
        # Whole numbers get whole bins.
        step = max(round(reach / 25), 1) if (parts == np.rint(parts)).all() else reach / 25
        edges = (np.arange(-round(reach / step), round(reach / step) + 2) - 0.5) * step + 1e-3 * step
        for name, values, colour in zip("IQ", (parts.real, parts.imag), COLOURS, strict=False):
            self.curve(edges, np.histogram(values, edges)[0] / (step * len(parts)), colour, name, 1, stepMode="center")
        normal = stats.norm(0, fitted.observations.scale / np.sqrt(2 * np.log(2)))
        self.curve(edges, normal.pdf(edges), _GREY, "Gaussian")

    def _chain(self, fitted: Fitted) -> None:
        chain = fitted.chain or next((fit.chain for fit in fitted.fits if fit.chain), None)
        if chain is None:
            self.setLabel("bottom", "a chain needs the metropolis estimator")
            return
        iterations = np.arange(0, len(chain.draws), len(chain.draws) // 1500 + 1)
        for name, draws, colour in zip("δγ", chain.draws[iterations].T, COLOURS, strict=False):
            self.curve(iterations, draws, colour, name, 1)
