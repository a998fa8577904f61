"""Make the README's animation, of the first sample being despeckled with Watch on.

xvfb-run -s "-screen 0 1366x768x24" python -m scripts.animation
"""

import napari
from PIL import Image
from qtpy.QtTest import QTest

from napari_sarcauchy.plugin.app import set_up
from napari_sarcauchy.plugin.workbench.bench import bench_of

from .walk import IMAGES

_SIZE = 1024, 576
_COLOURS = 48  # speckle hardly compresses, and the file should stay under 2 MB
_FIRST, _EACH, _LAST = 1200, 150, 2500  # ms for which a frame is shown


def main() -> None:
    viewer = napari.Viewer(title="SAR Cauchy")
    viewer.window.resize(1366, 768)
    set_up(viewer, [])
    dock, frames = bench_of(viewer).front, []

    def shoot() -> None:
        picture = Image.fromarray(viewer.window.screenshot(flash=False)[..., :3])
        frames.append(picture.resize(_SIZE, Image.Resampling.LANCZOS))

    QTest.qWait(500)
    shoot()
    dock.run_button.click()
    shot = 0
    while dock.worker is not None:
        if len(dock.runner.trace.changes) > shot:  # a watched job waits for the window, so no step is missed
            shot = len(dock.runner.trace.changes)
            shoot()
        QTest.qWait(5)
    QTest.qWait(200)
    shoot()
    palette = frames[-1].quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    durations = [_FIRST, *[_EACH] * (len(rest) - 1), _LAST]
    first.save(IMAGES / "watch.gif", save_all=True, append_images=rest, duration=durations, loop=0)
    viewer.close()


if __name__ == "__main__":
    main()
