from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

import napari_sarcauchy as sc
from benchmarks.mapping import flood_chip, lakes, overlap
from napari_sarcauchy.sar.image.speckle import Speckle


def test_the_flood_chip(data):
    bands, truth, known = flood_chip()
    water = sc.find_water(bands)
    assert overlap(np.asarray(water) & known, truth) > 0.62
    assert water.georeference == bands[0].georeference
    assert sc.regions(water).area == pytest.approx(np.sum(water.data) * np.prod(water.spacing), rel=0.01)


@pytest.mark.parametrize(
    "case",
    [
        {"share": 0.01, "side": 400},
        {"share": 0.3, "decibels": -9},
        {"share": 0.8},
        {"share": 0.08, "speckle": Speckle(1), "bands": 1},
    ],
)
def test_the_area_of_lakes_is_within_three_per_cent(case):
    bands, truth = lakes(**{"side": 256} | case, seed=7)
    water = sc.find_water(bands)
    assert sc.regions(water).area == pytest.approx(100 * truth.sum(), rel=0.03)
    assert overlap(water, truth) > 0.9


@pytest.mark.parametrize("gain", [1, 1e5])
def test_dry_land_has_none_and_says_so(gain):
    bands = [replace(each, data=gain * each.data) for each in lakes(0, side=256)[0]]
    with pytest.warns(sc.SarWarning, match="No water was found"):
        assert not np.any(sc.find_water(bands).data)


def test_a_calibrated_scene_that_is_all_water_is_taken_for_it_with_a_warning():
    with pytest.warns(sc.SarWarning, match="whole image is as dark as water"):
        assert np.mean(sc.find_water(lakes(1, -14, side=128)[0]).data) > 0.99


def test_no_data_and_shadow_are_not_water():
    bands, truth = lakes(0.2, side=192)
    shadow = np.zeros_like(truth)
    shadow[:40] = True
    for band in bands:
        band.data[:40] /= 30
        band.data[-30:] = np.nan
    with pytest.warns(sc.SarWarning, match="no data"), pytest.warns(sc.SarWarning, match="21% of the image lies in sh"):
        water = np.asarray(sc.find_water(bands, shadow=shadow))
    assert not water[:40].any()
    assert not water[-30:].any()
    assert overlap(water[40:-30], truth[40:-30]) > 0.9


def test_an_earlier_date_tells_a_flood_from_a_lake_however_it_is_given():
    (before, lake), (after, _) = lakes(0.1, side=192), lakes(0.1, side=192)
    flood = np.zeros_like(lake)
    flood[60:120, 20:100] = True
    flood &= ~lake
    random = np.random.default_rng(1)
    for band, level in zip(after, (0.12, 0.025), strict=True):
        band.data[flood] = level / 16 * random.gamma(4.4, 1 / 4.4, flood.sum())
    water = sc.find_water(after, earlier=before)
    assert (water.legend[1], water.legend[2]) == ("lasting water", "flood")
    assert min(overlap(water.data == 1, lake), overlap(water.data == 2, flood)) > 0.85
    dated = [
        replace(band, date=datetime(2024, 3, day, tzinfo=UTC))
        for day, own in ((13, after), (1, before))
        for band in own
    ]
    assert np.array_equal(sc.find_water(dated), water)


def test_tiles_leave_no_seam():
    bands, _ = lakes(0.2, side=300, bands=1)
    assert np.mean(sc.find_water(bands).data != sc.find_water(bands, tile=160).data) < 2e-4


def test_a_given_level_is_used_and_recorded():
    bands, _ = lakes(0.2, side=96, bands=1)
    water = sc.find_water(bands, level=10)
    assert np.all(water.data)
    assert water.provenance[-1]["chosen"]["level"] == 10
