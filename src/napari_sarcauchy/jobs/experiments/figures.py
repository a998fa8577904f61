"""An experiment's figure: rows of pictures and plots. matplotlib is loaded only when one is drawn."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ...core.arrays import Array
from ...sar.geometry.bearings import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_INCHES, _DPI = 2.8, 130  # the side of a panel, and the pixels in an inch
_DETAIL = 128  # pixels a side
_COLOURS = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"  # Okabe and Ito's


class Stroke(NamedTuple):
    points: Sequence[Point]
    """(row, column)"""
    colour: int
    label: str = ""


class Picture(NamedTuple):
    title: str
    values: Array
    limits: tuple[float, float]
    strokes: Sequence[Stroke] = ()

    def detail(self) -> Picture:
        """Return its middle, where single pixels show."""
        middle = (slice(max(side - _DETAIL, 0) // 2, (side + _DETAIL) // 2) for side in self.values.shape)
        return Picture("", self.values[*middle], self.limits)


class Plot(NamedTuple):
    title: str
    axes: tuple[str, str]
    curves: Mapping[str, tuple[Array, Array]]
    dots: tuple[Array, Array] | None = None
    """What was measured. It sets the range of a logarithmic axis."""
    is_logarithmic: bool = False


Panel = Picture | Plot


def figure_of(rows: Sequence[Sequence[Panel]]) -> Figure:
    from matplotlib.figure import Figure

    columns = max(map(len, rows))
    side = _INCHES * (2 if columns <= 2 else 1)
    figure = Figure((side * columns, side * len(rows) * 1.05), _DPI, layout="constrained")
    figure.get_layout_engine().set(h_pad=0.1, w_pad=0.06)  # type: ignore[union-attr, call-arg]
    for down, row in enumerate(rows):
        for across, panel in enumerate(row):
            axes = figure.add_subplot(len(rows), columns, down * columns + across + 1)
            axes.set_title(panel.title, fontsize=10, parse_math=False)
            if isinstance(panel, Picture):
                _draw_picture(axes, panel)
            else:
                _draw_plot(axes, panel)
    return figure


def _draw_picture(axes: Axes, picture: Picture) -> None:
    axes.imshow(picture.values, "gray", vmin=picture.limits[0], vmax=picture.limits[1])
    axes.set_axis_off()
    axes.autoscale(False)
    for points, colour, label in picture.strokes:
        rows, columns = zip(*points, strict=True)
        axes.plot(columns, rows, color=_COLOURS[colour], linewidth=1.2)
        axes.text(columns[0], rows[0], label, color=_COLOURS[colour], va="bottom", clip_on=True)


def _draw_plot(axes: Axes, plot: Plot) -> None:
    axes.set(xlabel=plot.axes[0], ylabel=plot.axes[1], yscale="log" if plot.is_logarithmic else "linear")
    if plot.dots:
        axes.plot(*plot.dots, ".", color="black", markersize=4, label="data")
        if plot.is_logarithmic:
            seen = plot.dots[1][plot.dots[1] > 0]
            axes.set_ylim(seen.min() / 3, seen.max() * 3)
    for (name, curve), colour in zip(plot.curves.items(), _COLOURS, strict=False):
        axes.plot(*curve, color=colour, linewidth=1.2, label=name)
    axes.legend(fontsize=8)
