"""HDF5 files: a vendor's layout, or else arrays that describe themselves."""

from pathlib import Path

from ..access.hdf5 import opened, value_of
from ..bands.band import Band
from .cf import cf_bands, hdf5_variables
from .cosmo import cosmo_bands
from .iceye import iceye_bands
from .nisar import nisar_bands


def read_hdf5(path: Path) -> list[Band]:
    with opened(path) as file:
        if "science" in file:
            bands = nisar_bands(file, path.stem)
        elif "s_i" in file:
            bands = iceye_bands(file, path.stem)
        elif str(value_of(file, "Mission ID")).startswith(("CSK", "CSG")):
            bands = cosmo_bands(file, path.stem)
        else:
            return cf_bands(*hdf5_variables(file), path.stem)
    if not bands:
        raise ValueError("it holds no imagery, though it has the layout of NISAR or COSMO-SkyMed.")
    return bands
