"""Measuring an image's speckle.

Two intensities a and b of L-look speckle, with correlation ρ, have a contrast d = (a − b) / (a + b) whose
mean square is (1 − ρ)·₂F₁(1, 3/2; L + 3/2; ρ) / (2L + 1). That needs no local mean, and a bright target moves
it little. It is measured at several lags where the image is flattest, and fitted together with a term for the
scene's own texture, which grows with the lag where speckle levels off.
"""

import numpy as np
from scipy import optimize, special

from ...core.arrays import Array
from .patches import flattest_patches, patches
from .speckle import Speckle

MOST_LOOKS = 10_000.0
_LAGS = np.arange(1, 7)
# Of the speckle's share, its correlations, the growths, the waves' share, and their further correlations.
_LIMITS = [(0.02, 3), (0, 0.85), (0, 0.85), (0, 1), (0, 1), (0, 3), (0.2, 0.95), (0.2, 0.95)]
# Fine texture passes for a weak correlation. It is discounted from the second value down to the first.
_DOUBTFUL = (0.12, 0.24)


def estimate_speckle(intensity: Array, looks: float | None = None) -> Speckle:
    """Return the speckle of an intensity image with NaN for no-data. Known ``looks`` are kept."""
    contrasts = _contrasts(flattest_patches(intensity))
    measured = np.isfinite(contrasts) & (contrasts > 0)
    if not measured.any():
        return Speckle(looks or MOST_LOOKS)
    found = Speckle(_white_looks(contrasts[measured].mean()))
    if measured.all():
        found = _fitted(contrasts)
    if looks is None:
        return found
    # With fewer looks found than known, the rest of the variation is texture, and so is its correlation.
    down, across = (max(1 - (1 - rho) * max(0.9 * looks / found.looks, 1), 0) for rho in found.correlation)
    return Speckle(looks, (down, across))


def evenness(intensity: Array) -> float:
    """Return the contrast of the calmest small windows over that of typical ones. Speckle gives about a half."""
    blocks = patches(intensity)
    rows, columns = ((side - 1) // 5 for side in blocks.shape[1:])
    blocks = np.where(blocks > 0, blocks, np.nan)[:, : 5 * rows + 1, : 5 * columns + 1]
    here = blocks[:, 1:, 1:]
    squares = sum(((here - other) / (here + other)) ** 2 for other in (blocks[:, :-1, 1:], blocks[:, 1:, :-1]))
    windows = np.nansum(np.reshape(squares, (len(blocks), rows, 5, columns, 5)), (2, 4))
    calmest, typical = np.quantile(windows, [0.03, 0.5]) if windows.size else (0, 0)
    return float(calmest / typical) if typical else 0.0


def _contrasts(blocks: Array) -> Array:
    """Return the mean d² at each lag [axis, lag], over pairs of positive values."""
    blocks = np.where(blocks > 0, blocks, np.nan)
    contrasts = np.full((2, len(_LAGS)), np.nan)
    for axis, lines in enumerate((blocks, blocks.swapaxes(1, 2))):
        for lag in _LAGS:
            a, b = lines[:, lag:], lines[:, :-lag]
            squares = ((a - b) / (a + b)) ** 2
            if (squares := squares[np.isfinite(squares)]).size:
                contrasts[axis, lag - 1] = squares.mean()
    return contrasts


def _white_looks(contrast: float) -> float:
    return float(np.clip((1 / max(contrast, 1e-9) - 1) / 2, 0.5, MOST_LOOKS))


def _fitted(contrasts: Array) -> Speckle:
    level = contrasts[:, 2].mean()

    def texture(growth: Array, rho: Array, waves: Array) -> Array:
        """The scene's share: a steady growth with the lag, and any waves, which reach further than speckle."""
        slower = (rho + (1 - rho) * waves[1:])[:, None] if len(waves) else 1.0
        return level * (growth[:, None] * _LAGS + waves[:1].sum() * (1 - slower**_LAGS**2))

    def misfit(unknowns: Array) -> Array:
        (share,), rho, growth, waves = np.split(unknowns, [1, 3, 5])
        looks, lagged = _white_looks(level * share), rho[:, None] ** _LAGS**2
        speckle = (1 - lagged) * special.hyp2f1(1, 1.5, looks + 1.5, lagged) / (2 * looks + 1)
        return ((speckle + texture(growth, rho, waves)) / contrasts - 1).ravel()

    def fit(*start: float) -> tuple[float, Array]:
        limits = np.transpose(_LIMITS[: len(start)])
        found = optimize.least_squares(misfit, start, bounds=limits, ftol=1e-5, xtol=1e-5)
        return float(np.sqrt(np.mean(found.fun**2))), found.x

    error, best = fit(0.9, *np.clip(1 - contrasts[:, 0] / level, 0.01, 0.8), 0.01, 0.01)
    # Waves may cover a whole scene. They are believed only on strong evidence, since with that freedom the
    # model could also explain correlated speckle away, and leave it in the image as blotches.
    if error > 0.03 and (wavy := fit(0.6, 0.05, 0.05, 0.01, 0.01, 0.4, 0.6, 0.6))[0] < 0.3 * error:
        best = wavy[1]
    (share,), rho, growth, waves = np.split(best, [1, 3, 5])
    belief = float(np.interp(rho.max(), _DOUBTFUL, (0, 1)))
    white = (contrasts - texture(growth, rho, waves))[:, 0].mean()
    down, across = map(float, belief * rho)
    return Speckle(_white_looks(white + belief * (level * share - white)), (down, across))
