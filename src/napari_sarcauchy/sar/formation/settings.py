"""The settings of image formation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ...core.penalties import PENALTIES, WITH_GAMMA, penalty_setting
from ...core.settings import Settings, setting
from ...core.solvers import SOLVERS

LARGEST_SIDE = 16_384


@dataclass(frozen=True, kw_only=True)
class FormSettings(Settings):
    SELECTOR: ClassVar[str] = "penalty"

    method: str = setting(
        "adaptive",
        "Method",
        "Adaptive models the wavefront's curve and needs no tuning. Published is the paper's far-field recipe.",
        choices=("adaptive", "published"),
    )
    penalty: str = penalty_setting("The prior on the image. None gives the matched filter.", or_none=True)
    strength: float = setting(
        1.0,
        "Strength",
        "Higher is sparser. Lower keeps more clutter.",
        limits=(0.1, 10),
        slider=True,
        methods=PENALTIES,
    )
    window: str = setting(
        "none",
        "Window",
        "A taper lowers the matched filter's sidelobes, and widens its peaks.",
        choices=("none", "taylor", "hann"),
        methods=("none",),
    )
    shape: tuple[int, int] | None = setting(
        None,
        "Size",
        "Rows and columns. Auto covers the unambiguous scene.",
        kind=int,
        limits=(1, LARGEST_SIDE),
        unit="px",
        pair=True,
    )
    spacing: float | None = setting(
        None, "Pixel size", "Auto is two thirds of the resolution.", limits=(1e-4, 1e4), unit="m"
    )
    autofocus: bool | str = setting(
        False,
        "Autofocus",
        "Estimate finds each pulse's error from the data. Yes applies the file's own corrections.",
        word="estimate",
    )
    centre: tuple[float, float] | None = setting(
        None,
        "Centre",
        "The x and y of the middle pixel. Auto is the scene's origin.",
        limits=(-1e6, 1e6),
        unit="m",
        pair=True,
        advanced=True,
    )
    height: float = setting(
        0.0, "Height", "Of the plane that is in focus, above the origin.", limits=(-9999, 9999), unit="m", advanced=True
    )
    share: float = setting(
        1.0, "Share of pulses", "Keep this share, at random, to explore compressive imaging.", limits=(0.01, 1)
    )
    azimuth: tuple[float, float] | None = setting(
        None,
        "Azimuth",
        "Use the pulses from the first angle to the second, counted from +x towards +y.",
        limits=(-720, 720),
        unit="°",
        pair=True,
        advanced=True,
    )
    band: tuple[float, float] | None = setting(
        None, "Band", "Use the frequencies between these two.", limits=(1e3, 1e13), unit="Hz", pair=True, advanced=True
    )
    subapertures: int = setting(
        1,
        "Sub-apertures",
        "Form this many spans apart, and keep the brightest at each pixel. It suits wide apertures.",
        limits=(1, 360),
        advanced=True,
    )

    seed: int = setting(0, "Seed", "The same seed keeps the same pulses.", limits=(0, 2**31 - 1), advanced=True)
    gamma: float | None = setting(
        None,
        "γ",
        "The Cauchy scale, in units of the clutter's amplitude. Pixels well above it are kept whole.",
        limits=(1e-4, 1e4),
        advanced=True,
        methods=WITH_GAMMA,
    )
    weight: float | None = setting(
        None,
        "Weight",
        "The penalty's weight against the data, before strength multiplies it.",
        limits=(1e-6, 1e6),
        advanced=True,
        methods=PENALTIES,
    )
    pooled: bool = setting(
        True,
        "Pool 3×3",
        "Judge each pixel with its neighbours. Off is the paper's penalty: sharper points, and broken clutter.",
        advanced=True,
        methods=WITH_GAMMA,
        needs=("method", ("adaptive",)),
    )
    iterations: int | None = setting(
        None, "Iterations", "The steps to take.", kind=int, limits=(1, 100_000), advanced=True, methods=PENALTIES
    )
    solver: str = setting(
        "forward-backward",
        "Solver",
        "Forward-backward is the paper's. The others need fewer steps.",
        choices=SOLVERS,
        advanced=True,
        methods=PENALTIES,
        needs=("method", ("published",)),
    )
    step: float | None = setting(
        None,
        "Step μ",
        "The step length, in units of 1/L. Auto is 1. Forward-backward is stable below 2.",
        limits=(1e-6, 10),
        advanced=True,
        methods=PENALTIES,
        needs=("method", ("published",)),
    )

    def _unread(self) -> Iterator[tuple[str, str]]:
        yield from super()._unread()
        if self.method == "published" and self.penalty == "gmc":
            yield "solver", "the penalty 'gmc' has a solver of its own"
        if self.share == 1:
            yield "seed", "all the pulses are kept"
