"""Compensated Phase History Data, version 1, in the frequency domain."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from sarkit import cphd

from ...core.arrays import Array
from ...core.memory import check_metadata_size, require_memory
from ...sar.formation import PhaseHistory
from ...sar.geometry.frames import geodetic
from ..access.errors import check_length
from ..access.xml import Element, number_of, parse_xml, text_of

SIGNATURE = b"CPHD/"
_WIDEST_BASELINE = 2e-3  # radians between the two antennas, within which one halfway stands for both


def read_cphd(path: Path) -> dict[str, PhaseHistory]:
    """Return the history of each channel, in a frame that is level at the image area's reference point."""
    with path.open("rb") as file:
        if not (start := file.read(65_536)).startswith(SIGNATURE + b"1.") or b"\f\n" not in start:
            raise ValueError("it is cut short, or is not CPHD of version 1.0 or later.")
        file.seek(0)
        header = cphd.read_file_header(file)[1]
        check_metadata_size(size := int(header["XML_BLOCK_SIZE"]))
        check_length(path, int(header["SIGNAL_BLOCK_BYTE_OFFSET"]) + int(header["SIGNAL_BLOCK_SIZE"]))
        file.seek(int(header["XML_BLOCK_BYTE_OFFSET"]))
        root = parse_xml(file.read(size))  # before sarkit, which would expand entities
        if text_of(root, "Global/DomainType") != "FX" or root.find("Data/SignalCompressionID") is not None:
            raise ValueError("its signal is compressed or in the time domain, where frequencies (FX) were expected.")
        channels = {text_of(each, "Identifier"): each for each in root.iterfind("Data/Channel")}
        count = sum(number_of(each, "NumVectors") * number_of(each, "NumSamples") for each in channels.values())
        require_memory(28 * count, "its signal", "Use a shorter collection.")
        file.seek(0)
        reader = cphd.Reader(file)
        return {
            key: _history(root, *reader.read_channel(key), path.stem if len(channels) == 1 else f"{path.stem} {key}")
            for key in channels
        }


def _history(root: Element, signal: Array, vectors: Array, name: str) -> PhaseHistory:
    fields = vectors.dtype.names or ()
    good = np.isfinite(vectors["TxPos"] + vectors["RcvPos"]).all(1) & (
        vectors["SIGNAL"] != 0 if "SIGNAL" in fields else True
    )
    if not good.all():
        signal, vectors = signal[good], vectors[good]
    samples = signal["real"] + np.complex64(1j) * signal["imag"] if signal.dtype.names else signal
    samples = samples.astype(np.complex64, copy=False)
    if "AmpSF" in fields:
        samples *= vectors["AmpSF"][:, None]
    if number_of(root, "Global/SGN") > 0:
        np.conjugate(samples, out=samples)
    starts, steps = vectors["SC0"][:, None], vectors["SCSS"][:, None]
    fixed = not (np.ptp(starts) or np.ptp(steps))
    frequencies = (starts[0] if fixed else starts) + (steps[0] if fixed else steps) * np.arange(samples.shape[1])

    origin, axes = _frame(root)
    sender, receiver, reference = ((vectors[key] - origin) @ axes.T for key in ("TxPos", "RcvPos", "SRPPos"))
    antenna = (sender + receiver) / 2
    if (_length(sender - receiver) > _WIDEST_BASELINE * _length(antenna)).any():
        raise ValueError("it is a bistatic collection, where a monostatic one was expected.")
    path_to = [(_length(sender - point) + _length(receiver - point)) / 2 for point in (reference, 0)]
    reference_range = _length(antenna) + path_to[0] - path_to[1]
    return PhaseHistory(samples, frequencies, antenna, reference_range, name=name, ground=np.array([origin, *axes[:2]]))


def _length(vectors: Array) -> Array:
    return np.linalg.norm(vectors, axis=1)


def _frame(root: Element) -> tuple[Array, Array]:
    """Return the origin and the three axes: the file's image plane, or else east, north and up."""

    def vector(path: str) -> Any:
        return np.array([number_of(root, f"SceneCoordinates/{path}/{axis}") for axis in "XYZ"])

    origin = vector("IARP/ECF")
    if root.find("SceneCoordinates/ReferenceSurface/Planar") is not None:
        x, y = vector("ReferenceSurface/Planar/uIAX"), vector("ReferenceSurface/Planar/uIAY")
    else:
        east, north = map(math.radians, geodetic(origin)[:2])
        x = np.array([-math.sin(east), math.cos(east), 0])
        y = np.array([-math.sin(north) * math.cos(east), -math.sin(north) * math.sin(east), math.cos(north)])
    return origin, np.array([x, y, np.cross(x, y)])
