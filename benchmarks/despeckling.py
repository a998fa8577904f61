"""Despeckling quality. A rival's "best" is chosen for each image with the truth known."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.core.penalties import PENALTIES
from napari_sarcauchy.sar.despeckling import variational
from napari_sarcauchy.sar.despeckling.classical import FILTERS
from napari_sarcauchy.sar.image.speckle import Speckle

from . import data, peers
from .tools import best, climbed, table


def scores(noisy: Array, looks: float, quality: Callable[[Array], float], real: bool) -> dict[str, float]:
    def score(**settings: Any) -> float:
        return quality(sc.despeckle(noisy, domain="intensity", **settings))

    def unrefined(penalty: str) -> float:
        speckle = Speckle(looks)
        start = {"weight": variational.default_weight(speckle), "gamma": variational.default_gamma(speckle)}
        return climbed(lambda **each: score(looks=looks, penalty=penalty, refine=False, iterations=50, **each), **start)

    found = {"**default**": score(), "default, looks given": score(looks=looks)}
    found["log BM3D"] = quality(peers.log_bm3d(noisy, looks))
    if real:
        found["log BM3D, best σ"] = best(lambda k: quality(peers.log_bm3d(noisy, looks, k)), k=(1.25, 1.5, 1.75))
    found |= {f"solver alone, {penalty}, best": unrefined(penalty) for penalty in PENALTIES}
    found["published"] = score(method="published")
    for method in FILTERS:
        windows = [7] if method == "refined-lee" else (3, 5, 7, 9, 13)
        found[f"{method}, best"] = best(score, method=[method], window=windows, looks=looks * np.array([0.35, 0.6, 1]))
    return found


def simulated() -> Iterator[list[Any]]:
    columns = [
        scores(data.speckled(name, looks), looks, partial(sc.smse, data.reference(name)), False)
        for name, looks in data.ROWS
    ]
    for method in columns[0]:
        row = [column[method] for column in columns]
        yield [method, *row, float(np.mean(row))]


def real() -> Iterator[list[Any]]:
    columns = [
        scores(data.single_look(site), 1, lambda x, site=site: -data.spread_against_later_dates(site, x), True)
        for site in data.SITES
    ]
    for method in columns[0]:
        yield [method, *(-column[method] for column in columns)]


def main() -> None:
    header = ("method", *(f"{name}, L={looks}" for name, looks in data.ROWS), "mean")
    table("Simulated speckle: S/MSE in dB, higher is better", header, simulated())
    table("Real speckle: spread against later dates, lower is better", ("method", *data.SITES), real(), 3)
