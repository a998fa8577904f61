"""The scenes behind the samples. An image comes as (what a radar gives, the truth behind it)."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from ...core.arrays import energy
from ...core.lazy import LazyStack
from ...core.progress import complete
from ..formation import PhaseHistory, simulate_phase_history
from ..geometry.radar import Viewing
from ..image.degradation import add_speckle, degrade, gaussian_psf
from ..image.scene import Scene
from .sea import Simulation, simulating
from .settings import PRESETS, SeaSettings
from .town import polarimetric_town, single_look, town


def ship_wake() -> Simulation:
    simulation = complete(simulating(PRESETS["Sentinel-1-like"]))
    speckled, clean = _named("ship wake", simulation.speckled, simulation.clean)
    return replace(simulation, speckled=speckled, clean=clean)


def speckled_sea() -> tuple[Scene, Scene]:
    simulation = complete(simulating(SeaSettings(wind_speed=9, wind_direction=70, ships=(), looks=3)))
    return _named("sea", simulation.speckled, simulation.clean)


def urban(size: int = 512) -> tuple[Scene, Scene]:
    image, mean = single_look(*town(size))
    return _named("town", Scene(np.sqrt(energy(image)), "amplitude"), Scene(np.sqrt(mean), "amplitude"))


def urban_complex(size: int = 256) -> Scene:
    return Scene(single_look(*town(size, seed=1))[0], "complex", name="simulated town, complex")


def low_resolution() -> tuple[Scene, Scene]:
    diffuse, steady = town(seed=2)
    original = Scene(np.minimum(diffuse + steady, 1), "intensity")
    return _named(
        "low-resolution town", degrade(original, psf=gaussian_psf(0.9), bsnr=40, seed=0), original, "original"
    )


def flooded_town() -> Scene:
    """Return eight dates, with a flood on the fourth and a new building from the sixth. It has no truth."""
    truth = np.repeat([np.square(urban()[1].data)[:256, :256]], 8, 0)
    rows, columns = np.indices(truth.shape[1:])
    truth[3, np.hypot(rows - 150, (columns - 90) / 1.5) < 40] /= 10
    truth[5:, 40:70, 170:220] *= 6
    dates = tuple(datetime(2024, 5, 1, tzinfo=UTC) + timedelta(12 * each) for each in range(len(truth)))
    planes = LazyStack(list(np.asarray(add_speckle(truth, 4.4, correlation=0.4, seed=0))))
    return Scene(planes, "intensity", name="simulated town", polarisation="VV", dates=dates, spacing=(10, 10))


def quad_town() -> list[Scene]:
    """Return the complex channels HH, HV and VV."""
    surface, double, volume = np.moveaxis(polarimetric_town()[0], -1, 0) / np.float32(2**0.5)
    channels = {"HH": surface + double, "HV": volume, "VV": surface - double}
    return [
        Scene(
            values,
            "complex",
            name=f"{name} simulated town",
            polarisation=name,
            spacing=(2, 2),
            viewing=Viewing(35, 50, 0),
        )
        for name, values in channels.items()
    ]


def point_targets() -> PhaseHistory:
    """Return an F of scatterers that fade by 30 dB, in which a mirroring would show, and a close pair."""
    letter = [(-6, y) for y in range(10, -11, -4)] + [(x, 10) for x in (-2, 2, 6)] + [(-2, 2), (2, 2)]
    places = np.add([*letter, (6, -8), (6.8, -8)], (0.03, 0.05))
    amplitudes = np.append(np.logspace(0, -1.5, len(letter)), (0.3, 0.3))
    band = np.linspace(9.3e9, 9.9e9, 160)
    return simulate_phase_history(places, amplitudes, frequencies=band, pulses=160, snr=10)


def _named(name: str, observed: Scene, truth: Scene, suffix: str = "clean") -> tuple[Scene, Scene]:
    return replace(observed, name=f"simulated {name}"), replace(truth, name=f"simulated {name}, {suffix}")
