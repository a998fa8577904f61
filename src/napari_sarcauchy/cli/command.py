"""The command that a job's declaration gives."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..io.access.ownership import job_that_wrote
from ..io.bands.scenes import Stated
from ..io.writing import IMAGES
from ..jobs.declaring import Job
from ..jobs.declaring.images import scenes_in
from ..jobs.running import Options
from ..jobs.saved_settings import read_settings
from .flags import Parser, add_flags, with_flags
from .inputs import chosen_among, chosen_bands, chosen_region, read_stated
from .running import for_each, is_folder, outputs_for, shown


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


class TogetherCommand(Command):
    """All the inputs are taken together, as the files of two polarisations are. Into a folder, each is by itself."""

    def run_with(self, settings: Any, options: Options, flags: Namespace) -> int:
        def run_on(paths: list[Path], output: Path) -> None:
            scenes = chosen_among([scene for path in paths for scene in read_stated(path, flags)], flags)
            others = self.others(flags)
            read = (file for each in scenes_in(others) for file in each.sources)
            region = chosen_region(paths[0], scenes[:1], flags)
            own = replace(options, output=output, region=region, protected=(*options.protected, *read))
            print(*shown(self.job.running(scenes, settings, own, **others), paths[0].name).files, sep="\n")

        inputs, output = list(map(Path, flags.inputs)), Path(flags.output)
        if is_folder(flags.output):
            outputs = outputs_for(inputs, flags.output, self.job.suffixes, self.job.tag)
            return for_each(run_on, [[each] for each in inputs], outputs)
        # A wildcard with no OUT after it would make the last image the output.
        if (
            inputs[1:]
            and output.suffix.lower() in IMAGES
            and output.is_file()
            and job_that_wrote(output) != self.job.name
        ):
            raise ValueError(f"{output} is there already, and is no result of this command. End with a new name.")
        return for_each(run_on, [inputs], [output])

    def others(self, flags: Namespace) -> dict[str, object]:
        """Return the job's inputs beside its source."""
        return {}


def add_choice_of_pixels(parser: Parser) -> None:
    add = parser.add_argument
    add("--bands", type=int, nargs="+", metavar="N", help="which bands, counted from 1 as info lists them")
    add("--region", type=int, nargs=4, metavar=("TOP", "LEFT", "ROWS", "COLUMNS"), help="a window, in pixels")
    add("--within", type=Path, metavar="FILE", help="a mask, outside which there is taken to be no data")
    add_flags(parser, Stated, "the file's numbers")
