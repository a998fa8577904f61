"""A user's own penalty, operator and denoiser."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from skimage.restoration import denoise_nl_means

import napari_sarcauchy as sc

from . import data
from .tools import seconds, table

SITES = "lely", "limagne", "marais1"


def timings() -> Iterator[list[Any]]:
    sc.register_penalty("log-sum", lambda t, gamma: np.log1p(t / gamma))
    sea, history = sc.simulate_sea(), sc.simulate_phase_history([(0, 0), (3, 1)], snr=10)
    jobs = {
        "despeckle": partial(sc.despeckle, sea.speckled),
        "despeckle, published": partial(sc.despeckle, sea.speckled, method="published"),
        "super-resolve": partial(sc.super_resolve, sc.degrade(sea.clean, seed=0), looks=100),
        "form": partial(sc.form_image, history),
    }
    for name, job in jobs.items():
        built_in, own = (seconds(partial(job, penalty=penalty)) for penalty in ("cauchy", "log-sum"))
        yield [name, f"{built_in:.2f} s", f"{own / built_in:.2f}×"]


def recovery(nonzero: int, snr: float) -> list[Any]:
    errors = []
    for random in map(np.random.default_rng, range(100, 110)):  # the defaults were set on other seeds
        matrix, support, truth = random.normal(size=(250, 500)), random.choice(500, nonzero, False), np.zeros(500)
        truth[support] = random.normal(size=nonzero)
        observed = matrix @ truth + random.normal(0, np.linalg.norm(truth) * 10 ** (-snr / 20), 250)
        oracle = np.zeros(500)
        oracle[support] = np.linalg.lstsq(matrix[:, support], observed)[0]
        lassos = [sc.solve(matrix, observed, penalty="l1", weight=each).estimate for each in np.geomspace(0.1, 100, 13)]
        ours, known, *others = (sc.rmse(truth, each) for each in (sc.solve(matrix, observed).estimate, oracle, *lassos))
        errors.append(np.array([ours, min(others), known]) / np.sqrt(np.mean(truth**2)))
    return [nonzero, f"{snr} dB", *(f"{each:.1%}" for each in np.mean(errors, 0))]


def non_local_means(image: np.ndarray, sigma: float) -> np.ndarray:
    return denoise_nl_means(image, 5, 6, 0.8 * sigma, sigma=sigma)


def denoisers() -> Iterator[list[Any]]:
    for name, method in (("non-local means", non_local_means), ("the default", "adaptive")):
        clean, noisy = data.reference("CL1"), data.speckled("CL1", 5)
        simulated = sc.smse(clean, sc.despeckle(noisy, domain="intensity", method=method))
        real = (sc.despeckle(data.single_look(site), domain="intensity", method=method) for site in SITES)
        yield [name, simulated, *map(data.spread_against_later_dates, SITES, real)]


def main() -> None:
    table("A penalty that is one function", ("job", "Cauchy", "log-sum, beside it"), timings())
    header = ("non-zero", "SNR", "**default**", "L1, best", "the support known")
    table("Sparse recovery", header, (recovery(nonzero, snr) for nonzero in (25, 50) for snr in (40, 20)))
    table("A denoiser", ("method", "CL1, 5 looks", *SITES), denoisers(), 3)
