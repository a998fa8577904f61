"""Despeckling images that an export has resampled, beside despeckling first and resampling afterwards."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
from scipy import ndimage

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array

from . import data
from .tools import table

ORDERS = {"nearest": 0, "bilinear": 1, "cubic": 3}


def resampled(image: Array, how: str, factors: tuple[float, float], angle: float = 0, side: int = 512) -> Array:
    """Stretch an image, turn it, and return the largest middle square of up to ``side`` that it fills."""
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    matrix = np.array([[cosine, -sine], [sine, cosine]]) / np.array(factors)[:, None]
    side = min(side, int((np.subtract(image.shape, 2) / np.abs(matrix).sum(1)).min()))
    offset = np.subtract(image.shape, 1) / 2 - matrix @ np.full(2, (side - 1) / 2)
    result = ndimage.affine_transform(image, matrix, offset, (side, side), order=ORDERS[how], mode="reflect")
    return np.maximum(result, 1e-3 * np.median(result))  # cubic interpolation overshoots


def bent(image: Array, how: str, factor: float) -> Array:
    """Enlarge an image, and bend it by a few pixels as terrain correction does."""
    rows, columns = np.indices([int((side - 8) * factor) for side in image.shape]) / factor + 4
    places = rows + 1.5 * np.sin(columns / 17), columns + 3 * np.sin(rows / 23) * np.cos(columns / 31)
    return ndimage.map_coordinates(image, places, order=ORDERS[how])


EXPORTS: dict[str, Callable[[Array, str], Array]] = {
    "1.25× on one axis": lambda image, how: resampled(image, how, (1, 1.25), side=2000),
    "2×": lambda image, how: resampled(image, how, (2, 2), side=2000),
    "4×": lambda image, how: resampled(image, how, (4, 4), side=2000),
    "3× by 1.5×": lambda image, how: ndimage.zoom(image, (3, 1.5), order=ORDERS[how]).clip(1e-3 * np.median(image)),
    "1.5×, turned 12°": lambda image, how: resampled(image, how, (1.5, 1.5), 12, 2000),
    "1× by 3×, turned 30°": lambda image, how: resampled(image, how, (1, 3), 30, 2000),
    "only turned 20°": lambda image, how: resampled(image, how, (1, 1), 20, 2000),
    "2×, bent": lambda image, how: bent(image, how, 2).clip(1e-3 * np.median(image)),
}
SPECKLES = (5, 0.6), (5, 0.0), (1, 0.0)  # looks, and the correlation of neighbours


def on_flat(export: Callable[[Array], Array], looks: float, correlation: float, side: int = 300) -> tuple[float, float]:
    """Return the estimated looks over the true ones, and the result's looks over a 7×7 boxcar's."""
    noisy = export(sc.add_speckle(np.ones((side, side)), looks, correlation=correlation, seed=0))
    result = sc.despeckle(sc.Scene(noisy, "intensity"))
    smoothness = sc.equivalent_looks(result) / sc.equivalent_looks(ndimage.uniform_filter(noisy, 7))
    return result.provenance[0]["chosen"]["looks"] / sc.equivalent_looks(noisy), smoothness


def on_texture(export: Callable[[Array], Array], clean: Array, looks: float, correlation: float) -> float:
    """Return the dB of S/MSE gained over despeckling first and resampling afterwards."""
    noisy, despeckle = (
        sc.add_speckle(clean, looks, correlation=correlation, seed=0),
        partial(sc.despeckle, domain="intensity"),
    )
    return sc.smse(export(clean), despeckle(export(noisy))) - sc.smse(export(clean), export(despeckle(noisy)))


def rows() -> Iterator[list[str]]:
    scenes = [data.reference(name)[150:550, 150:550] + 0.01 for name in ("CL1", "CL5")]
    for (name, resample), how in product(EXPORTS.items(), ("nearest", "bilinear")):
        export = partial(resample, how=how)  # type: ignore[call-arg]
        looks, smoothness = np.transpose([on_flat(export, *speckle) for speckle in SPECKLES])
        gains = [on_texture(export, clean, *speckle) for speckle in SPECKLES for clean in scenes]
        figures = f"{looks.min():.2f} to {looks.max():.2f}", f"{smoothness.min():.0f}×"
        yield [name, how, *figures, f"{np.mean(gains):+.2f}", f"{min(gains):+.2f}"]


def main() -> None:
    header = "export", "by", "looks over the truth", "smoothness over a boxcar, least", "dB, mean", "dB, worst"
    table("Resampled speckle", header, rows())
