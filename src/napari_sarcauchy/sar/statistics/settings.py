"""The settings of fitting."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

from ..image.radiometry import DOMAINS
from ..jobs.settings import Settings, setting
from .models import MODELS

_SAMPLER = ("metropolis",)


@dataclass(frozen=True, kw_only=True)
class FitSettings(Settings):
    SELECTOR: ClassVar[str] = "estimator"

    estimator: str = setting(
        "likelihood",
        "Estimator",
        "Metropolis samples Cauchy-Rician's posterior, as the paper does. The rivals always use maximum likelihood.",
        choices=("likelihood", "metropolis"),
        advanced=True,
    )
    domain: str | None = setting(
        None, "Domain", "What the values are. They are turned into amplitude.", choices=DOMAINS, advanced=True
    )
    iterations: int = setting(
        6000, "Iterations", "The chain's length. Half is burn-in.", limits=(100, 10**6), advanced=True, methods=_SAMPLER
    )
    seed: int = setting(0, "Seed", "The chain's.", limits=(0, 2**31 - 1), advanced=True, methods=_SAMPLER)
    models: Any = None
    """The names of the models to fit, or None for all."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.models is not None:
            given = (
                self.models if isinstance(self.models, Iterable) and not isinstance(self.models, str) else [self.models]
            )
            names = tuple(dict.fromkeys(str(name).lower().replace("generalized", "generalised") for name in given))
            if not names or set(names) - set(MODELS):
                raise ValueError(f"models must be some of {', '.join(map(repr, MODELS))}, not {self.models!r}.")
            object.__setattr__(self, "models", names)
