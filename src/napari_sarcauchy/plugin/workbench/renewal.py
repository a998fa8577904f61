"""Replacing a dock's live layers when a setting changes."""

import weakref
from collections.abc import Callable
from typing import Any, NamedTuple

from napari.components import LayerList
from napari.layers import Layer

from ...sar.image.radiometry import PLAIN
from ..frame.runner import Runner
from ..frame.task import Ending, Task
from ..layers.display import copy_look
from ..layers.metadata import scene_of
from ..layers.results import Results

_SETTLING = 400  # ms without a change of setting


class _Live(NamedTuple):
    layers: list[weakref.ref[Layer]]
    image: weakref.ref[Layer]
    settings: Any


class _Replacing(NamedTuple):
    """How things stood when a new run was started for the live layers."""

    task: Task
    earlier: _Live
    visible: list[bool]
    active: weakref.ref[Layer] | None


class Renewal:
    """It follows the dock's last run, if that was live, for as long as the dock stays on its image."""

    def __init__(
        self,
        layers: LayerList,
        runner: Runner,
        results: Results,
        prepare: Callable[[], Task],
        settings: Callable[[], Any],
        image: Callable[[], Layer | None],
    ) -> None:
        self._layers, self._runner, self._results = layers, runner, results
        self._prepare, self._settings, self._image = prepare, settings, image
        self._begun: _Live | None = None
        self._live: _Live | None = None
        self._replacing: _Replacing | None = None
        self._timer = runner.delayed(self._renew, _SETTLING)
        runner.starting.connect(self._note_start)
        runner.ended.connect(self._note_ending)

    def note_change(self, *_: Any) -> None:
        if self._live or self._begun:
            self._timer.start()

    def forget(self) -> None:
        self._live = None

    def _renew(self) -> None:
        live, active = self._live, self._layers.selection.active
        if self._runner.is_running:
            self._timer.start()
        elif live and live.image() is self._image() and live.layers[0]() in self._layers:
            if self._runner.attempt(self._settings) in (None, live.settings):
                return
            if (task := self._runner.attempt(self._prepare)) and task.makes_live_layers:
                visible = [bool((layer := each()) and layer.visible) for each in live.layers]
                self._replacing = _Replacing(task, live, visible, active and weakref.ref(active))
                self._runner.start(lambda: task)

    def _note_start(self, task: Task) -> None:
        if task.makes_live_layers and not task.tool and (image := self._image()) is not None:
            self._begun = _Live([], weakref.ref(image), self._settings())

    def _note_ending(self, ending: Ending) -> None:
        begun, replacing, self._begun, self._replacing = self._begun, self._replacing, None, None
        if ending.how != "done" or ending.task.tool:
            return
        made = self._results.latest
        self._live = begun._replace(layers=list(map(weakref.ref, made))) if begun and made else None
        if replacing and replacing.task is ending.task:
            self._put_in_place(made, replacing)

    def _put_in_place(self, made: list[Layer], replacing: _Replacing) -> None:
        earlier, active = [each() for each in replacing.earlier.layers], replacing.active and replacing.active()
        for new, old, is_visible in zip(made, earlier, replacing.visible, strict=False):
            if old is not None and old in self._layers:
                if (scene := scene_of(new)) and scene.domain != PLAIN:  # plain values may now be of another size
                    copy_look(old, new)
                new.opacity, new.visible = old.opacity, is_visible
                self._layers.move(self._layers.index(new), self._layers.index(old))
                active = new if active is old else active
        for old in earlier:
            self._results.remove(old)
        if active in self._layers:
            self._results.select(active)
