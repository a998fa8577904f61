"""What a figure shows, and the same once it has been laid on the figure's sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import shapely

from ...core.arrays import Array
from ..image.scene import Scene
from .looks import Look

Colour = str | Sequence[float]


@dataclass(frozen=True, eq=False)
class Picture:
    """An image, a colour picture or a mask, with how it is to look if that is not left to the figure."""

    scene: Scene
    look: Look | None = None
    colours: Mapping[int, Colour] = field(default_factory=dict)
    """Of a mask's values."""
    is_filled: bool = True


class Marks(NamedTuple):
    """Points, lines and polygons that share a colour and an entry in the legend."""

    name: str
    shapes: Sequence[shapely.Geometry]
    in_degrees: bool
    """Otherwise they are (column, row) of the first image. On a sheet they are (column, row) of that."""
    colour: Colour | None = None
    is_filled: bool = False


class Raster(NamedTuple):
    """A picture on the sheet."""

    colours: Array
    """[row, column, (red, green, blue, opacity)], as bytes."""
    look: Look | None
    label: str
    """Of its colour bar."""
    key: Mapping[int, str]
    """Of a colour picture."""


class Panel(NamedTuple):
    caption: str
    rasters: list[Raster]
    marks: list[Marks]
