"""From the images and the overlays that were given to the panels that are drawn."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ..image.colours import is_colour
from ..image.radiometry import PLAIN
from ..image.scene import Scene
from .content import Marks, Panel, Picture, Raster
from .looks import Look
from .sheet import colours_on, levels_on, marks_on, outlines_on, with_colours

_SAME_LEVEL = 10.0  # dB between the medians of images that can share a colour bar


def laying(
    sheet: Scene, images: Sequence[Picture], overlays: Sequence[Picture | Marks], limits: tuple[float, float] | None
) -> Work[list[Panel]]:
    """Each image has a panel, and the overlays lie on all. Images of one kind share their look."""
    levels: list[Array | None] = []
    for number, each in enumerate(images):
        yield Progress("Reading", number / len(images))
        levels.append(None if _is_coloured(each.scene) else levels_on(sheet, each.scene))
    rasters, marks = list[Raster](), list[Marks]()
    for overlay in overlays:
        yield Progress("Drawing", 1)
        if isinstance(overlay, Marks):
            marks.append(marks_on(sheet, overlay, images[0].scene))
        elif overlay.scene.kind == "mask":
            marks += outlines_on(sheet, overlay)
        else:
            own = None if is_colour(overlay.scene) else levels_on(sheet, overlay.scene)
            rasters.append(_raster(sheet, overlay, own, [] if own is None else [own], None))
    panels, marks = [], [each for each in marks if len(each.shapes)]
    for image, own in zip(images, levels, strict=True):
        if image.scene.kind == "mask":
            panels.append(Panel(caption_of(image.scene), rasters, with_colours([*outlines_on(sheet, image), *marks])))
            continue
        if own is not None and np.isnan(own).all():
            yield Progress("Drawing", 1, note=f"{image.scene.name} has no data in this area.")
        alike = [
            its for other, its in zip(images, levels, strict=True) if _are_alike(image.scene, own, other.scene, its)
        ]
        raster = _raster(sheet, image, own, [each for each in alike if each is not None], limits)
        panels.append(Panel(caption_of(image.scene), [raster, *rasters], with_colours(marks)))
    return panels


def caption_of(scene: Scene) -> str:
    date = f"{scene.date:%Y-%m-%d}" if scene.date else ""
    return scene.name if date in scene.name else f"{scene.name}, {date}"


def _is_coloured(scene: Scene) -> bool:
    return is_colour(scene) or scene.kind == "mask"


def _are_alike(scene: Scene, levels: Array | None, other: Scene, its_levels: Array | None) -> bool:
    if levels is None or its_levels is None or levels is its_levels:
        return levels is its_levels
    if (scene.kind, scene.unit, scene.polarisation) != (other.kind, other.unit, other.polarisation):
        return False
    known = [each[np.isfinite(each)][::97] for each in (levels, its_levels)]
    if scene.domain == PLAIN or not all(map(len, known)):
        return scene.unit is not None
    return bool(abs(np.median(known[0]) - np.median(known[1])) < _SAME_LEVEL)


def _raster(
    sheet: Scene, picture: Picture, levels: Array | None, alike: Sequence[Array], limits: tuple[float, float] | None
) -> Raster:
    scene = picture.scene
    if levels is None:
        return Raster(colours_on(sheet, scene), None, "", scene.legend)
    look = picture.look or Look.of(scene, alike, limits)
    if picture.look and limits:
        look = Look(PLAIN if scene.domain == PLAIN else "db", limits, look.colours)
    what = scene.name if scene.domain == PLAIN else f"{scene.polarisation or ''} backscatter".strip()
    unit = scene.unit if scene.domain == PLAIN else "dB, uncalibrated" if look.span[0] > 0 else "dB"
    return Raster(look.coloured(levels), look, f"{what} ({unit})" if unit else what, {})
