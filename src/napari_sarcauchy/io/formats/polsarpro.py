"""PolSARpro's folders: a ``config.txt``, and a file of bare numbers for each channel or matrix element."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.lazy import paired
from ...sar.image.names import kind_named
from ...sar.image.patches import survey
from ..access.raw import raw_image
from ..access.text import decoded
from ..bands.band import Band
from .raster import read_raster

CONFIG = "config.txt"
_LONGEST_CONFIG = 1 << 16  # bytes
_CHANNELS = {"S11": "HH", "S12": "HV", "S21": "VH", "S22": "VV"}
_PAIRS = {"pp1": ("HH", "HV"), "pp2": ("VV", "VH"), "pp3": ("HH", "VV")}  # the channels of a 2×2 covariance
_ELEMENT = re.compile(r"[CT]([1-4])([1-4])(_REAL|_IMAG)?")
_WIDEST = 20  # decades that nearly all of an image's powers span. With their bytes swapped, they span 70.


def is_polsarpro(folder: Path) -> bool:
    return _config_in(folder) is not None and any(map(_is_radar, _files_in(folder)))


def read_polsarpro(path: Path) -> list[Band]:
    """``path`` is the folder, or a file in it."""
    folder = path if path.is_dir() else path.parent
    config, files = _config_in(folder), _files_in(folder)
    assert config is not None
    if config.stat().st_size > _LONGEST_CONFIG:
        raise ValueError(f"its {config.name} is too long to be PolSARpro's.")
    text = decoded(config.read_bytes())
    shape = _count(text, "Nrow"), _count(text, "Ncol")
    order = _byte_order(files, shape)

    def band(name: str) -> Band:
        if name not in files:
            raise ValueError(f"it lacks {name[:3]}{name[3:].lower()}.bin, which its matrix needs.")
        own = _stored(files[name], shape, order + ("c8" if name in _CHANNELS else "f4"))
        return own.knowing(sources=(config, files[name], *own.details.get("sources", ())))

    bands = [
        replace(band(name), name=f"{folder.name} {channel}", domain="complex").knowing(polarisation=channel)
        for name, channel in _CHANNELS.items()
        if name in files
    ]
    elements = sorted({name[:3] for name in files if _ELEMENT.fullmatch(name)})
    pair = _PAIRS.get(_entry(text, "PolarType") or "") if elements[-1:] == ["C22"] else None
    for name in elements:
        if name[1] == name[2]:
            element = replace(band(name), domain="intensity").knowing(polarisation=pair and pair[int(name[1]) - 1])
        else:
            real, imaginary = band(f"{name}_REAL"), band(f"{name}_IMAG")
            element = replace(real, stored=paired(real.stored, imaginary.stored), domain="complex")
        bands.append(replace(element, name=f"{folder.name} {name}"))
    for name, file in files.items():
        if not _is_radar(name) and file.stat().st_size == 4 * shape[0] * shape[1]:
            kind = kind_named(file.stem, "") or "other"
            bands.append(replace(band(name), name=f"{folder.name} {file.stem}").knowing(kind=kind))
    return bands


def _config_in(folder: Path) -> Path | None:
    return next((each for each in folder.iterdir() if each.name.lower() == CONFIG and each.is_file()), None)


def _files_in(folder: Path) -> dict[str, Path]:
    return {each.stem.upper(): each for each in sorted(folder.iterdir()) if each.suffix.lower() == ".bin"}


def _is_radar(name: str) -> bool:
    return name in _CHANNELS or bool(_ELEMENT.fullmatch(name))


def _entry(text: str, key: str) -> str | None:
    """Each value stands on the line after its key."""
    found = re.search(rf"(?i)(?<!\w){key}\s+(\S+)", text)
    return found[1].lower() if found else None


def _count(text: str, key: str) -> int:
    if not re.fullmatch(r"[0-9]{1,12}", count := _entry(text, key) or ""):
        raise ValueError(f"its {CONFIG} gives no whole number for {key}.")
    return int(count)


def _stored(file: Path, shape: tuple[int, int], dtype: str) -> Band:
    """An ENVI header beside the file has its byte order and its place on the Earth."""
    if file.with_suffix(".hdr").is_file() or file.with_name(f"{file.name}.hdr").is_file():
        band = read_raster(file)[0]
        if band.stored.shape != shape:
            raise ValueError(f"the header of {file.name} and {CONFIG} give different sizes.")
        return Band(band.stored, file.stem, details=band.details)
    image = raw_image(file, 0, shape, dtype)
    if (size := file.stat().st_size) != image.size * image.dtype.itemsize:
        raise ValueError(f"{file.name} has {size:,} bytes, too many for the {shape[0]}×{shape[1]} pixels in {CONFIG}.")
    return Band(image, file.stem)


def _byte_order(files: dict[str, Path], shape: tuple[int, int]) -> str:
    """PolSARpro writes its machine's own, and does not say which."""
    name = next(filter(_is_radar, files))

    def decades(order: str) -> float:
        with np.errstate(all="ignore"):
            sizes = np.log10(np.abs(survey(raw_image(files[name], 0, shape, f"{order}f4"))))
        return float(np.ptp(np.quantile(known, [0.05, 0.95]))) if (known := sizes[np.isfinite(sizes)]).size else 0

    return ">" if decades("<") > _WIDEST > decades(">") else "<"
