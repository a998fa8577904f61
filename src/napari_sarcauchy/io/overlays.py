"""What a figure draws over its images, from results and from files."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..core.arrays import Array
from ..sar.figures import Marks, Picture
from ..sar.image.plain_bands import plain_on
from ..sar.image.radiometry import PLAIN, as_image
from ..sar.image.scene import Scene
from ..sar.masks import Region
from ..sar.ships import Match, Vessel
from ..sar.wakes import Wake
from .export.vectors import shape_of, survey_features
from .formats.vectors import is_vectors, read_vectors
from .reading import read

_FOUND = Region, Vessel, Wake, Match


def overlays_in(given: Any, image: Scene) -> Iterator[Picture | Marks]:
    """``given`` is one overlay or a list of them. What has no place of its own lies on the pixels of the ``image``."""
    if given is None:
        return
    if isinstance(given, Picture | Marks):
        yield given
    elif isinstance(given, str | os.PathLike):
        yield from _in_file(Path(given), image)
    elif isinstance(given, Scene):
        yield Picture(given if given.domain == PLAIN else replace(given, domain=PLAIN, kind="mask"))
    elif not isinstance(given, list | tuple):
        if np.shape(given) != image.shape[-2:]:
            raise ValueError(f"A mask to draw needs the image's shape, {image.shape[-2:]}, and not {np.shape(given)}.")
        yield Picture(replace(plain_on([image], "mask", bool, "mask"), data=as_image(given)))
    elif given and all(isinstance(each, Region) for each in given):
        for kind in dict.fromkeys(each.kind for each in given):
            polygons = (each.polygon for each in given if each.kind == kind)
            yield _placed(kind or "regions", polygons, given[0].scene, image)._replace(is_filled=True)
    elif given and all(isinstance(each, _FOUND) for each in given):
        scene = (given[0].found if isinstance(given[0], Match) else given[0]).scene
        shapes = [shape_of(np.array(each.points, float)[:, ::-1], False) for each in survey_features(given)]
        for name, kind in (("wakes", shapely.LineString), ("ships", shapely.Point)):
            yield _placed(name, (each for each in shapes if isinstance(each, kind)), scene, image)
    else:
        for each in given:
            yield from overlays_in(each, image)


def _in_file(path: Path, image: Scene) -> Iterator[Picture | Marks]:
    if not is_vectors(path):
        yield from overlays_in(read(path)[0], image)
        return
    drawing = read_vectors(path)
    yield Marks(
        path.stem, [shape_of(each.points, each.kind == "polygon") for each in drawing.items], drawing.in_degrees
    )


def _placed(name: str, shapes: Iterable[shapely.Geometry], scene: Scene | None, image: Scene) -> Marks:
    """Take shapes in the pixels of the scene that they were found in, which may be a crop."""
    in_degrees = bool(scene and scene.located_by and image.located_by)

    def moved(points: Array) -> Array:
        if scene is None:
            return points
        if in_degrees:
            return np.transpose(scene.locate(points[:, 1], points[:, 0]))
        (start, steps), (its_start, its_steps) = (
            np.reshape(each.in_source, (2, 2))[:, ::-1] for each in (scene, image)
        )
        return (start + steps * points - its_start) / its_steps

    return Marks(name, shapely.transform(np.array(list(shapes), object), moved).tolist(), in_degrees)
