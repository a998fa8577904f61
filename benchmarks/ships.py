"""Ship detection on labelled pictures and on empty seas, and hulls beside their AIS records."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import napari_sarcauchy as sc

from . import data
from .tools import table

SCENES = {"54D0 and 84AB": ("54D0", "84AB"), "E792": ("E792",)}  # of the AIS chips; the measures were set on the first
Labelled = tuple[Path, list[list[int]], bool | None]


def hrsid() -> list[Labelled]:
    labels = json.loads((data.MORE / "ships_hrsid" / "labels.json").read_text())
    return [(data.MORE / "ships_hrsid" / name, each["boxes"], each["inshore"]) for name, each in labels.items()]


def verdicts_on(picture: Labelled, **settings: Any) -> list[tuple[float, bool]]:
    """Return each ship's confidence, and whether it is a hit: within 3 pixels of a box, once for each."""
    boxes, verdicts = list(picture[1]), []
    for ship in sc.detect_ships(sc.read(picture[0])[0], **settings):
        row, column = ship.position
        box = next((b for b in boxes if b[0] - 3 <= row <= b[2] + 3 and b[1] - 3 <= column <= b[3] + 3), None)
        boxes = [each for each in boxes if each is not box]
        verdicts.append((ship.confidence, box is not None))
    return verdicts


def scored(pictures: list[Labelled], inshore: bool) -> tuple[int, int, int, float]:
    """Return the hits, the false alarms, the misses and F1."""
    pictures = [each for each in pictures if each[2] == inshore]
    found = [is_hit for each in pictures for _, is_hit in verdicts_on(each)]
    hits, labelled = sum(found), sum(len(each[1]) for each in pictures)
    return hits, len(found) - hits, labelled - hits, 2 * hits / (len(found) + labelled)


def calibration(pictures: list[Labelled]) -> Iterator[list[Any]]:
    confidences, hits = np.transpose([each for picture in pictures for each in verdicts_on(picture, sensitivity=1.5)])
    for low, high in pairwise((0, 0.5, 0.7, 0.9, 1)):
        own = (confidences > low) & (confidences <= high)
        yield [f"{low} to {high}", own.sum(), confidences[own].mean(), hits[own].mean()]


def on_slicks() -> dict[str, int]:
    return {path.stem: len(sc.detect_ships(sc.read(path)[0])) for path in sorted((data.MORE / "sea_slicks").iterdir())}


def beside_ais(scenes: tuple[str, ...] = ("",)) -> dict[str, float]:
    """Return the share found and median errors from 50 m up, the axis from 100 m. ``scenes`` start the chips' names."""
    lengths, widths, axes, count = [], [], [], 0
    for name, label in json.loads((data.ROOT / "ais" / "labels.json").read_text()).items():
        if (length := label["length_m"] or 0) < 50 or not name.startswith(scenes):
            continue
        bands, count = [replace(each, spacing=(10, 10)) for each in sc.read(data.ROOT / "ais" / name)], count + 1
        middle, ships = np.divide(bands[0].shape, 2), sc.detect_ships(bands, domain="amplitude")
        if ship := next((each for each in ships if math.dist(each.position, middle) < max(length / 10, 8)), None):
            lengths.append(ship.length / length)
            widths += [ship.width / label["width_m"]] if label["width_m"] else []
            if length >= 100 and (heading := label["heading_in_image_deg"]) is not None:
                axes.append(abs((ship.axis - heading + 90) % 180 - 90))
    return {
        "found": len(lengths) / count,
        "length error": float(np.median(np.abs(np.subtract(lengths, 1)))),
        "width error": float(np.median(np.abs(np.subtract(widths, 1)))),
        "width over the truth": float(np.median(widths)),
        "axis error (°)": float(np.median(axes)),
    }


def main() -> None:
    sets = {"SSDD, set aside": data.ssdd(is_set_aside=True), "HRSID": hrsid()}
    rows = (
        [name, place, *scored(pictures, place == "inshore")]
        for name, pictures in sets.items()
        for place in ("offshore", "inshore")
    )
    table("Labelled pictures", ("set", "place", "hits", "false alarms", "misses", "F1"), rows)
    table("Confidence, on SSDD", ("confidence", "ships", "mean", "share of hits"), calibration(sets["SSDD, set aside"]))
    counts = on_slicks()
    table("Ships on seas with slicks", counts, [counts.values()])
    measures = {name: beside_ais(scenes) for name, scenes in SCENES.items()}
    table("Beside AIS", ["scenes", *measures["E792"]], ([name, *each.values()] for name, each in measures.items()), 3)
