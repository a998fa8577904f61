"""The command that says what a file holds."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..io.bands.scenes import Stated
from ..io.formats.phase_history import is_phase_history, read_channels
from ..sar.image.scene import Scene
from .flags import Parser, add_flags
from .inputs import read_stated
from .running import for_each

PURPOSE = "say what a file holds"


def parser() -> Parser:
    parser = Parser.of("info", PURPOSE)
    parser.add_argument("inputs", nargs="+", metavar="IN", help="files or product folders")
    add_flags(parser, Stated, "the file's numbers")
    return parser


def run(flags: Namespace) -> int:
    def describe(path: Path, _: None) -> None:
        is_history = path.exists() and is_phase_history(path)
        print(path, *(_channels_in(path) if is_history else _described(read_stated(path, flags))), sep="\n")

    return for_each(describe, list(map(Path, flags.inputs)), [None] * len(flags.inputs))


def _channels_in(path: Path) -> Iterator[str]:
    for name, history in read_channels([path]).items():
        (pulses, count), angles, band = history.samples.shape, history.azimuths, history.frequencies / 1e9
        yield (
            f"  phase history {name}: {pulses} pulses from {angles.min():.2f}° to {angles.max():.2f}°, "
            f"{count} frequencies from {band.min():.4g} to {band.max():.4g} GHz"
        )


def _described(scenes: list[Scene]) -> Iterator[str]:
    for number, scene in enumerate(scenes, 1):
        yield f"  {number}. {scene.name}: {scene.shape[0]}×{scene.shape[1]} {scene.dtype}, {scene.summary()}"
        if scene.located_by:
            yield f"     placed {scene.located_by}"
        yield from (f"     {note}" for note in scene.notes)
        for record in scene.provenance:
            yield f"     made by {record['job']}, version {record['version']}"
