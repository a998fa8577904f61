"""Jobs whose results are images, which go into memory, a lazy scene or a file."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from ...core.arrays import Array
from ...core.lazy import is_costly
from ...core.memory import free_memory
from ...core.progress import Progress, Work, part, silently
from ...core.settings import AnySettings
from ...core.tiling import Window
from ...io.bands.scenes import largest_loaded
from ...io.writing import named_beside
from ...sar.image.patches import survey
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene, in_memory
from ..running import (
    Options,
    Outcome,
    Plan,
    Task,
    check_output,
    files_for,
    into_files,
    into_memory,
    lazy_results,
    tiled,
    workers_at,
)
from ..running.likeness import AllAtOnce
from ..running.plan import Glimpse, Values
from .job import Job, Measured

Source = TypeVar("Source")

_BOUNDED = 300e6  # bytes that one piece may take, in a run whose memory must not grow with the scene
_SMALLEST_LAZY = 256  # pixels a side. A lazy result's tiles are small, so that a small slice costs little.


class ImageJob(Job[AnySettings]):
    """Its result is a list with a scene for each plane."""

    options: ClassVar[tuple[str, ...]] = "region", "lazy", "output", "tile", "scheduler"

    @abstractmethod
    def planning(self, source: Any, settings: AnySettings, options: Options) -> Work[list[Plan]]:
        """Check the source and measure it, and say how each result is made."""

    def is_lazy_for(self, source: Any) -> bool:
        """Tell whether the result is lazy when the caller does not say."""
        return False

    def beside(self, result: Scene) -> str | None:
        """Return what is added to the output's name, for a result that has a file of its own."""
        return None

    def as_given(self, source: Any, planes: list[Scene], as_scenes: bool) -> Any:
        """Return the planes in the form of the source: as arrays if it was of arrays, unless ``as_scenes``."""
        return planes

    def work(self, source: Any, settings: AnySettings, options: Options, **others: Any) -> Work[Outcome]:
        if options.lazy is None and options.output is None and self.is_lazy_for(source):
            options = replace(options, lazy=True)
        if options.lazy:
            plans = yield from part(self.planning(source, settings, options), (0, 0), None)
            results = [scene for plan in plans for scene in lazy_results(plan, options.scheduler)]
            return Outcome(results, _measured_in(plans))
        output = None if options.output is None else Path(options.output)
        inputs = [*options.protected, *(path for scene in scenes_in(source) for path in scene.sources)]
        if output and not options.file_for_each:
            check_output(output, inputs)
        with workers_at(options.scheduler) as workers:
            plans = yield from part(self.planning(source, settings, options), (0, 0), None)
            if output is None:
                held = yield from into_memory(plans, workers)
                yield Progress("Checking", 1, note=_emptiness(held))
                return Outcome(held, _measured_in(plans))
            results = [scene for plan in plans for scene in plan.results]
            files = files_for(results, output, self.tag, options.file_for_each)
            parts = tuple(dict.fromkeys(files))
            if not options.file_for_each:
                files = [named_beside(path, self.beside(each)) for path, each in zip(files, results, strict=True)]
            written = tuple(dict.fromkeys(files))
            for path in written:
                check_output(path, inputs)
            if len(parts) > 1 and not options.file_for_each:
                names = ", ".join(path.name for path in parts)
                yield Progress("Checking", 0, note=f"Bands on different grids cannot share a file. They go to {names}.")
            saved = yield from into_files(plans, files, workers, self.name)
        yield Progress("Checking", 1, note=_emptiness(saved))
        return Outcome(saved, _measured_in(plans), written)

    def returned(self, result: list[Scene], source: Any, options: Options) -> Any:
        is_saved = options.output is not None
        if is_saved:  # small bands are read, as they are when any file is opened
            largest = largest_loaded(len(result))
            result = [in_memory(each) if math.prod(each.shape) <= largest else each for each in result]
        return self.as_given(source, result, is_saved or bool(options.lazy))


class TiledJob(ImageJob[AnySettings], Generic[AnySettings, Source, Measured]):
    """A job whose results lie on the grid of their source, or on a finer one, and depend only on what is near."""

    stage: ClassVar[str] = "Working"
    is_grid_kept = True

    @abstractmethod
    def measure(self, source: Source, settings: AnySettings) -> Work[Measured]:
        """Look at the whole source once, through a sample of it, and return a frozen record that can be pickled."""

    @abstractmethod
    def reach(self, settings: AnySettings, measured: Measured) -> int | None:
        """Return the pixels of margin that a window needs, or None if the source must stay in one piece."""

    @abstractmethod
    def read(self, source: Source, window: Window) -> Any:
        """Return a window of the source, in memory, as ``apply`` takes it."""

    @abstractmethod
    def apply(self, piece: Any, settings: AnySettings, measured: Measured) -> Work[Any]:
        """Return the result for one window, margin and all: an array, or one for each result."""

    @abstractmethod
    def results(self, source: Source, settings: AnySettings, measured: Measured) -> list[Scene]:
        """Return each result with its place and its provenance, and with a ``blank`` for its values."""

    @abstractmethod
    def working_bytes(self, source: Source, settings: AnySettings) -> float:
        """Return the memory that the source takes if it is worked on in one piece."""

    def usual_side(self, source: Source, settings: AnySettings) -> int:
        return 1024

    def factor(self, settings: AnySettings) -> int:
        """Return the pixels of a result along each side of one of the source."""
        return 1

    def seams(self, source: Source, measured: Measured) -> str | None:
        """Say how tiles differ from a run in one piece, if no reach can make them agree."""
        return None

    def plan(self, source: Source, settings: AnySettings, options: Options, is_step: bool = False) -> Work[Plan]:
        """A step of a chain takes the same tiles wherever the chain's result goes."""
        measured = yield from self.measure(source, settings)
        results = self.results(source, settings, measured)
        yield Progress("Measuring", 0, chosen=results[0].provenance[-1]["chosen"])

        def task(window: Window) -> Task[Values]:
            return partial(self.apply, self.read(source, window), settings, measured)

        side = options.tile or self._side(source, settings, options, is_step)
        plan = tiled(self.stage, results, task, side, self.reach(settings, measured), self.factor(settings))
        if len(plan.windows) > 1 and (note := self.seams(source, measured)):
            yield Progress("Measuring", 0, note=note)
            plan = replace(plan, results=[replace(each, notes=(*each.notes, note)) for each in results], has_seams=True)
        glimpse = self.glimpsing(source, settings, measured) if options.lazy else None
        return replace(plan, measured=measured, glimpse=glimpse)

    def glimpsing(self, source: Source, settings: AnySettings, measured: Measured) -> Glimpse:
        """Return what a zoomed-out view of a lazy result comes from, in place of all of its tiles."""
        return AllAtOnce(partial(self.glimpse, source, settings, measured))

    def glimpse(self, source: Source, settings: AnySettings, measured: Any, window: Window) -> list[Array]:
        """Return the results for every nth pixel. Neighbours there are as good to average as true ones."""
        values = silently(self.apply(self.read(source, window), settings, measured))
        return values if isinstance(values, list) else [values]

    def _side(self, source: Source, settings: AnySettings, options: Options, is_step: bool) -> int | None:
        """One piece is preferred, since only there can the solver be watched."""
        usual = self.usual_side(source, settings)
        if options.lazy:
            return max(usual // 2, _SMALLEST_LAZY)
        if options.scheduler:
            return usual
        room = min(_BOUNDED, free_memory()) if is_step or options.output else free_memory()
        return None if self.working_bytes(source, settings) <= room else usual


class LocalJob(TiledJob[AnySettings, Source, Measured], Generic[AnySettings, Source, Measured]):
    """A job so light that its result is worked out as it is looked at. It is lazy if its source is on disk."""

    BYTES: ClassVar[int] = 120
    """That it needs for each pixel."""

    def is_lazy_for(self, source: Any) -> bool:
        return is_on_disk(source)

    def plan(self, source: Source, settings: AnySettings, options: Options, is_step: bool = False) -> Work[Plan]:
        plan = yield from super().plan(source, settings, options, is_step=True)
        return replace(plan, is_quick=not is_costly(*(each.data for each in scenes_in(source))))

    def working_bytes(self, source: Source, settings: AnySettings) -> float:
        return self.BYTES * math.prod(next(scenes_in(source)).shape)

    def usual_side(self, source: Source, settings: AnySettings) -> int:
        return 768


def is_on_disk(source: object) -> bool:
    return any(not isinstance(scene.data, np.ndarray) for scene in scenes_in(source))


def scenes_in(source: object) -> Iterator[Scene]:
    if isinstance(source, Scene):
        yield source
    elif isinstance(source, Mapping):
        yield from scenes_in(list(source.values()))
    elif isinstance(source, list | tuple):
        for each in source:
            yield from scenes_in(each)


def _emptiness(results: list[Scene]) -> str | None:
    radar = [each for each in results if each.domain != PLAIN]
    if radar and all(map(_seems_empty, radar)):
        return "The result is empty, or nearly so: the source has no data in this area."
    return None


def _seems_empty(scene: Scene) -> bool:
    """The middle pixel mostly settles it, and a survey of a file would read much of it."""
    middle = scene.data[..., scene.shape[-2] // 2, scene.shape[-1] // 2]
    return bool(np.isnan(middle).all() and np.isnan(survey(scene.data)).all())


def _measured_in(plans: list[Plan]) -> tuple[object, ...]:
    steps = (step for plan in plans for step in (*plan.before, plan))
    return tuple(step.measured for step in steps if step.measured is not None)
