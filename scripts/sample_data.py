"""Write the files in ``sample_data/``: ``python -m scripts.sample_data [FOLDER]``. All are simulated."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import scipy.io
from rasterio.control import GroundControlPoint

from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.sar.simulation import samples


def write_tiff(path: Path, band: Array, description: str, dtype: str, **profile: Any) -> None:
    with rasterio.open(path, "w", "GTiff", *band.shape[::-1], 1, dtype=dtype, compress="deflate", **profile) as file:
        file.write(band, 1)
        file.set_band_description(1, description)
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION="Simulated by napari-sarcauchy. Not a real place.")


def write_all(folder: Path) -> None:
    decibels = np.round(10 * np.log10(samples.ship_wake().speckled.data), 2)
    rows, columns = np.indices(decibels.shape)
    decibels[columns > 490 - rows // 16] = -99  # the slanted edge of a swath
    place = {"crs": "EPSG:32630", "transform": rasterio.Affine(10, 0, 400_000, 0, -10, 5_100_000)}
    write_tiff(folder / "simulated_ship_wake_db.tif", decibels, "Sigma0_VV_db", "float32", nodata=-99, **place)

    town = np.round(200 * samples.urban_complex().data)
    corners = [(row, column) for row in (0, 256) for column in (0, 256)]
    points = [GroundControlPoint(r, c, c * 1e-4 - r * 2e-5, -r * 1e-4 - c * 2e-5, 0) for r, c in corners]
    write_tiff(folder / "simulated_town_slc.tif", town, "VV", "complex_int16", gcps=points, crs="EPSG:4326")

    speckled, clean = (scene.data[:256, :256] for scene in samples.speckled_sea())
    scipy.io.savemat(folder / "simulated_sea.mat", {"clean": clean, "speckled": speckled}, do_compression=True)
    np.save(folder / "simulated_low_resolution.npy", samples.low_resolution()[0].data)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "sample_data")
