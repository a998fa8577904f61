"""Wake detection, on real images and on simulated ones."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import astuple, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

import napari_sarcauchy as sc
from napari_sarcauchy.sar.geometry.bearings import ray_frame, turn
from napari_sarcauchy.sar.simulation import ShipTruth, Simulation
from napari_sarcauchy.sar.wakes import Wake, WakeScore

from . import data
from .tools import table

SEEDS = range(1000, 1200)  # the thresholds were set on seeds below 600
_WHITE = 240  # in 8 bits, which only land and ships reach over 7×7 pixels
_HULL = 6.0  # times the amplitude of the sea
_FEW = 40  # of them for the published method, which is slow
_WEIGHT = 0.25  # the best of 0.25, 0.5 and 1 for every penalty, on those seeds
_HULLS = {"sentinel-1": (80, 280), "terrasar-x": (40, 140), "airborne": (25, 70)}


def on_real_images(given: bool, **settings: Any) -> tuple[int, int, Counter[str]]:
    """Return the labelled wakes found, the wake-free chips with a false alarm, and what unlabelled wakes look like."""
    hits, false_alarms, others = 0, 0, Counter[str]()
    seen = json.loads(Path(__file__).with_name("unlabelled_wakes.json").read_text())["images"]
    for name, labels in json.loads((data.ROOT / "wakes" / "labels.json").read_text())["images"].items():
        scene = sc.read(data.ROOT / "wakes" / name)[-1]  # VV, where there are two bands
        ships = [label["ship"] for label in labels] or [np.divide(scene.shape, 2)]
        wakes = [wake for wake in sc.detect_wakes(scene, ships=ships if given else None, **settings) if wake.lines]
        false_alarms += bool(wakes and not labels)
        for label in labels:
            near = [line for wake in wakes if math.dist(wake.ship, label["ship"]) < 20 for line in wake.lines]
            hits += any(abs(turn(line.bearing, label["direction"])) <= 10 for line in near)
        for wake in (each for each in wakes if labels and all(math.dist(each.ship, ship) >= 20 for ship in ships)):
            others[next((each[2] for each in seen.get(name, ()) if math.dist(wake.ship, each[:2]) < 4), "unseen")] += 1
    return hits, false_alarms, others


def in_boxes() -> tuple[int, int]:
    """Return how many of the boxes round a ship and its wake hold a ship with a wake, and how many there are."""
    found = count = 0
    for name, boxes in json.loads((data.MORE / "wake_boxes.json").read_text()).items():
        ships = [
            each.ship for each in sc.detect_wakes(sc.read(data.ROOT / "wakes" / "visible" / name)[0]) if each.lines
        ]
        for box in np.reshape(boxes, (-1, 2, 2)):
            found, count = found + any(((box[0] - 5 <= each) & (each <= box[1] + 5)).all() for each in ships), count + 1
    return found, count


def phantom_wakes(path: Path, has_hulls: bool, count: int = 20) -> list[Wake]:
    """Search at random places on the water, one at a time. A hull is painted at each, if that is asked for."""
    random, picture = np.random.default_rng(0), np.asarray(sc.read(path)[0])
    is_water = ndimage.maximum_filter(ndimage.uniform_filter(picture, 7), 41) < _WHITE
    places, wakes = random.permutation(np.argwhere(is_water[40:-40, 40:-40]) + 40)[:count], []
    for place in places:
        along, aside = ray_frame(picture.shape, place, random.uniform(0, 180))
        shown = np.where(has_hulls & (np.abs(along) < 8) & (np.abs(aside) < 2), _HULL * np.median(picture), picture)
        wakes += sc.detect_wakes(shown, ships=[place], domain="amplitude")
    return wakes


def phantom_rates() -> Iterator[list[Any]]:
    for has_hulls in (False, True):
        wakes = [
            each for path in sorted((data.MORE / "sea_slicks").iterdir()) for each in phantom_wakes(path, has_hulls)
        ]
        yield [
            "with a painted hull" if has_hulls else "bare",
            len(wakes),
            f"{np.mean([bool(each.lines) for each in wakes]):.1%}",
        ]


@cache
def random_scene(seed: int) -> Simulation:
    """Every fourth ship lies still, and so has no wake."""
    random = np.random.default_rng(seed)
    radar = str(random.choice(["sentinel-1", "sentinel-1", "terrasar-x", "airborne"]))
    length, speed, heading = random.uniform(*_HULLS[radar]), random.uniform(4, 12), random.uniform(0, 360)
    ship = sc.Ship(
        speed=speed * (seed % 4 > 0),
        heading=heading,
        length=length,
        beam=length / random.uniform(6.5, 9),
        draught=length / 20,
    )
    wind = {"wind_speed": random.uniform(3, 10), "wind_direction": random.uniform(0, 360)}
    return sc.simulate_sea(ship=ship, radar=radar, looks=random.choice([1, 3, 4.4, 8]), seed=seed, **wind)


@cache
def is_visible(sea: Simulation, line: Any) -> bool:
    """Tell whether someone told exactly where to look would see the line.

    A strip of the speckled amplitude along it must exceed parallel strips by 3.5 of their standard deviations.
    """
    amplitude = np.sqrt(np.minimum(sea.speckled.data, 10 * np.median(sea.speckled)))
    step = np.subtract(line.end, line.start)
    along = np.linspace(0.1, 1, max(int(np.hypot(*step)), 8))[:, None] * step + line.start
    aside = np.arange(-200, 201)[:, None, None] * step[::-1] * [1, -1] / np.hypot(*step)
    strips = ndimage.map_coordinates(amplitude, np.moveaxis(along + aside, 2, 0), order=1, mode="grid-wrap")
    profiles = [strips.mean(1) * (-1 if line.kind == "turbulent" else 1)]
    if line.kind == "kelvin":
        profiles += [-profiles[0], ndimage.gaussian_filter(strips, 1.5).std(1)]
    for profile, width in ((profile, width) for profile in profiles for width in (3, 7, 15)):
        smooth = ndimage.uniform_filter1d(profile, width)
        excess = smooth - np.median(smooth)
        if excess[(slice(192, 209) if line.kind == "kelvin" else 200)].max() > 3.5 * 1.48 * np.median(np.abs(excess)):
            return True
    return False


def visible_part(sea: Simulation, wakes: list[Wake]) -> ShipTruth:
    """Return the truth without the lines that are too faint to see, unless they were found all the same."""
    truth = sea.truth[0]

    def is_found(line: Any) -> bool:
        return sc.score_wakes(wakes, replace(truth, lines=(line,))).true_positives > 0

    return replace(truth, lines=tuple(line for line in truth.lines if is_found(line) or is_visible(sea, line)))


def on_simulated_scenes(seeds: Iterable[int], **settings: Any) -> tuple[list[WakeScore], list[Any]]:
    counts, headings, speeds, false_alarms, found = [WakeScore(), WakeScore()], [], [], 0, 0
    for sea in map(random_scene, seeds):
        place, wakes = (truth := sea.truth[0]).imaged_position, sc.detect_wakes(sea.speckled, **settings)
        wake = next((each for each in wakes if math.dist(each.ship, place) < 20), Wake(place))
        counts[0] += sc.score_wakes(wake, truth)
        counts[1] += sc.score_wakes(wake, visible_part(sea, [wake]))
        false_alarms += any(each.lines for each in wakes) and not truth.speed
        if wake.heading is not None and truth.speed:
            found += 1
            headings.append(abs(turn(wake.heading, truth.heading)))
            speeds += [(wake.speed - truth.speed) / np.array([truth.speed, wake.speed_error])] if wake.speed else []
    relative, in_errors = np.abs(speeds).T
    speed = f"{np.median(relative):.1%} of {len(speeds)}; {np.mean(in_errors < 2):.0%} within 2σ"
    return counts, [found, false_alarms, f"{np.median(headings):.2f}°", speed]


def measures(score: WakeScore) -> list[Any]:
    return [*astuple(score), f"{score.accuracy:.1%}", score.f1, score.likelihood_ratio, score.youden]


def methods() -> Iterator[tuple[str, dict[str, Any]]]:
    yield "**adaptive**", {}
    for penalty in ("cauchy", "gmc", "l1", "tv", None):
        yield f"published, {penalty or 'plain Radon'}", {"method": "published", "penalty": penalty, "weight": _WEIGHT}


def main() -> None:
    table("Phantoms on seas with slicks", ("phantom", "places", "with a wake"), phantom_rates())
    table("Boxes round a ship and its wake", ("with a wake", "boxes"), [in_boxes()])
    cases = [("**adaptive**, ships found", False, {}), ("adaptive, ships given", True, {})]
    cases.append(("published, ships given", True, {"method": "published"}))
    header = ("method", "of 28 wakes", "false alarms on 11 chips", "unlabelled wakes reported")
    real = ((name, *on_real_images(given, **each)) for name, given, each in cases)
    table(
        "Real images",
        header,
        ([*row, ", ".join(f"{n} {kind}" for kind, n in rest.most_common()) or 0] for *row, rest in real),
    )
    rows = []
    for name, settings in methods():
        seeds = SEEDS[:_FEW] if settings else SEEDS
        (every, visible), (found, false_alarms, *errors) = on_simulated_scenes(seeds, **settings)
        shares = f"{found} of {3 * len(seeds) // 4}", f"{false_alarms} of {len(seeds) // 4}"
        rows.append([name, *shares, *errors, *measures(every)[4:6], *measures(visible)[4:]])
    header = ("method", "wakes", "false alarms", "heading", "speed", "accuracy", "F1")
    table("Simulated ships", (*header, "visible: accuracy", "F1", "LR+", "Youden's J"), rows)
