"""Time and peak memory of whole scenes, file to file, each in a process of its own."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import napari_sarcauchy as sc

from . import data
from .tools import seconds, table

# The process's own high-water mark. Linux's getrusage would carry over that of its parent.
_MEASURED = """
import sys, time, warnings, napari_sarcauchy as sc
from pathlib import Path
warnings.simplefilter("ignore")
sc.process_scene, sc.despeckle(sc.simulate_sea(shape=(64, 64)).speckled)
start = time.perf_counter()
exec(sys.argv[1])
print(time.perf_counter() - start, Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def measured(code: str) -> tuple[float, float]:
    """Return seconds and GB."""
    taken, peak = subprocess.check_output([sys.executable, "-c", _MEASURED, code], text=True).split()[-2:]
    return float(taken), 1024e-9 * float(peak)


def rows(folder: Path) -> Iterator[list[str]]:
    patch = sc.simulate_sea(shape=(2048, 2048), ship=None).speckled.data
    for job, side in (("despeckle", 10_000), ("super_resolve", 5_000)):
        in_memory = seconds(partial(getattr(sc, job), patch, domain="intensity"), 2) / patch.size
        for each in (round(side / 10**0.5), side):
            image = np.tile(patch, (5, 5))[:each, :each]
            sc.write(folder / "in.tif", sc.Scene(image, "intensity"))
            taken, peak = measured(
                f"sc.process_scene({job!r}, {str(folder / 'in.tif')!r}, {str(folder / 'out.tif')!r})"
            )
            made = f"{(each * 10_000 / side) ** 2 / 1e6:.0f} Mpx"
            yield [job, made, f"{taken:.0f} s", f"{taken / image.size / in_memory:.2f}×", f"{peak:.2f} GB"]
    product = str(next((data.ROOT / "formats" / "safe_full_size").glob("*GRD*")))
    taken, peak = measured(f"from napari_sarcauchy.plugin.reader import read_layers; read_layers({product!r})")
    yield ["open a GRD product as a layer", "430 Mpx", f"{taken:.1f} s", "", f"{peak:.2f} GB"]


def survey_rows(folder: Path) -> Iterator[list[str]]:
    """The sea is 100 Mpx, with a ship under way in each million."""
    sea = np.tile(sc.simulate_sea(shape=(1000, 1000)).speckled.data, (10, 10))
    sc.write(source := folder / "in.tif", sc.Scene(sea, "intensity", spacing=(10, 10)))
    peer = None
    for command, output in (("despeckle", "out.tif"), ("ships", "out.csv"), ("wakes", "out.csv")):
        call = f"main([{command!r}, {str(source)!r}, {str(folder / output)!r}])"
        taken, peak = measured(f"from napari_sarcauchy.cli.main import main; assert not {call}")
        count = (folder / output).read_text().count(",ship,") if peer else ""
        yield [command, str(count), f"{taken:.0f} s", f"{taken / (peer := peer or taken):.2f}×", f"{peak:.2f} GB"]


def series_rows(folder: Path) -> Iterator[list[str]]:
    for side in (1500, 3000):
        clean = sc.Scene(np.tile(sc.simulate_sea(shape=(500, 500)).clean.data, (side // 500,) * 2), "intensity")
        for day in range(1, 7):
            sc.write(folder / f"sea_2024010{day}.tif", sc.add_speckle(clean, 4, seed=day))
        call = f"main(['series', {str(folder)!r}, {str(folder / f'series_{side}.tif')!r}])"
        taken, peak = measured(f"from napari_sarcauchy.cli.main import main; assert not {call}")
        yield [f"6 × {side}²", f"{taken:.0f} s", f"{peak:.2f} GB"]


def main() -> None:
    if sys.platform != "linux":
        print("\nPeak memory is read from /proc, so whole scenes are measured on Linux only.")
        return
    with tempfile.TemporaryDirectory() as folder:
        table("Whole scenes", ("job", "result", "time", "a pixel, beside in memory", "peak memory"), rows(Path(folder)))
        table(
            "A whole sea", ("command", "ships", "time", "beside despeckling", "peak memory"), survey_rows(Path(folder))
        )
        table("A whole series", ("series", "time", "peak memory"), series_rows(Path(folder)))
