"""The patches of a mask: traced tile by tile, and then joined across the seams."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import shapely
from rasterio import Affine, features
from scipy import sparse
from skimage import measure

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...core.tiling import Window
from ..image.radiometry import PLAIN
from ..image.scene import Scene
from .areas import pixel_areas

_MOST_KINDS = 4  # whose areas a line lists


@dataclass(frozen=True, eq=False)
class Region:
    """One patch of a mask: pixels of one value that share their sides."""

    area: float | None
    """Square metres of level ground, or None for a mask with no pixel size."""
    pixels: int
    position: tuple[float, float]
    """The (row, column) of its centre of mass."""
    level: float | None
    """Of the image, if one was given: the mean intensity in dB, or the mean of a plain band."""
    value: int
    """The mask's."""
    kind: str | None
    """What that value stands for, such as "flood"."""
    polygon: shapely.Polygon = field(repr=False)
    """With its holes, as (column, row). It runs along the pixels' edges, half a pixel from their centres."""
    scene: Scene = field(repr=False)
    """The mask, whose ``locate`` places the outline on the Earth."""

    @property
    def outline(self) -> Array:
        """The outer ring, as [vertex, (row, column)]. Its last vertex repeats its first."""
        return shapely.get_coordinates(self.polygon.exterior)[:, ::-1]

    @property
    def holes(self) -> list[Array]:
        """The inner rings, likewise."""
        return [shapely.get_coordinates(ring)[:, ::-1] for ring in self.polygon.interiors]


class Regions(list[Region]):
    """The patches of a mask, with the largest first."""

    def __init__(self, found: Iterable[Region], scene: Scene) -> None:
        super().__init__(found)
        self.scene = scene

    @property
    def area(self) -> float | None:
        """Their total, in square metres, or None for a mask with no pixel size."""
        return sum(each.area or 0 for each in self) if self.scene.spacing else None


class RegionTile(NamedTuple):
    """The pieces of patches in one tile. They are numbered from 1."""

    window: Window
    values: Array
    sums: Array
    """[piece, (pixels, their rows, their columns, the image's known pixels, their values)]."""
    polygons: Array
    edges: tuple[Array, Array, Array, Array]
    """The numbers along the top, the bottom, the left and the right."""


def traced(mask: Array, image: Array | None, window: Window) -> RegionTile:
    """``image`` is intensity or a plain band, with NaN for no-data."""
    values = np.where(mask > 0, mask, 0)
    if values.dtype.kind == "f" and (values != np.rint(values)).any():
        raise ValueError("A mask holds whole numbers, and this image does not. Make a mask of it with threshold.")
    pieces, number = measure.label(values.astype(np.int32), connectivity=1, return_num=True)
    pieces, polygons = pieces.astype(np.int32), np.empty(number, object)
    corner = Affine.translation(window[1].start - 0.5, window[0].start - 0.5)
    for shape, piece in features.shapes(pieces, pieces > 0, transform=corner) if number else ():
        outer, *inner = map(np.array, shape["coordinates"])
        polygons[int(piece) - 1] = shapely.polygons(outer, [shapely.linearrings(each) for each in inner] or None)
    rows, columns = np.nonzero(pieces)
    own, of_image = pieces[rows, columns] - 1, np.full(len(rows), np.nan) if image is None else image[rows, columns]
    terms = None, rows + window[0].start, columns + window[1].start, np.isfinite(of_image), np.nan_to_num(of_image)
    piece_values = np.zeros(number, int)
    piece_values[own] = values[rows, columns]
    edges = pieces[0].copy(), pieces[-1].copy(), pieces[:, 0].copy(), pieces[:, -1].copy()
    return RegionTile(
        window, piece_values, np.transpose([np.bincount(own, each, number) for each in terms]), polygons, edges
    )


def joined_regions(tiles: Sequence[RegionTile], mask: Scene, image: Scene | None, least_area: float) -> Regions:
    values, sums, polygons = (
        np.concatenate([getattr(each, name) for each in tiles]) for name in ("values", "sums", "polygons")
    )
    if not len(values):
        return Regions([], mask)
    one, other = np.concatenate([np.zeros((2, 0), int), *_touching(tiles)], 1)
    is_same = values[one] == values[other]
    links = sparse.coo_array((np.ones(is_same.sum()), (one[is_same], other[is_same])), (len(values),) * 2)
    number, patch_of = sparse.csgraph.connected_components(links, directed=False)
    areas = pixel_areas(mask)
    sizes = np.bincount(patch_of, sums[:, 0] * (areas(sums[:, 1:3] / sums[:, :1]) if areas else 1), number)
    pixels, rows, columns, known, total = (np.bincount(patch_of, each, number) for each in sums.T)
    with np.errstate(all="ignore"):
        levels = total / known if image is None or image.domain == PLAIN else 10 * np.log10(total / known)
    members = np.split(np.argsort(patch_of, kind="stable"), np.cumsum(np.bincount(patch_of))[:-1])
    order = np.lexsort((columns / pixels, rows / pixels, -sizes.round(3)))
    found = (
        Region(
            float(sizes[patch]) if areas else None,
            int(pixels[patch]),
            (float(rows[patch] / pixels[patch]), float(columns[patch] / pixels[patch])),
            float(levels[patch]) if np.isfinite(levels[patch]) else None,
            value := int(values[members[patch][0]]),
            mask.legend.get(value),
            _in_one_piece(polygons[members[patch]]),
            mask,
        )
        for patch in order[sizes[order] >= least_area]
    )
    return Regions(found, mask)


def area_text(regions: Regions) -> str:
    """Return such as "5.23 km² in 82 patches", and the share of each kind if there are several."""

    def size(own: Sequence[Region]) -> str:
        if regions.area is None:
            return f"{sum(each.pixels for each in own):,} pixels"
        return f"{in_square_kilometres(sum(each.area or 0 for each in own))} km²"

    text, kinds = (
        f"{size(regions)} in {len(regions):,} patch{'es' * (len(regions) != 1)}",
        {each.value: each.kind for each in regions},
    )
    if not 1 < len(kinds) <= _MOST_KINDS or not all(kinds.values()):
        return text
    shares = (f"{kinds[value]} {size([each for each in regions if each.value == value])}" for value in sorted(kinds))
    return f"{text}: {'; '.join(shares)}"


def in_square_kilometres(area: float) -> str:
    return np.format_float_positional(area / 1e6, 4, fractional=False, trim="-")


def numbers_of(regions: Sequence[Region], mask: Scene) -> Scene:
    """Return a lazy image in which each pixel has the number of its patch, from 1."""
    polygons = [each.polygon for each in regions]
    tree = shapely.STRtree(polygons)

    def read(rows: slice, columns: slice) -> Array:
        box = columns.start - 0.5, rows.start - 0.5, columns.stop - 0.5, rows.stop - 0.5
        numbers = np.zeros((rows.stop - rows.start, columns.stop - columns.start), np.int32)
        if near := [(polygons[each], each + 1) for each in tree.query(shapely.box(*box)).tolist()]:
            features.rasterize(near, out=numbers, transform=Affine.translation(*box[:2]))
        return numbers[:: rows.step, :: columns.step]

    data = LazyImage((mask.shape[0], mask.shape[1]), np.int32, read)
    return replace(mask, data=data, name=f"patches of {mask.name}", legend={}, nodata=None)


def _touching(tiles: Sequence[RegionTile]) -> Iterator[Array]:
    """Yield [(one, other), pair] of pieces that meet at a seam, by their places among all the pieces."""
    firsts = np.cumsum([0, *(len(each.values) for each in tiles)]) - 1
    by_corner = {(tile.window[0].start, tile.window[1].start): number for number, tile in enumerate(tiles)}
    for number, (tile, (rows, columns)) in enumerate((each, each.window) for each in tiles):
        # The tile below, and then the one to the right.
        for corner, own_edge, its_edge in (((rows.stop, columns.start), 1, 0), ((rows.start, columns.stop), 3, 2)):
            if (other := by_corner.get(corner)) is not None:
                pairs = np.array([tile.edges[own_edge], tiles[other].edges[its_edge]])
                yield np.unique(pairs[:, pairs.all(0)], axis=1) + firsts[[number, other], None]


def _in_one_piece(pieces: Array) -> shapely.Polygon:
    """Its first vertex is its least, which no hole touches."""
    whole = pieces[0] if len(pieces) == 1 else shapely.simplify(shapely.normalize(shapely.union_all(pieces)), 0)
    return shapely.normalize(whole)
