"""Super-resolution quality, on degraded pictures, on point targets, and against a real wider band."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import fft, signal

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.core.penalties import PENALTIES
from napari_sarcauchy.sar.super_resolution import variational

from . import data, targets
from .tools import climbed, table

_PSF = sc.gaussian_psf(2, 5)


def scores(name: str, tuned: bool, **settings: Any) -> str:
    clean = data.reference(name)
    coarse, reached = sc.degrade(clean, seed=0), {}

    def score(**more: float) -> float:
        result = sc.super_resolve(coarse, **settings, **more)
        reached[psnr := sc.psnr(clean, result, peak=1)] = result
        return psnr

    start = {"weight": variational.WEIGHT, "gamma": variational.GAMMA} if "refine" in settings else {"strength": 1}
    top = climbed(score, **start) if tuned else score()
    return f"{top:.2f} / {sc.ssim(clean, reached[top], peak=1):.3f}"


def pictures() -> Iterator[list[str]]:
    rows: dict[str, dict[str, Any]] = {"**default**, PSF given": {"psf": _PSF}, "default, PSF unknown": {}}
    rows |= {f"solver alone, {name}, best": {"psf": _PSF, "refine": False, "penalty": name} for name in PENALTIES}
    rows["published"] = {"method": "published"}
    rows |= {f"published, {name}, best": {"method": "published", "penalty": name} for name in PENALTIES}
    rows["cubic"] = {"method": "cubic"}
    for label, settings in rows.items():
        yield [label, *(scores(name, label.endswith("best"), **settings) for name in ("CL1", "CL5"))]


def sinc(image: Array, factor: int) -> Array:
    return signal.resample(signal.resample(image, factor * len(image)), factor * image.shape[1], axis=1)


def against_wide_band(fine: Array) -> list[float]:
    """Compare a 4× result from 20 MHz with the real 40 MHz image, on that image's grid and in its band."""
    wide, columns = data.san_andreas(138), np.arange(400)
    # In MHz from the narrow band's centre: the fine image samples 96, and the wide one 48 about +10.
    ours, theirs = fft.fftfreq(800, 1 / 96), fft.fftfreq(400, 1 / 48) + 10
    spectrum = fft.fft(signal.resample(fine, len(wide)))

    def within(low: float, high: float) -> tuple[Array, Array]:
        made = fft.ifft(spectrum * ((ours >= low) & (ours <= high)))[:, ::2] * np.exp(-2j * np.pi * columns * 10 / 48)
        return made.ravel(), fft.ifft(fft.fft(wide) * ((theirs >= low) & (theirs <= high))).ravel()

    def coherence(a: Array, b: Array) -> float:
        return float(abs(np.vdot(a, b)) / np.linalg.norm(a) / np.linalg.norm(b))

    whole = within(-10, 30)
    return [coherence(*whole), float(np.corrcoef(np.abs(whole))[0, 1]), coherence(*within(12, 30))]


def complex_data() -> Iterator[list[Any]]:
    methods = {name: partial(sc.super_resolve, penalty=name) for name in PENALTIES} | {"sinc interpolation": sinc}
    pairs = [targets.pair(0.8, 1.25, 0, 35, seed) for seed in range(12)]
    for name, method in methods.items():
        apart = sum(targets.shown_apart(method(image, 4), *truth) for image, *truth in pairs)
        yield [name, f"{apart} of {len(pairs)}", *against_wide_band(method(data.san_andreas(129), 4))]


def main() -> None:
    table("The paper's degradation: PSNR in dB / SSIM", ("method", "CL1", "CL5"), pictures())
    header = ("penalty", "pairs shown apart", "coherence", "amplitude correlation", "coherence in the new band")
    table("Complex data", header, complex_data(), 3)
