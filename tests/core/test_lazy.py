import numpy as np
from hypothesis import given, strategies

from napari_sarcauchy.core.lazy import LazyImage, view

VALUES = np.arange(77.0).reshape(7, 11)
INDEX = strategies.one_of(strategies.slices(14), strategies.integers(-7, 6))


@given(INDEX, INDEX)
def test_indexing_is_numpys(rows, columns):
    lazy = LazyImage(VALUES.shape, float, lambda *window: VALUES[window])
    for index in ((rows, columns), rows, (..., columns)):
        np.testing.assert_array_equal(lazy[index], VALUES[index], strict=True)


@given(strategies.slices(8), strategies.slices(8))
def test_a_view_is_a_window_of_a_window(rows, columns):
    thinned = view(VALUES, slice(1, None, 2), slice(2, 10), np.negative)
    np.testing.assert_array_equal(thinned[rows, columns], -VALUES[1::2, 2:10][rows, columns])
