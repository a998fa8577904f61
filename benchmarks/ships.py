"""Ship detection on SSDD, and hulls beside their AIS records."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import napari_sarcauchy as sc

from . import data
from .tools import table


def on_ssdd(inshore: bool, every: int = 1) -> tuple[int, int, int, float]:
    """Return the hits, the false alarms, the misses and F1. A hit is within 3 pixels of a box, once for each."""
    labels = json.loads((data.ROOT / "ships" / "labels.json").read_text())
    hits = reported = labelled = 0
    for name in [name for name, each in labels.items() if each["inshore_model_labelled"] == inshore][::every]:
        boxes, found = list(labels[name]["boxes"]), sc.detect_ships(sc.read(data.ROOT / "ships" / name)[0])
        reported, labelled = reported + len(found), labelled + len(boxes)
        for row, column in (each.position for each in found):
            if box := next((b for b in boxes if b[0] - 3 <= row <= b[2] + 3 and b[1] - 3 <= column <= b[3] + 3), None):
                boxes.remove(box)
                hits += 1
    return hits, reported - hits, labelled - hits, 2 * hits / (reported + labelled)


def beside_ais() -> tuple[float, float, float]:
    """Return the share found and the median length error from 50 m up, and the median axis error from 100 m up."""
    lengths, axes, count = [], [], 0
    for name, label in json.loads((data.ROOT / "ais" / "labels.json").read_text()).items():
        if (length := label["length_m"] or 0) < 50:
            continue
        bands, count = [replace(each, spacing=(10, 10)) for each in sc.read(data.ROOT / "ais" / name)], count + 1
        middle = np.divide(bands[0].shape, 2)
        near = (
            each
            for each in sc.detect_ships(bands, domain="amplitude")
            if math.dist(each.position, middle) < max(length / 10, 8)
        )
        if ship := next(near, None):
            lengths.append(abs(ship.length / length - 1))
            if length >= 100 and (heading := label["heading_in_image_deg"]) is not None:
                axes.append(abs((ship.axis - heading + 90) % 180 - 90))
    return len(lengths) / count, float(np.median(lengths)), float(np.median(axes))


def rows() -> Iterator[list[Any]]:
    return ([name, *on_ssdd(name == "inshore")] for name in ("offshore", "inshore"))


def main() -> None:
    table("SSDD", ("images", "hits", "false alarms", "misses", "F1"), rows())
    found, length, axis = beside_ais()
    table("Beside AIS", ("found", "length error", "axis error"), [(f"{found:.1%}", f"{length:.1%}", f"{axis:.1f}°")])
