import warnings

import numpy as np
import pytest
from scipy import fft, ndimage, signal

import napari_sarcauchy as sc
from benchmarks.targets import pair, shown_apart
from napari_sarcauchy.core.penalties import PENALTIES
from napari_sarcauchy.sar.image.band import Band
from napari_sarcauchy.sar.simulation import samples
from napari_sarcauchy.sar.simulation.town import single_look

PAPER = sc.gaussian_psf(2, 5)


def observed(clean, mode):
    """The paper's degradation, by SciPy."""
    coarse = ndimage.convolve(clean, PAPER, mode=mode)[::2, ::2]
    return coarse + coarse.std() * 10**-1.5 * np.random.default_rng(0).normal(size=coarse.shape)


@pytest.fixture(scope="module")
def town():
    return samples.low_resolution()[1].data[96:480, 96:480]


@pytest.mark.parametrize("mode", ["wrap", "reflect"])
def test_the_published_method_reaches_the_papers_figure(data, mode):
    clean = data.reference("CL1")
    result = sc.super_resolve(observed(clean, mode), psf=PAPER, method="published")
    assert sc.psnr(clean[1:, 1:], result[1:, 1:], peak=1) >= 25.5


@pytest.mark.parametrize(("name", "psnr", "ssim"), [("CL1", 26.8, 0.71), ("CL5", 21.3, 0.75)])
def test_the_default_beats_the_paper(data, name, psnr, ssim):
    clean = data.reference(name)
    result = sc.super_resolve(observed(clean, "reflect"), psf=PAPER)
    assert sc.psnr(clean, result, peak=1) >= psnr
    assert sc.ssim(clean, result, peak=1) >= ssim


@pytest.mark.parametrize("factor", [2, 3, 4])
def test_cubic_is_scipys_spline_in_register(factor, speckled):
    coarse = speckled(4, (21, 30))
    places = np.indices((21 * factor, 30 * factor)) / factor
    expected = ndimage.map_coordinates(coarse, places, mode="reflect")
    np.testing.assert_allclose(
        sc.super_resolve(coarse, factor, method="cubic", domain="intensity"), expected, atol=1e-4
    )


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize(("method", "factor"), [("published", 2), ("adaptive", 2), ("adaptive", 3), ("adaptive", 4)])
def test_every_penalty_and_factor_beats_interpolation(method, factor, penalty, town):
    psf = sc.gaussian_psf(0.55 * factor)
    coarse = sc.degrade(town, factor, psf=psf, seed=0)
    result = sc.super_resolve(coarse, factor, psf=psf, method=method, penalty=penalty)
    assert sc.psnr(town, result) > sc.psnr(town, sc.super_resolve(coarse, factor, method="cubic")) + 0.3


def test_a_lopsided_psf_is_not_mirrored(town):
    psf = ndimage.gaussian_filter(np.pad([[0, 0, 0], [0, 3.0, 1], [0, 1, 2]], 3), 0.6)
    coarse = ndimage.convolve(town, psf / psf.sum(), mode="reflect")[::2, ::2]
    right, mirrored = (sc.psnr(town, sc.super_resolve(coarse, psf=each)) for each in (psf, psf[::-1, ::-1]))
    assert right > mirrored + 2


@pytest.mark.parametrize("sigma", [0.7, 1.3])
def test_the_default_psf_helps_when_the_true_one_differs(sigma, town):
    coarse = sc.degrade(town, psf=sc.gaussian_psf(sigma), seed=0)
    assert sc.psnr(town, sc.super_resolve(coarse)) > sc.psnr(town, sc.super_resolve(coarse, method="cubic")) + 0.3


@pytest.mark.parametrize("method", ["adaptive", "published"])
def test_opposite_borders_do_not_meet(method):
    clean = np.tile(np.linspace(1, 9, 80), (60, 1))
    result = sc.super_resolve(sc.degrade(clean, bsnr=60, seed=0), psf=PAPER, method=method)
    assert np.abs(result - clean)[:, [0, -1]].max() < 0.3


@pytest.mark.parametrize("noise", [0.01, 0.05])
def test_the_noise_is_estimated(noise, random):
    coarse = ndimage.gaussian_filter(random.normal(1, 1, (160, 160)), 3) + random.normal(0, noise, (160, 160))
    assert sc.super_resolve(sc.Scene(coarse, "intensity")).provenance[0]["chosen"]["noise"] == pytest.approx(
        noise, rel=0.1
    )


@pytest.mark.parametrize(("looks", "correlation"), [(1, 0.4), (4.4, 0.5), (9, 0)])
def test_speckle_is_removed_and_not_sharpened(looks, correlation, town):
    noisy = sc.add_speckle(sc.degrade(town, psf=sc.gaussian_psf(0.9), bsnr=99), looks, correlation=correlation, seed=0)
    ours, plain = (sc.super_resolve(noisy, method=method, domain="intensity") for method in ("adaptive", "cubic"))
    assert sc.smse(town, ours) > sc.smse(town, plain) + 0.3
    flat = sc.add_speckle(np.ones((96, 96)), looks, correlation=correlation, seed=0)
    assert sc.equivalent_looks(sc.super_resolve(flat, domain="intensity"), domain="intensity") > 20 * looks


def test_a_bright_target_does_not_ring_down_to_black():
    clean = np.ones((96, 96))
    clean[48, 48] = 1e5
    result = sc.super_resolve(sc.degrade(clean, psf=sc.gaussian_psf(0.9), bsnr=200), blur=0.9, domain="intensity")
    assert result.min() > 0.1
    assert np.unravel_index(result.argmax(), result.shape) == (48, 48)
    assert result.sum() == pytest.approx(clean.sum(), rel=0.3)


@pytest.mark.parametrize(("oversampling", "factor"), [(1, 4), (1.25, 4), (2, 2)])
@pytest.mark.parametrize("snr", [35, 200])
def test_two_targets_closer_than_the_resolution_come_out_as_two(oversampling, factor, snr):
    image, *truth = pair(0.8, oversampling, 0, snr, seed=1)
    result = sc.super_resolve(image, factor)
    assert result.dtype == np.complex128
    assert shown_apart(result, *truth)
    assert not shown_apart(signal.resample(signal.resample(image, 48 * factor), 48 * factor, axis=1), *truth)


def test_one_target_stays_one_with_its_phase():
    image, row, (column, _) = pair(0, 1.25, 0, 40, seed=2)
    result = sc.super_resolve(image * np.exp(1j), 4)
    peak = np.unravel_index(abs(result).argmax(), result.shape)
    np.testing.assert_allclose(peak, (4 * row, 4 * column), atol=1)
    assert np.angle(result[peak]) == pytest.approx(1, abs=0.1)
    assert np.count_nonzero(abs(result) > 0.3 * abs(result[peak])) <= 4


def test_a_given_psf_acts_on_complex_values():
    clean = np.zeros((64, 64), complex)
    clean[30, 30], clean[30, 33] = 1, np.exp(0.5j)
    psf = sc.gaussian_psf(1.5)
    result = abs(sc.super_resolve(ndimage.convolve(clean, psf)[::2, ::2], psf=psf))
    assert min(result[30, 30], result[30, 33]) > 2 * result[30, 31:33].max()


def test_the_band_of_a_swept_burst_is_measured_and_its_clutter_is_only_interpolated():
    level = single_look(np.ones((200, 256)), np.zeros((200, 256)))[0]
    wave = Band(sweep=0.004, centre=0.2).carrier
    band = Band.of_rows(level * wave(np.arange(256)))
    assert (band.sweep, band.centre, band.width) == pytest.approx((0.004, 0.2, 0.85), abs=0.02)
    inside = abs(fft.fftfreq(256)) < 0.38
    taper = 0.7 + 0.3 * np.cos(2 * np.pi * fft.fftfreq(256) / 0.85)
    np.testing.assert_allclose(band.response(256)[inside], taper[inside], atol=0.08)
    expected = signal.resample(signal.resample(level, 400), 512, axis=1) * wave(np.arange(512) / 2)
    assert sc.smse(expected[20:-20, 20:-20], sc.super_resolve(level * wave(np.arange(256)))[20:-20, 20:-20]) > 25


@pytest.mark.parametrize("edge", [70, 120, 200, 310])
def test_the_band_is_followed_from_one_burst_into_the_next(edge):
    level = single_look(np.ones((160, 400)), np.zeros((160, 400)))[0]
    places = np.arange(800) / 2
    wave = np.where(places < edge, Band(0.004, 0.2).carrier(places), Band(0.004, 0.1).carrier(places - edge))
    expected = abs(signal.resample(signal.resample(level, 320), 800, axis=1))
    result = abs(sc.super_resolve(level * wave[::2], iterations=30))
    for burst in (slice(20, 2 * edge - 40), slice(2 * edge + 40, -20)):
        assert sc.smse(expected[20:-20, burst], result[20:-20, burst]) > 25


def test_a_part_whose_band_is_elsewhere_keeps_its_own_centre():
    level = single_look(np.ones((160, 200)), np.zeros((160, 200)))[0]
    whole, moved = Band.of_rows(level), Band(0, 0.25).carrier(np.arange(200))
    for image, centre in ((level, 0), (level * moved, 0.25)):
        wave = whole.carrier_in(image, 1000, 1)
        assert np.angle(wave[1] / wave[0]) / (2 * np.pi) == pytest.approx(centre, abs=0.02)


def test_energy_that_the_wider_band_adds_is_announced():
    with pytest.warns(sc.SarWarning, match="adds energy"):
        sc.super_resolve(pair(0, 1.25, 0, 40, seed=2)[0])
    with warnings.catch_warnings(action="error", category=sc.SarWarning):
        sc.super_resolve(single_look(np.ones((64, 64)), np.zeros((64, 64)))[0])


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"factor": 5}, "from 2 to 4"),
        ({"psf": np.ones(3)}, "2-D"),
        ({"psf": np.zeros((3, 3))}, "positive sum"),
        ({"psf": np.full((3, 3), np.nan)}, "finite"),
        ({"psf": PAPER, "blur": 1}, "only one"),
    ],
)
def test_bad_settings_are_named(setting, message):
    with pytest.raises(ValueError, match=message):
        sc.super_resolve(np.ones((9, 9)), **setting)


@pytest.mark.parametrize("before", [False, True])
def test_no_rings_are_invented_round_real_targets(data, before):
    scene = sc.read(data.ROOT / "scenes" / "Spain_7370579_S1Hand.tif")[0].crop(slice(220, 300), slice(150, 230))
    smooth = sc.despeckle(scene)
    interpolated = ndimage.zoom(smooth.data, 2)
    result = sc.super_resolve(smooth if before else scene).data
    assert np.abs(ndimage.laplace(result)).mean() < 2.5 * np.abs(ndimage.laplace(interpolated)).mean()


def test_a_list_of_scenes_keeps_its_domain(speckled):
    scenes = [sc.Scene(speckled(4, (32, 32)) + level, "db") for level in (3, 9)]
    np.testing.assert_allclose(sc.super_resolve(scenes)[0], sc.super_resolve(scenes[0]).data, atol=1e-3)
    mixed = sc.super_resolve([scenes[0], sc.Scene(scenes[1].data, "intensity")])
    assert [each.domain for each in mixed] == ["db", "intensity"]
