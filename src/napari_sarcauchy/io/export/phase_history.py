"""Writing phase history, in the layout of GOTCHA's MATLAB files."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import scipy.io

from ...core.release import VERSION
from ...sar.formation import PhaseHistory
from ..access.atomic import replacing
from ..access.ownership import aside_note

FORMAT_FIELD, FORMAT = "sarcauchy_format", 1
"""Our own files have this field, and may also have a name, the ground's frame, and frequencies for each pulse."""
_MAKER = "sarcauchy_version"  # the first variable, whose name is not compressed
_HEAD = 256  # bytes, which hold that name
_LARGEST = 2**31  # bytes in a variable, as MATLAB reads the format


def write_phase_history(path: Path, history: PhaseHistory) -> str | None:
    """Return a note if another program's file had the name, and was set aside."""
    if 8 * history.samples.size + history.frequencies.nbytes >= _LARGEST:
        raise ValueError("A .mat file holds up to 2 GB, and this history is larger. Save parts of it, by subset().")
    x, y, z = history.antenna.T
    data = {
        "fp": history.samples.T.astype(np.complex64),
        "freq": history.frequencies.T.reshape(history.samples.shape[1], -1),
        **{"x": x, "y": y, "z": z, "r0": history.reference_range},
        **{"th": history.azimuths, "phi": np.degrees(np.arctan2(z, np.hypot(x, y)))},
        **{FORMAT_FIELD: FORMAT, "name": history.name},
    }
    if history.autofocus is not None:
        data["af"] = {"r_correct": history.autofocus[:, 0], "ph_correct": history.autofocus[:, 1]}
    if history.ground is not None:
        data["ground"] = history.ground
    note = None

    def make_room() -> None:
        nonlocal note
        note = None if _is_ours(path) else aside_note(path)

    with replacing(path, history.sources, make_room) as scratch, scratch.open("wb") as file:
        scipy.io.savemat(file, {_MAKER: VERSION, "data": data})
    return note


def _is_ours(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return _MAKER.encode() in file.read(_HEAD)
    return False
