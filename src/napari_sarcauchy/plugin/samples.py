"""The entries of File > Open Sample."""

from ..sar.simulation import samples
from .frame.dialogs import patiently
from .layers.images import quick_look_layer, twin_layers
from .layers.metadata import LayerData
from .layers.wake_overlays import simulation_layers


def urban() -> list[LayerData]:
    return twin_layers(*samples.urban())


def speckled_sea() -> list[LayerData]:
    return twin_layers(*patiently(samples.speckled_sea, "Simulating"))


def ship_wake() -> list[LayerData]:
    return simulation_layers(patiently(samples.ship_wake, "Simulating"), show_truth=False)


def point_targets() -> list[LayerData]:
    history = samples.point_targets()
    return [patiently(lambda: quick_look_layer(history, history.name), "Forming the image")]


def low_resolution() -> list[LayerData]:
    return twin_layers(*patiently(samples.low_resolution, "Simulating"))
