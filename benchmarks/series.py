"""Time series: despeckling dates together, and the false alarms of change detection."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy import ndimage, spatial

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.sar.image.speckle import Speckle

from . import data
from .tools import seconds, table

SENTINEL_1 = Speckle(1, (0.35, 0.35))


@cache
def structure(site: str) -> Array:
    """Return the mean of a site's five real dates, despeckled."""
    mean = np.mean([data.single_look(site, date) for date in range(1, 6)], 0)
    return sc.despeckle(mean, domain="intensity")


def made(base: Array, dates: int = 8, seed: int = 0, speckle: Speckle = SENTINEL_1) -> tuple[Array, Array, Array]:
    """Return the truth, the speckled series and where it has changes, each [date, row, column].

    Forty fields each vary by 1 dB. Each date has its own flood of −10 dB, and six targets of 3×5 pixels and +15 dB.
    """
    random, grid = np.random.default_rng(seed), np.moveaxis(np.indices(base.shape), 0, -1)
    fields = spatial.KDTree(random.uniform(0, base.shape, (40, 2))).query(grid)[1]
    decibels, changed = random.normal(0, 1, (dates, 40))[:, fields], np.zeros((dates, *base.shape), bool)
    for level, is_changed in zip(decibels, changed, strict=True):
        radii = random.uniform(0.05, 0.12, 2) * base.shape
        flood = np.square((grid - random.uniform(0, base.shape)) / radii).sum(-1) < 1
        level[flood] -= 10
        is_changed |= flood
        for row, column in random.integers(0, np.subtract(base.shape, 5), (6, 2)):
            level[row : row + 3, column : column + 5] += 15
            is_changed[row : row + 3, column : column + 5] = True
    truth = (base * 10 ** (decibels / 10)).astype(np.float32)
    return truth, truth * speckle.draw(truth.shape, random), changed


def errors(truth: Array, estimate: Array, changed: Array) -> tuple[float, float, float]:
    """Return the RMS error over all pixels and at the changes, and the worst error of a date's mean, in dB."""
    squares = (10 * np.log10(estimate / truth)) ** 2
    means = 10 * np.log10(estimate.mean((1, 2), float) / truth.mean((1, 2), float))
    return float(np.sqrt(squares.mean())), float(np.sqrt(squares[changed].mean())), float(np.abs(means).max())


def unchanged(site: str, dates: int, speckle: Speckle, seed: int = 0) -> Array:
    base = np.tile(structure(site), (2, 2)).astype(np.float32)
    return base * speckle.draw((dates, *base.shape), np.random.default_rng(seed))


def scored(series: list[tuple[Array, Array, Array]], restore: Callable[[Array], Array]) -> list[float]:
    return np.mean([errors(truth, restore(noisy), changed) for truth, noisy, changed in series], 0).tolist()


def method_rows() -> Iterator[list[Any]]:
    series = [made(structure(site)) for site in data.SITES]
    together = partial(sc.despeckle_series, domain="intensity")
    yield ["the temporal mean", *scored(series, lambda each: np.broadcast_to(each.mean(0), each.shape))]
    yield [
        "Quegan, best window",
        *min(scored(series, partial(together, method="quegan", window=n)) for n in (7, 9, 11, 15)),
    ]
    yield ["date by date", *scored(series, partial(sc.despeckle, domain="intensity"))]
    for penalty in ("cauchy", "tv"):
        options = (partial(together, method="joint", penalty=penalty, strength=each) for each in (0.7, 1, 1.4))
        yield [f"joint, {penalty}, best strength", *min(scored(series, each) for each in options)]
    yield ["**adaptive**", *scored(series, together)]


def case_rows() -> Iterator[list[Any]]:
    bases, random = [structure(site) / np.median(structure(site)) for site in data.SITES], np.random.default_rng(1)

    def speckled(truth: Any) -> tuple[Array, Array, Array]:
        return (truth := np.array(truth, np.float32)), truth * SENTINEL_1.draw(truth.shape, random), truth > 0

    def enlarged(each: Array) -> Array:
        return ndimage.zoom(each[:, :128, :128], (1, 2, 2), order=1)

    cross = [base**0.85 * np.exp(ndimage.gaussian_filter(random.normal(0, 2, base.shape), 2)) / 5 for base in bases]
    cases = {f"{dates} dates": [made(base, dates) for base in bases] for dates in (2, 4, 30)}
    cases["8 dates of 4.4 looks"] = [made(base, speckle=Speckle(4.4, (0.45, 0.45))) for base in bases]
    cases["8 dates, enlarged twice"] = [(enlarged(t), enlarged(y), c) for t, y, c in map(made, bases)]
    cases["6 unrelated scenes"] = [speckled([*bases, *(each.T[::-1] for each in bases)])]
    cases["2 unrelated scenes"] = [speckled([base, other]) for base, other in pairwise([*bases, bases[0]])]
    cases["VV and a made VH, one date"] = [speckled(pair) for pair in zip(bases, cross, strict=True)]
    for name, series in cases.items():
        yield [
            name,
            *(scored(series, partial(job, domain="intensity"))[0] for job in (sc.despeckle, sc.despeckle_series)),
        ]


def real_rows() -> Iterator[list[Any]]:
    """The spread of the log ratio to dates that were not used; most of it is their own speckle."""

    def spread(estimate: Any, others: Any) -> float:
        return float(np.nanstd(10 * np.log10(np.mean(others, 0) / np.maximum(estimate, np.nanmean(others) / 1000))))

    for site in data.SITES:
        dates = [data.single_look(site, date) for date in range(1, 6)]
        results = (job(np.array(dates[:2]), domain="intensity")[0] for job in (sc.despeckle, sc.despeckle_series))
        yield [f"{site}, 2 dates", *(spread(each, dates[2:]) for each in results)]
    for folder in sorted((data.ROOT / "series").iterdir()):
        vv, vh = ([sc.read(path)[0] for path in sorted(folder.glob(f"*{name}.tif"))] for name in ("VV", "VH"))
        for label, planes in (("VV with VH", [vv[3], vh[3]]), ("11 dates", [vv[3], *vv[5::2], vv[1], vv[0]])):
            results = sc.despeckle(vv[3]), sc.despeckle_series(planes)[0]
            yield [f"{folder.name}, {label}", *(spread(each.data, [vv[2].data, vv[4].data]) for each in results)]


def alarm_rows() -> Iterator[list[Any]]:
    for speckle, dates in product(
        (Speckle(1), SENTINEL_1, Speckle(4.4, (0.5, 0.5)), Speckle(4.4, (0.85, 0.85))), (2, 8, 30)
    ):
        series = unchanged("lely", dates, speckle)
        rates = (
            sc.detect_changes(series, domain="intensity", false_alarms=rate).where.mean() / rate
            for rate in (1e-2, 1e-3)
        )
        yield [f"{speckle.looks:g}", speckle.correlation[0], dates, *map(float, rates)]


def main() -> None:
    table("A made series", ("method", "all pixels", "at changes", "worst mean"), method_rows())
    table("Other made series", ("case", "date by date", "together"), case_rows())
    table("Real series", ("case", "date by date", "together"), real_rows(), 3)
    table("False alarms over the stated rate", ("looks", "correlation", "dates", "at 1 %", "at 0.1 %"), alarm_rows())
    table("Time", ("series", "time", "beside date by date"), time_rows())


def time_rows() -> Iterator[list[str]]:
    for dates, side in ((8, 256), (8, 768), (2, 768)):
        noisy = made(np.tile(structure("lely"), (3, 3))[:side, :side], dates)[1]
        alone, together = (
            seconds(partial(job, noisy, domain="intensity"), 2) for job in (sc.despeckle, sc.despeckle_series)
        )
        yield [f"{dates} × {side}²", f"{together:.1f} s", f"{together / alone:.2f}×"]
