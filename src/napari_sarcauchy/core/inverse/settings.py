"""The settings of ``solve``."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..penalties import PENALTIES, penalty_setting
from ..sampling import ChainSettings
from ..settings import Settings, nested, setting
from ..solvers import SOLVERS

_POSITIVE = 1e-100, 1e100


@dataclass(frozen=True, kw_only=True)
class SolveSettings(Settings):
    penalty: str = penalty_setting("A name, a function of (t, gamma), or an object with value and prox.")
    gamma: float | None = setting(None, "γ", "The penalty's scale, in the unit of the unknown.", limits=_POSITIVE)
    weight: float | None = setting(None, "Weight", "Higher gives a sparser estimate.", limits=(0, _POSITIVE[1]))
    noise: float | None = setting(
        None, "Noise", "Its standard deviation, which sets γ and the weight on auto.", limits=_POSITIVE
    )
    solver: str = setting(
        "accelerated", "Solver", "MYULA samples the posterior, and the rest minimise.", choices=(*SOLVERS, "myula")
    )
    step: float | None = setting(None, "Step μ", "Auto is 1 / norm², which is stable.", limits=_POSITIVE)
    iterations: int | None = setting(
        None, "Iterations", "The most steps, or the length of MYULA's chain.", kind=int, limits=(1, 100_000_000)
    )
    tolerance: float = setting(1e-6, "Tolerance", "The relative change at which a solver stops.", limits=(0, 1))
    chain: ChainSettings = nested(ChainSettings)
    seed: int = setting(0, "Seed", "The same seed gives the same chain.", limits=(0, 2**31 - 1))

    def _unread(self) -> Iterator[tuple[str, str]]:
        if self.solver == "myula":
            yield from ((name, "MYULA has delta, and a fixed length") for name in ("step", "tolerance"))
        else:
            yield from ((name, "only MYULA reads it") for name in (*ChainSettings.specs(), "seed"))
            if self.penalty == "gmc":
                yield "solver", "the penalty 'gmc' has a solver of its own"
        if not PENALTIES[self.penalty].has_gamma:
            yield "gamma", f"the penalty {self.penalty!r} has no γ"
