"""Lines read on any background, at any zoom."""

import numpy as np
import pytest
from napari.layers import Layer

from napari_sarcauchy.plugin.layers.wake_overlays import lines_layer
from napari_sarcauchy.plugin.view import view_of


@pytest.mark.parametrize("zoom", [0.2, 3])
def test_a_line_has_a_dark_casing_of_a_constant_width(viewer, zoom):
    view_of(viewer)
    viewer.add_image(np.ones((4000, 4000), np.uint8), contrast_limits=(0, 1))
    line = viewer.add_layer(Layer.create(*lines_layer([[(1000, 2000), (3000, 2000)]], {"kind": ["turbulent"]})))
    viewer.scene.camera.update({"center": (2000, 2000), "zoom": zoom})

    def across():
        picture = viewer.screenshot(flash=False).astype(int)
        rows, columns = np.array(picture.shape[:2]) // 2
        return picture[rows, columns - 20 : columns + 20, :3]

    red, _, blue = across().T
    assert 4 <= (blue < 200).sum() <= 6
    assert (red < 100).sum() >= 2
    assert (red - blue > 100).sum() == 2
    line.visible = False
    assert across().min() == 255
