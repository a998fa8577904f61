"""The Metropolis-Hastings sampler of Karakuş, Kuruoğlu, Achim and Altınkaya, for Cauchy-Rician's (δ, γ).

A move changes δ, γ or both. The prior is flat in δ and in ln γ. The first half of the chain is burn-in, during
which each move's width is tuned towards a good rate of acceptance, so that no width depends on the data's scale.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work
from .likelihood import log_likelihood
from .models import MODELS
from .observations import Summary

_MOVES = np.array([[1, 0], [0, 1], [1, 1]])  # of δ alone, of γ alone, and of both
_CHANCES = 0.4, 0.4, 0.2  # of each move
_ACCEPTANCE = 0.44, 0.44, 0.3  # the rate that each move's width is tuned to
_PARTS = 4


@dataclass(frozen=True, eq=False)
class Chain:
    draws: Array = field(repr=False)
    """[iteration, (δ, γ)], burn-in included."""

    @property
    def kept(self) -> Array:
        return self.draws[len(self.draws) // 2 :]

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The central 95 % credible interval of each parameter."""
        delta, gamma = np.quantile(self.kept, [0.025, 0.975], axis=0).T.tolist()
        return {"delta": tuple(delta), "gamma": tuple(gamma)}

    @property
    def r_hat(self) -> float:
        """Gelman and Rubin's ratio over four parts of the chain, for the worse parameter. Above 1.1, run longer."""
        parts = self.kept[: len(self.kept) // _PARTS * _PARTS].reshape(_PARTS, -1, 2)
        within, between = parts.var(1, ddof=1).mean(0), parts.mean(1).var(0, ddof=1)
        return float(np.sqrt(1 - 1 / parts.shape[1] + between / within).max()) if within.all() else math.inf


def sampling(summary: Summary, spread: float, scale: float, iterations: int, seed: int) -> Work[Chain]:
    """Its pictures are the chain so far."""
    model, random = MODELS["cauchy-rician"], np.random.default_rng(seed)
    moves, noise = random.choice(3, iterations, p=_CHANCES), random.standard_normal((iterations, 2))
    hurdles, draws = np.log(random.random(iterations)), np.empty((iterations, 2))
    state = np.array(model.starts(spread)[0])
    height, tried = log_likelihood(model, summary, state), np.zeros(3)
    widths = np.array([0.3 * state[1], 0.3, 0.7])  # of δ, of ln γ, and of a joint move as a share of those
    for index, move in enumerate(moves):
        step = noise[index] * _MOVES[move] * widths[:2] * (widths[2] if move == 2 else 1)
        proposal = np.array([abs(state[0] + step[0]), state[1] * math.exp(step[1])])
        proposed = log_likelihood(model, summary, proposal)
        if accepted := hurdles[index] < proposed - height:
            state, height = proposal, proposed
        if index < iterations // 2:
            tried[move] += 1
            widths[move] *= math.exp(1.5 * (accepted - _ACCEPTANCE[move]) / math.sqrt(tried[move]))
        draws[index] = state * scale
        if index % 50 == 49:
            yield Progress("Sampling", index / iterations, picture=lambda end=index + 1: Chain(draws[:end].copy()))  # type: ignore[misc]
    return Chain(draws)
