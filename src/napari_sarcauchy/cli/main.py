"""The entry point."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path

from ..core.release import VERSION
from ..core.termination import Terminated, stopping_on_sigterm

_QT_BINDINGS = ("PySide6", "PyQt6", "PyQt5")
_NOTHING_LEFT = "No file was left half written."


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors in ("strict", "surrogateescape"):
            stream.reconfigure(errors="backslashreplace")  # a pipe on Windows has no Greek letters
    try:
        return _run(sys.argv[1:] if arguments is None else list(arguments))
    except (ValueError, OSError) as error:
        print(f"sarcauchy: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"sarcauchy: cancelled. {_NOTHING_LEFT}", file=sys.stderr)
        return 128 + signal.SIGINT
    except Terminated:
        print(f"sarcauchy: terminated. {_NOTHING_LEFT}", file=sys.stderr)
        return 128 + signal.SIGTERM


def _run(arguments: list[str]) -> int:
    if arguments[:1] == ["info"]:  # it needs none of the jobs, which take seconds to load
        from . import info

        return info.run(info.parser().parse_intermixed_args(arguments[1:]))

    from .commands import commands  # it takes a second to load, in which Ctrl-C should show no traceback

    known, first = commands(), arguments[0] if arguments else ""
    if command := known.get(first):
        with stopping_on_sigterm():
            return command.run(command.parser().parse_intermixed_args(arguments[1:]))
    if first and not os.path.exists(first) and (near := get_close_matches(first, known, 1, 0.75)):
        raise ValueError(f"{first} is neither a file nor a command. Did you mean {near[0]}?")
    _view(viewer_parser({name: each.purpose for name, each in known.items()}).parse_args(arguments).files)
    return 0


def viewer_parser(purposes: Mapping[str, str]) -> argparse.ArgumentParser:
    listed = "".join(f"\n  {name:15}{purpose}" for name, purpose in purposes.items())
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

    from ..plugin.app import make_room, set_up

    viewer = napari.Viewer(title="SAR Cauchy")
    make_room(viewer)
    set_up(viewer, layers, project, owns_process=True)
    napari.run()
