"""Adaptive super-resolution of a complex image, by extending its spectrum.

Scatterers that stand above their clutter are sparse, so the measured band fixes their spectrum beyond it. The
solver finds them. What they leave unexplained is clutter, which is interpolated as it is.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import fft, ndimage

from ...core.arrays import Array, energy
from ...core.operators import BandLimit, BlurDecimate, Operator
from ...core.penalties import L1, PENALTIES, Penalty
from ...core.progress import Progress, Work, part, solving
from ...core.solvers import Step, accelerated, until_settled
from ...core.solvers.problem import LeastSquares, Problem
from ..image.band import Band
from ..restoration import Plane, Sample, Tuning
from .interpolation import cubic
from .point_spread import Blur
from .settings import SuperResolveSettings

_MARGIN = 8  # coarse pixels solved for beyond the edges, so that the FFT does not join opposite ones
_BUDGET = 5e8  # steps × fine pixels
_ITERATIONS = 250, 900  # the fewest and the most steps, whatever that budget gives
_GAMMA = 1.5  # in units of the clutter's amplitude
_WEIGHT = 3.0  # likewise
_TOP = 0.05  # of the brightest amplitude nearby: what stands in for the clutter's in the first round
_SURE = 9.0  # times the clutter's amplitude: a scatterer this strong has half of its extension kept
_BRIGHTER = 1.12  # times the mean power of the input, which is half a dB
_SURROUNDINGS = 21  # coarse pixels over which the clutter's level is measured
_ADDED_ENERGY = "The wider band adds energy to bright targets. Measure levels and cross-sections in the input."


@dataclass(frozen=True, eq=False)
class Spectrum:
    bands: tuple[Band, Band]
    """Down and across."""
    blur: Blur | None
    """If the user gave one, which then takes the place of the bands."""
    tuning: Tuning

    @property
    def chosen(self) -> dict[str, object]:
        response = self.blur.chosen if self.blur else {"bandwidth": [band.width for band in self.bands]}
        return {**response, **self.tuning._asdict()}


def spectrum_of(sample: Sample, settings: SuperResolveSettings) -> Spectrum:
    fine_pixels = settings.factor**2 * math.prod(sample.scene.shape)
    iterations = settings.iterations or int(np.clip(_BUDGET / fine_pixels, *_ITERATIONS))
    tuning = Tuning(settings.gamma or _GAMMA, settings.weight or _WEIGHT, iterations)
    if blur := settings.given_blur:
        return Spectrum((Band(), Band()), blur, tuning)
    values = _with_holes(sample.middle)
    return Spectrum((Band.of_rows(values.T), Band.of_rows(values)), None, tuning)


def coherent(plane: Plane, settings: SuperResolveSettings, model: Spectrum) -> Work[Array]:
    factor, shape, bands = settings.factor, plane.values.shape, model.bands
    coarse = _with_holes(plane)
    level = np.full(shape, settings.noise, np.float32) if settings.noise else _clutter(plane.values)
    if model.blur is None:
        padded = [fft.next_fast_len(side + _MARGIN) for side in shape]
        response = np.outer(*(band.response(side) for band, side in zip(bands, padded, strict=True)))
        operator: Operator = BandLimit(response, factor, shape)
        interpolate: Callable[[Array], Array] = BandLimit(np.full_like(response, factor**2), factor, shape).adjoint
    else:
        padded = list(shape)
        operator = BlurDecimate((factor * shape[0], factor * shape[1]), model.blur.psf, factor)
        interpolate = partial(cubic, factor=factor)
    carrier = np.outer(*map(Band.carrier_in, bands, (coarse.T, coarse), plane.corner, (factor, factor)))
    data = LeastSquares(operator, coarse * carrier[::factor, ::factor].conj())

    def image(scatterers: Array) -> Array:
        # The further a scatterer stands above the clutter, the surer its place, and so its extension.
        odds = (ndimage.uniform_filter(energy(scatterers), 2 * factor - 1) / (_SURE * factor * level) ** 2) ** 2
        scatterers = scatterers * (odds / (1 + odds))
        whole = scatterers + interpolate(data.observed - operator.forward(scatterers))
        return whole[: len(carrier), : carrier.shape[1]] * carrier

    gamma, weight, iterations = model.tuning
    high = np.maximum(level, _TOP * ndimage.maximum_filter(np.abs(coarse), _SURROUNDINGS))
    beyond = [(0, a - b) for a, b in zip(padded, shape, strict=True)]
    level, high = (np.pad(each, beyond, "edge").repeat(factor, 0).repeat(factor, 1) for each in (level, high))
    weight *= settings.strength * data.lipschitz
    convex, penalty = (family.like_cauchy(weight, gamma) for family in (L1, PENALTIES[settings.penalty]))
    steps = _graduated(data, convex, penalty, level, high, iterations)
    result = image((yield from part(solving(steps, iterations), (0, 1), image)))
    if model.blur is None and energy(result).mean() > _BRIGHTER * energy(coarse).mean():
        yield Progress("Measuring", 1, note=_ADDED_ENERGY)
    return result


def _with_holes(plane: Plane) -> Array:
    """A hole filled with its mirror image would hold a mirrored spectrum."""
    return plane.values if plane.missing is None else np.where(plane.missing, 0, plane.values)


def _clutter(image: Array) -> Array:
    """Return the local root mean square amplitude, by a geometric mean that a bright target barely moves."""
    intensity = energy(image)
    logarithm = np.log(np.maximum(intensity, 1e-2 * np.median(intensity) + 1e-8 * intensity.max()))
    return np.exp((ndimage.uniform_filter(logarithm, _SURROUNDINGS) + np.euler_gamma) / 2)


@dataclass(frozen=True, eq=False)
class _Relative:
    """A penalty on x / level, times level²: the same shrinkage everywhere, in units of the local level."""

    penalty: Penalty
    level: Array

    def value(self, x: Array) -> float:
        return float((self.level**2 * self.penalty.smoothed(energy(x / self.level))).sum(dtype=np.float64))

    def prox(self, x: Array, step: float) -> Array:
        return self.penalty.prox(x * (1 / self.level), step) * self.level


def _graduated(
    data: LeastSquares, convex: Penalty, penalty: Penalty, level: Array, high: Array, iterations: int
) -> Iterator[Step]:
    """Solve in rounds, each from the last one's result.

    Begun cold, a non-convex penalty would merge two close scatterers into one and keep its sidelobes. So its
    convex likeness goes first, with a threshold that starts at ``high`` because that converges sooner.
    """
    rounds = [(0.45, convex, high), (0.7, convex, np.sqrt(high * level)), (1, penalty, level)]
    estimate, done = np.zeros(level.shape, np.complex64), 0
    for end, term, unit in rounds:
        problem = Problem(data, _Relative(term, unit))
        if (count := round(end * iterations) - done) > 0:
            for step in until_settled(accelerated(problem, estimate, problem.safe_step), count):
                done += 1
                yield replace(step, iteration=done)
            estimate = step.estimate
