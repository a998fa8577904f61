"""Terrain correction beside sarsen, and a whole product through the full chain."""

import shutil
import tempfile
import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from scipy import ndimage

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.core.lazy import LazyImage

from . import data
from .tools import seconds, table
from .whole_scenes import measured

FOLDER = data.ROOT / "formats" / "safe_rome"


def finer_dem(folder: Path, factor: float) -> Path:
    """Return the DEM on a grid whose edges lie at multiples of its spacing, as ours do, so that the pixels match."""
    with rasterio.open(FOLDER / "Rome-30m-DEM.tif") as file:
        heights, step = ndimage.zoom(file.read(1).astype("f"), factor, order=1), file.res[0] / factor
        corner = np.round(np.array([file.bounds.left, file.bounds.top]) / step) * step
    profile = {"crs": 4326, "transform": rasterio.Affine(step, 0, corner[0], 0, -step, corner[1]), "dtype": "float32"}
    with rasterio.open(path := folder / f"dem {factor:.1f}.tif", "w", "GTiff", *heights.shape, 1, **profile) as file:
        file.write(heights, 1)
    return path


def ours(product: Path, dem: Path, output: Path) -> None:
    with rasterio.open(dem) as file:
        sc.write(output, sc.geocode(sc.read(product)[0], crs=4326, spacing=file.res[0], dem=dem, geoid=0))


def theirs(product: Path, dem: Path, output: Path) -> None:
    import sarsen

    band = sarsen.Sentinel1SarProduct(str(product), measurement_group="IW/VV")
    sarsen.terrain_correction(band, str(dem), str(output), interp_method="linear")


def their_pixels(product: Path, dem: Path) -> Array:
    """Return the row and the column that sarsen takes for each pixel of the DEM, north up."""
    import sarsen
    from sarsen import apps, orbit, scene

    band = sarsen.Sentinel1SarProduct(str(product), measurement_group="IW/VV")
    path = orbit.OrbitPolyfitInterpolator.from_position(band.state_vectors())
    seen = apps.simulate_acquisition(scene.convert_to_dem_ecef(scene.open_dem_raster(str(dem))), path)
    times = band.measurement.azimuth_time.values
    rows = (seen.azimuth_time.values - times[0]) / (times[-1] - times[0]) * (len(times) - 1)
    return np.array([rows, band.slant_range_time_to_ground_range(seen.azimuth_time, seen.slant_range_time) / 10])[
        :, ::-1
    ]


def our_pixels(product: Path, dem: Path) -> Array:
    """Geocode images of the rows and of the columns themselves."""
    (scene,), (heights,) = sc.read(product), sc.read(dem)
    found = []
    for axis in (0, 1):
        ramp = LazyImage(scene.shape, "f", lambda *window, axis=axis: np.mgrid[window][axis])
        source = sc.Scene(ramp, "intensity", georeference=scene.georeference, spacing=scene.spacing)
        found.append(
            np.asarray(sc.geocode(source, crs=4326, spacing=heights.georeference.transform[0], dem=dem, geoid=0))
        )
    return np.array(found)


def beside_sarsen(folder: Path) -> Iterator[list[str]]:
    product = next(FOLDER.glob("*.SAFE"))
    for factor in (1, 10**0.5):
        dem = finer_dem(folder, factor)
        apart = np.hypot(*(our_pixels(product, dem) - their_pixels(product, dem)))
        own, peer = (seconds(partial(job, product, dem, folder / "out.tif")) for job in (ours, theirs))
        yield [f"{len(apart)}²", f"{np.median(apart):.2f}", f"{apart.max():.2f}", f"{own:.2f} s", f"{peer / own:.0f}×"]


def flattening(folder: Path) -> Iterator[list[str]]:
    """Both give the area by which β⁰ is divided. Ours is taken from a flattened image whose β⁰ is 1."""
    import sarsen

    product, dem = next(FOLDER.glob("*.SAFE")), finer_dem(folder, 1024 / 360)  # on a coarser one, sarsen's areas alias
    (scene,), (heights,) = sc.read(product), sc.read(dem)
    settings = {"crs": 4326, "spacing": heights.georeference.transform[0], "dem": dem, "geoid": 0, "flatten": True}
    sine = np.sin(
        np.radians(scene.geometry_at(*scene.pixel_at(*heights.locate(*np.divide(heights.shape, 2)))).incidence)
    )
    even = sc.Scene(np.broadcast_to(np.float32(sine), scene.shape), "intensity", georeference=scene.georeference)

    def peer() -> None:
        band = sarsen.Sentinel1SarProduct(str(product), measurement_group="IW/VV")
        files = {"output_urlpath": str(folder / "out.tif"), "simulated_urlpath": str(folder / "area.tif")}
        sarsen.terrain_correction(band, str(dem), correct_radiometry="gamma_bilinear", interp_method="linear", **files)

    own = seconds(lambda: sc.write(folder / "own.tif", sc.geocode(sc.read(product)[0], **settings)))
    started = time.perf_counter()
    peer()
    taken = time.perf_counter() - started
    with rasterio.open(folder / "area.tif") as file:
        area = file.read(1)[:: 1 if file.transform.e < 0 else -1]
    apart = np.abs(10 * np.log10(np.asarray(sc.geocode(even, **settings)) * area))
    yield [
        f"{np.nanmedian(apart):.2f} dB",
        f"{np.nanquantile(apart, 0.9):.2f} dB",
        f"{own:.2f} s",
        f"{taken / own:.0f}×",
    ]


def with_real_pixels(folder: Path) -> Path:
    """Return the product, zipped, with a real crop of sea mirrored all over it in place of its zeros."""
    product = shutil.copytree(next(FOLDER.glob("*.SAFE")), folder / "in" / "S1.SAFE", copy_function=shutil.copyfile)
    with rasterio.open(next(data.ROOT.glob("formats/safe_grd_real_pixels/*/measurement/*vv*"))) as file:
        sea = file.read(1)
    with rasterio.open(path := next(product.glob("measurement/*"))) as file:
        rows, columns = file.shape
    with rasterio.open(path, "w", "GTiff", columns, rows, 1, dtype="uint16") as file:
        file.write(np.pad(sea, ((0, rows - len(sea)), (0, columns - len(sea))), "symmetric"), 1)
    return Path(shutil.make_archive(str(folder / "product"), "zip", folder / "in"))


def whole_product(folder: Path) -> Iterator[list[str]]:
    files = f"{str(with_real_pixels(folder))!r}, {str(folder / 'out.tif')!r}"
    alone, peak = measured(f"sc.process_scene('despeckle', {files})")
    yield ["despeckle alone", f"{alone:.0f} s", "", f"{peak:.2f} GB"]
    taken, peak = measured(f"sc.prepare({files}, db=True)")
    yield ["remove noise, despeckle, geocode, dB", f"{taken:.0f} s", f"{taken / alone:.2f}×", f"{peak:.2f} GB"]


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)  # of sarsen's chunks, and of a TIFF with no place
    with tempfile.TemporaryDirectory() as folder:
        header = "DEM", "pixels apart, median", "at most", "time", "as fast as sarsen"
        table("Terrain correction", header, beside_sarsen(Path(folder)))
        table("Flattening", ("apart, median", "ninth decile", "time", "as fast as sarsen"), flattening(Path(folder)))
        table("A whole GRD band, from a zip", ("job", "time", "ratio", "peak memory"), whole_product(Path(folder)))
