"""Forming an image with each penalty: Table III of Karakuş and Achim, and their counts of iterations."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from ...core.arrays import Array, inner
from ...core.progress import Work, silently
from ...core.tiling import Window
from ...sar.formation import (
    FormSettings,
    PhaseHistory,
    choosing_apertures,
    project,
    relative_error,
    simulate_phase_history,
)
from ..form_image import FORM_IMAGE
from .figures import Panel, Picture, Stroke
from .report import Report, Row, verdict
from .trials import INVERSE_PROBLEMS, OURS, Trials

_GOTCHA = {  # the RE of each of its seven targets, and the iterations
    "L1": ((0.671, 4.068, 1.416, 4.254, 6.279, 4.179, 5.414), "450 to 500"),
    "GMC": ((0.140, 0.726, 0.346, 0.539, 0.950, 0.065, 0.780), "250 to 300"),
    "Cauchy": ((0.129, 0.701, 0.308, 0.514, 0.933, 0.084, 0.781), "10 to 15"),
}
_SIDE = 501  # pixels at most, as in the paper
_TARGETS, _BOX = 5, 8  # the brightest that are measured, and the pixels that their boxes reach each way
_FEW_ITERATIONS = 0.2  # of the rivals' count; the paper's share is about 0.05
_SHORT_STEP = 1e-6  # of 1/L
_FLOOR = -50  # dB


def experiment(given: Any, seed: int) -> Work[Report]:
    if given is not None and not isinstance(given, PhaseHistory):
        raise ValueError("The formation experiment needs phase history, and not an image. Open GOTCHA or CPHD files.")
    history, trials = given or _simulated(seed), Trials(6)
    grid = silently(choosing_apertures(history, FormSettings())).grid
    shape = tuple(min(side, _SIDE) for side in grid.shape)

    def run(**settings: Any) -> Work[Any]:
        return trials.run("Forming", FORM_IMAGE, history, shape=shape, **settings)

    matched = yield from run(method="published", penalty=None)
    echo = project(matched, history).astype(complex)
    reference = matched.data * inner(echo, history.samples.astype(complex)) / inner(echo, echo)
    images = {}
    for name in _GOTCHA:
        images[name] = yield from run(method="published", penalty=name.lower())
    images[OURS] = yield from run()
    timid = yield from run(method="published", step=_SHORT_STEP)
    likeness = abs(np.vdot(timid.data, reference)) / np.linalg.norm(timid.data) / np.linalg.norm(reference)
    boxes = _brightest(reference)
    errors = {name: [relative_error(each[box], reference[box]) for box in boxes] for name, each in images.items()}
    counts = {name: each.provenance[-1]["chosen"]["iterations"] for name, each in images.items()}
    means = {name: float(np.mean(each)) for name, each in errors.items()}
    rows: list[Row] = [
        {"method": name, **{f"RE T{number}": each for number, each in enumerate(errors[name], 1)}}
        | {"mean RE": means[name], "iterations": counts[name]}
        | {"paper mean RE": papers and float(np.mean(papers[0])), "paper iterations": papers and papers[1]}
        for name in images
        for papers in [_GOTCHA.get(name)]
    ]
    origin = "your phase history" if given else "simulated vehicles in clutter"
    remarks = [
        f"The paper's figures are for seven targets in GOTCHA's whole circle. Ours are for the {len(boxes)} brightest "
        f"places in {origin}. The paper's γ = √μ is kept, with μ = 1/L and weights of 1 in the clutter's units.",
        "RE is in dB, and compares only energies with the matched filter's, at the scale that fits the data best. "
        "So a wrong image can score 0, and one that rightly drops sidelobes cannot.",
        verdict(
            "Cauchy has the lowest RE, with GMC close and L1 far behind",
            means["Cauchy"] <= means["GMC"] < means["L1"],
            f"the means are {means['Cauchy']:.2f}, {means['GMC']:.2f} and {means['L1']:.2f} dB",
        ),
        verdict(
            "Cauchy needs a small share of the iterations of GMC and L1",
            counts["Cauchy"] < _FEW_ITERATIONS * min(counts["GMC"], counts["L1"]),
            f"they take {counts['Cauchy']}, {counts['GMC']} and {counts['L1']}",
        ),
        f"A step far below 1/L, as the paper's is, stops Cauchy after {timid.provenance[-1]['chosen']['iterations']} "
        f"iterations. But that image is little more than a scaled matched filter: their correlation is {likeness:.3f}.",
    ]
    strokes = [Stroke(_corners(box), 1, f"T{number}") for number, box in enumerate(boxes, 1)]
    panels: list[Panel] = [Picture("matched filter", _in_db(reference), (_FLOOR, 0), strokes)]
    panels += [Picture(name, _in_db(each.data), (_FLOOR, 0)) for name, each in images.items()]
    return Report(f"{INVERSE_PROBLEMS}, Table III.", rows, remarks, [panels[:3], panels[3:]])


def _simulated(seed: int) -> PhaseHistory:
    random = np.random.default_rng(seed)
    centres = np.array([(-9, 8), (7, 10), (0, 0), (-8, -9), (10, -6)])
    places = (centres[:, None] + random.uniform(-1, 1, (len(centres), 8, 2)) * (1.1, 0.6)).reshape(-1, 2)
    amplitudes = np.repeat(np.logspace(0, -1, len(centres)), 8) * (random.normal(size=(len(places), 2)) @ [1, 1j])
    band = np.linspace(9.3e9, 9.9e9, 128)
    vehicles = simulate_phase_history(places, amplitudes, frequencies=band, pulses=128, snr=10, seed=seed)
    clutter = 0.01 * random.normal(size=(121, 121, 2)) @ [1, 1j]
    return replace(vehicles, samples=vehicles.samples + project(clutter, vehicles, spacing=0.27))


def _brightest(image: Array) -> list[Window]:
    power, boxes = ndimage.uniform_filter(np.abs(image) ** 2, _BOX), list[Window]()
    while len(boxes) < _TARGETS and power.any():
        place = np.unravel_index(power.argmax(), power.shape)
        boxes.append(tuple(slice(max(at - _BOX, 0), at + _BOX + 1) for at in place))
        power[tuple(slice(max(at - 3 * _BOX, 0), at + 3 * _BOX + 1) for at in place)] = 0
    return boxes


def _corners(box: Window) -> list[tuple[float, float]]:
    (top, bottom), (left, right) = ((axis.start, axis.stop - 1) for axis in box)
    return [(top, left), (top, right), (bottom, right), (bottom, left), (top, left)]


def _in_db(image: Array) -> Array:
    return 20 * np.log10(np.maximum(np.abs(image) / (np.abs(image).max() or 1), 1e-6))
