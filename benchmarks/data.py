"""The real images that benchmarks and tests read. They are not part of the project."""

import json
import os
from pathlib import Path

import h5py
import numpy as np
import scipy.io

from napari_sarcauchy.core.arrays import Array

ROOT = Path(os.environ.get("SARCAUCHY_DATA", Path(__file__).parent.parent.parent / "shared" / "data"))
MORE = ROOT.parent / "more_data"
ROWS = [(name, looks) for name in ("CL1", "CL5") for looks in (1, 5, 15)]
SITES = ("lely", "limagne", "marais1")


def reference(name: str) -> Array:
    """Return a TerraSAR-X picture, from 0 to 1, that is taken as speckle-free intensity."""
    return scipy.io.loadmat(ROOT / "reference" / f"{name}_cr.mat")["x2"] / 255


def speckled(name: str, looks: float) -> Array:
    clean = reference(name)
    return clean * np.random.default_rng(0).gamma(looks, 1 / looks, clean.shape)


def single_look(site: str, date: int = 1) -> Array:
    """Return Sentinel-1 intensity."""
    return np.load(ROOT / "single_look" / f"{site}_{date}.npy").astype(float) ** 2


def spread_against_later_dates(site: str, estimate: Array) -> float:
    """Score an estimate from date 1 by the spread of its log ratio to the mean of dates 2 to 5."""
    later = np.mean([single_look(site, date) for date in range(2, 6)], 0)
    return float(np.log(later / np.maximum(estimate, later.mean() / 1000)).std())


def san_andreas(number: int) -> Array:
    """Return UAVSAR complex data: 129 has 20 MHz of bandwidth, and 138 has 40."""
    with h5py.File(ROOT / "scenes" / f"SanAnd_{number}.h5") as file:
        return file["science/LSAR/SLC/swaths/frequencyA/HH"][()]


def ssdd(is_set_aside: bool) -> list[tuple[Path, list[list[int]], bool | None]]:
    """Return each picture with its boxes, and whether it is inshore if that is labelled.

    The 154 pictures of ``ships/`` are set aside. The network is trained on the others.
    """
    folder = ROOT / "ships" if is_set_aside else MORE / "ships_training"
    labels = json.loads((folder / "labels.json").read_text())
    return [(folder / name, each["boxes"], each.get("inshore_model_labelled")) for name, each in labels.items()]
