import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import signal

from napari_sarcauchy.core import network
from napari_sarcauchy.core.kernels.convolution import blocking_for, convolve, packed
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


@pytest.mark.parametrize("shape", [(1, 4, 4, 16), (9, 26, 15, 16), (7, 53, 16, 32), (130, 50, 32, 16)])
def test_a_convolution_of_any_size_matches_scipys(shape, random):
    rows, columns, inputs, outputs = shape
    image = np.pad(random.normal(size=(rows, columns, inputs)).astype("f"), ((1, 1), (1, 1), (0, 0)))
    weights, bias = random.normal(size=(3, 3, inputs, outputs)), random.normal(size=outputs).astype("f")
    out = np.zeros((rows + 2, columns + 2, outputs), "f")
    convolve(out, image, packed(weights), bias, -1)
    plain = np.dstack([signal.correlate(image, kernel, "valid") for kernel in np.moveaxis(weights, 3, 0)]) + bias
    np.testing.assert_allclose(out, np.pad(np.maximum(plain, -1), ((1, 1), (1, 1), (0, 0))), atol=5e-4)


@pytest.mark.parametrize(
    ("machine", "features", "lanes", "registers"),
    [
        ("x86_64", "+avx2,+avx512f", 16, 32),
        ("AMD64", "+avx,-avx512f", 8, 16),
        ("arm64", "", 4, 32),
        ("x86_64", "", 4, 16),
    ],
)
def test_the_running_sums_fill_the_registers_and_leave_room_for_the_operands(machine, features, lanes, registers):
    pixels, vectors = blocking_for(machine, features)
    assert registers / 2 <= pixels * vectors * 16 / lanes < (pixels + 1) * vectors * 16 / lanes + 1 <= registers


def test_the_widest_blocking_gives_the_same_result(tmp_path):
    """LLVM splits vectors that are too wide for this processor, so AVX-512's blocking runs anywhere."""
    code = "from napari_sarcauchy.core.kernels import convolution as c; c._BLOCK = c._PATCHES = 12; c._VECTORS = 2;"
    code += "import runpy;"
    code += f"runpy.run_path({__file__!r})['test_a_convolution_of_any_size_matches_scipys']"
    code += "((9, 61, 16, 64), c.np.random.default_rng(0))"
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
