import numpy as np
import pytest
import rasterio
from scipy import ndimage

import napari_sarcauchy as sc
from benchmarks.mapping import PAIRS, kappa, made_pair, pair


@pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
def test_the_public_pairs(data):
    assert np.mean([kappa(sc.detect_changes(images).major, truth) for images, truth in map(pair, PAIRS)]) > 0.91


@pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
def test_zeros_in_dark_water_are_data(data):
    images, truth = pair("san_francisco")
    assert (np.asarray(images[0]) == 0).mean() > 0.1
    found = sc.detect_changes(images, major=False)
    assert np.isfinite(found.decibels).all()
    assert kappa(found.where, truth) > 0.5


@pytest.mark.parametrize("looks", [1, 4])
def test_nothing_is_marked_on_an_unchanged_pair(data, looks):
    assert not sc.detect_changes(made_pair("lely", looks, 0, 0, 5)[0], domain="intensity").major.any()


def test_a_flood_over_most_of_the_scene_is_what_is_marked(data):
    images, truth = made_pair("limagne", 4, 0.6, -10, 5)
    assert kappa(sc.detect_changes(images, domain="intensity").major, truth) > 0.8


@pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
def test_a_sea_beside_a_town_keeps_its_rate_of_false_alarms(data):
    def steady(site):
        paths = sorted((data.ROOT / "series" / f"T137-292319-{site}").glob("*VV.tif"))
        stack = np.array([np.asarray(sc.read(path)[0]) for path in paths])
        return stack / ndimage.gaussian_filter(stack / stack.mean(0), (0, 8, 8))

    sea, town = steady("IW1"), steady("IW2")
    found = sc.detect_changes(np.concatenate([sea, town, town, town], 2), domain="intensity", major=False)
    assert found.where[:, : sea.shape[2]].mean() < 0.006


def test_lasting_changes_can_be_had_alone(speckled):
    series = speckled(5, (6, 96, 96))
    series[2, 10:40, 10:40] /= 10
    series[3:, 55:85, 55:85] /= 10
    for lasting in (False, True):
        found = sc.detect_changes(series, domain="intensity", lasting=lasting)
        for image in (found.major, found.where):
            assert image[58:82, 58:82].mean() > 0.9
            assert image[13:37, 13:37].mean() == pytest.approx(0 if lasting else 1, abs=0.1)


def test_dates_are_given_and_saved_as_dates(dated_folder, tmp_path):
    found = sc.detect_changes([band for path in dated_folder.iterdir() for band in sc.read(path)])
    assert np.median(found.date.data[22:48, 22:48]) == 20240313
    sc.write(tmp_path / "changes.tif", found)
    with rasterio.open(tmp_path / "changes_date.tif") as date, rasterio.open(tmp_path / "changes_major.tif") as major:
        assert date.read(1)[35, 35] == 20240313
        assert kappa(major.read(1) > 0, np.pad(np.ones((30, 30), bool), ((20, 70), (20, 85)))) > 0.95
    assert sc.read(tmp_path / "changes.tif")[1].legend[2] == "2024-03-13"
