"""Geocoding, a tile at a time. A tile is first gathered, which reads files, and then worked out, which does not."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.lazy import blank
from ...core.tiling import Window
from ..geometry.frames import cartesian
from ..geometry.ground import steps_at
from ..geometry.locating import is_map, is_placed, locate, sensor_of
from ..image.measured import measured
from ..image.radiometry import PLAIN, from_intensity
from ..image.scene import Scene, with_own_geometry
from .flattening import Slopes, rise_of
from .grid import MapGrid, missed
from .layover import layover_and_shadow, reach
from .mesh import Mesh, Nodes
from .terrain import Terrain

_TILE = 1024  # pixels a side, of the map or of the image, whichever has more
_MOST_STEP = 20  # pixels between the nodes at which the geometry is worked out
_NODES_APART = 200  # metres, at most; the geometry is straight to a few centimetres over that
_PROBES = 40  # along each axis of the map, to learn whether a DEM covers any of the scene
_LEAST_RELIEF = 1.0  # metres
_USUAL_RELIEF = 2000  # metres; ground as far off as this could reach is first looked at
_FAR = 7e5  # metres to a radar whose track is unknown
_WIDEST_MARGIN = 1536  # pixels around a tile in which the causes of layover and shadow are sought


def require_geometry(scene: Scene, has_dem: bool) -> None:
    place = scene.georeference
    if scene._product and scene._product.lacks_orbit:
        raise ValueError(
            f"{scene.name} has no orbit in its annotation, so its pixels cannot be placed. Download it again."
        )
    if not is_placed(place):
        raise ValueError(f"{scene.name} has no place on the Earth: it lacks a CRS, a sensor model or control points.")
    if has_dem and not sensor_of(place):
        held = "is a map already" if is_map(place) else "has only control points"
        raise ValueError(f"A DEM needs an orbit, a sensor model or RPCs, and {scene.name} {held}. Leave the DEM out.")


class _Surroundings(NamedTuple):
    nodes: Nodes
    margin: int
    heights: Array
    steps: Array
    look: float
    incidence: float


@dataclass(frozen=True, eq=False)
class MapTile:
    """All that one tile needs. It can be sent to another process."""

    shape: tuple[int, ...]
    parts: list[tuple[Mesh, Array]]
    """Each source's mesh and values. Where sources overlap, the first counts."""
    level: Array | None
    nearest: bool
    domain: str
    slopes: Slopes | None = None

    def __call__(self) -> Array:
        out = np.full(self.shape, np.nan, np.float32) if not self.parts else None
        for mesh, values in self.parts:
            found = mesh.resampled(values, self.level, self.nearest)
            out = found if out is None else np.where(np.isnan(out), found, out)
        assert out is not None
        return from_intensity(out / self.slopes.areas() if self.slopes else out, self.domain)


@dataclass(frozen=True, eq=False)
class Geocoding:
    sources: Sequence[Scene]
    """One scene, or the swaths of one polarisation. Any bursts have been joined."""
    grid: MapGrid
    terrain: Terrain | None
    is_rough: bool = False
    """Whether it is only for display, so that its geometry need not be good to centimetres."""

    @property
    def domain(self) -> str:
        return "intensity" if self.sources[0].domain == "complex" else self.sources[0].domain

    @property
    def note(self) -> str | None:
        """Says what is assumed of the ground."""
        if self.terrain:
            return self.terrain.warning
        if is_map(self.sources[0].georeference):
            return None
        return f"With no DEM, pixels are placed {self.sources[0].located_by}. Hills are shifted in range."

    @cached_property
    def voids_note(self) -> str | None:
        if self.terrain is None or not (share := self.terrain.share_of_voids(*self._probes)):
            return None
        return f"{max(share, 0.001):.1%} of {self.terrain.dem.name} is void here, which leaves holes in the result."

    @property
    def _probes(self) -> Array:
        return locate(self.grid.place, *np.meshgrid(*(np.linspace(0, side - 1, _PROBES) for side in self.grid.shape)))

    def result(self) -> Scene:
        """Return the map, with no values."""
        first, terrain = self.sources[0], self.terrain
        assert first.georeference is not None
        place = replace(self.grid.place, track=first.georeference.track, heading=first.georeference.heading)
        files = [
            path
            for each in (*self.sources, *((terrain.dem, terrain.geoid) if terrain else ()))
            if isinstance(each, Scene)
            for path in each.sources
        ]
        scene = replace(
            first,
            data=blank(self.grid.shape, np.float32),
            domain=self.domain,
            name=f"{first.name.removesuffix(' sigma0')} gamma0" if self._flattens else first.name,
            georeference=place,
            spacing=self.grid.spacing,
            looks=None,
            nodata=None,
            radar=None,
            in_source=(0, 0, 1, 1),
            notes=(*first.notes, *filter(None, [self.note, self.voids_note])),
            sources=tuple(dict.fromkeys(files)),
            _part=None,
            _product=None,
        )
        return with_own_geometry(scene)

    @property
    def chosen(self) -> dict[str, object]:
        """The values that stand for the settings on auto."""
        terrain, transform = self.terrain, self.grid.place.transform
        assert transform is not None
        ground = f"{terrain.dem.name}, above {terrain.datum}" if terrain else self.sources[0].located_by
        return {"crs": self.grid.crs_name, "spacing": transform[0], "heights": ground}

    def check_cover(self) -> None:
        """Refuse a DEM that lies only beside the scene."""
        if self.terrain is None:
            return
        places = self._probes
        heights, dem = self.terrain.range_within(*places) or (), self.terrain.dem
        for scene, height in ((scene, height) for scene in self.sources for height in heights):
            if (
                _is_within(scene.pixel_at(*places, height=height), scene) & _is_within(dem.pixel_at(*places), dem)
            ).any():
                return
        raise missed(self.terrain, self.sources[0])

    def windows(self) -> list[Window]:
        """Return windows that cover the map, in the order of the source's rows, since a zip is read in turn."""
        side = self._side
        cuts = ([slice(at, min(at + side, length)) for at in range(0, length, side)] for length in self.grid.shape)
        windows: list[Window] = list(product(*cuts))
        middles = np.array([[(axis.start + axis.stop) / 2 for axis in each] for each in windows]).T
        rows = self.sources[0].pixel_at(*locate(self.grid.place, *middles))[0]
        return [windows[index] for index in np.argsort(rows, kind="stable")]

    def tile(self, window: Window) -> MapTile:
        nodes, first = Nodes(window, self._step), self.sources[0]
        places = locate(self.grid.place, *nodes.pixels())
        levels: list[float | None] = [None]
        level = None
        if self.terrain:
            heights = self.terrain.heights(nodes, *places)
            low, high = float(np.fmin.reduce(heights, None)), float(np.fmax.reduce(heights, None))
            middle, half = (high + low) / 2, max((high - low) / 2, _LEAST_RELIEF)
            levels, level = [middle - half, middle, middle + half], (heights - np.float32(middle)) / np.float32(half)
        meshes = (
            Mesh.of(nodes, [np.array(scene.pixel_at(*places, height=each)) for each in levels], scene.shape)
            for scene in self.sources
        )
        parts = [(mesh, measured(scene)[mesh.source]) for mesh, scene in zip(meshes, self.sources, strict=True) if mesh]
        slopes = self._slopes(window) if parts and self._flattens else None
        return MapTile(
            nodes.shape, parts, level, first.domain == PLAIN and first.kind in ("mask", "phase"), self.domain, slopes
        )

    @property
    def _flattens(self) -> bool:
        return bool(self.terrain and self.terrain.flattens) and self.sources[0].domain != PLAIN

    def _slopes(self, window: Window) -> Slopes:
        if (around := self._surroundings(window)) is None:
            raise ValueError(
                f"{self.sources[0].name} does not tell where the radar looked from, so it cannot be flattened."
            )
        nodes, margin, heights, steps, look, incidence = around
        low, high = float(np.nanmin(heights)), float(np.nanmax(heights))
        middle, half = (high + low) / 2, max((high - low) / 2, _LEAST_RELIEF)
        places = locate(self.grid.place, *nodes.pixels())
        # Any swath will do, since only the facets' places among one another count.
        swaths = [
            np.array([each.pixel_at(*places, height=middle + way * half) for way in (-1, 0, 1)])
            for each in self.sources
        ]
        pixels = max(swaths, key=lambda each: np.isfinite(each).sum())
        return Slopes(nodes, margin, heights, (middle, half), pixels, rise_of(steps, look, incidence), incidence)

    def mask(self, window: Window) -> Callable[[], Array]:
        """Gather a tile of the layover and shadow mask. What is returned works it out, and can be sent elsewhere."""
        if (around := self._surroundings(window)) is None:
            return partial(np.full, Nodes(window, 1).shape, np.nan, np.float32)
        nodes, margin, heights, steps, look, incidence = around
        longitude, latitude = locate(self.grid.place, *(np.mean(each) for each in nodes.pixels()))
        place, here = self.sources[0].georeference, cartesian(longitude, latitude, 0)
        distance = math.dist(place.track.at(here)[0], here) if place and place.track else _FAR
        return partial(_inner_mask, margin, heights, steps, look, incidence, distance)

    def _surroundings(self, window: Window) -> _Surroundings | None:
        """Return the ground that can hide a tile's, or be mixed with it. None means that the viewing is unknown."""
        assert self.terrain is not None
        middle = (window[0].start + window[0].stop - 1) / 2, (window[1].start + window[1].stop - 1) / 2
        longitude, latitude = locate(self.grid.place, *middle)
        first, steps = self.sources[0], steps_at(self.grid.place, middle)
        seen = first.geometry_at(*first.pixel_at(longitude, latitude, height=0))
        if steps is None or seen.look is None or seen.incidence is None:
            return None
        margin = 0
        for _ in range(2):  # the ground within the first margin may call for a wider one
            nodes = Nodes(tuple(slice(axis.start - margin, axis.stop + margin) for axis in window), self._step)
            around = locate(self.grid.place, *Nodes(nodes.window, self._side // 8 or 1).pixels())
            low, high = self.terrain.range_within(*around) or (0, 0)
            relief = high - low if margin else max(high - low, _USUAL_RELIEF)
            margin = min(math.ceil(reach(relief, seen.incidence) / min(self.grid.spacing)) + 2, _WIDEST_MARGIN)
        nodes = Nodes(tuple(slice(axis.start - margin, axis.stop + margin) for axis in window), self._step)
        heights = self.terrain.heights(nodes, *locate(self.grid.place, *nodes.pixels()))
        return _Surroundings(nodes, margin, heights, steps, seen.look, seen.incidence)

    @cached_property
    def _side(self) -> int:
        first = self.sources[0]
        shrinking = math.sqrt(math.prod(self.grid.spacing) / math.prod(first.spacing or self.grid.spacing))
        return 2 ** max(round(math.log2(_TILE / max(shrinking, 1))), 0)

    @cached_property
    def _step(self) -> int:
        if self.is_rough:
            return _MOST_STEP
        return int(np.clip(_NODES_APART // max(self.grid.spacing), 1, _MOST_STEP))


def _is_within(pixels: tuple[Array, Array], scene: Scene) -> Array:
    return (np.abs(np.transpose(pixels) + 0.5 - np.divide(scene.shape, 2)) < np.divide(scene.shape, 2)).all(-1)


def _inner_mask(margin: int, *arguments: Any) -> Array:
    return layover_and_shadow(*arguments)[margin:-margin, margin:-margin].astype(np.float32)
