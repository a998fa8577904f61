from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from rasterio import Affine
from scipy import ndimage

import napari_sarcauchy as sc
from benchmarks import series as made
from napari_sarcauchy.core.penalties import PENALTIES
from napari_sarcauchy.core.penalties.edges import EdgePenalty
from napari_sarcauchy.core.progress import silently
from napari_sarcauchy.sar.image.speckle import Speckle
from napari_sarcauchy.sar.series.joint import SpaceTime
from napari_sarcauchy.sar.series.registration import registered


@pytest.fixture
def ground(random):
    field = ndimage.gaussian_filter(random.standard_normal((128, 128)), 1.5)
    return np.exp(field / field.std() * 0.7).astype("f4")


def observed(truth, random, looks=4):
    return np.array(truth) * Speckle(looks, (0.3, 0.3)).draw(np.shape(truth), random)


def error(estimate, truth):
    return np.sqrt(np.mean((10 * np.log10(estimate / truth)) ** 2))


def test_the_default_meets_its_targets_on_a_real_sites_structure(data):
    truth, noisy, changed = made.made(made.structure("limagne"))
    overall, at_changes, _ = made.errors(truth, sc.despeckle_series(noisy, domain="intensity"), changed)
    assert overall < 0.92
    assert at_changes < 1.6


@pytest.mark.parametrize("method", ["adaptive", "joint", "quegan"])
def test_each_date_gains_and_keeps_its_level(ground, random, method):
    truth = ground * np.array([1, 3, 0.2, 1, 1, 50], "f4")[:, None, None]
    noisy = observed(truth, random)
    result = sc.despeckle_series(noisy, domain="intensity", method=method)
    assert error(result, truth) < 0.92 * error(sc.despeckle(noisy, domain="intensity"), truth)
    assert 10 * np.log10(result.mean((1, 2)) / truth.mean((1, 2))) == pytest.approx(0, abs=0.2)


def test_a_flood_and_a_ship_neither_fade_nor_leave_a_ghost(ground, random):
    truth, ship, flood = np.repeat(ground[None], 6, 0), np.s_[30:33, 40:45], np.s_[70:110, 60:100]
    truth[2][ship] *= 60
    truth[4][flood] /= 10
    misses = 10 * np.log10(sc.despeckle_series(observed(truth, random), domain="intensity") / truth)
    assert misses[:, *ship].mean((1, 2)) == pytest.approx(0, abs=1.2)
    assert misses[:, *flood].mean((1, 2)) == pytest.approx(0, abs=0.3)


def test_unrelated_dates_are_no_worse_than_alone(ground, random):
    truth = np.array([ground, ground.T[::-1]])
    noisy = observed(truth, random)
    assert error(sc.despeckle_series(noisy, domain="intensity"), truth) <= 1.002 * error(
        sc.despeckle(noisy, domain="intensity"), truth
    )


def test_domain_scale_and_each_dates_no_data_are_kept(ground, random):
    noisy = observed([ground] * 3, random)
    noisy[0, :20], noisy[1, :, 100:] = np.nan, 0
    result = sc.despeckle_series(noisy, domain="intensity")
    assert (np.isnan(result) == np.isnan(noisy)).all()
    assert ((result == 0) == (noisy == 0)).all()
    amplitudes = sc.despeckle_series(list(1e4 * np.sqrt(noisy)), domain="amplitude")
    assert (np.array(amplitudes) / 1e4) ** 2 == pytest.approx(result, rel=0.02, nan_ok=True)
    noisy[2] = np.nan
    with pytest.warns(sc.SarWarning, match="no valid pixel"):
        assert np.isnan(sc.despeckle_series(noisy, domain="intensity")[2]).all()


@pytest.mark.parametrize("shift", [(3, -2), (0.5, 1.5)])
def test_a_shifted_date_is_moved_back_and_reported(ground, random, shift):
    noisy = observed([ground, ndimage.shift(ground, shift, mode="nearest"), ground, ground], random)
    with pytest.warns(sc.SarWarning, match="Date 2 was moved"):
        results = sc.despeckle_series([sc.Scene(each, "intensity") for each in noisy])
    assert [each.provenance[-1]["chosen"]["shift"] for each in results] == [
        pytest.approx(np.negative(shift) * (n == 1), abs=0.2) for n in range(4)
    ]
    assert error(results[1][9:-9, 9:-9], ground[9:-9, 9:-9]) < 1.2


def test_dates_on_different_grids_share_one_and_distant_ones_are_refused(ground, random, geotiff):
    def scene(values, east, day):
        path = geotiff(values, name=f"{day}.tif", crs="EPSG:32633", transform=Affine(10, 0, 5e5 + east, 0, -10, 4e6))
        return replace(
            sc.read(path)[0],
            domain="intensity",
            domain_guessed=False,
            date=datetime(2024, 1, 1, tzinfo=UTC) + timedelta(day),
        )

    noisy = observed([ground] * 2, random)
    late, early = scene(noisy[0, :, 28:], 280, 9), scene(noisy[1, :, :100], 0, 1)
    with pytest.warns(sc.SarWarning, match="common grid"):
        results = sc.despeckle_series([late, early])
    assert [(each.shape, each.date, each.locate(5, 40)) for each in results] == [
        ((128, 128), each.date, early.locate(5, 40)) for each in (late, early)
    ]
    assert np.isnan(results[0][:, :28]).all()
    assert error(results[0][:, 28:], ground[:, 28:]) < 1.4
    with pytest.raises(ValueError, match="does not overlap"):
        sc.despeckle_series([early, scene(noisy[0], 9000, 5)])


@pytest.mark.parametrize(
    ("images", "cause"),
    [
        (np.ones((9, 9)), "two planes"),
        ([], "two planes"),
        ([np.ones((9, 9)), np.ones((8, 9))], "differ in size"),
        (np.full((2, 9, 9), np.nan), "valid pixel"),
    ],
)
@pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
def test_bad_input_is_named(images, cause):
    with pytest.raises(ValueError, match=cause):
        sc.despeckle_series(images, domain="intensity")


@pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
@pytest.mark.parametrize("shape", [(2, 1, 1), (3, 5, 40), (100, 20, 20)])
def test_tiny_constant_and_long_series_are_taken(shape, random):
    assert sc.despeckle_series(np.full(shape, 3.0), domain="intensity") == pytest.approx(3, rel=0.02)
    assert sc.detect_changes(random.gamma(4, 1, shape), domain="intensity").where.mean() < 0.05


def test_the_joint_penaltys_gradient_is_that_of_its_value(random):
    cauchy = PENALTIES["cauchy"].like_cauchy
    penalty = SpaceTime(3, EdgePenalty(cauchy(2, 0.5)), EdgePenalty(cauchy(1, 0.5)), cauchy(0.5, 1))
    x, step = random.standard_normal((2, 18, 7))
    slope = (penalty.value(x + 1e-5 * step) - penalty.value(x - 1e-5 * step)) / 2e-5
    assert (penalty.gradient(x) * step).sum() == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize(("dates", "speckle"), [(2, Speckle(1, (0.4, 0.3))), (12, Speckle(4.4, (0.6, 0.6)))])
def test_false_alarms_come_at_the_stated_rate_on_textured_ground(ground, random, dates, speckle):
    series = np.tile(ground**2, (4, 4)) * speckle.draw((dates, 512, 512), random)
    assert 0.5 < sc.detect_changes(series, domain="intensity", false_alarms=3e-3).where.mean() / 3e-3 < 2


def test_a_change_has_its_place_its_date_and_its_size(ground, random):
    truth = np.repeat(ground[None], 6, 0)
    truth[2, 10:50, 10:50] /= 10
    truth[3:, 70:110, 70:110] *= 4
    changes = sc.detect_changes(noisy := observed(truth, random), domain="intensity")
    for inside, date, decibels, lasts in ((np.s_[14:46, 14:46], 2, -10, False), (np.s_[74:106, 74:106], 3, 6, True)):
        assert (
            np.mean(changes.where[inside] & (changes.when[inside] == date) & (changes.lasting[inside] == lasts)) > 0.9
        )
        assert np.median(changes.decibels[inside]) == pytest.approx(decibels, abs=0.4)
    assert changes.where[60:, :60].mean() < 0.01
    assert sc.detect_changes(noisy, domain="intensity", least=8).where[74:106, 74:106].mean() < 0.1


def test_one_odd_guess_of_the_domain_is_outvoted(ground, random):
    planes = zip(observed([ground] * 3, random), ("intensity", "amplitude", "intensity"), strict=True)
    with pytest.warns(sc.SarWarning, match="guess"):
        changes = sc.detect_changes([sc.Scene(*each, domain_guessed=True) for each in planes])
    assert changes.where.data.mean() < 0.01


@pytest.mark.parametrize("grain", [1.5, 12])
def test_dates_within_a_sparse_mask_are_not_moved_by_chance(random, grain):
    for _ in range(5):
        field = ndimage.gaussian_filter(random.normal(size=(256, 256)), grain)
        dates = np.where(field > np.quantile(field, 0.99), random.gamma(4, 0.25, (3, 256, 256)), np.nan)
        _, shifts = silently(registered([sc.Scene(each, "intensity") for each in dates], [0, 1, 2]))
        assert not np.any(shifts)


def test_a_shift_is_found_though_most_of_the_image_has_no_data(random):
    ground = np.exp(ndimage.gaussian_filter(random.normal(0, 4, (256, 256)), 1.5))
    dates = np.array([ground, ground, np.roll(ground, 3, 1)]) * random.gamma(4, 0.25, (3, 256, 256))
    dates[:, 100:], dates[:, :, 100:] = np.nan, np.nan
    _, shifts = silently(registered([sc.Scene(each, "intensity") for each in dates], [0, 1, 2]))
    assert shifts == [(0, 0), (0, 0), (0, -3)]
