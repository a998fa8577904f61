"""Generated seas for the ship network: wind, swell, slicks, fronts, coasts, islets and ships, as a radar shows them."""

import io
from functools import partial
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import fft, ndimage

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array

from .scenes import Random, log_uniform

SIZE = 288
_ROWS, _COLUMNS = np.indices((SIZE, SIZE), np.float32)


class Sea(NamedTuple):
    diffuse: Array
    """The reflectivity, which the sea's own has a median of about 1."""
    steady: Array
    """The power of the scatterers that do not fade."""
    land: Array
    boxes: Array
    """[ship, (top, left, bottom, right)]"""


def _frequencies(size: int) -> tuple[Array, Array]:
    return fft.fftfreq(size)[:, None].astype("f"), fft.fftfreq(size).astype("f")


def noise_field(random: Random, slope: float, peak: float = 0.0, stretch: float = 1.0, size: int = SIZE) -> Array:
    """Return Gaussian noise of unit spread, with a power law or else a ``peak`` in cycles a pixel."""
    angle, (down, across) = np.float32(random.uniform(0, np.pi)), _frequencies(size)
    along, aside = down * np.cos(angle) + across * np.sin(angle), across * np.cos(angle) - down * np.sin(angle)
    radius = np.hypot(along * stretch, aside)
    shape = np.exp(-8 * (radius / peak - 1) ** 2) if peak else (radius + 0.004) ** -slope
    values = fft.ifft2(shape * random.standard_normal((size, size, 2), "f").view("c8")[..., 0]).real
    return ((values - values.mean()) / values.std()).astype("f")


def water(random: Random, size: int = SIZE) -> Array:
    field = partial(noise_field, size=size)
    decibels = random.uniform(0, 2) * field(random, random.uniform(1.6, 2.4), stretch=log_uniform(random, 1, 3))
    if random.random() < 0.5:  # swell
        decibels += random.uniform(0.2, 1.8) * field(
            random, 0, log_uniform(random, 0.02, 0.2), log_uniform(random, 1, 5)
        )
    if random.random() < 0.35:  # spiky clutter
        decibels += random.uniform(0.3, 1.8) * field(random, random.uniform(0.2, 1))
    if random.random() < 0.25:  # internal waves
        phase = field(random, 3, stretch=3) * random.uniform(5, 25)
        decibels += (
            random.uniform(1, 5)
            * np.sin(phase) ** 3
            * (field(random, 2.5) > 0).astype("f")
            * (field(random, 2.5) / 2).clip(0, 1)
        )
    if random.random() < 0.25:  # a front, with a bright line along it
        side = field(random, random.uniform(2.2, 3))
        decibels += random.uniform(0, 3) * np.tanh(30 * side) + random.uniform(0, 6) * np.exp(
            -((side * random.uniform(10, 50)) ** 2)
        )
    for _ in range(random.choice(4, p=[0.4, 0.3, 0.2, 0.1])):  # slicks and calm water, as patches or as ribbons
        shape = field(random, random.uniform(1.3, 2.6), stretch=log_uniform(random, 1, 5))
        inside = shape - random.normal(0.4, 0.9) if random.random() < 0.6 else random.uniform(0.03, 0.3) - np.abs(shape)
        decibels -= random.uniform(1.5, 7) * (1 + np.tanh(inside * log_uniform(random, 2, 40)))
    return 10 ** (decibels / 10) + log_uniform(random, 0.01, 0.3)


def generated_sea(random: Random) -> Sea:
    field = noise_field
    diffuse, steady, land = water(random), np.zeros((SIZE, SIZE), "f"), np.zeros((SIZE, SIZE), bool)
    if random.random() < 0.3:
        land |= field(random, random.uniform(1.7, 2.6)) > random.uniform(-0.4, 1.5)
    if random.random() < 0.35:  # islets come in groups
        land |= field(random, random.uniform(1.0, 1.7)) + random.uniform(0.3, 1) * field(random, 2.6) > random.uniform(
            2.2, 3.4
        )
    if is_archipelago := random.random() < 0.3:
        land |= _archipelago(random)
    if land.any():
        land = _without_specks(land)
        relief = field(random, random.uniform(0.6, 1.5), stretch=log_uniform(random, 1, 2.5))
        level = log_uniform(random, 4, 100) if is_archipelago else log_uniform(random, 1.5, 25)
        ground = level * np.exp(random.uniform(0.1, 1.1) * relief)
        diffuse = np.where(land, ground, diffuse)
        if random.random() < 0.5:  # a town
            is_built = ndimage.binary_erosion(land, iterations=2) & (field(random, 2) > random.normal())
            built = is_built & (random.random(land.shape) < log_uniform(random, 0.002, 0.08))
            steady[built] = np.median(ground) * random.lognormal(3, 1.2, built.sum())
    shore = ndimage.distance_transform_edt(~land) if land.any() else np.full(land.shape, np.inf)
    boxes, usual = [], log_uniform(random, 2, 70)
    for _ in range(random.choice([0, 1, 3, 6, 12])):
        middle, length = random.uniform(2, SIZE - 3, 2), np.clip(usual * random.lognormal(0, 0.6), 1, 240)
        if boxes and random.random() < 0.3:  # ships sail in company
            middle = np.clip(boxes[-1][:2] + random.normal(0, 10 + length, 2), 2, SIZE - 3)
        is_clear = all(
            np.hypot(*(middle - (box[:2] + box[2:]) / 2)) > (length + np.hypot(*(box[2:] - box[:2]))) / 2 + 6
            for box in boxes
        )
        if is_clear and shore[*middle.astype(int)] > length / 2 + 10:
            boxes.append(_add_ship(diffuse, steady, middle, length, random))
    return Sea(diffuse.astype("f"), steady, land, np.reshape(boxes, (-1, 4)))


def _archipelago(random: Random) -> Array:
    """Return islands with smooth shores, which ice or folding has drawn out along one way."""
    stretch = log_uniform(random, 1, 3)
    heights = noise_field(random, random.uniform(1.9, 3), stretch=stretch)
    heights += random.uniform(0.2, 1) * noise_field(random, 0, log_uniform(random, 0.01, 0.05), stretch)
    heights += random.uniform(0.05, 0.3) * noise_field(random, 1.3)
    return heights > np.quantile(heights, 1 - log_uniform(random, 0.005, 0.4))


def _without_specks(land: Array) -> Array:
    """Nothing in one image tells a rock of a few pixels from a boat."""
    labels, _ = ndimage.label(land, np.ones((3, 3)))
    return land & (np.bincount(labels.ravel()) >= 14)[labels]


def _add_ship(diffuse: Array, steady: Array, middle: Array, length: float, random: Random) -> Array:
    width, angle = max(length / random.uniform(3.5, 9), random.uniform(0.8, 2.2)), random.uniform(0, 2 * np.pi)
    down, across = _ROWS - np.float32(middle[0]), _COLUMNS - np.float32(middle[1])
    along, aside = down * np.cos(angle) + across * np.sin(angle), across * np.cos(angle) - down * np.sin(angle)
    taper = 1 - random.choice([0, 0.5, 0.9]) * np.clip(2 * along / length, 0, 1) ** 3
    cover = np.clip(length / 2 + 0.5 - np.abs(along), 0, 1) * np.clip(width * taper / 2 + 0.5 - np.abs(aside), 0, 1)
    pixels = np.argwhere(cover > min(0.3, cover.max() / 2))
    sea = np.median(
        diffuse[max(int(middle[0]) - 12, 0) : int(middle[0]) + 12, max(int(middle[1]) - 12, 0) : int(middle[1]) + 12]
    )
    # A hull in a slick is as bright as one outside it.
    power = max(sea, 0.6) * (log_uniform(random, 12, 1000) if length > 6 else log_uniform(random, 10, 2000))
    if random.random() < 0.4:  # its wake
        behind, spread = np.clip(-along - length / 2, 0, None), random.uniform(0.6, 1.5) * width
        fade = (behind > 0) * np.exp(-behind / (length * log_uniform(random, 1, 20)))
        diffuse *= 1 + random.choice([-0.6, 1, 3]) * fade * np.exp(-((aside / spread) ** 2))
    if length < 45 and random.random() < 0.45:  # its wash, from which a hull is displaced along the flight
        shift = random.choice([0, 1]) * random.uniform(-16, 16) * np.array([np.cos(angle), -np.sin(angle)])
        shift = shift if random.random() < 0.5 else shift[::-1]
        behind = np.clip(-along + shift[0] + random.uniform(0, 1) * length, 0, None)
        spread = random.uniform(1.5, 4) + behind * random.uniform(0, 0.15)
        fade = np.minimum(behind / 4, 1) * np.exp(-behind / log_uniform(random, 5, 50))
        diffuse *= 1 + min(log_uniform(random, 1, 20), power / 8) * fade * np.exp(-(((aside + shift[1]) / spread) ** 2))
    unevenness = random.choice([0.1, 0.5, 0.9, 1.3])
    profile = np.exp(unevenness * ndimage.gaussian_filter1d(random.standard_normal(16), 0.7))
    parts = profile[np.clip(16 * (along / max(length, 12) + 0.5), 0, 15).astype(int)]
    diffuse += power * cover * parts * random.uniform(0.3, 1)
    for place in pixels[random.integers(len(pixels), size=random.integers(2 + len(pixels) // 12))]:
        steady[*place] += power * random.lognormal(0.5, 0.4 + unevenness)
    return np.concatenate([pixels.min(0) - 0.5, pixels.max(0) + 0.5])


def simulated_sea(random: Random) -> Sea:
    """Return one of the simulator's, whose Kelvin waves have bright crests."""
    radar, lengths = [("sentinel-1", (60, 300)), ("terrasar-x", (30, 160)), ("airborne", (20, 90))][random.integers(3)]
    length = random.uniform(*lengths)
    hull = {"length": length, "beam": length / random.uniform(6, 9), "draught": length / 18}
    ship = sc.Ship(speed=random.uniform(0, 12), heading=random.uniform(0, 360), **hull)
    wind = {"wind_speed": random.uniform(3, 11), "wind_direction": random.uniform(0, 360)}
    made = sc.simulate_sea(ship=ship, radar=radar, shape=(SIZE, SIZE), seed=int(random.integers(10**6, 10**9)), **wind)
    turn, clean = np.radians(ship.heading), made.clean.data / np.median(made.clean)
    half = (length * np.abs([np.cos(turn), np.sin(turn)]) + ship.beam) / made.clean.spacing[0] / 2 + 1
    middle = np.array(made.truth[0].imaged_position)
    return Sea(
        clean, np.zeros_like(clean), np.zeros(clean.shape, bool), np.array([[*(middle - half), *(middle + half)]])
    )


def imaged(sea: Sea, random: Random) -> Array:
    """Return the amplitude, with speckle and sidelobes."""
    looks = random.choice([1, 2, 3, 4, 5, 6], p=[0.2, 0.1, 0.1, 0.25, 0.25, 0.1])
    if random.random() < 0.2:  # white speckle, with no blur
        return np.sqrt((sea.diffuse + sea.steady) * random.gamma(looks, 1 / looks, sea.diffuse.shape)).astype("f")
    band, taper = random.uniform(0.4, 1), random.choice([0, 0.25, 0.25, 0.4])
    response = np.ones(sea.diffuse.shape, "c8")
    down, across = _frequencies(len(response))
    for frequency in (down, across):
        place = frequency / (band * random.uniform(0.8, 1))
        response *= (np.abs(place) <= 0.5) * (1 - taper + taper * np.cos(2 * np.pi * place))
    response /= np.sqrt(np.mean(np.abs(response) ** 2))
    smear = np.exp(1j * random.choice([0, 0, 10, 40]) * random.random() * (down / band) ** 2).astype("c8")  # of a mover
    noise = random.standard_normal((looks, *response.shape, 2), "f").view("c8")[..., 0]
    echoes = noise * np.sqrt(sea.diffuse / 2) + noise / np.abs(noise) * np.sqrt(sea.steady)
    return np.sqrt(np.mean(np.abs(fft.ifft2(fft.fft2(echoes) * (response * smear))) ** 2, 0))


def as_delivered(amplitude: Array, random: Random) -> Array:
    """Return it calibrated, clipped, or stretched to 8 bits in amplitude or in dB. The sea's own level is about 1."""
    form = random.choice(["calibrated", "clipped", "8 bits", "dB"], p=[0.35, 0.1, 0.2, 0.35])
    if form in ("calibrated", "clipped"):
        return amplitude if form == "calibrated" else np.minimum(amplitude, log_uniform(random, 4, 30))
    if random.random() < 0.4:
        amplitude = ndimage.gaussian_filter(amplitude, random.uniform(0.4, 1.2))
    if form == "dB":
        black, white = -random.uniform(4, 20), random.uniform(4, 18)
        shown = (20 * np.log10(amplitude + 1e-6) - black) / (white - black)
    else:
        shown = (amplitude / log_uniform(random, 3, 25)) ** log_uniform(random, 0.7, 2)
    return in_8_bits(shown, random)


def in_8_bits(shown: Array, random: Random) -> Array:
    picture = Image.fromarray(np.rint(255 * shown.clip(0, 1)).astype("u1"))
    if random.random() < 0.6:
        picture.save(file := io.BytesIO(), "jpeg", quality=int(random.integers(60, 96)))
        picture = Image.open(file)
    return np.asarray(picture, "f")
