"""Measuring an image for any of the super-resolution methods, and running that method on a window of it."""

from dataclasses import dataclass
from functools import partial

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ..image.scene import Scene
from ..restoration import Plane, Sample, Unit, restoring
from .adaptive import adaptive
from .coherent import Spectrum, coherent, spectrum_of
from .degradation import Degradation, measuring_degradation
from .interpolation import cubic
from .published import Deconvolution, deconvolution_for, published
from .settings import SuperResolveSettings


@dataclass(frozen=True, eq=False)
class Blurred:
    """All that super-resolution needs to know of a whole image."""

    unit: Unit
    model: Degradation | Spectrum | Deconvolution | None
    """What the method measured. Interpolation measures nothing."""

    @property
    def chosen(self) -> dict[str, object]:
        """The values that stand for the settings on auto."""
        return {"domain": self.unit.source, **(self.model.chosen if self.model else {})}


def measuring_blur(scene: Scene, settings: SuperResolveSettings) -> Work[Blurred]:
    yield Progress("Measuring", 0)
    sample = Sample(scene, scene.domain)
    if settings.method == "cubic":
        return Blurred(sample.unit, None)
    if settings.method == "published":
        return Blurred(sample.unit, (yield from deconvolution_for(sample, settings)))
    if scene.domain == "complex":
        return Blurred(sample.unit, spectrum_of(sample, settings))
    return Blurred(sample.unit, (yield from measuring_degradation(sample, settings)))


def super_resolving(
    stored: Array, corner: tuple[int, int], settings: SuperResolveSettings, measured: Blurred
) -> Work[Array]:
    """Super-resolve the window of an image that starts at ``corner``."""
    method = partial(_by_its_method, settings=settings, measured=measured)
    return restoring(stored, corner, measured.unit, method, settings.factor)


def _by_its_method(plane: Plane, settings: SuperResolveSettings, measured: Blurred) -> Work[Array]:
    match measured.model:
        case Degradation():
            return (yield from adaptive(plane, settings, measured.model))
        case Spectrum():
            return (yield from coherent(plane, settings, measured.model))
        case Deconvolution():
            return (yield from published(plane, settings, measured.model))
    yield Progress("Interpolating", 0.1)
    return cubic(plane.values, settings.factor)
