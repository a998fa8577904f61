"""From an image to an answer: water, major changes, and the patches of a whole product."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage, spatial
from skimage.filters import threshold_otsu

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.core.lazy import LazyImage
from napari_sarcauchy.sar.image.speckle import Speckle

from . import data
from .series import structure
from .tools import table
from .whole_scenes import measured

PAIRS = "ottawa", "san_francisco", "farmland"
GRD = Speckle(4.4, (0.4, 0.4))


def kappa(marked: Any, truth: Array) -> float:
    marked = np.asarray(marked)
    chance = marked.mean() * truth.mean() + (1 - marked.mean()) * (1 - truth.mean())
    return float(((marked == truth).mean() - chance) / (1 - chance))


def overlap(marked: Any, truth: Array) -> float:
    """Return the intersection over the union."""
    return float((np.asarray(marked) & truth).sum() / (np.asarray(marked) | truth).sum())


def pair(name: str) -> tuple[list[sc.Scene], Array]:
    before, after, truth = (sc.read(data.MORE / f"change/{name}_{each}.png")[0] for each in (1, 2, "truth"))
    return [before, after], np.asarray(truth) > 0


def flood_chip() -> tuple[list[sc.Scene], Array, Array]:
    """Return the bands, the water, and the pixels that have a label."""
    labels = np.asarray(sc.read(data.MORE / "Spain_7370579_LabelHand.tif")[0])
    return sc.read(data.ROOT / "scenes/Spain_7370579_S1Hand.tif"), labels == 1, labels >= 0


def blobs(shape: tuple[int, ...], share: float, grain: float, random: np.random.Generator) -> Array:
    field = ndimage.gaussian_filter(random.normal(size=shape), grain)
    return field > np.quantile(field, 1 - share)


def lakes(
    share: float, decibels: float = -12, speckle: Speckle = GRD, bands: int = 2, side: int = 512, seed: int = 0
) -> tuple[list[sc.Scene], Array]:
    """Return polarisations with lakes among fields that vary by 1.5 dB, and where the lakes are."""
    random, grid = np.random.default_rng(seed), np.moveaxis(np.indices((side, side)), 0, -1)
    count = side**2 // 1700
    fields = random.normal(0, 1.5, count)[spatial.KDTree(random.uniform(0, side, (count, 2))).query(grid)[1]]
    water = blobs((side, side), share, 14, random)
    ground = 10 ** (np.where(water, decibels, fields) / 10)
    levels = {"VV": 0.12, "VH": 0.025}
    return [
        sc.Scene(level * ground * speckle.draw(water.shape, random), "intensity", polarisation=name, spacing=(10, 10))
        for name, level in list(levels.items())[:bands]
    ], water


def made_pair(site: str, looks: float, share: float, decibels: float, seed: int) -> tuple[Array, Array]:
    """Return two dates of real structure, of which a share changes, and where. The rest drifts by 0.8 dB."""
    random, base = np.random.default_rng(seed), structure(site)
    truth, drift = blobs(base.shape, share, 5, random), ndimage.gaussian_filter(random.normal(size=base.shape), 8)
    later = base * 10 ** ((truth * decibels + 0.8 * (share > 0) * drift / drift.std()) / 10)
    return np.array([base, later]) * Speckle(looks, (0.35, 0.35)).draw((2, *base.shape), random), truth


def _log_ratio(images: Any) -> Array:
    before, after = (ndimage.uniform_filter(np.asarray(each, float), 5) for each in images)
    ratio = np.abs(np.log((after + before.mean() / 100) / (before + before.mean() / 100)))
    return ratio > threshold_otsu(ratio)


def change_rows() -> Iterator[list[Any]]:
    cases: dict[str, tuple[Any, Array]] = {name: pair(name) for name in PAIRS}
    made = (("lely", 1, 0.02, -10), ("limagne", 4, 0.15, -7), ("marais1", 1, 0.1, 8), ("limagne", 4, 0.6, -10))
    for seed, (site, looks, share, decibels) in enumerate(made, 100):
        images, truth = made_pair(site, looks, share, decibels, seed)
        name = f"made: {looks} looks, {share:.0%} by {decibels:+} dB"
        cases[name] = [sc.Scene(np.sqrt(each), "amplitude") for each in images], truth
    for name, (images, truth) in cases.items():
        found = sc.detect_changes(images)
        yield [name, *(kappa(each, truth) for each in (_log_ratio(images), found.where, found.major))]


def water_rows() -> Iterator[list[Any]]:
    def row(name: str, bands: list[sc.Scene], truth: Array, known: Any = True) -> list[Any]:
        first = np.asarray(bands[0], float)
        smooth = ndimage.uniform_filter(np.nan_to_num(10 ** (first / 10)) if bands[0].domain == "db" else first, 5)
        decibels = 10 * np.log10(np.maximum(smooth, 1e-6))
        masks = (decibels < threshold_otsu(decibels)) & known, np.asarray(sc.find_water(bands)) & known
        if not truth.any():
            return [name, *(f"{each.mean():.1%} marked" for each in masks), ""]
        return [name, *(overlap(each, truth) for each in masks), f"{masks[1].sum() / truth.sum() - 1:+.1%}"]

    yield row("Spain", *flood_chip())
    cases: dict[str, tuple[Any, ...]] = {
        "no water": (0,),
        "1 % water": (0.01,),
        "30 % water, 9 dB darker": (0.3, -9),
        "80 % water": (0.8,),
        "5 % water, VV alone, 1 look": (0.05, -12, Speckle(1), 1),
    }
    for seed, (name, case) in enumerate(cases.items(), 100):
        yield row(f"made: {name}", *lakes(*case, seed=seed))


def whole_rows(folder: Path) -> Iterator[list[Any]]:
    """The image has a GRD's size, and a tenth of it is lakes. They repeat at a step that no tile shares."""
    patch, shape = np.asarray(lakes(0.1, side=1000, bands=1)[1]), (16_700, 26_100)

    def read(*window: slice) -> Array:
        rows, columns = (np.arange(*axis.indices(side)) % 1000 for axis, side in zip(window, shape, strict=True))
        return np.where(patch[np.ix_(rows, columns)], np.float32(-22), np.float32(-9))

    (placed,) = sc.read(Path(__file__).parent.parent / "sample_data" / "simulated_ship_wake_db.tif")
    sc.write(folder / "in.tif", sc.Scene(LazyImage(shape, np.float32, read), "db", georeference=placed.georeference))
    files = {name: str(folder / name) for name in ("in.tif", "mask.tif", "patches.gpkg")}
    for command in (
        ["threshold", files["in.tif"], files["mask.tif"], "--level=-15"],
        ["regions", files["mask.tif"], files["patches.gpkg"], "--image", files["in.tif"]],
    ):
        taken, peak = measured(f"from napari_sarcauchy.cli.main import main; assert not main({command})")
        yield [command[0], f"{taken:.0f} s", f"{peak:.2f} GB"]


def main() -> None:
    table("Changes, by Cohen's kappa", ("pair", "5×5 log-ratio", "where", "major"), change_rows(), 3)
    table("Water, by IoU", ("scene", "5×5 boxcar and Otsu", "find_water", "its area"), water_rows(), 3)
    if sys.platform == "linux":
        with tempfile.TemporaryDirectory() as folder:
            table("436 megapixels", ("command", "time", "peak memory"), whole_rows(Path(folder)))
