"""Restoring an image plane by plane: the way in to and out of a despeckler or a super-resolver.

A method sees one plane of intensity near unit level, with no holes. Domains, scale, no-data, stacks and
georeferencing are dealt with here.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from ...core import network
from ...core.arrays import Array
from ...core.tiling import Window, tiles
from ..image.nodata import NoDataError, fill_missing, find_missing
from ..image.patches import SURVEY_SIDE, middle_of, survey
from ..image.radiometry import PLAIN, floating, from_intensity, to_intensity
from ..image.scene import Scene, whole_of
from ..image.speckle import Speckle
from ..image.speckle_estimation import estimate_speckle
from .inputs import as_scene, not_backscatter
from .memory import require_memory
from .progress import Job, Progress, noting, part
from .provenance import provenance
from .restoration_settings import RestorationSettings

Value = TypeVar("Value")
Known = dict[str, Any]
"""What has been measured of a scene, by name."""
_WORKING_BYTES = 48  # for each pixel of the result, while a plane is solved
_UNDERSHOOT = 1e-4  # of the typical intensity: what stands in dB for interpolation that fell below zero
_BRIGHTEST = 1e12  # times the typical intensity; beyond it single precision overflows in the solvers


@dataclass(frozen=True, eq=False)
class Plane:
    """One image as a method sees it."""

    values: Array
    """Single-precision intensity, or complex values for a method that asks for them; of typical size 1."""
    missing: Array | None
    """The pixels that were no-data, and are now filled."""
    is_from_complex: bool
    nominal_looks: float | None
    known: Known
    corner: tuple[int, int] = (0, 0)
    """Where it starts in the whole image."""
    sample: Callable[[], Array] | None = None
    """Gives the whole image's survey in the same unit, if this plane is not all of that."""
    middle: Callable[[], "Plane"] | None = None
    """Likewise, the whole image's middle."""

    def estimate(self, name: str, measure: Callable[[], Value]) -> Value:
        """Measure something of the image, unless it is known already for the scene that this is a tile of."""
        if name not in self.known:
            self.known[name] = measure()
        return self.known[name]

    @cached_property
    def measured(self) -> Array:
        """What estimates are taken from: values from all over the whole image, with NaN for no-data."""
        if self.sample:
            return self.sample()
        return self.values if self.missing is None else np.where(self.missing, np.nan, self.values)

    @property
    def speckle(self) -> Speckle:
        return self.estimate("speckle", lambda: estimate_speckle(self.measured))


Method = Callable[[Plane], Job[Array]]


def restoring(
    image: Any,
    settings: RestorationSettings,
    name: str,
    method: Method,
    known: Known | None,
    *,
    factor: int = 1,
    coherent: bool = False,
) -> Job[Scene]:
    """Run a method on each plane of an image. A ``coherent`` one takes and gives complex data as it is.

    An empty ``known`` gathers what is measured, and a filled one is used in place of measuring.
    """
    chosen: dict[str, Any] = {}
    shape = np.shape(image)
    cure = "Work on a smaller region, or file to file: with the dock's Whole scene button, or the command line."
    require_memory(working_bytes(shape, factor), f"An image of {'×'.join(map(str, shape))}", cure)
    if isinstance(image, Scene) and image.domain == PLAIN and settings.domain is None:
        yield Progress("Copying", 0, note=f"{not_backscatter(image)} It is not filtered unless the domain is set.")
        return image.regridded(enlarged(np.asarray(image), image.kind, factor), factor)
    scene = yield from noting(as_scene(image, settings.domain, settings.looks), chosen)
    whole, corner = whole_of(scene)
    domain = "intensity" if scene.domain == "complex" and not coherent else scene.domain
    nominal = 1.0 if scene.domain == "complex" else scene.looks
    on_plane = partial(
        _on_plane, method=method, domains=(scene.domain, domain), factor=factor, nominal_looks=nominal, corner=corner
    )
    if scene.ndim == 2:
        job = on_plane(scene.data, whole, known={} if known is None else known, may_be_empty="scale" in (known or ()))
    else:
        job = _on_stack(scene.data, whole, on_plane)
    data = yield from noting(job, chosen)
    record = provenance(name, settings, chosen)
    return replace(scene.regridded(data, factor), domain=domain, provenance=(*scene.provenance, record))


def enlarged(values: Array, kind: str, factor: int) -> Array:
    """Return a plain band on a finer grid. Angles and heights are interpolated, and labels and phases repeated."""
    for axis in (-2, -1) if factor > 1 else ():
        places = np.minimum(np.arange(values.shape[axis] * factor) / factor, values.shape[axis] - 1)
        if kind in ("angle", "height"):
            before, after = (floating(values).take(way(places).astype(int), axis) for way in (np.floor, np.ceil))
            values = before + (after - before) * (places % 1).astype(np.float32).reshape(-1, *[1] * (-1 - axis))
        else:
            values = values.take(np.ceil(places - 0.5).astype(int), axis)
    return values.copy()


def working_bytes(shape: tuple[int, ...], factor: int) -> int:
    return factor**2 * (_WORKING_BYTES * math.prod(shape[-2:]) + 24 * math.prod(shape))


def refining(image: Array, refined: Callable[[Window], Array]) -> Job[None]:
    """Overwrite an image, tile by tile, with what a network makes of each window."""
    # The network holds some fifty values a pixel, so a tile is kept to about a quarter of the image.
    size = min(max(math.isqrt(image.size) // 2 + 1, 128), 384)
    pieces = list(tiles(image.shape, size, network.REACH, network.STRIDE))
    for done, tile in enumerate(pieces, 1):
        image[tile.own] = refined(tile.read)[tile.kept]
        yield Progress("Refining", done / len(pieces), picture=image.copy)


def _on_stack(stack: Array, whole: Any, on_plane: Callable[..., Job[Array]]) -> Job[Array]:
    done: list[Array] = []
    count = stack.size // (stack.shape[-2] * stack.shape[-1])

    def stacked(latest: Array) -> Array:
        waiting = [np.full_like(latest, np.nan)] * (count - len(done) - 1)
        return np.reshape([*done, latest, *waiting], stack.shape[:-2] + latest.shape)

    for number, index in enumerate(np.ndindex(stack.shape[:-2])):
        job = on_plane(stack[index], whole[index], known={}, may_be_empty=True)
        done.append((yield from part(job, (number / count, (number + 1) / count), stacked)))
    return stacked(done.pop())


def _on_plane(
    data: Array,
    whole: Any,
    method: Method,
    domains: tuple[str, str],
    factor: int,
    nominal_looks: float | None,
    corner: tuple[int, int],
    known: Known,
    may_be_empty: bool,
) -> Job[Array]:
    source, target = domains
    missing = find_missing(data, source)
    if missing.all() and not may_be_empty:
        raise NoDataError("The image has no valid pixel: all of it is NaN or no-data. Choose another region.")
    precision = floating(data[:1, :1]).real.dtype
    is_all = whole.shape == data.shape and max(data.shape) <= SURVEY_SIDE
    if "scale" not in known:
        known["scale"] = _typical(data if is_all else survey(whole), missing if is_all else None, source, target)
    scale = known["scale"]

    def plane_of(stored: Array, missing: Array | None = None) -> Plane:
        missing = find_missing(stored, source) if missing is None else missing
        values = np.where(missing, 0, floating(stored) if target == "complex" else to_intensity(stored, source)) / scale
        if target != "complex":
            np.clip(values, -_BRIGHTEST, _BRIGHTEST, out=values)
        values = np.ascontiguousarray(values, np.complex64 if target == "complex" else np.float32)
        return Plane(values, missing if missing.any() else None, source == "complex", nominal_looks, known, corner)

    plane = plane_of(data, missing)
    if not is_all:
        plane = replace(
            plane, sample=lambda: plane_of(survey(whole)).measured, middle=lambda: _filled(plane_of(middle_of(whole)))
        )
    values, holes = plane.values, plane.missing
    if holes is not None:
        # Each fine pixel follows the coarse one that it is nearest to.
        nearest = np.ix_(
            *(np.minimum((np.arange(n * factor) + (factor - 1) // 2) // factor, n - 1) for n in data.shape)
        )
        fine_holes = holes[nearest]
        markers = data[nearest][fine_holes]
        markers = markers if target == "complex" else np.abs(markers) if source == "complex" else markers

    def finished(result: Array) -> Array:
        result = result.astype(np.result_type(result, precision), copy=False)
        result = np.where(result <= 0, _UNDERSHOOT, result) if target == "db" else result
        result = result * scale if target == "complex" else from_intensity(result * scale, target)
        if holes is not None:
            result[fine_holes] = markers
        return result

    if missing.all() or not values.any():
        return finished(np.zeros([side * factor for side in data.shape], values.dtype))
    return finished((yield from part(method(_filled(plane)), (0, 1), finished)))


def _filled(plane: Plane) -> Plane:
    if plane.missing is not None and not plane.missing.all():
        fill_missing(plane.values, plane.missing)
    return plane


def _typical(stored: Array, missing: Array | None, source: str, target: str) -> float:
    """Return the median magnitude of what a method is given."""
    valid = stored[~(find_missing(stored, source) if missing is None else missing)][
        :: max(stored.size // 50_000, 1) | 1
    ]
    sample = np.abs(floating(valid) if target == "complex" else to_intensity(valid, source))
    return float(np.median(sample[sample > 0])) if sample.any() else 1.0
