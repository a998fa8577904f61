"""Train the confidence of a wake: ``python -m scripts.training.wakes SCENES``. No real image is read.

The search runs on generated seas, behind ships that have a wake and behind ships that have none.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import torch
from torch.nn import functional

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.sar.geometry.bearings import ray_frame, turn
from napari_sarcauchy.sar.wakes.credence import WEIGHTS

from .scenes import Random, log_uniform
from .seas import Sea, as_delivered, imaged, noise_field, water

_SIZE = 448
_SHAPE = _SIZE, _SIZE
_NETWORKS, _HIDDEN = 6, 12
_CLEAN = 0.25  # of the other scenes, which have an even sea with long, dark wakes on it
_SIMULATED = 0.25  # of the scenes, which come from the simulator
_RIGHT = 25  # degrees from the track, within which a line is one of the wake's

Ship = tuple[Array, float | None]
"""Its place, and the bearing astern if it has a wake."""


def slicks(random: Random) -> Array:
    """Return the factor on the backscatter of wind rows, and of oil that ships have left behind them."""
    decibels = np.zeros(_SHAPE, "f")
    if random.random() < 0.35:
        rows = noise_field(random, random.uniform(1.2, 2), stretch=log_uniform(random, 3, 12), size=_SIZE)
        decibels -= random.uniform(0.3, 4) * np.maximum(rows - random.uniform(0, 2), 0)
    for _ in range(random.choice([0, 1, 2, 3])):
        along, aside = ray_frame(_SHAPE, random.uniform(0, _SIZE, 2), random.uniform(0, 360))
        aside = aside + log_uniform(random, 0.5, 12) * noise_field(random, random.uniform(1.8, 2.8), size=_SIZE)
        length, width = random.uniform(60, 500), log_uniform(random, 1.5, 22)
        taper = np.clip(np.minimum(along, length - along) / (length * log_uniform(random, 0.02, 0.5)), 1e-3, 1)
        decibels -= random.uniform(1.5, 10) * np.exp(-np.minimum((aside / (width * taper)) ** 4, 50)) * (taper > 1e-3)
    return 10 ** (decibels / 10)


def with_ship(diffuse: Array, place: Array, has_wake: bool, random: Random, is_dark: bool = False) -> Ship:
    """Real wakes are often one short, bright line."""
    astern, length = random.uniform(0, 360), log_uniform(random, 4, 30)
    if has_wake:
        shift = random.choice([-1, 1]) * np.sin(np.radians(astern)) * random.choice([4, 12, 30, 70]) * random.random()
        start, life = place + np.array([shift, 0]), log_uniform(random, 40, 400) * (1 + 3 * is_dark)
        arms = [(0, -random.uniform(0.25, 0.7), random.uniform(1.5, 6))] * (is_dark or random.random() < 0.55)
        for turned, chance in ((random.uniform(-4, 4), 0.6), (random.uniform(-4, 4), 0.15), (-18, 0.2), (18, 0.2)):
            arms += [(turned, log_uniform(random, 0.4, 4), random.uniform(0.7, 3))] * (
                random.random() < chance / (1 + 2 * is_dark)
            )
        lives = [life * random.lognormal(0, 0.4) for _ in arms]
        if not arms or random.random() < 0.6 - 0.5 * is_dark:  # the wash, which is bright, wide and short
            arms.append((random.normal(0, 3), log_uniform(random, 1, 9), random.uniform(1.2, 4)))
            lives = [*(each * random.choice([0.2, 1]) for each in lives), log_uniform(random, 8, 50)]
        bend = random.choice([0, 1]) * random.normal(0, 2e-4)
        for (turned, gain, width), life in zip(arms, lives, strict=True):
            along, aside = ray_frame(_SHAPE, start, astern + turned)
            behind = np.maximum(along, 0)
            fade = np.minimum(behind / log_uniform(random, 1, life / 4 + 2), 1) * np.exp(-behind / life)
            patchy = 1 + 0.3 * np.sin(behind / log_uniform(random, 2, 30) + random.uniform(0, 6))
            diffuse *= 1 + gain * fade * patchy * np.exp(
                -np.minimum(((aside + bend * behind**2) / (width + behind / 150)) ** 2, 50)
            )
    if random.random() < 0.8:  # or else the hull has been masked
        axis = astern + random.normal(0, 6) if random.random() < 0.75 else random.normal(0, 10)  # or it is smeared
        along, aside = ray_frame(_SHAPE, place, axis)
        diffuse += log_uniform(random, 20, 400) * (np.abs(along) < length / 2) * (np.abs(aside) < max(length / 12, 0.9))
    return place, astern if has_wake else None


def generated(random: Random, is_clean: bool) -> tuple[sc.Scene, list[Ship], dict[str, float]]:
    diffuse = (
        water(random, _SIZE) ** random.choice([0.15, 0.5, 1]) * slicks(random) ** random.choice([0, 1, 1])
    ).astype("f")
    diffuse **= random.uniform(0, 0.15) if is_clean else 1
    ships = [
        with_ship(diffuse, random.uniform(20, _SIZE - 20, 2), number < 3 + is_clean, random, is_clean)
        for number in range(6)
    ]
    amplitude = imaged(Sea(diffuse, np.zeros_like(diffuse), diffuse < 0, np.zeros((0, 4))), random)
    if random.random() < 0.4:  # a picture that was reduced, and so has many looks
        amplitude = np.sqrt(diffuse) ** (smooth := random.uniform(0.3, 0.7)) * amplitude ** (1 - smooth)
    geometry = {"spacing": 10, "incidence": 38, "range_over_velocity": 118} if random.random() < 0.35 else {}
    return sc.Scene(as_delivered(amplitude, random), "amplitude"), ships, geometry


def simulated(random: Random) -> tuple[sc.Scene, list[Ship], dict[str, float]]:
    radar, lengths = [("sentinel-1", (70, 300)), ("terrasar-x", (30, 160)), ("airborne", (20, 90))][random.integers(3)]
    length = random.uniform(*lengths)
    hull = {"length": length, "beam": length / random.uniform(6, 9), "draught": length / 20}
    ship = sc.Ship(speed=random.uniform(3, 13), heading=random.uniform(0, 360), **hull)
    wind = {"wind_speed": random.uniform(3, 11), "wind_direction": random.uniform(0, 360)}
    seed = int(random.integers(10**6, 10**9))
    made = sc.simulate_sea(ship=ship, radar=radar, shape=_SHAPE, looks=log_uniform(random, 1, 10), seed=seed, **wind)
    values = made.speckled.data * (slicks(random) if random.random() < 0.3 else 1)
    ships = [(np.clip(made.truth[0].imaged_position, 0, _SIZE - 1), ship.heading + 180)]
    ships.append(with_ship(values, random.uniform(20, _SIZE - 20, 2), False, random))
    return replace(made.speckled, data=values), ships, {}


def examples(seed: int) -> list[list[float]]:
    """Return the evidence for each wake that was found, followed by whether it is a true one."""
    warnings.simplefilter("ignore")
    random = np.random.default_rng(seed)
    scene, ships, settings = (
        simulated(random) if random.random() < _SIMULATED else generated(random, random.random() < _CLEAN)
    )
    rows = []
    for wake, (_, astern) in zip(
        sc.detect_wakes(scene, ships=[each for each, _ in ships], **settings), ships, strict=True
    ):
        if wake.views and wake.views._evidence is not None:
            line = (*wake.lines, *wake.rejected)[0]
            rows.append([*wake.views._evidence, astern is not None and abs(turn(astern, line.bearing)) < _RIGHT])
    return rows


def fit(rows: Array) -> None:
    """The networks' log odds are averaged, which makes them one wider network."""
    mean, scale = rows[:, :-1].mean(0), rows[:, :-1].std(0)
    evidence, is_true = (
        torch.tensor((rows[:, :-1] - mean) / scale).float().clamp(-4, 4),
        torch.tensor(rows[:, -1]).float(),
    )
    inner, outer = 0.1 * torch.randn(_NETWORKS, len(mean), _HIDDEN), 0.1 * torch.randn(_NETWORKS, _HIDDEN, 1)
    biases, last = torch.zeros(_NETWORKS, 1, _HIDDEN), torch.zeros(_NETWORKS, 1, 1)
    optimiser = torch.optim.Adam([each.requires_grad_() for each in (inner, outer, biases, last)], 0.01)
    for _ in range(1500):
        odds = (torch.tanh((evidence + 0.15 * torch.randn_like(evidence)) @ inner + biases) @ outer + last)[..., 0]
        decay = (inner.square().sum() + 0.3 * outer.square().sum()) / _NETWORKS * 2 / len(rows)
        optimiser.zero_grad()
        (functional.binary_cross_entropy_with_logits(odds, is_true.expand_as(odds)) + decay).backward()
        optimiser.step()
    joined = {"inner": inner.permute(1, 0, 2).flatten(1), "biases": biases.flatten(), "last": last.mean()}
    joined["outer"] = outer.flatten() / _NETWORKS
    np.savez(WEIGHTS, mean=mean, scale=scale, **{name: each.detach().numpy() for name, each in joined.items()})


if __name__ == "__main__":
    with ProcessPoolExecutor() as processes:
        fit(np.array([row for rows in processes.map(examples, range(int(sys.argv[1]))) for row in rows], "f"))
