"""Wakes and simulations as layers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..sar.simulation import Simulation
from .layers import LayerData, in_metres, twin_layers

COLOURS = {"turbulent": "yellow", "narrow-v": "lime", "kelvin": "red", "azimuth shift": "cyan"}


def lines_layer(ends: Sequence[Any], features: dict[str, list[Any]], **arguments: Any) -> LayerData:
    """Return a Shapes layer of lines, each coloured by its "kind" among the ``features``."""
    style = {"shape_type": "line", "edge_width": 1, "edge_color": [COLOURS[kind] for kind in features["kind"]]}
    return [np.array(pair) for pair in ends], style | {"features": features} | arguments, "shapes"


def simulation_layers(simulation: Simulation, show_truth: bool = True) -> list[LayerData]:
    scene, metres = simulation.speckled, in_metres(simulation.speckled)
    reach = float(np.abs(simulation.elevation).max()) or 1.0
    style = {"colormap": "twilight_shifted", "contrast_limits": (-reach, reach), "visible": False}
    layers = [(simulation.elevation, {"name": f"{scene.name}, elevation (m)"} | style | metres, "image")]
    layers += twin_layers(scene, simulation.clean)
    ends: list[Any] = []
    features: dict[str, list[Any]] = {"ship": [], "kind": [], "heading": [], "speed": []}
    for number, ship in enumerate(simulation.truth, 1):
        lines = [(line.kind, line.start, line.end) for line in ship.lines]
        if not np.allclose(ship.position, ship.imaged_position, atol=0.5):
            lines.append(("azimuth shift", ship.position, ship.imaged_position))
        for kind, *pair in lines:
            ends.append(pair)
            for column, value in zip(features.values(), (number, kind, ship.heading, ship.speed), strict=True):
                column.append(value)
    if ends:
        layers.append(lines_layer(ends, features, name=f"{scene.name}, truth", visible=show_truth, **metres))
    return layers
