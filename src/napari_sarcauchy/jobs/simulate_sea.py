"""Simulating the sea and ships' wakes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.progress import Work, at_once
from ..core.settings import with_values
from ..sar.geometry.radar import Radar
from ..sar.simulation import RADARS, SeaSettings, Ship, Simulation, simulating
from .declaring import Argument, WholeJob, function_of

_DEFAULT = SeaSettings()


class SimulateSea(WholeJob[SeaSettings, None]):
    """Make a SAR image of the sea, clean and speckled, with its surface and the truth about each ship.

    Rows run along the flight and columns away from the radar. Angles are degrees clockwise from image up. The
    defaults are the airborne scene of Karakuş, Rizaev and Achim, with a hull, a dark wake and a narrow V added.
    """

    name, settings = "simulate_sea", SeaSettings
    gives = Argument(
        "simulation", Simulation, "Its ``clean`` and ``speckled`` are scenes, and ``truth`` has the ships."
    )
    command, purpose = "simulate", "simulate a sea with a ship"

    def measure(self, source: None, settings: SeaSettings) -> Work[None]:
        return at_once(None)

    def apply(self, source: None, settings: SeaSettings, measured: None) -> Work[Simulation]:
        return simulating(settings)

    def arguments(self) -> list[Argument]:
        return [
            *(each for each in super().arguments() if each.name not in ("rows", "columns")),
            Argument("ship", Ship | Iterable[Ship] | None, "A ``Ship``, several, or None.", _DEFAULT.ships[0]),
            Argument("radar", Radar | str, f"A ``Radar``, or one of {', '.join(map(repr, RADARS))}.", _DEFAULT.radar),
            Argument("shape", tuple[int, int], "The rows and the columns.", (_DEFAULT.rows, _DEFAULT.columns)),
        ]

    def settings_from(self, arguments: Mapping[str, Any]) -> SeaSettings:
        values = dict(arguments)
        ship, radar = values.pop("ship", _DEFAULT.ships), values.pop("radar", _DEFAULT.radar)
        shape = values.pop("shape", (_DEFAULT.rows, _DEFAULT.columns))
        if np.shape(shape) != (2,):
            raise ValueError(f"shape must be (rows, columns), not {shape!r}.")
        own = {"ships": _ships_in(ship), "radar": _radar_in(radar), "rows": shape[0], "columns": shape[1]}
        return with_values(_DEFAULT, values | own)

    def arguments_of(self, settings: SeaSettings) -> dict[str, object]:
        arguments = replace(settings, ships=_DEFAULT.ships, rows=_DEFAULT.rows, columns=_DEFAULT.columns).changed()
        if settings.ships != _DEFAULT.ships:
            arguments["ship"] = list(settings.ships)
        if (settings.rows, settings.columns) != (_DEFAULT.rows, _DEFAULT.columns):
            arguments["shape"] = settings.rows, settings.columns
        return arguments


def _ships_in(given: object) -> tuple[Ship, ...]:
    if given is None:
        return ()
    ships = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(each, Ship) for each in ships):
        raise ValueError(f"ship must be a Ship, several of them, or None, not {given!r}.")
    return ships


def _radar_in(given: object) -> Radar:
    if isinstance(given, Radar):
        return given
    if not isinstance(given, str) or given not in RADARS:
        raise ValueError(f"radar must be a Radar, or one of {', '.join(map(repr, RADARS))}, not {given!r}.")
    return RADARS[given]


SIMULATE_SEA = SimulateSea()
simulate_sea: Callable[..., Simulation] = function_of(SIMULATE_SEA)
