import numpy as np
import pytest
from scipy import ndimage
from skimage import draw, transform

from napari_sarcauchy.core.operators import BandLimit, BlurDecimate, Identity, Wavelet
from napari_sarcauchy.core.operators.radon import FilteredBackProjection, Radon
from napari_sarcauchy.core.operators.scattered import FINE, QUICK, Bridge
from napari_sarcauchy.core.operators.warp import KERNELS, Warp
from napari_sarcauchy.sar.formation import simulate_phase_history
from napari_sarcauchy.sar.formation.projection import Projection

ECHOES = simulate_phase_history([0, 0], frequencies=np.linspace(9e9, 1e10, 15), pulses=13, distance=30, azimuth=(5, 17))
LOPSIDED = np.random.default_rng(1).random((5, 4)) - 0.1
OPERATORS = {
    "identity": (Identity(), (9, 7)),
    "haar": (Wavelet((8, 12), "haar", 2), (8, 12)),
    "db3": (Wavelet((24, 20), "db3", 2), (24, 20)),
    "blur, mirrored": (BlurDecimate((14, 11), LOPSIDED, 2), (14, 11)),
    "blur, wrapped": (BlurDecimate((12, 15), LOPSIDED, 3, "wrap"), (12, 15)),
    "blur wider than the image": (BlurDecimate((4, 4), np.ones((11, 11)) / 121, 4), (4, 4)),
    "radon": (Radon((9, 12), np.arange(0, 180, 11.0)), (9, 12)),
    "back-projection": (FilteredBackProjection(Radon((7, 6), np.arange(0, 180, 20.0))), (9, 16)),
    "projection": (Projection(ECHOES, np.linspace(-1, 1, 11), np.linspace(0.5, -0.5, 8)), (8, 11)),
    "band limit": (BandLimit(np.abs(LOPSIDED), 3, (4, 3)), (15, 12)),
}


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128])
@pytest.mark.parametrize("name", OPERATORS)
def test_the_adjoint_is_exact_and_precision_is_kept(name, dtype, random):
    operator, shape = OPERATORS[name]

    def draw(shape):
        values = random.normal(size=shape) + 1j * random.normal(size=shape)
        return (values if np.dtype(dtype).kind == "c" else values.real).astype(dtype)

    x = draw(shape)
    forward = operator.forward(x)
    y = draw(forward.shape)
    back = operator.adjoint(y)
    precision = np.float32 if name == "projection" else x.real.dtype
    assert forward.real.dtype == back.real.dtype == precision
    bound = 300 * np.finfo(precision).eps * np.linalg.norm(y) * (operator.norm if name == "projection" else 1)
    assert abs(np.vdot(y, forward) - np.vdot(back, x)) < bound


@pytest.mark.parametrize("name", OPERATORS)
def test_the_norm_is_a_close_upper_bound(name):
    operator, shape = OPERATORS[name]
    matrix = np.array([operator.forward(unit.reshape(shape)).ravel() for unit in np.eye(np.prod(shape))])
    assert 1 - 1e-9 <= operator.norm / np.linalg.norm(matrix, 2) < 1.3


@pytest.mark.parametrize(("border", "mode"), [("symmetric", "reflect"), ("wrap", "wrap")])
@pytest.mark.parametrize("factor", [2, 3, 4])
def test_blur_is_scipys_convolution_sampled_from_the_first_pixel(border, mode, factor, random):
    x = random.normal(size=(701, 698))  # large enough to be shared between threads
    expected = ndimage.convolve(x, LOPSIDED, mode=mode)[::factor, ::factor]
    np.testing.assert_allclose(BlurDecimate(x.shape, LOPSIDED, factor, border).forward(x), expected, atol=1e-12)


@pytest.mark.parametrize(("accuracy", "error"), [(FINE, 1e-3), (QUICK, 6e-3)])
def test_scattered_points_are_joined_by_the_fourier_sum(accuracy, error, random):
    places, waves = random.uniform((-3, 40), (9, 41), (300, 2)), random.uniform((100, -20), (130, 5), (200, 2))
    values, phase = random.normal(size=(300, 2)).astype("f").view("F")[:, 0], random.uniform(0, 1e4, 200)
    bridge, sums = (
        Bridge(*(np.array([each.min(0), each.max(0)]) for each in (places, waves)), accuracy),
        np.zeros(200, "F"),
    )
    bridge.carry(values, bridge.positions(*places.T.copy()), bridge.frequencies(*waves.T.copy(), phase), sums, False)
    expected = np.exp(-1j * (waves @ places.T + phase[:, None])) @ values
    assert np.linalg.norm(sums - expected) < error * np.linalg.norm(expected)


@pytest.mark.parametrize("accuracy", [FINE, QUICK])
def test_both_grids_fit_in_the_fft_however_small_the_bounds(accuracy):
    """The kernels do not check their indices."""
    for reach in np.geomspace(1e-3, 100, 200):
        bridge = Bridge(np.array([[0, 0], [reach, 1]]), np.array([[0, 0], [3, 3]]), accuracy)
        for side in (bridge.positions(*np.zeros((2, 1))), bridge.frequencies(*np.zeros((3, 1)))):
            assert (list(map(len, side.ramps)) <= bridge.size).all()


def test_a_wavelet_with_no_exact_adjoint_is_refused():
    with pytest.raises(ValueError, match="not orthogonal"):
        Wavelet((8, 8), "bior2.2", 1)


@pytest.mark.filterwarnings("ignore:Radon transform")
def test_radon_matches_scikit_image_and_back_projection_inverts_it(random):
    image, angles = np.pad(ndimage.gaussian_filter(random.random((41, 41)), 1), 12), np.arange(0, 180, 1.0)
    image = ndimage.gaussian_filter(image, 1.5)
    radon = Radon(image.shape, angles)
    sinogram = radon.forward(image)
    np.testing.assert_allclose(sinogram[:, abs(radon.offsets) <= 32], transform.radon(image, angles).T, atol=0.3)
    np.testing.assert_allclose(FilteredBackProjection(radon).forward(sinogram), image, atol=0.003)


@pytest.mark.parametrize("shape", [(64, 64), (65, 65), (63, 100)])
def test_a_known_line_is_drawn_back_within_a_pixel(shape):
    image, ends = np.zeros(shape), np.array([(5, 12), (58, 47)])
    image[draw.line(*ends.ravel())] = 1
    radon = Radon(shape, np.arange(-90, 90, 0.25))
    sinogram = radon.forward(image)
    drawn = radon.adjoint(1.0 * (sinogram == sinogram.max()))
    np.testing.assert_allclose(drawn[ends[:, 0]].argmax(1), ends[:, 1], atol=1)


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_warp_has_its_adjoint_and_follows_a_ramp(kernel, random):
    warp = Warp((19, 18), (11, 12), np.array([[0.5, 0.1], [-0.1, 0.4]]), np.array([6.2, 7.1]), kernel)
    x, y = random.normal(size=(19, 18)), random.normal(size=(11, 12))
    assert np.vdot(y, warp.forward(x)) == pytest.approx(np.vdot(warp.adjoint(y), x))
    ramp = np.add.outer(np.arange(19.0), 2 * np.arange(18))
    expected = ndimage.affine_transform(ramp, warp.matrix, warp.offset, y.shape, order=1)
    np.testing.assert_allclose(warp.forward(ramp), expected, atol=0.15)
