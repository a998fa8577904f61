"""The commands for which all the inputs are one series."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ..io.access.ownership import job_that_wrote
from ..io.bands.scenes import Stated
from ..io.series import read_series
from ..jobs.detect_changes import DETECT_CHANGES
from ..jobs.running import Options, check_output
from ..sar.image.scene import Scene
from ..sar.series import ChangeSettings, SeriesSettings
from .command import Command
from .flags import Parser, add_flags, with_flags
from .inputs import limited, region_in
from .running import for_each, is_folder, shown, tell

_OF_CHANGES = "false_alarms", "least", "lasting", "major"


class SeriesCommand(Command):
    def add_output(self, parser: Parser) -> None:
        parser.add_argument("output", metavar="OUT", help="a .tif file, or a folder for a file of each plane")

    def run_with(self, settings: SeriesSettings | ChangeSettings, options: Options, flags: Namespace) -> int:
        def run_on(inputs: list[Path], output: Path) -> None:
            # A wildcard with no OUT after it would make the last date the output.
            if output.is_file() and job_that_wrote(output) != self.job.name:
                raise ValueError(
                    f"{output} is there already, and is no result of this command. End with a new name for the result."
                )
            own = replace(options, output=output, region=region_in(flags), file_for_each=is_folder(flags.output))
            print(*self.files_from(_chosen_planes(inputs, flags), settings, own, flags), sep="\n")

        return for_each(run_on, [list(map(Path, flags.inputs))], [Path(flags.output)])

    def files_from(
        self, planes: list[Scene], settings: SeriesSettings | ChangeSettings, options: Options, flags: Namespace
    ) -> tuple[Path, ...]:
        return shown(self.job.running(planes, settings, options), "series").files


class DespeckleSeriesCommand(SeriesCommand):
    def add_own_flags(self, parser: Parser) -> None:
        help = "also save where, when and by how much it changed, as a .tif"
        parser.add_argument("--changes", type=Path, metavar="FILE", help=help)
        add_flags(parser, ChangeSettings, "the changes", only=_OF_CHANGES)

    def files_from(
        self, planes: list[Scene], settings: SeriesSettings | ChangeSettings, options: Options, flags: Namespace
    ) -> tuple[Path, ...]:
        given = {name: value for name, value in vars(flags).items() if name in _OF_CHANGES}
        if not flags.changes:
            for name in given:
                tell(f"The setting {name} has no effect without --changes.")
            return super().files_from(planes, settings, options, flags)
        output = Path(flags.output)
        if flags.changes.resolve() == output.resolve():
            raise ValueError("The changes need a file of their own. Give it another name.")
        if not options.file_for_each:
            check_output(output, [*options.protected, *(path for each in planes for path in each.sources)])
        # The test is quick, and refuses more than despeckling does, so it goes first.
        of_test = ChangeSettings(domain=settings.domain, register=settings.register, **given)
        test = DETECT_CHANGES.running(planes, of_test, replace(options, output=flags.changes, file_for_each=False))
        changes = shown(test, "changes").files
        return *super().files_from(planes, settings, options, flags), *changes


def _chosen_planes(inputs: list[Path], flags: Namespace) -> list[Scene]:
    planes = read_series(inputs, with_flags(Stated(), flags))
    if not all(1 <= band <= len(planes) for band in flags.bands or ()):
        raise ValueError(f"The series has {len(planes)} planes, counted in the order of their dates.")
    return limited([planes[band - 1] for band in flags.bands] if flags.bands else planes, flags)
