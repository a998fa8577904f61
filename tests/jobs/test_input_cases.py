"""Awkward inputs, through every method that can meet them."""

from functools import partial

import numpy as np
import pytest
from scipy import ndimage

import napari_sarcauchy as sc

DESPECKLERS = ["adaptive", "published", "boxcar", "lee", "refined-lee", "frost", "gamma-map"]
JOBS = {f"despeckle {method}": (partial(sc.despeckle, method=method), 1) for method in DESPECKLERS}
JOBS |= {
    f"resolve {method}": (partial(sc.super_resolve, method=method), 2) for method in ("adaptive", "published", "cubic")
}
every_job = pytest.mark.parametrize(("job", "factor"), JOBS.values(), ids=JOBS)
ROWS, COLUMNS = np.indices((128, 128))


def decibels(ratio):
    return abs(10 * np.log10(ratio))


@pytest.fixture
def scene(speckled):
    return speckled(4) * np.where(np.hypot(ROWS - 60, COLUMNS - 70) < 25, 5, 1).astype(np.float32)


@every_job
def test_nan_comes_back_as_it_was_and_does_not_bias_its_neighbours(job, factor, speckled):
    image = speckled(9, (256, 256))
    missing = np.add(*np.indices(image.shape)) < 200
    missing[150, 200] = True
    holed, beside = np.where(missing, np.nan, image), ndimage.binary_dilation(missing, iterations=3) & ~missing
    result, whole = (job(each, domain="intensity")[::factor, ::factor] for each in (holed, image))
    assert np.array_equal(np.isnan(result), missing)
    assert decibels(result[beside].mean() / whole[beside].mean()) < 0.15


@every_job
def test_a_border_of_zeros_stays_and_zeros_inside_are_data(job, factor, speckled):
    image, border = speckled(9), COLUMNS < ROWS / 4
    holed = np.where(border, 0, image)
    holed[[20, 60, 90], [70, 90, 50]] = 0
    result, whole = (job(each, domain="intensity")[::factor, ::factor] for each in (holed, image))
    beside = ndimage.binary_dilation(border, iterations=3) & ~border
    assert (result[border] == 0).all()
    assert decibels(result[beside].mean() / whole[beside].mean()) < 0.2
    if factor == 1 or job.keywords["method"] == "adaptive":  # plain interpolation passes through a zero
        assert (result[~border] > 0).all()


@pytest.mark.parametrize("looks", [1, 15])
def test_a_lone_zero_digs_no_hole(looks, speckled):
    image = speckled(looks)
    image[40, 40] = 0
    assert sc.despeckle(image, domain="intensity")[40, 40] > 0.7


def test_zeros_in_dark_complex_speckle_are_data(random):
    image = np.round(0.8 * random.normal(size=(200, 200, 2))).astype(np.float32).view(np.complex64)[..., 0]
    assert (image == 0).mean() > 0.2
    result = sc.despeckle(image)
    assert result.min() > 0.3 * result.mean()
    assert decibels(result.mean() / np.mean(abs(image) ** 2)) < 0.5
    assert np.mean(sc.super_resolve(image) == 0) < 0.01


@every_job
def test_negative_intensity_gives_finite_output(job, factor, speckled):
    image = speckled(2)
    assert np.isfinite(job(image - np.quantile(image, 0.02))).all()


@every_job
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_output_scales_with_the_input(job, factor, scale, scene):
    np.testing.assert_allclose(np.quantile(abs(job(scene * scale) / scale - job(scene)), 0.999), 0, atol=5e-3)


@every_job
def test_the_three_domains_agree(job, factor, scene):
    expected = np.maximum(job(scene, domain="intensity"), 0)
    for found in (job(scene**0.5, domain="amplitude") ** 2, 10 ** (job(10 * np.log10(scene), domain="db") / 10)):
        assert np.quantile(abs(found - expected), 0.999) < 5e-3


@pytest.mark.parametrize("job", [sc.despeckle, sc.super_resolve])
def test_a_plainly_wrong_domain_is_flagged(job, speckled):
    image = 0.05 * speckled(1)
    for values, domain in [(10 * np.log10(image), "intensity"), (image, "db"), (image, "amplitude")]:
        with pytest.warns(sc.SarWarning, match=f"(?i)given as {domain}"):
            job(values, domain=domain)
    for values, domain in [(1e6 * image, "db"), (image, "complex"), (image + 0j, "amplitude")]:
        with pytest.raises(ValueError, match="domain"):
            job(values, domain=domain)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("looks", [1, 4.4, 30])
def test_a_right_domain_is_not_flagged(looks, speckled):
    image = 300 * speckled(looks)
    for values, domain in [(image, "intensity"), (image**0.5, "amplitude"), (10 * np.log10(image), "db")]:
        assert sc.despeckle(values, domain=domain).std() < values.std() / 3


def test_a_guessed_domain_is_stated(speckled):
    with pytest.warns(sc.SarWarning, match="guess: amplitude"):
        sc.despeckle(speckled(1) ** 0.5)


def test_nine_looks_are_found_in_amplitude_and_in_intensity(speckled):
    image = speckled(9, (256, 256))
    for scene in (sc.Scene(image, "intensity"), sc.Scene(image**0.5, "amplitude")):
        assert sc.despeckle(scene).provenance[-1]["chosen"]["looks"] == pytest.approx(9, rel=0.06)
        assert sc.estimate_looks(scene.data) == pytest.approx(9, rel=0.06)


@pytest.mark.parametrize("looks", [1, 4.4])
@pytest.mark.parametrize("correlation", [0, 0.45])
@pytest.mark.parametrize("job", [sc.despeckle, sc.super_resolve, partial(sc.despeckle, refine=False)])
def test_the_mean_of_a_flat_field_holds(job, looks, correlation):
    image = sc.add_speckle(np.ones((256, 256)), looks, correlation=correlation, seed=1)
    assert decibels(job(image, domain="intensity").mean() / image.mean()) < 0.1


@every_job
def test_full_scale_integers_do_not_overflow(job, factor, random):
    corners = random.choice([-32767, 32767], (40, 40, 2)).astype(np.float32).view(np.complex64)[..., 0]
    bright = np.minimum(random.normal(65_000, 600, (40, 40)), 65535).astype(np.uint16)
    np.testing.assert_allclose(job(bright), 65_000, rtol=0.15)
    result = job(corners)
    assert np.isfinite(result).all()
    if factor == 1:
        np.testing.assert_allclose(result, 2 * 32767**2, rtol=0.01)
    else:
        assert np.mean(np.sign(result[::2, ::2].real) == np.sign(corners.real)) > 0.7


@pytest.mark.parametrize("method", ["adaptive", "lee"])
def test_the_ratio_image_is_finite_with_a_mean_near_one(method, speckled):
    image = speckled(4.4)
    image[[5, 50, 99], [80, 3, 64]] = 0
    ratio = sc.ratio_image(image, sc.despeckle(image, method=method))
    assert np.isfinite(ratio).all()
    assert ratio.mean() == pytest.approx(1, abs=0.03)


@every_job
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (3, 5), (17, 4), (31, 37), (131, 67)])
@pytest.mark.parametrize("unit", [1, 1j])
def test_any_size_comes_back_whole(job, factor, shape, unit, speckled):
    result = job(speckled(3, shape) * unit)
    assert result.shape == (factor * shape[0], factor * shape[1])
    assert np.isfinite(result).all()


@every_job
@pytest.mark.parametrize("level", [0.0, 7.0, -12.0])
def test_a_constant_image_stays_constant(job, factor, level):
    np.testing.assert_allclose(job(np.full((40, 50), level)), level, rtol=0.01)


@every_job
@pytest.mark.parametrize(
    ("image", "cause"),
    [(np.full((9, 9), np.nan), "no valid pixel"), (np.ones(9), "rows and columns"), ("a.tif", "array of numbers")],
)
def test_what_is_no_image_gets_a_message(job, factor, image, cause):
    with pytest.raises(ValueError, match=cause):
        job(image)


@every_job
def test_each_plane_of_a_stack_is_treated_alone(job, factor, speckled):
    stack = np.stack([speckled(1, (48, 40)), np.full((48, 40), np.nan), 1e4 * speckled(9, (48, 40))])
    result = job(stack, domain="intensity")
    assert np.isnan(result[1]).all()
    for plane in (0, 2):
        np.testing.assert_allclose(result[plane], job(stack[plane], domain="intensity"), rtol=1e-4)
    np.testing.assert_array_equal(job(np.moveaxis(stack, 0, 2), domain="intensity"), np.moveaxis(result, 0, 2))


@every_job
def test_the_input_is_never_written_to_and_its_layout_does_not_matter(job, factor, scene):
    scene[:9] = np.nan
    scene.flags.writeable = False
    expected = job(scene)
    assert expected.dtype == np.float32
    for other in (np.asfortranarray(scene), scene.astype(">f4"), np.ma.masked_equal(np.nan_to_num(scene, nan=-9), -9)):
        np.testing.assert_array_equal(job(other), expected)


def test_an_image_too_large_for_memory_is_refused_at_once():
    with pytest.raises(ValueError, match=r"GB of memory.*smaller region"):
        sc.despeckle(np.broadcast_to(np.float32(1), (500_000, 500_000)))
