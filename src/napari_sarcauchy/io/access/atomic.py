"""Writing a file so that it appears whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Give a scratch path beside ``path``, which takes its place if the block ends well."""
    check_target(path, inputs)
    scratch = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        os.replace(scratch, path)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(f"{path} cannot be written: {error.strerror}. Any earlier file there is unchanged.") from error
    finally:
        scratch.unlink(missing_ok=True)


def check_target(path: Path, inputs: Iterable[Path] = ()) -> None:
    if not path.parent.is_dir():
        raise FileNotFoundError(f"The folder {path.parent} does not exist. Make it, or choose another.")
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise FileExistsError(f"{path.name} is the input, which is never overwritten. Choose another name.")


def write_text(path: Path, text: str, inputs: Iterable[Path] = ()) -> None:
    with replacing(path, inputs) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
