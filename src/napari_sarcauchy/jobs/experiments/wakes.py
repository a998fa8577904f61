"""Finding wakes with each prior: Table 2 of Yang, Karakuş and Achim."""

from dataclasses import astuple
from typing import Any

import numpy as np

from ...core.progress import Work, silently
from ...sar.geometry.bearings import Point
from ...sar.image.picture import shown_values
from ...sar.image.scene import Scene
from ...sar.simulation import RADARS, SeaSettings, Ship, Simulation, simulating
from ...sar.wakes import Wake, WakeScore, score_wakes
from ..detect_ships import DETECT_SHIPS
from ..detect_wakes import DETECT_WAKES
from .figures import Panel, Picture, Stroke
from .report import Report, Row, verdict
from .trials import OURS, Trials, middle_of, one_scene

_TITLE = "Yang, Karakuş and Achim, “Detection of Ship Wakes in SAR Imagery Using Cauchy Regularisation”, Table 2."
_METHODS: dict[str, dict[str, Any]] = {
    "Cauchy": {"method": "published", "solver": "myula"},
    "GMC": {"method": "published", "penalty": "gmc"},
    "Graziano": {"method": "graziano"},
    OURS: {},
}
_PAPERS = {"Cauchy": WakeScore(12, 14, 2, 2), "GMC": WakeScore(11, 12, 6, 1), "Graziano": WakeScore(10, 11, 5, 4)}
_KINDS = "turbulent", "narrow-v", "kelvin"
_SCENES, _SIDE = 6, 256  # as many as the paper has, and their pixels
_LARGEST = 1024  # pixels a side of a user's image
_MYULA = "Cauchy is sampled by MYULA, as in the paper, but with δ = 1/2L and ω = 1/L, since the paper's mix too slowly."


def experiment(given: Any, seed: int) -> Work[Report]:
    return (yield from _on_simulations(seed) if given is None else _on_an_image(given))


def _on_simulations(seed: int) -> Work[Report]:
    random, trials = np.random.default_rng(seed), Trials(_SCENES * len(_METHODS))
    scores, panels = dict.fromkeys(_METHODS, WakeScore()), []
    for sea in (_sea(random) for _ in range(_SCENES)):
        wakes = yield from _searched(sea.speckled, sea.truth[0].imaged_position, trials)
        scores = {name: score + score_wakes(wakes[name], sea) for name, score in scores.items()}
        panels.append(_pictures(sea.speckled, {"truth": sea.truth[0], **wakes}))
    rows: list[Row] = [
        {"method": name, **dict(zip(("TP", "TN", "FP", "FN"), astuple(score), strict=True))}
        | {"accuracy": score.accuracy, "F1": score.f1, "LR+": score.likelihood_ratio, "Youden's J": score.youden}
        | {"paper accuracy": papers and papers.accuracy, "paper F1": papers and papers.f1}
        for name, score in scores.items()
        for papers in [_PAPERS.get(name)]
    ]
    cauchy, gmc, plain = (scores[name].accuracy for name in _PAPERS)
    remarks = [
        "The paper's figures are for six COSMO-SkyMed images, judged by eye. Ours are for six simulated seas, whose "
        "wakes have a dark line and both V arms, and no Kelvin arms. A line must be within 3° of the truth.",
        _MYULA,
        verdict(
            "Cauchy is more accurate than GMC, and GMC than Graziano's method",
            cauchy > gmc > plain,
            f"they score {cauchy:.0%}, {gmc:.0%} and {plain:.0%}, where one slot is 3 points",
        ),
    ]
    return Report(_TITLE, rows, remarks, panels[:2])


def _on_an_image(given: Any) -> Work[Report]:
    scene, trials = middle_of((yield from one_scene(given)), _LARGEST), Trials(len(_METHODS) + 1)
    vessels = yield from trials.run("Finding ships", DETECT_SHIPS, scene)
    ship = vessels[0].position if vessels else (scene.shape[0] / 2, scene.shape[1] / 2)
    wakes = yield from _searched(scene, ship, trials)
    rows: list[Row] = [
        {"method": name, "heading": wake.heading}
        | {f"{kind} lines": sum(line.kind == kind for line in wake.lines) for kind in _KINDS}
        | {"paper accuracy": _PAPERS[name].accuracy if name in _PAPERS else None}
        for name, wake in wakes.items()
    ]
    remarks = [
        f"The search is round {'the surest ship' if vessels else 'the middle, since no ship was found'}, within the "
        f"middle {scene.shape[0]}×{scene.shape[1]} pixels of your image.",
        "Your image has no truth, so the paper's claim cannot be tested on it: judge the lines in the figure. The "
        "first three methods report a wake whether there is one or not.",
        "The paper's figures are for six COSMO-SkyMed images.",
        _MYULA,
    ]
    return Report(_TITLE, rows, remarks, [_pictures(scene, wakes)])


def _sea(random: np.random.Generator) -> Simulation:
    """The ship is too slow for pixels of 10 m to show its Kelvin waves, and keeps off the flight's axis."""
    heading = random.uniform(20, 160) + 180 * random.integers(2)
    ship = Ship(speed=4, heading=heading, length=110, beam=17, draught=6, narrow_v=1.5, position=(_SIDE / 2, _SIDE / 2))
    wind = {"wind_speed": random.uniform(4, 7), "wind_direction": random.uniform(0, 360)}
    sizes = {"rows": _SIDE, "columns": _SIDE, "seed": int(random.integers(2**31))}
    return silently(simulating(SeaSettings(looks=8, radar=RADARS["sentinel-1"], ships=(ship,), **wind, **sizes)))  # type: ignore[arg-type]


def _searched(scene: Scene, ship: Point, trials: Trials) -> Work[dict[str, Wake]]:
    wakes = {}
    for name, settings in _METHODS.items():
        (wakes[name],) = yield from trials.run("Searching", DETECT_WAKES, scene, {"ships": [ship]}, **settings)
    return wakes


def _pictures(scene: Scene, wakes: dict[str, Any]) -> list[Panel]:
    values = shown_values(scene, _LARGEST)
    limits = 0, 2 * float(np.nanmedian(values))
    panels: list[Panel] = [Picture("image", values, limits)]
    for name, wake in wakes.items():
        strokes = [Stroke((each.start, each.end), _KINDS.index(each.kind) + 1) for each in wake.lines]
        panels.append(Picture(name, values, limits, strokes))
    return panels
