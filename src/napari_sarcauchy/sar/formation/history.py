"""Phase history: what a radar records, before it is an image."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Integral
from pathlib import Path
from typing import Self

import numpy as np

from ...core.arrays import Array
from ..geometry.radar import LIGHT_SPEED

Choice = slice | int | Sequence[int] | Array


@dataclass(frozen=True, eq=False)
class PhaseHistory:
    """Echoes by pulse and frequency, in a frame with the scene's centre at the origin and z up.

    A scatterer of amplitude a at p gives a · exp(−4πi · f · (|antenna − p| − reference_range) / c).

    Parameters
    ----------
    samples : complex [pulse, frequency].
    frequencies : in Hz: [frequency], or [pulse, frequency] if they differ between pulses.
    antenna : [pulse, (x, y, z)], in metres.
    reference_range : [pulse], in metres: the range at which an echo has zero phase.
    name : what its images are called.
    autofocus : [pulse, (m, rad)]: the file's corrections to the reference range and to the phase, not yet applied.
    ground : the origin and the x and y unit vectors, as three rows in Earth-centred metres, if they are known.
    sources : the files that it came from. Saving never replaces them.
    """

    samples: Array = field(repr=False)
    frequencies: Array = field(repr=False)
    antenna: Array = field(repr=False)
    reference_range: Array = field(repr=False)
    _: KW_ONLY
    name: str = "phase history"
    autofocus: Array | None = field(default=None, repr=False)
    ground: Array | None = field(default=None, repr=False)
    sources: tuple[Path, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        samples = np.asarray(self.samples)
        if samples.ndim != 2 or samples.size == 0 or samples.dtype.kind not in "iufc":
            raise ValueError(f"samples must be numbers by [pulse, frequency], not {samples.dtype} of {samples.shape}.")
        pulses, count = samples.shape
        object.__setattr__(self, "samples", samples)
        allowed = {"frequencies": [(count,), samples.shape], "antenna": [(pulses, 3)], "reference_range": [(pulses,)]}
        for name, shapes in allowed.items():
            values = np.asarray(getattr(self, name), float)
            if values.shape not in shapes:
                raise ValueError(
                    f"With {pulses} pulses of {count} samples, {name} must have shape {shapes[0]}, not {values.shape}."
                )
            object.__setattr__(self, name, values)
        for name in ("samples", *allowed):
            if not np.isfinite(getattr(self, name)).all():
                raise ValueError(f"{name} holds NaN or infinity. Leave those pulses out.")
        if self.frequencies.min() < 1e3:
            raise ValueError(f"frequencies must be in Hz, but go down to {self.frequencies.min():g}.")
        if not np.hypot(*self.antenna[:, :2].T).all():
            raise ValueError("An antenna position is at or right above the scene's centre. A SAR looks to the side.")

    @property
    def azimuths(self) -> Array:
        """Each pulse's degrees from +x towards +y, unbroken across the aperture and starting from −180 to 180."""
        angles = np.degrees(np.arctan2(self.antenna[:, 1], self.antenna[:, 0]))
        ordered = np.sort(angles)
        gaps = np.diff(ordered, prepend=ordered[-1] - 360)
        start = ordered[gaps.argmax() if gaps.max() > 2 * gaps[0] else 0]
        return np.where(angles < start, angles + 360, angles)

    @property
    def wavenumbers(self) -> Array:
        """4π·f / c, the radians for each metre of range, as a read-only [pulse, frequency]."""
        return np.broadcast_to(4 * math.pi / LIGHT_SPEED * self.frequencies, self.samples.shape)

    def subset(self, pulses: Choice = slice(None), frequencies: Choice = slice(None)) -> Self:
        """Return the history of some ``pulses`` and ``frequencies``. Each is a slice, a mask, or indices."""
        pulses, frequencies = (
            np.atleast_1d(each) if isinstance(each, Integral) else each for each in (pulses, frequencies)
        )
        kept = self.frequencies if self.frequencies.ndim == 1 else self.frequencies[pulses]
        return replace(
            self,
            samples=self.samples[pulses][:, frequencies],
            frequencies=kept[..., frequencies],
            antenna=self.antenna[pulses],
            reference_range=self.reference_range[pulses],
            autofocus=None if self.autofocus is None else self.autofocus[pulses],
        )

    def focused(self) -> Self:
        """Return the history with its autofocus corrections applied."""
        if self.autofocus is None:
            raise ValueError(f"{self.name} has no autofocus corrections. Turn autofocus off.")
        shift, phase = self.autofocus.T
        samples = self.samples * np.exp(1j * phase).astype(np.complex64)[:, None]
        return replace(self, samples=samples, reference_range=self.reference_range + shift, autofocus=None)


def joined(histories: Sequence[PhaseHistory]) -> PhaseHistory:
    """Return the pulses of several histories of one scene as one. A history given twice counts once."""
    parts = list({each.antenna.tobytes(): each for each in histories}.values())
    first = parts[0]
    if len(parts) == 1:
        return first
    for other in parts:
        if other.samples.shape[1] != first.samples.shape[1]:
            counts = f"{first.samples.shape[1]} and {other.samples.shape[1]}"
            raise ValueError(f"{first.name} and {other.name} have {counts} frequencies. Open them apart.")
        if not np.array_equal(np.asarray(first.ground, object), np.asarray(other.ground, object)):
            raise ValueError(f"{first.name} and {other.name} are of different scenes. Open them apart.")
    frequencies = first.frequencies
    if frequencies.ndim == 2 or not all(np.array_equal(each.frequencies, frequencies) for each in parts):
        frequencies = np.concatenate([np.broadcast_to(each.frequencies, each.samples.shape) for each in parts])
    arrays = {
        name: None if any(each is None for each in values) else np.concatenate(values)
        for name in ("samples", "antenna", "reference_range", "autofocus")
        for values in [[getattr(each, name) for each in parts]]
    }
    sources = tuple(path for each in parts for path in each.sources)
    return replace(first, frequencies=frequencies, sources=sources, **arrays)  # type: ignore[arg-type]


def seen_from(history: PhaseHistory, height: float) -> PhaseHistory:
    """Return the history with z counted from this height."""
    return replace(history, antenna=history.antenna - (0, 0, height)) if height else history
