"""Each use of napari's private parts works on this napari, and does without on one that lacks the part."""

from types import SimpleNamespace

import numpy as np
import pytest
from napari.layers import Image, Points

from napari_sarcauchy.plugin.view import napari_private


def test_the_canvas(viewer):
    layer, later = viewer.add_image(np.eye(3)), SimpleNamespace(window=SimpleNamespace())
    assert napari_private.widget_of(viewer).isVisible()
    assert napari_private.visual_of(viewer, layer).size == (3, 3)
    assert napari_private.widget_of(later) is None
    with pytest.raises(ValueError, match="flicker"):
        napari_private.visual_of(later, layer)


def test_a_layers_refresh():
    class Sealed:
        __slots__ = ("__weakref__",)

    layer, seen = Image(np.eye(3)), []
    assert napari_private.divert_refresh(layer, lambda each, *_, **__: seen.append(each))
    layer.data = np.eye(4)
    assert layer in seen
    assert not napari_private.divert_refresh(Sealed(), seen.append)


def test_the_colours_of_labels():
    layer = Points([(0, 0)], text={"string": ["a"], "color": "red"})
    assert napari_private.text_colours_of(layer).tolist() == [1, 0, 0, 1]
    assert napari_private.text_colours_of(SimpleNamespace(text=SimpleNamespace(color=None))).tolist() == [1] * 4


def test_the_labels_of_a_node(viewer):
    layer = viewer.add_points([(0, 0)], text={"string": ["a"]})
    assert list(napari_private.label_visual_of(napari_private.visual_of(viewer, layer)).text) == ["a"]
    assert napari_private.label_visual_of(SimpleNamespace()) is None


def test_the_rows_of_the_layer_list(viewer):
    viewer.add_image(np.eye(3), name="VV")
    seen = []
    assert napari_private.restyle_layer_list(viewer, lambda option, _: seen.append(option.text))
    viewer.window._qt_viewer.layers.grab()
    assert "VV" in seen
    assert not napari_private.restyle_layer_list(SimpleNamespace(), print)


def test_a_layers_slicing_and_its_insertion(viewer):
    class Listener:
        def hear(self, layer):
            seen.append(layer in viewer.layers)

    layer, listener, seen = Image(np.arange(18.0).reshape(2, 3, 3)), Listener(), []
    assert napari_private.before_inserting(viewer.layers, listener.hear)
    viewer.add_layer(layer)
    assert seen == [False]
    assert napari_private.wrap_slicing(layer, lambda _, slice_it: seen.append(slice_it() or layer.get_value((1, 0, 0))))
    viewer.dims.set_current_step(0, 1)
    assert seen[-1] == 9
    assert not napari_private.wrap_slicing(SimpleNamespace(), print)
