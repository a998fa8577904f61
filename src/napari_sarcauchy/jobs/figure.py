"""Making a figure for a report."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.memory import require_memory
from ..core.progress import Progress, Work
from ..io.access.atomic import check_suffix, check_target
from ..io.export.figures import ANIMATION, GLOBE, PAGES, write_animation, write_kmz, write_page
from ..io.export.geotiff import write_geotiff
from ..io.overlays import overlays_in
from ..io.writing import IMAGES
from ..sar.figures import FigureSettings, Marks, Page, Panel, Picture, aspect_of, caption_of, laying, sheet_for
from ..sar.image.colours import is_colour, with_pictures_joined
from ..sar.image.names import is_credit
from ..sar.image.provenance import recorded
from ..sar.image.scene import Scene
from .declaring import Argument, Job, function_of
from .declaring.planes import planes_in
from .running import Options, Outcome

_DPI, _ANIMATION_DPI = 300, 110
_MOST_PANELS, _MOST_FRAMES = 16, 240
_BYTES = 60  # for each pixel of a panel


class Figure(Job[FigureSettings]):
    """Draw images from their data, with a title, a scale bar, a north arrow, a graticule, a colour bar and a legend.

    It needs no display. The suffix of ``output`` chooses a page (.png, .pdf, .svg), an animation of the images
    (.gif), a picture on the globe (.kmz), or the map alone as an RGB GeoTIFF (.tif).
    """

    name, settings, options, positional = "figure", FigureSettings, ("output", "region"), ("output",)
    takes = (
        Argument("images", np.ndarray | Scene | list[Scene], "An image, or several, which stand side by side."),
        Argument(
            "overlays",
            Sequence[object],
            "What is drawn over each: masks, the lists from ``regions``, ``detect_ships`` and ``detect_wakes``, or "
            "the paths of masks and of vector files.",
            (),
        ),
    )
    gives = Argument("figure", object, "matplotlib's ``Figure``, of the first frame for an animation.")
    command, purpose, tag = "figure", "draw a map for a report", "figure"
    suffixes = (*PAGES, ANIMATION, GLOBE, *IMAGES)

    def work(self, source: Any, settings: FigureSettings, options: Options, **others: Any) -> Work[Outcome]:
        from ..sar.figures import drawing  # matplotlib takes half a second to load

        path = None if options.output is None else Path(options.output)
        suffix = path.suffix.lower() if path else PAGES[0]
        images, overlays = yield from _sorted(source, others.get("overlays"))
        scenes = [each.scene for each in (*images, *overlays) if isinstance(each, Picture)]
        inputs = [*options.protected, *(file for each in scenes for file in each.sources)]
        if path:
            check_suffix(path, self.suffixes, "Figures")
            check_target(path, inputs)
        _check_count(len(images), suffix, first := images[0].scene)
        area, dpi = _area(first, options), settings.dpi or (_ANIMATION_DPI if suffix == ANIMATION else _DPI)
        if (title := settings.title) is None:
            title = caption_of(first) if len(images) == 1 else ""
        credit = _credit(scenes) if settings.credit is None else settings.credit
        count = len(images) if suffix in PAGES else 1
        page = Page(settings, count, aspect_of(area, settings.north_up, suffix == GLOBE), title, credit)
        sheet = sheet_for(area, round(page.map_width * dpi), settings.north_up, suffix == GLOBE)
        require_memory(_BYTES * len(images) * sheet.data.size, "This figure", "Make it smaller, or lower its dpi.")
        panels = yield from laying(sheet, images, overlays, settings.limits)

        def drawn(own: Sequence[Panel], heading: str = title) -> Any:
            return drawing.figure_of(drawing.page_for(replace(page, title=heading), own), sheet, own, dpi)

        figure = drawn(panels[:count])
        if path is None:
            return Outcome(figure)
        yield Progress("Saving", 1)
        if suffix in PAGES:
            write_page(path, figure, inputs)
        elif suffix == ANIMATION:
            frames = []
            for number, panel in enumerate(panels):
                yield Progress("Drawing", number / len(panels))
                frames.append(drawing.pixels_of(drawn([panel], " ".join(filter(None, [title, panel.caption])))))
            write_animation(path, frames, inputs)
        elif suffix == GLOBE:
            write_kmz(
                path, sheet, [(each.caption, drawing.bare_colours(sheet, each)) for each in panels], credit, inputs
            )
        else:
            colours = np.moveaxis(drawing.bare_colours(sheet, panels[0]), -1, 0)
            picture = replace(sheet, data=np.maximum(colours[:3], 1) * (colours[3] > 0), name=title, kind="colour")
            picture = recorded(replace(picture, nodata=0, sources=tuple(inputs)), self.name, settings)
            yield Progress("Saving", 1, note=write_geotiff(path, [picture]))
        return Outcome(figure, files=(path,))


def _sorted(source: Any, overlays: Any) -> Work[tuple[list[Picture], list[Picture | Marks]]]:
    """Return the panels' images, and what lies over them. A mask among images is an overlay."""
    given = list(source) if isinstance(source, list | tuple) and len(source) else [source]
    if all(isinstance(each, Scene) for each in given):
        given = with_pictures_joined(given, given[0].sources[0].stem if given[0].sources else "colour")
    pictures: list[Picture] = []
    for each in given:
        picture = each if isinstance(each, Picture) else None
        scene = picture.scene if picture else each
        planes = [scene] if isinstance(scene, Scene) and is_colour(scene) else (yield from planes_in(scene))
        pictures += [replace(picture, scene=plane) if picture else Picture(plane) for plane in planes]
    images = [each for each in pictures if each.scene.kind != "mask"] or pictures
    return images, [*(each for each in pictures if each not in images), *overlays_in(overlays, images[0].scene)]


def _check_count(count: int, suffix: str, first: Scene) -> None:
    if suffix == GLOBE and not first.located_by:
        raise ValueError(f"A KMZ needs a place on the Earth, which {first.name} does not have. Save a PNG.")
    if suffix == ANIMATION and not 2 <= count <= _MOST_FRAMES:
        raise ValueError(f"An animation needs a series of 2 to {_MOST_FRAMES} images, and these are {count}.")
    if suffix != ANIMATION and count > (most := 1 if suffix in IMAGES else _MOST_PANELS):
        raise ValueError(f"A {suffix} figure holds {most} of these {count} images. Choose some, or save a .gif.")


def _area(scene: Scene, options: Options) -> Scene:
    """Return the region of a scene, with none of its values read."""
    return options.cropped(replace(scene, data=np.broadcast_to(np.float32(0), scene.shape[-2:]), _part=None))


def _credit(scenes: Sequence[Scene]) -> str:
    stated = [note for each in scenes for note in each.notes if is_credit(note)]
    names = (name for each in scenes for name in (each.name, *(file.name for file in each.sources)))
    if stated or not any(re.search(r"(?i)(?<![a-z0-9])(S1[A-D](?![a-z0-9])|RTC-S1)", name) for name in names):
        return " ".join(dict.fromkeys(stated))
    years = sorted({str(each.date.year) for each in scenes if each.date})
    return " ".join(
        ["Contains modified Copernicus Sentinel data", *years[:1], *(["to", years[-1]] if years[1:] else [])]
    )


FIGURE = Figure()
figure: Callable[..., Any] = function_of(FIGURE)
