"""A DataArray in gives one out. Jobs see only scenes."""

from dataclasses import replace
from typing import Any

from ...sar.image.checking import is_scene_list
from ...sar.image.labelled import in_image_order, is_labelled, labelled_like
from ...sar.image.scene import Scene
from ...sar.series import Changes


class Labels:
    """Its ``source`` is what was given, with each DataArray of two axes or more as a scene."""

    def __init__(self, given: Any, is_grid_kept: bool = True) -> None:
        given = _images_in(given) if hasattr(given, "data_vars") else given
        self._is_listed = isinstance(given, list | tuple)
        arrays = list(given) if self._is_listed else [given]
        self._arrays = arrays if all(is_labelled(each) and each.ndim >= 2 for each in arrays) else []
        self._scenes, self._is_grid_kept = list(map(Scene.from_xarray, self._arrays)), is_grid_kept
        self.source = given
        if self._arrays:
            self.source = self._scenes if self._is_listed else self._scenes[0]

    def put_on(self, result: Any) -> Any:
        """Return a result with the source's labels, if the source had any and the result is images."""
        if not self._arrays:
            return result
        if isinstance(result, Changes):
            every = "where", "when", "decibels", "lasting", "major", "date"
            names = [name for name in every if getattr(result, name) is not None]
            return replace(result, **{name: self._like(0, getattr(result, name)).rename(name) for name in names})
        if isinstance(result, Scene):
            return self._like(0, result)
        if not is_scene_list(result):
            return result
        is_one_each = len(result) == len(self._arrays)
        labelled = [self._like(number if is_one_each else 0, each) for number, each in enumerate(result)]
        return labelled[0] if is_one_each and not self._is_listed else labelled

    def _like(self, number: int, result: Scene) -> Any:
        return labelled_like(self._arrays[number], self._scenes[number], result, self._is_grid_kept)


def _images_in(dataset: Any) -> list[Any]:
    """A ``Dataset`` stands for the list of its images."""
    if not (images := [each for each in dataset.data_vars.values() if each.ndim >= 2]):
        raise ValueError("The Dataset has no variable with two axes or more.")
    return images


def aligned(other: object) -> object:
    """Return an input beside the source, such as a mask of land, with its axes in the same order."""
    return in_image_order(other).values if is_labelled(other) and other.ndim == 2 else other
