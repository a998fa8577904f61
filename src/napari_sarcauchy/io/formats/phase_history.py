"""Finding and joining the phase history in files and folders."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..access.errors import UnreadableFileError, naming

if TYPE_CHECKING:  # every file is asked whether it is phase history, and few need what forms an image of it
    from ...sar.formation import PhaseHistory

AnyPath = str | os.PathLike[str]
_EXPECTED = "GOTCHA, Backhoe or Civilian Vehicle .mat files, or CPHD"


def read_phase_history(
    paths: AnyPath | Iterable[AnyPath], *, channel: str | None = None, autofocus: bool = False
) -> "PhaseHistory":
    """Read GOTCHA, Backhoe or Civilian Vehicle ``.mat`` files, or frequency-domain CPHD.

    Parameters
    ----------
    paths : a file, several files or a folder.
    channel : a polarisation or a CPHD channel. The default is the first.
    autofocus : whether GOTCHA's own corrections are applied.

    Returns
    -------
    history : all their pulses, as one ``PhaseHistory``.
    """
    channels = read_channels([paths] if isinstance(paths, str | os.PathLike) else paths)
    names = {name.upper(): name for name in channels}
    if channel is not None and str(channel).upper() not in names:
        raise ValueError(f"There is no channel {channel!r}. Choose among: {', '.join(map(repr, channels))}.")
    history = channels[names[str(channel).upper()]] if channel is not None else next(iter(channels.values()))
    return history.focused() if autofocus else history


def read_channels(paths: Iterable[AnyPath]) -> dict[str, "PhaseHistory"]:
    from ...sar.formation.history import joined
    from . import afrl, cphd

    found: dict[str, list[PhaseHistory]] = {}
    files = [file for path in map(Path, paths) for file in (_files_in(path) if path.is_dir() else [path])]
    if not files:
        raise UnreadableFileError(f"No file of phase history was found. Give {_EXPECTED}.")
    for path in files:
        with naming(path):
            reader = cphd.read_cphd if _is_cphd(path) else afrl.read_afrl if path.suffix.lower() == ".mat" else None
            if reader is None:
                raise ValueError(f"it is not phase history. Give {_EXPECTED}.")
            for name, history in reader(path).items():
                found.setdefault(name, []).append(history)
    return {name: replace(joined(parts), sources=tuple(files)) for name, parts in found.items()}


def is_phase_history(path: Path) -> bool:
    """Tell whether a file is phase history, or a folder starts with some."""
    if path.is_dir():
        return any(map(is_phase_history, _files_in(path)[:1]))
    with naming(path):
        if (is_cphd := _is_cphd(path)) or path.suffix.lower() != ".mat":
            return is_cphd
        from .afrl import is_afrl

        return is_afrl(path)


def _files_in(folder: Path) -> list[Path]:
    files = (each for each in folder.iterdir() if each.is_file() and not each.name.startswith("."))
    return sorted(each for each in files if each.suffix.lower() in (".mat", ".cphd"))


def _is_cphd(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix.lower() == ".cphd" or file.read(5) == b"CPHD/"
