"""The steps that make one band of a prepared result. It is despeckled into a scratch image, which is geocoded."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.tiling import Window, tiles
from ...sar.despeckling import DespeckleSettings
from ...sar.geocoding import Geocoding
from ...sar.image.measured import measured
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene
from ...sar.jobs.progress import Job, Progress, part
from ...sar.jobs.provenance import recorded
from ...sar.preparation import PrepareSettings, in_decibels
from ..export.geotiff import BLOCK
from .computing import Computer
from .restoring import Plan, planned, restored_tiles
from .scratch import scratch_image

Put = Callable[[Window, Array], None]

SWATH = re.compile(r"\b([IE]W)\d\b")
_COPIED = 4 * BLOCK  # pixels a side, of a tile that is only copied
_DESPECKLING = 0.75  # of the time, where geocoding follows


class Chain:
    """From one band of the source or from several swaths."""

    def __init__(self, bands: list[Scene], settings: PrepareSettings, geocoding: Geocoding | None) -> None:
        self._bands, self._settings, self._geocoding = bands, settings, geocoding
        self._plans: list[Plan] = []

    def planning(self, is_one_of_several: bool) -> Job[None]:
        if self._geocoding and self._geocoding.note:
            yield Progress("Checking", 0, note=self._geocoding.note)
        if self._settings.despeckle and self._bands[0].domain != PLAIN:
            for band in self._bands:
                settings = DespeckleSettings(strength=self._settings.strength, looks=self._settings.looks)
                self._plans.append((yield from planned(band, settings, is_one_of_several or len(self._bands) > 1)))
            self._bands = [plan.result for plan in self._plans]
        elif self._bands[0].domain_guessed:
            yield Progress(
                "Checking", 0, note=f"The domain is a guess: {self._bands[0].domain}. Set the domain if that is wrong."
            )

    def result(self) -> Scene:
        """Return the result, with no values."""
        scene = self._bands[0]
        if self._geocoding:
            geocoding = replace(self._geocoding, sources=self._bands)
            scene = geocoding.result(_empty(geocoding.grid.shape, np.float32), self._settings.geocoding())
            scene = replace(scene, name=SWATH.sub(r"\1", scene.name)) if len(self._bands) > 1 else scene
        is_db = self._settings.db and scene.domain != PLAIN
        dtype = np.complex64 if scene.domain == "complex" and not is_db else np.float32
        scene = replace(scene, data=_empty(scene.shape, dtype), _part=None, _product=None)
        return recorded(replace(scene, domain="db", nodata=None) if is_db else scene, "prepare", self._settings)

    def mask_result(self) -> Scene:
        about = {"kind": "mask", "unit": None, "polarisation": None, "domain_guessed": False}
        return replace(self.result(), domain=PLAIN, name="layover and shadow", **about)  # type: ignore[arg-type]

    def running(self, computer: Computer, put: Put, folder: Path | None) -> Job[None]:
        if self._geocoding is None:
            return (yield from self._on_radars_grid(0, computer, put, self._settings.db))
        sources, share = list(self._bands), _DESPECKLING * bool(self._plans)
        with ExitStack() as scratches:
            for number, band in enumerate(self._bands[: len(self._plans)]):
                image = scratches.enter_context(scratch_image(band.shape, folder))
                span = share * number / len(sources), share * (number + 1) / len(sources)
                yield from part(self._on_radars_grid(number, computer, image.__setitem__, False), span, None)
                sources[number] = replace(band, data=image)
            geocoding = replace(self._geocoding, sources=sources)

            def gather(window: Window) -> Callable[[], Array]:
                tile = geocoding.tile(window)
                return partial(_in_decibels_of, tile, tile.domain) if self._settings.db else tile

            yield from part(_filling("Geocoding", computer, geocoding.windows(), gather, put), (share, 1), None)

    def masking(self, computer: Computer, put: Put) -> Job[None]:
        assert self._geocoding is not None
        return _filling("Layover and shadow", computer, self._geocoding.windows(), self._geocoding.mask, put)

    def _on_radars_grid(self, number: int, computer: Computer, put: Put, as_db: bool) -> Job[None]:
        band, done = self._bands[number], 0.0
        if self._plans:
            for finished in restored_tiles(self._plans[number], computer):
                if finished:
                    window, values, done = finished
                    put(
                        window, in_decibels(measured(Scene(values, band.domain))[...], "intensity") if as_db else values
                    )
                yield Progress("Despeckling", done)
            return
        windows = [tile.own for tile in tiles(band.shape, _COPIED, 0, BLOCK)]
        as_db = as_db and band.domain != PLAIN
        for count, window in enumerate(windows, 1):
            put(window, in_decibels(measured(band)[window], "intensity") if as_db else band[window])
            yield Progress("Copying", count / len(windows))


def _filling(
    stage: str, computer: Computer, windows: list[Window], gather: Callable[[Window], Callable[[], Array]], put: Put
) -> Job[None]:
    done = 0
    for finished in computer.results(windows, gather):
        if finished:
            put(*finished)
            done += 1
        yield Progress(stage, done / len(windows))


def _in_decibels_of(work: Callable[[], Array], domain: str) -> Array:
    return in_decibels(work(), domain)


def _empty(shape: tuple[int, ...], dtype: Any) -> Array:
    return np.broadcast_to(np.zeros((), dtype), shape)
