"""The Simulate sea dock."""

from dataclasses import replace
from typing import Any

import numpy as np
from magicgui import widgets
from napari.layers import Layer

from ..sar.radar import Radar
from ..sar.simulation import PRESETS, SeaSettings, Ship, Simulation, simulating
from .dock import JobDock, Task
from .wake_layers import simulation_layers


class SimulateDock(JobDock):
    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.plot.hide()  # nothing iterates
        self.preset = widgets.ComboBox(name="preset", choices=list(PRESETS))
        self.main.add("Preset", self.preset, "Fills in every setting below.")
        self.sea = self.add_form(SeaSettings)
        self.ships = widgets.SpinBox(name="ships", min=0, max=8, value=1)
        self.main.add("Ships", self.ships, "After the first, each has a random place and heading.")
        self.ship = self.add_form(Ship)
        self.radar = self.add_form(Radar, in_view=("band", "polarisation"))
        self.preset.changed.connect(self._load_preset)

    def prepare(self) -> Task:
        settings = self.sea.read(radar=self.radar.read())
        ships = [self.ship.read() for _ in range(self.ships.value)]
        random, size = np.random.default_rng(settings.seed), np.array([settings.rows, settings.columns])
        for number in range(1, len(ships)):
            position = tuple(random.uniform(0.15, 0.85, 2) * size)
            ships[number] = replace(ships[number], position=position, heading=random.uniform(0, 360))
        return _SimulationTask(self.viewer, replace(settings, ships=tuple(ships)))

    def _load_preset(self, name: str) -> None:
        preset = PRESETS[name]
        self.sea.show(preset)
        self.ship.show(preset.ships[0])
        self.radar.show(preset.radar)
        self.ships.value = len(preset.ships)


class _SimulationTask(Task):
    def __init__(self, viewer: Any, settings: SeaSettings) -> None:
        self._viewer, self.job = viewer, simulating(settings)

    def finish(self, result: Simulation) -> list[str]:
        for data in simulation_layers(result):
            self._viewer.add_layer(Layer.create(*data))
        self._viewer.canvas.overlays.scale_bar.visible = True
        level = 10 * np.log10(np.median(result.clean.data))
        return [f"Median σ⁰ {level:.1f} dB. Wave height {4 * result.elevation.std():.2f} m, wakes included."]
