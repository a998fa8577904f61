"""Finding the grid from which an image was interpolated.

A grid is believed only if it gives the image back, far more closely than it does when moved by part of a pixel.
"""

import math
from dataclasses import replace
from itertools import islice, product

import numpy as np
from scipy import ndimage

from ....core.arrays import Array
from ....core.operators.warp import KERNELS
from ....core.tiling import Window
from ..radiometry import from_intensity, to_intensity
from ..speckle import Speckle
from .grids import Interpolated, Lattice
from .periods import aliases_of, matrices_of, peaks_of, window_of

_BLOCK = 40  # pixels a side in which a grid is tried
_RIM = 4  # pixels at a block's edge, where the fit converges slowly
_COARSER = 0.87  # nodes for each pixel; with more, any grid would give the image back
_NEIGHBOURS = 0.005, 0.85  # the speckle's correlation between nodes, outside which a grid is not worth trying
_MOST_PEAKS = 5  # that may be a grid's own, and not overtones
_MOST_PLACED = 12  # grids that are fitted roughly
_MOST_TRIED = 4  # of those, that are then fitted exactly
_SKEW_COST = 10  # ranks of a peak that a wholly skewed grid loses
_PROMISING = 0.1  # the swing of the squared misfit with the grid's place, over its sum; a wrong grid has none
_ROUGHLY = 0.5  # of the mean squared misfit over its places, which the best place must be below
_STEPS = 12  # of conjugate gradients, which are enough to judge a fit
_TIE = 0.15  # of the worst misfit, within which two are alike
_SHARPER_THAN_WHITE = 1.06  # neighbours' step over the step at two pixels, beyond chance
_EXACT = 0.35  # of the misfit of a misplaced grid; rounding, or a kernel that is not ours, leaves some
_ROUNDS = 3  # of Gauss and Newton, for a block's place
_SETTLED = 0.04  # the step, in pixels, that ends them
_NUDGE = 0.02  # pixels of the source, for a derivative
_RADII = 40, 120, 400, 1200  # pixels from the middle at which the grid is corrected, each predicted by the last
_AGREEING = 0.7  # of the blocks, that must be given back
_BENT = 0.06  # pixels of the source by which a block may lie off the grid, as terrain or a projection puts it
_DOMAINS = "intensity", "amplitude", "db"


def interpolated_grid(image: Array, valid: Array, speckle: Speckle) -> Interpolated | None:
    window, middle = window_of(valid), window_of(valid, _BLOCK)
    if min(image.shape) < 2 * _BLOCK or not valid[middle].all():
        return None
    part = np.where(valid[window], image[window], np.nan)
    level = ndimage.uniform_filter(image[window], 5)
    sizes = [np.abs(np.diff(part, order, axis)) for order in (1, 2) for axis in (0, 1)]
    features = [np.sqrt(each / level[: each.shape[0], : each.shape[1]]) for each in sizes]
    peaks = enumerate(peaks_of(features, _MOST_PEAKS))
    grids = matrices_of([(rank, each) for rank, peak in peaks for each in aliases_of(peak)])
    costs = [rank + _unlikeliness(matrix, speckle) for rank, matrix in grids]
    likeliest = np.argsort(costs)[: min(np.isfinite(costs).sum(), _MOST_PLACED)]
    # A finer grid with some of the true one's lines fits too, so the coarsest is tried first.
    matrices = sorted((grids[index][1] for index in likeliest), key=lambda matrix: abs(np.linalg.det(matrix)))
    for lattice in islice(filter(None, (_placed(image, middle, matrix) for matrix in matrices)), _MOST_TRIED):
        if (found := _tried(image, middle, lattice)) and (spread := _spread(image, valid, middle, *found)):
            return Interpolated(spread, found[1], valid)
    return None


def _unlikeliness(matrix: Array, speckle: Speckle) -> float:
    """On its own grid speckle is not skewed, and is neither far finer nor far coarser than a pixel."""
    steps = np.linalg.inv(matrix)
    neighbours, metric = speckle.correlation_at(steps.T)[_resampled_axes(matrix)], steps.T @ speckle.metric @ steps
    if abs(np.linalg.det(matrix)) > _COARSER or min(neighbours) < _NEIGHBOURS[0] or max(neighbours) > _NEIGHBOURS[1]:
        return math.inf
    return float(_SKEW_COST * abs(metric[0, 1]) / math.sqrt(metric[0, 0] * metric[1, 1]))


def _resampled_axes(matrix: Array) -> Array:
    return (matrix != np.round(matrix)).any(1)


def _unexplained(block: Array, lattice: Lattice) -> Array:
    return block - lattice.warp.forward(lattice.fitted(block, steps=_STEPS))


def _misfit(image: Array, window: Window, lattice: Lattice, domain: str) -> float:
    """Return the typical relative error in intensity."""
    block, local = from_intensity(image[window], domain), lattice.within(window)
    errors = np.abs(to_intensity(block - _unexplained(block, local), domain) / image[window] - 1)
    return float(errors[_RIM:-_RIM, _RIM:-_RIM].clip(0, 1).mean())


def _moved(lattice: Lattice, shift: Array | float) -> Lattice:
    return replace(lattice, offset=lattice.offset + shift * _resampled_axes(lattice.matrix))


def _is_exact(image: Array, window: Window, lattice: Lattice, domain: str) -> bool:
    return _misfit(image, window, lattice, domain) < _EXACT * _misfit(image, window, _moved(lattice, 0.4), domain)


def _placed(image: Array, middle: Window, matrix: Array) -> Lattice | None:
    """Return the grid with these steps roughly as it lies in the middle block, unless its place makes no difference."""
    lattice, thirds = Lattice(image.shape, matrix, np.zeros(2), "linear"), np.arange(3) / 3
    for axis in np.eye(2)[_resampled_axes(matrix)]:
        # The misfit is close to a sinusoid of the place, which three samples fix.
        misfits = (
            np.array([_misfit(image, middle, _moved(lattice, third * axis), "amplitude") for third in thirds]) ** 2
        )
        swing = -misfits @ np.exp(2j * np.pi * thirds)
        if abs(swing) < _PROMISING * misfits.sum():
            return None
        lattice = _moved(lattice, axis * np.angle(swing) / (2 * np.pi))
    return lattice if _misfit(image, middle, lattice, "amplitude") ** 2 < _ROUGHLY * misfits.mean() else None


def _tried(image: Array, middle: Window, lattice: Lattice) -> tuple[Lattice, str] | None:
    """Return the grid with its kernel and its exact place, and the domain, if it gives back the middle block."""
    for _ in range(2):  # the kernel and the place each help to tell the other
        lattice, domain = _interpolation(image, middle, lattice)
        lattice = _moved(lattice, shift := _correction(image, middle, lattice, domain))
        if np.abs(shift).max() < _SETTLED / 4:
            break
    return (lattice, domain) if _is_exact(image, middle, lattice, domain) else None


def _interpolation(image: Array, window: Window, lattice: Lattice) -> tuple[Lattice, str]:
    """Return the lattice with the kernel that fits best, and the domain in which it does."""
    choices = [(replace(lattice, kernel=name), domain) for name in KERNELS for domain in _DOMAINS]
    misfits = np.array([_misfit(image, window, *each) for each in choices])
    wider = tuple(
        slice(max(axis.start - _BLOCK, 0), min(axis.stop + _BLOCK, side))
        for axis, side in zip(window, image.shape, strict=True)
    )
    # Doubling fits every kernel alike. The simplest is then taken, unless it would sharpen the speckle past white.
    for index in np.flatnonzero(misfits <= misfits.min() + _TIE * misfits.max()):
        if choices[index][1] == choices[misfits.argmin()][1]:
            local = choices[index][0].within(wider)
            nodes = local.fitted(from_intensity(image[wider], choices[index][1]), steps=_STEPS)
            nodes = np.where(local.covered(np.ones(local.shape, bool)), nodes, np.nan)
            if all(_step_ratio(each) < _SHARPER_THAN_WHITE for each in (nodes, nodes.T)):
                return choices[index]
    return choices[misfits.argmin()]


def _step_ratio(nodes: Array) -> float:
    """Return the typical step between neighbours over that between pixels two apart. White speckle has 1."""
    return float(np.nanmean(np.abs(nodes[1:] - nodes[:-1])) / np.nanmean(np.abs(nodes[2:] - nodes[:-2])))


def _correction(image: Array, window: Window, lattice: Lattice, domain: str) -> Array:
    """Return the shift of the grid that best gives back one block."""
    block, total = from_intensity(image[window], domain).astype(float), np.zeros(2)
    for _ in range(_ROUNDS):
        local = _moved(lattice, total).within(window)
        nodes, warp = local.fitted(block), local.warp
        slopes = np.zeros((2, *block.shape))
        for axis in np.flatnonzero(_resampled_axes(lattice.matrix)):
            ahead, behind = (replace(warp, offset=warp.offset + way * np.eye(2)[axis]) for way in (_NUDGE, -_NUDGE))
            slopes[axis] = _unexplained((ahead.forward(nodes) - behind.forward(nodes)) / (2 * _NUDGE), local)
        step = np.linalg.lstsq(slopes.reshape(2, -1).T, (block - warp.forward(nodes)).ravel())[0]
        total += step.clip(-0.25, 0.25)
        if np.abs(step).max() < _SETTLED:
            break
    return total


def _spread(image: Array, valid: Array, middle: Window, lattice: Lattice, domain: str) -> Lattice | None:
    """Correct the grid's steps from blocks further and further out, or return None if it does not hold there."""
    first = np.array([axis.start for axis in middle])
    centres, places = [first + _BLOCK / 2], [lattice.matrix @ (first + _BLOCK / 2) + lattice.offset]
    tried = {tuple(first)}
    for radius in _RADII:
        for signs in product((-1, 1), repeat=2):
            corner = np.clip(first + np.multiply(signs, radius), 0, np.subtract(image.shape, _BLOCK))
            window = tuple(slice(at, at + _BLOCK) for at in corner)
            if tuple(corner) not in tried and valid[window].all():
                tried.add(tuple(corner))
                moved = _moved(lattice, _correction(image, window, lattice, domain))
                if _is_exact(image, window, moved, domain):
                    centres.append(corner + _BLOCK / 2)
                    places.append(moved.matrix @ centres[-1] + moved.offset)
        design = np.column_stack([np.subtract(centres, centres[0]), np.ones(len(centres))])
        errors = np.array(places) - np.array(centres) @ lattice.matrix.T - lattice.offset
        change = np.linalg.lstsq(design, errors)[0].T * _resampled_axes(lattice.matrix)[:, None]
        lattice = replace(
            lattice,
            matrix=lattice.matrix + change[:, :2],
            offset=lattice.offset + change[:, 2] - change[:, :2] @ centres[0],
        )
    return (
        lattice if len(centres) >= _AGREEING * len(tried) and np.abs(errors - design @ change.T).max() < _BENT else None
    )
