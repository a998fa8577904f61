"""Wakes and simulations as layers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...sar.simulation import Simulation
from ...sar.wakes import Wake
from .images import placement_of, twin_layers
from .metadata import CASED, LayerData
from .names import SEPARATOR

# Okabe and Ito's yellow, sky blue and vermilion, which the colour-blind can tell apart.
COLOURS = {"turbulent": "#f0e442", "narrow-v": "#56b4e9", "kelvin": "#d55e00", "azimuth shift": "white"}
LINE_WIDTH = 0.5  # pixels; the casing gives it its width on the screen
_ARROW = 40  # pixels


def lines_layer(ends: Sequence[Any], features: dict[str, list[Any]], **arguments: Any) -> LayerData:
    """Return a Shapes layer of lines, each coloured by its "kind" among the ``features``."""
    style = {"shape_type": "line", "edge_width": LINE_WIDTH, "edge_color": [COLOURS[kind] for kind in features["kind"]]}
    return (
        [np.array(pair) for pair in ends],
        style | {"features": features, "metadata": {CASED: True}} | arguments,
        "shapes",
    )


def wake_layer(wakes: Mapping[int, Wake], part: str, source: str, placement: dict[str, Any]) -> LayerData | None:
    """Return the layer of the "wakes", the "rejected" lines or the "headings", if any. ``wakes`` are by number."""
    name = f"{part.capitalize()}{SEPARATOR}{source}"
    if part == "headings":
        arrows = [(wake.ship, np.multiply(wake.ahead, _ARROW)) for wake in wakes.values() if wake.ahead]
        look = {"name": name, "vector_style": "arrow", "edge_color": "white", "edge_width": 3}
        return (np.array(arrows), look | placement, "vectors") if arrows else None
    is_rejected = part == "rejected"
    numbered = ((number, wake.rejected if is_rejected else wake.lines) for number, wake in wakes.items())
    if not (pairs := [(number, line) for number, lines in numbered for line in lines]):
        return None
    columns = ["kind", "bearing", "contrast", "significance", *(["reason"] if is_rejected else [])]
    features = {"ship": [number for number, _ in pairs]}
    features |= {column: [getattr(line, column) for _, line in pairs] for column in columns}
    ends = [(line.start, line.end) for _, line in pairs]
    return lines_layer(ends, features, name=name, opacity=0.35 if is_rejected else 1, **placement)


def label_lines(layer: Any, ship: int | None) -> None:
    """Name the lines of one ship only. They lie close together, so blank rows set their labels at different heights."""
    features, labels = layer.features, [""] * len(layer.data)
    own = sorted(np.flatnonzero(features["ship"] == ship), key=lambda index: layer.data[index][:, -2].sum())
    for height, index in enumerate(own):
        labels[index] = "\n" * (3 * height) + f"{features['kind'].iloc[index]} {features['bearing'].iloc[index]:.0f}°"
    if labels:
        layer.text = {"string": labels, "size": 10, "color": "white"}


def simulation_layers(simulation: Simulation, show_truth: bool = True) -> list[LayerData]:
    scene, metres = simulation.speckled, placement_of(simulation.speckled)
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
