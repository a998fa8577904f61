"""The entries of File > Open Sample."""

from ..sar.simulation import demos
from .layers import LayerData, twin_layers
from .wake_layers import simulation_layers


def urban() -> list[LayerData]:
    return twin_layers(*demos.urban())


def speckled_sea() -> list[LayerData]:
    return twin_layers(*demos.speckled_sea())


def ship_wake() -> list[LayerData]:
    return simulation_layers(demos.ship_wake(), show_truth=False)


def low_resolution() -> list[LayerData]:
    return twin_layers(*demos.low_resolution())
