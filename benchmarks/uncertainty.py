"""How often the posterior's 95 % interval holds the simulated truth. The priors were set on other scenes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array
from napari_sarcauchy.sar.simulation.town import town

from .tools import table


def covered(posterior: Any, truth: Array) -> Array:
    """A circular normal law has 95 % of its mass within 1.73 of its root mean square radius."""
    reach = 1.73 if np.iscomplexobj(truth) else 1.96
    return np.abs(np.asarray(posterior.mean) - truth) < reach * np.asarray(posterior.deviation)


def scatterers(seed: int) -> tuple[Any, Array]:
    """Return the noisy phase history of bright points in clutter, and that image on pixels of 0.16 m."""
    random, empty = (
        np.random.default_rng(seed),
        sc.simulate_phase_history([0, 0], frequencies=np.linspace(9.3e9, 9.9e9, 64), pulses=64),
    )
    image = 0.02 * random.normal(size=(81, 81, 2)) @ [1, 1j]
    image.flat[random.choice(image.size, 40)] = random.uniform(0.3, 2, 40) * np.exp(2j * np.pi * random.random(40))
    samples = sc.project(image, empty, spacing=0.16) + 2 * random.normal(size=(64, 64, 2)) @ [1, 1j]
    return sc.PhaseHistory(samples, empty.frequencies, empty.antenna, empty.reference_range), image


def rows() -> Iterator[list[str]]:
    sea = sc.simulate_sea(shape=(256, 256), wind_speed=6, radar="terrasar-x", seed=7).clean.data
    truths, psf = {"town": np.minimum(sum(town(256, seed=7)), 1), "sea": sea}, sc.gaussian_psf(2, 5)
    for name, truth in truths.items():
        for looks in (1, 5):
            found = sc.sample_posterior("despeckle", sc.add_speckle(truth, looks=looks, seed=1), domain="intensity")
            yield [f"despeckle, {name}, {looks} look{'s' * (looks > 1)}", f"{covered(found, truth).mean():.0%}"]
        found = sc.sample_posterior("super_resolve", sc.degrade(truth, seed=1), psf=psf, looks=100, domain="intensity")
        yield [f"super-resolve, {name}", f"{covered(found, truth).mean():.0%}"]
    history, truth = scatterers(7)
    inside = covered(sc.sample_posterior("form_image", history, shape=truth.shape, spacing=0.16), truth)
    yield ["form, all pixels", f"{inside.mean():.0%}"]
    yield ["form, the bright points", f"{inside[np.abs(truth) > 0.25].mean():.0%}"]


def main() -> None:
    table("Coverage of 95 % intervals", ("case", "pixels covered"), rows())
