"""A made-up riverside town, for samples. It has the look and the statistics of one, not its physics."""

from typing import Any, NamedTuple

import numpy as np
from scipy import fft, ndimage, spatial

from ...core.arrays import Array, energy

_BLOCK = 46  # pixels from street to street
_STREET = 5  # pixels across one
_LOT = 20  # pixels along a building's plot
_STREET_BEARING = 0.35  # radians
_SURFACE, _DOUBLE_BOUNCE = (0.97, -0.24, 0), (0.2, 0.95, 0.24)  # in Pauli's basis; the walls are a little askew
_VOLUME = 0.5, 0.25, 0.25  # the shares of a cloud of dipoles in that basis


class _Town(NamedTuple):
    diffuse: Array
    steady: Array
    volume: Array
    double_bounce: Array
    """The shares of the diffuse power. The rest comes from a surface."""


def town(size: int = 512, seed: int = 0) -> tuple[Array, Array]:
    """Return the diffuse reflectivity, and the power of the steady scatterers on top of it."""
    return _laid_out(size, seed)[:2]


def polarimetric_town(size: int = 384, seed: int = 0) -> tuple[Array, Array]:
    """Return one look of Pauli's vector as [row, column, 3], and the coherency matrices that it averages to."""
    diffuse, steady, volume, double_bounce = _laid_out(size, seed)
    parts: list[tuple[Any, Array, Any]] = [
        (_SURFACE, diffuse * (1 - volume - double_bounce), 0),
        (_DOUBLE_BOUNCE, diffuse * double_bounce, steady),
    ]
    parts += [(axis, share * diffuse * volume, 0) for axis, share in zip(np.eye(3), _VOLUME, strict=True)]
    vector, coherency = np.zeros((size, size, 3), np.complex64), np.zeros((size, size, 3, 3), np.complex64)
    for number, (direction, spread, fixed) in enumerate(parts):
        image, mean = single_look(2 * spread, np.asarray(fixed), 10 * seed + number)
        vector += image[..., None] * np.asarray(direction)
        coherency += mean[..., None, None] * np.outer(direction, direction)
    return vector, coherency


def _laid_out(size: int, seed: int) -> _Town:
    random = np.random.default_rng(seed)
    rows, columns = np.indices((size, size))
    places = np.stack([rows + 0.3 * columns, columns], -1)
    fields = spatial.KDTree(random.uniform(0, 1.3 * size, (size**2 // 2500, 2))).query(places, p=np.inf)[1]
    ground = 0.08 * np.exp(random.normal(0, 0.6, fields.max() + 1))[fields]
    ground *= np.exp(0.12 * _noise(random, size, 3))

    river = np.abs(rows - size * (0.62 + 0.1 * np.sin(7 * columns / size) - 0.15 * columns / size))
    along = rows * np.cos(_STREET_BEARING) + columns * np.sin(_STREET_BEARING)
    across = columns * np.cos(_STREET_BEARING) - rows * np.sin(_STREET_BEARING) + size
    # The town is whole blocks, so its outline is decided at each block's centre.
    middle = (along // _BLOCK + 0.5) * _BLOCK - 0.6 * size, (across // _BLOCK + 0.5) * _BLOCK - 1.28 * size
    urban = np.hypot(*middle) < 0.38 * size
    street = (along % _BLOCK < _STREET) | (across % _BLOCK < _STREET)
    road = np.abs(across % (4 * _BLOCK) - _STREET / 2) < _STREET / 2
    ground = np.where(urban, 0.14 * np.exp(0.3 * _noise(random, size, 1.2)), ground)
    ground[(urban & street) | road] = 0.012
    ground[(river < 0.035 * size) & ~road] = 0.003

    inner = [axis % _BLOCK - _STREET for axis in (along, across)]
    lots = [
        (2 * (axis // _BLOCK) + part // _LOT).astype(int) for axis, part in zip((along, across), inner, strict=True)
    ]
    half_length, half_width, height, vacancy = random.random((4, lots[0].max() + 1, lots[1].max() + 1))[:, *lots]
    offsets = [np.abs(part % _LOT - _LOT / 2) for part in inner]
    built = (offsets[0] < 4 + 4 * half_length) & (offsets[1] < 3 + 4 * half_width)
    built &= urban & ~street & (river > 0.06 * size) & (vacancy > 0.15)
    # The radar looks from the left: walls on that side shine, and shadows fall on the other.
    ground[np.roll(built, 4, 1) & ~built] *= 0.15
    ground = np.where(built, 0.2 + 0.5 * height, ground)
    walls = built & ~np.roll(built, 1, 1)
    bridges = (river < 0.04 * size) & road & ~np.roll(road, 1, 1)
    points = random.random((size, size)) < np.where(built, 0.012, np.where(river < 0.03 * size, 4e-4, 3e-5))
    tail = random.random((size, size)) ** -1.0  # Pareto's law
    steady = (walls | bridges) * 2.5 * np.exp(1.5 * height) + points * np.minimum(6 * tail, 1500)
    # The brighter a field is, the more it is overgrown.
    volume = np.where(urban, 0.25, np.clip(0.45 + 0.4 * np.log(ground / 0.08), 0.06, 0.92))
    volume[ground < 0.013] = 0.06
    return _Town(ground.astype(np.float32), steady.astype(np.float32), volume, np.where(built, 0.6, 0.02))


def single_look(diffuse: Array, steady: Array, seed: int = 0) -> tuple[Array, Array]:
    """Return a complex image through a tapered band like Sentinel-1's, and the intensity that it averages to."""
    random = np.random.default_rng(seed)
    field = np.sqrt(diffuse / 2) * random.standard_normal((*diffuse.shape, 2)).view(complex)[..., 0]
    field += np.sqrt(steady) * np.exp(2j * np.pi * random.random(diffuse.shape))
    shares = [fft.fftfreq(side) / 0.85 for side in diffuse.shape]
    response = np.outer(*((0.7 + 0.3 * np.cos(2 * np.pi * share)) * (np.abs(share) <= 0.5) for share in shares))
    response /= np.sqrt(np.mean(response**2))
    mean = fft.ifft2(fft.fft2((diffuse + steady).astype(float)) * fft.fft2(energy(fft.ifft2(response)))).real
    return fft.ifft2(fft.fft2(field) * response).astype(np.complex64), mean.astype(np.float32)


def _noise(random: np.random.Generator, size: int, grain: float) -> Array:
    field = ndimage.gaussian_filter(random.standard_normal((size, size)), grain, mode="wrap")
    return field / field.std()
