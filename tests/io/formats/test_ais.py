from datetime import UTC, datetime

import pytest

from napari_sarcauchy.io.formats.ais import read_reports
from napari_sarcauchy.io.formats.vectors import is_vectors, read_vectors

TIME = datetime(2022, 6, 22, 17, 33, 10, tzinfo=UTC)
TABLE = "MMSI;BaseDateTime;LAT;LON\n367000001;2022-06-22T17:33:10;40.5;-73.5\n"


def reports(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    return read_reports(tmp_path / "a.csv", TIME, lambda *_: True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("MMSI", "Traffic, by MMSI, in June\n\nMMSI"),
        ("367000001", "367000001.0"),
        ("367000001", "367\N{NO-BREAK SPACE}000\N{NO-BREAK SPACE}001"),
        ("-73.5", "\N{MINUS SIGN}73,5"),
        ("2022-06-22T17:33:10", "44734.7313657407"),
        ("-73.5\n", "-73.5\n367000002;2022-06-22T17:33:10;n/a;\n"),
    ],
)
def test_a_resaved_table_gives_the_same_report(tmp_path, old, new):
    (report,) = reports(tmp_path, TABLE.replace(old, new))
    assert (report.mmsi, report.time, report.longitude, report.latitude) == ("367000001", TIME, -73.5, 40.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace("-73.5", "73.5 W"), "line 2 has the longitude '73.5 W'"),
        (TABLE.replace("367000001", "3.67E+08"), "spreadsheet has rounded"),
        (TABLE.splitlines()[0], "no report within"),
    ],
)
def test_no_ship_is_silently_left_without_its_reports(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        reports(tmp_path, text)


def test_points_are_found_below_a_title(tmp_path):
    (path := tmp_path / "a.csv").write_text("Buoys; 2022\n\nname, longitude, latitude, depth\na, -1.5, 2, 30\n")
    (point,) = read_vectors(path).items
    assert (is_vectors(path), point.points.tolist(), point.properties["depth"]) == (True, [[-1.5, 2]], 30)
