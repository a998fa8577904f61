"""Writing a file so that it appears whole or not at all, and never in the place of an input."""

import os
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from .ownership import job_that_wrote
from .workspace import workspace

_NO_PRODUCTS_PART = ".csv", ".geojson"  # no product's image depends on one, so a result in its folder may be renewed


@contextmanager
def replacing(path: Path, inputs: Collection[Path] = (), make_room: Callable[[], None] | None = None) -> Iterator[Path]:
    """Give a scratch path in a ``workspace``, which takes the place of ``path`` if the block ends well.

    ``make_room`` is called just before it does.
    """
    check_target(path, inputs)
    try:
        with workspace(path) as folder:
            scratch = folder / "unfinished"
            scratch.write_bytes(b"")
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            try:
                if make_room:
                    make_room()
                os.replace(scratch, path)
            except PermissionError as error:  # Windows lets no open file be replaced
                names = (path.with_stem(f"{path.stem}_{number}") for number in count(2))
                os.rename(scratch, other := next(each for each in names if not each.exists()))
                raise PermissionError(
                    f"{path} cannot be replaced, perhaps since it is open. The result is saved as {other.name}."
                ) from error
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(f"{path} cannot be written: {error.strerror}. Any earlier file there is unchanged.") from error


@contextmanager
def replacing_folder(path: Path, inputs: Collection[Path], make_room: Callable[[], None]) -> Iterator[Path]:
    """Do the same for a store that is a folder. Whatever ``make_room`` leaves at ``path`` is deleted."""
    if not path.parent.is_dir():
        raise FileNotFoundError(f"The folder {path.parent} does not exist. Make it, or choose another.")
    if any(each.resolve().is_relative_to(path.resolve()) for each in inputs):
        raise FileExistsError(f"{path.name} is the input, which is never overwritten. Choose another name.")
    with workspace(path) as folder:
        scratch, earlier = folder / "unfinished", folder / "earlier"
        for left in (scratch, earlier):  # by a process that was killed
            shutil.rmtree(left, ignore_errors=True)
        yield scratch
        make_room()
        if path.exists():
            path.rename(earlier)
        scratch.rename(path)


def check_target(path: Path, inputs: Collection[Path] = ()) -> None:
    """``inputs`` are files, and the folders of products."""
    if not path.parent.is_dir():
        raise FileNotFoundError(f"The folder {path.parent} does not exist. Make it, or choose another.")
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give the name of a file.")
    if not path.exists():
        return
    if any(each.exists() and path.samefile(each) for each in inputs):
        raise FileExistsError(f"{path.name} is the input, which is never overwritten. Choose another name.")
    places = path.resolve(), path.parent.resolve() / path.name  # either may be a link
    folder = next((each for each in inputs if any(at.is_relative_to(each.resolve()) for at in places)), None)
    if folder and path.suffix.lower() not in _NO_PRODUCTS_PART and not job_that_wrote(path):
        raise FileExistsError(
            f"{path.name} is a part of the input {folder.name}, which is never overwritten. Choose another name."
        )


def write_text(path: Path, text: str, inputs: Collection[Path] = ()) -> None:
    with replacing(path, inputs) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def check_suffix(path: Path, allowed: tuple[str, ...], what: str) -> None:
    if path.suffix.lower() not in allowed:
        raise ValueError(f"{what} are saved as {' or '.join(allowed)}, so {path.name} needs another suffix.")
