"""The hidden folder in which a file is made.

It is removed when the work ends, in any way that the process lives through. One that a kill has left is taken over
by the next write to the same file, which may go on from what it holds. Any other goes after a week.
"""

import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

from ...core.termination import stopping_on_sigterm

_NAME = re.compile(r"\.(.+)\.[0-9a-f]{8}\.partial")
_LONGEST_NAME = 100  # letters of the file's name that are used, since systems limit a name's length
_KEPT = 7 * 24 * 3600  # seconds
_LOCK = "lock"
_HELD = "held"  # a file that is made once the lock has been taken, so that a new folder never passes for a left one


@contextmanager
def workspace(path: Path) -> Iterator[Path]:
    """Give a folder beside ``path``. After a ``ConnectionError`` it stays, so that the work can be taken up again."""
    with stopping_on_sigterm():
        folder, lock = _taken_over(path) or _new(path)
        stays = False
        try:
            yield folder
        except ConnectionError:
            stays = True
            raise
        finally:
            if stays:
                lock.release()
            else:
                _remove(folder, lock)


def _new(path: Path) -> tuple[Path, BaseFileLock]:
    folder = path.with_name(f".{path.name[:_LONGEST_NAME]}.{secrets.token_hex(4)}.partial")
    folder.mkdir()
    lock = FileLock(folder / _LOCK, blocking=False, thread_local=False)
    with suppress(OSError, NotImplementedError):  # on a file system with no locks, it is never taken over
        lock.acquire()
        (folder / _HELD).touch()
    return folder, lock


def _taken_over(path: Path) -> tuple[Path, BaseFileLock] | None:
    """Return a folder that a dead process left for this file. Clear away any others, and all that is old."""
    taken = None
    for entry in path.parent.glob(".*.partial"):
        with suppress(OSError, NotImplementedError):  # it is in use, or has just gone
            if not (named := _NAME.fullmatch(entry.name)) or not _is_users_own(entry):
                continue
            is_for_path = named[1] == path.name[:_LONGEST_NAME]
            if entry.is_file():  # as earlier releases left them
                if is_for_path or _is_old(entry):
                    entry.unlink()
            elif (entry / _HELD).exists() and (is_for_path or _is_old(entry)):
                lock = FileLock(entry / _LOCK, blocking=False, thread_local=False)
                lock.acquire()
                if is_for_path and taken is None and (entry / _HELD).exists():
                    taken = entry, lock
                else:
                    _remove(entry, lock)
            elif _is_old(entry):
                shutil.rmtree(entry)
    return taken


def _is_users_own(entry: Path) -> bool:
    return not entry.is_symlink() and (not hasattr(os, "getuid") or entry.stat().st_uid == os.getuid())


def _is_old(entry: Path) -> bool:
    return time.time() - entry.stat().st_mtime > _KEPT


def _remove(folder: Path, lock: BaseFileLock) -> None:
    """Windows removes no open file, so the lock goes first; and before it the mark, so that nobody takes it."""
    with suppress(OSError):
        (folder / _HELD).unlink()
    lock.release()
    shutil.rmtree(folder, ignore_errors=True)
