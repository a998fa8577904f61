"""Visual SAR analysis with Cauchy-regularised solvers. The names here are the public interface.

They load on first use, so that importing the package, as napari does to list it, costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core import release

if TYPE_CHECKING:
    from .core.penalties import cauchy_prox
    from .io import read, read_phase_history, write
    from .io.whole_scenes import geocode, match_ais, prepare, process_scene
    from .sar.despeckling import despeckle
    from .sar.formation import PhaseHistory, form_image, project, simulate_phase_history
    from .sar.geometry.radar import Radar
    from .sar.image.degradation import add_speckle, degrade, gaussian_psf
    from .sar.image.metrics import equivalent_looks, estimate_looks, psnr, ratio_image, rmse, smse, ssim
    from .sar.image.scene import Scene
    from .sar.jobs.progress import SarWarning
    from .sar.jobs.uncertainty import sample_posterior
    from .sar.preparation import join_bursts, remove_thermal_noise
    from .sar.series import despeckle_series, detect_changes
    from .sar.ships import detect_ships
    from .sar.simulation import Ship, simulate_sea
    from .sar.statistics import cauchy_rician, fit_amplitude
    from .sar.super_resolution import super_resolve
    from .sar.wakes import detect_wakes

__version__ = release.VERSION
__all__ = [
    "PhaseHistory",
    "Radar",
    "SarWarning",
    "Scene",
    "Ship",
    "add_speckle",
    "cauchy_prox",
    "cauchy_rician",
    "degrade",
    "despeckle",
    "despeckle_series",
    "detect_changes",
    "detect_ships",
    "detect_wakes",
    "equivalent_looks",
    "estimate_looks",
    "fit_amplitude",
    "form_image",
    "gaussian_psf",
    "geocode",
    "join_bursts",
    "match_ais",
    "prepare",
    "process_scene",
    "project",
    "psnr",
    "ratio_image",
    "read",
    "read_phase_history",
    "remove_thermal_noise",
    "rmse",
    "sample_posterior",
    "simulate_phase_history",
    "simulate_sea",
    "smse",
    "ssim",
    "super_resolve",
    "write",
]

_HOMES = {
    "core.penalties": ("cauchy_prox",),
    "io": ("read", "read_phase_history", "write"),
    "io.whole_scenes": ("geocode", "match_ais", "prepare", "process_scene"),
    "sar.series": ("despeckle_series", "detect_changes"),
    "sar.ships": ("detect_ships",),
    "sar.preparation": ("join_bursts", "remove_thermal_noise"),
    "sar.image.degradation": ("add_speckle", "degrade", "gaussian_psf"),
    "sar.despeckling": ("despeckle",),
    "sar.formation": ("PhaseHistory", "form_image", "project", "simulate_phase_history"),
    "sar.jobs.progress": ("SarWarning",),
    "sar.image.metrics": ("equivalent_looks", "estimate_looks", "psnr", "ratio_image", "rmse", "smse", "ssim"),
    "sar.geometry.radar": ("Radar",),
    "sar.image.scene": ("Scene",),
    "sar.simulation": ("Ship", "simulate_sea"),
    "sar.statistics": ("cauchy_rician", "fit_amplitude"),
    "sar.super_resolution": ("super_resolve",),
    "sar.jobs.uncertainty": ("sample_posterior",),
    "sar.wakes": ("detect_wakes",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
