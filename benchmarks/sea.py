"""The experiment of Karakuş, Rizaev and Achim: despeckling a simulated sea with a Kelvin wake."""

from collections.abc import Iterator
from typing import Any

import napari_sarcauchy as sc

from .tools import climbed, table


def row(heading: float, looks: float) -> list[Any]:
    ship = sc.Ship(heading=heading, turbulence=0, narrow_v=0, backscatter=0)
    sea = sc.simulate_sea(ship=ship, looks=looks, law="lognormal", shape=(256, 256))

    def score(**settings: Any) -> float:
        return sc.smse(sea.clean, sc.despeckle(sea.speckled, **settings))

    def published(penalty: str) -> float:
        return climbed(lambda strength: score(method="published", penalty=penalty, strength=strength), strength=1)

    tuned = map(published, ("l1", "tv", "cauchy"))
    return [f"{heading}°", looks, sc.smse(sea.clean, sea.speckled), *tuned, score(), score(looks=looks)]


def rows() -> Iterator[list[Any]]:
    return (row(heading, looks) for heading in (0, 45) for looks in (3, 5, 7))


def main() -> None:
    header = ("heading", "looks", "noisy", "L1", "TV", "Cauchy", "**default**", "default, looks given")
    table("The simulated sea: S/MSE in dB", header, rows())
