"""What makes a picture a map: its graticule, its scale bar and its north arrow. Axes count the sheet's pixels."""

import math
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ...core.arrays import Array
from ..geometry.frames import wrapped
from ..geometry.ground import ground_steps, middle_of_grid, step_towards
from ..image.scene import Scene
from .page import SMALL

Style = dict[str, Any]
"""Keyword arguments of matplotlib."""

CASING = [patheffects.withStroke(linewidth=2.2, foreground="black")]
_NODES = 49  # along each side, between which a line of the graticule is straight
_INCHES_APART = 1.1  # between those lines, at least
_BAR = 0.25  # of the width, at most
_ARROW = 22  # points


def add_graticule(axes: Axes, sheet: Scene, inches: float, has_left_labels: bool) -> None:
    rows, columns = np.meshgrid(*(np.linspace(-0.5, side - 0.5, _NODES) for side in sheet.shape), indexing="ij")
    (longitudes, latitudes), middle = sheet.locate(rows, columns), sheet.locate(*middle_of_grid(sheet.shape))[0]
    families = (middle + wrapped(longitudes - middle), "WE"), (latitudes, "SN")
    for degrees, letters in families:
        runs_across = np.ptp(degrees[-1]) / sheet.shape[1] > np.ptp(degrees[:, 0]) / sheet.shape[0]
        length = inches if runs_across else inches * sheet.shape[0] / sheet.shape[1]
        locator = MaxNLocator(max(int(length / _INCHES_APART), 3), steps=[1, 2, 5, 10], min_n_ticks=2)
        levels = locator.tick_values(np.nanmin(degrees), np.nanmax(degrees))
        axes.contour(columns, rows, degrees, levels, colors="white", linewidths=0.4, linestyles="solid", alpha=0.55)
        edge, places = (degrees[-1], columns[-1]) if runs_across else (degrees[:, 0], rows[:, 0])
        digits = max(-math.floor(math.log10(levels[1] - levels[0]) + 1e-6), 0)
        ticks = [(at, _label(level, letters, digits)) for level in levels for at in _crossings(edge - level, places)]
        if runs_across or has_left_labels:
            axis = axes.xaxis if runs_across else axes.yaxis
            turned: Style = {} if runs_across else {"rotation": 90, "va": "center"}
            axis.set_ticks([at for at, _ in ticks], [label for _, label in ticks], **turned)


def add_scale_bar(axes: Axes, sheet: Scene) -> None:
    pixel = sheet.spacing[1] if sheet.spacing else sheet.in_source[3]
    longest = _BAR * sheet.shape[1] * pixel
    decade = 10 ** math.floor(math.log10(longest))
    length = max(each * decade for each in (1, 2, 5) if each * decade <= longest)
    label = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    bar = AnchoredSizeBar(
        axes.transData,
        length / pixel,
        label if sheet.spacing else f"{length:g} pixels",
        "lower left",
        pad=0.45,
        borderpad=0.7,
        sep=3,
        size_vertical=sheet.shape[1] / 160,
        fontproperties=FontProperties(size=SMALL + 1),
        label_top=True,
    )
    bar.patch.set(alpha=0.85, linewidth=0)
    axes.add_artist(bar)


def add_north_arrow(axes: Axes, sheet: Scene) -> None:
    if (steps := ground_steps(sheet.georeference, sheet.shape)) is None:
        return
    down, across = step_towards(0, steps)
    way = np.array([across, -down]) / math.hypot(down, across)
    middle = np.array([-22, -27])
    style: Style = {"xycoords": axes.transAxes, "textcoords": "offset points"}
    tip, tail = (axes.annotate("", (1, 1), middle + sign * _ARROW / 2 * way, **style) for sign in (1, -1))
    arrow = {
        "arrowstyle": "-|>",
        "color": "white",
        "linewidth": 1.1,
        "shrinkA": 0,
        "shrinkB": 0,
        "path_effects": CASING,
    }
    axes.annotate("", (0.5, 0.5), (0.5, 0.5), xycoords=tip, textcoords=tail, arrowprops=arrow)
    letter: Style = {"color": "white", "weight": "bold", "ha": "center", "va": "center", "size": SMALL + 2}
    # The casing would turn the letter into an outline, so it has a backing instead.
    backing = {"boxstyle": "circle,pad=0.12", "facecolor": "black", "alpha": 0.75, "linewidth": 0}
    axes.annotate("N", (1, 1), middle + (_ARROW / 2 + 6) * way, bbox=backing, **style, **letter)


def _crossings(values: Array, places: Array) -> list[float]:
    before = np.flatnonzero(values[:-1] * values[1:] < 0)
    return (places[before] + np.diff(places)[before] * values[before] / (values[before] - values[before + 1])).tolist()


def _label(degrees: float, letters: str, digits: int) -> str:
    degrees = round(float(wrapped(degrees)), digits)
    return f"{abs(degrees):.{digits}f}°" + (letters[degrees > 0] if degrees % 180 else "")
