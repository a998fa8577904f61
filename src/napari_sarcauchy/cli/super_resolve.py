"""The command that super-resolves."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ..io.reading import read
from ..jobs.running import Options
from ..sar.super_resolution import SuperResolveSettings
from .command import Command
from .flags import Parser


class SuperResolveCommand(Command):
    def add_own_flags(self, parser: Parser) -> None:
        help = "the point spread function on the fine grid, as an image file"
        parser.add_argument("--psf", type=Path, metavar="FILE", help=help)

    def run_with(self, settings: SuperResolveSettings, options: Options, flags: Namespace) -> int:
        if flags.psf:
            settings = replace(settings, psf=read(flags.psf)[0][...])
            options = replace(options, protected=(*options.protected, flags.psf))
        return super().run_with(settings, options, flags)
