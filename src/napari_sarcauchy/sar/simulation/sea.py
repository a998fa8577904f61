"""Raising a sea with its ships, and imaging it."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import fft, ndimage

from ...core.arrays import Array
from ...core.memory import require_memory
from ...core.progress import Progress, Work
from ..geometry.bearings import ray_frame
from ..geometry.radar import Viewing
from ..image.provenance import provenance
from ..image.scene import Scene
from ..image.speckle import Speckle
from . import imaging
from .kelvin import add_kelvin_wake
from .scattering import backscatter
from .settings import SeaSettings
from .ships import ShipTruth, add_hull, locate, trail
from .spectrum import Spectrum
from .waves import wind_sea

_FASTEST_WATER = 1.5  # m/s; the margin holds a wake that this displaces, so that it does not wrap round


@dataclass(frozen=True, eq=False)
class Simulation:
    clean: Scene
    """Intensity, as σ⁰."""
    speckled: Scene
    elevation: Array = field(repr=False)
    """Of the surface, in metres."""
    truth: tuple[ShipTruth, ...]


def simulating(settings: SeaSettings) -> Work[Simulation]:
    radar, shape, ships = settings.radar, (settings.rows, settings.columns), settings.ships
    sea_random, hull_random, speckle_random = np.random.default_rng(settings.seed).spawn(3)
    margin = min(math.ceil(_FASTEST_WATER * radar.shift_per_speed / radar.spacing) + 8, 128)
    grid = fft.next_fast_len(shape[0] + 2 * margin, True), fft.next_fast_len(shape[1], True)
    inside = slice(margin, margin + shape[0]), slice(shape[1])

    require_memory(120 * math.prod(grid), f"A scene of {shape[0]}×{shape[1]}", "Ask for fewer pixels.")
    yield Progress("Raising the sea", 0)
    spectrum = Spectrum(settings.wind_speed, settings.fetch or math.inf)
    surface = wind_sea(spectrum, settings.wind_direction, grid, radar.spacing, radar.incidence, sea_random)

    truth = tuple(locate(ship, radar, shape, 0.7 * ((n + 0.5) / len(ships) - 0.5)) for n, ship in enumerate(ships))
    trails, hulls = np.ones(grid, np.float32), np.zeros(shape, np.float32)
    for number, (ship, placed) in enumerate(zip(ships, truth, strict=True)):
        yield Progress("Making wakes", 0.3 + 0.3 * number / len(ships))
        position = placed.position[0] + margin, placed.position[1]
        astern, aside = (radar.spacing * axis for axis in ray_frame(grid, position, ship.heading + 180))
        add_kelvin_wake(surface, ship, position, astern, radar.spacing, radar.incidence)
        trails *= trail(ship, astern, aside, radar.spacing)
        add_hull(hulls, ship, placed.imaged_position, radar.spacing, hull_random)

    yield Progress("Imaging", 0.6)
    power = trails * backscatter(surface, radar, spectrum, settings.wind_direction)
    shift = surface.velocity * (radar.shift_per_speed / radar.spacing)
    water = imaging.bunched(power, shift, imaging.azimuth_width(radar, settings.wind_speed, surface.acceleration))
    width = imaging.response_width(radar)
    clean = ndimage.gaussian_filter1d(water[inside] + ndimage.gaussian_filter1d(hulls, width, 0), width, 1)
    # Bunching can empty a pixel altogether, where a real receiver would still have its noise.
    clean = np.maximum(clean, 1e-3 * power.mean(), order="C")

    correlation = imaging.speckle_correlation(radar) if settings.correlation is None else settings.correlation
    yield Progress("Adding speckle", 0.9, chosen={"correlation": correlation})
    speckle = Speckle(settings.looks, (correlation, correlation)).draw(shape, speckle_random, settings.law)
    record = provenance("simulate_sea", settings, {"correlation": correlation})
    spacing, viewing = (radar.spacing, radar.spacing), Viewing(radar.incidence, radar.shift_per_speed)
    scenes = [
        Scene(data, "intensity", name=name, spacing=spacing, viewing=viewing, radar=radar, provenance=(record,))
        for name, data in (("simulated sea, clean", clean), ("simulated sea", clean * speckle))
    ]
    return Simulation(scenes[0], scenes[1], surface.elevation[inside].copy(), truth)
