"""The command that fits amplitude statistics, and prints their ranking."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ..io import is_product
from ..io.access.atomic import write_text
from ..io.export.tables import csv_text
from ..jobs.running import Options
from ..sar.image.patches import thinning
from ..sar.statistics import MODELS, Fit, FitSettings
from .command import Command, add_choice_of_pixels
from .flags import Parser
from .inputs import chosen_backscatter
from .running import for_each, outputs_for, shown


class FitCommand(Command):
    def add_files(self, parser: Parser) -> None:
        help = "files or product folders; a last one that is a .csv file or ends in / takes the table"
        parser.add_argument("inputs", nargs="+", metavar="IN", help=help)
        add_choice_of_pixels(parser)

    def add_own_flags(self, parser: Parser) -> None:
        help = f"any of {', '.join(MODELS)}"
        parser.add_argument("--models", nargs="+", choices=list(MODELS), metavar="NAME", help=help)

    def run_with(self, settings: FitSettings, options: Options, flags: Namespace) -> int:
        settings = replace(settings, models=flags.models or settings.models)

        def fit(path: Path, output: Path | None) -> None:
            rows, sources = [], [path]
            for scene in chosen_backscatter(path, flags):
                if (stride := thinning(scene.data.size)) > 1:
                    print(f"{scene.name}: fitting one pixel in {stride} along each axis")
                    scene = replace(scene, data=scene[::stride, ::stride])
                fits = shown(self.job.running(scene, settings), scene.name).result.fits
                _print_ranking(scene.name, fits)
                rows += [{"band": scene.name} | each.as_row() for each in fits]
                sources += scene.sources
            if output:
                write_text(output, csv_text(rows), sources)

        *first, last = flags.inputs
        if first and _is_for_the_table(last):
            inputs = list(map(Path, first))
            return for_each(fit, inputs, outputs_for(inputs, last, self.job.suffixes, self.job.tag))
        if first and not Path(last).exists():
            raise FileNotFoundError(f"{last} does not exist. If it is meant for the table, end its name in .csv.")
        return for_each(fit, list(map(Path, flags.inputs)), [None] * len(flags.inputs))


def _is_for_the_table(name: str) -> bool:
    return name.lower().endswith((".csv", "/", "\\")) or (Path(name).is_dir() and not is_product(Path(name)))


def _print_ranking(name: str, fits: list[Fit]) -> None:
    print(f"{name}\n  {'model':18}{'AICc - least':>13}{'KS':>8}  parameters")
    for fit in fits:
        values = fit.message or ", ".join(f"{parameter} {value:.4g}" for parameter, value in fit.params.items())
        print(f"  {fit.model:18}{fit.aicc - fits[0].aicc:13.1f}{fit.ks:8.4f}  {values}")
