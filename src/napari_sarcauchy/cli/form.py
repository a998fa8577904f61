"""The command that forms an image from phase history."""

from argparse import Namespace
from pathlib import Path

from .. import io
from ..jobs.running import Options
from ..sar.formation import FormSettings
from .command import Command
from .flags import Parser
from .running import for_each, outputs_for, shown


class FormCommand(Command):
    """Into a file, the inputs are one aperture. Into a folder, each is formed apart."""

    def add_files(self, parser: Parser) -> None:
        parser.add_argument("inputs", nargs="+", metavar="IN", help="files or folders of phase history")
        self.add_output(parser)

    def add_own_flags(self, parser: Parser) -> None:
        parser.add_argument("--channel", metavar="NAME", help="a polarisation or a CPHD channel (default: the first)")

    def run_with(self, settings: FormSettings, options: Options, flags: Namespace) -> int:
        def form(paths: Path | list[Path], output: Path) -> None:
            history = io.read_phase_history(paths, channel=flags.channel)
            io.write(output, shown(self.job.running(history, settings), history.name).result)
            print(output)

        inputs, job = list(map(Path, flags.inputs)), self.job
        if Path(flags.output).suffix.lower() in job.suffixes:
            return for_each(form, [inputs], outputs_for(inputs[:1], flags.output, job.suffixes, job.tag))
        return for_each(form, inputs, outputs_for(inputs, flags.output, job.suffixes, job.tag))
