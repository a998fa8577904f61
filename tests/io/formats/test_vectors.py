import json

import numpy as np
import pytest

from napari_sarcauchy.io.formats.vectors import read_vectors


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    ['name,longitude,latitude\n"é, a",2.5,51.25\n', "sep=;\r\nname;Longitude;Latitude\r\né, a;2,5;51,25\r\n;;\r\n"],
)
def test_a_table_as_a_spreadsheet_resaves_it(tmp_path, encoding, text):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    ((kind, points, properties),) = read_vectors(tmp_path / "a.csv").items
    assert (kind, points.tolist(), properties) == ("point", [[2.5, 51.25]], {"name": "é, a"})


def test_an_older_geojson_names_its_crs(tmp_path):
    crs = '"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}'
    (tmp_path / "a.geojson").write_text(f'{{"type": "MultiPoint", "coordinates": [[500000, 0, 9]], {crs}}}')
    np.testing.assert_allclose(read_vectors(tmp_path / "a.geojson").items[0].points, [[3, 0]], atol=1e-9)


def test_wkt_and_geojson_give_the_same_parts_and_a_hole_is_left_out(tmp_path):
    square, hole = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]], [[1, 1], [2, 1], [2, 2], [1, 2], [1, 1]]
    rings = [[square, hole], [[[5, 5], [7, 5], [7, 6], [5, 5]]]]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "MultiPolygon", "coordinates": rings}))
    wkt = "multipolygon (((0 0,4 0,4 4,0 4,0 0), (1 1,2 1,2 2,1 2,1 1)), ((5 5,7 5,7e0 6,5 5)))"
    (tmp_path / "a.csv").write_text(f'longitude,latitude,outline\n,,"{wkt}"\n')
    for name in ("a.geojson", "a.csv"):
        corners = [each.points.T for each in read_vectors(tmp_path / name).items]
        areas = [abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in corners]  # the shoelace formula
        assert areas == [15, 1]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.geojson", '{"type": "Point", ', "not JSON"),
        ("a.geojson", "[1]", "not GeoJSON"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', "holds no point"),
        ("a.geojson", '{"type": "Point", "coordinates": [500000, 0]}', "not in degrees"),
        ("a.geojson", '{"type": "LineString", "coordinates": [[1, 2]]}', "too few positions"),
        ("a.geojson", '{"type": "MultiPolygon", "coordinates": [[[[0, 0], [1, "x"], [1, 1]]]]}', "no number"),
        ("a.csv", 'longitude,latitude,outline\n,,"POLYGON ((0 0, 1 0, 1"\n', "too few positions"),
        ("a.csv", "longitude,latitude\n1,2\n3,north\n", "line 3 has no number"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(OSError, match=f"{name}.*{cause}"):
        read_vectors(tmp_path / name)
