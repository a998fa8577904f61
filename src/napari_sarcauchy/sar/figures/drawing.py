"""Drawing panels with matplotlib. Shapes stay vectors, and text stays text."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np
import shapely
from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ...core.arrays import Array
from ..image.scene import Scene
from .content import Marks, Panel, Raster
from .furniture import CASING, Style, add_graticule, add_north_arrow, add_scale_bar
from .page import SMALL, TEXT, TITLE, Page

_STYLE = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "font.size": TEXT,
    "axes.linewidth": 0.6,
}
_FILL = 0.55  # the opacity of a mask
_LONGEST_ENTRY = 60  # letters
_RING: Style = {"marker": "o", "markersize": 6, "markerfacecolor": "none", "linestyle": "none"}


def own_style() -> AbstractContextManager[None]:
    """A figure is made and saved in this, whatever the user's own matplotlib is set to."""
    return style.context(["default", _STYLE])


def page_for(blank_page: Page, panels: Sequence[Panel]) -> Page:
    """Return the page with room for these panels' colour bars and legend."""
    bars = [[(each.label, each.look.span) for each in panel.rasters if each.look] for panel in panels]
    is_shared, most = all(each == bars[0] for each in bars), max(map(len, bars))
    return replace(blank_page, entries=tuple(_entries(panels)), bars=most * is_shared, own_bars=most * (not is_shared))


def figure_of(page: Page, sheet: Scene, panels: Sequence[Panel], dpi: int) -> Figure:
    with own_style():
        FigureCanvasAgg(figure := Figure((page.width, page.height), dpi))
        for number, panel in enumerate(panels):
            _add_panel(figure, page, sheet, panel, number)
        figure.text(
            0.5, page.title_top, page.wrapped(page.title, TITLE), size=TITLE, weight="bold", ha="center", va="top"
        )
        figure.text(
            *page.credit_corner, page.wrapped(page.credit, SMALL), size=SMALL, color="0.3", ha="right", va="bottom"
        )
        if entries := _entries(panels):
            # An entry is named afterwards, since matplotlib hides one whose name starts with an underscore.
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, page.legend_top), "ncols": page.legend_columns}
            legend = figure.legend(
                list(entries.values()), ["-"] * len(entries), frameon=False, borderaxespad=0, borderpad=0.1, **place
            )
            for text, name in zip(legend.get_texts(), entries, strict=True):
                text.set_text(name)
    return figure


def bare_colours(sheet: Scene, panel: Panel) -> Array:
    """Return a panel's map alone as [row, column, (red, green, blue, opacity)], pixel for pixel of the sheet."""
    dpi = 256  # a power of two, by which the size in inches is exact
    with own_style():
        canvas = FigureCanvasAgg(figure := Figure((sheet.shape[1] / dpi, sheet.shape[0] / dpi), dpi, facecolor="none"))
        _draw_map(axes := figure.add_axes((0, 0, 1, 1)), sheet, panel)
        axes.set_axis_off()
        canvas.draw()
    return np.array(canvas.buffer_rgba())


def pixels_of(figure: Figure) -> Array:
    """Return [row, column, (red, green, blue)]."""
    with own_style():
        (canvas := FigureCanvasAgg(figure)).draw()
    return np.array(canvas.buffer_rgba())[..., :3]


def _add_panel(figure: Figure, page: Page, sheet: Scene, panel: Panel, number: int) -> None:
    axes = figure.add_axes(page.box(number), xticks=[], yticks=[])
    axes.tick_params(labelsize=SMALL, length=2, width=0.6, pad=2)
    _draw_map(axes, sheet, panel)
    if page.settings.graticule and sheet.located_by:
        add_graticule(axes, sheet, page.map_width, has_left_labels=number % page.columns == 0)
    if number == 0:
        add_scale_bar(axes, sheet)
        add_north_arrow(axes, sheet)
    if page.panels > 1:
        axes.set_title(page.wrapped(panel.caption, TEXT, page.map_width, 2), size=TEXT, pad=3)
    if page.own_bars or number == page.columns - 1:
        for place, raster in enumerate(each for each in panel.rasters if each.look):
            _draw_bar(figure.add_axes(page.bar_box(number, place), xticks=[]), raster, page)


def _draw_map(axes: Axes, sheet: Scene, panel: Panel) -> None:
    for raster in panel.rasters:
        axes.imshow(raster.colours, interpolation="none", aspect="auto")
    for marks in panel.marks:
        _draw_marks(axes, marks)
    axes.set(xlim=(-0.5, sheet.shape[1] - 0.5), ylim=(sheet.shape[0] - 0.5, -0.5))


def _draw_bar(axes: Axes, raster: Raster, page: Page) -> None:
    assert raster.look
    low, high = raster.look.span
    colours = raster.look.coloured(np.linspace(low, high, 256)[:, None])
    axes.imshow(colours, extent=(0, 1, low, high), origin="lower", aspect="auto")
    axes.yaxis.tick_right()
    axes.yaxis.set_label_position("right")
    axes.tick_params(labelsize=SMALL, length=2, width=0.6, pad=2)
    axes.set_ylabel(page.wrapped(raster.label, TEXT, page.map_width * page.aspect, 1), labelpad=2)


def _draw_marks(axes: Axes, marks: Marks) -> None:
    parts = shapely.get_parts(np.array(marks.shapes, object))
    points, lines, areas = (parts[shapely.get_dimensions(parts) == each] for each in range(3))
    if len(areas):
        rings = shapely.get_rings(shapely.orient_polygons(areas))
        path = Path.make_compound_path(*(Path(shapely.get_coordinates(each), closed=True) for each in rings))
        axes.add_artist(PathPatch(path, zorder=1.5, **_area_style(marks)))
    if len(lines):
        segments = list(map(shapely.get_coordinates, lines))
        axes.add_collection(LineCollection(segments, colors=[marks.colour], linewidths=1, path_effects=CASING), False)
    if len(points):
        axes.add_line(Line2D(*shapely.get_coordinates(points).T, color=marks.colour, path_effects=CASING, **_RING))


def _area_style(marks: Marks) -> Style:
    if marks.is_filled:
        return {"facecolor": to_rgba(marks.colour, _FILL), "edgecolor": marks.colour, "linewidth": 0.35}
    return {"facecolor": "none", "edgecolor": marks.colour, "linewidth": 1, "path_effects": CASING}


def _entries(panels: Sequence[Panel]) -> dict[str, Artist]:
    entries: dict[str, Artist] = {}
    for panel in panels:
        for raster in panel.rasters:
            entries |= {name: Patch(color=np.eye(3)[colour]) for colour, name in raster.key.items()}
        for marks in panel.marks:
            kind = shapely.get_dimensions(marks.shapes[0])
            line = Line2D([], [], color=marks.colour, path_effects=CASING, **_RING if kind == 0 else {"linewidth": 1})
            entries[marks.name] = Patch(**_area_style(marks)) if kind == 2 else line
    return {_brief(name): each for name, each in entries.items()}


def _brief(name: str) -> str:
    printable = "".join(each if each.isprintable() else " " for each in name)
    return (
        printable
        if len(name) <= _LONGEST_ENTRY
        else f"{printable[: _LONGEST_ENTRY // 2]}…{printable[-_LONGEST_ENTRY // 2 :]}"
    )
