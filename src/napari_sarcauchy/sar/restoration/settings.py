"""The settings that despeckling and super-resolution share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...core.penalties import PENALTIES, Penalty, penalty_setting
from ...core.settings import setting
from ...core.solvers import SOLVERS
from ..image.checking import BandSettings

SOLVED = ("adaptive", "published")
_ITERATED = (*SOLVED, "denoiser")  # the last is despeckling with a function of the user's


class Tuning(NamedTuple):
    """The values that an adaptive solver works with, whether the user gave them or the data did."""

    gamma: float
    weight: float
    iterations: int


@dataclass(frozen=True, kw_only=True)
class RestorationSettings(BandSettings):
    FIRST = "penalty", "strength", "looks"

    method: str = setting("adaptive", "Method", "Adaptive needs no tuning.", choices=SOLVED)
    penalty: str = penalty_setting("The prior. Cauchy keeps strong edges at full contrast.", methods=SOLVED)
    strength: float = setting(
        1.0,
        "Strength",
        "Higher is smoother. Lower keeps more detail and more noise.",
        limits=(0.1, 10),
        slider=True,
        methods=_ITERATED,
    )
    looks: float | None = setting(
        None, "Looks", "Equivalent looks of the intensity. Fewer looks mean more smoothing.", limits=(0.3, 10_000)
    )
    gamma: float | None = setting(
        None,
        "γ",
        "The Cauchy scale. Variation below it is smoothed, and variation well above it is kept.",
        limits=(1e-6, 1e6),
        advanced=True,
        methods=SOLVED,
    )
    weight: float | None = setting(
        None,
        "Weight",
        "The penalty's weight against the data, before strength multiplies it.",
        limits=(1e-9, 1e6),
        advanced=True,
        methods=SOLVED,
    )
    iterations: int | None = setting(
        None, "Iterations", "The steps to take.", kind=int, limits=(1, 100_000), advanced=True, methods=_ITERATED
    )
    solver: str = setting(
        "forward-backward",
        "Solver",
        "Forward-backward is the paper's. The others need fewer steps.",
        choices=SOLVERS,
        advanced=True,
        methods=("published",),
    )
    step: float | None = setting(
        None,
        "Step μ",
        "The step length. Auto is stable, and keeps γ ≥ √μ / 2.",
        limits=(1e-9, 1e6),
        advanced=True,
        methods=("published",),
    )
    refine: bool = setting(
        True,
        "Refine",
        "Finish with a small network that restores texture. Off gives the solver's own result.",
        advanced=True,
        methods=("adaptive",),
    )

    def published_step(self, penalty: Penalty, longest: float) -> float:
        """Return the user's step, or else the longest that keeps the penalty's prox convex."""
        return self.step or min(longest, 1 / penalty.concavity if penalty.concavity else longest)

    def _unread(self) -> Iterator[tuple[str, str]]:
        yield from super()._unread()
        if self.method == "published" and not PENALTIES[self.penalty].has_gamma:
            yield "gamma", f"the published method with the penalty {self.penalty!r} has no γ"
