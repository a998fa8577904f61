"""Joining bursts, and removing thermal noise."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import napari_sarcauchy as sc
from tests.products import Annotation, copy_of, metres_apart, painted, product, rewrite


@pytest.fixture(scope="module")
def slc(data):
    """Its pixels hold their line in time and their column, or −1 where the annotation calls them invalid."""
    annotation = Annotation(product(data, "slc"), "iw1*vv")
    first, last = (
        np.concatenate([np.array(burst.findtext(f"{end}ValidSample").split(), int) for burst in annotation.bursts])
        for end in ("first", "last")
    )

    def paint(rows, columns):
        lines = np.rint(annotation.time_of_row(rows) / annotation.number("azimuthTimeInterval"))
        return np.where(
            (first[rows] >= 0) & (columns >= first[rows]) & (columns <= last[rows]), lines + 1j * columns, -1
        )

    return painted(annotation.scene, paint, "complex64")


def test_joined_bursts_have_each_line_once_and_only_valid_samples(slc):
    joined = sc.join_bursts(slc)
    strip = joined[:, 9000]
    assert not isinstance(joined.data, np.ndarray)
    np.testing.assert_array_equal(strip, strip[0].real + np.arange(len(strip)) + 9000j)
    assert (strip[0].real, strip[-1].real) == (slc[:40, 9000].real[slc[:40, 9000] != -1][0], slc[:, 9000].real.max())
    thinned = joined[5::97, ::53]
    assert np.isnan(thinned[:, 0]).all()
    assert not (thinned == -1).any()
    np.testing.assert_array_equal(thinned[:, 100].real, strip[5::97].real)


@pytest.mark.parametrize(
    "rows", [slice(1200, 1900), slice(1490, 1600), slice(1400, 1600), slice(20, 90), slice(2000, 6100)]
)
@pytest.mark.parametrize("factor", [1, 2])
def test_a_joined_crop_keeps_its_places(slc, rows, factor):
    crop = slc.crop(rows, slice(8000, 8004))
    joined = sc.join_bursts(crop.regridded(crop.data.repeat(factor, 0).repeat(factor, 1), factor))
    lines = joined.data[::factor, 0].real
    assert (np.diff(lines) == 1).all()
    source = np.array([np.flatnonzero(crop.data[:, 0].real == line)[0] for line in lines])
    assert metres_apart(joined.locate(factor * np.arange(len(lines)), 0), crop.locate(source, 0)).max() < 0.1


def test_a_saved_crop_can_still_be_joined_and_only_once(slc, data, tmp_path):
    sc.write(tmp_path / "a.tif", crop := slc.crop(slice(1200, 1900), slice(500, 600)))
    np.testing.assert_array_equal(joined := sc.join_bursts(sc.read(tmp_path / "a.tif")[0]), sc.join_bursts(crop))
    for scene in (joined, sc.read(product(data, "sea"))[0]):
        with pytest.raises(ValueError, match="no bursts"):
            sc.join_bursts(scene)
    with pytest.raises(ValueError, match="empty lines"):
        sc.join_bursts(slc.crop(slice(1495, 1505), slice(None)))


def expected_noise(folder, band, rows, columns, with_azimuth=True):
    def table(kind, vector, name):
        root = ElementTree.parse(next(folder.glob(f"annotation/calibration/{kind}*{band}*"))).getroot()
        values = [np.interp(columns[0], *(numbers(each, key) for key in ("pixel", name))) for each in root.iter(vector)]
        lines = [float(each.findtext("line")) for each in root.iter(vector)]
        return root, RegularGridInterpolator((lines, columns[0]), values)((rows, columns))

    def numbers(element, name):
        return np.array(element.findtext(name).split(), float)

    root, noise = table("noise", "noiseRangeVector", "noiseRangeLut")
    if "iw2" in band:  # each burst has the vector of its own time throughout
        annotation = ElementTree.parse(next(folder.glob(f"annotation/*{band}*"))).getroot()
        by_time = {each.findtext("azimuthTime"): each for each in root.iter("noiseRangeVector")}
        own = [by_time[each.findtext("azimuthTime")] for each in annotation.iter("burst")]
        lines = [np.interp(columns[0], numbers(each, "pixel"), numbers(each, "noiseRangeLut")) for each in own]
        noise = np.array(lines)[rows[:, 0] // int(annotation.findtext("swathTiming/linesPerBurst"))]
    for block in root.iter("noiseAzimuthVector") if with_azimuth else ():
        is_in = (columns >= numbers(block, "firstRangeSample")) & (columns <= numbers(block, "lastRangeSample"))
        noise *= np.where(is_in, np.interp(rows, numbers(block, "line"), numbers(block, "noiseAzimuthLut")), 1)
    return noise / table("calibration", "calibrationVector", "sigmaNought")[1] ** 2


@pytest.mark.parametrize(
    ("name", "band", "corner", "window"),
    [
        ("sea", "vh", 4000, np.s_[100:300, 700:900]),
        ("rome", "vv", 0, np.s_[900:950, 8800:9000]),
        ("slc", "iw2*vh", 0, np.s_[1400:1700, 900:950]),
    ],
)
def test_the_noise_is_the_products_of_its_tables(data, name, band, corner, window):
    scene = Annotation(product(data, name), band).scene
    scene = painted(scene, lambda rows, _: np.full(rows.shape, 0.002)) if name == "rome" else scene
    crop = scene.crop(*window)
    power = abs(crop.data) ** 2 if name == "slc" else crop.data
    expected = power - expected_noise(product(data, name), band, *(corner + np.mgrid[window]))
    for result in (sc.remove_thermal_noise(crop), sc.remove_thermal_noise(scene).crop(*window)):
        np.testing.assert_allclose(result, expected, atol=1e-7, rtol=1e-5)
        assert (result.domain, result.data.min() < 0) == ("intensity", True)
    with pytest.raises(ValueError, match="done already"):
        sc.remove_thermal_noise(result)


def test_old_products_have_one_table(data, tmp_path):
    def aged(root):
        root.remove(root.find("noiseAzimuthVectorList"))
        for element in root.iter():
            element.tag = element.tag.replace("noiseRange", "noise")

    rewrite(next((folder := copy_of(data, "sea", tmp_path)).glob("annotation/calibration/noise*vh*")), aged)
    crop = sc.read(folder)[0].crop(slice(50), slice(60))
    expected = crop.data - expected_noise(product(data, "sea"), "vh", *(4000 + np.mgrid[:50, :60]), with_azimuth=False)
    np.testing.assert_allclose(sc.remove_thermal_noise(crop), expected, atol=1e-7, rtol=1e-5)


def test_noise_and_bursts_are_dealt_with_in_either_order(data):
    crop = sc.read(product(data, "slc"))[0].crop(slice(1300, 1800), slice(500, 600))
    np.testing.assert_allclose(
        sc.remove_thermal_noise(sc.join_bursts(crop)), sc.join_bursts(sc.remove_thermal_noise(crop))
    )


def test_a_border_of_zeros_stays_no_data(data):
    scene = sc.read(product(data, "sea"))[0]
    border = np.arange(1000) < 37
    assert (np.isnan(sc.remove_thermal_noise(replace(scene, data=scene.data * ~border))) == border).all()


def test_despeckling_near_the_noise_floor_keeps_the_looks_and_the_mean(data):
    scene = sc.read(product(data, "sea"))[0]
    clean = sc.remove_thermal_noise(scene).crop(slice(300), slice(400))
    result = sc.despeckle(clean)
    assert np.mean(clean.data < 0) > 0.1
    assert result.provenance[-1]["chosen"]["looks"] == pytest.approx(sc.estimate_looks(scene), rel=0.03)
    assert result.data.mean() == pytest.approx(clean.data.mean(), rel=0.05)


def test_missing_tables_are_named(data, speckled):
    for scene, cause in [
        (sc.read(product(data, "grd"))[0], "no noise tables"),
        (sc.Scene(speckled(), "db"), "Sentinel-1"),
        (speckled(), "one scene"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sc.remove_thermal_noise(scene)
