"""The error for a file that cannot be read, and the limits past which one is not."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

LONGEST_SIDE, MOST_PIXELS, MOST_BANDS = 500_000, 2e10, 1000


class UnreadableFileError(OSError, ValueError):
    """A file that is damaged, or holds no image."""


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Give any failure the file's name. Readers word their messages to follow it: "it is cut short"."""
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    if path.is_file() and path.stat().st_size == 0:
        raise UnreadableFileError(f"{path.name} is empty. Copy or download it again.")
    try:
        yield
    except (PermissionError, UnreadableFileError):
        raise
    except Exception as error:  # each format's library has its own ways to fail on a damaged file
        if is_our_fault(error):
            raise
        cause = " ".join(str(error).split())
        if not isinstance(error, ValueError | OSError):
            cause = f"it is damaged, or lacks a part that its format requires ({type(error).__name__}: {cause})."
        raise UnreadableFileError(f"{path.name} cannot be read: {cause}") from error


def is_our_fault(error: Exception) -> bool:
    """No file can make a name go missing, or a call not fit its function. A library of another version can."""
    if isinstance(error, AttributeError):
        return isinstance(error.obj, ModuleType | type)
    is_call = isinstance(error, TypeError) and re.search("unexpected keyword argument|positional argument", str(error))
    return bool(is_call) or isinstance(error, ImportError | NameError)


def check_size(rows: int, columns: int, bands: int = 1) -> None:
    if min(rows, columns) < 1:
        raise ValueError(f"it claims {rows}×{columns} pixels, which is no image.")
    if max(rows, columns) > LONGEST_SIDE or rows * columns > MOST_PIXELS or bands > MOST_BANDS:
        raise ValueError(
            f"it claims {bands} band(s) of {rows}×{columns} pixels, about {4e-9 * rows * columns * bands:,.0f} GB. "
            f"The limit is {LONGEST_SIDE:,} pixels a side, {MOST_PIXELS:,.0f} in all, and {MOST_BANDS} bands. "
            "Check the file, or open a subset."
        )


def check_length(path: Path, needed: int) -> None:
    if (size := path.stat().st_size) < needed:
        raise ValueError(f"it is cut short: {path.name} has {size:,} of {needed:,} bytes. Copy or download it again.")
