"""From a path to its scenes."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..core.progress import SarWarning
from ..sar.image.elements import with_elements_joined
from ..sar.image.names import date_in, kind_of_file
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from .access.errors import naming
from .bands.scenes import Stated, scenes_of
from .bands.side_layers import radar_among, with_side_layers_told
from .choosing import is_product, reader_for
from .deliveries import delivered_in, left_in_zip, left_out_of, tiffs_in
from .formats.phase_history import is_phase_history, read_channels
from .formats.raster import read_raster


def read(
    path: str | os.PathLike[str],
    *,
    scale: float | None = None,
    offset: float | None = None,
    nodata: float | None = None,
) -> list[Scene]:
    """Read a SAR file, a product's folder or zip, or a folder of dated files, zips or folders.

    The domain comes from the metadata where it has any. Otherwise it is guessed from the values, and the scene's
    ``domain_guessed`` says so. If the values are not a radar's, what had to be assumed is announced by a
    ``SarWarning``, and kept in the scene's ``notes``.

    Parameters
    ----------
    path : the file or the folder. Phase history gives its matched-filter image.
    scale : multiplies the stored numbers of backscatter. None is the file's own, as it is for the next two.
    offset : is added after the scale.
    nodata : a stored number that stands for no data.

    Returns
    -------
    scenes : one for each band, or for each plane of a series, with NaN for no-data. A large band stays on disk, and
        is read as it is sliced.
    """
    return read_scenes(Path(path), Stated(scale=scale, offset=offset, nodata=nodata))


def read_scenes(path: Path, stated: Stated, **limit: int) -> list[Scene]:
    """``largest`` is the most pixels of a band that is read at once."""
    with naming(path):
        files = delivered_in(path)
        if not files and path.is_dir() and not is_product(path):
            raise ValueError(
                "it is a folder, but not a Sentinel-1, BEAM-DIMAP, PolSARpro or Zarr product, nor phase history. "
                "A series needs two images or more, with dates in its files' names, as 20240531 or 2024-05-31."
            )
    if files:
        scenes = told_of(left_out_of(path, files), read_together(files, stated, **limit))
        is_series = len({each.date for each in scenes if each.date and each.domain != PLAIN}) > 1
        return sorted(radar_among(scenes), key=_time_of) if is_series else _radar_first(scenes)
    with naming(path):
        if is_phase_history(path):
            from ..sar.formation import quick_look

            return [quick_look(history) for history in read_channels([path]).values()]
        if members := tiffs_in(path):
            parts = [scenes_of(read_raster(path, each), Path(each).stem, stated, **limit) for each in members]
            parts = [_dated_by(f"{each} {path.name}", part) for each, part in zip(members, parts, strict=True)]
            scenes = _noted(left_in_zip(path), _radar_first(with_side_layers_told(parts)))
        else:
            scenes = with_elements_joined(scenes_of(reader_for(path)(path.absolute()), path.stem, stated, **limit))
    for scene in scenes:
        for note in scene.notes if not scene.provenance else ():
            warnings.warn(f"{scene.name}: {note}", SarWarning, stacklevel=3)
    for note in _missing_penalties(scenes):
        warnings.warn(f"{path.name} is whole, but its job cannot be repeated. {note}", SarWarning, stacklevel=3)
    return [replace(scene, sources=(path.absolute(), *scene.sources)) for scene in scenes]


def _missing_penalties(scenes: list[Scene]) -> list[str]:
    names = [record.get("settings", {}).get("penalty") for scene in scenes for record in scene.provenance]
    if all(name in (None, "cauchy") for name in names):
        return []
    from ..core.penalties import missing_note  # it loads numba

    return list(dict.fromkeys(filter(None, map(missing_note, names))))


def read_together(files: Sequence[Path], stated: Stated, **limit: int) -> list[Scene]:
    """Return the scenes of a delivery's files, with its side layers made plain. A dated folder dates what it holds."""
    parts = [read_scenes(file, stated, **limit) for file in files]
    is_one_folder = len({file.parent for file in files}) == 1 and len(files) > 2
    if not is_one_folder or not any(each.date for part in parts for each in part):
        parts = [_dated_by(file.parent.name, part) for file, part in zip(files, parts, strict=True)]
    return with_side_layers_told(parts)


def read_heights(path: Path) -> Scene:
    """Return the first band of a DEM, of a geoid or of a mask. Nothing is guessed of its values."""
    with naming(path):
        members = tiffs_in(path)
        member = next((each for each in members if kind_of_file(Path(each).stem) == "height"), None)
        if members[1:] and not member:
            raise ValueError("it is a zip of several images, and none is named as a DEM. Unpack the one that is meant.")
        path = path.absolute()
        band = (read_raster(path, member or members[0]) if members else reader_for(path)(path))[0]
    place, files = band.details.get("georeference"), (path, *band.details.get("sources", ()))
    about = {"unit": band.unit or None, "nodata": next(iter(band.fills), None), "georeference": place, "sources": files}
    return Scene(band.values, PLAIN, name=path.name, kind="height", **about)  # type: ignore[arg-type]


def told_of(note: str | None, scenes: list[Scene]) -> list[Scene]:
    """Warn of what a delivery's reading left out, and keep that with its scenes."""
    if note:
        warnings.warn(note, SarWarning, stacklevel=4)
    return _noted(note, scenes)


def _noted(note: str | None, scenes: list[Scene]) -> list[Scene]:
    """The note goes to the first radar band."""
    first = next((each for each in scenes if each.domain != PLAIN), scenes[0])
    return [replace(each, notes=(*each.notes, note)) if note and each is first else each for each in scenes]


def _time_of(scene: Scene) -> float:
    return scene.date.timestamp() if scene.date else 0


def _radar_first(scenes: list[Scene]) -> list[Scene]:
    return sorted(scenes, key=lambda each: each.domain == PLAIN)


def _dated_by(name: str, scenes: list[Scene]) -> list[Scene]:
    return [each if each.date else replace(each, date=date_in(name)) for each in scenes]
