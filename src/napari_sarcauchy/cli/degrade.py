"""The command that spoils a clean image or a phase history."""

from argparse import Namespace
from pathlib import Path

from .. import io
from ..io.formats.phase_history import is_phase_history
from ..jobs.running import Options
from ..sar.damage import DegradeSettings
from .command import Command
from .inputs import chosen_backscatter
from .running import for_each, outputs_for, shown


class DegradeCommand(Command):
    """Phase history goes to a .mat file."""

    def run_with(self, settings: DegradeSettings, options: Options, flags: Namespace) -> int:
        def degrade(path: Path, output: Path) -> None:
            if is_phase_history(path):
                output = output.with_suffix(".mat") if output != Path(flags.output) else output
                io.write(output, shown(self.job.running(io.read_phase_history(path), settings), path.name).result)
            else:
                runs = (shown(self.job.running(each, settings), path.name) for each in chosen_backscatter(path, flags))
                io.write(output, [run.result for run in runs])
            print(output)

        inputs = list(map(Path, flags.inputs))
        return for_each(degrade, inputs, outputs_for(inputs, flags.output, self.job.suffixes, self.job.tag))
