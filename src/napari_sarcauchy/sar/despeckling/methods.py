"""Measuring an image for any of the despeckling methods, and running that method on a window of it."""

from dataclasses import dataclass
from functools import partial

from ...core.arrays import Array
from ...core.foreign import Named, name_of
from ...core.progress import Progress, Work
from ..image.scene import Scene
from ..image.speckle_estimation import doubt_note
from ..image.thermal_noise import is_at_noise_floor, removed_noise, with_noise
from ..restoration import Plane, Recipe, Sample, Unit, Zeros, restoring
from . import denoiser
from .adaptive import tuning_for
from .classical import FILTERS
from .published import published, recipe_for
from .regridding import Grain, despeckling_plane, grain_of
from .settings import DespeckleSettings

_AT_THE_FLOOR = (
    "Removing thermal noise left many pixels with no power, so dark blotches will stay. "
    "Despeckle within Prepare, which puts the noise back first."
)


@dataclass(frozen=True, eq=False)
class Speckled:
    """All that despeckling needs to know of a whole image."""

    unit: Unit
    grain: Grain
    recipe: Recipe | None
    """For the published method."""
    is_by_denoiser: bool = False

    def chosen(self, settings: DespeckleSettings) -> dict[str, object]:
        """Return the values that stand for the settings on auto."""
        speckle, source = self.grain.speckle, self.grain.source
        chosen: dict[str, object] = {
            "domain": self.unit.source,
            "looks": speckle.looks,
            "correlation": speckle.correlation,
        }
        if self.recipe:
            chosen |= self.recipe.chosen
        if settings.method == "adaptive":
            chosen |= {"grid": self.grain.grid, **tuning_for(self.grain.solved, settings)._asdict()}
        if isinstance(method := settings.method, Named):
            chosen |= {"denoiser": name_of(method.held), "iterations": settings.iterations or denoiser.ITERATIONS}
        if source:
            chosen["source_looks"] = source.speckle.looks
        return chosen


def despeckled_domain(domain: str) -> str:
    return "intensity" if domain == "complex" else domain


def measuring_speckle(scene: Scene, settings: DespeckleSettings, like: Grain | None = None) -> Work[Speckled]:
    """``like`` is the grain of another date of the same series."""
    yield Progress("Measuring speckle", 0)
    if removed_noise(scene) is None and is_at_noise_floor(scene):
        yield Progress("Measuring speckle", 0, note=_AT_THE_FLOOR)
    sample = Sample(with_noise(scene), despeckled_domain(scene.domain))
    speckle = sample.speckle(settings.looks, settings.correlation)
    yield Progress("Measuring speckle", 0, note=doubt_note(speckle))
    if settings.method == "adaptive" and settings.correlation is None:
        return Speckled(sample.unit, grain_of(sample, speckle, like), None)
    grain = Grain(speckle, Zeros.of(sample.spread))
    recipe = (yield from recipe_for(sample, grain, settings)) if settings.method == "published" else None
    return Speckled(sample.unit, grain, recipe, settings.method == denoiser.DENOISER)


def despeckling(stored: Array, corner: tuple[int, int], settings: DespeckleSettings, measured: Speckled) -> Work[Array]:
    """Despeckle the window of an image that starts at ``corner``. Any thermal noise must be in it."""
    return restoring(stored, corner, measured.unit, partial(_by_its_method, settings=settings, measured=measured))


def _by_its_method(plane: Plane, settings: DespeckleSettings, measured: Speckled) -> Work[Array]:
    grain = measured.grain
    if settings.method == "adaptive":
        return (yield from despeckling_plane(plane, grain, settings))
    intensity = grain.zeros.lifted(plane.values, grain.speckle.looks)
    if measured.recipe:
        return (yield from published(intensity, settings, measured.recipe))
    if isinstance(method := settings.method, Named):
        iterations = settings.iterations or denoiser.ITERATIONS
        return (
            yield from denoiser.despeckling_by(method.held, intensity, grain.speckle, settings.strength, iterations)
        )
    yield Progress("Filtering", 0.1)
    return FILTERS[settings.method](intensity, grain.speckle.looks, settings.window)
