"""From a product to a map-ready image: a chain of other jobs, each reading the last one's lazy result."""

import math
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.lazy import blank
from ..core.progress import Progress, Work, relayed
from ..io.reading import read
from ..sar.geocoding import Geocoding, Terrain, map_grid, missed, whereabouts
from ..sar.image.checking import guess_note, require_scene
from ..sar.image.measured import measured
from ..sar.image.nodata import NoDataError
from ..sar.image.provenance import recorded
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from ..sar.preparation import PrepareSettings, in_decibels, prepared_band
from .declaring import Argument, ImageJob, function_of
from .despeckle import DESPECKLE
from .geocode import GEOCODE, on_map, terrain_of
from .running import Options, Outcome, Plan, copying, lazy_results

Source = Scene | Sequence[Scene] | str | os.PathLike[str]

_SWATH = re.compile(r"\b([IE]W)\d\b")


class Prepare(ImageJob[PrepareSettings]):
    """Take a product to map-ready images: remove noise, join bursts, multi-look, despeckle, geocode, convert to dB.

    Each step can be turned off, and has the settings of its own function. An SLC's swaths are geocoded into one image
    for each polarisation.
    """

    name, settings, positional, is_open_ended = "prepare", PrepareSettings, ("output",), True
    takes = (Argument("source", Source, "The path of a product or of an image, or scenes as ``read`` gives them."),)
    gives = Argument("results", list[Scene], "One for each band, and then any mask.")
    command, purpose, tag = "prepare", "take a product to a clean GeoTIFF on a map", "prepared"

    def work(self, source: Source, settings: PrepareSettings, options: Options, **others: object) -> Work[Outcome]:
        opened = read(source) if isinstance(source, str | os.PathLike) else source
        return super().work(list(opened) if isinstance(opened, Sequence) else [opened], settings, options)

    def planning(self, source: list[Scene], settings: PrepareSettings, options: Options) -> Work[list[Plan]]:
        yield Progress("Checking", 0)
        terrain = terrain_of(settings.geocoding)
        groups = _lazy_steps(source, settings, options, terrain)
        is_alone = sum(map(len, groups)) == 1
        plans = []
        if not settings.geocode:
            for (band,) in groups:
                plans.append((yield from _despeckling(band, settings, options, is_alone)))
            return [self._finished(plan, settings) for plan in plans]
        grid = map_grid([band for bands in groups for band in bands], settings.geocoding, terrain, settings.box)
        first = Geocoding(groups[0], grid, terrain)
        first.check_cover()
        for bands in groups:
            before = []
            for band in bands:
                before.append((yield from _despeckling(band, settings, options, is_alone)))
            plans.append((yield from _geocoding(before, replace(first, sources=bands), settings, options)))
        plans = [self._finished(plan, settings) for plan in plans]
        return [*plans, _masking(first, plans[0].results[0], options)] if settings.mask else plans

    def size_of(self, source: list[Scene], settings: PrepareSettings, options: Options) -> int:
        """Return the pixels that the first result will have, without reading any."""
        terrain = terrain_of(settings.geocoding)
        bands = [band for group in _lazy_steps(source, settings, options, terrain) for band in group]
        return math.prod(
            (map_grid(bands, settings.geocoding, terrain, settings.box) if settings.geocode else bands[0]).shape
        )

    def _finished(self, plan: Plan, settings: PrepareSettings) -> Plan:
        (result,) = plan.results
        is_converted = settings.db and result.domain != PLAIN
        dtype = np.complex64 if result.domain == "complex" and not is_converted else np.float32
        final = replace(result, data=blank(result.shape, dtype), _part=None, _product=None)
        final = recorded(final, self.name, settings)
        if not is_converted:
            return replace(plan, results=[final], views=None)
        converted = replace(final, domain="db", nodata=None)
        return plan.followed_by(partial(_in_decibels, domain=result.domain), [converted])


def _lazy_steps(
    scenes: list[Scene], settings: PrepareSettings, options: Options, terrain: Terrain | None
) -> list[list[Scene]]:
    """Return the bands of each result, as far as despeckling. This reads no pixels, so bad requests fail at once."""
    if not scenes:
        raise ValueError("There is no scene to prepare: the list is empty.")
    groups: dict[object, list[Scene]] = {}
    for number, scene in enumerate(scenes):
        if band := prepared_band(require_scene(scene, "prepare"), settings, options.region, terrain):
            is_swath = settings.geocode and scene._product and _SWATH.search(scene.name)
            groups.setdefault((scene.sources[:1], scene.polarisation) if is_swath else number, []).append(band)
    if groups:
        return list(groups.values())
    if terrain and not settings.box:
        raise missed(terrain, scenes[0])
    raise ValueError(f"{'The box or the DEM' if terrain else 'The box'} misses {whereabouts(scenes[0])}.")


def _despeckling(band: Scene, settings: PrepareSettings, options: Options, is_alone: bool) -> Work[Plan]:
    if band.domain == PLAIN or not settings.despeckle:
        if band.domain_guessed:
            yield Progress("Checking", 0, note=guess_note(band.domain))
        return copying(band)
    band = yield from relayed(DESPECKLE.checked(band, settings.despeckling), lambda each: replace(each, chosen={}))
    try:
        return (yield from DESPECKLE.plan(band, settings.despeckling, options, is_step=True))
    except NoDataError:
        if is_alone:
            raise
    return (yield from DESPECKLE.left_empty(band, settings.despeckling))


def _geocoding(before: list[Plan], geocoding: Geocoding, settings: PrepareSettings, options: Options) -> Work[Plan]:
    """``before`` are the plans of its swaths. One that is only a copy is read directly."""
    swaths = [lazy_results(plan, options.scheduler)[0] for plan in before]
    plan = yield from GEOCODE.plan(replace(geocoding, sources=swaths), settings.geocoding, options)
    (result,) = plan.results
    if len(swaths) > 1:
        result = replace(result, name=_SWATH.sub(r"\1", result.name))
    return replace(plan, results=[result], is_quick=True, before=tuple(each for each in before if each.views is None))


def _masking(geocoding: Geocoding, first: Scene, options: Options) -> Plan:
    mask = replace(
        first, domain=PLAIN, name="layover and shadow", kind="mask", unit=None, polarisation=None, domain_guessed=False
    )
    return on_map("Layover and shadow", mask, geocoding, Geocoding.mask, bool(options.lazy))


def _in_decibels(values: np.ndarray, domain: str) -> np.ndarray:
    """A region of zeros is no-data, and must not become the floor."""
    return in_decibels(measured(Scene(values, domain))[...], "intensity")


PREPARE = Prepare()
prepare: Callable[..., list[Scene]] = function_of(PREPARE)
