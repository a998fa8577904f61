"""Telling our own GeoTIFFs from other images, and setting an image aside so that no result destroys it."""

from collections.abc import Iterable
from itertools import count
from pathlib import Path

from rasterio.errors import RasterioError

from .gdal import QuietReader, guarded

TAG = "SARCAUCHY"
VERSION_TAG, JOB_TAG = f"{TAG}_VERSION", f"{TAG}_JOB"


def job_that_wrote(path: Path) -> str | None:
    """Return the job whose result a file is: "" if we wrote it and no job made it, and None if we did not write it."""
    try:
        with guarded(), QuietReader(path, driver="GTiff") as file:
            tags = file.tags()
    except RasterioError:
        return None
    return tags.get(JOB_TAG, "") if VERSION_TAG in tags else None


def set_aside(path: Path, side_files: Iterable[Path]) -> Path:
    """Give an image, and the files that describe it, a name that nothing has. Return the image's."""
    for number in count(1):
        stem = f"{path.stem}_original" if number == 1 else f"{path.stem}_original_{number}"
        if not any(each.name.startswith(f"{stem}.") for each in path.parent.iterdir()):
            break
    for each in (path, *side_files):
        each.rename(each.with_name(stem + each.name.removeprefix(path.stem)))
    return path.with_stem(stem)


def aside_note(path: Path) -> str | None:
    """Set aside what another program wrote at ``path``, if anything, and say so."""
    if not path.exists() or (path.is_file() and path.stat().st_size == 0):
        return None
    return f"{path.name} was not written by this program, so it is kept as {set_aside(path, ()).name}."
