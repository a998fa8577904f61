import numpy as np
import pytest
from scipy import signal

from napari_sarcauchy.core import network
from napari_sarcauchy.core.tiling import tiles
from napari_sarcauchy.sar.despeckling.refinement import WEIGHTS


def plain_unet(features, conditions):
    """The same network in double precision, from SciPy's correlation."""
    stored = np.load(WEIGHTS)

    def layers(image, *numbers):
        for number in numbers:
            weight, padded = stored[f"weight_{number}"].astype(float), np.pad(image, ((1, 1), (1, 1), (0, 0)))
            image = np.dstack([signal.correlate(padded, kernel, "valid") for kernel in np.moveaxis(weight, 3, 0)])
            image += np.append(1, conditions) @ stored[f"bias_{number}"].astype(float)
            image = image if number == 10 else np.maximum(image, 0)
        return image

    def halved(image):
        return image.reshape(len(image) // 2, 2, -1, 2, image.shape[2]).mean((1, 3))

    fine = layers(features, 0, 1)
    middle = layers(halved(fine), 2, 3)
    middle = middle + layers(halved(middle), 4, 5, 6).repeat(2, 0).repeat(2, 1)
    return layers(fine + layers(middle, 7, 8).repeat(2, 0).repeat(2, 1), 9, 10)


@pytest.mark.parametrize("shape", [(32, 32), (100, 44)])
def test_the_compiled_network_matches_a_plain_one(shape, random):
    features, conditions = random.normal(size=(*shape, 4)), np.array([0.5, -1, 0.8, 0.2])
    found = network.trained(WEIGHTS)(features, conditions)
    np.testing.assert_allclose(np.moveaxis(found, 0, 2), plain_unet(features, conditions), atol=1e-3)


@pytest.mark.parametrize("shape", [(1, 1), (128, 129), (301, 997)])
def test_tiles_cover_each_pixel_once(shape):
    image, visits = np.arange(np.prod(shape)).reshape(shape), np.zeros(shape)
    for tile in tiles(shape, 128, 24, 4):
        visits[tile.own] += 1
        assert np.array_equal(image[tile.read][tile.kept], image[tile.own])
        assert all(axis.start % 4 == 0 for axis in tile.read)
    assert (visits == 1).all()
