"""The command that runs one of the papers' experiments."""

from argparse import Namespace
from pathlib import Path

from .. import io
from ..io.access.atomic import check_target
from ..jobs.experiments import EXPERIMENTS
from ..jobs.reproduce import ReproduceSettings
from .command import Command, add_choice_of_pixels
from .flags import Parser, add_flags, with_flags
from .inputs import chosen_backscatter
from .running import for_each, shown, tell


class ReproduceCommand(Command):
    def parser(self) -> Parser:
        parser = Parser.of("reproduce", self.job.purpose)
        parser.add_argument("experiment", choices=list(EXPERIMENTS), metavar="NAME", help=", ".join(EXPERIMENTS))
        help = "your image, or files of phase history (default: a simulated scene)"
        parser.add_argument("inputs", nargs="*", type=Path, metavar="IN", help=help)
        help = "where NAME.csv, NAME.txt and NAME.png go; it is made if need be (default: the folder reproduced)"
        parser.add_argument("--out", type=Path, default=Path("reproduced"), metavar="FOLDER", help=help)
        add_choice_of_pixels(parser)
        add_flags(parser, ReproduceSettings, only=["seed"])
        return parser

    def run(self, flags: Namespace) -> int:
        settings = with_flags(ReproduceSettings(), flags)
        files = [flags.out / f"{settings.experiment}{suffix}" for suffix in (".csv", ".txt", ".png")]

        def reproduce(paths: list[Path], _: None) -> None:
            flags.out.mkdir(parents=True, exist_ok=True)
            for file in files:
                check_target(file, paths)
            report = shown(self.job.running(_source(paths, flags), settings), settings.experiment).result
            print(report, end="\n\n")
            for file in files:
                report.save(file)
                print(file)

        return for_each(reproduce, [flags.inputs], [None])


def _source(paths: list[Path], flags: Namespace) -> object:
    if not paths:
        return None
    if flags.experiment == "formation":
        return io.read_phase_history(paths)
    if paths[1:]:
        raise ValueError(f"The experiment {flags.experiment} takes one image, and {len(paths)} were given.")
    first, *others = chosen_backscatter(paths[0], flags)
    if others:
        tell(f"Only {first.name} is used. Choose another band with --bands.")
    return first
