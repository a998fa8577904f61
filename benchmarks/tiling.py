"""How far a run in small tiles is from a run in one piece, for each kind of method."""

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

import napari_sarcauchy as sc
from napari_sarcauchy.sar.image.metrics import intensity_of

from . import data
from .resampling import bent, resampled
from .tools import seconds, table

TILE = 128
_RIM = 64  # pixels of the input
_DARKEST = 0.1  # of the median intensity. Darker pixels count as this, since an undershoot has no ratio.


def apart(job: Callable[..., sc.Scene], image: sc.Scene, tile: int = TILE) -> np.ndarray:
    """Return the dB between the two results at each pixel."""
    tiled, whole = (intensity_of(job(image, **options)) for options in ({"tile": tile}, {}))
    floor = _DARKEST * np.nanmedian(whole)
    return np.abs(10 * np.log10(np.maximum(tiled, floor) / np.maximum(whole, floor)))


def _series(image: sc.Scene, **settings: object) -> sc.Scene:
    clean = sc.despeckle(image)
    return sc.despeckle_series([sc.add_speckle(clean, 4, seed=seed) for seed in range(4)], **settings)[0]


def cases() -> Iterator[tuple[str, Callable[..., sc.Scene], sc.Scene, int]]:
    (_, product) = sc.read(next(data.ROOT.glob("formats/safe_grd_real_pixels/*.SAFE")))
    grd = sc.Scene(product[300:940, 300:940], "intensity")
    large = sc.Scene(np.pad(product.data, (0, 300), "symmetric"), "intensity")
    export = sc.read(data.ROOT / "scenes" / "Spain_7370579_S1Hand.tif")[0]
    clean = sc.degrade(sc.Scene(data.reference("CL1"), "intensity"), seed=0)
    yield "despeckle, a GRD", sc.despeckle, grd, TILE
    yield "… strength 10", partial(sc.despeckle, strength=10), grd, TILE
    yield "… TV", partial(sc.despeckle, penalty="tv"), grd, TILE
    yield "… Frost, window 31", partial(sc.despeckle, method="frost", window=31), grd, TILE
    yield "… published", partial(sc.despeckle, method="published"), large, 256
    yield "… 300 iterations", partial(sc.despeckle, iterations=300), grd, TILE
    yield (
        "… published, db12 to 3 levels",
        partial(sc.despeckle, method="published", wavelet="db12", levels=3, iterations=50),
        grd,
        TILE,
    )
    yield "… an Earth Engine export", sc.despeckle, export, TILE
    for name, values in (
        ("enlarged and turned", resampled(grd.data[:280, :280], "cubic", (2.5, 2.5), 17)),
        ("enlarged past 1024²", resampled(grd.data, "bilinear", (2.8, 2.8), 10, 2000)),
        ("doubled by repeating", resampled(grd.data[:300, :300], "nearest", (2, 2), 0, 2000)),
        ("repeated past 1024²", resampled(grd.data, "nearest", (2.3, 2.3), 0, 2000)),
        ("bent", bent(grd.data[:320, :320], "bilinear", 2)),
    ):
        yield f"… {name}", sc.despeckle, sc.Scene(values, "intensity"), 256
    yield "super-resolve, a GRD", sc.super_resolve, grd, TILE
    yield "… no speckle", sc.super_resolve, clean, TILE
    yield "… blur 6", partial(sc.super_resolve, blur=6), clean, TILE
    yield "… published", partial(sc.super_resolve, method="published", iterations=50), clean, TILE
    yield "… complex", sc.super_resolve, sc.Scene(data.san_andreas(138), "complex"), TILE
    for method in ("adaptive", "joint", "quegan"):
        yield f"a series, {method}", partial(_series, method=method), grd, 256


def rows() -> Iterator[list[str]]:
    for name, job, image, tile in cases():
        errors = apart(job, image, tile)
        rim = round(_RIM * len(errors) / len(image.data))
        figures = np.nanmean(errors), np.nanmax(errors[rim:-rim, rim:-rim]), np.nanmax(errors)
        yield [name, *(f"{each:.3f}" for each in figures)]


def cluster_rows() -> Iterator[list[Any]]:
    """Each worker is held to a core of its own, as if it were a machine."""
    from distributed import Client, LocalCluster

    image = sc.Scene(np.tile(sc.simulate_sea(shape=(500, 500)).speckled.data, (6, 6)), "intensity")
    alone = None
    for count in (1, 2):
        with LocalCluster(n_workers=count, threads_per_worker=1, dashboard_address=None) as cluster:
            with Client(cluster) as client:
                for core, worker in zip(sorted(os.sched_getaffinity(0)), client.nthreads(), strict=False):
                    client.run(_hold_to, core, workers=[worker])
            taken = seconds(partial(sc.despeckle, image, scheduler=cluster.scheduler_address, tile=512), 2)
        yield [count, f"{taken:.1f} s", f"{(alone := alone or taken) / taken:.2f}×"]


def _hold_to(core: int) -> None:
    for thread in Path("/proc/self/task").iterdir():
        os.sched_setaffinity(int(thread.name), {core})


def main() -> None:
    if sys.platform == "linux" and find_spec("distributed"):
        table("9 megapixels on a loopback cluster", ("workers", "time", "rate"), cluster_rows())
    table(
        "Tiles beside one piece, in dB",
        ("run", "mean", f"worst, {_RIM} pixels from the image's edge", "worst of all"),
        rows(),
    )
