"""MSTAR chips and scenes: a Phoenix text header, then every magnitude, then every phase, big-endian."""

import re
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ..access.raw import raw_image
from ..bands.band import Band, band_of

SIGNATURE = b"[PhoenixHeader"


def read_mstar(path: Path) -> list[Band]:
    with path.open("rb") as file:
        text, ended, _ = file.read(65_536).decode("latin-1").partition("[EndofPhoenixHeader]")
    if not ended:
        raise ValueError("it is cut short within its MSTAR header.")
    header = dict(re.findall(r"(\w+)=[ \t]*(\S+)", text))
    shape = int(header["NumberOfRows"]), int(header["NumberOfColumns"])
    native = int(header.get("native_header_length", 0))
    start = int(header["PhoenixHeaderLength"]) + native
    # Full scenes, which have a second header, hold 16-bit integers, with 4096 steps of phase to the turn.
    dtype, turn = (np.dtype(">u2"), 2 * np.pi / 4096) if native else (np.dtype(">f4"), 1.0)
    magnitude = raw_image(path, start, shape, dtype)
    phase = raw_image(path, start + magnitude.size * dtype.itemsize, shape, dtype)

    def read(*window: slice) -> Array:
        return magnitude[window] * np.exp(np.complex64(1j * turn) * phase[window])

    steps = [header.get(f"{axis}PixelSpacing") for axis in ("Range", "CrossRange")]
    spacing = (float(steps[0]), float(steps[1])) if steps[0] and steps[1] else None
    if spacing and not all(0 < each < np.inf for each in spacing):
        raise ValueError(f"its header gives the pixel spacing as {steps[0]} by {steps[1]}, so it is damaged.")
    return [band_of(LazyImage(shape, np.complex64, read), "complex", name=path.name, spacing=spacing, looks=1.0)]
