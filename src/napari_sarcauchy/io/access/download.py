"""Fetching a published sample or a geoid once, on request. This is the only code that uses the network."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

_PATIENCE = 20  # seconds of silence


class Download(NamedTuple):
    address: str
    """On its host: for a sample, its repository, its commit and its path."""
    checksum: str
    """SHA-256."""
    host: str = "https://raw.githubusercontent.com"


class _Progress:
    """What pooch needs of a progress bar."""

    def __init__(self, tell: Callable[[int, int], None]) -> None:
        self._tell, self._done, self.total = tell, 0, 0

    def update(self, count: int) -> None:
        self._done += count
        self._tell(self._done, self.total)

    def reset(self) -> None:
        self._done = 0

    def close(self) -> None:
        self._tell(self.total, self.total)


def fetched(download: Download, tell: Callable[[int, int], None]) -> Path:
    """Return the file, from the cache if it is there. ``tell`` is given the bytes so far, and those in all."""
    import pooch
    import requests

    name, folder = (
        download.address.rpartition("/")[2],
        cache_folder(),
    )
    address = f"{os.environ.get('SARCAUCHY_MIRROR', download.host).rstrip('/')}/{download.address}"
    downloader = pooch.HTTPDownloader(progressbar=_Progress(tell), chunk_size=1 << 16, timeout=_PATIENCE)
    try:
        return Path(pooch.retrieve(address, f"sha256:{download.checksum}", name, folder, downloader=downloader))
    except requests.HTTPError as error:
        raise OSError(f"{name} cannot be downloaded: the server refused ({error}). Try again later.") from error
    except requests.RequestException as error:
        cure = "Check the connection; the simulated samples need none."
        raise OSError(
            f"{name} cannot be downloaded: there is no answer from {address}, so you may be offline. {cure}"
        ) from error
    except ValueError as error:
        raise OSError(f"{name} arrived with the wrong checksum, and was deleted. Try again.") from error


def cache_folder() -> Path:
    """Return where downloads and overviews are kept."""
    import pooch

    return Path(os.environ.get("SARCAUCHY_CACHE") or pooch.os_cache("napari-sarcauchy"))
