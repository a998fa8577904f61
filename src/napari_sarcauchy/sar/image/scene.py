"""An image, with what is known about it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ...core.arrays import Array
from ...core.lazy import LazyImage, LazyStack, Pixels, is_costly, view
from ...core.memory import require_memory
from ...core.tiling import Window
from ..geometry.georeference import Georeference
from ..geometry.ground import LocalGeometry, geometry_at, ground_spacing, middle_of_grid
from ..geometry.locating import is_placed, locate, located_by, pixel_at, sensor_of
from ..geometry.radar import Radar, Viewing
from .product import Product
from .radiometry import DOMAINS, PLAIN, as_image

if TYPE_CHECKING:
    from xarray import DataArray

_LARGEST_SURVEYED = 17_000_000  # pixels of a lazy array whose survey might read or work out all of its chunks


Numbers = TypeVar("Numbers", float, Array)
Record = Mapping[str, Any]
"""One run of a job, as plain JSON data."""


class _Part(NamedTuple):
    data: Pixels
    """The part's own values. A scene with any others is no longer this part."""
    whole: Pixels
    corner: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Scene:
    """One band of a SAR image. ``np.asarray`` gives its values; no-data is NaN, or a region of zeros.

    Parameters
    ----------
    data : [row, column], or a stack of such planes. A large file's band stays on disk, and is read as it is sliced.
    domain : "intensity", "amplitude", "db" or "complex"; or "plain" if the values are not backscatter.
    name : what layers and saved bands are called.
    kind : what a plain band holds: "angle", "mask", "phase", "height", "colour" or "other".
    unit : of a plain band, as the file gives it.
    legend : what each value of a mask stands for, or each channel of a colour picture.
    polarisation : such as "VV".
    date : when it was acquired, in UTC.
    dates : those of a stack's planes.
    notes : what had to be assumed to make sense of the file's values.
    domain_guessed : whether nothing but the values themselves told the domain.
    nodata : the value that stood for no-data in the file.
    georeference : where its pixels lie on the Earth.
    spacing : metres on the ground from row to row, and from column to column.
    resolution : metres across the radar's response at half its power, down and across, as the product was made.
    looks : as the file's metadata gives them.
    viewing : the incidence and R/V at its middle.
    radar : that of a simulation.
    sources : the files that it came from. Saving never replaces them.
    provenance : a record for each job that led to it, oldest first, with its settings and the values it chose.
    in_source : the row and the column of its first pixel in the image that it was made from, and its steps there.
    """

    data: Pixels = field(repr=False)
    domain: str
    _: KW_ONLY
    name: str = "scene"
    kind: str = "backscatter"
    unit: str | None = None
    legend: Mapping[int, str] = field(default_factory=dict, repr=False)
    polarisation: str | None = None
    date: datetime | None = None
    dates: tuple[datetime | None, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    domain_guessed: bool = False
    nodata: float | None = None
    georeference: Georeference | None = field(default=None, repr=False)
    spacing: tuple[float, float] | None = None
    resolution: tuple[float, float] | None = field(default=None, repr=False)
    looks: float | None = None
    viewing: Viewing | None = field(default=None, repr=False)
    radar: Radar | None = field(default=None, repr=False)
    sources: tuple[Path, ...] = field(default=(), repr=False)
    provenance: tuple[Record, ...] = field(default=(), repr=False)
    in_source: tuple[float, float, float, float] = field(default=(0, 0, 1, 1), repr=False)
    _part: _Part | None = field(default=None, repr=False)
    _product: Product | None = field(default=None, repr=False)
    _tracks: tuple[str, ...] = field(default=(), repr=False)  # of each plane, as far as a file names them

    def __post_init__(self) -> None:
        if self.domain not in (*DOMAINS, PLAIN):
            raise ValueError(f"domain must be one of {', '.join(map(repr, DOMAINS))}, not {self.domain!r}.")
        if np.ma.isMaskedArray(self.data) or not hasattr(self.data, "shape"):
            object.__setattr__(self, "data", as_image(self.data))
        if self.spacing is not None:
            if np.shape(self.spacing) != (2,):
                raise ValueError(f"spacing must be two numbers, for rows and for columns, not {self.spacing!r}.")
            object.__setattr__(self, "spacing", tuple(map(float, self.spacing)))

    def __getstate__(self) -> dict[str, Any]:
        """A crop is sent to another process without the whole image, or the tables on disk."""
        product = self._product and self._product._replace(noise="it was copied from another process")
        return self.__dict__ | {"_part": None, "_product": product}

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if not isinstance(self.data, np.ndarray):
            require_memory(2 * math.prod(self.shape) * self.dtype.itemsize, f"Loading {self.name}", "Crop it first.")
        return np.array(self.data, dtype, copy=copy)

    def __getitem__(self, index: Any) -> Array:
        return np.asarray(self.data[index])

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.data.dtype

    @property
    def ndim(self) -> int:
        return self.data.ndim

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.data.shape)

    @property
    def planes(self) -> list[Scene]:
        """Those of a stack, each with its own date; or the scene itself."""
        return planes_of(self)

    def locate(self, row: Numbers, column: Numbers, *, height: ArrayLike | None = None) -> tuple[Numbers, Numbers]:
        """Find where pixel centres lie on the Earth.

        Parameters
        ----------
        row, column : numbers, or arrays of them.
        height : of the ground, in metres above the ellipsoid. It matters in a radar's own geometry. None takes the
            product's, as ``located_by`` tells.

        Returns
        -------
        longitude, latitude : WGS 84 degrees, as numbers or as arrays.
        """
        return _pair(locate(self.georeference, row, column, height))

    def pixel_at(
        self, longitude: Numbers, latitude: Numbers, *, height: ArrayLike | None = None
    ) -> tuple[Numbers, Numbers]:
        """Undo ``locate``.

        Parameters
        ----------
        longitude, latitude : WGS 84 degrees, as numbers or as arrays.
        height : as for ``locate``.

        Returns
        -------
        row, column : they may lie outside the image, and are NaN far from it.
        """
        return _pair(pixel_at(self.georeference, longitude, latitude, self.shape, height))

    @property
    def located_by(self) -> str | None:
        """How pixels are placed, and at what height; None if they are not."""
        return located_by(self.georeference) if is_placed(self.georeference) else None

    def geometry_at(self, row: float, column: float) -> LocalGeometry:
        """Return the incidence, R/V, spacing, heading, look and side at the pixel in this ``row`` and ``column``."""
        return geometry_at(self.georeference, (row, column), self.viewing, self.spacing)

    def regridded(self, data: Pixels, factor: float) -> Self:
        """Return the scene with new ``data``, on a grid ``factor`` times as fine with the same first pixel."""
        place = self.georeference and self.georeference.regridded(factor=factor)
        spacing = self.spacing and (self.spacing[0] / factor, self.spacing[1] / factor)
        product = self._product
        if product and factor != 1:
            product = product._replace(noise="its pixels were enlarged")
        elif product and product.is_removed:
            product = product._replace(noise="it has been filtered since")
        return replace(
            self,
            data=data,
            georeference=place,
            spacing=spacing,
            looks=None,
            in_source=moved(self, (0, 0), (factor, factor)),
            _part=None,
            _product=product,
        )

    def crop(self, rows: slice, columns: slice, *, lazy: bool = False) -> Self:
        """Cut a window from the scene.

        Jobs measure a crop's speckle on the whole scene, unless that would have much of a lazy image worked out.

        Parameters
        ----------
        rows, columns : slices with no step.
        lazy : whether values that are on disk stay there. Otherwise they are read now.

        Returns
        -------
        crop : a scene, georeferenced to match.
        """
        (top, _, down), (left, _, across) = rows.indices(self.shape[-2]), columns.indices(self.shape[-1])
        if (down, across) != (1, 1):
            raise ValueError("A crop takes every pixel in its window. Use slices with no step.")
        place = self.georeference and self.georeference.regridded((top, left))
        data: Pixels
        if lazy and isinstance(self.data, LazyStack):
            data = LazyStack([view(each, rows, columns) for each in self.data.planes])
        else:
            data = view(self.data, rows, columns) if lazy and self.ndim == 2 else self.data[..., rows, columns]
        spacing = self.spacing
        if spacing and place and place.transform and spacing == ground_spacing(self.georeference, self.shape):
            spacing = ground_spacing(place, data.shape)  # a map's scale varies across it
        product = self._product and self._product._replace(
            corner=tuple(np.add(self._product.corner, (top, left)).tolist())
        )
        cropped = replace(
            self,
            data=data,
            georeference=place,
            spacing=spacing,
            in_source=moved(self, (top, left), (1, 1)),
            _part=None,
            _product=product,
        )
        cropped = cropped if cropped.shape == self.shape else with_own_geometry(cropped)
        whole, (row, column) = whole_of(self)
        return part_of(cropped, whole, (row + top, column + left)) if _can_survey(whole) else cropped

    def summary(self) -> str:
        """Say in a line what is known of the scene."""
        parts = [self._what_it_holds()]
        if self.polarisation:
            parts.append(self.polarisation)
        if self.date:
            parts.append(f"{self.date:%Y-%m-%d %H:%M}".removesuffix(" 00:00"))
        if known := [each for each in self.dates if each]:
            parts.append(f"{len(self.dates)} dates from {known[0]:%Y-%m-%d} to {known[-1]:%Y-%m-%d}")
        if self.looks:
            parts.append("1 look" if self.looks == 1 else f"{self.looks:g} looks")
        if self.spacing:
            parts.append(f"pixels of {self.spacing[0]:.3g}×{self.spacing[1]:.3g} m")
        if self.viewing:
            parts.append(f"incidence {self.viewing.incidence:.1f}°, R/V {self.viewing.range_over_velocity:.0f} s")
        if is_placed(self.georeference):
            parts.append("georeferenced")
        return ", ".join(parts)

    def to_xarray(self) -> DataArray:
        """Return the scene as a ``DataArray`` with the axes y and x, and its CRS as rioxarray keeps one.

        Values in memory are shared, and those on disk become a dask array. ``from_xarray`` gives the scene back.
        """
        from .labelled import array_of

        return array_of(self)

    @staticmethod
    def from_xarray(array: DataArray, domain: str | None = None) -> Scene:
        """Make a scene of a ``DataArray``, with its place, its dates and its unit.

        Parameters
        ----------
        array : its axes may be in any order. Rows and columns are known by their names, and are never flipped.
        domain : None takes it from the attribute ``units`` or from the name, and else guesses.
        """
        from .labelled import scene_of

        return scene_of(array, domain)

    def _repr_html_(self) -> str | None:
        """A notebook shows this. It is None where a picture would have a whole lazy result worked out."""
        from .picture import html_of

        return html_of(self) if self._is_quick_to_show() else None

    def _repr_png_(self) -> bytes | None:
        from .picture import png_of

        return png_of(self) if self._is_quick_to_show() else None

    def _is_quick_to_show(self) -> bool:
        return self.ndim >= 2 and 0 not in self.shape and _can_survey(self.data)

    def _what_it_holds(self) -> str:
        if self.domain == PLAIN:
            return f"{self.kind} ({self.unit}), not backscatter" if self.unit else f"{self.kind}, not backscatter"
        domain = "dB" if self.domain == "db" else self.domain
        return f"{domain} (a guess)" if self.domain_guessed else domain


AnyScene = TypeVar("AnyScene", bound=Scene)
ArrayOrScene = TypeVar("ArrayOrScene", Array, Scene)
"""What goes in comes out."""


def _can_survey(image: Pixels) -> bool:
    is_cheap = isinstance(image, np.ndarray | LazyImage | LazyStack) and not is_costly(image)
    return is_cheap or math.prod(image.shape) <= _LARGEST_SURVEYED


def in_memory(scene: Scene) -> Scene:
    """Return a scene with its values read. A crop still knows its whole image."""
    if isinstance(scene.data, np.ndarray):
        return scene
    return part_of(replace(scene, data=np.asarray(scene)), *whole_of(scene))


def moved(scene: Scene, origin: Sequence[float], factors: Sequence[float]) -> tuple[float, float, float, float]:
    """Return ``in_source`` for a grid so many times as fine as a scene's, which starts at its pixel ``origin``."""
    top, left, down, across = scene.in_source
    return top + down * origin[0], left + across * origin[1], down / factors[0], across / factors[1]


def with_own_geometry(scene: AnyScene) -> AnyScene:
    """Return a scene whose viewing and spacing are those of its own middle, if its georeference can tell them."""
    place = scene.georeference
    if not (place and (place.track or sensor_of(place))) or 0 in scene.shape:
        return scene
    local = scene.geometry_at(*middle_of_grid(scene.shape))
    viewing = (
        scene.viewing
        and local.incidence
        and local.range_over_velocity
        and scene.viewing._replace(incidence=local.incidence, range_over_velocity=local.range_over_velocity)
    )
    return replace(scene, viewing=viewing or None, spacing=local.spacing)


def _pair(values: Array) -> tuple[Any, Any]:
    first, second = values.tolist() if values.ndim == 1 else values
    return first, second


def part_of(scene: AnyScene, whole: Pixels, corner: tuple[int, int]) -> AnyScene:
    """Return the scene, marked as the window of the values ``whole`` that starts at ``corner``."""
    return replace(scene, _part=None if whole.shape == scene.shape else _Part(scene.data, whole, corner))


def whole_of(scene: Scene) -> tuple[Pixels, tuple[int, int]]:
    """Return the values of the image that a scene is a part of, which may be its own, and where in them it starts."""
    part = scene._part
    return (part.whole, part.corner) if part and part.data is scene.data else (scene.data, (0, 0))


def corner_of(scene: Scene, window: Window) -> tuple[int, int]:
    """Return where a window of a scene starts, in the image that the scene is a part of."""
    top, left = whole_of(scene)[1]
    return top + window[0].start, left + window[1].start


def planes_of(stack: Scene) -> list[Scene]:
    """Return each plane with its own date. Those on disk stay there, and those of a crop know their whole."""

    def split(values: Pixels) -> Sequence[Pixels]:
        if isinstance(values, LazyStack):
            return values.planes
        return [values[index] for index in np.ndindex(values.shape[:-2])]

    if stack.ndim == 2:
        return [stack]
    (whole, corner), planes = whole_of(stack), []
    for number, (own, its_whole) in enumerate(zip(split(stack.data), split(whole), strict=True)):
        date = stack.dates[number] if len(stack.dates) == math.prod(stack.shape[:-2]) else None
        name = f"{stack.name} {f'{date:%Y-%m-%d}' if date else number + 1}"
        about = {"date": date or stack.date, "dates": (), "_tracks": stack._tracks[number : number + 1]}
        planes.append(part_of(replace(stack, data=own, name=name, **about), its_whole, corner))  # type: ignore[arg-type]
    return planes
