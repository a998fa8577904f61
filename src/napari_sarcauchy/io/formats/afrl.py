"""The MATLAB layouts of AFRL's phase history: GOTCHA, and the Backhoe and Civilian Vehicle domes."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...sar.formation import PhaseHistory
from ...sar.geometry.frames import on_sphere
from ..export.phase_history import FORMAT, FORMAT_FIELD
from .matlab import fields_of, read_struct

_GOTCHA, _DOME = {"fp", "freq", "x", "y", "z", "r0"}, {"FGHz", "azim", "elev"}
_FAR = 1e8  # m; the domes are in the far field


def is_afrl(path: Path) -> bool:
    fields = fields_of(path, "data")
    return "fp" in fields or "FGHz" in fields


def read_afrl(path: Path) -> dict[str, PhaseHistory]:
    """Return the history of each polarisation."""
    data = read_struct(path, "data")
    if set(data) >= _GOTCHA:
        found = re.search(r"_([HV]{2})\b", path.stem.upper())
        return {found[1] if found else "": _gotcha(data, re.sub(r"(?i)_az\d+", "", path.stem))}
    channels = [name for name in data if name.lower() in ("hh", "vv", "hv", "vh", "vhhv")]
    if set(data) >= _DOME and channels:
        return {name.upper(): _dome(data, data[name], f"{path.stem} {name.upper()}") for name in sorted(channels)}
    raise ValueError(
        "it is not phase history. A struct named data was expected, with GOTCHA's fields (fp, freq, x, y, z, r0) "
        f"or a dome's (FGHz, azim, elev, and hh or vv). It has {', '.join(data) or 'no such struct'}."
    )


def _gotcha(data: dict[str, Any], name: str) -> PhaseHistory:
    antenna = np.column_stack([np.ravel(data[axis]) for axis in "xyz"])
    corrections, autofocus = data.get("af"), None
    if isinstance(corrections, dict) and {"r_correct", "ph_correct"} <= set(corrections):
        autofocus = np.column_stack([np.ravel(corrections[key]) for key in ("r_correct", "ph_correct")]).astype(float)
    ground = None
    if FORMAT_FIELD not in data:
        frequencies = _frequencies(data["freq"])
    elif data[FORMAT_FIELD] > FORMAT:
        raise ValueError(f"it was saved by a later release, in format {data[FORMAT_FIELD]}. Update napari-sarcauchy.")
    else:
        frequencies, name = np.atleast_1d(data["freq"]).T, data["name"] if isinstance(data["name"], str) else name
        ground = np.reshape(data["ground"], (3, 3)).astype(float) if "ground" in data else None
    samples = _by_pulse(data["fp"], frequencies.shape[-1], (len(antenna),))
    ranges = np.ravel(data["r0"])
    return PhaseHistory(samples, frequencies, antenna, ranges, name=name, autofocus=autofocus, ground=ground)


def _dome(data: dict[str, Any], values: Array, name: str) -> PhaseHistory:
    frequencies, azimuth, elevation = 1e9 * _frequencies(data["FGHz"]), np.ravel(data["azim"]), np.ravel(data["elev"])
    if np.ndim(values) == 3:
        azimuth, elevation = np.meshgrid(azimuth, elevation, indexing="ij")
    antenna = on_sphere(azimuth.astype(float), elevation.astype(float), _FAR)
    samples, antenna = _by_pulse(values, len(frequencies), antenna.shape[:-1]), antenna.reshape(-1, 3)
    return PhaseHistory(samples, frequencies, antenna, np.linalg.norm(antenna, axis=1), name=name)


def _by_pulse(values: Array, frequencies: int, pulses: tuple[int, ...]) -> Array:
    """Return [pulse, frequency]. The files have frequency first; axes in another order are told by their lengths."""
    values, wanted = np.asarray(values), (frequencies, *pulses)
    if values.ndim < len(wanted) and values.size == np.prod(wanted):
        values = values.reshape(wanted)
    if sorted(values.shape) != sorted(wanted):
        raise ValueError(f"its samples have shape {values.shape}, where its other fields call for {wanted}.")
    order: list[int] = []
    for length in wanted:
        order.append(next(axis for axis, side in enumerate(values.shape) if side == length and axis not in order))
    return np.ascontiguousarray(values.transpose(order).reshape(frequencies, -1).T, np.complex64)


def _frequencies(stored: Any) -> Array:
    """Even steps that were rounded to single precision are taken from their end points."""
    values = np.ravel(stored).astype(float)
    even = np.linspace(values[0], values[-1], len(values))
    return even if np.allclose(values, even, 3e-7, 0) else values
