"""Time and memory, each as a ratio to a peer measured in the same run."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import fft
from skimage.transform import radon

import napari_sarcauchy as sc
from napari_sarcauchy.core.operators.radon import Radon
from napari_sarcauchy.sar.despeckling.classical import FILTERS

from . import data, peers
from .tools import peak_bytes, seconds, table


def rows() -> Iterator[tuple[str, str, str]]:
    values = np.random.default_rng(0).normal(0, 3, 10**6).astype(np.float32)
    ours, printed = (seconds(partial(prox, values, 1, 1), 5) for prox in (sc.cauchy_prox, peers.cardano_prox))
    yield "Cauchy prox, 10⁶ values", f"{1e3 * ours:.1f} ms", f"{printed / ours:.0f}× as fast as Cardano's formula"

    image = data.speckled("CL1", 5).astype(np.float32)
    bm3d = seconds(partial(peers.log_bm3d, image, 5), 1)
    yield "bm3d, 700²", f"{bm3d:.1f} s", ""
    for method in ("adaptive", "published", *FILTERS):
        taken = seconds(partial(sc.despeckle, image, method=method), 5)
        yield f"despeckle 700², {method}", f"{taken:.3f} s", f"{bm3d / taken:.0f}× as fast as bm3d"
    coarse = sc.degrade(data.reference("CL1").astype(np.float32), seed=0)
    resolve = partial(sc.super_resolve, psf=sc.gaussian_psf(2, 5))
    taken = seconds(partial(resolve, coarse))
    yield "super-resolve 350² → 700²", f"{taken:.2f} s", f"{bm3d / taken:.0f}× as fast as bm3d"

    for name, job, small in (("despeckle", sc.despeckle, image), ("super-resolve", resolve, coarse)):
        large = np.pad(small, (0, round(len(small) * (10**0.5 - 1))), "symmetric")
        first, tenfold = (seconds(partial(job, each), 2) for each in (small, large))
        yield f"{name}, 10× the pixels", f"{tenfold:.1f} s", f"{tenfold / first:.1f}× the time"
        peaks = [peak_bytes(partial(job, each)) / job(each).nbytes for each in (small, large)]
        yield f"{name}, peak memory", "", f"{peaks[0]:.0f}× the float32 result, and {peaks[1]:.0f}× at 10× the pixels"

    angles, picture = np.arange(0, 180, 0.25), data.reference("CL1").astype(np.float32)
    taken = seconds(lambda: Radon((512, 512), angles).forward(picture[:512, :512]))
    peer = seconds(partial(radon, picture[:512, :512], angles, circle=False), 1)
    yield "Radon 512², 0.25° steps, with set-up", f"{taken:.3f} s", f"{peer / taken:.0f}× as fast as scikit-image"
    sea, peer = (
        sc.simulate_sea(shape=(700, 700)).speckled.data,
        seconds(partial(radon, picture, angles, circle=False), 1),
    )
    for method in ("adaptive", "published"):
        taken = seconds(partial(sc.detect_wakes, sea, method=method))
        yield f"one wake in 700², {method}", f"{taken:.2f} s", f"{peer / taken:.0f}× as fast as scikit-image's Radon"

    for side in (512, 1024, 2048):
        taken = seconds(partial(sc.simulate_sea, shape=(side, side)))
        transform = seconds(partial(fft.fft2, np.ones((side, side), complex)), 9)
        yield f"simulate {side}²", f"{taken:.2f} s", f"{taken / transform:.0f}× one complex FFT"


def main() -> None:
    table("Speed and memory", ("task", "time", "ratio"), rows())
