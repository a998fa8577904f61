"""Running one of the papers' experiments."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..core.progress import Work
from ..core.settings import Settings, setting
from ..sar.formation import PhaseHistory
from ..sar.image.scene import Scene
from .declaring import Argument, Job, function_of
from .experiments import EXPERIMENTS, Report
from .running import Options, Outcome


@dataclass(frozen=True, kw_only=True)
class ReproduceSettings(Settings):
    SELECTOR: ClassVar[str] = "experiment"

    experiment: str = setting(
        "despeckling",
        "Experiment",
        "Sea is despeckling a simulated sea. Sampler and ranking are those of the Cauchy-Rician model.",
        choices=EXPERIMENTS,
    )
    seed: int = setting(0, "Seed", "Of the simulated scene, and of the noise.", limits=(0, 2**31 - 1))


class Reproduce(Job[ReproduceSettings]):
    """Run a paper's main experiment, and set its own figures beside ours.

    The remarks say how the data differ from the paper's, and whether each of its claims holds on them.
    """

    name, settings, leading = "reproduce", ReproduceSettings, ("experiment",)
    takes = (
        Argument(
            "image",
            np.ndarray | Scene | PhaseHistory | None,
            "Your own image, of which the middle is used, or for formation a phase history. None simulates a scene.",
            None,
        ),
    )
    gives = Argument("report", Report, "Its ``rows``, ``remarks`` and ``figure()``. It can be printed and saved.")
    command, purpose, tag, suffixes = "reproduce", "run one of the papers' experiments", "report", (".csv",)

    def work(self, source: Any, settings: ReproduceSettings, options: Options, **others: Any) -> Work[Outcome]:
        return Outcome((yield from EXPERIMENTS[settings.experiment](source, settings.seed)))


REPRODUCE = Reproduce()
reproduce: Callable[..., Report] = function_of(REPRODUCE)
