import csv
import json
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from qtpy.QtCore import Qt

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.projects import open_project, save_project

SHIPS = {(60, 70): 21, (200, 120): 9, (204, 150): 13}
WHEN = datetime(2024, 5, 31, 17, 45, tzinfo=UTC)


@pytest.fixture
def harbour(viewer, speckled, random, tmp_path, request):
    image = speckled(9, (300, 400))
    image[:, 320:] *= 12 * np.exp(random.normal(0, 1, (75, 20))).repeat(4, 0).repeat(4, 1)
    for (row, column), length in SHIPS.items():
        image[row - 1 : row + 2, column - length // 2 : column + length // 2 + 1] = 20 * length
    placed = sc.read(request.config.rootpath / "sample_data/simulated_ship_wake_db.tif")[0]
    sc.write(
        tmp_path / "harbour.tif",
        replace(placed, data=image.astype("f4"), domain="intensity", date=WHEN, name="harbour"),
    )
    return viewer.open(tmp_path / "harbour.tif", plugin="napari-sarcauchy")[0]


def column(table, index):
    return [table.item(row, index).text() for row in range(table.rowCount())]


def ships_only(dock):
    widget = dock("Detect wakes")
    widget.ships_only.value = True
    return widget


def test_the_list_is_sorted_reviewed_by_key_and_saved(viewer, harbour, dock, finish, qtbot, tmp_path):
    widget = ships_only(dock)
    assert "3 ships" in finish(widget)
    table, marks = widget.findings.table, widget.findings.latest.marks.layer
    table.sortItems(1)
    lengths = [float(text.split()[0]) for text in column(table, 1)]
    assert lengths == pytest.approx([90, 130, 210], abs=21)
    viewer.cursor.position = harbour.data_to_world((250, 40))
    for key in (Qt.Key.Key_N, Qt.Key.Key_X, Qt.Key.Key_Y, Qt.Key.Key_M):
        qtbot.keyClick(table, key)
    assert widget.findings.chip.picture.image.shape == (81, 81)
    marks.add([100, 200])
    finish(widget, None)
    widget.save_result(tmp_path / "a.geojson")
    saved = [each["properties"] for each in json.loads((tmp_path / "a.geojson").read_text())["features"]]
    assert [(each["ship"], each.get("review")) for each in saved] == [
        (1, None),
        (2, "accepted"),
        (4, "added"),
        (5, "added"),
    ]
    assert marks.data[3] == pytest.approx((250, 40))
    finish(widget)
    assert marks in viewer.layers


def test_numbers_do_not_pile_up_and_a_second_run_only_hides_the_first(viewer, harbour, dock, finish):
    finish(widget := dock("Detect wakes"))
    first = list(widget.results)
    finish(widget)
    assert [each.visible for each in widget.results] == [False] * len(first) + [True] * len(first)
    marks, counts = widget.findings.latest.marks.layer, []
    for zoom in (0.3, 0.05, 0.001):
        viewer.scene.camera.zoom = zoom
        counts.append(sum(map(bool, marks.text.values)))
    assert counts == [3, 2, 1]


def test_found_land_is_repainted_and_polygons_are_land(viewer, harbour, dock, finish, copied):
    widget = ships_only(dock)
    assert "was left out as land" in finish(widget)
    assert len(list(widget.results)) == 1
    widget.findings.show_land.value = True
    land = widget.findings.latest.land
    assert (land.data[:, 325:].min(), land.data[:, :300].max()) == (1, 0)
    land.brush_size = 40
    land.paint((60, 70), 1)
    assert "2 ships" in finish(widget)
    assert (len(copied(widget)), land in viewer.layers) == (2, True)
    corners = [harbour.data_to_world(each) for each in ((180, 100), (220, 170))]
    widget.land.value, widget.region.value = viewer.add_shapes([corners]), None
    assert "1 ship." in finish(widget)


def test_ais_is_shown_beside_the_ships_as_text(viewer, harbour, dock, finish, tmp_path):
    scene, rows = harbour.metadata["scene"], ["MMSI,BaseDateTime,LAT,LON,SOG,COG,VesselName"]
    for mmsi, place, name in ((1, (61, 70), "<b>=1+1"), (2, (280, 30), "GHOST")):
        longitude, latitude = scene.locate(*place)
        rows.append(f"{mmsi},2024-05-31T17:45:00,{latitude},{longitude},0,45,{name}")
    (tmp_path / "ais.csv").write_text("\n".join(rows))
    widget = dock("Detect wakes")
    widget.ais.value = str(tmp_path / "ais.csv")
    assert "2 with no AIS, in orange; 1 AIS with no ship" in finish(widget)
    assert column(widget.findings.table, 4) == ["<b>=1+1", "none", "none"]
    assert "&lt;b&gt;" in widget.findings.table.item(0, 0).toolTip()
    widget.save_result(tmp_path / "a.geojson")
    saved = [each["properties"].get("ais") for each in json.loads((tmp_path / "a.geojson").read_text())["features"]]
    assert saved == ["matched", "dark", "dark", "unseen"]
    with pytest.raises(OSError, match="no report within 30 minutes"):
        sc.match_ais([], tmp_path / "ais.csv", scene=scene, time="2024-05-31 12:00")


def test_a_review_goes_on_after_its_project_is_reopened(viewer, harbour, dock, finish, qtbot, tmp_path):
    longitude, latitude = harbour.metadata["scene"].locate(201, 120)
    (tmp_path / "ais.csv").write_text(f"MMSI,BaseDateTime,LAT,LON,SOG\n7,2024-05-31T17:45:00,{latitude},{longitude},0")
    widget = dock("Detect wakes")
    widget.ais.value = str(tmp_path / "ais.csv")
    widget.region.value = viewer.add_shapes([[harbour.data_to_world(each) for each in ((20, 30), (280, 300))]])
    finish(widget)
    table = widget.findings.table

    def state():
        widget.save_result(tmp_path / "a.csv")
        table.selectRow(2)
        cells = [column(table, index) for index in range(table.columnCount())]
        return cells, widget.findings.chip.picture.image.tolist(), (tmp_path / "a.csv").read_text()

    for key in (Qt.Key.Key_N, Qt.Key.Key_X):
        qtbot.keyClick(table, key)
    before = state()
    save_project(viewer, tmp_path / "a.sarproject")
    assert open_project(viewer, tmp_path / "a.sarproject")[1:] == []
    assert state() == before
    qtbot.keyClick(table, Qt.Key.Key_Y)
    assert column(table, 10) == ["rejected", "", "accepted"]
    assert "accepted" in state()[2]
    save_project(viewer, tmp_path / "a.sarproject")
    (tmp_path / "harbour.tif").unlink()
    assert "needs the image that was searched" in open_project(viewer, tmp_path / "a.sarproject")[-1]


def test_cancel_keeps_the_ships_so_far(viewer, harbour, dock, until):
    widget = dock("Detect wakes", method="published", iterations=100_000, solver="myula")
    widget.run()
    until(lambda: widget.findings.latest is not None and widget.findings.latest.marks.entries)
    widget.runner.cancel()
    until(lambda: widget.worker is None)
    assert len(viewer.layers[f"Ships · {harbour.name}"].data) == widget.findings.table.rowCount() == 3


def saved_ships(widget, path):
    widget.save_result(path)
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_polygons_that_are_land_are_no_region_and_a_regions_ships_keep_their_pixels(
    viewer, harbour, dock, finish, tmp_path
):
    widget = ships_only(dock)
    corners = [harbour.data_to_world(each) for each in ((150, 80), (150, 200), (260, 200), (260, 80))]
    drawn = viewer.add_shapes([corners], shape_type="polygon", units=harbour.units)
    assert "Only the region" in finish(widget)
    places = sorted((float(each["row"]), float(each["column"])) for each in saved_ships(widget, tmp_path / "a.csv"))
    np.testing.assert_allclose(places, [(200, 120), (204, 150)], atol=1)
    widget.land.value = drawn
    assert widget.region.value is None
    finish(widget)
    assert [round(float(each["row"])) for each in saved_ships(widget, tmp_path / "b.csv")] == [60]


def test_an_earlier_review_is_saved_after_its_project_is_reopened(viewer, harbour, dock, finish, qtbot, tmp_path):
    finish(widget := ships_only(dock))
    widget.findings.table.selectRow(0)
    qtbot.keyClick(widget.findings.table, Qt.Key.Key_X)
    name = widget.findings.latest.marks.layer.name
    finish(widget)
    save_project(viewer, tmp_path / "a.sarproject")
    open_project(viewer, tmp_path / "a.sarproject")
    viewer.layers.selection.active = viewer.layers[name]
    assert len(saved_ships(widget, tmp_path / "a.csv")) == 2
