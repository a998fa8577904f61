"""Self-describing arrays that follow the CF conventions: NetCDF, HDF5 and Zarr.

Each container is first listed as ``Variable`` objects, and the conventions are then applied to those.
"""

from .classic import SIGNATURE, read_classic
from .conventions import cf_bands
from .hdf5 import hdf5_variables
from .zarr_store import is_zarr, read_zarr

__all__ = ["SIGNATURE", "cf_bands", "hdf5_variables", "is_zarr", "read_classic", "read_zarr"]
