"""The Simulate sea dock."""

from dataclasses import replace

import numpy as np
from magicgui import widgets
from napari import Viewer
from napari.layers import Layer

from ...jobs.running import Run
from ...jobs.simulate_sea import SIMULATE_SEA
from ...sar.geometry.radar import Radar
from ...sar.simulation import PRESETS, SeaSettings, Ship, Simulation
from ..frame.saving import Saveable, saveable_images
from ..frame.task import Task
from ..layers.metadata import scene_of
from ..layers.results import Results
from ..layers.wake_overlays import simulation_layers
from ..workbench.job_dock import JobDock


class SimulateDock(JobDock):
    TITLE = "Simulate sea"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, SIMULATE_SEA)
        self.preset = widgets.ComboBox(name="preset", choices=list(PRESETS))
        self.panel.main.add("Preset", self.preset, "Fills in every setting below.")
        self.sea = self.add_form(SeaSettings)
        self.ships = widgets.SpinBox(name="ships", min=0, max=8, value=1)
        self.panel.main.add("Ships", self.ships, "After the first, each has a random place and heading.")
        self.ship = self.add_form(Ship)
        self.radar = self.add_form(Radar, in_view=("band", "polarisation"))
        self._fleet: tuple[Ship, ...] = ()
        self.preset.changed.connect(self._load_preset)

    def prepare(self) -> Task:
        return _SimulationTask(self.results, self.settings())

    def result_to_save(self) -> Saveable:
        layers = [layer for layer in self.results.to_save if scene_of(layer)]
        return saveable_images(
            [layer for layer in layers if layer is self.viewer.layers.selection.active] or layers[-1:]
        )

    def settings(self) -> SeaSettings:
        settings, first = self.sea.read(radar=self.radar.read()), self.ship.read()
        if len(self._fleet) == self.ships.value and [replace(each, position=None) for each in self._fleet[:1]] == [
            first
        ]:
            return replace(settings, ships=self._fleet)  # as loaded, with places that no control shows
        ships = [first] * self.ships.value
        random, size = np.random.default_rng(settings.seed), np.array([settings.rows, settings.columns])
        for number in range(1, len(ships)):
            position = tuple(random.uniform(0.15, 0.85, 2) * size)
            ships[number] = replace(first, position=position, heading=random.uniform(0, 360))
        return replace(settings, ships=tuple(ships))

    def apply(self, settings: SeaSettings) -> None:
        self.sea.show(settings)
        self.ship.show(settings.ships[0] if settings.ships else Ship())
        self.radar.show(settings.radar)
        self.ships.max = max(self.ships.max, len(settings.ships))
        self._fleet, self.ships.value = settings.ships, len(settings.ships)

    def _load_preset(self, name: str) -> None:
        self.apply(PRESETS[name])


class _SimulationTask(Task):
    def __init__(self, results: Results, settings: SeaSettings) -> None:
        self._results, self.job = results, SIMULATE_SEA.running(None, settings)

    def finish(self, result: Run) -> list[str]:
        sea: Simulation = result.result
        for data in simulation_layers(sea):
            self._results.add(Layer.create(*data))
        level = 10 * np.log10(np.median(sea.clean.data))
        return [f"Median σ⁰ {level:.1f} dB. Wave height {4 * sea.elevation.std():.2f} m, wakes included."]
