"""Measuring an image's speckle.

Two intensities a and b of L-look speckle, with correlation ρ, have a contrast d = (a − b) / (a + b) whose
mean square is (1 − ρ)·₂F₁(1, 3/2; L + 3/2; ρ) / (2L + 1). That needs no local mean, and a bright target moves
it little. It is measured at several lags where the image is flattest, and fitted together with a term for the
scene's own texture, which grows with the lag where speckle levels off.

Resampled speckle levels off late, so the patches and the lags grow until they take in all of its correlation.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ...core.arrays import Array
from .patches import SIDE, flattest_patches, patches, survey
from .speckle import Speckle

MOST_LOOKS = 10_000.0
WIDEST_CORRELATION = 0.985
# The side of the patches, and the lags along the axes. Each other direction takes those that are no longer.
_SCALES = {SIDE: (1, 2, 3, 4, 5, 6), 2 * SIDE: (1, 2, 3, 4, 6, 8, 10, 12), 4 * SIDE: (1, 2, 4, 6, 8, 11, 14, 19, 24)}
_NEARLY_TAKEN_IN = 1.2  # times the longest lag; so little of the rise is left that the model can supply it
_FARTHEST = 2.5  # times the longest lag; a longer reach is a guess
_TAKEN_IN = 0.9  # of the longest lag: speckle must level off by here, or its level cannot be told from texture's
_FINE_TEXTURE = (0.12, 0.24)  # it passes for a weak correlation, which is discounted from the second to the first
_SMOOTH_FALLOFF = 1.9  # the least that interpolated pixels give
_REPEATED_FALLOFF = 1.0  # the least that repeated pixels give
_MOST_SKEW = 0.95
_POOR_FIT = 0.03  # root mean square relative error, past which waves are tried
_FAIR_FIT = 0.065  # likewise, past which patches are not flat. The law only approximates repeated pixels.
_WAVE_EVIDENCE = 0.3  # of that error, which waves must bring it down to
_LEAST_BESIDE_WAVES = 0.2  # of the contrast, that must be speckle's. Interpolated speckle has no such fine part.
_REPEATED = 0.04  # of neighbours that are equal, beyond those that rounding makes equal
_BEYOND_CHANCE = 4  # times the equals of rounding; where that is fine, a few more tell of repeats
_RARELY = 0.002  # of the neighbours, that must then be equal
_UNREPEATED = 6  # pixels past any repeat
_ALL_BUT = 1e-4  # the share by which a calibration varies over them
_TEXTURED = 0.35  # of the contrast where the speckle levels off; with more texture the looks are uncertain
_FLAT = 0.15  # of that contrast; with less, the patches are as good as flat
_AGREEMENT = 0.85  # of the looks in smaller patches, that larger ones must show to be believed
_COARSE = 0.5  # correlation, past which a smooth scene can pass for speckle
_FILTERED = 0.15  # evenness. Speckle gives from a quarter up, and filtered images under a tenth.
_FEWEST_SAMPLES = 60  # independent ones, which give the looks to within a fifth
_LOOKS_SLACK = 0.9  # of the true looks, which is what a measurement is apt to find
_EVENNESS_WINDOW = 5  # pixels


class _Fit(NamedTuple):
    speckle: Speckle
    error: float
    texture: float
    """Its share of the contrast at the speckle's reach."""
    samples: float
    longest: float
    """The longest lag."""


def with_looks(found: Speckle, looks: float) -> Speckle:
    """Return measured speckle, corrected by knowing its looks."""
    # With fewer looks found than known, the rest of the variation is texture, and so is its correlation.
    down, across = (max(1 - (1 - rho) * max(_LOOKS_SLACK * looks / found.looks, 1), 0) for rho in found.correlation)
    return replace(found, looks=looks, correlation=(down, across), doubt=None)


def estimate_speckle(intensity: Array) -> Speckle:
    """Return the speckle of an intensity image with NaN for no-data."""
    intensity = survey(intensity)
    best = None
    for side, steps in _SCALES.items():
        blocks, lags = flattest_patches(intensity, side=side), _lags(steps)
        contrasts = _contrasts(blocks, lags)
        if not (measured := contrasts > 0).all():
            if best:
                break
            if not measured.any():
                return Speckle(MOST_LOOKS)
            return Speckle(_white_looks(contrasts[measured].mean()), doubt="the image is too small to measure it in")
        repeats = best.speckle.repeats if best else _has_repeats(blocks)
        fit = kept_fit(tuple(map(tuple, lags)), tuple(contrasts), bool(repeats), blocks.size)
        best = fit if best is None or _is_better(fit, best) else best
        may_be_wider = best.texture > _TEXTURED and min(best.speckle.correlation) > _COARSE
        if best.speckle.reach <= _TAKEN_IN * steps[-1] and not may_be_wider:
            break
    assert best is not None
    return replace(best.speckle, doubt=_doubt(best, intensity))


def _is_better(larger: _Fit, smaller: _Fit) -> bool:
    """Larger patches see more of the speckle, but are seldom as flat, and texture passes for fewer looks."""
    if smaller.texture > _TEXTURED:
        return larger.texture < smaller.texture
    sees_more = smaller.speckle.reach > smaller.longest and larger.speckle.reach < _NEARLY_TAKEN_IN * larger.longest
    is_flat = larger.texture < _FLAT and larger.error < _FAIR_FIT
    return (sees_more and is_flat) or larger.speckle.looks > _AGREEMENT * smaller.speckle.looks


def _doubt(fit: _Fit, intensity: Array) -> str | None:
    if fit.texture > _TEXTURED or fit.speckle.reach > _FARTHEST * fit.longest:
        return "no part of the image is flat enough to tell speckle from texture"
    if fit.samples < _FEWEST_SAMPLES:
        return "the image holds few grains of speckle"
    if max(fit.speckle.correlation) > _COARSE and evenness(intensity, fit.speckle) < _FILTERED:
        return "parts of the image are smoother than speckle would leave them, so it may be filtered already"
    return None


def evenness(intensity: Array, speckle: Speckle) -> float:
    """Return the contrast of the calmest small windows over that of typical ones. Speckle gives about a half."""
    down, across = (max(round(reach / 2), 1) for reach in speckle.reaches)  # samples this far apart are near white
    blocks = patches(survey(intensity)[..., ::down, ::across])
    rows, columns = ((side - 1) // _EVENNESS_WINDOW for side in blocks.shape[1:])
    blocks = np.where(blocks > 0, blocks, np.nan)[:, : _EVENNESS_WINDOW * rows + 1, : _EVENNESS_WINDOW * columns + 1]
    here = blocks[:, 1:, 1:]
    squares = sum(((here - other) / (here + other)) ** 2 for other in (blocks[:, :-1, 1:], blocks[:, 1:, :-1]))
    windows = np.nansum(np.reshape(squares, (len(blocks), rows, _EVENNESS_WINDOW, columns, _EVENNESS_WINDOW)), (2, 4))
    calmest, typical = np.quantile(windows, [0.03, 0.5]) if windows.size else (0, 0)
    return float(calmest / typical) if typical else 0.0


def _lags(steps: tuple[int, ...]) -> Array:
    """Return [lag, (rows, columns)]: down, across, and in six directions between."""
    ways = (1, 0), (0, 1), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1)
    return np.array([np.multiply(way, step) for way in ways for step in steps if step * math.hypot(*way) <= steps[-1]])


def _pairs(blocks: Array, lag: Array) -> tuple[Array, Array]:
    down, right, left = lag[0], max(lag[1], 0), max(-lag[1], 0)
    rows, columns = max(blocks.shape[1] - down, 0), max(blocks.shape[2] - right - left, 0)
    return blocks[:, :rows, left : left + columns], blocks[:, down:, right : right + columns]


def _contrasts(blocks: Array, lags: Array) -> Array:
    """Return the mean d² at each lag, over pairs of positive values, or 0 where there are none."""
    blocks, contrasts = np.where(blocks > 0, blocks, np.nan), np.zeros(len(lags))
    for number, lag in enumerate(lags):
        a, b = _pairs(blocks, lag)
        squares = ((a - b) / (a + b)) ** 2
        if not (is_known := np.isfinite(squares)).all():
            squares = squares[is_known]
        if squares.size:
            contrasts[number] = squares.mean()
    return contrasts


def _has_repeats(blocks: Array) -> bool:
    """Tell whether more neighbours are equal than rounding explains.

    Rounding makes about twice as many pairs differ by one level as by none. If a calibration has since blurred the
    levels, it shows in pixels further apart that are all but equal.
    """
    levels = np.unique(blocks, return_inverse=True)[1].reshape(blocks.shape)
    unclipped = np.where((levels == 0) | (levels == levels.max()), np.nan, levels)
    for way in np.eye(2, dtype=int):
        steps, apart = (
            np.abs(np.subtract(*_pairs(unclipped, way))),
            np.isclose(*_pairs(blocks, _UNREPEATED * way), _ALL_BUT, 0),
        )
        equal, chance = np.mean(steps == 0), max(np.mean(steps == 1), 2 * apart.sum() / max(apart.size, 1))
        if equal - chance > _REPEATED or equal > max(_BEYOND_CHANCE * chance, _RARELY):
            return True
    return False


def _white_looks(contrast: float) -> float:
    return float(np.clip((1 / max(contrast, 1e-9) - 1) / 2, 0.5, MOST_LOOKS))


@lru_cache(32)
def kept_fit(lags: tuple[tuple[int, ...], ...], contrasts: tuple[float, ...], repeats: bool, pixels: int) -> _Fit:
    """A preview measures the same image at each change of a setting, and fitting would take half its time."""
    return _fitted(np.array(lags), np.array(contrasts), repeats, pixels)


def _fitted(lags: Array, contrasts: Array, repeats: bool, pixels: int) -> _Fit:
    lengths = np.hypot(*lags.T)
    level, neighbours = contrasts[lengths >= lengths.max() / 2].min(), contrasts[lengths == 1]

    def speckle_of(unknowns: Array) -> Speckle:
        share, down, across, skew, falloff = map(float, unknowns[:5])
        return Speckle(_white_looks(level * share), (down, across), skew, falloff, repeats)

    def texture(unknowns: Array, lags: Array) -> Array:
        """The scene's share: a steady growth with the lag, and any waves, which reach further than speckle."""
        rho, growth, waves = unknowns[1:3], unknowns[5:7], unknowns[7:]
        total = np.hypot(*(lags * growth).T)
        if len(waves):
            total += waves[0] * (1 - Speckle(1, tuple(rho + (1 - rho) * waves[1:])).correlation_at(lags))
        return level * total

    def fit(used: Array, *start: float) -> tuple[float, Array]:
        def misfit(unknowns: Array) -> Array:
            speckle = speckle_of(unknowns)
            lagged, looks = speckle.correlation_at(lags[used]), speckle.looks
            # With thousands of looks SciPy's series overflows, where its value is all but 1.
            series = np.nan_to_num(special.hyp2f1(1, 1.5, looks + 1.5, lagged), nan=1, posinf=1, neginf=1)
            own = (1 - lagged) * series / (2 * looks + 1)
            return (own + texture(unknowns, lags[used])) / contrasts[used] - 1

        limits = [(0.02, 3), (0, WIDEST_CORRELATION), (0, WIDEST_CORRELATION), (-_MOST_SKEW, _MOST_SKEW)]
        limits += [
            (_REPEATED_FALLOFF if repeats else _SMOOTH_FALLOFF, 2),
            (0, 1),
            (0, 1),
            (0, 3),
            (0.2, 0.95),
            (0.2, 0.95),
        ]
        found = optimize.least_squares(misfit, start, bounds=np.transpose(limits[: len(start)]), ftol=1e-4, xtol=1e-4)
        return float(np.sqrt(np.mean(found.fun**2))), found.x

    error, best = fit(lengths > 0, 0.9, *np.clip(1 - neighbours / level, 0.01, 0.97), 0, 1.95, 0.01, 0.01)
    # Waves may cover a whole scene. They are believed only on strong evidence, since with that freedom the model
    # could also explain correlated speckle away. Off the axes, their crests would need a model of their own.
    if error > _POOR_FIT and not repeats and neighbours.min() > _LEAST_BESIDE_WAVES * level:
        axial = lags.prod(1) == 0
        plain, wavy = fit(axial, *best), fit(axial, 0.6, 0.05, 0.05, 0, 1.95, 0.01, 0.01, 0.4, 0.6, 0.6)
        if plain[0] > _POOR_FIT and wavy[0] < _WAVE_EVIDENCE * plain[0] and wavy[1][0] > _LEAST_BESIDE_WAVES:
            error, best = wavy
    speckle = speckle_of(best)
    belief = 1.0 if repeats else float(np.interp(max(speckle.correlation), _FINE_TEXTURE, (0, 1)))
    white = (contrasts - texture(best, lags))[lengths == 1].mean()
    down, across = (belief * rho for rho in speckle.correlation)
    looks = _white_looks(white + belief * (level * best[0] - white))
    speckle = replace(speckle, looks=looks, correlation=(down, across), skew=belief * speckle.skew)
    rough = float(texture(best[:7], np.diag(speckle.reaches)).max())
    return _Fit(speckle, error, rough / (rough + level * best[0]), pixels / speckle.grain, lengths.max())


def doubt_note(speckle: Speckle) -> str | None:
    if speckle.doubt is None:
        return None
    return f"The estimate of {speckle.looks:.3g} looks is doubtful: {speckle.doubt}. Set the looks if you know them."
