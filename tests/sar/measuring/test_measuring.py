import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.sar.geometry.coordinates import place_in
from napari_sarcauchy.sar.measuring import area_of, decibels_at, extent_of, point_target


@pytest.mark.parametrize("carrier", [0, 0.43])
def test_a_sinc_has_its_textbook_width_and_sidelobes(carrier):
    rows, columns = np.indices((120, 130))
    image = np.sinc((rows - 60.3) / 1.25) * np.sinc((columns - 70.6) / 2) * np.exp(2j * np.pi * carrier * rows)
    found = point_target(sc.Scene(10 * image, "complex", spacing=(3, 0.5)), (58, 73))
    assert (*found.position, found.peak) == pytest.approx((60.3, 70.6, 20), abs=0.05)
    for cut, cell in zip(found.cuts, (3 * 1.25, 0.5 * 2), strict=True):
        assert cut.resolution == pytest.approx(0.886 * cell, rel=0.01)
        assert (cut.peak_sidelobe, cut.integrated_sidelobe) == pytest.approx((-13.26, -10.16), abs=0.15)
    assert "rough" in point_target(sc.Scene(abs(image), "amplitude"), (60, 70)).note


def test_speckle_is_no_point(speckled):
    with pytest.raises(ValueError, match="No bright point"):
        point_target(sc.Scene(speckled(), "intensity"), (60, 60))


def test_lengths_bearings_and_areas_are_on_the_ground(data):
    corners = np.array([(0, 0), (0, 300), (200, 300), (200, 0.0)])
    (degrees,) = sc.read(data.ROOT / "ordinary" / "sea_degrees.tif")
    for scene, reference in ((degrees, "north"), (sc.Scene(degrees.data, "intensity", spacing=(2, 1)), "image up")):
        extent = extent_of(scene, corners[::2])
        assert (extent.lengths[-1], extent.bearing, area_of(scene, corners)[0]) == pytest.approx(
            (500, 143.1, 12e4), 0.005
        )
        assert extent.reference == reference


@pytest.mark.parametrize(
    "text", ["-12.5, 41.75", "(−12.5 41.75)", "41.75N 12.5W", "12°30′W, 41°45'0\"N", "N 41.75 W 12.5"]
)
def test_a_place_can_be_typed_in_many_ways(text):
    assert place_in(text) == (-12.5, 41.75)


@pytest.mark.parametrize("text", ["", "12.5", "Rome", "12, 141", "41N 12S"])
def test_what_is_no_place_is_refused(text):
    with pytest.raises(ValueError, match="longitude first"):
        place_in(text)


def test_a_border_of_zeros_has_no_level_in_decibels(speckled):
    image = 10 * np.log10(speckled(4, (64, 64)))
    image[:, :20], image[30, 40] = 0, 0
    levels = decibels_at(sc.Scene(image, "db"), np.array([(30, 10), (30, 40), (31, 40)]))
    np.testing.assert_allclose(levels, [np.nan, 0, image[31, 40]], atol=1e-5)
