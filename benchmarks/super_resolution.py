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
from napari_sarcauchy.sar.super_resolution.interpolation import cubic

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


def gaussian(down: float, across: float) -> Array:
    return np.outer(sc.gaussian_psf(down).sum(0), sc.gaussian_psf(across).sum(0))


def unknown_blurs(images: dict[str, Array]) -> Iterator[list[Any]]:
    """Yield the mean PSNR with the blur given, the mean and the worst loss without, and the least gain over cubic."""
    widths = (0.7, 0.7), (1, 1), (1.4, 1.4), (2, 2), (0.8, 1.8), (1.6, 1)
    blurs = {f"Gaussian, σ = {down:g} and {across:g}": gaussian(down, across) for down, across in widths}
    lobes = np.sinc(np.arange(-9, 10) / 3) ** 2
    for label, psf in (blurs | {"the paper's": _PSF, "sinc², nulls 3 apart": np.outer(lobes, lobes)}).items():
        scored = []
        for clean in images.values():
            coarse = sc.degrade(clean, psf=psf, seed=0)
            ways: list[dict[str, Any]] = [{"psf": psf}, {}, {"method": "cubic"}]
            scored.append(
                [
                    sc.psnr(clean, sc.super_resolve(coarse, domain="intensity", **each), peak=clean.max())
                    for each in ways
                ]
            )
        given, blind, plain = np.transpose(scored)
        yield [label, *map(float, (given.mean(), (given - blind).mean(), (given - blind).max(), (blind - plain).min()))]


def pictures_to_blur() -> dict[str, Array]:
    means = (np.sqrt(np.mean([data.single_look(site, date) for date in range(1, 6)], 0)) for site in data.SITES[:2])
    images = {site: np.minimum(mean, 3 * mean.mean()) for site, mean in zip(data.SITES, means, strict=False)}
    umbra = sc.read(data.ROOT / "scenes" / "umbra_mount_yasur.tiff")[0][800:1200, 800:1200].astype(float)
    return {name: data.reference(name)[150:550, 150:550] for name in ("CL1", "CL5")} | images | {"umbra": umbra}


def narrowed(image: Array) -> Array:
    """Keep the middle half of the band on each axis, under a Hamming taper, and every other pixel."""
    for axis in (0, 1):
        spectrum, rates = fft.fft(image, axis=axis), fft.fftfreq(image.shape[axis])
        centre = np.angle((np.abs(spectrum) ** 2).sum(1 - axis) @ np.exp(2j * np.pi * rates)) / (2 * np.pi)
        offsets = (rates - centre + 0.5) % 1 - 0.5
        taper = (0.75 + 0.25 * np.cos(np.pi * offsets / 0.2)) * (np.abs(offsets) <= 0.2)
        image = fft.ifft(spectrum * np.expand_dims(taper, 1 - axis), axis=axis)
    return image[::2, ::2]


def narrowed_bands(**settings: Any) -> Iterator[list[Any]]:
    """Yield the spread in dB, and the correlation of amplitudes, beside the despeckled original."""
    coast = sc.read(next((data.ROOT / "scenes" / "s1_slc_coast").rglob("*.tif*")))[0]
    for name, image in (("UAVSAR", data.san_andreas(138)), ("Sentinel-1", coast[:600, :600])):
        image = image[: len(image) // 2 * 2, : image.shape[1] // 2 * 2]
        reference, coarse = sc.despeckle(np.abs(image) ** 2, domain="intensity"), np.abs(narrowed(image)) ** 2
        results = {
            "despeckled, then cubic in dB": np.exp(cubic(np.log(sc.despeckle(coarse, domain="intensity")), 2)),
            "**default**": sc.super_resolve(coarse, domain="intensity", **settings),
        }
        for label, result in results.items():
            spread, amplitudes = np.std(10 * np.log10(result / reference)), np.sqrt([result.ravel(), reference.ravel()])
            yield [name, label, float(spread), float(np.corrcoef(amplitudes)[0, 1])]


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
    header = ("blur", "PSNR, given", "mean loss", "worst loss", "least gain over cubic")
    table("The blur unknown, in dB", header, unknown_blurs(pictures_to_blur()))
    table("A real band, narrowed", ("image", "method", "spread (dB)", "correlation"), narrowed_bands(), 3)
    header = ("penalty", "pairs shown apart", "coherence", "amplitude correlation", "coherence in the new band")
    table("Complex data", header, complex_data(), 3)
