"""What the experiments share: their clean picture, and a quiet run of a job."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work, relayed
from ...sar.image.checking import checked, is_scene_list
from ...sar.image.radiometry import to_intensity
from ...sar.image.scene import Scene
from ...sar.simulation.town import town
from ..declaring import Job
from ..running import Options

INVERSE_PROBLEMS = (
    "Karakuş and Achim, “On Solving SAR Imaging Inverse Problems Using Non-Convex Regularisation with a "
    "Cauchy-based Penalty”"
)
OURS = "adaptive (ours)"
_SIDE = 700  # pixels, as the paper's pictures have
_SMALLEST = 64  # pixels a side
_WHITE = 0.995  # the share of the amplitudes that lie below 255


class Trials:
    """Runs so many jobs one after another, and reports only how far they are."""

    def __init__(self, count: int) -> None:
        self._count, self._done = count, 0

    def run(
        self, stage: str, job: Job[Any], source: Any, others: dict[str, object] | None = None, **values: object
    ) -> Work[Any]:
        """Return what the job's function would. The experiment sets the job's settings, so its notes are dropped."""

        def quiet(progress: Progress) -> Progress:
            return Progress(stage, min((self._done + progress.fraction) / self._count, 1))

        run = yield from relayed(job.running(source, job.settings_from(values), **others or {}), quiet)  # type: ignore[arg-type]
        self._done += 1
        return job.returned(run.result, source, Options())


def best_of(tries: Iterable[Work[Any]], score: Callable[[Any], float]) -> Work[Any]:
    results = []
    for each in tries:
        results.append((yield from each))
    return max(results, key=score)


class Clean(NamedTuple):
    values: Array
    """From 0 to 255."""
    origin: str
    """A sentence on what they are."""


def one_scene(given: Any) -> Work[Scene]:
    if is_scene_list(given):
        given = given[0]
    if not hasattr(given, "shape"):
        raise ValueError(f"This experiment needs an image, not {type(given).__name__}.")
    scene = yield from checked(given)
    if scene.ndim != 2 or min(scene.shape) < _SMALLEST:
        raise ValueError(f"This experiment needs one image of {_SMALLEST} pixels a side or more, not {scene.shape}.")
    return scene


def middle_of(scene: Scene, side: int = _SIDE) -> Scene:
    """Its sides are even."""
    sides = [min(each, side) // 2 * 2 for each in scene.shape]
    return scene.crop(
        *(slice((whole - own) // 2, (whole + own) // 2) for whole, own in zip(scene.shape, sides, strict=True))
    )


def clean_picture(given: Any, seed: int) -> Work[Clean]:
    """The paper takes 8-bit pictures for the truth. Any other image is made into one, of its amplitude."""
    if given is None:
        return Clean(_as_8_bits(np.sqrt(np.add(*town(seed=seed)))), "a simulated town of 512×512")
    given = given[0] if is_scene_list(given) else given
    if getattr(given, "dtype", None) == np.uint8:  # its numbers are used as they are, so no domain is guessed
        given = Scene(given.data if isinstance(given, Scene) else given, "amplitude")
    scene = middle_of((yield from one_scene(given)))
    values = np.asarray(scene)
    if not np.isfinite(values).all() or not np.ptp(np.abs(values)):
        raise ValueError(
            f"The middle of {scene.name} has no-data, or is blank. Crop a part that has a picture all over."
        )
    if values.dtype != np.uint8:
        values = _as_8_bits(np.sqrt(np.maximum(to_intensity(values, scene.domain), 0)))
    rows, columns = values.shape
    return Clean(values.astype(np.float32), f"{rows}×{columns} pixels of your image, with any speckle that it has")


def _as_8_bits(amplitude: Array) -> Array:
    white = np.quantile(amplitude, _WHITE) or amplitude.max()
    return np.rint(np.clip(255 * amplitude / white, 1, 255)).astype(np.float32)
