"""Bands that are the elements of a polarimetric matrix, which are told by their names."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.lazy import changed, paired
from .radiometry import PLAIN
from .scene import Scene

ELEMENT = re.compile(r"(?<![A-Za-z\d])([CT])([1-4])([1-4])(?![A-Za-z\d])")
PRODUCT = re.compile(r"(?<![A-Za-z])([HV]{2})([HV]{2})(?![A-Za-z])")  # NISAR's names for them, such as HHHV
_REAL, _IMAGINARY = "_real", "_imag"
_ENOUGH = 1_000_000  # values
_ASKEW = 1e-3  # of a matrix's largest element
_FEW_NEGATIVE = 0.2  # of the pixels, as removing thermal noise leaves


def band_name(scene: Scene) -> str | None:
    """Return such as "VV", "T12" or "HHHV"."""
    found = [*ELEMENT.findall(scene.name), *PRODUCT.findall(scene.name)]
    return "".join(found[-1]) if found else scene.polarisation


def is_off_diagonal(scene: Scene) -> bool:
    """Such a band is a product of two channels, and no image of its own."""
    pairs = [*(each[1:] for each in ELEMENT.findall(scene.name)), *PRODUCT.findall(scene.name)]
    return scene.domain == "complex" and bool(pairs) and pairs[-1][0] != pairs[-1][1]


def not_hermitian(matrices: Array) -> str | None:
    """Say why an array [..., n, n] is no covariance, if a sample of it shows that."""
    step = max(round((matrices.size / _ENOUGH) ** (1 / max(matrices.ndim - 2, 1))), 1)
    sample = np.nan_to_num(matrices[(slice(None, None, step),) * (matrices.ndim - 2)], posinf=0, neginf=0) * 1.0
    sizes = np.abs(sample).max((-2, -1))
    if (np.abs(sample - sample.conj().swapaxes(-2, -1)).max((-2, -1)) > _ASKEW * sizes).any():
        return "these are not Hermitian"
    is_negative = np.einsum("...ii->...i", sample).real.min(-1) < -_ASKEW * sizes
    return "these have negative powers" if is_negative.mean() > _FEW_NEGATIVE else None


def with_elements_split(scenes: Sequence[Scene]) -> list[Scene]:
    """A GeoTIFF's bands are all real or all complex, so a matrix is stored as real ones, as SNAP stores it."""
    planes = []
    for scene in scenes:
        if not is_off_diagonal(scene):
            planes.append(scene)
            continue
        for suffix, take in ((_REAL, np.real), (_IMAGINARY, np.imag)):
            values = changed(scene.data, take)
            planes.append(replace(scene, data=values, name=scene.name + suffix, domain=PLAIN, kind="other"))
    return planes


def with_elements_joined(scenes: Sequence[Scene]) -> list[Scene]:
    """Undo ``with_elements_split``."""
    planes: list[Scene] = []
    for scene in scenes:
        if planes and _are_parts(real := planes[-1], scene):
            values = paired(real.data, scene.data)
            held = np.asarray(values) if isinstance(real.data, np.ndarray) else values
            planes[-1] = replace(
                real, data=held, name=real.name.replace(_REAL, ""), domain="complex", kind="backscatter"
            )
        else:
            planes.append(scene)
    return planes


def _are_parts(real: Scene, imaginary: Scene) -> bool:
    is_named = _REAL in real.name and real.name.replace(_REAL, _IMAGINARY) == imaginary.name
    return is_named and real.domain == PLAIN and real.shape == imaginary.shape and real.ndim == 2
