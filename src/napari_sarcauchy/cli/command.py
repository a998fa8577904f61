"""The command that a job's declaration gives."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..io.bands.scenes import Stated
from ..jobs.declaring import Job
from ..jobs.running import Options
from ..jobs.saved_settings import read_settings
from .flags import Parser, add_flags, with_flags
from .inputs import chosen_bands, chosen_region
from .running import for_each, outputs_for, shown


class Command:
    """It runs its job on each input, into a file. A job that takes or gives something else has a subclass."""

    def __init__(self, job: Job[Any]) -> None:
        self.job = job

    def parser(self) -> Parser:
        parser = Parser.of(str(self.job.command), self.job.purpose)
        self.add_files(parser)
        help = "saved settings, or a saved result; flags override them"
        parser.add_argument("--settings", type=Path, metavar="FILE", help=help)
        self.add_own_flags(parser)
        add_flags(parser, self.job.settings)
        add_flags(parser, Options, "how it is run", only=self.job.options)
        return parser

    def add_files(self, parser: Parser) -> None:
        parser.add_argument("inputs", nargs="+", metavar="IN", help="files or product folders")
        self.add_output(parser)
        add_choice_of_pixels(parser)

    def add_output(self, parser: Parser) -> None:
        parser.add_argument(
            "output", metavar="OUT", help=f"a {self.job.suffixes[0]} file, or a folder for many results"
        )

    def add_own_flags(self, parser: Parser) -> None:
        """Add what the job has beside its settings."""

    def run(self, flags: Namespace) -> int:
        """Return the exit status."""
        saved = read_settings(flags.settings, self.job.name) if flags.settings else self.job.settings()
        options = with_flags(Options(protected=tuple(map(Path, getattr(flags, "inputs", ())))), flags)
        return self.run_with(with_flags(saved, flags), options, flags)

    def run_with(self, settings: Any, options: Options, flags: Namespace) -> int:
        def run_on(path: Path, output: Path) -> None:
            scenes = chosen_bands(path, flags)
            own = replace(options, output=output, region=chosen_region(path, scenes, flags))
            print(*shown(self.job.running(scenes, settings, own), path.name).files, sep="\n")

        inputs = list(map(Path, flags.inputs))
        return for_each(run_on, inputs, outputs_for(inputs, flags.output, self.job.suffixes, self.job.tag))


def add_choice_of_pixels(parser: Parser) -> None:
    add = parser.add_argument
    add("--bands", type=int, nargs="+", metavar="N", help="which bands, counted from 1 as info lists them")
    add("--region", type=int, nargs=4, metavar=("TOP", "LEFT", "ROWS", "COLUMNS"), help="a window, in pixels")
    add_flags(parser, Stated, "the file's numbers")
