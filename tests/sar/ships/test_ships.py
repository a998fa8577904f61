import csv
import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pyproj
import pytest
import shapely
from rasterio import Affine

import napari_sarcauchy as sc
from benchmarks.ships import beside_ais, scored
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.io.land import read_land
from napari_sarcauchy.sar.ships import ShipSettings, land_from
from tests.products import product

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
EARTH = pyproj.Geod(ellps="WGS84")


def with_hull(image, middle, length, width, axis=0, level=300):
    down, across = np.indices(image.shape) - np.reshape(middle, (2, 1, 1))
    sine, cosine = np.sin(np.radians(axis)), np.cos(np.radians(axis))
    return image * np.where(
        (abs(across * sine - down * cosine) <= length / 2) & (abs(across * cosine + down * sine) <= width / 2), level, 1
    )


@pytest.mark.parametrize("looks", [1, 4.4])
def test_an_empty_sea_has_no_ship_even_where_the_wind_rises(speckled, looks):
    assert sc.detect_ships(speckled(looks, (900, 900)) * np.geomspace(1, 6, 900), domain="intensity") == []


@pytest.mark.parametrize(("length", "width"), [(3, 2), (40, 7), (300, 36)])
def test_a_hull_of_any_size_is_reported_once_with_its_size_and_axis(speckled, length, width):
    image = with_hull(speckled(4, (600, 600)), (300, 280), length, width, 60)
    (ship,) = sc.detect_ships(sc.Scene(image, "intensity", spacing=(5, 5)))
    assert ship.position == pytest.approx((300, 280), abs=1.5)
    assert (ship.length, ship.width) == pytest.approx((5 * length, 5 * width), abs=12)
    assert length < 10 or ship.axis == pytest.approx(60, abs=2)
    assert sc.detect_ships(image, domain="intensity")[0].length is None


def test_sidelobes_and_azimuth_ambiguities_are_no_ships(speckled):
    rows, columns = np.indices((900, 300))
    image = speckled(4, rows.shape) + 1e5 * (np.sinc((rows - 200) / 1.7) * np.sinc((columns - 150) / 1.7)) ** 2
    scene = replace(
        sc.simulate_sea(shape=(32, 32)).speckled, data=with_hull(image, (715, 151), 9, 3, level=60), spacing=(10, 10)
    )
    assert len(sc.detect_ships(scene)) == 2
    assert [each.position for each in sc.detect_ships(replace(scene, name="S1A IW GRD"))] == [
        pytest.approx((200, 150), abs=1)
    ]


def test_a_ship_that_only_the_cross_polarisation_shows(speckled):
    vv, vh = speckled(4, (200, 200)), 0.01 * with_hull(speckled(4, (200, 200)), (90, 90), 12, 3, level=60)
    assert [len(sc.detect_ships(each, domain="intensity")) for each in (vv, [vh, vv], np.stack([vh, vv]))] == [0, 1, 1]


def test_land_is_left_out_whether_it_shows_or_is_given(speckled, random):
    image = with_hull(with_hull(speckled(4, (400, 400)), (100, 300), 14, 4), (300, 300), 14, 4)
    image[:, :150] *= 6 * random.lognormal(0, 1.2, (100, 38)).repeat(4, 0).repeat(4, 1)[:, :150]
    assert sorted(round(each.position[0]) for each in sc.detect_ships(image, domain="intensity")) == [100, 300]
    for land in (np.indices(image.shape)[0] > 200, [[(200, 0), (200, 400), (400, 400), (400, 0)]]):
        assert [round(each.position[0]) for each in sc.detect_ships(image, domain="intensity", land=land)] == [100]
    with pytest.raises(ValueError, match="mask of 400×400"):
        sc.detect_ships(image, land=np.zeros((9, 9)))


def test_nothing_is_lost_or_doubled_at_the_edges_of_tiles(speckled, monkeypatch):
    image, places = speckled(4, (800, 800)), [(400, 400), (399.5, 100), (120, 401), (403, 650), (700, 700)]
    for place in places:
        image = with_hull(image, place, 50, 8, 30)
    monkeypatch.setattr("napari_sarcauchy.jobs.detect_ships._TILE", 400)
    found = sorted(each.position[::-1] for each in sc.detect_ships(image, domain="intensity"))
    assert len(found) == len(places)
    assert all(np.hypot(*np.subtract(found, place[::-1]).T).min() < 1 for place in places)


def test_pictures_that_the_network_never_saw(data):
    pictures = data.ssdd(is_set_aside=True)
    assert scored(pictures[::3], inshore=False)[3] > 0.95
    assert scored(pictures, inshore=True)[3] > 0.72


def test_hulls_agree_with_ais(data):
    measures = beside_ais()
    assert measures["found"] >= 0.98
    assert measures["length error"] < 0.125
    assert 0.8 < measures["width over the truth"] < 1.25
    assert measures["axis error (°)"] < 5


@pytest.mark.parametrize("name", ["img_0034", "img_0010", "img_0032"])
def test_an_empty_sea_in_a_stretched_picture_has_no_ships(data, name):
    assert len(sc.detect_ships(sc.read(data.MORE / "sea_slicks" / f"{name}.jpg")[0])) <= 1


@pytest.fixture(scope="module")
def ships(data):
    return sc.detect_ships(sc.read(product(data, "sea")))


def reports(ships):
    """The first lies still; the second sails away from the radar, and so is shown behind its place; one is unseen."""
    scene, moving = ships[0].scene, ships[1]
    local, passed = (
        scene.geometry_at(*moving.position),
        scene.date + timedelta(seconds=(4000 + moving.position[0]) * 0.0015),
    )
    true = EARTH.fwd(
        moving.longitude,
        moving.latitude,
        local.heading,
        local.range_over_velocity * 10 * np.sin(np.radians(local.incidence)),
    )
    rows = [
        (1, passed, ships[0].longitude, ships[0].latitude, 0, 360, "=ÅSE"),
        (3, passed, *scene.locate(100, 100), 0, 0, ""),
    ]
    for seconds in (-200, 100):
        rows.append(
            (
                2,
                passed + timedelta(seconds=seconds),
                *EARTH.fwd(*true[:2], local.look, 10 * seconds)[:2],
                19.44,
                local.look,
                "B",
            )
        )
    return [
        *rows,
        (4, passed - timedelta(hours=5), ships[2].longitude, ships[2].latitude, 0, 0, "gone"),
        (5, passed, 181, 91, 0, 0, ""),
    ]


LAYOUTS = {
    "marinecadastre": ("MMSI,BaseDateTime,LON,LAT,SOG,COG,VesselName", "%Y-%m-%dT%H:%M:%S", "utf-8"),
    "danish": ("MMSI,# Timestamp,Longitude,Latitude,SOG,COG,Name,Type of mobile", "%d/%m/%Y %H:%M:%S", "utf-8"),
    "resaved": ("mmsi;base_date_time;longitude;latitude;sog;cog;vessel_name", "%d.%m.%Y %H:%M:%S", "cp1252"),
    "ambiguous": ("MMSI,BaseDateTime,LON,LAT,SOG,COG,VesselName", "%m/%d/%Y %I:%M:%S %p", "utf-8-sig"),
}


def written(path, ships, layout):
    header, dates, encoding = LAYOUTS[layout]
    lines = [
        ";".join(
            map(
                str,
                (
                    mmsi,
                    f"{time:{dates}}",
                    *(f"{each:.6f}".replace(".", "," if ";" in header else ".") for each in numbers),
                    name,
                ),
            )
        )
        for mmsi, time, *numbers, name in reports(ships)
    ]
    path.write_bytes(
        "\r\n".join([header, *(lines if ";" in header else (line.replace(";", ",") for line in lines))]).encode(
            encoding
        )
    )
    return path


@pytest.mark.parametrize("layout", list(LAYOUTS)[:3])
def test_tracks_are_moved_shifted_and_paired(ships, tmp_path, layout):
    matches = sc.match_ais(ships, written(tmp_path / "a.csv", ships, layout))
    assert [each.record and each.record.mmsi for each in matches] == ["1", "2"] + [None] * (len(ships) - 2)
    assert (matches[0].record.name, matches[0].record.course, [each.mmsi for each in matches.unseen]) == (
        "=ÅSE",
        None,
        ["3"],
    )
    assert (*matches[1].record.position, matches[1].record.speed) == pytest.approx((*ships[1].position, 10), abs=1.5)


def test_an_ambiguous_date_and_a_missing_column_are_named(ships, tmp_path):
    with pytest.raises(ValueError, match=r"'06/12/2022 .*ambiguous"):
        sc.match_ais(ships, path := written(tmp_path / "a.csv", ships, "ambiguous"))
    path.write_bytes(path.read_bytes() + b"\n9,06/13/2022 12:00:01 AM,0,0,0,0,settles it")
    assert sc.match_ais(ships, path)[1].record.mmsi == "2"
    path.write_text("MMSI,BaseDateTime,LON\n")
    with pytest.raises(ValueError, match="no column for the latitude"):
        sc.match_ais(ships, path)


def test_the_command_lists_ships_with_their_ais(ships, data, tmp_path, capsys):
    ais = written(tmp_path / "ais.csv", ships, "danish")
    assert main(["ships", str(product(data, "sea")), str(tmp_path / "a.csv"), "--ais", str(ais)]) == 0
    assert f"{len(ships)} ships, {len(ships) - 2} with no AIS; 1 AIS with no ship" in capsys.readouterr().out
    first, _, dark, *_, unseen = csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines())
    assert (first["ais_name"], float(first["longitude"]), dark["ais"], unseen["ais"]) == (
        "'=ÅSE",
        ships[0].longitude,
        "dark",
        "unseen",
    )
    assert main(["ships", str(product(data, "sea")), str(ais), "--ais", str(ais)]) == 1


def test_the_coastline_knows_malta_from_its_sea(geotiff, speckled):
    image = speckled(9, (400, 400)).astype("f4")
    image[49:52, 45:56] = image[349:352, 345:356] = 300  # at 14.42° E, 35.88° N, inland; and at 14.72° E, 35.58° N
    scene = replace(
        sc.read(geotiff(image, crs="EPSG:4326", transform=Affine(1e-3, 0, 14.37, 0, -1e-3, 35.93)))[0],
        domain="intensity",
    )
    assert len(sc.detect_ships(scene)) == 2
    assert [each.position for each in sc.detect_ships(scene, coastline=True)] == [pytest.approx((350, 350), abs=1)]
    with pytest.raises(ValueError, match="no place on the Earth"):
        sc.detect_ships(image, domain="intensity", coastline=True)


def test_a_lake_in_the_land_is_water(tmp_path, ships):
    def ring(ship, reach):
        corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
        return [[ship.longitude + x * reach, ship.latitude + y * reach] for x, y in corners]

    def found(*rings):
        (tmp_path / "a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
        return sc.detect_ships(ships[0].scene, land=read_land(tmp_path / "a.geojson", ships[0].scene))

    kept = found(ring(ships[0], 0.2), ring(ships[0], 0.004), ring(ships[1], 0.004)[::-1])
    expected = sorted(each.position for each in ships[:2])
    np.testing.assert_allclose(sorted(each.position for each in kept), expected, atol=2)
    with pytest.warns(sc.SarWarning, match="All of the image is taken for land"):
        assert found(ring(ships[0], 0.2)) == []


def test_a_prepared_product_is_accepted_and_despeckling_is_announced(data, tmp_path, ships):
    sc.prepare(product(data, "sea"), tmp_path / "a.tif", db=True, despeckle=False)
    assert abs(len(sc.detect_ships(sc.read(tmp_path / "a.tif"))) - len(ships)) <= 1
    with pytest.warns(sc.SarWarning, match="is despeckled"):
        sc.detect_ships(sc.prepare(product(data, "sea"), region=np.s_[:200, :200]))


def test_polygons_of_many_vertices_are_filled_as_shapely_fills_them(random):
    turns = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    ring = (120 + 40 * np.sin(7 * turns) + random.uniform(0, 3, 20_000))[:, None] * np.c_[
        np.cos(turns), np.sin(turns)
    ] + (140, 90)
    land = land_from([ring], sc.Scene(np.ones((300, 300)), "intensity"), ShipSettings(buffer=0))
    inside = shapely.contains_xy(shapely.Polygon(ring), *np.mgrid[30:300, 0:200])
    np.testing.assert_array_equal(land(np.s_[30:300, 0:200]), inside)


def ais_file(path, *rows):
    lines = (f"1,{time:%Y-%m-%dT%H:%M:%S},{east},{north},{speed},{course}" for time, east, north, speed, course in rows)
    path.write_text("\n".join(["MMSI,BaseDateTime,LON,LAT,SOG,COG", *lines]))
    return path


@pytest.mark.parametrize("seconds", [(-200, 100), (-300, -120)], ids=["between", "after"])
def test_a_track_with_no_speed_gets_its_motion_from_its_positions(ships, tmp_path, seconds):
    _, _, first, last, *_ = reports(ships)
    course = EARTH.inv(*first[2:4], *last[2:4])[0]
    rows = [
        (first[1] + timedelta(seconds=200 + each), *EARTH.fwd(*first[2:4], course, 10 * (200 + each))[:2], 102.3, 360)
        for each in seconds
    ]
    record = sc.match_ais(ships, ais_file(tmp_path / "a.csv", *rows))[1].record
    assert (*record.position, record.speed) == pytest.approx((*ships[1].position, 10), abs=1.5)


@pytest.fixture(scope="module")
def rome(data):
    return sc.read(product(data, "rome"))[0]


def test_a_ship_off_a_hilly_coast_lies_at_sea_level(rome, speckled, tmp_path):
    place = 13.5969, 41.2370
    row, column = np.rint(rome.pixel_at(*place, height=0)).astype(int)  # which this product gives its sea
    crop = rome.crop(slice(row - 100, row + 100), slice(column - 100, column + 100))
    (ship,) = sc.detect_ships(replace(crop, data=with_hull(speckled(4, (200, 200)), (100, 100), 18, 3)))
    assert EARTH.inv(*crop.locate(100, 100), *place)[2] > 300
    assert EARTH.inv(ship.longitude, ship.latitude, *place)[2] < 25
    (match,) = sc.match_ais([ship], ais_file(tmp_path / "a.csv", (rome.date, *place, 0, 0)))
    assert match.record.position == pytest.approx((100, 100), abs=2.5)


def test_on_a_map_each_place_has_its_own_time(rome, speckled, tmp_path):
    crop = rome.crop(slice(-300, None), slice(9000, 9300))
    sc.write(
        tmp_path / "map.tif", sc.geocode(replace(crop, data=with_hull(speckled(4, (300, 300)), (150, 150), 18, 4)))
    )
    (ship,) = sc.detect_ships(sc.read(tmp_path / "map.tif"))
    passed, course = rome.date + timedelta(seconds=0.0015 * (rome.shape[0] - 150)), crop.geometry_at(150, 150).heading
    path = ais_file(tmp_path / "a.csv", (passed, ship.longitude, ship.latitude, 22, course % 360))
    assert sc.match_ais([ship], path)[0].record.position == pytest.approx(ship.position, abs=2)
