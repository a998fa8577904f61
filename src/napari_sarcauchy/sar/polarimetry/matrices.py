"""Telling the channels or the matrix elements among bands, and making [row, column, n, n] of them.

A covariance C is that of (HH, √2·HV, VV), or of two channels as they are. A coherency T is that of Pauli's
(HH + VV, HH − VV, 2·HV) / √2.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.lazy import blank
from ...core.tiling import Window
from ..image.averaging import averaged
from ..image.calibration import CROSS
from ..image.checking import is_scene_list
from ..image.elements import ELEMENT, PRODUCT, not_hermitian
from ..image.nodata import find_missing
from ..image.patches import survey
from ..image.radiometry import PLAIN, as_image, to_intensity
from ..image.scene import Scene, planes_of, whole_of
from .eigen import trace

_ROOT_TWO = math.sqrt(2)
_PAULI = np.array([[1, 0, 1], [1, 0, -1], [0, _ROOT_TWO, 0]], np.float32) / np.float32(_ROOT_TWO)
_WEIGHTS = np.outer([1, _ROOT_TWO, 1], [1, _ROOT_TWO, 1]).astype(np.float32)
_ORDER = "HH", "HV", "VH", "VV"


class Layout(NamedTuple):
    """How the values of some planes make a matrix."""

    basis: str
    """It is "C" or "T"."""
    size: int
    domains: tuple[str, ...]
    channels: tuple[str, ...] = ()
    """The planes' polarisations, if they are complex channels. Otherwise they are the upper triangle, by rows."""
    lacks_root_two: bool = False
    """Whether the elements are those of HV itself."""
    is_like_pair: bool = False
    """Whether it is of HH and VV alone."""

    @property
    def places(self) -> list[tuple[int, ...]]:
        return list(combinations_with_replacement(range(self.size), 2))

    def matrices(self, values: Sequence[Array]) -> Array:
        """Return them in their own basis. A pixel that any plane lacks is NaN."""
        if self.channels:
            vector = np.stack(self._vector(values), -1)
            matrices = vector[..., :, None] * vector[..., None, :].conj()
        else:
            matrices = np.empty((*values[0].shape, self.size, self.size), np.complex64)
            for (row, column), each, domain in zip(self.places, values, self.domains, strict=True):
                matrices[..., row, column] = to_intensity(each, domain) if row == column else each
                matrices[..., column, row] = matrices[..., row, column].conj()
        if self.lacks_root_two:
            matrices *= _WEIGHTS
        matrices[~np.isfinite(matrices).all((-2, -1)) | find_missing(trace(matrices), "intensity")] = np.nan
        return matrices

    def elements(self, matrices: Array) -> list[Array]:
        """Undo ``matrices``, for a layout of elements. The powers are intensities."""
        if self.lacks_root_two:
            matrices = matrices / _WEIGHTS
        return [
            matrices[..., row, column].real if row == column else matrices[..., row, column]
            for row, column in self.places
        ]

    def as_coherency(self, matrices: Array) -> Array:
        """A like and a cross channel stay as they are, as is usual for dual polarisation."""
        if self.basis == "T" or (self.size == 2 and not self.is_like_pair):
            return matrices
        return transformed(matrices, _PAULI if self.size == 3 else _PAULI[:2, ::2])

    def as_covariance(self, matrices: Array) -> Array:
        return transformed(matrices, _PAULI.T) if self.basis == "T" else matrices

    def pauli_powers(self, values: Sequence[Array]) -> list[Array]:
        """Return those of the surface, of the double bounce and of the volume."""
        coherency = self.as_coherency(self.matrices(values))
        return [coherency[..., each, each].real for each in range(3)]

    def _vector(self, values: Sequence[Array]) -> list[Array]:
        """HV and VH are the same, but for their noise."""
        channels = [each.astype(np.complex64) for each in values]
        if self.size == 2:
            return channels
        return [channels[0], np.mean(channels[1:-1], 0) * np.float32(_ROOT_TWO), channels[-1]]


class Matrices(NamedTuple):
    layout: Layout
    planes: list[Scene]

    def read(self, window: Window) -> list[Array]:
        """Return the planes' own values. Zeros in one of them alone are data, so ``Layout`` tells what is missing."""
        return [np.asarray(each.data[window]) for each in self.planes]

    def survey(self) -> Array:
        """Return matrices from all over the image, or over the one that it was cut from."""
        for images in ([whole_of(each)[0] for each in self.planes], [each.data for each in self.planes]):
            if len({each.shape for each in images}) == 1:
                sample = self.layout.matrices(list(map(survey, images)))
                if np.isfinite(sample).any():
                    break
        return sample

    def elements(self) -> list[Scene]:
        """Return the scenes of the upper triangle, by rows and with no values."""
        first, layout, scenes = self.planes[0], self.layout, []
        stem = " ".join(first.name.replace(first.polarisation or " ", " ").split())
        sources = tuple(dict.fromkeys(path for each in self.planes for path in each.sources))
        for number, (row, column) in enumerate(layout.places):
            own = first if layout.channels else self.planes[number]
            if layout.channels:
                polarisation = layout.channels[row] if layout.size == 2 and row == column else None
                own = replace(own, name=f"{stem} C{row + 1}{column + 1}".strip(), polarisation=polarisation)
            domain, dtype = ("intensity", np.float32) if row == column else ("complex", np.complex64)
            about: dict[str, Any] = {"sources": sources, "domain_guessed": False, "_product": None}
            scenes.append(replace(own, data=blank(first.shape, dtype), domain=domain, **about))
        return scenes


def averaged_matrices(matrices: Array, window: int) -> Array:
    """Return the boxcar's mean. At the image's edge it takes the pixels that there are."""
    result, reach = np.empty_like(matrices), window // 2
    inside = tuple(slice(reach, reach + side) for side in matrices.shape[:2])
    for row, column in combinations_with_replacement(range(matrices.shape[-1]), 2):
        element = matrices[..., row, column].real if row == column else matrices[..., row, column]
        result[..., row, column] = averaged(np.pad(element, reach, constant_values=np.nan), window)[inside]
        result[..., column, row] = result[..., row, column].conj()
    return result


def transformed(matrices: Array, basis: Array) -> Array:
    """Return B·M·Bᴴ for each matrix M, as one product."""
    size = matrices.shape[-1]
    both = np.kron(basis, basis.conj()).T.astype(matrices.dtype)
    return (matrices.reshape(-1, size**2) @ both).reshape(matrices.shape)


def is_fully_polarimetric(planes: Sequence[Scene]) -> bool:
    channels = {each.polarisation for each in planes if each.domain == "complex"}
    return ({"HH", "VV"} <= channels and bool(channels & set(CROSS))) or (2, 2) in _elements_in(planes)[1]


def as_matrices(given: Any, purpose: str) -> Array:
    """Return an array [..., n, n], or say why it is no covariance."""
    matrices = np.ma.filled(given, np.nan) if np.ma.isMaskedArray(given) else np.asarray(given)
    if matrices.dtype.kind not in "iufc" or matrices.shape[-2:] not in ((2, 2), (3, 3), (4, 4)) or not matrices.size:
        raise ValueError(
            f"{purpose} needs Hermitian matrices as [row, column, n, n], with n from 2 to 4, or a list of scenes of "
            f"complex channels. This has the shape {matrices.shape}."
        )
    if cause := not_hermitian(matrices):
        raise ValueError(f"{purpose} needs covariance or coherency matrices, and {cause}.")
    return matrices


def matrices_in(source: Any, purpose: str, size: int | None = None, basis: str = "C") -> Matrices:
    """Take what a job was given. An array has no names, and is of this ``basis``."""
    if isinstance(source, Scene) or is_scene_list(source):
        scenes = [source] if isinstance(source, Scene) else source
        return matrices_of([plane for each in scenes for plane in planes_of(each)], purpose, size)
    if np.ndim(source) == 3 and len(source) <= len(_ORDER):
        domain = "complex" if np.iscomplexobj(source) else "intensity"
        return matrices_of([Scene(as_image(each), domain, name="the array") for each in source], purpose, size)
    if (matrices := as_matrices(source, purpose)).ndim != 4 or matrices.shape[-1] < (size or 0):
        raise ValueError(
            f"{purpose} needs an image of {size or 'n'}×{size or 'n'} matrices, and this is {matrices.shape}."
        )
    layout = Layout(basis, matrices.shape[-1], ())
    planes = [
        Scene(matrices[..., row, column].real, "intensity", name=f"{basis}{row + 1}{row + 1}")
        if row == column
        else Scene(matrices[..., row, column].astype(np.complex64), "complex", name=f"{basis}{row + 1}{column + 1}")
        for row, column in layout.places
    ]
    return Matrices(layout._replace(domains=tuple(each.domain for each in planes)), planes)


def matrices_of(planes: Sequence[Scene], purpose: str, size: int | None = None) -> Matrices:
    """``purpose`` starts the message that says what is missing. ``size`` is 3 if dual polarisation will not do."""
    planes = [each for each in planes if each.domain != PLAIN]
    basis, elements = _elements_in(planes)
    found = _of_elements(basis, elements, purpose) if elements else _of_channels(planes, purpose)
    if size and found.layout.size < size:
        held = ", ".join(found.layout.channels) or "a 2×2 matrix"
        raise ValueError(f"{purpose} needs HH, HV and VV, or a 3×3 matrix, and these are {held}.")
    first = found.planes[0]
    if other := next(
        (each for each in found.planes if (each.shape, each.georeference) != (first.shape, first.georeference)), None
    ):
        raise ValueError(f"{purpose} needs its bands on one grid, and {other.name} is not on that of {first.name}.")
    return found


def _elements_in(planes: Sequence[Scene]) -> tuple[str, dict[tuple[int, ...], Scene]]:
    """Return the basis, and the elements by their places. NISAR's basis is "HV"."""
    named = [(found, each) for each in planes for found in ELEMENT.findall(each.name)[-1:]]
    basis = max("TC", key=[found[0] for found, _ in named].count)
    if named:
        elements: dict[tuple[int, ...], Scene] = {
            (int(row) - 1, int(column) - 1): each for (own, row, column), each in named if own == basis
        }
        if len(elements) < sum(found[0] == basis for found, _ in named):
            raise ValueError("These are the matrices of several dates or swaths. Give those of one.")
        return basis, elements
    products = [(found, each) for each in planes for found in PRODUCT.findall(each.name)[-1:]]
    channels = sorted({channel for found, _ in products for channel in found}, key=_ORDER.index)
    return "HV", {tuple(map(channels.index, found)): each for found, each in reversed(products)}


def _of_elements(basis: str, elements: dict[tuple[int, ...], Scene], purpose: str) -> Matrices:
    size, letter = max(max(map(max, elements)) + 1, 2), "T" if basis == "T" else "C"
    if size > 3:
        raise ValueError(f"{purpose} takes a 2×2 or a 3×3 matrix, and this is 4×4. Convert it to C3 or T3.")
    layout = Layout(letter, size, (), lacks_root_two=basis == "HV" and size == 3)
    for row, column in layout.places:
        element = elements.get((row, column))
        if element is None or (element.domain == "complex") != (row != column):
            what = "a real power" if row == column else "a complex band, with its real and its imaginary part"
            raise ValueError(f"{purpose} needs the element {letter}{row + 1}{column + 1} too, as {what}.")
    planes = [elements[place] for place in layout.places]
    is_like_pair = size == 2 and [each.polarisation for each in planes[::2]] == ["HH", "VV"]
    return Matrices(layout._replace(domains=tuple(each.domain for each in planes), is_like_pair=is_like_pair), planes)


def _of_channels(planes: Sequence[Scene], purpose: str) -> Matrices:
    if detected := next((each for each in planes if each.domain != "complex"), None):
        raise ValueError(
            f"{purpose} needs complex channels, or the elements of a matrix such as T11 and T12. {detected.name} is "
            f"{detected.domain}, which has lost its phase. Open the SLC product."
        )
    names = [each.polarisation or "" for each in planes]
    if not any(names) and len(planes) in (2, 3, 4):  # in the usual order
        names = {2: ["VV", "VH"], 3: ["HH", "HV", "VV"], 4: list(_ORDER)}[len(planes)]
    if len(set(names)) < len(names):
        raise ValueError(f"{purpose} needs each polarisation once, of one date and one swath. Choose those bands.")
    named = dict(zip(names, planes, strict=True))
    if len(named) == 2:
        order = sorted(named, key=lambda name: (name in CROSS, name))
    elif {"HH", "VV"} < named.keys() <= set(_ORDER):
        order = sorted(named, key=_ORDER.index)
    else:
        raise ValueError(f"{purpose} needs two polarisations, or HH, HV and VV. It has {', '.join(names) or 'none'}.")
    layout = Layout(
        "C", min(len(order), 3), ("complex",) * len(order), tuple(order), is_like_pair=order == ["HH", "VV"]
    )
    return Matrices(layout, [named[name] for name in order])
