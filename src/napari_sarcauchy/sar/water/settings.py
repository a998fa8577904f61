"""The settings of finding water."""

from dataclasses import dataclass

from ...core.settings import setting
from ..image.checking import domain_setting
from ..masks import TidySettings


@dataclass(frozen=True, kw_only=True)
class WaterSettings(TidySettings):
    FIRST = ("level",)

    level: float | None = setting(
        None,
        "Level",
        "Water lies below this, in the mean of the despeckled polarisations. Higher finds more.",
        limits=(-300, 300),
        unit="dB",
    )
    domain: str | None = domain_setting()
