"""Writing phase history, in the layout of GOTCHA's MATLAB files."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import scipy.io

from ...sar.formation import PhaseHistory
from ..access.atomic import replacing
from ..access.ownership import aside_note
from ..formats.afrl import FORMAT, FORMAT_FIELD
from ..formats.matlab import fields_of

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
        with suppress(OSError, ValueError):
            if FORMAT_FIELD in fields_of(path, "data"):
                return
        note = aside_note(path)

    with replacing(path, history.sources, make_room) as scratch, scratch.open("wb") as file:
        scipy.io.savemat(file, {"data": data})
    return note
