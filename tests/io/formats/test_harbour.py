"""Land and AIS in the forms that people have them in."""

import gzip
import json

import numpy as np
import pytest
import shapely
import zstandard

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.io.export.vectors import Feature, write_features
from napari_sarcauchy.io.formats.vectors import read_vectors

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
IMAGE = "S1A_20250305T053010_VV.tif"


@pytest.fixture(scope="module")
def harbour(data):
    return data.MORE / "ordinary" / "harbour"


@pytest.fixture(scope="module")
def ships(harbour):
    return sc.detect_ships(sc.read(harbour / IMAGE))


def count(harbour, tmp_path, *flags):
    assert main(["ships", str(harbour / IMAGE), str(tmp_path / "a.geojson"), *map(str, flags)]) == 0
    return len(json.loads((tmp_path / "a.geojson").read_text())["features"])


@pytest.mark.parametrize("name", ["land.shp", "land.gpkg", "land.kml", "land.json", "mask_3km_east.tif"])
def test_land_lies_where_its_file_says(harbour, tmp_path, name):
    assert count(harbour, tmp_path, "--land", harbour / name) == (3 if "mask" in name else 2)


def test_land_in_pixels_counts_in_the_whole_image(harbour, ships, tmp_path):
    row, column = np.rint(max(each.position for each in ships)).astype(int)
    mask = np.zeros((512, 512), "u1")
    mask[row - 20 : row + 20, column - 20 : column + 20] = 1
    np.save(tmp_path / "mask.npy", mask)
    square = np.add([(-20, -20), (-20, 20), (20, 20), (20, -20)], (row, column))
    write_features(tmp_path / "land.csv", [Feature(square, {}, is_area=True)], None)
    region = "--region", row - 60, column - 70, 100, 110
    assert count(harbour, tmp_path, *region) == 1
    assert [count(harbour, tmp_path, *region, "--land", tmp_path / each) for each in ("mask.npy", "land.csv")] == [0, 0]


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp", ".kml", ".csv"])
def test_holes_parts_and_attributes_come_back(tmp_path, suffix):
    island = shapely.Point(10, 56).buffer(0.1, quad_segs=1000).difference(shapely.box(9.99, 55.99, 10.01, 56.01))
    shape = shapely.MultiPolygon([island, shapely.box(11, 56, 11.1, 56.1)])
    about = {"title": "Læsø <b>", "people": 1786, "area": 118.5}
    feature = {"type": "Feature", "geometry": shapely.geometry.mapping(shapely.force_3d(shape)), "properties": about}
    (path := tmp_path / "first.json").write_text(json.dumps(feature))
    for name in (f"a{suffix}", "last.geojson"):
        drawn = [Feature(each.points, each.properties, None, True, each.points) for each in read_vectors(path).items]
        write_features(path := tmp_path / name, drawn, None)
    (back,) = json.loads(path.read_text())["features"]
    assert shapely.geometry.shape(back["geometry"]).normalize().equals_exact(shape.normalize(), 1e-9)
    assert about.items() <= back["properties"].items()


def test_ships_and_their_wakes_go_to_two_shapefiles(tmp_path):
    wakes = sc.detect_wakes(sc.read("sample_data/simulated_ship_wake_db.tif")[0])
    with pytest.warns(sc.SarWarning, match="its lines are in a_lines.shp.*wake_confidence is called wake_confi"):
        sc.write(tmp_path / "a.shp", wakes)
    (ship,) = read_vectors(tmp_path / "a.shp").items
    assert ship.properties["heading"] == pytest.approx(wakes[0].heading)
    assert len(read_vectors(tmp_path / "a_lines.shp").items) == len(wakes[0].lines)


def test_a_file_that_only_claims_to_be_a_shapefile_never_reaches_gdal(tmp_path):
    (tmp_path / "a.shp").write_text("<OGRVRTDataSource></OGRVRTDataSource>")
    with pytest.raises(ValueError, match="not a Shapefile"):
        read_vectors(tmp_path / "a.shp")


@pytest.mark.parametrize("number", ["1.214,5", "1 214,5", "1'214.5", "1214,5"])
def test_a_number_with_its_thousands_apart(tmp_path, number):
    (tmp_path / "a.csv").write_text(f"longitude;latitude;tonnes\n10,5;56,1;{number}\n")
    assert read_vectors(tmp_path / "a.csv").items[0].properties == {"tonnes": 1214.5}


def paired(ships, path):
    return sorted(each.record.mmsi for each in sc.match_ais(ships, path) if each.record)


ALL = ["219000001", "219000002", "219000003"]


@pytest.mark.parametrize(
    "name", ["speed_course.csv", "day.zip", "day.csv.zst", "epoch.csv", "date_time_utc.csv", "nmea.txt"]
)
def test_every_ship_is_paired(harbour, ships, name):
    assert paired(ships, harbour / name) == ALL


@pytest.mark.parametrize(
    "time", ["5 Mar 2025 05:27:10", "20250305052710", "1741152430000", "March 5 2025 6:27:10 AM UTC+1"]
)
def test_a_time_in_other_words(harbour, ships, tmp_path, time):
    text = (harbour / "speed_course.csv").read_text().replace("2025-03-05T05:27:10", time)
    (tmp_path / "a.gz").write_bytes(gzip.compress(text.encode()))
    assert paired(ships, tmp_path / "a.gz") == ALL


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("14,10,10,0", '14,10,10,"0', "stray quote is passed over: line 2"),
        ("SPEED", "SPEED_KMH", "'SPEED_KMH' is not used"),
        (",56.", ",46.", "No report of that time lies near"),
        (",14,", ",14 kn,", "speed that is no plain number is not used: line 2"),
    ],
)
def test_what_is_not_used_is_named(harbour, ships, tmp_path, old, new, note):
    (tmp_path / "a.csv").write_text((harbour / "speed_course.csv").read_text().replace(old, new))
    with pytest.warns(sc.SarWarning, match=note):
        assert ("219000003" in paired(ships, tmp_path / "a.csv")) == ("near" not in note)


def test_an_endless_line_and_a_cut_archive_are_refused(harbour, ships, tmp_path):
    packed = zstandard.compress((harbour / "speed_course.csv").read_bytes() + b"1" * 2_000_000)
    for content, cause in ((packed, "line 5 has over"), (packed[:90], "cut short")):
        (tmp_path / "a.zst").write_bytes(content)
        with pytest.raises(ValueError, match=cause):
            sc.match_ais(ships, tmp_path / "a.zst")


@pytest.mark.parametrize("name", ["nmea.txt", "day.zip", "day.csv.zst", "epoch.csv", "land.kml"])
def test_a_damaged_file_is_read_or_refused_by_its_name(harbour, ships, tmp_path, random, name):
    whole, refusals = (harbour / name).read_bytes(), []
    for at in random.integers(1, len(whole), 25):
        (path := tmp_path / name).write_bytes(whole[:at] + (b"\xff" + whole[at + 1 :]) * int(at % 2))
        try:
            found = read_vectors(path).items if "land" in name else paired(ships, path)
        except ValueError as error:
            refusals.append(str(error))
        else:
            assert len(found) == 1 if "land" in name else set(found) <= set(ALL)
    assert all(name in each for each in refusals)
