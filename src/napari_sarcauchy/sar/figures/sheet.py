"""The grid that a figure is drawn on, with square pixels, and laying images and shapes on it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely
from rasterio import Affine, features

from ...core.arrays import Array
from ...core.lazy import blank, changed, view
from ..geocoding import local_zone, resampled, spread_over, warp_between
from ..geometry.frames import wrapped
from ..geometry.georeference import DEGREES, Georeference
from ..geometry.ground import ground_spacing, middle_of_grid
from ..geometry.locating import is_map, to_degrees
from ..image.colours import with_opacity
from ..image.measured import measured
from ..image.radiometry import PLAIN
from ..image.scene import Scene, moved, planes_of
from ..preparation import multilooked
from .content import Marks, Picture

# Okabe and Ito's, which the colour-blind can tell apart.
PALETTE = "#3aa3e3", "#e69f00", "#cc79a7", "#009e73", "#d55e00", "#0072b2", "#f0e442"
_MOST_CLASSES = 24  # values of a mask that are told apart


def aspect_of(scene: Scene, north_up: bool, in_degrees: bool = False) -> float:
    """Return the height over the width of a scene's sheet."""
    rows, columns = sheet_for(scene, 1000, north_up, in_degrees).shape
    return rows / columns


def sheet_for(scene: Scene, width: int, north_up: bool, in_degrees: bool = False) -> Scene:
    """Return an empty scene that is ``width`` pixels across, and covers this one."""
    place, (rows, columns) = scene.georeference, scene.shape[-2:]
    transform = place.transform if place and is_map(place) else None
    is_upright = bool(transform and transform[1] == transform[3] == 0 and transform[4] < 0 < transform[0])
    if scene.located_by and (in_degrees or (north_up and not is_upright)):
        return _north_up(scene, width, in_degrees)
    down, across = scene.spacing or (1, 1)
    height = max(round(width * rows * down / (columns * across)), 1)
    factors = height / rows, width / columns
    origin = [0.5 / factor - 0.5 for factor in factors]
    return Scene(
        blank((height, width), np.float32),
        PLAIN,
        georeference=place and place.regridded(origin, factors),
        spacing=scene.spacing and (down / factors[0], across / factors[1]),
        in_source=moved(scene, origin, factors),
    )


def levels_on(sheet: Scene, scene: Scene) -> Array:
    """Return dB, or a plain band's own values, with NaN where there are none."""
    # A large image is averaged as it is read, and so is never held whole.
    scene = replace(scene, data=view(scene.data, slice(None), slice(None)), _product=None)
    steps = np.array(warp_between(sheet, scene)(*(middle_of_grid(sheet.shape) + np.array([(0, 0), (1, 0), (0, 1)])).T))
    looks = np.nan_to_num(np.hypot(*(steps[:, 1:] - steps[:, :1]).T)).clip(1, scene.shape).astype(int)
    scene = multilooked(scene, (int(looks[0]), int(looks[1]))) if looks.max() > 1 else scene
    laid = resampled(scene, sheet, warp_between(sheet, scene), nearest=scene.kind in ("mask", "phase"))
    values = np.asarray(laid)
    if scene.domain in ("db", PLAIN):
        return values
    return 10 * np.log10(np.maximum(np.asarray(measured(laid)), np.finfo(np.float32).tiny))


def colours_on(sheet: Scene, picture: Scene) -> Array:
    planes = (replace(each, data=changed(each.data, _zero_as_nan)) for each in planes_of(picture))
    return with_opacity(np.rint(np.nan_to_num([levels_on(sheet, each) for each in planes])).astype(np.uint8))


def outlines_on(sheet: Scene, mask: Picture) -> Iterator[Marks]:
    """Yield the outline of each value of a mask that shows."""
    values = np.array(sorted(mask.scene.legend))
    names = {value: mask.scene.legend[value] for value in values.tolist()}
    is_classed = 0 < len(values) <= _MOST_CLASSES

    def numbered(stored: Array) -> Array:
        """A date's number is too large for single precision, in which images are resampled."""
        return np.where(np.isin(stored, values), np.searchsorted(values, stored) + 1, 0) if is_classed else stored > 0

    numbers = np.nan_to_num(levels_on(sheet, replace(mask.scene, data=changed(mask.scene.data, numbered)))).astype(
        np.uint8
    )
    found: dict[int, list[shapely.Geometry]] = {}
    for shape, number in features.shapes(numbers, numbers > 0, transform=Affine.translation(-0.5, -0.5)):
        found.setdefault(int(number), []).append(shapely.geometry.shape(shape))
    for number, shapes in sorted(found.items()):
        value = int(values[number - 1]) if is_classed else 1
        yield Marks(
            names[value] if is_classed else mask.scene.name, shapes, False, mask.colours.get(value), mask.is_filled
        )


def marks_on(sheet: Scene, marks: Marks, first: Scene) -> Marks:
    """Return those of the shapes that show."""
    if marks.in_degrees and not sheet.located_by:
        raise ValueError(f"{marks.name} is in longitude and latitude, and {first.name} has no place on the Earth.")
    warp = sheet.pixel_at if marks.in_degrees else lambda x, y: warp_between(first, sheet)(y, x)
    shapes = shapely.transform(np.array(marks.shapes, object), lambda points: np.transpose(warp(*points.T))[:, ::-1])
    left, top, right, bottom = shapely.bounds(shapes).reshape(-1, 4).T
    shown = (right > -0.5) & (bottom > -0.5) & (left < sheet.shape[1]) & (top < sheet.shape[0])
    return marks._replace(shapes=shapes[shown].tolist(), in_degrees=False)


def with_colours(every: Sequence[Marks]) -> list[Marks]:
    """Give those that have none a colour each."""
    return [
        each if each.colour is not None else each._replace(colour=PALETTE[number % len(PALETTE)])
        for number, each in enumerate(every)
    ]


def _north_up(scene: Scene, width: int, in_degrees: bool) -> Scene:
    middle = scene.locate(*middle_of_grid(scene.shape))
    longitudes, latitudes = scene.locate(*spread_over(replace(scene, data=blank(scene.shape[-2:], float))))
    crs = DEGREES if in_degrees else local_zone(*middle).to_wkt()
    if in_degrees:
        x, y, stretch = middle[0] + wrapped(longitudes - middle[0]), latitudes, math.cos(math.radians(middle[1]))
    else:
        transformer = to_degrees(crs)
        assert transformer is not None
        (x, y), stretch = transformer.transform(longitudes, latitudes, direction="INVERSE"), 1
    # The outer pixels' centres were located, and their edges lie half a pixel further.
    (west, east), (south, north) = (_widened(each, min(scene.shape[-2:])) for each in (x, y))
    height = max(round(width * (north - south) / (east - west) / stretch), 1)
    place = Georeference(crs, ((east - west) / width, 0, west, 0, (south - north) / height, north))
    return Scene(
        blank((height, width), np.float32), PLAIN, georeference=place, spacing=ground_spacing(place, (height, width))
    )


def _widened(values: Array, pixels: int) -> tuple[float, float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    return low - (high - low) / (2 * pixels), high + (high - low) / (2 * pixels)


def _zero_as_nan(values: Array) -> Array:
    return np.where(values > 0, values, np.float32("nan"))
