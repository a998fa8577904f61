"""Jobs that work on each band by itself."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, Generic, TypeVar

import numpy as np

from ...core.arrays import Array
from ...core.lazy import blank
from ...core.progress import Progress, Work, at_once, relayed
from ...core.settings import Settings
from ...core.tiling import Window
from ...io.overviews import Overviews
from ...sar.image.checking import (
    BandSettings,
    Image,
    checked,
    has_bands_last,
    is_scene_list,
    not_backscatter,
    planes_first,
    require_scene,
)
from ...sar.image.nodata import NoDataError
from ...sar.image.provenance import recorded
from ...sar.image.radiometry import PLAIN, floating
from ...sar.image.scene import Scene, planes_of
from ..running import Options, Piece, Plan, copying
from ..running.likeness import likeness
from ..running.plan import Glimpse
from .functions import Images
from .images import ImageJob, TiledJob, is_on_disk, scenes_in
from .job import Argument, Measured
from .regrouping import regrouped
from .scene_lists import SceneList

AnyBandSettings = TypeVar("AnyBandSettings", bound=BandSettings)

_WORKING_BYTES = 72  # for each pixel of a result, while it is solved for


class BandJob(TiledJob[AnyBandSettings, Scene, Measured], Generic[AnyBandSettings, Measured]):
    """A subclass needs only its names, its settings, ``measure``, ``reach`` and ``apply``."""

    takes = (
        Argument(
            "image",
            Images,
            "An array, a ``Scene`` or a list of scenes. Each plane is treated on its own, and no-data stays no-data. "
            "In a list, a band that is not backscatter is carried along unfiltered.",
        ),
    )
    gives = Argument(
        "result",
        Images,
        "The same kind of thing, in the same domain; with lazy or output, an array gives a scene. "
        "A scene's ``provenance`` records what was chosen.",
    )

    def read(self, source: Scene, window: Window) -> Any:
        return Piece.of(source, window)

    def checked(self, image: Image, settings: AnyBandSettings) -> Work[Scene]:
        return checked(image, settings.domain)

    def result_domain(self, domain: str) -> str:
        return domain

    def chosen(self, settings: AnyBandSettings, measured: Any) -> Mapping[str, object]:
        """Return what the provenance keeps of the measured record."""
        return asdict(measured)

    def results(self, source: Scene, settings: AnyBandSettings, measured: Measured) -> list[Scene]:
        return [recorded(self._blank(source, settings), self.name, settings, **self.chosen(settings, measured))]

    def working_bytes(self, source: Scene, settings: AnyBandSettings) -> float:
        return _WORKING_BYTES * self.factor(settings) ** 2 * math.prod(source.shape)

    def glimpsing(self, source: Scene, settings: AnyBandSettings, measured: Measured) -> Glimpse:
        overviews, factor, domain = Overviews.of(source), self.factor(settings), self.result_domain(source.domain)
        return lambda _, window: likeness(overviews, factor, domain, window)

    def planning(self, source: Image, settings: AnyBandSettings, options: Options) -> Work[list[Plan]]:
        planes = yield from self._planes(source, settings, options)
        plans, empty = [], 0
        for plane in planes:
            if plane.domain == PLAIN:
                plans.append(copying(plane, self.factor(settings)))
                continue
            try:
                work = self.plan(plane, settings, options)
                plans.append((yield from (_named(work, plane.name) if len(planes) > 1 else work)))
            except NoDataError:
                if len(planes) == 1:
                    raise
                empty += 1
                plans.append((yield from self.left_empty(plane, settings)))
        if empty == len(planes) and is_scene_list(source):
            raise NoDataError("No band has a valid pixel: all are NaN or no-data.")
        return plans

    def left_empty(self, plane: Scene, settings: AnyBandSettings) -> Work[Plan]:
        """Return the plan for a band with no valid pixel, which stays so that the others keep their places."""
        yield Progress("Copying", 0, note=f"{plane.name} has no valid pixel, and stays empty.")
        return copying(self._blank(plane, settings))

    def as_given(self, source: Any, planes: list[Scene], as_scenes: bool) -> object:
        if is_scene_list(source):
            return SceneList(regrouped(source, planes, as_scenes))
        if isinstance(source, Scene):
            return regrouped(source, planes, as_scenes)
        result = regrouped(planes_first(source), planes, as_scenes)
        return np.moveaxis(result, 0, 2) if has_bands_last(np.asarray(source)) and not as_scenes else result

    def _planes(self, source: Image, settings: AnyBandSettings, options: Options) -> Work[list[Scene]]:
        if not (isinstance(source, Scene) or is_scene_list(source)):
            return planes_of(options.cropped((yield from self.checked(planes_first(source), settings))))
        scenes = list(scenes_in(source))
        # A domain that is given for a whole file is that of its backscatter, and not of an angle beside that.
        filters_plain = settings.domain is not None and all(each.domain == PLAIN for each in scenes)
        planes = []
        for scene in map(options.cropped, scenes):
            if scene.domain == PLAIN and not filters_plain:
                note = f"{not_backscatter(scene)} It is not filtered unless the domain is set."
                yield Progress("Copying", 0, note=note)
                planes += planes_of(scene)
            else:
                for plane in planes_of(scene):
                    planes.append((yield from self.checked(plane, settings)))
        return planes

    def _blank(self, source: Scene, settings: AnyBandSettings) -> Scene:
        """Results are floats, in double precision if the source is."""
        domain, factor = self.result_domain(source.domain), self.factor(settings)
        like: Array = floating(np.zeros(1, source.dtype))
        data = blank([factor * side for side in source.shape], like.dtype if domain == "complex" else like.real.dtype)
        return replace(source.regridded(data, factor), domain=domain)


class ViewJob(ImageJob[Settings]):
    """A step that only rearranges or corrects the pixels as they are read, so that it has nothing to measure."""

    settings = Settings
    takes = (Argument("scene", Scene | list[Scene], "A band as ``read`` gives it, a crop of one, or a list of them."),)
    gives = Argument("result", Scene | list[Scene], "The same kind of thing. It is lazy if the scene is.")

    @abstractmethod
    def view(self, scene: Scene) -> Scene:
        """Return the result, still lazy."""

    def planning(self, source: object, settings: Settings, options: Options) -> Work[list[Plan]]:
        return at_once([copying(self.view(options.cropped(scene))) for scene in bands_in(source, self.name)])

    def is_lazy_for(self, source: object) -> bool:
        return is_on_disk(source)

    def as_given(self, source: object, planes: list[Scene], as_scenes: bool) -> object:
        return planes if is_scene_list(source) else planes[0]


def bands_in(source: object, function: str) -> list[Scene]:
    """Return a scene or a list of scenes as a list, and refuse anything else."""
    given = list(scenes_in(source)) if is_scene_list(source) else [source]
    return [require_scene(each, function) for each in given]


def _named(work: Work[Plan], name: str) -> Work[Plan]:
    """Among several bands, a note says which it is about."""
    return relayed(work, lambda each: replace(each, note=f"{name}: {each.note}") if each.note else each)
