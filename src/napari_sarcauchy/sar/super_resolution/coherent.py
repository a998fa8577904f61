"""Adaptive super-resolution of a complex image, by extending its spectrum.

Scatterers that stand above their clutter are sparse, so the measured band fixes their spectrum beyond it. The
solver finds them. What they leave unexplained is clutter, which is interpolated as it is.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import fft, ndimage

from ...core.arrays import Array, energy
from ...core.operators import BandLimit, BlurDecimate, Operator
from ...core.penalties import L1, PENALTIES, Penalty
from ...core.solvers import Step, accelerated, until_settled
from ...core.solvers.problem import LeastSquares, Problem
from ..jobs.progress import Job, Progress, part, solving
from ..jobs.restoration import Plane
from .band import Band
from .interpolation import cubic
from .settings import SuperResolveSettings

_MARGIN = 8  # coarse pixels solved for beyond the edges, so that the FFT does not join opposite ones
_ITERATIONS, _BUDGET = (250, 900), 5e8  # the fewest and most steps, and steps × fine pixels between them
_GAMMA, _WEIGHT = 1.5, 3.0  # in units of the clutter's amplitude
_TOP = 0.05  # of the brightest amplitude nearby: what stands in for the clutter's in the first round
_SURE = 9.0  # times the clutter's amplitude: a scatterer this strong has half of its extension kept
_BRIGHTER = 1.12  # times the mean power of the input, which is half a dB
_SURROUNDINGS = 21  # coarse pixels over which the clutter's level is measured
ADDED_ENERGY = "The wider band adds energy to bright targets. Measure levels and cross-sections in the input."


def coherent(plane: Plane, settings: SuperResolveSettings) -> Job[Array]:
    factor, shape = settings.factor, plane.values.shape
    coarse = _with_holes(plane)
    level = np.full(shape, settings.noise, np.float32) if settings.noise else _clutter(plane.values)
    if not settings.has_blur:
        bands = plane.estimate("bands", partial(_bands_of, plane))
        yield Progress("Measuring the band", 0, chosen={"bandwidth": [band.width for band in bands]})
        padded = [fft.next_fast_len(side + _MARGIN) for side in shape]
        response = np.outer(*(band.response(side) for band, side in zip(bands, padded, strict=True)))
        operator: Operator = BandLimit(response, factor, shape)
        interpolate: Callable[[Array], Array] = BandLimit(np.full_like(response, factor**2), factor, shape).adjoint
    else:
        bands, padded = (Band(), Band()), list(shape)
        operator = BlurDecimate((factor * shape[0], factor * shape[1]), (yield from settings.point_spread()), factor)
        interpolate = partial(cubic, factor=factor)
    carrier = np.outer(*map(Band.carrier_in, bands, (coarse.T, coarse), plane.corner, (factor, factor)))
    data = LeastSquares(operator, coarse * carrier[::factor, ::factor].conj())

    def image(scatterers: Array) -> Array:
        # The further a scatterer stands above the clutter, the surer its place, and so its extension.
        odds = (ndimage.uniform_filter(energy(scatterers), 2 * factor - 1) / (_SURE * factor * level) ** 2) ** 2
        scatterers = scatterers * (odds / (1 + odds))
        whole = scatterers + interpolate(data.observed - operator.forward(scatterers))
        return whole[: len(carrier), : carrier.shape[1]] * carrier

    gamma, weight = settings.gamma or _GAMMA, settings.weight or _WEIGHT
    iterations = settings.iterations or default_iterations(carrier.size)
    yield Progress("Preparing", 0, chosen={"gamma": gamma, "weight": weight, "iterations": iterations})
    high = np.maximum(level, _TOP * ndimage.maximum_filter(np.abs(coarse), _SURROUNDINGS))
    beyond = [(0, a - b) for a, b in zip(padded, shape, strict=True)]
    level, high = (np.pad(each, beyond, "edge").repeat(factor, 0).repeat(factor, 1) for each in (level, high))
    weight *= settings.strength * data.lipschitz
    convex, penalty = (family.like_cauchy(weight, gamma) for family in (L1, PENALTIES[settings.penalty]))
    steps = _graduated(data, convex, penalty, level, high, iterations)
    result = image((yield from part(solving(steps, iterations), (0, 1), image)))
    if not settings.has_blur and energy(result).mean() > _BRIGHTER * energy(coarse).mean():
        yield Progress("Measuring", 1, note=ADDED_ENERGY)
    return result


def default_iterations(fine_pixels: int) -> int:
    return int(np.clip(_BUDGET / fine_pixels, *_ITERATIONS))


def _with_holes(plane: Plane) -> Array:
    """A hole filled with its mirror image would hold a mirrored spectrum."""
    return plane.values if plane.missing is None else np.where(plane.missing, 0, plane.values)


def _bands_of(plane: Plane) -> tuple[Band, Band]:
    values = _with_holes(plane if plane.middle is None else plane.middle())
    return Band.of_rows(values.T), Band.of_rows(values)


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
