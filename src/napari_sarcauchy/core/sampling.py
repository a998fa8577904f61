"""A MYULA chain that reports its progress, and how well it mixed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

import numpy as np

from .arrays import Array
from .progress import Progress, Work
from .settings import Settings, setting
from .solvers import Sample, myula
from .solvers.problem import Problem

_PAPERS_DELTA, _PAPERS_OMEGA = 1 / 25, 1 / 4  # over L, in Yang, Karakuş and Achim
_FOLLOWED = 64  # values, whose draws give the effective sample size
_TRACED, _TRACE_LENGTH = 3, 200  # of those values, and of their draws, that a record keeps
_TOO_FEW = 4  # effective samples, below which a standard deviation is a fifth too small or worse


@dataclass(frozen=True, kw_only=True)
class ChainSettings(Settings):
    delta: float | None = setting(
        None,
        "MYULA δ",
        "The sampler's step, in units of 1/L. Longer mixes faster, and overstates the spread.",
        limits=(1e-6, 2),
        advanced=True,
    )
    omega: float | None = setting(
        None, "MYULA ω", "The smoothing of the proximal term, in units of 1/L.", limits=(1e-6, 100), advanced=True
    )
    burn_in: int | None = setting(
        None, "Burn-in", "The first draws, which are left out.", kind=int, limits=(0, 1_000_000), advanced=True
    )
    paper_steps: bool = setting(
        False, "Paper's δ, ω", "On auto, take the paper's δ = 1/25 and ω = 1/4. They mix slowly.", advanced=True
    )


@dataclass(frozen=True)
class Sampler:
    samples: int
    """The length of the chain."""
    seed: int
    settings: ChainSettings = field(default_factory=ChainSettings)
    burnt_share: float = 0.25
    """Of the chain, unless the settings give the burn-in."""

    def drawing(
        self,
        problem: Problem,
        start: Array,
        temperature: float,
        step: float,
        picture: Callable[[Array], object],
        smoothing: float | None = None,
        reports_steps: bool = False,
    ) -> Work[Sample]:
        """Return the last sample, which holds the running mean and variance.

        ``step`` and ``smoothing`` are the δ and the ω that suit the problem, for the settings that are on auto.
        """
        delta, omega = self._steps(step / problem.safe_step, (smoothing or step) / problem.safe_step)
        burn_in = int(self.burnt_share * self.samples) if self.settings.burn_in is None else self.settings.burn_in
        if burn_in > self.samples - 2:
            raise ValueError(
                f"A burn-in of {burn_in} leaves too few of {self.samples} draws. Shorten it, or draw more."
            )
        yield Progress("Sampling", 0, chosen={"delta": delta, "omega": omega, "burn_in": burn_in})
        steps = {"step": delta * problem.safe_step, "smoothing": omega * problem.safe_step}
        draws = myula(problem, start, burn_in=burn_in, temperature=temperature, seed=self.seed, **steps)
        followed, history = np.random.default_rng(0).integers(start.size, size=_FOLLOWED), []
        for sample in islice(draws, self.samples):
            history.append(sample.draw.flat[followed].real)
            shown = partial(picture, sample.estimate)
            yield Progress("Sampling", sample.iteration / self.samples, sample if reports_steps else None, shown)
        yield _mixing(np.array(history, float), burn_in)
        return sample

    def _steps(self, delta: float, omega: float) -> tuple[float, float]:
        given = self.settings
        if given.paper_steps:
            delta, omega = _PAPERS_DELTA, _PAPERS_OMEGA
        omega = given.omega or max(omega, given.delta or 0)
        delta = given.delta or min(delta, omega)
        if delta * (1 + 1 / omega) >= 2:
            longest = 2 / (1 + 1 / omega)
            raise ValueError(f"MYULA is unstable with δ = {delta:g} and ω = {omega:g}. Keep δ below {longest:.3g}.")
        return delta, omega


def effective_samples(draws: Array) -> float:
    """Return the median over the columns of [draw, value], by Geyer's initial positive sequence."""
    count = len(draws)
    power = np.abs(np.fft.rfft(draws - draws.mean(0), 2 * count, axis=0)) ** 2
    covariance = np.fft.irfft(power, axis=0)[: count // 2 * 2]
    pairs = (covariance[::2] + covariance[1::2]) / np.maximum(covariance[0], np.finfo(float).tiny)
    times = 2 * np.sum(pairs * np.logical_and.accumulate(pairs > 0), axis=0) - 1
    return float(np.median(count / np.maximum(times, 1)))


def _mixing(history: Array, burn_in: int) -> Progress:
    effective, stride = effective_samples(history[burn_in:]), -(-len(history) // _TRACE_LENGTH)
    traces = [[float(f"{value:.4g}") for value in column] for column in history[::stride, :_TRACED].T]
    chosen = {"effective_samples": round(effective, 1), "chain": {"every": stride, "values": traces}}
    note = f"The chain is worth only {effective:.0f} independent draws, so the deviation is too small. Draw more."
    because = f"it took all of its {len(history)} draws"
    return Progress("Sampling", 1, chosen=chosen, note=note if effective < _TOO_FEW else None, stopped_because=because)
