"""Despeckling simulated speckle: Table IV of Karakuş and Achim, and Table I of Karakuş, Rizaev and Achim."""

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.progress import Work, silently
from ...sar.image.degradation import add_speckle
from ...sar.image.metrics import psnr, smse
from ...sar.image.picture import limits_of
from ...sar.image.scene import Scene
from ...sar.simulation import SeaSettings, Ship, simulating
from ..despeckle import DESPECKLE
from .figures import Picture
from .report import Report, Row, verdict
from .trials import INVERSE_PROBLEMS, OURS, Trials, best_of, clean_picture

_METHODS = "noisy", "L1", "TV", "Cauchy", OURS
_STRENGTHS = 0.25, 0.5, 1, 2  # at which each rival is tried
_RUNS = 2 * len(_STRENGTHS) + 2  # for each speckled image
_TUNED = "The paper gives no weights for L1 and TV, so each has its best of four here. Cauchy has the paper's settings."

# PSNR and S/MSE, for noisy, L1, TV and Cauchy.
_IMAGE_1 = {
    ("gamma", 5): [(18.767, 6.989), (17.417, 6.270), (22.364, 11.218), (22.370, 11.051)],
    ("gamma", 15): [(23.372, 11.758), (18.088, 6.942), (23.317, 12.172), (25.087, 13.804)],
    ("lognormal", 5): [(18.891, 6.997), (17.523, 6.376), (22.561, 11.416), (22.783, 11.454)],
    ("lognormal", 15): [(23.419, 11.766), (18.105, 6.959), (23.337, 12.192), (25.178, 13.895)],
}
_SEAS = {
    (0, 3): [(22.363, 4.785), (22.652, 5.245), (25.461, 8.056), (25.204, 7.799)],
    (0, 5): [(24.484, 6.995), (22.977, 5.571), (25.834, 8.429), (26.089, 8.685)],
    (0, 7): [(25.920, 8.474), (23.136, 5.730), (25.990, 8.586), (26.569, 9.166)],
    (45, 3): [(25.126, 4.792), (25.409, 5.184), (28.106, 7.884), (27.800, 7.577)],
    (45, 5): [(27.274, 6.987), (25.726, 5.501), (28.471, 8.249), (28.646, 8.424)],
    (45, 7): [(28.712, 8.460), (25.881, 5.656), (28.624, 8.403), (29.106, 8.885)],
}


class _Case(NamedTuple):
    label: Row
    clean: Array
    law: str
    looks: int
    papers: list[tuple[float, float]]


def on_a_picture(given: Any, seed: int) -> Work[Report]:
    clean, origin = yield from clean_picture(given, seed)

    def in_8_bits(clean: Array, estimate: Array) -> float:
        return psnr(clean, np.clip(np.rint(estimate), 0, 255), peak=255)

    cases = [_Case({"speckle": law}, clean, law, looks, papers) for (law, looks), papers in _IMAGE_1.items()]
    rows, panels = yield from _compared(cases, in_8_bits, seed)
    remarks = [
        f"The paper's figures are for its Image-1, a TerraSAR-X picture of 700×700. Ours are for {origin}.",
        "The paper's PSNR needs the result rounded and clipped to 8 bits, which it does not say. S/MSE is not clipped.",
        _TUNED,
        _lead("Cauchy has the highest PSNR in every case", rows, (5, 15)),
    ]
    return Report(f"{INVERSE_PROBLEMS}, Table IV.", rows, remarks, [panels[0], [each.detail() for each in panels[0]]])


def on_the_sea(given: Any, seed: int) -> Work[Report]:
    seas: dict[int, Array] = {}
    if given is None:
        origin = "our own simulator's sea, with the paper's wind, ship and radar, and only a Kelvin wake"
        for heading in (0, 45):
            ship = Ship(heading=heading, turbulence=0, narrow_v=0, backscatter=0)
            settings = SeaSettings(rows=256, columns=256, ships=(ship,), seed=seed)
            seas[heading] = silently(simulating(settings)).clean.data  # type: ignore[assignment]
    else:
        seas[0], origin = yield from clean_picture(given, seed)
    cases = [
        _Case({"heading": heading} if given is None else {}, seas[heading], "lognormal", looks, _SEAS[heading, looks])
        for heading, looks in product(seas, (3, 5, 7))
    ]
    rows, panels = yield from _compared(cases, psnr, seed)
    remarks = [
        f"The paper's figures are for its own simulated sea. Ours are for {origin}. "
        "PSNR follows the brightest pixel, so compare S/MSE.",
        _TUNED,
        _lead("Cauchy has the highest PSNR at 5 and at 7 looks", rows, (5, 7)),
    ]
    title = "Karakuş, Rizaev and Achim, “A Simulation Study to Evaluate the Performance of the Cauchy Proximal Operator"
    return Report(f"{title} in Despeckling SAR Images of the Sea Surface”, Table I.", rows, remarks, panels[0:3:2])


def _compared(
    cases: list[_Case], peak_ratio: Callable[[Array, Array], float], seed: int
) -> Work[tuple[list[Row], list[list[Picture]]]]:
    trials, rows, panels = Trials(_RUNS * len(cases)), list[Row](), list[list[Picture]]()
    for case in cases:
        noisy = Scene(add_speckle(case.clean, case.looks, law=case.law, seed=seed), "intensity")
        results, limits = (yield from _despeckled(noisy, case, trials)), limits_of(case.clean)
        panels.append([Picture("clean", case.clean, limits)])
        for method, result, papers in zip(_METHODS, results, [*case.papers, (None, None)], strict=True):
            scores = {"PSNR": peak_ratio(case.clean, np.asarray(result)), "S/MSE": smse(case.clean, result)}
            theirs = {"paper PSNR": papers[0], "paper S/MSE": papers[1]}
            rows.append({**case.label, "looks": case.looks, "method": method, **scores, **theirs})
            title = f"{case.looks} looks" if method == "noisy" else method
            panels[-1].append(Picture(f"{title}, {scores['S/MSE']:.1f} dB", np.asarray(result), limits))
    return rows, panels


def _despeckled(noisy: Scene, case: _Case, trials: Trials) -> Work[list[Scene]]:
    def run(**settings: Any) -> Work[Scene]:
        return trials.run("Despeckling", DESPECKLE, noisy, looks=case.looks, **settings)

    results = [noisy]
    for penalty in ("l1", "tv"):
        tries = (run(method="published", penalty=penalty, strength=each, step=1) for each in _STRENGTHS)
        results.append((yield from best_of(tries, lambda result: smse(case.clean, result))))
    return [*results, (yield from run(method="published")), (yield from run())]


def _lead(claim: str, rows: list[Row], looks: tuple[int, ...]) -> str:
    ratios = np.reshape([row["PSNR"] for row in rows if row["looks"] in looks], (-1, len(_METHODS)))
    leads, ours = ratios[:, 3] - ratios[:, 1:3].max(1), ratios[:, 4] - ratios[:, 3]
    finding = f"beside the better of L1 and TV it scores from {leads.min():+.2f} to {leads.max():+.2f} dB"
    beside = f" The adaptive method scores from {ours.min():+.2f} to {ours.max():+.2f} dB beside Cauchy."
    return verdict(claim, bool(leads.min() > 0), finding) + beside
