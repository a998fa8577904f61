"""What a band is, and what its numbers mean."""

import json
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest
import rasterio
import scipy.io

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
ROWS, COLUMNS = np.indices((128, 128))
OUTSIDE = np.hypot(ROWS - 64, COLUMNS - 64) > 55
ANGLE = np.float32(35 + COLUMNS / 200)


@pytest.fixture
def fields(speckled):
    """Intensity, at −13 dB on the left and −7 dB on the right."""
    return speckled(5) * np.where(COLUMNS < 64, 0.05, 0.2).astype("f")


def levels(scene):
    return [10 * np.log10(np.nanmean(10 ** (half / 10))) for half in np.hsplit(np.asarray(scene), 2)]


def test_snap_keeps_names_and_units_in_a_tag_of_its_own(data, tmp_path, capsys):
    scenes = sc.read(path := data.ROOT / "ordinary" / "snap_bands.tif")
    assert [each.polarisation or each.kind for each in scenes] == ["VH", "VV", "angle"]
    assert main(["wakes", str(path), str(tmp_path / "a.csv")]) == 0
    assert "VV" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("label", "unit", "kind"),
    [
        ("angle", "", "angle"),
        ("localIncidenceAngle", "deg", "angle"),
        ("dataMask", "", "mask"),
        ("layover_shadow_mask", "", "mask"),
        ("Phase_ifg_VV_01Mar2024", "phase", "phase"),
        ("elevation", "meters", "height"),
        ("coh_VV", "coherence", "other"),
    ],
)
def test_a_named_band_is_plain_whatever_its_values(geotiff, fields, label, unit, kind):
    first, second = sc.read(geotiff(fields, fields, descriptions=("Sigma0_VV", label), units=("", unit)))
    assert (first.domain, first.domain_guessed, second.domain, second.kind) == ("intensity", False, "plain", kind)


def test_nameless_angles_masks_and_phases_are_told_by_their_values_and_saved_unchanged(
    geotiff, fields, random, tmp_path
):
    plain = [ANGLE, np.float32(OUTSIDE), random.uniform(-np.pi, np.pi, ANGLE.shape).astype("f")]
    path = geotiff(fields, *plain)
    assert [each.kind for each in sc.read(path)] == ["backscatter", "angle", "mask", "phase"]
    for name, flags in (("b.tif", []), ("c.tif", ["--tile", "64"]), ("d.tif", ["--domain", "intensity"])):
        assert main(["despeckle", str(path), str(tmp_path / name), *flags]) == 0
        first, *others = sc.read(tmp_path / name)
        np.testing.assert_array_equal(others, plain)
        assert [each.kind for each in others] == ["angle", "mask", "phase"]
        assert first.data[:, :50].std() < fields[:, :50].std() / 5


def test_no_job_takes_a_plain_band_for_backscatter():
    angle = sc.Scene(ANGLE, "plain", kind="angle")
    with pytest.warns(sc.SarWarning, match="not filtered"):
        np.testing.assert_array_equal(sc.despeckle(angle), ANGLE)
    for job in (sc.detect_wakes, sc.fit_amplitude):
        with pytest.raises(ValueError, match="an angle, and not backscatter"):
            job(angle)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("OPERA_L2_RTC-S1_T137-292319-IW1_20240301T020914Z_20240302T105731Z_S1A_30_v1.0_VH", ("intensity", "VH")),
        ("S1A_IW_20240301T020914_DVP_RTC30_G_gpuned_5A87_VV", ("intensity", "VV")),
        ("S1A_IW_20240301T020914_DVP_RTC30_G_sauned_5A87_HH", ("amplitude", "HH")),
    ],
)
def test_a_products_file_name_tells_the_domain_the_polarisation_and_the_date(geotiff, fields, name, expected):
    (scene,) = sc.read(geotiff(fields, name=f"{name}.tif"))
    assert (scene.domain, scene.polarisation, scene.domain_guessed) == (*expected, False)
    assert scene.date == datetime(2024, 3, 1, 2, 9, 14, tzinfo=UTC)


@pytest.mark.parametrize("container", ["npy", "mat", "h5", "img"])
@pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
def test_i_and_q_are_paired_in_every_container(container, tmp_path, random, geotiff):
    i, q = parts = random.normal(size=(2, 60, 70)).astype("f")
    path = tmp_path / f"a.{container}"
    if container == "npy":
        np.save(path, np.dstack(parts))
    elif container == "mat":
        scipy.io.savemat(path, {"Q": q, "I": i})
    elif container == "h5":
        with h5py.File(path, "w") as file:
            file.update({"slc/real": i, "slc/imag": q})
    else:
        geotiff(i, q, name=path.name, driver="ENVI")
    np.testing.assert_array_equal(sc.read(path), [i + 1j * q])


@pytest.mark.parametrize("scale", [0.1, 0.01])
def test_scaled_decibels_are_understood_with_a_note(geotiff, fields, scale):
    stored = np.rint(10 * np.log10(fields) / scale).astype("int16")
    with pytest.warns(sc.SarWarning, match=f"dB with a scale of {scale}"):
        (scene,) = sc.read(geotiff(stored))
    assert levels(sc.despeckle(scene)) == pytest.approx([-13, -7], abs=0.2)
    with pytest.raises(ValueError, match=f"scale of {scale}"):
        sc.despeckle(stored)


@pytest.mark.parametrize("fill", [-9999, -32768, -3.4028235e38, 9.96921e36, -99])
@pytest.mark.parametrize("domain", ["intensity", "db"])
def test_an_undeclared_fill_is_no_data_with_a_note(geotiff, fields, fill, domain):
    stored = np.where(OUTSIDE, np.float32(fill), fields if domain == "intensity" else 10 * np.log10(fields))
    with pytest.warns(sc.SarWarning, match="taken for no-data"):
        (scene,) = sc.read(geotiff(stored))
    assert scene.domain == domain
    assert np.array_equal(np.isnan(scene), OUTSIDE)
    with pytest.warns(sc.SarWarning, match="taken for no-data"):
        np.testing.assert_array_equal(sc.despeckle(stored), sc.despeckle(scene))


def test_one_part_of_a_complex_image_is_refused_with_the_cure(random):
    with pytest.raises(ValueError, match=r"I or the Q.*State the scale"):
        sc.despeckle(300 * random.normal(size=(99, 99)))


@pytest.mark.filterwarnings("error::napari_sarcauchy.SarWarning")
def test_a_stated_scale_and_no_data_value_take_the_place_of_any_guess(geotiff, fields, tmp_path):
    stored = np.where(OUTSIDE, 7, np.rint((10 * np.log10(fields) + 50) * 500)).astype("uint16")
    (scene,) = sc.read(path := geotiff(stored), scale=0.002, offset=-50, nodata=7)
    assert (scene.domain, np.isnan(scene).sum()) == ("db", OUTSIDE.sum())
    assert levels(scene) == pytest.approx([-13, -7], abs=0.2)
    flags = ["--scale", "0.002", "--offset", "-50", "--nodata", "7"]
    assert main(["despeckle", str(path), str(tmp_path / "b.tif"), *flags]) == 0
    np.testing.assert_array_equal(sc.read(tmp_path / "b.tif")[0], sc.despeckle(scene, domain="db"))


def test_a_good_value_never_becomes_no_data_by_saving(geotiff, fields, tmp_path):
    stored = np.where(OUTSIDE, 0, np.rint(100 * np.log10(fields) + 500)).astype("uint16")
    stored[60:64, 60:64] = 500
    (scene,) = sc.read(geotiff(stored, scales=[0.1], offsets=[-50], nodata=0))
    sc.write(tmp_path / "b.tif", scene)
    assert scene[61, 61] == 0
    assert np.array_equal(np.isnan(sc.read(tmp_path / "b.tif")[0]), OUTSIDE)


@pytest.mark.parametrize("flags", [[], ["--tile", "64"]])
def test_an_empty_band_costs_only_itself(geotiff, fields, tmp_path, capsys, flags):
    path = geotiff(np.nan * fields, fields)
    assert main(["despeckle", str(path), str(tmp_path / "b.tif"), *flags]) == 0
    assert "no valid pixel" in capsys.readouterr().err
    empty, good = sc.read(tmp_path / "b.tif")
    assert np.isnan(empty).all()
    assert good.data[:, :50].std() < fields[:, :50].std() / 5


def test_iceyes_amplitude_and_phase_are_one_complex_scene(geotiff, random):
    amplitude, phase = random.integers(1, 65536, (2, 40, 50), np.uint16)
    properties = {"sar:pixel_spacing_range": 0.4, "sar:pixel_spacing_azimuth": 0.2, "view:incidence_angle": 30}
    scaling = {"scales": (0.01, 2 * np.pi / 65535), "offsets": (0, -np.pi), "descriptions": ("amplitude", "phase")}
    (scene,) = sc.read(geotiff(amplitude, phase, tags={"ICEYE_PROPERTIES": json.dumps(properties)}, **scaling))
    np.testing.assert_allclose(scene, 0.01 * amplitude * np.exp(2j * np.pi * (phase / 65535 - 0.5)), rtol=1e-5)
    assert scene.spacing == pytest.approx((0.8, 0.2))


def test_a_step_takes_the_pixels_themselves_and_not_an_overview(geotiff, fields, monkeypatch):
    with rasterio.open(path := geotiff(fields), "r+") as file:
        file.build_overviews([2, 4], rasterio.enums.Resampling.average)
    monkeypatch.setattr("napari_sarcauchy.io.bands.scenes._LARGEST_LOADED", 0)
    np.testing.assert_array_equal(sc.read(path)[0][::4, ::4], fields[::4, ::4])
