"""A list of scenes gives a list of scenes."""

import numpy as np
import pytest
import rasterio

import napari_sarcauchy as sc
from tests.products import product


@pytest.fixture
def bands(geotiff, speckled):
    place = {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 0, 5e5, 0, -10, 4e6), "units": ["intensity"] * 2}
    return sc.read(geotiff(speckled(2), speckled(9) / 10, descriptions=["VV", "VH"], **place))


@pytest.mark.parametrize("job", [sc.despeckle, sc.super_resolve, sc.geocode])
def test_each_keeps_its_place_its_name_and_its_own_record(job, bands, tmp_path):
    results = job(bands)
    assert isinstance(results, list)
    for result, band in zip(results, bands, strict=True):
        alone = job(band)
        assert isinstance(result, sc.Scene)
        assert (result.name, result.locate(3, 4), result.provenance) == (
            band.name,
            alone.locate(3, 4),
            alone.provenance,
        )
        np.testing.assert_array_equal(result, alone)
    with pytest.raises(OSError, match="never overwritten"):
        sc.write(tmp_path / "a.tif", results)


def test_a_program_that_took_the_result_for_an_array_still_works(bands):
    result, array = sc.despeckle(bands), sc.despeckle(np.array(bands), domain="intensity")
    assert (result.shape, result.ndim, result.dtype) == (array.shape, array.ndim, array.dtype)
    assert result[1].mean() == array[1].mean()
    np.testing.assert_array_equal(result[:, 3:9, 4], array[:, 3:9, 4])
    np.testing.assert_array_equal(2 * result + 1, 2 * array + 1)
    np.testing.assert_array_equal(10 * np.log10(result[0] / result[1]), 10 * np.log10(array[0] / array[1]))
    np.testing.assert_array_equal(result[result > 1], array[array > 1])
    assert [each.name for each in result + bands] == [each.name for each in bands] * 2


def test_bands_of_any_size_and_kind_are_each_treated_as_they_need(speckled):
    angle = sc.Scene(np.linspace(30, 40, 400, dtype="f").reshape(20, 20), "plain", kind="angle", name="angle")
    empty, small = (
        sc.Scene(np.full((9, 9), np.nan), "db", name="void"),
        sc.Scene(speckled(4, (50, 60)) ** 0.5, "amplitude"),
    )
    with pytest.warns(sc.SarWarning) as said:
        results = sc.despeckle([angle, empty, small])
    assert [str(each.message)[:22] for each in said][:2] == ["angle holds an angle, ", "void has no valid pixe"]
    np.testing.assert_array_equal(results[0], angle)
    assert np.isnan(results[1]).all()
    np.testing.assert_array_equal(results[2], sc.despeckle(small))


def test_the_steps_of_preparation_take_a_whole_product(data):
    bands = sc.read(product(data, "sea"))
    np.testing.assert_array_equal(sc.remove_thermal_noise(bands), list(map(sc.remove_thermal_noise, bands)))


def test_scenes_that_are_pooled_for_a_fit_keep_their_domain(bands):
    (pooled,) = sc.fit_amplitude([bands[0], bands[0]], models="nakagami")
    assert pooled.params == pytest.approx(sc.fit_amplitude(bands[0], models="nakagami")[0].params, rel=1e-3)
    with pytest.raises(ValueError, match="differ in domain"):
        sc.fit_amplitude([bands[0], sc.Scene(bands[1].data, "amplitude")])
