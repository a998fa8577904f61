"""Fitting: speed beside scipy, and the ranking on real scenes."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from scipy import stats

import napari_sarcauchy as sc
from napari_sarcauchy.sar.statistics import MODELS
from napari_sarcauchy.sar.statistics.models import PAPER_MODELS

from . import data
from .tools import seconds, table

SCENES = {
    "saintgervais": "saintgervais.npy",
    "lely": "lely.npy",
    "TerraSAR-X city": "TX_sing_urban.tif",
    "RADARSAT-2 sea": "radarsat2-tj.mat",
    "Sentinel-1 coast": "s1_slc_coast/*.tiff",
    "UAVSAR city": "SanAnd_138.h5",
}


def speed() -> Iterator[list[str]]:
    samples = sc.cauchy_rician(40, 15).rvs(10**6, random_state=0)
    with warnings.catch_warnings(action="ignore"):
        peer = seconds(partial(stats.rice.fit, samples), 1)
    yield ["`scipy.stats.rice.fit`", f"{peer:.1f} s", ""]
    for name, models in (("Cauchy-Rician", PAPER_MODELS[:1]), ("the paper's five", PAPER_MODELS), ("all twelve", None)):
        taken = seconds(partial(sc.fit_amplitude, samples, models=models))
        yield [name, f"{taken:.3f} s", f"{peer / taken:.0f}× as fast"]


def ranking() -> Iterator[list[Any]]:
    scenes = [sc.read(next((data.ROOT / "scenes").glob(pattern)))[0] for pattern in SCENES.values()]
    results = [sc.fit_amplitude(scene) for scene in scenes]
    for model in MODELS:
        cells = (
            f"{rank} ({(fit.aicc - fits[0].aicc) / 2 / fit.samples:.3f})"
            for fits in results
            for rank, fit in enumerate(fits, 1)
            if fit.model == model
        )
        yield [model, *cells]
    for measure in ("tail_75", "tail_90"):
        yield [f"best by `{measure}`", *(max(fits, key=lambda fit: getattr(fit, measure)).model for fits in results)]


def main() -> None:
    table("A million samples", ("fit", "time", "ratio"), speed())
    table("Rank by AICc, and nats a pixel behind the best", ("model", *SCENES), ranking())
