"""The entry point."""

import argparse
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path

from ..core.release import VERSION

_QT_BINDINGS = ("PySide6", "PyQt6", "PyQt5")
COMMANDS = {
    "prepare": "take a product to a clean GeoTIFF on a map",
    "despeckle": "remove speckle",
    "super-resolve": "resample on a finer grid, and sharpen",
    "series": "despeckle dates and polarisations together, and find changes",
    "form": "form an image from phase history",
    "ships": "find ships, and pair them with AIS",
    "wakes": "detect ship wakes",
    "fit": "fit distributions to the amplitudes",
    "simulate": "simulate a sea with a ship",
    "info": "say what a file holds",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    try:
        if arguments and arguments[0] in COMMANDS:
            from .commands import run_command

            return run_command(arguments[0], COMMANDS[arguments[0]], arguments[1:])
        if (
            arguments
            and not os.path.exists(arguments[0])
            and (near := get_close_matches(arguments[0], COMMANDS, 1, 0.75))
        ):
            raise ValueError(f"{arguments[0]} is neither a file nor a command. Did you mean {near[0]}?")
        _view(viewer_parser().parse_args(arguments).files)
    except (ValueError, OSError) as error:
        print(f"sarcauchy: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("sarcauchy: cancelled. No file was left half written.", file=sys.stderr)
        return 130
    return 0


def viewer_parser() -> argparse.ArgumentParser:
    listed = "".join(f"\n  {name:15}{purpose}" for name, purpose in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="sarcauchy",
        usage="%(prog)s [FILE ...]\n       %(prog)s COMMAND ...",
        description="Open napari with the SAR docks ready, or run one job with no window.",
        epilog=f"commands, each with its own --help:{listed}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="files or products to open; with none, a sample opens")
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    return parser


def _view(files: list[str]) -> None:
    from ..io.export.project_file import SUFFIX
    from ..plugin.reader import read_layers

    project = next((Path(each) for each in files if each.lower().endswith(SUFFIX)), None)
    if project and len(files) > 1:
        raise ValueError("A project is opened by itself. Add other files in the viewer.")
    layers = [] if project else read_layers(files)
    if not any(map(find_spec, _QT_BINDINGS)):
        raise OSError("The viewer needs Qt. Install it with: pip install PySide6-Essentials")
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise OSError("The viewer needs a display, and DISPLAY is not set. Run it on a desktop, or with ssh -X.")

    import napari

    from ..plugin.app import set_up

    viewer = napari.Viewer(title="SAR Cauchy")
    set_up(viewer, layers, project)
    napari.run()
