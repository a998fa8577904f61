"""The command that simulates a sea."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from .. import io
from ..jobs.running import Options, check_output
from ..sar.geometry.radar import Radar
from ..sar.simulation import RADARS, SeaSettings, Ship
from .command import Command
from .flags import Parser, add_flags, with_flags
from .running import for_each, shown


class SimulateCommand(Command):
    def add_files(self, parser: Parser) -> None:
        parser.add_argument("output", metavar="OUT", help="a .tif file")

    def add_own_flags(self, parser: Parser) -> None:
        parser.add_argument("--clean", type=Path, metavar="FILE", help="also save the scene with no speckle")
        parser.add_argument("--radar", choices=list(RADARS), help="a preset, which the radar's flags then alter")
        parser.add_argument("--no-ship", action="store_true", help="simulate the sea alone")
        add_flags(parser, Ship, "the ship", "ship_")
        add_flags(parser, Radar, "the radar")

    def run_with(self, settings: SeaSettings, options: Options, flags: Namespace) -> int:
        ships = () if flags.no_ship else tuple(with_flags(ship, flags, "ship_") for ship in settings.ships)
        settings = replace(settings, ships=ships, radar=with_flags(RADARS.get(flags.radar, settings.radar), flags))

        def simulate(_: None, output: Path) -> None:
            for path in filter(None, (output, flags.clean)):
                check_output(path, ())
            if flags.clean and flags.clean.resolve() == output.resolve():
                raise ValueError("The clean scene needs a file of its own. Give --clean another name.")
            simulation = shown(self.job.running(None, settings), output.name).result
            for path, scene in ((output, simulation.speckled), (flags.clean, simulation.clean)):
                if path:
                    io.write(path, scene)
                    print(path)

        return for_each(simulate, [None], [Path(flags.output)])
