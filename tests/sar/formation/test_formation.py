import numpy as np
import pytest
from scipy.signal import windows

import napari_sarcauchy as sc
from benchmarks.formation import direct_sum, error_db, halves
from napari_sarcauchy.sar.geometry.frames import on_sphere

TARGETS, AMPLITUDES = np.array([(0.0, 0.0), (3.0, 1.0), (-1.0, 4.0)]), (1, 0.6j, 0.3)
BAND = np.linspace(9.3e9, 9.9e9, 64)


def three_targets(**geometry):
    return sc.simulate_phase_history(TARGETS, AMPLITUDES, **{"frequencies": BAND, "pulses": 64} | geometry)


def peaks(image, count):
    """Return the (x, y) of the brightest separate peaks."""
    modulus, found = np.abs(image), []
    for _ in range(count):
        row, column = np.unravel_index(modulus.argmax(), modulus.shape)
        found.append(np.array([column - image.shape[1] // 2, image.shape[0] // 2 - row]) * image.spacing[0])
        modulus[max(row - 5, 0) : row + 6, max(column - 5, 0) : column + 6] = 0
    return found


@pytest.fixture(scope="module")
def gotcha(data):
    return sc.read_phase_history(data.ROOT / "gotcha")


@pytest.mark.parametrize("penalty", ["cauchy", "l1", "tv", "gmc", None])
@pytest.mark.parametrize("azimuth", [(-2, 2), (128, 132), (178, 182)])
def test_defaults_focus_three_targets_in_their_places(penalty, azimuth):
    image = sc.form_image(three_targets(azimuth=azimuth, snr=10), penalty=penalty)
    assert (image.domain, image.dtype) == ("complex", np.complex64)
    np.testing.assert_allclose(sorted(map(tuple, peaks(image, 3))), sorted(map(tuple, TARGETS)), atol=0.2)


@pytest.mark.parametrize(
    ("distance", "azimuth"), [(25, (10, 14)), (1e4, (-2, 2)), (7e5, (200, 203)), (1e4, (0, 357)), (300, (-40, 40))]
)
@pytest.mark.parametrize("shape", [(33, 33), (20, 41), (1, 2)])
def test_the_matched_filter_and_the_projection_match_direct_sums(distance, azimuth, shape, random):
    antenna = on_sphere(np.linspace(*azimuth, 40), 35, distance) + random.normal(0, 0.05, (40, 3))
    samples, band = random.normal(size=(40, 255, 2)) @ [1, 1j], np.linspace(9.3e9, 9.9e9, 255)
    history = sc.PhaseHistory(samples, band, antenna, np.linalg.norm(antenna, axis=1) + random.normal(0, 1, 40))
    expected = direct_sum(history, shape, 0.3, np.ndindex(shape)).reshape(shape)
    assert error_db(sc.form_image(history, shape=shape, spacing=0.3, penalty=None), expected) < -44
    corner = np.zeros(shape)
    corner[0, 0] = 1
    ranges = np.linalg.norm(antenna - [-0.3 * (shape[1] // 2), 0.3 * (shape[0] // 2), 0], axis=1)
    echo = np.exp(-4j * np.pi * band * (ranges - history.reference_range)[:, None] / 299_792_458)
    assert error_db(sc.project(corner, history, spacing=0.3), echo) < -42


def test_frequencies_may_differ_between_pulses():
    history = three_targets(frequencies=BAND + np.linspace(0, 3e7, 64)[:, None])
    expected = direct_sum(history, (21, 21), 0.4, np.ndindex(21, 21)).reshape(21, 21)
    assert error_db(sc.form_image(history, shape=(21, 21), spacing=0.4, penalty=None), expected) < -50


def test_gotcha_matches_the_direct_sum_in_its_corners(gotcha):
    image = sc.form_image(gotcha, shape=(501, 501), spacing=0.2, penalty=None)
    np.testing.assert_allclose(peaks(image, 1)[0], (-15.6, 21.6), atol=0.3)
    for top, left in [(0, 0), (0, 496), (496, 0), (496, 496), (248, 248)]:
        pixels = [(top + i, left + j) for i, j in np.ndindex(5, 5)]
        assert (
            error_db(image[top : top + 5, left : left + 5].ravel(), direct_sum(gotcha, (501, 501), 0.2, pixels)) < -40
        )


def test_cauchy_predicts_the_pulses_that_it_was_not_given(gotcha):
    kept, dropped = halves(gotcha)
    assert error_db(sc.project(sc.form_image(kept, shape=(751, 751), spacing=0.2), dropped), dropped.samples) < -6.3


def test_autofocus_leaves_gotcha_in_focus(gotcha):
    grid = {"shape": (301, 301), "spacing": 0.2, "penalty": None}
    plain, focused = (sc.form_image(gotcha, autofocus=each, **grid) for each in (False, True))
    assert np.abs(focused).max() > 0.9 * np.abs(plain).max()
    assert not np.allclose(np.abs(focused), np.abs(plain))


def test_reconstruction_clears_the_sidelobes_and_keeps_the_amplitudes():
    history, grid = three_targets(snr=20), {"shape": (81, 81), "spacing": 0.125}
    matched, image = (np.asarray(sc.form_image(history, penalty=each, **grid)) for each in (None, "cauchy"))
    rows, columns = np.indices(image.shape)
    near = [np.hypot(rows - 40 + 8 * y, columns - 40 - 8 * x) < 5 for x, y in TARGETS]
    far = ~np.any(near, 0)
    assert np.abs(image[far]).max() / np.abs(image).max() < 0.1 * np.abs(matched[far]).max()
    for mask, place, amplitude in zip(near, TARGETS, AMPLITUDES, strict=True):
        alone = sc.simulate_phase_history(place, amplitude, frequencies=BAND, pulses=64)
        assert error_db(sc.project(image * mask, history, spacing=0.125), alone.samples) < -20


def test_a_bright_scatterer_outside_a_small_grid_does_no_harm():
    grid = {"shape": (25, 25), "spacing": 0.16}
    history = sc.simulate_phase_history([(0, 0), (4.03, 0.05)], (1, 100), frequencies=BAND, pulses=64)
    alone = sc.simulate_phase_history((0, 0), frequencies=BAND, pulses=64)
    assert error_db(sc.form_image(history, penalty=None, **grid), sc.form_image(alone, penalty=None, **grid).data) > 0
    assert error_db(sc.project(sc.form_image(history, **grid), history), alone.samples) < -12


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_image_scales_with_the_samples(scale):
    history = three_targets(snr=10)
    scaled = sc.PhaseHistory(history.samples * scale, BAND, history.antenna, history.reference_range)
    assert error_db(sc.form_image(scaled).data / scale, sc.form_image(history).data) < -60


@pytest.mark.parametrize(
    ("window", "taper"), [("taylor", windows.taylor(64, 4, 30)), ("hann", windows.hann(129)[1::2])]
)
def test_windows_are_scipys(window, taper):
    history = three_targets()
    weighted = sc.PhaseHistory(history.samples * np.outer(taper, taper), BAND, history.antenna, history.reference_range)
    expected = sc.form_image(weighted, penalty=None).data / taper.mean() ** 2
    assert error_db(sc.form_image(history, penalty=None, window=window), expected) < -60


def test_a_span_a_band_and_a_share_choose_the_samples():
    history, grid = three_targets(), {"shape": (31, 31), "spacing": 0.3, "penalty": None}
    chosen = sc.form_image(history, azimuth=(358, 0), band=(9.6e9, 9.9e9), **grid)
    np.testing.assert_array_equal(chosen, sc.form_image(history.subset(slice(32), slice(32, None)), **grid))
    np.testing.assert_array_equal(*(sc.form_image(history, azimuth=span, **grid) for span in ((1, -1), (-1, 1))))
    thin = [sc.form_image(history, share=0.25, seed=seed, **grid) for seed in (0, 0, 1)]
    assert thin[0].provenance[0]["chosen"]["pulses"] == 16
    assert np.array_equal(thin[0], thin[1])
    assert not np.array_equal(thin[0], thin[2])


def test_subapertures_keep_a_glint_that_the_whole_aperture_dilutes():
    history = sc.simulate_phase_history((1, 2), frequencies=BAND, pulses=400, azimuth=(0, 40))
    history.samples[40:] = 0
    whole, split = (sc.form_image(history, penalty=None, subapertures=n, shape=(61, 61), spacing=0.1) for n in (1, 10))
    assert (abs(whole[10, 40]), abs(split[10, 40])) == pytest.approx((0.1, 1), abs=0.01)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"azimuth": (90, 95)}, "No pulse"),
        ({"band": (1e9, 2e9)}, "No frequency"),
        ({"autofocus": True}, "no autofocus"),
        ({"shape": (10**6, 5)}, "from 1 to 16384"),
        ({"spacing": 1000, "shape": (21, 21)}, "far larger"),
        ({"spacing": -1}, "spacing must"),
        ({"subapertures": 100}, "fewer"),
    ],
)
def test_bad_settings_name_the_cause(settings, cause):
    with pytest.raises(ValueError, match=cause):
        sc.form_image(three_targets(), **settings)


def test_bad_histories_name_the_cause():
    good = three_targets()
    parts = [good.samples, good.frequencies, good.antenna, good.reference_range]
    for index, value, cause in [(0, parts[0] * np.nan, "NaN"), (1, BAND / 1e9, "Hz"), (2, parts[2].T, "antenna must")]:
        with pytest.raises(ValueError, match=cause):
            sc.PhaseHistory(*parts[:index], value, *parts[index + 1 :])
    with pytest.raises(ValueError, match="zero"):
        sc.form_image(sc.PhaseHistory(0 * parts[0], *parts[1:]))
    with pytest.raises(ValueError, match="pixel size"):
        sc.project(np.ones((3, 3)), good)


def test_a_crop_projects_from_where_it_lies():
    history = three_targets()
    image = sc.form_image(history, shape=(81, 81))
    assert error_db(sc.project(image.crop(slice(5, 60), slice(20, 81)), history), history.samples) < -30
