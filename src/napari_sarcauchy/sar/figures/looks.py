"""How an image's values become colours."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ...core.arrays import Array
from ..image.radiometry import PLAIN, from_intensity, to_intensity
from ..image.scene import Scene

_STRETCH = 0.01, 0.99  # the quantiles at the ends of the colour bar
_SPAN = 25.0  # dB of a colour bar whose black is no power at all
_ALIKE = 0.2  # the least share of a range on each side of zero, for colours that part there


def plain_colours(kind: str, low: float, high: float) -> tuple[str, tuple[float, float]]:
    """Return the name of matplotlib's colours for a plain band whose values mostly lie in a range, and their limits."""
    if kind == "phase":
        return "twilight", (-np.pi, np.pi)
    if min(-low, high) > _ALIKE * (high - low):
        return "RdBu_r", (-max(-low, high), max(-low, high))
    return "viridis", (low, high)


class Look(NamedTuple):
    domain: str
    """That in which the limits and the gamma count."""
    limits: tuple[float, float]
    colours: Array
    """[step, (red, green, blue, opacity)], from the one limit to the other."""
    gamma: float = 1.0

    @classmethod
    def of(cls, scene: Scene, samples: Sequence[Array], limits: tuple[float, float] | None) -> Self:
        """``samples`` are levels: dB, or a plain band's own values."""
        from matplotlib import colormaps

        known = np.concatenate([each[np.isfinite(each)][:: each.size // 200_000 + 1] for each in samples])
        low, high = limits or (np.quantile(known, _STRETCH).tolist() if known.size else (0, 1))
        name = "gray"
        if scene.domain == PLAIN:
            name, own = plain_colours(scene.kind, low, high)
            low, high = limits or own
        colours = colormaps[name](np.linspace(0, 1, 256))
        return cls(PLAIN if scene.domain == PLAIN else "db", (low, high if high > low else low + 1), colours)

    @property
    def span(self) -> tuple[float, float]:
        """The ends of its colour bar, as levels."""
        if self.domain in ("db", PLAIN):
            return self.limits
        low, high = from_intensity(to_intensity(np.array(self.limits, float), self.domain), "db").tolist()
        return max(low, high - _SPAN), high

    def coloured(self, levels: Array) -> Array:
        """Return [..., (red, green, blue, opacity)]. No-data is clear."""
        own = levels if self.domain in ("db", PLAIN) else from_intensity(to_intensity(levels, "db"), self.domain)
        low, high = self.limits
        shares = np.nan_to_num((own - low) / (high - low)).clip(0, 1) ** self.gamma
        table = np.rint(255 * self.colours).astype(np.uint8)
        return table[np.rint(shares * (len(table) - 1)).astype(int)] * ~np.isnan(levels)[..., None]
