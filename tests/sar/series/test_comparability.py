from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.layers.stacks import stack_layers

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")


@pytest.fixture
def dates(random, request):
    place = sc.read(request.config.rootpath / "sample_data/simulated_ship_wake_db.tif")[0].georeference
    first = datetime(2024, 5, 1, 5, 11, tzinfo=UTC)
    return [
        sc.Scene(
            random.gamma(4, 0.025, (96, 96)),
            "intensity",
            name=f"S1A {n}",
            polarisation="VV",
            date=first + timedelta(12 * n),
            georeference=place,
        )
        for n in range(4)
    ]


def test_each_date_is_compared_with_those_of_its_own_track(data):
    folder = data.MORE / "ordinary" / "two_passes"
    for series in (sc.read(folder), stack_layers([folder])[0][1]["metadata"]["scene"]):
        with pytest.warns(sc.SarWarning, match="ascending track 117, 4 dates; descending track 22, 4 dates"):
            assert np.mean(sc.detect_changes(series).where) < 0.01


def test_sentinel1s_tracks_are_told_by_the_hour_and_a_real_change_still_shows(dates, random):
    slopes = np.exp(random.normal(0, 1, (12, 12))).repeat(8, 0).repeat(8, 1)
    for n in (1, 3):
        dates[n] = replace(dates[n], data=dates[n].data * slopes, date=dates[n].date + timedelta(minutes=8))
    dates[3].data[:20, :20] *= 10
    where = np.asarray(sc.detect_changes(dates).where)
    assert (where[:18, :18].mean() > 0.95, where[24:].mean() < 0.01) == (True, True)
    with pytest.warns(sc.SarWarning, match="No two dates are of one track"):
        sc.detect_changes(dates[:2])


def test_a_jump_of_the_whole_level_and_a_mixture_of_coefficients_are_named(dates):
    with pytest.warns(sc.SarWarning, match=r"S1A 3 \(\+20 dB\)"):
        sc.detect_changes([*dates[:3], replace(dates[3], data=100 * dates[3].data)])
    with pytest.warns(sc.SarWarning, match="is σ⁰ and .* is γ⁰"):
        sc.detect_changes([replace(dates[0], name="Sigma0_VV"), replace(dates[1], name="Gamma0_VV")])


def test_a_second_copy_of_a_date_is_left_out(dates):
    with pytest.warns(sc.SarWarning, match="same acquisition"):
        doubled = sc.detect_changes([*dates, replace(dates[1], name="copy")])
    np.testing.assert_array_equal(doubled.decibels, sc.detect_changes(dates).decibels)


def test_frames_of_one_pass_are_joined(dates):
    upper, lower = dates[1].crop(slice(48), slice(None)), dates[1].crop(slice(48, None), slice(None))
    frames = [dates[0], upper, replace(lower, date=lower.date + timedelta(seconds=25)), *dates[2:]]
    with pytest.warns(sc.SarWarning, match="are joined"):
        joined = sc.despeckle_series(frames, method="quegan")
    np.testing.assert_allclose(joined, sc.despeckle_series(dates, method="quegan"), 1e-3)
