import numpy as np
import pytest
from scipy import stats
from skimage.filters import threshold_otsu

import napari_sarcauchy as sc


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"level": -12}, [1, 1, 0, 0, 0]),
        ({"level": -12, "keep": "above"}, [0, 0, 1, 1, 0]),
        ({"level": -16, "upper": -5, "keep": "between"}, [0, 1, 1, 0, 0]),
    ],
)
def test_a_level_is_in_the_images_own_unit_and_no_data_is_never_marked(settings, expected):
    scene = sc.Scene(np.tile([-20, -15, -10, 0, np.nan], (8, 4)), "db")
    assert np.array_equal(sc.threshold(scene, **settings), np.tile(expected, (8, 4)))


def test_the_automatic_level_is_otsus_in_decibels(random):
    decibels = np.where(random.random((200, 200)) < 0.3, -20, -9) + random.normal(0, 2.5, (200, 200))
    for scene in (sc.Scene(decibels, "db"), sc.Scene(10 ** (decibels / 20), "amplitude")):
        assert np.mean(sc.threshold(scene).data != (decibels < threshold_otsu(decibels))) < 0.005


def test_the_false_alarm_level_is_the_clutters_quantile(speckled):
    mask = sc.threshold(sc.Scene(speckled(4, (300, 300)), "intensity"), keep="above", false_alarms=0.01)
    assert mask.provenance[-1]["chosen"]["level"] == pytest.approx(stats.gamma.isf(0.01, 4, scale=1 / 4), rel=0.03)


@pytest.mark.parametrize("tile", [None, 64])
def test_small_patches_go_and_small_holes_are_filled_even_at_a_seam(tile):
    values = np.ones((130, 130))
    values[40:100, 40:100], values[62:66, 62:66], values[80:90, 80:90], values[10:13, 62:66] = 0, 1, 1, 0
    values[50, 50] = np.nan
    expected = values == 0
    expected[62:66, 62:66], expected[10:13] = True, False
    scene = sc.Scene(values, "plain", spacing=(10, 10))
    assert np.array_equal(sc.threshold(scene, 0.5, least_area=1300, fill_holes=1700, tile=tile), expected)


def test_a_mask_is_the_area_of_any_job(speckled):
    image, mask = speckled(), np.zeros((128, 128), bool)
    image[:, 64:] *= 100
    mask[10:120, :60] = True
    restored = sc.despeckle(sc.within(sc.Scene(image, "intensity"), mask))
    assert np.array_equal(np.isfinite(restored), mask)
    assert np.nanmax(restored) < 1.5
    with pytest.raises(ValueError, match="100×128 and 128×128 pixels"):
        sc.within(image, mask[:100])


def test_levels_that_contradict_are_refused(speckled):
    with pytest.raises(ValueError, match="must be above"):
        sc.threshold(speckled(), 2, upper=1, keep="between")
    with pytest.raises(ValueError, match="one of the two"):
        sc.threshold(speckled(), 2, false_alarms=0.01)
