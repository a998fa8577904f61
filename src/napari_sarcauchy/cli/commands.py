"""The commands, made from the catalogue of jobs."""

from argparse import Namespace
from collections.abc import Callable
from typing import NamedTuple

from ..jobs.band_maths import BandMaths
from ..jobs.catalogue import JOBS
from ..jobs.coherence import Coherence
from ..jobs.colour import Colour
from ..jobs.decompose import Decompose
from ..jobs.degrade import Degrade
from ..jobs.despeckle_covariance import DespeckleCovariance
from ..jobs.despeckle_series import DespeckleSeries, SeriesJob
from ..jobs.detect_ships import DetectShips
from ..jobs.detect_wakes import DetectWakes
from ..jobs.figure import Figure
from ..jobs.find_water import FindWater
from ..jobs.fit_amplitude import FitAmplitude
from ..jobs.form_image import FormImage
from ..jobs.regions import ListRegions
from ..jobs.reproduce import Reproduce
from ..jobs.simulate_sea import SimulateSea
from ..jobs.super_resolve import SuperResolve
from . import info, repeat
from .command import Command, TogetherCommand
from .degrade import DegradeCommand
from .figure import FigureCommand
from .fit import FitCommand
from .flags import Parser
from .form import FormCommand
from .masks import RegionsCommand, WaterCommand
from .reproduce import ReproduceCommand
from .series import DespeckleSeriesCommand, SeriesCommand
from .simulate import SimulateCommand
from .super_resolve import SuperResolveCommand
from .survey import ShipsCommand, WakesCommand

_OWN_COMMANDS: dict[type, type[Command]] = {
    SuperResolve: SuperResolveCommand,
    DespeckleSeries: DespeckleSeriesCommand,
    SeriesJob: SeriesCommand,
    FindWater: WaterCommand,
    ListRegions: RegionsCommand,
    BandMaths: TogetherCommand,
    Colour: TogetherCommand,
    DespeckleCovariance: TogetherCommand,
    Decompose: TogetherCommand,
    Coherence: TogetherCommand,
    Figure: FigureCommand,
    FormImage: FormCommand,
    DetectShips: ShipsCommand,
    DetectWakes: WakesCommand,
    FitAmplitude: FitCommand,
    Degrade: DegradeCommand,
    Reproduce: ReproduceCommand,
    SimulateSea: SimulateCommand,
}
"""For the jobs that read or write more than a file of bands. Any other has the plain ``Command``."""


class Listed(NamedTuple):
    purpose: str
    parser: Callable[[], Parser]
    run: Callable[[Namespace], int]


def commands() -> dict[str, Listed]:
    listed = {}
    for job in JOBS.values():
        if job.command:
            command = next((own for kind, own in _OWN_COMMANDS.items() if isinstance(job, kind)), Command)(job)
            listed[job.command] = Listed(job.purpose, command.parser, command.run)
    listed["repeat"] = Listed(repeat.PURPOSE, repeat.parser, repeat.run)
    listed["info"] = Listed(info.PURPOSE, info.parser, info.run)
    return listed
