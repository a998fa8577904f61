"""The command that applies the jobs that made one result to other files."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ..io.deliveries import is_series_folder
from ..io.series import read_series
from ..jobs.chains import chain_of
from ..jobs.despeckle_series import SeriesJob
from ..jobs.repeat import opened_for, repeating
from ..jobs.running import Options
from .flags import Parser, add_flags, with_flags
from .running import for_each, outputs_for, shown

PURPOSE = "apply the jobs that made a result to other files"


def parser() -> Parser:
    parser = Parser.of("repeat", PURPOSE)
    parser.epilog = "Every band and all of each file is used, whatever bands or region the result was made from."
    parser.add_argument("result", type=Path, metavar="RESULT", help="a saved result, or saved settings")
    parser.add_argument("inputs", type=Path, nargs="+", metavar="FILE", help="files or product folders")
    parser.add_argument("--out", required=True, metavar="FOLDER", help="where the results go; it is made if need be")
    add_flags(parser, Options, "how it is run")
    return parser


def run(flags: Namespace) -> int:
    chain = chain_of(flags.result)
    options = with_flags(Options(protected=(flags.result, *flags.inputs)), flags)
    is_of_series = any(isinstance(link.job, SeriesJob) for link in chain)
    sources = _as_series(flags.inputs) if is_of_series else flags.inputs

    def repeat(source: Path | list[Path], output: Path) -> None:
        opened = read_series(source) if isinstance(source, list) else opened_for(chain, source)
        name = source[0].name if isinstance(source, list) else source.name
        _, files = shown(repeating(chain, opened, replace(options, output=output)), name)
        print(*files, sep="\n")

    named_for = [each[0] if isinstance(each, list) else each for each in sources]
    last = chain[-1].job
    return for_each(
        repeat, sources, outputs_for(named_for, f"{flags.out}/", last.suffixes, last.tag, options.protected)
    )


def _as_series(paths: list[Path]) -> list[Path | list[Path]]:
    """Each folder of dated files is a series, and all the other inputs together are one more."""
    folders: list[Path | list[Path]] = [path for path in paths if is_series_folder(path)]
    others = [path for path in paths if path not in folders]
    return [*folders, others] if others else folders
