"""Whatever a reviewer changes is worked out again, and shows on the canvas, in the table and in the export alike."""

import json
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from qtpy.QtCore import Qt

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.layers.images import image_layer
from napari_sarcauchy.plugin.projects import open_project, save_project
from napari_sarcauchy.sar.geometry.bearings import direction

HULL = {"length": 180, "beam": 26, "draught": 8, "narrow_v": 0, "turbulence": 0.75}


@pytest.fixture(scope="module")
def sea():
    ships = [sc.Ship(speed=4, heading=60, position=(110, 330), **HULL), sc.Ship(speed=0, position=(50, 90), **HULL)]
    return sc.simulate_sea(ship=ships, radar="sentinel-1", shape=(400, 400), looks=8, seed=2)


@pytest.fixture
def widget(viewer, dock, finish, sea, request):
    place = sc.read(request.config.rootpath / "sample_data/simulated_ship_wake_db.tif")[0].georeference
    scene = replace(sea.speckled, georeference=place, date=datetime(2024, 5, 31, 17, 45, tzinfo=UTC))
    data, arguments, _ = image_layer(scene)
    viewer.add_image(data, **arguments)
    widget = dock("Detect wakes")
    assert "Wakes behind 1 of 2 ships" in finish(widget)
    return widget


@pytest.fixture
def press(widget, qtbot, finish):
    """Return a function that presses a key on the ship under way."""

    def press(key):
        entries, table = widget.findings.latest.review.entries, widget.findings.table
        table.selectRow(table.row_of(next(at for at, each in enumerate(entries) if each.wake.ship[1] > 200)))
        qtbot.keyClick(table, getattr(Qt.Key, f"Key_{key}"))
        finish(widget, None)

    return press


@pytest.fixture
def saved(widget, tmp_path, finish):
    """Return a function that gives the exported ships, from left to right, and the exported lines."""

    def save():
        finish(widget, None)
        widget.save_result(tmp_path / "a.geojson")
        features = json.loads((tmp_path / "a.geojson").read_text())["features"]
        points = (each for each in features if each["properties"]["kind"] == "ship")
        ships = [each["properties"] for each in sorted(points, key=lambda each: each["geometry"]["coordinates"])]
        return ships, [each["properties"] for each in features if each["geometry"]["type"] == "LineString"]

    return save


def lines_layer(viewer):
    return next(each for each in viewer.layers if each.name.startswith("Wakes"))


def test_a_ship_that_is_added_or_moved_is_measured_and_searched(widget, saved, sea):
    (still, moving), lines = saved()
    marks = widget.findings.latest.marks.layer
    marks.selected_data = {int(marks.data[:, 1].argmax())}
    marks.remove_selected()
    assert saved() == ([still], [])
    marks.add(np.add(sea.truth[0].imaged_position, (2, -3)))
    (_, added), again = saved()
    assert added["review"] == "added"
    assert (added["length"], added["heading"], added["speed"]) == pytest.approx(
        (moving["length"], moving["heading"], moving["speed"]), rel=0.03
    )
    assert len(again) == len(lines)
    marks.data = [marks.data[0], (370, 370)]
    (_, moved), lines = saved()
    assert (moved.get("length"), moved["heading"], lines) == (None, None, [])


def test_a_wake_is_rejected_while_its_ship_stays_and_each_verdict_is_undone(viewer, widget, press, saved):
    before = saved()
    press("W")
    (_, ship), lines = saved()
    assert (ship["heading"], ship["speed"], ship["wake_review"], lines) == (None, None, "rejected", [])
    assert ship["length"] == before[0][1]["length"]
    assert "wake rejected" in [row["review"] for row in widget.findings.table.as_rows()]
    press("U")
    assert saved() == before
    press("X")
    assert "x" in list(map(str, widget.findings.latest.marks.layer.symbol))
    assert len(lines_layer(viewer).data) == 0
    assert saved() == (before[0][:1], [])
    press("U")
    assert saved() == before
    assert len(lines_layer(viewer).data) == len(before[1])


def test_a_drawn_or_dragged_line_snaps_and_gives_the_heading_and_the_speed(viewer, widget, press, saved, sea):
    press("W")
    press("D")
    layer, start = lines_layer(viewer), np.array(sea.truth[0].position)
    assert layer.mode == "add_line"
    layer.add_lines([np.array([start + 180 * np.array(direction(241.5)), np.add(start, (4, 2))])])
    (_, ship), (line,) = saved()
    assert (line["kind"], line["bearing"]) == ("turbulent", pytest.approx(240, abs=1))
    assert (ship["heading"], ship["wake_review"]) == (pytest.approx(60, abs=1), "drawn")
    assert ship["speed"] == pytest.approx(4, abs=2.5 * ship["speed_error"])
    layer.data = [np.array([layer.data[0][0], start + 120 * np.array(direction(170))])]
    (_, ship), (line,) = saved()
    assert (line["bearing"], ship["heading"]) == pytest.approx((170, 350), abs=4)


def test_ais_is_given_to_a_reviewed_list_and_follows_later_verdicts(viewer, widget, press, saved, finish, tmp_path):
    rows = ["MMSI,BaseDateTime,LAT,LON,SOG"]
    for entry in widget.findings.latest.review.entries:
        longitude, latitude = entry.wake.scene.locate(*entry.wake.ship)
        rows.append(f"{int(entry.wake.ship[1] > 200) + 1},2024-05-31T17:45:00,{latitude},{longitude},0")
    (tmp_path / "ais.csv").write_text("\n".join(rows))
    (still, _), _ = saved()
    press("X")
    widget.ais.value = str(tmp_path / "ais.csv")
    assert "0 with no AIS, in orange; 1 AIS with no ship" in finish(widget, widget.pair_button)
    (ship,), _ = saved()
    assert (ship["length"], ship["ais_mmsi"]) == (still["length"], "1")
    save_project(viewer, tmp_path / "a.sarproject")
    (tmp_path / "ais.csv").unlink()
    open_project(viewer, tmp_path / "a.sarproject")
    press("Y")
    assert [each["ais_mmsi"] for each in saved()[0]] == ["1", "2"]
    assert not [each for each in viewer.layers if each.name.startswith("AIS with no ship")]


def test_a_move_is_recorded_and_keeps_the_verdict_on_the_wake(widget, press, saved):
    press("W")
    marks = widget.findings.latest.marks.layer
    marks.data = marks.data + 2 * (marks.data[:, 1:] > 200)
    (_, ship), lines = saved()
    assert (ship["review"], ship["wake_review"], lines) == ("moved", "rejected", [])


def test_a_line_can_be_picked_and_one_that_is_drawn_over_it_takes_its_place(viewer, widget, press, saved):
    layer, (_, before) = lines_layer(viewer), saved()
    ends, layer.mode = layer.data[0], "select"
    assert layer.get_value(ends.mean(0) + 1.5)[0] is not None
    press("D")
    layer.add_lines([ends + 2])
    assert [each["kind"] for each in saved()[1]].count("turbulent") == 1
    assert len(saved()[1]) <= len(before)


def test_the_tab_about_tells_of_the_searched_image(widget, lay_out):
    widget.bench.panel.turn_to(widget.bench.about)
    lay_out()
    assert "footprint, top left" in widget.bench.about.toPlainText()
