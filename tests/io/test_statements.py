"""What a file states is used, or else named."""

import json
import re
import shutil
import zipfile

import h5py
import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.io.formats.vectors import read_vectors
from napari_sarcauchy.io.series import read_series
from napari_sarcauchy.jobs.saved_settings import read_settings
from tests.products import copy_of, metres_apart, product, rewrite

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")


@pytest.mark.parametrize(
    ("pattern", "stated"),
    [("iceye/*.h5", "calibration_factor = 6.588"), ("iceye/*.tif", "FACTOR = 3.939"), ("nitf/sicd_50*", "SigmaZero")],
)
def test_a_vendors_calibration_is_named(data, pattern, stated):
    with pytest.warns(sc.SarWarning, match=f"{stated}.*not applied"):
        sc.read(next((data.ROOT / "formats").glob(pattern)))


@pytest.mark.parametrize(
    ("image", "owner", "name"),
    [("VV", "VV", "Slope"), ("VV", "/", "CalibrationConstant"), ("S01/SBI", "/", "Rescaling Factor")],
)
def test_a_factor_in_hdf5_is_named(tmp_path, speckled, image, owner, name):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file[image] = speckled(4, (20, 20))
        file.attrs["Mission ID"] = "CSK" if "SBI" in image else ""
        file[owner].attrs[name] = [0.25]
    with pytest.warns(sc.SarWarning, match=f"{name} = 0.25"):
        sc.read(tmp_path / "a.h5")


def test_a_dataset_in_another_file_is_named_and_not_followed(tmp_path, speckled):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["VV"] = speckled(4, (20, 20))
        file.create_dataset("VH", (20, 20), "f4", external=[(str(tmp_path / "raw"), 0, 1600)])
    with pytest.warns(sc.SarWarning, match="VH is left out"):
        assert len(sc.read(tmp_path / "a.h5")) == 1


def test_nisars_fill_is_used_and_a_mask_that_does_not_fit_is_named(tmp_path, speckled):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group, axis = file.create_group("science/LSAR/GCOV/grids/frequencyA"), 20.0 * np.arange(9)
        values = np.where(np.eye(9), 7, speckled(4, (9, 9)))
        group.update(HHHH=values, xCoordinates=axis, yCoordinates=-axis, projection=32611, mask=np.ones((3, 3), "u1"))
        group["HHHH"].attrs["_FillValue"] = 7.0
    with pytest.warns(sc.SarWarning, match="mask is not of the image's size"):
        np.testing.assert_array_equal(np.isnan(sc.read(tmp_path / "a.h5")[0]), np.eye(9))


def test_dimaps_formulas_are_named(data, tmp_path):
    folder = shutil.copytree(data.ROOT / "formats/beam_dimap", tmp_path / "a", copy_function=shutil.copyfile)
    formulas = {"Intensity": "i_VV == 0.0 ? 0.0 : i_VV * i_VV + q_VV * q_VV", "C11_db": "10 * log10(C11)"}
    virtual = "".join(
        f"<Spectral_Band_Info><BAND_INDEX>9{number}</BAND_INDEX><BAND_NAME>{name}</BAND_NAME>"
        f"<EXPRESSION>{formula}</EXPRESSION></Spectral_Band_Info>"
        for number, (name, formula) in enumerate(formulas.items())
    )
    text = (
        (folder / "slc.dim")
        .read_text("latin-1")
        .replace("</Image_Interpretation>", f"{virtual}</Image_Interpretation>")
    )
    text = text.replace("C22</BAND_NAME>", "C22</BAND_NAME><VALID_MASK_TERM>C22 &gt; 1</VALID_MASK_TERM>")
    (folder / "slc.dim").write_text(text, "latin-1")
    first, _, last = sc.read(folder / "slc.dim")
    assert "no values for them: C11_db." in first.notes[0]
    assert last.notes == ("It is valid only where C22 > 1, and that is not applied.",)


def test_snaps_tiff_keeps_its_names_in_a_zip_and_other_images_are_named(data, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(data.ROOT / "ordinary/snap_bands.tif", "out/snap.tif")
        archive.writestr("out/HH.nc", "")
    with pytest.warns(sc.SarWarning, match=r"only TIFFs are read from a zip: HH\.nc"):
        scenes = sc.read(tmp_path / "a.zip")
    assert [each.polarisation or each.kind for each in scenes] == ["VH", "VV", "angle"]


@pytest.mark.parametrize("read", [sc.read, lambda folder: read_series([folder])])
def test_an_image_with_no_date_is_named_but_not_a_result_of_ours(dated_folder, geotiff, speckled, read):
    (dated_folder / "new").mkdir()
    geotiff(speckled(), name="site/new/latest_VV.tif")
    sc.write(dated_folder / "mine.tif", sc.despeckle(sc.Scene(speckled(), "intensity")))
    with pytest.warns(sc.SarWarning, match=r"no date.*: new/latest_VV\.tif\.$"):
        planes = read(dated_folder)
    assert len(planes) == 10
    assert any("latest_VV" in note for each in planes for note in each.notes)


def test_an_orbit_with_no_positions_leaves_the_grid(data, tmp_path):
    def strip(root):
        for orbit in root.iter("orbit"):
            orbit.remove(orbit.find("position"))

    copy = copy_of(data, "sea", tmp_path)
    for each in copy.glob("annotation/s1*"):
        rewrite(each, strip)
    with pytest.warns(sc.SarWarning, match="orbit is incomplete"):
        scene = sc.read(copy)[0]
    assert metres_apart(scene.locate(500, 500), sc.read(product(data, "sea"))[0].locate(500, 500)) < 50


@pytest.mark.parametrize(("name", "value"), [("NumberOfRows", "000"), ("RangePixelSpacing", "nan")])
def test_an_mstar_header_with_an_impossible_number_is_refused(data, tmp_path, name, value):
    whole = next(data.ROOT.glob("formats/mstar/*")).read_bytes()
    stated = re.search(rf"\n{name}= *(\S+)".encode(), whole)
    spoilt = whole[: stated.start(1)] + value.encode().ljust(len(stated[1])) + whole[stated.end(1) :]
    (tmp_path / "HB1").write_bytes(spoilt)
    with pytest.raises(ValueError, match=r"HB1 cannot be read: (it claims 0×|its header gives the pixel spacing)"):
        sc.read(tmp_path / "HB1")


def test_a_gap_among_numbers_leaves_them_numbers(tmp_path):
    rows = [{"length": 1214.5, "name": "n/a"}, {"length": "n/a", "name": "Ada"}]
    point = {"type": "Point", "coordinates": [1, 2]}
    features = [{"type": "Feature", "geometry": point, "properties": each} for each in rows]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (tmp_path / "a.csv").write_text("longitude;latitude;length;name\n1;2;1.214,5;n/a\n1;2;#N/A;Ada\n")
    for name in ("a.geojson", "a.csv"):
        found = [each.properties for each in read_vectors(tmp_path / name).items]
        assert found == [rows[0], {"length": None, "name": "Ada"}]


def test_a_row_of_totals_and_a_quoted_format_are_named(tmp_path):
    (tmp_path / "a.csv").write_text("name,longitude,latitude,length\na,1,2,30\nTotal,,,30\n")
    with pytest.raises(ValueError, match=r"line 3 .* row of totals"):
        read_vectors(tmp_path / "a.csv")
    (tmp_path / "a.json").write_text('{"format": "1", "job": "despeckle", "settings": {}}')
    with pytest.raises(ValueError, match="with no quotes"):
        read_settings(tmp_path / "a.json", "despeckle")
