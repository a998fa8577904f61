"""Working out an expression over images."""

import string
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.lazy import LazyImage, is_costly
from ..core.progress import Progress, Work
from ..sar.geocoding import aligned_to
from ..sar.image.measured import with_nan
from ..sar.image.plain_bands import plain_on
from ..sar.image.provenance import recorded
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from ..sar.maths import MathsSettings, Term, names_in, term_of, with_names
from .declaring import Argument, ImageJob, function_of
from .declaring.images import is_on_disk, scenes_in
from .declaring.planes import planes_in
from .running import Options, Plan, copying


class BandMaths(ImageJob[MathsSettings]):
    """Work out an expression over images, on the grid of the first that it names. It is never run as Python.

    Each image has its own values, as its layer shows them. Mixing dB with what is not dB is an error, which says what
    to write. No-data stays no-data, and is never marked by a comparison.
    """

    name, settings, positional = "band_maths", MathsSettings, ("expression",)
    takes = (
        Argument(
            "images",
            np.ndarray | Scene | list[Scene] | Mapping[str, Scene],
            "In a list they are called a, b, c and so on, and by their polarisations. A dictionary names them itself.",
        ),
    )
    gives = Argument(
        "result", Scene, "Backscatter, a plain band or a mask, as the expression gives. It is lazy if an image is."
    )
    command, purpose, tag = "maths", "work out an expression over bands", "maths"

    def planning(self, source: Any, settings: MathsSettings, options: Options) -> Work[list[Plan]]:
        named, expression = yield from _named(source, settings.expression)
        term = term_of(settings.expression, named)  # so that a mistake is shown in the user's own words
        used = {name: named[name] for name in names_in(settings.expression) if name in named}
        grid = next(iter(used.values()))
        aligned = {name: aligned_to(grid, each) for name, each in used.items()}
        for name in (name for name, each in aligned.items() if each is not used[name]):
            if used[name].domain == "complex":
                raise ValueError(f"{used[name].name} is on another grid, and resampling it would lose its phase.")
            yield Progress("Aligning", 0, note=f"{used[name].name} was resampled onto the grid of {grid.name}.")
        result = _result(term, expression, {name: options.cropped(each) for name, each in aligned.items()})
        bands = {name: named[name].name for name in names_in(expression) if name in named}
        return [copying(recorded(result, self.name, replace(settings, expression=expression), bands=bands))]

    def is_lazy_for(self, source: Any) -> bool:
        return is_on_disk(source)

    def as_given(self, source: Any, planes: list[Scene], as_scenes: bool) -> Scene:
        return planes[0]


def _named(source: Any, expression: str) -> Work[tuple[dict[str, Scene], str]]:
    """Return the images by their names, and the expression with polarisations for letters where those are clear.

    That way it means the same when it is repeated on a file whose bands come in another order.
    """
    given = list(source.values()) if isinstance(source, Mapping) else source
    # The numbers in a bare array may be anything.
    planes = yield from planes_in(given, None if next(scenes_in(given), None) else PLAIN)
    if isinstance(source, Mapping) and len(planes) != len(source):
        raise ValueError("Each name must stand for one image of rows and columns, and not for a stack.")
    letters = dict(zip(source if isinstance(source, Mapping) else string.ascii_lowercase, planes, strict=False))
    counts = Counter(each.polarisation for each in planes if each.domain != PLAIN)
    polarised = {
        name: each.polarisation
        for name, each in letters.items()
        if each.polarisation
        and each.domain != PLAIN
        and counts[each.polarisation] == 1
        and each.polarisation not in letters
    }
    return letters | {own: letters[name] for name, own in polarised.items()}, with_names(expression, polarised)


def _result(term: Term, expression: str, images: Mapping[str, Scene]) -> Scene:
    unit, planes, values = term.unit, list(images.values()), {name: with_nan(each) for name, each in images.items()}
    dtype = bool if unit.is_mask else np.result_type(np.complex64 if unit.is_complex else np.float32)

    def read(*window: slice) -> Array:
        with np.errstate(all="ignore"):
            result = term.value({name: each[window] for name, each in values.items()})
            return result > 0 if unit.is_mask else np.where(np.isfinite(result), result, np.nan)

    data = LazyImage((planes[0].shape[0], planes[0].shape[1]), dtype, read, is_costly(*values.values()))
    plain = replace(plain_on(planes, expression, dtype, "mask" if unit.is_mask else "other"), data=data)
    if unit.domain == PLAIN:
        return replace(plain, unit="dB" if unit.is_db else None, legend={1: expression} if unit.is_mask else {})
    shared = {name: getattr(planes[0], name) for name in ("date", "polarisation", "viewing")}
    shared = {name: own for name, own in shared.items() if all(getattr(each, name) in (own, None) for each in planes)}
    return replace(plain, domain=unit.domain, kind="backscatter", **shared)


BAND_MATHS = BandMaths()
band_maths: Callable[..., Scene] = function_of(BAND_MATHS)
