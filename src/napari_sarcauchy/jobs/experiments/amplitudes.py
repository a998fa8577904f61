"""The sampler and the ranking of models of Karakuş, Kuruoğlu, Achim and Altınkaya."""

from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.progress import Work, part
from ...sar.image.picture import limits_of, shown_values
from ...sar.image.scene import Scene
from ...sar.simulation.town import single_look, town
from ...sar.statistics import Fit, FitSettings, cauchy_rician
from ...sar.statistics.models import PAPER_MODELS
from ..fit_amplitude import FIT_AMPLITUDE
from .figures import Panel, Picture, Plot
from .report import Report, Row, verdict
from .trials import Trials, middle_of, one_scene

_TITLE = "Karakuş, Kuruoğlu, Achim and Altınkaya, “Cauchy-Rician Model for Backscattering in Urban SAR Images”"
_OURS = "cauchy-rician"
_SETS, _SAMPLES = [(2.0, 2.0), (4.0, 0.5), (5.0, 9.0), (40.0, 15.0)], 1500  # the paper's (δ, γ), and their size
_PAPERS_ESTIMATES = {(2.0, 2.0): (2.011, None), (4.0, 0.5): (None, 0.656)}  # the only two that it prints
_CLOSE = 0.15  # of δ
_TOO_HIGH = 1.1  # the mean ratio of γ to the truth; the paper's example has 1.3
# The share of the paper's 20 scenes in which each model is best, by AICc and in the tail above 90 %.
_PAPERS_WINS = {_OURS: ("100%", "95%"), "g0": ("0%", "5%")}
_BINS = 60


def sampler(given: Any, seed: int) -> Work[Report]:
    random, sets = np.random.default_rng(seed), dict[Any, Array]()
    if given is None:
        sets = {truth: cauchy_rician(delta=truth[0], gamma=truth[1]).rvs(_SAMPLES, random) for truth in _SETS}
    else:
        values = shown_values(middle_of((yield from one_scene(given))), 1024)
        if not (values := values[values > 0]).size:
            raise ValueError("The middle of the image has no valid pixel. Crop a part that has.")
        sets[None, None] = random.choice(values, _SAMPLES)
    trials, rows, ratios, panels = Trials(len(sets)), list[Row](), [], list[list[Panel]]([[], []])
    for truth, samples in sets.items():
        (fit,) = yield from trials.run(
            "Sampling", FIT_AMPLITUDE, samples, models=_OURS, estimator="metropolis", seed=seed
        )
        if fit.chain is None:
            raise ValueError(f"The model could not be fitted: {fit.message}")
        row, papers = dict[str, object](), _PAPERS_ESTIMATES.get(truth, (None, None))
        for symbol, name, true in zip("δγ", ("delta", "gamma"), truth, strict=True):
            interval = "{:.3g} to {:.3g}".format(*fit.chain.intervals[name])
            row |= {f"true {symbol}": true, symbol: fit.params[name], f"{symbol}, 95%": interval}
        rows.append(row | {"KL": fit.kl, "paper δ": papers[0], "paper γ": papers[1], "paper KL": "0.038 to 0.057"})
        ratios += [np.divide([fit.params["delta"], fit.params["gamma"]], truth)] if given is None else []
        title, draws = "δ = {:g}, γ = {:g}".format(*truth) if given is None else "your image", fit.chain.draws
        panels[0].append(_densities(title, samples, [fit], 0.95))
        steps = np.arange(len(draws))
        panels[1].append(Plot("", ("iteration", "draw"), {"δ": (steps, draws[:, 0]), "γ": (steps, draws[:, 1])}))
    remarks = [
        "The moves and their chances are the paper's. It gives no widths, so ours are tuned during the burn-in. "
        "It prints only two of its estimates, and does not say how its KL is binned."
    ]
    if given is None:
        worst, bias = np.abs(np.subtract(ratios, 1))[:, 0].max(), np.mean(ratios, 0)[1]
        remarks.append(verdict("δ is recovered closely", worst < _CLOSE, f"the worst is off by {worst:.0%}"))
        remarks.append(verdict("γ is overestimated", bias > _TOO_HIGH, f"it averages {bias:.2f} times the truth"))
    else:
        remarks.append(f"The {_SAMPLES} samples are pixels of your image, which has no true δ and γ to check against.")
    return Report(f"{_TITLE}, Section II.", rows, remarks, panels if given is None else [panels[0] + panels[1]])


def ranking(given: Any, seed: int) -> Work[Report]:
    if given is None:
        scene, origin = Scene(single_look(*town(seed=seed), seed)[0], "complex"), "one simulated town"
    else:
        scene, origin = middle_of((yield from one_scene(given)), 2048), "your image"
    fits: list[Fit] = (
        yield from part(FIT_AMPLITUDE.running(scene, FitSettings(models=PAPER_MODELS)), (0, 1), None)
    ).result.fits
    rows: list[Row] = [
        {"model": fit.model, "ΔAICc": fit.aicc - fits[0].aicc, "KL": fit.kl, "RSE": fit.rse}
        | {"tail 75%": fit.tail_75, "tail 90%": fit.tail_90}
        | dict(zip(("paper, AICc", "paper, 90%"), _PAPERS_WINS.get(fit.model, ("0%", "0%")), strict=True))
        for fit in fits
    ]
    fitted = [fit for fit in fits if fit.distribution is not None]
    by_rse, by_tail = min(fitted, key=lambda fit: fit.rse).model, max(fitted, key=lambda fit: fit.tail_90).model
    remarks = [
        f"The paper's figures are the shares of 20 urban scenes from TerraSAR-X and ICEYE in which a model is best. "
        f"Ours are for {origin}, with every model at its maximum likelihood. "
        "The tails are the log-likelihoods of the pixels above those percentiles.",
        verdict(
            "Cauchy-Rician is best by AICc and by RSE in every scene",
            fits[0].model == by_rse == _OURS,
            f"{by_rse} is best by both" if fits[0].model == by_rse else f"the best are {fits[0].model} and {by_rse}",
        ),
        verdict("it nearly always fits the brightest tenth best", by_tail == _OURS, f"the best is {by_tail}"),
        "That last measure favours whichever model puts the most mass in the tail, whether the data do or not.",
    ]
    values = shown_values(scene, 2048)
    panels: list[Panel] = [
        Picture(origin, values, limits_of(values)),
        _densities("", values[values > 0], fitted, 0.999),
    ]
    return Report(f"{_TITLE}, Figures 5 and 6 and Table I.", rows, remarks, [panels])


def _densities(title: str, samples: Array, fits: list[Fit], shown: float) -> Plot:
    """``shown`` is the share of the samples that the plot reaches to."""
    counts, edges = np.histogram(samples, _BINS, (0, float(np.quantile(samples, shown))))
    middles, fine = (edges[1:] + edges[:-1]) / 2, np.linspace(edges[1] / 4, edges[-1], 300)
    curves = {fit.model: (fine, fit.distribution.pdf(fine)) for fit in fits if fit.distribution}
    return Plot(title, ("amplitude", "density"), curves, (middles, counts / samples.size / edges[1]), True)
