"""Every pixel in its true place, and the geometry there."""

import pickle
import shutil
from dataclasses import replace

import h5py
import numpy as np
import pytest
import rasterio
from rasterio.transform import GCPTransformer
from sarkit import sicd, wgs84

import napari_sarcauchy as sc
from tests.products import Annotation, copy_of, metres_apart, product, rewrite

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


@pytest.fixture(scope="module", params=[("rome", "vv"), ("grd", "vv"), ("slc", "iw1*vv"), ("slc", "iw2*vh")], ids=str)
def annotation(request, data):
    return Annotation(product(data, request.param[0]), request.param[1])


def test_a_products_own_grid_points_are_met_with_their_incidence(annotation):
    rows, columns, longitude, latitude, angles = annotation.grid(
        "line", "pixel", "longitude", "latitude", "incidenceAngle"
    )
    assert metres_apart(annotation.scene.locate(rows, columns), (longitude, latitude)).max() < 10
    found = [annotation.scene.geometry_at(*each).incidence for each in zip(rows, columns, strict=True)]
    np.testing.assert_allclose(found, angles, atol=0.1)


def test_places_between_them_and_at_the_edges_of_bursts_solve_the_range_doppler_equations(annotation, random):
    scene = annotation.scene
    edge = int(annotation.number("linesPerBurst")) or 500
    for row in [*random.integers(0, scene.shape[0], 8), edge - 1, edge, 3 * edge - 30, 3 * edge + 30]:
        column = int(random.integers(scene.shape[1]))
        for height in (None, 2500):
            expected = annotation.locate(row, column, height or scene.geometry_at(row, column).height)
            assert metres_apart(scene.locate(row, column, height=height), expected) < 10


def test_the_flight_the_look_and_the_spacing_are_those_of_the_equations(annotation):
    local = annotation.scene.geometry_at(700, 300)
    here, *others = (annotation.locate(*each, local.height) for each in [(700, 300), (701, 300), (700, 301)])
    assert local.spacing == pytest.approx([metres_apart(here, each) for each in others], rel=0.005)
    east, north = (others[1] - here) * [np.cos(np.radians(here[1])), 1]
    assert (local.look, local.heading + 90) == pytest.approx([np.degrees(np.arctan2(east, north)) % 360] * 2, abs=0.5)
    assert (local.side, local.range_over_velocity) == (
        "right",
        pytest.approx(annotation.grid("slantRangeTime")[0][0] * 1.5e8 / 7590, rel=0.01),
    )


def test_a_crop_reports_its_own_geometry(data):
    (scene,) = sc.read(product(data, "rome"))
    near, far = (scene.crop(slice(100), columns).viewing for columns in (slice(100), slice(-100, None)))
    assert (near.incidence, far.incidence) == pytest.approx((30.3, 46.1), abs=0.2)
    assert far.range_over_velocity / near.range_over_velocity == pytest.approx(1.2, abs=0.02)
    assert sc.read(product(data, "sea"))[0].viewing.incidence == pytest.approx(33.3, abs=0.1)


@pytest.mark.parametrize(
    "pattern",
    [
        "formats/safe_grd_real_pixels/*.SAFE",
        "formats/safe_full_size/*SLC*",
        "formats/nitf/sicd_50*",
        "formats/nisar*/*.h5",
        "formats/iceye/*GRD*",
        "formats/geotiff_cint16/*",
        "formats/geotiff_db_nodata/*",
        "ordinary/sea_degrees.tif",
    ],
)
def test_places_and_pixels_survive_a_crop_an_enlargement_and_saving(data, tmp_path, pattern):
    scene = sc.read(next(data.ROOT.glob(pattern)))[0]
    top = 1496 if scene.shape[0] > 5000 else 1
    crop = scene.crop(slice(top, top + 8), slice(2, 9))
    sc.write(
        tmp_path / "a.tif",
        sc.super_resolve(replace(crop, data=np.ones(crop.shape), domain="amplitude"), 3, method="cubic"),
    )
    (saved,), (rows, columns) = sc.read(tmp_path / "a.tif"), np.mgrid[:8, :7]
    places = scene.locate(top + rows, 2 + columns)
    for each, factor in ((crop, 1), (saved, 3), (pickle.loads(pickle.dumps(crop)), 1)):
        assert metres_apart(each.locate(factor * rows, factor * columns), places).max() < 0.01
        np.testing.assert_allclose(each.pixel_at(*places), [factor * rows, factor * columns], atol=0.02)
    assert saved.geometry_at(3, 3).incidence == pytest.approx(scene.geometry_at(top + 1, 3).incidence)
    assert all(isinstance(each, float) for each in (*scene.locate(1, 2), *scene.pixel_at(*scene.locate(1, 2))))


def test_a_gis_places_a_saved_part_of_a_burst(data, tmp_path):
    crop = sc.read(product(data, "slc"))[0].crop(slice(1300, 1480), slice(900, 1200))
    sc.write(tmp_path / "a.tif", crop)
    with rasterio.open(tmp_path / "a.tif") as file, GCPTransformer(file.gcps[0]) as gdal:
        assert metres_apart(gdal.xy(170, 20), crop.locate(170, 20)) < 10


def test_a_sensor_model_is_dropped_if_another_tool_cuts_the_file(data, tmp_path):
    sc.write(tmp_path / "a.tif", scene := sc.read(product(data, "sea"))[0])
    with rasterio.open(tmp_path / "a.tif") as file:
        points = [rasterio.control.GroundControlPoint(p.row - 300, p.col, p.x, p.y, p.z) for p in file.gcps[0]]
        with rasterio.open(
            tmp_path / "b.tif", "w", "GTiff", 1000, 700, 1, dtype="float32", gcps=points, crs=4326
        ) as cut:
            cut.write(file.read()[:, 300:])
            cut.update_tags(1, **file.tags(1))
    assert metres_apart(sc.read(tmp_path / "b.tif")[0].locate(0, 0), scene.locate(300, 0)) < 50


def test_what_was_not_seen_has_no_pixel_and_bad_questions_get_a_message(data):
    (scene,) = sc.read(product(data, "rome"))
    assert np.isnan(scene.pixel_at([25, -170, np.nan], [40.3, -40, 0])).all()  # the first is its mirror image
    with pytest.raises(ValueError, match="longitude first"):
        scene.pixel_at(12, 120)
    with pytest.raises(ValueError, match="no place on the Earth"):
        sc.Scene(np.ones((3, 3)), "db").locate(0, 0)
    with pytest.raises(ValueError, match="needs a sensor model"):
        sc.read(data.ROOT / "ordinary" / "sea_degrees.tif")[0].locate(0, 0, height=5)


def test_stripmap_is_one_burst_with_no_edges(data, tmp_path):
    folder, expected = copy_of(data, "slc", tmp_path), sc.read(product(data, "slc"))[1].locate(700, 5000, height=0)

    def as_stripmap(root):
        root.find("swathTiming/burstList").clear()
        for point in (listed := root.find(".//geolocationGridPointList")).findall("*"):
            if point.findtext("line") != "0":
                listed.remove(point)

    rewrite(next(folder.glob("annotation/s1*iw1*vv*")), as_stripmap)
    assert metres_apart(sc.read(folder)[1].locate(700, 5000, height=0), expected) < 0.5


def test_a_whole_sicd_is_placed_as_sarkit_projects_it(data, tmp_path, random):
    with (data.ROOT / "formats/nitf/cropped_sicd_110.nitf").open("rb") as file:
        metadata = sicd.NitfReader(file).metadata
    tree, metadata.file_header_part.ostaid = metadata.xmltree, "test"
    for name, value in {
        "FirstRow": 0,
        "FirstCol": 0,
        "NumRows": 9504,
        "NumCols": 8330,
        "PixelType": "AMP8I_PHS8I",
    }.items():
        tree.find(f"{{*}}ImageData/{{*}}{name}").text = str(value)
    with (tmp_path / "a.nitf").open("wb") as file, sicd.NitfWriter(file, metadata):
        pass
    (scene,), pixels = sc.read(tmp_path / "a.nitf"), random.random((40, 2)) * (9504, 8330)
    for height in (None, 2000):
        ground = sicd.image_to_constant_hae_surface(
            tree, sicd.rowcol_to_xrowycol(tree, pixels), height or 488.0295, delta_hae_max=0.01
        )
        assert (
            metres_apart(scene.locate(*pixels.T, height=height), wgs84.cartesian_to_geodetic(ground[0]).T[1::-1]).max()
            < 0.1
        )
    local = scene.geometry_at(4839, 4299)
    assert (local.incidence, local.side) == (pytest.approx(47.1757, abs=0.01), "right")


def test_nisar_is_placed_by_its_grid_or_else_by_its_orbit(data, tmp_path):
    (by_orbit, *_) = sc.read(path := next(data.ROOT.glob("formats/nisar*/*.h5")))
    with h5py.File(shutil.copyfile(path, tmp_path / "a.h5"), "r+") as file:
        rslc = file["science/LSAR/RSLC"]
        cube = rslc["metadata/geolocationGrid"]  # it has one pixel, at twenty heights
        heights, places = cube["heightAboveEllipsoid"][()], [cube[f"coordinate{axis}"][:, 0, 0] for axis in "XY"]
        assert metres_apart(by_orbit.locate(0, 0, height=heights), places).max() < 2

        del rslc["metadata/geolocationGrid"]
        rows, columns = np.linspace(-3000, 3000, 30), np.linspace(-2000, 9000, 40)
        x, y = by_orbit.locate(rows[:, None], columns, height=heights[:, None, None])
        rslc.create_group("metadata/geolocationGrid").update(
            coordinateX=x + 0.01,
            coordinateY=y,
            epsg=4326,
            heightAboveEllipsoid=heights,
            zeroDopplerTime=rslc["swaths/zeroDopplerTime"][0] + rows * rslc["swaths/zeroDopplerTimeSpacing"][()],
            slantRange=rslc["swaths/frequencyA/slantRange"][0]
            + columns * rslc["swaths/frequencyA/slantRangeSpacing"][()],
        )
    expected = np.add(by_orbit.locate(77, 31, height=1234), (0.01, 0))
    assert metres_apart(sc.read(tmp_path / "a.h5")[0].locate(77, 31, height=1234), expected) < 0.5


def test_rpcs_alone_give_the_incidence(data, geotiff, speckled):
    with rasterio.open(next(data.ROOT.glob("formats/iceye/*GRD*"))) as file:
        (scene,), near = sc.read(geotiff(speckled(), rpcs=file.rpcs)), float(file.tags()["INCIDENCE_NEAR"])
    assert scene.geometry_at(0, 0).incidence == pytest.approx(near, abs=0.2)


def test_maps_that_record_the_flight(data, geotiff, speckled):
    snap = sc.read(data.ROOT / "formats/beam_dimap/slc.dim")[0]
    assert snap.geometry_at(103, 250).heading == pytest.approx(190.58, abs=0.5)  # its centre_heading
    for name, way in (("rome", "descending"), ("sea", "ascending")):
        scene = sc.read(product(data, name))[0]
        longitude, latitude = scene.locate(500, 500)
        place = {"crs": 4326, "transform": rasterio.Affine(1e-4, 0, longitude, 0, -1e-4, latitude)}
        (opera,) = sc.read(geotiff(speckled(), tags={"ORBIT_PASS_DIRECTION": way, "PLATFORM": "Sentinel-1A"}, **place))
        assert opera.geometry_at(0, 0).heading == pytest.approx(scene.geometry_at(500, 500).heading, abs=2)
