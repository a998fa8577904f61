"""The settings of making a mask, and of listing its patches."""

from dataclasses import dataclass

from ...core.settings import Settings, setting
from ..image.radiometry import DOMAINS, PLAIN

_ANY = -1e30, 1e30
_AREAS = 0, 1e15
_IN_PIXELS = "In an image with no pixel size, it counts pixels."


@dataclass(frozen=True, kw_only=True)
class RegionSettings(Settings):
    least_area: float | None = setting(
        None, "Least area", f"A smaller patch is dropped. {_IN_PIXELS}", limits=_AREAS, unit="m²", empty="none"
    )


@dataclass(frozen=True, kw_only=True)
class TidySettings(RegionSettings):
    fill_holes: float | None = setting(
        None, "Fill holes", f"A smaller hole is filled. {_IN_PIXELS}", limits=_AREAS, unit="m²", empty="none"
    )


@dataclass(frozen=True, kw_only=True)
class ThresholdSettings(TidySettings):
    SELECTOR = "keep"
    FIRST = "keep", "level", "upper", "false_alarms"

    keep: str = setting("below", "Keep", "Which side of the level is marked.", choices=("below", "above", "between"))
    level: float | None = setting(
        None, "Level", "In the image's own unit. Auto parts its values best, by Otsu's rule.", limits=_ANY
    )
    upper: float | None = setting(None, "Upper level", "In the same unit.", limits=_ANY, methods=("between",))
    false_alarms: float | None = setting(
        None,
        "False alarms",
        "Sets the level that this share of the clutter passes, under the amplitude model that fits best.",
        limits=(1e-12, 0.5),
        methods=("below", "above"),
        empty="not used",
    )
    domain: str | None = setting(
        None,
        "Domain",
        "What the values are. Auto takes the file's word, or else guesses. Plain is anything but backscatter.",
        choices=(*DOMAINS, PLAIN),
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.keep == "between" and None not in (self.level, self.upper) and not self.level < self.upper:  # type: ignore[operator]
            raise ValueError(f"The upper level, {self.upper:g}, must be above the level, {self.level:g}.")
        if self.keep != "between" and None not in (self.level, self.false_alarms):
            raise ValueError("The false alarms set the level. Give one of the two.")
