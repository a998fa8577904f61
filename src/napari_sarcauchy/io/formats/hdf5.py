"""HDF5 files: a vendor's layout, or else each array."""

from pathlib import Path
from typing import Any

from ...sar.image.scene import Scene
from ..access.errors import MOST_BANDS
from ..access.hdf5 import holds_numbers, image_of, opened, value_of
from ..bands.scenes import scene_of
from .cosmo import cosmo_scenes
from .iceye import iceye_scenes
from .nisar import nisar_scenes


def read_hdf5(path: Path) -> list[Scene]:
    with opened(path) as file:
        if "science" in file:
            scenes = nisar_scenes(file, path.stem)
        elif "s_i" in file:
            scenes = iceye_scenes(file, path.stem)
        elif str(value_of(file, "Mission ID")).startswith(("CSK", "CSG")):
            scenes = cosmo_scenes(file, path.stem)
        else:
            images: list[tuple[str, Any]] = []

            def note(name: str, item: Any) -> None:
                if holds_numbers(item) and item.ndim == 2 and min(item.shape) >= 8 and len(images) < MOST_BANDS:
                    images.append((name, item))

            file.visititems(note)
            scenes = [scene_of(image_of(item), None, name=f"{path.stem} {name}") for name, item in images]
    if not scenes:
        raise ValueError("it holds no imagery. NISAR, ICEYE, COSMO-SkyMed or a 2-D array was expected.")
    return scenes
