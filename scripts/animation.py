"""Make the README's animation, of the first sample being despeckled with Watch on.

xvfb-run -s "-screen 0 1366x768x24" python -m scripts.animation
"""

import napari
from PIL import Image
from qtpy.QtTest import QTest

from napari_sarcauchy.plugin.app import set_up
from napari_sarcauchy.plugin.workbench.bench import bench_of

from .walk import IMAGES, settled

_SIZE = 1024, 576
_COLOURS = 48  # speckle hardly compresses, and the file should stay under 2 MB
_EVERY = 2  # iterations
_FIRST, _EACH, _LAST = 1200, 250, 2500  # ms for which a frame is shown


def main() -> None:
    viewer = napari.Viewer(title="SAR Cauchy")
    viewer.window.resize(1366, 768)
    set_up(viewer, [])
    dock, frames = bench_of(viewer).front, []

    def shoot() -> None:
        QTest.qWait(200)
        picture = Image.fromarray(viewer.window.screenshot(flash=False)[..., :3])
        frames.append(picture.resize(_SIZE, Image.Resampling.LANCZOS))

    shoot()
    dock.run_button.click()
    shot = 0
    while dock.worker is not None:
        if len(dock.runner.trace.changes) >= shot + _EVERY:
            dock.worker.pause(True)
            shoot()
            shot = len(dock.runner.trace.changes)
            dock.worker.pause(False)
        QTest.qWait(5)
    settled(dock)
    shoot()
    palette = frames[-1].quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    durations = [_FIRST, *[_EACH] * (len(rest) - 1), _LAST]
    first.save(IMAGES / "watch.gif", save_all=True, append_images=rest, duration=durations, loop=0)
    viewer.close()


if __name__ == "__main__":
    main()
