"""The settings of fitting."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from ...core.settings import Settings, argument, setting
from ..image.radiometry import DOMAINS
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
        None,
        "Domain",
        "What the values are. Auto takes a scene's word, and takes a real array for amplitude.",
        choices=DOMAINS,
        advanced=True,
    )
    iterations: int = setting(
        6000, "Iterations", "The chain's length. Half is burn-in.", limits=(100, 10**6), advanced=True, methods=_SAMPLER
    )
    seed: int = setting(0, "Seed", "The chain's.", limits=(0, 2**31 - 1), advanced=True, methods=_SAMPLER)
    models: Iterable[str] | None = argument(None, f"Any of {', '.join(map(repr, MODELS))}. None fits them all.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.models is not None:
            is_several = isinstance(self.models, Iterable) and not isinstance(self.models, str)
            given = self.models if is_several else [self.models]
            names = tuple(dict.fromkeys(str(name).lower().replace("generalized", "generalised") for name in given))
            if not names or set(names) - set(MODELS):
                raise ValueError(f"models must be some of {', '.join(map(repr, MODELS))}, not {self.models!r}.")
            object.__setattr__(self, "models", names)
