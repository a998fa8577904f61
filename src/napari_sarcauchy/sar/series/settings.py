"""The settings of despeckling a series, and of finding its changes."""

from dataclasses import dataclass, field, replace
from typing import Any

from ...core.settings import Settings, setting
from ..restoration import RestorationSettings

_SHARED = RestorationSettings.specs()
_SOLVED = ("adaptive", "joint")


def _as_for_one_image(name: str, default: Any, methods: tuple[str, ...] | None = None) -> Any:
    return field(default=default, metadata={"spec": replace(_SHARED[name], methods=methods)})


def _register() -> Any:
    return setting(True, "Register", "Measure small shifts between the dates, and remove them.", advanced=True)


@dataclass(frozen=True, kw_only=True)
class SeriesSettings(Settings):
    method: str = setting(
        "adaptive",
        "Method",
        "Adaptive needs no tuning. Joint sets the penalty over space and time. Quegan's is the classical filter.",
        choices=(*_SOLVED, "quegan"),
    )
    penalty: str = _as_for_one_image("penalty", "cauchy", _SOLVED)
    strength: float = _as_for_one_image("strength", 1.0, _SOLVED)
    looks: float | None = _as_for_one_image("looks", None)
    domain: str | None = _as_for_one_image("domain", None)
    gamma: float | None = _as_for_one_image("gamma", None, _SOLVED)
    window: int = setting(
        9,
        "Window",
        "The side over which each date's level is taken, an odd number.",
        limits=(3, 31),
        odd=True,
        unit="px",
        methods=("quegan",),
    )
    register: bool = _register()


@dataclass(frozen=True, kw_only=True)
class ChangeSettings(Settings):
    false_alarms: float = setting(
        1e-3, "False alarms", "The share of unchanged pixels that are marked as changed.", limits=(1e-9, 0.2)
    )
    least: float = setting(
        0.0, "Least change", "A smaller change is not marked, however sure it is.", limits=(0, 30), unit="dB"
    )
    lasting: bool = setting(False, "Lasting only", "Leave out what differs on one date alone, such as a ship.")
    major: bool = setting(
        True,
        "Major changes",
        "Also outline what changed by much. It despeckles the series, which takes longer.",
        advanced=True,
    )
    window: int | None = setting(
        None,
        "Test window",
        "The side over which the dates are compared, an odd number. Larger finds fainter changes.",
        kind=int,
        limits=(1, 31),
        odd=True,
        unit="px",
    )
    domain: str | None = _as_for_one_image("domain", None)
    register: bool = _register()
