"""The periods that resampling leaves in an image.

The differences between neighbours depend on where they lie among the source's pixels. So their size repeats, and its
spectrum has a peak for each family of the source's grid lines. Frequencies are (rows, columns), in cycles a pixel.
"""

from itertools import combinations, product

import numpy as np
from scipy import fft, ndimage

from ....core.arrays import Array, energy
from ....core.tiling import Window
from ..patches import patches

_SIDE = 384  # pixels of the window that is examined
_BACKGROUND = 17  # frequency bins a side, over which the spectrum's own level is taken
_PEAK = 14.0  # times that level. Chance gives 12 once in an image.
_SLOWEST = 3  # cycles across the window; slower variation is the scene's
_FASTEST = 1.06  # cycles a pixel; a source much finer than the image cannot be recovered
_LEAST_SINE = 0.5  # of the angle between the two families
_OWN_RANK = 1.5  # an axis that was not resampled comes after the two strongest peaks
_PATCH = 50  # pixels a side, within which even terrain correction is nearly affine
_PATCHES = 16  # that are looked at
_LOCAL_BACKGROUND = 9  # bins of such a patch's spectrum, over which its background is taken
_LOCAL_SLOWEST = 0.12  # cycles a pixel; slower variation is the scene's
_LOCAL_PEAK = 16.0  # times the spectrum's level, in a typical patch. Native images give 8 to 11, and one patch more.
_SHARPENING = 3  # rounds, each of which places a peak four times as finely


def window_of(valid: Array, side: int = _SIDE) -> Window:
    """Return a square around the valid pixel that is furthest from all that are not, and from the edges."""
    stride = max(max(valid.shape) // 64, 1)
    depth = ndimage.distance_transform_edt(np.pad(valid[::stride, ::stride], 1))[1:-1, 1:-1]
    deepest = np.argwhere(depth == depth.max())
    centre = stride * deepest[len(deepest) // 2]
    starts = np.clip(centre - side // 2, 0, np.maximum(np.subtract(valid.shape, side), 0)).tolist()
    return tuple(slice(start, min(start + side, length)) for start, length in zip(starts, valid.shape, strict=True))


def peaks_of(features: list[Array], most: int) -> list[Array]:
    """Return the strongest frequencies in some images of the sizes of differences, which have NaN for none."""
    shape = np.min([each.shape for each in features], 0)
    taper = np.outer(*(np.hanning(side + 2)[1:-1] ** 0.5 for side in shape)).astype(np.float32)
    cut = (each[: shape[0], : shape[1]] for each in features)
    centred = [taper * np.nan_to_num(each - np.nanmean(each)) for each in cut if np.isfinite(each).any()]
    if not centred:
        return []
    relative = _over_background(np.array(centred), _BACKGROUND)
    best = relative.max(0)
    found: list[Array] = []
    for _ in range(most + 1):
        index = np.unravel_index(best.argmax(), best.shape) if found else (0, 0)
        if found and best[index] < _PEAK:
            break
        found.append(_sharpened(centred[relative[:, *index].argmax()], index / shape) if found else np.zeros(2))
        for sign in (1, -1):
            near = (
                np.arange(sign * at - _SLOWEST, sign * at + _SLOWEST + 1) % n
                for at, n in zip(index, shape, strict=True)
            )
            best[np.ix_(*near)] = 0
    return [peak - np.round(peak) for peak in found[1:]]


def has_local_periods(image: Array) -> bool:
    """Tell whether a positive image, with NaN for no-data, was interpolated: by one grid, or by one that bends."""
    blocks = patches(image, _PATCH)
    if not len(blocks) or min(blocks.shape[1:]) < _PATCH:
        return False
    blocks = blocks[:: -(-len(blocks) // _PATCHES)]
    bends = np.abs([np.diff(blocks, 2, 1)[:, :, 1:-1], np.diff(blocks, 2, 2)[:, 1:-1]])
    features = np.sqrt(bends / ndimage.uniform_filter(blocks, (0, 5, 5))[:, 1:-1, 1:-1])
    relative = _over_background(features - features.mean((2, 3), keepdims=True), _LOCAL_BACKGROUND)
    is_fast = np.hypot(*np.meshgrid(*[fft.fftfreq(_PATCH - 2)] * 2)) > _LOCAL_SLOWEST
    return bool(np.median(relative[..., is_fast].max((0, 2))) > _LOCAL_PEAK * (1 + 1 / len(blocks) ** 2))


def _over_background(features: Array, bins: int) -> Array:
    """Return the power at each frequency over the usual power around it."""
    power = energy(fft.fft2(features)) + 1e-6
    logarithm = ndimage.uniform_filter(np.log(power), bins, mode="wrap", axes=(-2, -1))
    return power / np.exp(logarithm + np.euler_gamma)


def aliases_of(peak: Array) -> list[Array]:
    """A frequency shows only up to whole cycles a pixel, so a peak stands for several families of lines."""
    return [each for whole in product((-1, 0, 1), repeat=2) if np.hypot(*(each := peak + whole)) <= _FASTEST]


def matrices_of(families: list[tuple[float, Array]]) -> list[tuple[float, Array]]:
    """Return each grid that two families make, or one with the image's own rows or columns.

    Each family comes with a rank, and each grid with the sum of its two.
    """
    made: dict[bytes, tuple[float, Array]] = {}
    for (first, one), (second, other) in combinations([*families, *((_OWN_RANK, each) for each in np.eye(2))], 2):
        # Each family keeps the direction of the axis that it is nearer to.
        matrix = np.array(sorted((one, other), key=lambda each: -abs(each[0]) / np.hypot(*each)))
        matrix *= np.where(np.diag(matrix) < 0, -1, 1)[:, None]
        if (matrix != np.eye(2)).any() and abs(np.linalg.det(matrix)) > _LEAST_SINE * np.hypot(*matrix.T).prod():
            made.setdefault((matrix.round(3) + 0).tobytes(), (first + second, matrix))
    return list(made.values())


def _sharpened(feature: Array, frequency: Array) -> Array:
    for number in range(_SHARPENING):
        trials = frequency[:, None] + np.outer(0.25**number / np.array(feature.shape), np.linspace(-1, 1, 9))
        down, across = (
            np.exp(-2j * np.pi * np.outer(f, np.arange(n))) for f, n in zip(trials, feature.shape, strict=True)
        )
        row, column = np.unravel_index(np.abs(down @ feature @ across.T).argmax(), (9, 9))
        frequency = np.array([trials[0, row], trials[1, column]])
    return frequency
