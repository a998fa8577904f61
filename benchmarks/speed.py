"""Time and memory, each as a ratio to a peer measured in the same run."""

import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import fft
from skimage.transform import radon

import napari_sarcauchy as sc
from napari_sarcauchy.core.kernels.convolution import FEATURES
from napari_sarcauchy.core.network import trained
from napari_sarcauchy.core.operators.radon import Radon
from napari_sarcauchy.sar.despeckling.classical import FILTERS
from napari_sarcauchy.sar.despeckling.refinement import WEIGHTS

from . import data, peers
from .tools import peak_bytes, seconds, table

DEPTHS = 0, 0, 1, 1, 2, 2, 2, 1, 1, 0, 0  # how often the image has been halved, at each layer of the network


def network_rate() -> tuple[str, str, str]:
    """Count the operations of plain 3×3 convolutions, of which Winograd's algorithm carries out a quarter."""
    with np.load(WEIGHTS) as stored:
        products = sum(stored[f"weight_{layer}"].size / 4**depth for layer, depth in enumerate(DEPTHS))
    features, matrix = np.ones((400, 400, 4), np.float32), np.ones((2048, 2048), np.float32)
    ours = 2 * products * 400**2 / seconds(partial(trained(WEIGHTS), features, np.zeros(4)), 9)
    peer = 2 * 2048**3 / seconds(lambda: matrix @ matrix, 5)
    return "the network", f"{ours / 1e9:.0f} GFLOPS", f"{ours / peer:.0%} of NumPy's single-precision matrix product"


def beside_onnx() -> tuple[str, str, str]:
    features = np.random.default_rng(0).normal(size=(400, 400, 4)).astype(np.float32)
    ours, peer = partial(trained(WEIGHTS), features, np.zeros(4)), peers.onnx_network(WEIGHTS, features)
    np.testing.assert_allclose(ours(), peer(), atol=1e-2)
    taken, its = seconds(ours, 9), seconds(peer, 9)
    return "the network, 400²", f"{1e3 * taken:.0f} ms", f"{its / taken:.1f}× as fast as ONNX Runtime"


def file_to_file(image: np.ndarray, bm3d: float) -> tuple[str, str, str]:
    with tempfile.TemporaryDirectory() as folder:
        sc.write(source := Path(folder, "in.tif"), sc.Scene(np.tile(image, (6, 6))[:4000, :4000], "intensity"))
        taken = seconds(partial(sc.process_scene, "despeckle", source, Path(folder, "out.tif")), 2)
    return (
        "despeckle 16 megapixels, file to file",
        f"{taken:.1f} s",
        f"{bm3d / image.size * 16e6 / taken:.0f}× bm3d's rate",
    )


def starting() -> tuple[str, str, str]:
    sample = Path(__file__).parent.parent / "sample_data" / "simulated_ship_wake_db.tif"
    info, peer = (
        seconds(partial(subprocess.run, [sys.executable, "-c", code], check=True, capture_output=True), 7)
        for code in (f"from napari_sarcauchy.cli.main import main; main(['info', {str(sample)!r}])", "import rasterio")
    )
    return "sarcauchy info", f"{info:.2f} s", f"{info / peer:.1f}× importing rasterio"


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines() if sys.platform == "linux" else []
    name = next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine())
    widest = next(
        (each for each in ("avx512f", "avx2", "neon") if f"+{each}" in FEATURES.split(",")), "no wide vectors"
    )
    return f"{name}, {os.cpu_count()} cores, {widest}"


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
    yield network_rate()
    yield beside_onnx()
    yield file_to_file(image, bm3d)
    yield starting()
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
    taken, despeckling = (seconds(partial(job, sea), 7) for job in (sc.detect_wakes, sc.despeckle))
    yield "one wake in 700², adaptive", f"{taken:.2f} s", f"{taken / despeckling:.2f}× despeckling that image"
    taken = seconds(partial(sc.detect_wakes, sea, method="published"))
    yield "one wake in 700², published", f"{taken:.2f} s", f"{peer / taken:.0f}× as fast as scikit-image's Radon"

    for side in (512, 1024, 2048):
        taken = seconds(partial(sc.simulate_sea, shape=(side, side)))
        transform = seconds(partial(fft.fft2, np.ones((side, side), complex)), 9)
        yield f"simulate {side}²", f"{taken:.2f} s", f"{taken / transform:.0f}× one complex FFT"


def main() -> None:
    table(f"Speed and memory: {processor()}", ("task", "time", "ratio"), rows())
