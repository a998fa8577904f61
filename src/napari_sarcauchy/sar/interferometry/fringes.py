"""The phase of an interferogram. Filters of several sizes each estimate it, and held-out pixels choose among them."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from ...core.arrays import Array, energy
from ...core.kernels.smoothing import gaussian
from ...core.progress import Progress, Work
from ..image.speckle import Speckle

_SIDES = 16, 32, 64, 128  # of the patches whose spectra are filtered
_SURE = 3.0  # times the noise, by which a peak exceeds the highest that chance gives in a patch
_DETAILS = 1.5, 3.0  # pixels, over which what the patches missed is averaged
_WIDE = 14.0  # pixels, over which a phase with no fringes is averaged
_JUDGING = 18.0  # pixels, over which the filters are compared
_HELD_OUT = 1 / 3
_DECISIVE = 1200  # about the independent pixels that a comparison rests on
_CHANCE = 0.045, 0.085  # agreements with held-out pixels that noise may reach, and that it does not


def finding_phase(interferogram: Array, corner: tuple[int, int], speckle: Speckle) -> Work[tuple[Array, Array]]:
    """``interferogram`` is about 1 in size, and 0 where it is unknown.

    Return the phase as unit phasors, and from 0 to 1 how sure it is that they follow more than noise.
    """
    is_held = _held_out(interferogram.shape, corner, speckle) & (interferogram != 0)
    weights = np.maximum(gaussian(is_held, _JUDGING, 3), 1e-3)
    trials = yield from _candidates(interferogram * ~is_held, corner, 0)
    scores = np.array(
        [gaussian((interferogram * each.conj()).real * is_held, _JUDGING, 3) / weights for each in trials]
    )
    del trials
    best = scores.max(0)
    coherence = best.clip(0.1, 0.95)
    # As in the likelihood, the same loss of agreement counts for more where the coherence is high.
    sharpness = _DECISIVE * coherence / (1 - coherence**2)
    candidates = yield from _candidates(interferogram, corner, 0.5)
    phase = np.zeros_like(interferogram)
    for score, candidate in zip(scores, candidates, strict=True):
        phase += np.exp(sharpness * (score - best)) * candidate
    return unit(phase), np.interp(best, _CHANCE, (0, 1)).astype(np.float32)


def unit(values: Array) -> Array:
    """Zero gives 1."""
    sizes = np.abs(values)
    return np.divide(values, sizes, out=np.ones_like(values), where=sizes > 1e-30)


def _candidates(interferogram: Array, corner: tuple[int, int], done: float) -> Work[list[Array]]:
    filtered = []
    for number, side in enumerate(_SIDES):
        yield Progress("Finding fringes", done + number / len(_SIDES) / 2)
        filtered.append(_peaks_kept(interferogram, corner, side))
    together = unit(np.sum(filtered, 0))
    rest = interferogram * together.conj()
    finer = (together * unit(_smoothed(rest, each)) for each in _DETAILS)
    return [*map(unit, filtered), together, *finer, unit(_smoothed(interferogram, _WIDE))]


def _peaks_kept(image: Array, corner: tuple[int, int], side: int) -> Array:
    """Keep the clear peaks in the spectrum of each patch. Patches lie on the whole image's grid, so tiles agree."""
    step = side // 2
    before = [step + at % step for at in corner]
    padded = np.pad(
        image, [(lead, step + -(lead + length) % step) for lead, length in zip(before, image.shape, strict=True)]
    )
    taper = np.sin(np.pi * (np.arange(side, dtype=np.float32) + 0.5) / side)  # its squares add up to 1
    taper = np.outer(taper, taper)
    spectra = fft.fft2(sliding_window_view(padded, (side, side))[::step, ::step] * taper, overwrite_x=True)
    power = energy(spectra)
    power /= np.median(power[..., ::2, ::2], (-2, -1), keepdims=True) / math.log(2) + 1e-20
    peaks = ndimage.maximum_filter(power, 3, mode="wrap", axes=(-2, -1))
    gains = np.clip((peaks - 2 * math.log(side)) / _SURE - 1, 0, 1) * (1 - 2 / np.maximum(power, 2))
    gains[..., 0, 0] = np.maximum(gains[..., 0, 0], 0.3)  # where nothing stands out, the phase is the patch's mean
    patches = fft.ifft2(spectra * gains, overwrite_x=True) * taper
    padded[:] = 0
    for down, across in np.ndindex(2, 2):  # every second patch abuts the next
        if (own := patches[down::2, across::2]).size:
            mosaic = own.swapaxes(1, 2).reshape(len(own) * side, -1)
            padded[down * step :, across * step :][: len(mosaic), : mosaic.shape[1]] += mosaic
    return padded[before[0] :, before[1] :][: len(image), : image.shape[1]]


def _held_out(shape: tuple[int, ...], corner: tuple[int, int], speckle: Speckle) -> Array:
    """Scatter blocks at least as large as the speckle's grain. A regular pattern would make fringes of its own."""
    pattern = np.random.default_rng(0).random((251, 257)) < _HELD_OUT
    blocks = np.maximum(np.ceil(1.5 * speckle.reaches), 2).astype(int)
    places = (
        np.arange(at, at + side) // block % n
        for at, side, block, n in zip(corner, shape, blocks, pattern.shape, strict=True)
    )
    return pattern[np.ix_(*places)]


def _smoothed(values: Array, sigma: float) -> Array:
    return gaussian(values.real, sigma, 3) + np.complex64(1j) * gaussian(values.imag, sigma, 3)
