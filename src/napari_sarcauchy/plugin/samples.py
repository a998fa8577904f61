"""The entries of File > Open Sample."""

from ..sar.simulation import demos
from .layers import LayerData, quick_look_layer, twin_layers
from .waiting import patiently
from .wake_layers import simulation_layers


def urban() -> list[LayerData]:
    return twin_layers(*demos.urban())


def speckled_sea() -> list[LayerData]:
    return twin_layers(*patiently(demos.speckled_sea, "Simulating"))


def ship_wake() -> list[LayerData]:
    return simulation_layers(patiently(demos.ship_wake, "Simulating"), show_truth=False)


def point_targets() -> list[LayerData]:
    history = demos.point_targets()
    return [patiently(lambda: quick_look_layer(history, history.name), "Forming the image")]


def low_resolution() -> list[LayerData]:
    return twin_layers(*patiently(demos.low_resolution, "Simulating"))
