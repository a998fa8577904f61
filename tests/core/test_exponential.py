import numba
import numpy as np

from napari_sarcauchy.core.kernels.exponential import exp

exponentials = numba.vectorize(lambda x: exp(x))


def test_it_is_good_to_single_precision_over_the_whole_range():
    x = np.linspace(-87, 88, 200_001, dtype=np.float32)
    np.testing.assert_allclose(exponentials(x), np.exp(x.astype(float)), rtol=3e-7)


def test_beyond_the_range_it_stays_finite_and_positive():
    found = exponentials(np.array([-np.inf, -1e4, 1e4, np.inf], np.float32))
    np.testing.assert_allclose(found, np.exp([-87, -87, 88, 88]), rtol=3e-7)
