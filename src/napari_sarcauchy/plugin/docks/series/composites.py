"""The dock's short cuts to a colour picture, and to the difference of two images."""

from dataclasses import replace

from napari.layers import Layer

from ....core.progress import Work, part
from ....jobs.band_maths import BAND_MATHS
from ....jobs.colour import COLOUR
from ....jobs.running import Options
from ....sar.colour import ColourSettings
from ....sar.image.scene import Scene
from ....sar.maths import MathsSettings
from ...frame.task import Task
from ...layers.display import DIVERGING
from ...layers.kinds import layer_for
from ...layers.metadata import LayerData
from ...layers.names import SEPARATOR
from ...layers.results import Results
from ...layers.source import Source
from ..colour import key_of


class CompositeTask(Task):
    """``kind`` is "polarisations" or "difference", of two planes, or "dates", of three."""

    tool = "Composite"
    is_timed = False

    def __init__(self, kind: str, planes: list[Source], results: Results) -> None:
        self._results, self._first = results, planes[0]
        self.job = self._subtracting(planes) if kind == "difference" else self._colouring(kind, planes)

    def finish(self, result: tuple[LayerData, list[str]]) -> list[str]:
        self._results.add(Layer.create(*result[0]))
        return result[1]

    def _colouring(self, kind: str, planes: list[Source]) -> Work[tuple[LayerData, list[str]]]:
        scenes, settings = (
            [each.scene() for each in planes],
            ColourSettings(scheme="dates" if kind == "dates" else "dual"),
        )
        run = yield from part(COLOUR.running(scenes, settings), (0, 1), None)
        picture = replace(
            COLOUR.returned(run.result, scenes, Options()),
            name=f"{kind.capitalize()} in colour{SEPARATOR}{self._first.name}",
        )
        return layer_for(picture, **self._first.flat_placement), key_of(picture)

    def _subtracting(self, planes: list[Source]) -> Work[tuple[LayerData, list[str]]]:
        scenes = [each.scene() for each in planes]
        run = yield from part(BAND_MATHS.running(scenes, MathsSettings(expression="db(a) - db(b)")), (0, 1), None)
        first, second = map(_label, scenes)
        data, look, kind = layer_for(
            replace(run.result[0], name=f"{first} minus {second}"), **self._first.flat_placement
        )
        reach = max(*map(abs, look["contrast_limits"]), 1e-3)
        look |= {"colormap": DIVERGING, "contrast_limits": (-reach, reach)}
        return (data, look, kind), [f"Red is brighter in {first}, by up to {reach:.1f} dB."]


def _label(scene: Scene) -> str:
    return " ".join(filter(None, (scene.polarisation, f"{scene.date:%Y-%m-%d}" if scene.date else None))) or scene.name
