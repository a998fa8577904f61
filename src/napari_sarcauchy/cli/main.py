"""The entry point."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec

from .. import __version__

_QT_BINDINGS = ("PySide6", "PyQt6", "PyQt5")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="sarcauchy", description="Open napari with the SAR docks ready.")
    parser.add_argument("files", nargs="*", metavar="FILE", help="images to open; with none, a sample opens")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    files = parser.parse_args(arguments).files
    try:
        _view(files)
    except (ValueError, OSError) as error:
        print(f"sarcauchy: {error}", file=sys.stderr)
        return 1
    return 0


def _view(files: list[str]) -> None:
    from ..plugin.reader import read_layers

    layers = read_layers(files)
    if not any(map(find_spec, _QT_BINDINGS)):
        raise OSError("The viewer needs Qt. Install it with: pip install PySide6-Essentials")
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise OSError("The viewer needs a display, and DISPLAY is not set. Run it on a desktop, or with ssh -X.")

    import napari

    from ..plugin.app import set_up

    viewer = napari.Viewer(title="SAR Cauchy")
    set_up(viewer, layers)
    napari.run()
