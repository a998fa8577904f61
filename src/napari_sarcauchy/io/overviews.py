"""A large band's mean intensity at coarser steps, which is worked out once and kept in a cache on disk."""

import hashlib
import os
import tempfile
import weakref
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..core.lazy import LazyImage, current_display, for_display, is_costly
from ..core.progress import Progress, Work
from ..core.tiling import Window
from ..sar.image.radiometry import to_intensity
from ..sar.image.scene import Scene
from .access.download import cache_folder
from .access.gdal import Raster, guarded
from .access.raw import raw_image

LIMIT = 4e9  # bytes that the cache holds. The overviews of a GRD's band take 0.15 GB.
_FORMAT = 1
_FINEST = 4  # pixels a side in the first level. A finer one is averaged as it is read.
_COARSEST = 128
_PROBED = 600  # the row whose values tell one reading of a file from another; a zip gives it quickly
_known: "weakref.WeakValueDictionary[int, Overviews]" = weakref.WeakValueDictionary()


class Overviews:
    """Until they are built, a coarse level has every nth pixel in place of the mean."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._is_costly = is_costly(scene.data)

    @classmethod
    def of(cls, scene: Scene) -> "Overviews":
        """A layer and the live results of it share one."""
        known = _known.get(id(scene.data))
        if known is None or known.scene.domain != scene.domain:
            known = _known[id(scene.data)] = cls(scene)
        return known

    @classmethod
    def of_plane(cls, plane: Scene, number: int) -> "Overviews":
        """The planes of a stack share their name and their files, and may have no dates."""
        return cls.of(replace(plane, name=f"{plane.name} {number}"))

    @property
    def is_due(self) -> bool:
        """Whether they can be built, and are not yet."""
        return self._path is not None and not self._levels

    def has(self, step: int) -> bool:
        return step in self._levels

    def intensity(self, step: int, window: Window) -> Array:
        """Return a window of the level with this step, which is a power of two."""
        if display := current_display():
            display.overviews.add(self)
        if step in self._levels:
            try:
                return self._levels[step][window]
            except OSError:  # the cache was emptied
                self._levels = {}
        if step >= _FINEST or self._is_costly:
            return for_display(self.scene.data, step, self._as_intensity)[window]
        values = self._as_intensity(
            np.asarray(self.scene.data[*(slice(step * n.start, step * n.stop) for n in window)])
        )
        return (_halved(values) if step == 2 else values)[*(slice(None, None, each.step) for each in window)]

    def building(self) -> Work[None]:
        """It reads the band once from top to bottom, which is the only quick way through a zip."""
        assert self._path
        self._levels = self._opened()
        if self._levels:  # another reading of the same band had them built meanwhile
            return
        self._path.parent.mkdir(parents=True, exist_ok=True)
        rows, places = self.scene.shape[0], self._places()
        _make_room(self._path.parent, self.scene.data.size // 3)
        with tempfile.TemporaryDirectory(prefix=".partial", dir=self._path.parent) as folder:
            with (partial := Path(folder, "levels")).open("wb") as file:
                for top in range(0, rows, _COARSEST):
                    yield Progress("Building overviews", top / rows)
                    level = _halved(self._as_intensity(np.asarray(self.scene.data[top : top + _COARSEST])))
                    for step, (offset, shape) in places.items():
                        level = _halved(level)
                        file.seek(offset + 4 * (top // step) * shape[1])
                        file.write(level.astype("<f4").tobytes())
            partial.replace(self._path)
        self._levels = self._opened()

    def _as_intensity(self, values: Array) -> Array:
        return to_intensity(values, self.scene.domain).astype(np.float32, copy=False)

    def _places(self) -> dict[int, tuple[int, tuple[int, ...]]]:
        """Return where each level starts in the file, and its shape."""
        places, offset, step = {}, 0, _FINEST
        while step <= _COARSEST:
            shape = tuple(-(-side // step) for side in self.scene.shape)
            places[step], offset, step = (offset, shape), offset + 4 * shape[0] * shape[1], 2 * step
        return places

    @cached_property
    def _path(self) -> Path | None:
        return None if self._is_costly else _path_for(self.scene)

    @cached_property
    def _levels(self) -> dict[int, LazyImage]:
        return self._opened()

    def _opened(self) -> dict[int, LazyImage]:
        if self._path and self._path.is_file():
            with suppress(OSError, ValueError):  # a damaged file is built again
                levels = {step: raw_image(self._path, *place, "<f4") for step, place in self._places().items()}
                os.utime(self._path)  # the longest unused goes first
                return levels
        return {}


def has_own_overviews(scene: Scene) -> bool:
    path = next(iter(scene.sources), None)
    if path is None or path.suffix.lower() not in (".tif", ".tiff"):
        return False
    with suppress(OSError, ValueError), guarded():
        return bool(Raster(path).file.overviews(1))
    return False


def _path_for(scene: Scene) -> Path | None:
    """The name changes with the files, and with whatever was done to their values."""
    if not scene.sources or isinstance(scene.data, np.ndarray):
        return None
    try:
        files = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in scene.sources]
        row = np.asarray(scene.data[min(_PROBED, scene.shape[0] // 2)])
    except OSError:
        return None
    place = scene.shape, list(map(float, scene.in_source))
    about = _FORMAT, files, scene.name, scene.date, place, scene.domain, scene.provenance, scene.nodata
    return cache_folder() / "overviews" / f"{hashlib.sha256(repr(about).encode() + row.tobytes()).hexdigest()[:32]}.f4"


def _halved(values: Array) -> Array:
    """Return the mean of each 2×2 pixels, or of those of them that have data."""
    if len(values) % 2 or values.shape[1] % 2:
        values = np.pad(values, [(0, side % 2) for side in values.shape], "edge")
    rows = values[::2] + values[1::2]
    mean = (rows[:, ::2] + rows[:, 1::2]) / np.float32(4)
    if (has_hole := np.isnan(mean)).any():
        corners = np.array([values[down::2, across::2][has_hole] for down, across in np.ndindex(2, 2)])
        with np.errstate(invalid="ignore"):
            mean[has_hole] = np.nansum(corners, 0) / np.isfinite(corners).sum(0)
    return mean


def _make_room(folder: Path, needed: int) -> None:
    """What a killed process left half built counts too, and goes in its turn."""
    with suppress(OSError):  # another process may be at the same work
        files = sorted((each for each in folder.rglob("*") if each.is_file()), key=lambda each: each.stat().st_mtime)
        held = sum(each.stat().st_size for each in files)
        for file in files:
            if held + needed <= LIMIT:
                return
            held -= file.stat().st_size
            file.unlink()
