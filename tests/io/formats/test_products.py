"""Vendors' formats, each against a reference reader or against values read straight from the file."""

import re
import shutil
import zipfile
from xml.etree import ElementTree

import h5py
import jbpy
import numpy as np
import pytest
import rasterio
from lxml import etree
from sarkit import sicd, sidd
from scipy.interpolate import RegularGridInterpolator

import napari_sarcauchy as sc

pytestmark = [
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
    pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning"),
]
NO_IMAGE = ("README.md", "labels.json", "testfile1.mat", ".csv", ".xml", ".xsd", "3768.zip")


@pytest.fixture
def formats(data):
    return lambda pattern: next((data.ROOT / "formats").glob(pattern))


def test_every_file_opens_or_is_named_with_a_cause(data):
    for path in (each for each in data.ROOT.rglob("*") if each.is_file()):
        if path.name.endswith(NO_IMAGE):
            with pytest.raises(OSError, match=f"{path.name} cannot be read: it (is not an image|is metadata|holds no)"):
                sc.read(path)
        else:
            assert all(np.isfinite(scene[:64, :64]).any() or scene.nodata is not None for scene in sc.read(path))


def test_a_grd_is_calibrated_alike_from_its_folder_its_manifest_and_a_zip(formats, tmp_path):
    folder = formats("safe_grd_real_pixels/*.SAFE")
    scenes = sc.read(folder)
    assert [(each.domain, each.looks, each.spacing) for each in scenes] == [("intensity", 5, (10, 10))] * 2
    assert scenes[0].georeference.control_points[0][:4] == pytest.approx((-4000, -4000, 2.0513146, 50.9495204))
    vectors = list(
        ElementTree.parse(next(folder.glob("annotation/calibration/calibration*vv*"))).iter("calibrationVector")
    )
    axes = [float(each.findtext("line")) for each in vectors], np.array(vectors[0].findtext("pixel").split(), float)
    table = RegularGridInterpolator(axes, np.array([each.findtext("sigmaNought").split() for each in vectors], float))
    with rasterio.open(next(folder.glob("measurement/*vv*"))) as file:
        np.testing.assert_allclose(
            scenes[1], (file.read(1) / table(tuple(4000 + np.indices(file.shape)))) ** 2, rtol=1e-5
        )
    archive = shutil.make_archive(str(tmp_path / "côte 1"), "zip", folder.parent)
    for other in (folder / "manifest.safe", archive):
        np.testing.assert_array_equal(sc.read(other), scenes)
    assert [each.name for each in tmp_path.iterdir()] == ["côte 1.zip"]


def test_a_crop_that_does_not_tell_its_place_is_not_given_one(formats, tmp_path):
    folder = shutil.copytree(formats("safe_grd_real_pixels/*.SAFE"), tmp_path / "a.SAFE", copy_function=shutil.copyfile)
    for path in folder.glob("measurement/*"):
        with rasterio.open(path, "r+") as file:
            file.transform = rasterio.Affine.translation(-5, 0)
    with pytest.warns(sc.SarWarning, match="annotation describes 16683×26316"):
        assert not sc.read(folder)[0].georeference.control_points


def test_full_size_products_stay_on_disk_with_their_metadata(formats):
    (grd,), slc = (sc.read(formats(f"safe_full_size/*{kind}*")) for kind in ("GRD", "SLC"))
    assert (grd.shape, grd.domain, isinstance(grd.data, np.ndarray)) == ((16685, 25788), "amplitude", False)
    assert (
        len(grd.georeference.control_points),
        round(grd.viewing.incidence),
        round(grd.viewing.range_over_velocity),
    ) == (210, 39, 115)
    assert [each.domain for each in slc] == ["complex"] * 3
    assert slc[0].spacing == pytest.approx((13.94, 2.33 / np.sin(np.radians(33.87))), rel=1e-3)
    assert slc[0].crop(slice(9000, 9010), slice(-20, None)).data.shape == (10, 20)


def test_a_zip_with_names_that_climb_out_writes_nothing(tmp_path):
    (tmp_path / "in").mkdir()
    with zipfile.ZipFile(tmp_path / "in" / "a.zip", "w") as archive:
        archive.writestr("../measurement/a.tiff", "no")
    with pytest.raises(OSError, match=r"a\.zip"):
        sc.read(tmp_path / "in" / "a.zip")
    assert [each.name for each in tmp_path.rglob("*")] == ["in", "a.zip"]


def test_dimap_pairs_its_parts_and_takes_the_documents_transform(formats):
    path = formats("beam_dimap/slc.dim")
    c11, c12, _ = sc.read(path)
    raw = {each.stem: np.fromfile(each, ">f4").reshape(206, 500) for each in path.with_suffix(".data").glob("*.img")}
    np.testing.assert_array_equal(c11, np.where(raw["C11"] == 0, np.nan, raw["C11"]))
    np.testing.assert_array_equal(c12, raw["C12_real"] + 1j * raw["C12_imag"])
    assert (c11.domain, c11.domain_guessed) == ("intensity", False)
    assert c11.georeference.transform == pytest.approx((0.00978256, 0, -10.8709666, 0, -0.00981632, 59.4949624))


def test_dimap_in_radar_geometry_has_tie_points(tmp_path):
    (tmp_path / "a.data").mkdir()
    grids = {"band": np.ones((20, 30)), "latitude": [[50, 50.1], [51, 51.1]], "longitude": [[3, 4], [3.1, 4.1]]}
    for name, values in grids.items():
        with rasterio.open(
            tmp_path / "a.data" / f"{name}.img", "w", "ENVI", *np.shape(values)[::-1], 1, dtype="float32"
        ) as file:
            file.write(np.float32([values]))
    ties = "".join(
        f"<Tie_Point_Grid_File><TIE_POINT_GRID_FILE_PATH href='a.data/{name}.hdr'/><TIE_POINT_GRID_INDEX>{index}"
        f"</TIE_POINT_GRID_INDEX></Tie_Point_Grid_File><Tie_Point_Grid_Info><TIE_POINT_GRID_INDEX>{index}"
        f"</TIE_POINT_GRID_INDEX><TIE_POINT_GRID_NAME>{name}</TIE_POINT_GRID_NAME><OFFSET_X>0.5</OFFSET_X>"
        "<OFFSET_Y>0.5</OFFSET_Y><STEP_X>29</STEP_X><STEP_Y>19</STEP_Y></Tie_Point_Grid_Info>"
        for index, name in enumerate(("latitude", "longitude"))
    )
    (tmp_path / "a.dim").write_text(
        "<Dimap_Document><Raster_Dimensions><NCOLS>30</NCOLS></Raster_Dimensions><Data_File><DATA_FILE_PATH "
        "href='a.data/band.hdr'/><BAND_INDEX>0</BAND_INDEX></Data_File><Spectral_Band_Info><BAND_INDEX>0</BAND_INDEX>"
        f"<BAND_NAME>VV</BAND_NAME><PHYSICAL_UNIT>intensity_db</PHYSICAL_UNIT></Spectral_Band_Info>{ties}</Dimap_Document>",
        encoding="utf-16",
    )
    (scene,) = sc.read(tmp_path / "a.dim")
    assert scene.domain == "db"
    assert scene.georeference.control_points[1] == pytest.approx((0.5, 29.5, 4, 50.1, 0))


@pytest.mark.parametrize("name", ["sicd_50x50", "cropped_sicd_110"])
def test_sicd_is_what_sarkit_reads(formats, name, tmp_path, random):
    path = shutil.copyfile(formats(f"nitf/{name}.nitf"), tmp_path / "a.NTF")
    with path.open("rb+") as file:  # some of the originals are all zero
        segment = jbpy.Jbp().load(file)["ImageSegments"][0]["Data"]
        file.seek(segment.get_offset())
        file.write(random.normal(size=segment.get_size() // 4).astype(">f4").tobytes())
    with path.open("rb") as file, sicd.NitfReader(file) as reader:
        expected = reader.read_image()
    (scene,) = sc.read(path)
    np.testing.assert_array_equal(scene, expected["real"] + 1j * expected["imag"] if expected.dtype.names else expected)
    assert (scene.viewing.azimuth_axis, len(scene.georeference.control_points)) == (1, 4)


def test_nisar_has_its_corner_reflector_in_half_precision(formats):
    path = formats("nisar_rslc_float16/*.h5")
    scenes = sc.read(path)
    with h5py.File(path) as file:
        stored = file["science/LSAR/RSLC/swaths/frequencyA/HH"][()]
    assert [each.name[-2:] for each in scenes] == ["HH", "HV", "VH", "VV"]
    np.testing.assert_array_equal(scenes[0], stored["r"].astype("f") + 1j * stored["i"].astype("f"))
    assert scenes[0].spacing == pytest.approx((4, 8.922 / np.sin(np.radians(23.14))), rel=1e-3)
    assert scenes[0].viewing.incidence == pytest.approx(23.1, abs=0.05)


def test_nisar_on_a_map(tmp_path, speckled):
    with h5py.File(tmp_path / "gcov.h5", "w") as file:
        group = file.create_group("science/LSAR/GCOV/grids/frequencyA")
        group.update(
            HHHH=speckled(4, (9, 8)),
            xCoordinates=10 + 20 * np.arange(8),
            yCoordinates=990 - 20 * np.arange(9),
            projection=32611,
            mask=np.tri(9, 8, dtype=np.uint8) * 2,
        )
    (scene,) = sc.read(tmp_path / "gcov.h5")
    assert (scene.domain, scene.georeference.transform) == ("intensity", (20, 0, 0, 0, -20, 1000))
    assert np.array_equal(np.isfinite(scene), np.tri(9, 8))
    assert scene.spacing == pytest.approx((19.946, 19.946), rel=1e-4)  # 500 km from the zone's meridian


def test_iceye(formats):
    (slc,), (grd,) = (sc.read(formats(f"iceye/*{kind}*")) for kind in ("SLC", "GRD"))
    with h5py.File(formats("iceye/*SLC*")) as file:
        np.testing.assert_array_equal(slc, file["s_i"][()] + 1j * file["s_q"][()])
    assert (grd.domain, grd.domain_guessed, grd.looks, grd.spacing) == ("amplitude", False, 3, (0.5, 0.5))
    assert grd.viewing == pytest.approx(slc.viewing, rel=1e-3)


def test_cosmo_skymed_is_placed_as_gdal_places_it(formats, tmp_path, random):
    with rasterio.open(f'HDF5:"{formats("gdal/CSK_GEC.h5")}"://S01/SBI') as file:
        place = sc.read(formats("gdal/CSK_GEC.h5"))[0].georeference
        assert (place.transform, rasterio.CRS.from_wkt(place.crs).to_epsg()) == (tuple(file.transform)[:6], 32633)
    with rasterio.open(f'HDF5:"{formats("gdal/CSK_DGM.h5")}"://S01/SBI') as file:
        points = sc.read(formats("gdal/CSK_DGM.h5"))[0].georeference.control_points
        assert sorted((point.x, point.y) for point in points) == sorted((point.x, point.y) for point in file.gcps[0])
    with h5py.File(tmp_path / "scs.h5", "w") as file:
        file.attrs["Mission ID"], file["S01/SBI"] = (
            np.bytes_("CSK"),
            (pairs := random.integers(-99, 99, (9, 8, 2), np.int16)),
        )
    np.testing.assert_array_equal(sc.read(tmp_path / "scs.h5")[0], pairs @ [1, 1j])


def test_mstar_is_magnitude_then_phase(formats):
    magnitude, phase = np.fromfile(formats("mstar/*"), ">f4", offset=1973).reshape(2, 128, 128)
    np.testing.assert_allclose(sc.read(formats("mstar/*"))[0], magnitude * np.exp(1j * phase), rtol=1e-5)


def test_bands_of_i_and_q_are_paired_and_bands_of_decibels_are_not(formats, tmp_path, speckled):
    with rasterio.open(formats("opensarship_iq_bands/3FF3*")) as file:
        np.testing.assert_array_equal(sc.read(file.name), file.read((1, 3)) + 1j * file.read((2, 4)))
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 128, 128, 2, dtype="float32") as file:
        file.write(10 * np.log10(speckled(1, (2, 128, 128)) / np.log(2)))
    assert [scene.domain for scene in sc.read(tmp_path / "a.tif")] == ["db", "db"]


@pytest.mark.parametrize(
    "pattern", ["mstar/*", "nitf/sicd_50*", "nitf/*sidd*", "iceye/*.h5", "safe_zip/*", "../gotcha/*1_*"]
)
def test_a_product_that_is_cut_short_says_so(formats, tmp_path, pattern):
    whole = formats(pattern)
    (path := tmp_path / whole.name).write_bytes(whole.read_bytes()[: whole.stat().st_size * 2 // 3])
    with pytest.raises(OSError, match=f"{whole.name}.*cut short"):
        sc.read(path)


def test_an_eight_bit_sicd_in_several_segments(formats, tmp_path, random, monkeypatch):
    with formats("nitf/cropped_sicd_110.nitf").open("rb") as file:
        metadata = sicd.NitfReader(file).metadata
    metadata.xmltree.find("{*}ImageData/{*}PixelType").text = "AMP8I_PHS8I"
    metadata.file_header_part.ostaid = "test"
    amplitude, phase = random.integers(0, 256, (2, 5, 5), np.uint8)
    monkeypatch.setattr("sarkit.sicd._constants.IS_SIZE_MAX", 20)
    with (tmp_path / "a.nitf").open("wb") as file, sicd.NitfWriter(file, metadata) as writer:
        writer.write_image(np.rec.fromarrays([amplitude, phase], sicd.PIXEL_TYPES["AMP8I_PHS8I"]["dtype"]))
    with (tmp_path / "a.nitf").open("rb") as file:
        assert len(jbpy.Jbp().load(file)["ImageSegments"]) == 3
    monkeypatch.setattr("napari_sarcauchy.io.bands.scenes._LARGEST_LOADED", 0)
    scene, expected = sc.read(tmp_path / "a.nitf")[0], amplitude * np.exp(2j * np.pi * phase / 256)
    for rows in (slice(None), slice(1, 4), slice(0, 5, 3), slice(1, 5, 2)):
        np.testing.assert_allclose(scene[rows], expected[rows], atol=1e-3)


def test_nisar_control_points_come_from_the_cube_at_sea_level(formats, tmp_path):
    with h5py.File(shutil.copyfile(formats("nisar_rslc_float16/*.h5"), tmp_path / "a.h5"), "r+") as file:
        product = file["science/LSAR/RSLC"]
        del product["metadata/geolocationGrid"]
        height, row, column = np.meshgrid([-500, 0, 500], [0, 99], [0, 20, 49], indexing="ij")
        product.create_group("metadata/geolocationGrid").update(
            coordinateX=column / 100 + height,
            coordinateY=row / 100,
            epsg=4326,
            heightAboveEllipsoid=[-500.0, 0, 500],
            zeroDopplerTime=product["swaths/zeroDopplerTime"][[0, 99]],
            slantRange=product["swaths/frequencyA/slantRange"][[0, 20, 49]],
        )
    points = np.array(sc.read(tmp_path / "a.h5")[0].georeference.control_points)
    assert len(points) == 6
    np.testing.assert_allclose(points[:, :2] - 0.5, 100 * points[:, [3, 2]], atol=1e-3)


def test_an_mstar_scene_of_integers(tmp_path):
    header = "[PhoenixHeaderVer01.04]\nPhoenixHeaderLength= 00200\nnative_header_length= 512\nNumberOfColumns= 2\n"
    header += "NumberOfRows= 1\n[EndofPhoenixHeader]\n"
    (tmp_path / "HB1").write_bytes(header.encode().ljust(712) + np.array([3, 5, 0, 1024], ">u2").tobytes())
    np.testing.assert_allclose(sc.read(tmp_path / "HB1")[0], [[3, 5j]], atol=1e-5)


@pytest.mark.parametrize("kind", ["MONO8I", "MONO8LU", "MONO16I"])
@pytest.mark.filterwarnings("ignore::UserWarning:sarkit")  # the document is of an older version
def test_a_sidd_of_two_images_in_several_segments(formats, tmp_path, random, monkeypatch, kind):
    with formats("nitf/cropped_sidd.nitf").open("rb") as file:
        document = jbpy.Jbp().load(file)["DataExtensionSegments"][0]["DESDATA"]
        file.seek(document.get_offset())
        text = re.sub(rb"urn:SIDD:[\d.]+", b"urn:SIDD:2.0.0", file.read(document.get_size()))
    tree = etree.fromstring(text.replace(b"urn:SICommon:0.1", b"urn:SICommon:1.0")).getroottree()
    tree.find("{*}Display/{*}PixelType").text = kind
    for axis, side in (("Row", "100"), ("Col", "30")):
        tree.find(f"{{*}}Measurement/{{*}}PixelFootprint/{{*}}{axis}").text = side
    corners = "".join(
        f"<ICP index='{name}'><Lat>{5 - number // 2}</Lat><Lon>{7 + (number in (1, 2))}</Lon></ICP>"
        for number, name in enumerate(("1:FRFC", "2:FRLC", "3:LRLC", "4:LRFC"))
    )
    tree.getroot().append(
        etree.fromstring(f"<GeoData xmlns='urn:SIDD:2.0.0'><ImageCorners>{corners}</ImageCorners></GeoData>")
    )
    table = random.permutation(np.arange(256, dtype=np.uint16) * 200 + 9) if kind == "MONO8LU" else None
    security = {"security": {"clas": "U"}}
    image = sidd.NitfProductImageMetadata(
        xmltree=tree, im_subheader_part=security, de_subheader_part=security, lookup_table=table
    )
    metadata = sidd.NitfMetadata(file_header_part={"ostaid": "test"} | security, images=[image, image])
    pixels = random.integers(1, 256, (2, 100, 30)).astype(sidd.PIXEL_TYPES[kind]["dtype"])
    monkeypatch.setattr("sarkit.sidd._constants.LI_MAX", 1800)
    with (tmp_path / "a.nitf").open("wb") as file, sidd.NitfWriter(file, metadata) as writer:
        for number, each in enumerate(pixels):
            writer.write_image(number, each)
    with (tmp_path / "a.nitf").open("rb") as file:
        assert len(jbpy.Jbp().load(file)["ImageSegments"]) >= 4
    np.testing.assert_array_equal(sc.read(tmp_path / "a.nitf"), pixels if table is None else table[pixels])


def test_each_dimap_band_is_placed_by_its_own_grids(geotiff, tmp_path, speckled):
    (tmp_path / "a.data").mkdir()
    parts = []
    for band, swath in enumerate(("IW1", "IW3")):
        grids = {"": speckled(4, (20, 30)), "_lat": [[50, 50], [51, 51]], "_lon": np.add([[3, 4], [3, 4]], 2 * band)}
        for ending, values in grids.items():
            geotiff(np.float32(values), name=f"a.data/{swath}{ending}.img", driver="ENVI")
        index = f"<BAND_INDEX>{band}</BAND_INDEX>"
        parts += [
            f"<Data_File><DATA_FILE_PATH href='a.data/{swath}.hdr'/>{index}</Data_File><Spectral_Band_Info>{index}"
            f"<BAND_NAME>Intensity_{band}</BAND_NAME></Spectral_Band_Info><Geoposition>{index}<Geoposition_Points>"
            f"<TIE_POINT_GRID_NAME_LAT>{swath}_lat</TIE_POINT_GRID_NAME_LAT>"
            f"<TIE_POINT_GRID_NAME_LON>{swath}_lon</TIE_POINT_GRID_NAME_LON></Geoposition_Points></Geoposition>"
        ]
        for name in (f"{swath}_lat", f"{swath}_lon"):
            index = f"<TIE_POINT_GRID_INDEX>{len(parts)}</TIE_POINT_GRID_INDEX>"
            parts += [
                f"<Tie_Point_Grid_File><TIE_POINT_GRID_FILE_PATH href='a.data/{name}.hdr'/>{index}"
                f"</Tie_Point_Grid_File><Tie_Point_Grid_Info>{index}<TIE_POINT_GRID_NAME>{name}</TIE_POINT_GRID_NAME>"
                "<OFFSET_X>0.5</OFFSET_X><OFFSET_Y>0.5</OFFSET_Y><STEP_X>29</STEP_X><STEP_Y>19</STEP_Y></Tie_Point_Grid_Info>"
            ]
    (tmp_path / "a.dim").write_text(f"<Dimap_Document>{''.join(parts)}</Dimap_Document>")
    assert [each.georeference.control_points[0].x for each in sc.read(tmp_path / "a.dim")] == [3, 5]
