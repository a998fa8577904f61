"""Showing a layer as dB, amplitude or intensity. Only its gamma and its colormap change, and never its data."""

from typing import Any

import numpy as np
from napari.utils.colormaps import Colormap, ensure_colormap

from ...core.arrays import Array
from ...sar.image.patches import survey
from ...sar.image.radiometry import PLAIN, from_intensity, guess_domain, to_intensity
from .metadata import DECIBELS, SHOWN_AS, is_image, scene_of

_POWERS = {"intensity": 1.0, "amplitude": 0.5}  # of the intensity
_SPAN = 25.0  # dB from white to black
_STEEPEST = 0.2  # the least gamma that napari's slider has; it spreads dark values over enough of a colormap
_COLOURS = 256
CYCLIC = "twilight"
DIVERGING = {"name": "darker to brighter", "colors": ["blue", "white", "red"]}


def domain_held(layer: Any) -> str:
    """Return the domain of a layer's own data, which may only picture its scene."""
    if DECIBELS in layer.metadata:
        return "db"
    if scene := scene_of(layer):
        return "amplitude" if scene.domain == "complex" else scene.domain
    return PLAIN if layer.rgb else guess_domain(survey(layer.data[-1] if layer.multiscale else layer.data))


def shown_as(layer: Any) -> str | None:
    if SHOWN_AS in layer.metadata:
        return layer.metadata[SHOWN_AS]
    held = domain_held(layer) if scene_of(layer) else None
    return next(
        (name for name, power in _POWERS.items() if held in _POWERS and layer.gamma * _POWERS[held] == power), held
    )


def show_as(layer: Any, domain: str) -> None:
    """White stays at the same level."""
    if (held := domain_held(layer)) == PLAIN:
        raise ValueError(f"{layer.name} is not backscatter, so it is shown as it is.")
    base = ensure_colormap(layer.colormap.name.partition(" as ")[0])
    (low, high), shares = layer.contrast_limits, np.linspace(0, 1, _COLOURS)
    gamma, curve = 1.0, None
    if held == "db" and domain != "db":
        curve = 10 ** ((shares - 1) * (high - low) * _POWERS[domain] / 10)
    elif held != "db":
        layer.contrast_limits, gamma = (0, high), _POWERS.get(domain, _STEEPEST) / _POWERS[held]
        curve = 1 + 10 / _STEEPEST * np.log10(np.maximum(shares, 1e-9)) / _SPAN if domain == "db" else None
    name = f"{base.name} as {'dB' if domain == 'db' else domain}"
    layer.metadata[SHOWN_AS] = domain  # first, for whatever follows the changes below
    layer.gamma, layer.colormap = gamma, base if curve is None else Colormap(base.map(curve.clip(0, 1)), name=name)


def shown_range(layer: Any) -> tuple[float, float]:
    """Return the values of black and of white, in the domain that the user chose to show a layer as."""
    domain = layer.metadata[SHOWN_AS]
    limits = np.array(layer.contrast_limits, float)
    with np.errstate(divide="ignore"):
        low, high = from_intensity(to_intensity(limits, domain_held(layer)), domain).tolist()
    return (high - _SPAN if domain == "db" else low), high


def colours_at(layer: Any, values: Array) -> Array:
    """Return [value, (red, green, blue, alpha)] for values in the domain that a layer is shown as."""
    stored = from_intensity(to_intensity(values, layer.metadata[SHOWN_AS]), domain_held(layer))
    low, high = layer.contrast_limits
    return layer.colormap.map(np.clip((stored - low) / (high - low), 0, 1) ** layer.gamma)


def copy_look(like: Any, layer: Any) -> None:
    """Give an image the contrast and the colours of another, if both show the same kind of values."""
    scenes = scene_of(like), scene_of(layer)
    is_as_stored = like.metadata.get(SHOWN_AS) is None and DECIBELS not in like.metadata
    if is_as_stored and is_image(like) and is_image(layer) and len({each and each.domain for each in scenes}) == 1:
        layer.contrast_limits, layer.gamma, layer.colormap = like.contrast_limits, like.gamma, like.colormap
