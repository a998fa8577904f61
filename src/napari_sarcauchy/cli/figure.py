"""The command that draws a figure."""

from argparse import Namespace
from pathlib import Path

from .command import TogetherCommand
from .flags import Parser


class FigureCommand(TogetherCommand):
    def add_output(self, parser: Parser) -> None:
        help = "a .png, .pdf or .svg; a .gif of a series; a .kmz; a .tif of the map alone; or a folder"
        parser.add_argument("output", metavar="OUT", help=help)

    def add_own_flags(self, parser: Parser) -> None:
        help = "a mask or a vector file to draw over the images; it may be repeated"
        parser.add_argument("--overlay", type=Path, action="append", default=[], metavar="FILE", help=help)

    def others(self, flags: Namespace) -> dict[str, object]:
        return {"overlays": flags.overlay}
