"""Random reflectivity maps for training the refiners. No real image is read."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy import fft, ndimage, spatial
from skimage import draw

from napari_sarcauchy.core.arrays import Array

Random = np.random.Generator
SIZE = 192
_FINE = 2 * SIZE  # scenes are drawn at twice the size, so that edges fall between pixels
_GRID = np.indices((_FINE, _FINE), np.float32)


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def scene(random: Random) -> Array:
    """Return a positive float32 map of SIZE × SIZE with a median of 1."""
    makers = [_fields, _leaves, _terrain, _sea, _city]
    first, second = (makers[index] for index in random.choice(5, 2, p=[0.2, 0.15, 0.25, 0.2, 0.2]))
    image = first(random)
    if random.random() < 0.55:
        coast = _fractal(random, random.uniform(1.6, 2.4)) > random.normal(0, 0.6)
        image = np.where(coast, image, second(random) * np.exp(random.normal(0, 1.2)))
    image = _with_targets(_with_lines(image, random), random)
    image = ndimage.gaussian_filter(image, random.uniform(0, 1.4)).reshape(SIZE, 2, SIZE, 2).mean((1, 3))
    image += np.median(image) * log_uniform(random, 0.003, 0.2)  # the noise floor
    return (image / np.median(image)).astype(np.float32)


def with_texture(image: Array, random: Random) -> Array:
    """Add variation at the scale of a pixel, often stronger where the scene is bright or busy."""
    grain = ndimage.gaussian_filter(random.standard_normal(image.shape), random.uniform(0, 0.7, 2))
    level = ndimage.gaussian_filter(np.log(image), 2)
    depth = log_uniform(random, 0.02, 0.4) * np.exp(random.uniform(0, 0.3) * np.clip(level, -1, 2))
    return (image * np.exp(depth * grain / grain.std())).astype(np.float32)


def as_displayed(image: Array, random: Random) -> Array:
    """Return the scene as a picture of it would be stored: amplitude, saturated at some level."""
    amplitude = np.sqrt(image)
    return np.minimum(amplitude, amplitude.mean() * log_uniform(random, 1.8, 8))


def _fractal(random: Random, slope: float, stretch: float = 1.0, peak: float = 0.0) -> Array:
    """Return unit-variance noise whose amplitude falls as frequency**−slope above ``peak`` cycles a pixel."""
    down, across = fft.fftfreq(_FINE)[:, None], fft.rfftfreq(_FINE)
    along, other = _rotated(down, across, random.uniform(0, np.pi))
    spectrum = np.hypot(np.hypot(along * stretch, other), max(peak, 1 / _FINE)) ** -slope
    field = fft.irfft2(fft.rfft2(random.standard_normal((_FINE, _FINE), np.float32)) * spectrum.astype("f"))
    return (field - field.mean()) / field.std()


def _rotated(down: Array, across: Array, angle: float) -> tuple[Array, Array]:
    cosine, sine = float(np.cos(angle)), float(np.sin(angle))
    return down * cosine + across * sine, across * cosine - down * sine


def _texture(random: Random, low: float, high: float) -> Array:
    field = _fractal(random, random.uniform(0.6, 1.8), log_uniform(random, 1, 4), log_uniform(random, 0.002, 0.06))
    return log_uniform(random, low, high) * field


def _painted(labels: Array, random: Random) -> Array:
    """Give each labelled patch its own level and its own depth of texture."""
    count = labels.max() + 1
    levels = random.laplace(0, log_uniform(random, 0.12, 0.9), count)
    return np.exp(levels[labels] + np.exp(random.normal(0, 0.6, count))[labels] * _texture(random, 0.02, 0.5))


def _fields(random: Random) -> Array:
    along, across = _rotated(_GRID[0], _GRID[1], random.uniform(0, np.pi))
    places = np.stack([along / log_uniform(random, 1, 6), across], -1).reshape(-1, 2)
    seeds = places[random.integers(len(places), size=int(log_uniform(random, 4, 400)))]
    labels = spatial.KDTree(seeds).query(places, p=random.choice([2, np.inf]))[1]
    return _painted(labels.reshape(_FINE, _FINE), random)


def _leaves(random: Random) -> Array:
    labels, smallest = np.zeros((_FINE, _FINE), int), log_uniform(random, 2, 14)
    radii = np.sort(np.minimum(smallest / np.sqrt(random.random(int(log_uniform(random, 30, 1200)))), 150))
    for label, radius in enumerate(radii[::-1], 1):
        axes = radius * random.uniform(0.3, 1.3, 2)
        labels[draw.ellipse(*random.uniform(0, _FINE, 2), *axes, labels.shape, random.uniform(0, 3))] = label
    return _painted(labels, random)


def _terrain(random: Random) -> Array:
    """Ridges and valleys, with the slopes that face the radar foreshortened into bright bands."""
    peak, stretch = log_uniform(random, 0.003, 0.025), log_uniform(random, 1, 2.5)
    height = np.zeros((_FINE, _FINE))
    for octave in range(3):
        fold = np.abs(_fractal(random, random.uniform(2.6, 4), stretch, peak * 2.2**octave))
        height += random.choice([-1, 1]) * fold * random.uniform(0.25, 0.5) ** octave
    slope = np.gradient(height, axis=1)
    relief = log_uniform(random, 0.3, 1.5) / slope.std()
    brightness = np.exp(np.clip(random.uniform(0.5, 1.6) * relief * slope, -4, 1.5) + _texture(random, 0.05, 0.4))
    position = (_GRID[1] - relief * height) % _FINE
    left, share = position.astype(int), position % 1
    rows = _GRID[0].astype(int) * _FINE
    image = sum(
        np.bincount((rows + (left + side) % _FINE).ravel(), (brightness * weight).ravel(), _FINE**2)
        for side, weight in ((0, 1 - share), (1, share))
    )
    image = ndimage.gaussian_filter(np.reshape(image, (_FINE, _FINE)), (0.3, 0.8)) + 0.02
    return np.rot90(image, random.integers(4))


def _sea(random: Random) -> Array:
    wavelength = log_uniform(random, 7, 60)
    phase = _rotated(_GRID[0], _GRID[1], random.uniform(0, np.pi))[0] * 2 * np.pi / wavelength
    waves = np.zeros((_FINE, _FINE))
    for wave in (np.cos, np.sin):
        waves += wave(phase) * _fractal(random, 3, peak=log_uniform(random, 0.05, 0.8) / wavelength)
    swell = log_uniform(random, 0.01, 0.5) * waves * np.exp(random.uniform(0, 0.8) * _fractal(random, 3))
    calm = random.random() < 0.3
    return np.exp(np.clip(swell, -1.5, 1.5) * (not calm) + _texture(random, 0.01, 0.06 if calm else 0.3))


def _city(random: Random) -> Array:
    """Walls along a street grid, over rough ground."""
    image, angle = np.exp(_texture(random, 0.2, 0.9)), random.uniform(0, np.pi)
    walls, longest = np.zeros_like(image), log_uniform(random, 3, 40)
    level, spread = random.uniform(1.5, 3.5), random.uniform(0.5, 1.5)
    for _ in range(int(log_uniform(random, 1500, 30000) / longest)):
        bearing = angle + (random.random() < 0.3) * np.pi / 2
        pixels = _segment(random.uniform(0, _FINE, 2), bearing, random.uniform(0, longest))
        walls[pixels] = np.exp(random.normal(level, spread))
    walls *= np.exp(random.uniform(0, 1) * _fractal(random, 2, peak=0.15))
    along, across = _rotated(_GRID[0], _GRID[1], angle)
    block, street = random.uniform(14, 70, 2), random.uniform(0, 7)
    built = (along % block[0] > street) & (across % block[1] > street * random.random())
    return (image + walls) * np.where(built, 1, random.uniform(0.1, 0.7))


def _segment(centre: Array, bearing: float, length: float) -> tuple[Array, Array]:
    offsets = np.arange(-length / 2, length / 2 + 0.5, 0.5)
    points = (centre + np.outer(offsets, [np.cos(bearing), np.sin(bearing)])).astype(int)
    rows, columns = points[((points >= 0) & (points < _FINE)).all(1)].T
    return rows, columns


def _with_lines(image: Array, random: Random) -> Array:
    """Roads, wakes and rivers."""
    for _ in range(random.poisson(random.choice([0.3, 4]))):
        line = np.ones(image.shape, bool)
        if random.random() < 0.7:
            line[_segment(random.uniform(0, _FINE, 2), random.uniform(0, np.pi), random.uniform(60, 600))] = 0
            distance = ndimage.distance_transform_edt(line)
        else:
            contour = _fractal(random, random.uniform(2.4, 3.5)) + random.normal()
            distance = np.abs(contour) / (np.hypot(*np.gradient(contour)) + 1e-6)
        image = image * np.exp(
            random.normal(0, 1.1) * np.exp(-(np.minimum(distance / log_uniform(random, 1, 5), 3) ** 4))
        )
    return image


def _with_targets(image: Array, random: Random) -> Array:
    """Ships and point scatterers, up to 60 dB above their surroundings."""
    targets, longest = np.zeros_like(image), log_uniform(random, 1, 30)
    level, bearing = log_uniform(random, 2.5, 9), random.uniform(0, np.pi)
    for _ in range(random.poisson(random.choice([0, 3, 10, 60]))):
        pixels = _segment(random.uniform(0, _FINE, 2), bearing + random.normal(0, 0.5), random.uniform(0, longest))
        targets[pixels] = np.exp(np.minimum(random.normal(level, 1.5) + random.normal(0, 0.7, len(pixels[0])), 15))
    return image + np.median(image) * ndimage.maximum_filter(targets, random.choice([1, 1, 2, 4]))


def library(count: int = 2000) -> Array:
    """Return that many scenes, kept under ``build/`` since drawing them takes minutes."""
    path = Path("build") / f"scenes_{count}.npy"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        with ProcessPoolExecutor() as workers:
            np.save(path, list(workers.map(scene, map(np.random.default_rng, range(count)), chunksize=20)))
    return np.load(path)


def pick(scenes: Array, random: Random) -> Array:
    """Return one scene of a library, turned, mirrored, and with more or less contrast."""
    image = np.rot90(scenes[random.integers(len(scenes))], random.integers(4))[:: random.choice([-1, 1])]
    return np.ascontiguousarray(image ** np.float32(random.uniform(0.7, 1.15)))
