import pytest
from scipy import ndimage

from napari_sarcauchy.core.kernels.smoothing import box, gaussian, widened


@pytest.mark.parametrize("shape", [(1, 1), (3, 40), (300, 451)])
def test_the_filters_are_scipys(random, shape):
    image = random.random(shape)
    assert gaussian(image, 1.7, step=3) == pytest.approx(ndimage.gaussian_filter(image, 1.7)[::3, ::3], abs=1e-5)
    assert box(image, 9) == pytest.approx(ndimage.uniform_filter(image, 9), abs=1e-5)
    assert (widened(image > 0.999, 7) == ndimage.maximum_filter(image > 0.999, 7)).all()
