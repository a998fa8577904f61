"""Super-resolving a degraded picture: Table II of Karakuş and Achim."""

from typing import Any

import numpy as np

from ...core.progress import Work
from ...sar.image.degradation import degrade, gaussian_psf
from ...sar.image.metrics import psnr, rmse, ssim
from ...sar.image.picture import limits_of
from ...sar.image.scene import Scene
from ..super_resolve import SUPER_RESOLVE
from .figures import Picture
from .report import Report, Row, verdict
from .trials import INVERSE_PROBLEMS, OURS, Trials, best_of, clean_picture

_STRENGTHS = 0.3, 1, 3, 10  # at which each rival is tried
_IMAGE_1 = {  # PSNR, SSIM and RMSE
    "bicubic": (24.149, 0.617, 0.062),
    "L1": (25.218, 0.599, 0.055),
    "TV": (25.413, 0.640, 0.054),
    "Cauchy": (25.727, 0.686, 0.052),
}
_NO_SPECKLE = 100  # looks. Any speckle in the picture is a part of the truth here.
_CLEAR_LEAD = 0.25  # dB, which is half of what the paper claims


def experiment(given: Any, seed: int) -> Work[Report]:
    values, origin = yield from clean_picture(given, seed)
    clean, trials = values / 255, Trials(2 * len(_STRENGTHS) + 3)
    coarse = Scene(degrade(clean, seed=seed), "intensity")

    def run(**settings: Any) -> Work[Scene]:
        return trials.run("Super-resolving", SUPER_RESOLVE, coarse, psf=gaussian_psf(2, 5), **settings)

    results = {"bicubic": (yield from run(method="cubic"))}
    for name in ("L1", "TV"):
        tries = (run(method="published", penalty=name.lower(), strength=each) for each in _STRENGTHS)
        results[name] = yield from best_of(tries, lambda result: psnr(clean, result))
    results |= {"Cauchy": (yield from run(method="published")), OURS: (yield from run(looks=_NO_SPECKLE))}
    ratios = {name: psnr(clean, result, peak=1) for name, result in results.items()}
    rows: list[Row] = [
        {"method": name, "PSNR": ratios[name], "SSIM": ssim(clean, result, peak=1), "RMSE": rmse(clean, result)}
        | dict(zip(("paper PSNR", "paper SSIM", "paper RMSE"), _IMAGE_1.get(name, [None] * 3), strict=True))
        for name, result in results.items()
    ]
    lead = ratios["Cauchy"] - max(ratios["L1"], ratios["TV"])
    remarks = [
        f"The paper's figures are for its Image-1, a TerraSAR-X picture of 700×700. Ours are for {origin}.",
        "The blur is the paper's 5×5 Gaussian of σ = 2, the factor 2 and the noise at 30 dB. Our borders are mirrored. "
        "Our bicubic is in register, where the paper's is half a pixel out, which flatters the other methods.",
        "The paper gives no weights for L1 and TV, so each has its best of four here. Cauchy has the paper's settings.",
        verdict(
            "Cauchy leads L1 and TV by about 0.5 dB", lead > _CLEAR_LEAD, f"it scores {lead:+.2f} dB beside the better"
        ),
        f"The adaptive method scores {ratios[OURS] - ratios['Cauchy']:+.2f} dB beside Cauchy.",
    ]
    pictures = {"clean": clean} | {f"{name}, {ratios[name]:.2f} dB": np.asarray(each) for name, each in results.items()}
    whole = [Picture(title, each, limits_of(clean)) for title, each in pictures.items()]
    return Report(f"{INVERSE_PROBLEMS}, Table II.", rows, remarks, [whole, [each.detail() for each in whole]])
