import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from rasterio import Affine

import napari_sarcauchy as sc
from benchmarks.mapping import lakes, overlap
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.docks import figure
from napari_sarcauchy.plugin.frame.exporting import export
from napari_sarcauchy.plugin.projects import open_project, save_project
from napari_sarcauchy.plugin.workbench.bench import bench_of

UTM = {"crs": "EPSG:32633", "transform": Affine(10, 0, 5e5, 0, -10, 4e6)}


@pytest.fixture
def lake(viewer, geotiff):
    """Open VV and VH in dB, and return the VV layer and where the water is."""
    bands, truth = lakes(0.15, side=160)
    about = {"descriptions": ["VV", "VH"], "units": ["dB"] * 2, **UTM}
    layers = viewer.open(geotiff(*(10 * np.log10(each.data, dtype="f4") for each in bands), **about), plugin=PLUGIN)
    return next(each for each in layers if "VV" in each.name), truth


def test_from_a_file_to_an_area_polygons_and_a_figure(viewer, lake, dock, added, finish, copied, tmp_path, monkeypatch):
    (image, truth), widget = lake, dock("Find water")
    mask = added(widget)
    assert overlap(mask.data > 0, truth) > 0.9
    assert len(mask.metadata["scene"].provenance[-1]["chosen"]["bands"]) == 2
    assert mask.data_to_world((7, 9)) == pytest.approx(image.data_to_world((7, 9)))
    assert np.array_equal(copied(widget), mask.data)
    assert float(widget.listing.tab.total.text().split()[0]) == pytest.approx(mask.data.sum() / 1e4, rel=0.003)
    widget.save_result(tmp_path / "water.geojson")
    features = json.loads((tmp_path / "water.geojson").read_text())["features"]
    assert sum(each["properties"]["pixels"] for each in features) == mask.data.sum()

    widget.listing.figure_button.click()
    monkeypatch.setattr(figure, "ask_where_to_save", lambda *_: tmp_path / "water.svg")
    assert "Saved water.svg" in finish(bench_of(viewer).front)
    assert {"water", "N"} <= {
        each.lower() if each != "N" else each for each in ElementTree.parse(tmp_path / "water.svg").getroot().itertext()
    }


def test_a_row_goes_to_its_patch_and_painting_changes_the_area(viewer, lake, dock, added, finish, until):
    widget = dock("Find water")
    mask, tab = added(widget), widget.listing.tab
    tab.table.selectRow(0)
    largest = tab.patches.found[0]
    middle = (largest.outline.min(0) + largest.outline.max(0)) / 2
    assert viewer.scene.camera.center[-2:] == pytest.approx(mask.data_to_world(middle), abs=0.1)
    before = mask.data.sum()
    widget.listing.paint_button.click()
    assert (viewer.layers.selection.active, mask.mode) == (mask, "paint")
    mask.paint(np.argwhere(mask.data == 0)[5000], 1)
    until(lambda: "After painting" in widget.message.text())
    assert sum(each.pixels for each in tab.patches.found) == mask.data.sum() > before


def test_the_mask_follows_a_line_dragged_on_the_histogram(viewer, lake, dock, finish, until, tmp_path):
    (image, _), widget = lake, dock("Threshold")
    widget.image.value = image
    until(lambda: widget.histogram.lines and widget.runner.is_idle)
    (line := widget.histogram.lines[0]).setValue(-17)
    line.sigDragged.emit(line)
    until(lambda: widget.live.layer is not None and widget.live.layer.contrast_limits[1] == -17)
    low, high = widget.live.layer.contrast_limits
    assert widget.live.layer.colormap.map((np.array([-17.1, -16.9]) - low) / (high - low))[:, 3].tolist() == [1, 0]
    finish(widget, None)
    finish(widget)
    (mask,) = widget.results.to_save
    assert np.array_equal(mask.data, image.data < -17)
    assert not [each for each in viewer.layers if each.name.startswith("Live")]
    widget.save_result(tmp_path / "mask.tif")
    assert np.array_equal(sc.read(tmp_path / "mask.tif")[0].data, mask.data)


def test_painted_labels_are_listed_and_limit_a_job(viewer, lake, dock, finish, added):
    image, painted = lake[0], np.zeros((160, 160), np.uint8)
    painted[20:90, 30:110], painted[40:50, 40:50] = 1, 0
    labels = viewer.add_labels(painted, scale=image.scale, translate=image.translate, units=image.units)
    assert "0.55 km² in 1 patch" in finish(dock("Regions"))
    despeckle = dock("Despeckle")
    despeckle.image.value, despeckle.region.value = image, labels
    result = added(despeckle)
    assert np.array_equal(np.isfinite(result.data), painted[20:90, 30:110])
    assert result.data_to_world((0, 0)) == pytest.approx(image.data_to_world((20, 30)))


def test_a_project_keeps_the_mask_its_patches_and_a_colour_picture(viewer, lake, dock, added, tmp_path):
    picture, widget = added(dock("Colour")), dock("Find water")
    mask = added(widget)
    total = widget.listing.tab.total.text()
    save_project(viewer, tmp_path / "a.sarproject")
    viewer.layers.clear()
    widget.listing.tab.total.clear()
    assert not open_project(viewer, tmp_path / "a.sarproject")[1:]
    for layer in (mask, picture):
        again = viewer.layers[layer.name]
        assert np.array_equal(again.data, layer.data)
        assert again.metadata["scene"].legend == layer.metadata["scene"].legend
    widget.recall(list(bench_of(viewer).runs)[-1])
    assert widget.listing.tab.total.text() == total


def test_band_maths_adds_a_layer_or_points_at_the_mistake(viewer, lake, dock, added, finish, copied):
    widget = dock("Band maths", expression="VV - VH")
    layers, result = {each.metadata["scene"].polarisation: each.data for each in viewer.layers}, added(widget)
    assert result.data == pytest.approx(layers["VV"] - layers["VH"])
    assert np.array_equal(copied(widget), result.data)
    widget.form.set("expression", "VV - <b>")
    assert "▶<◀b>" in finish(widget)


def test_changes_show_the_major_ones_first_and_name_their_dates(viewer, dated_folder, dock, finish):
    viewer.open(dated_folder, plugin=PLUGIN)
    widget = dock("Find changes")
    assert "most on 2024-03-13" in finish(widget)
    (major,) = (each for each in widget.results if each.visible)
    assert major.name.startswith("Major changes")
    assert overlap(major.data > 0, np.pad(np.ones((30, 30), bool), ((20, 70), (20, 85)))) > 0.9
    (when,) = (each for each in widget.results if each.name.startswith("Changed when"))
    when.visible = True
    assert "2024-03-13" in str(when.get_status(when.data_to_world((35, 35)), world=True))


def test_a_polygons_history_has_a_time_axis_a_mark_and_a_table(viewer, dated_folder, dock, tmp_path):
    _, vv = viewer.open(dated_folder, plugin=PLUGIN)
    widget = dock("Time series")
    corners = [vv.data_to_world((0, *each))[1:] for each in ((24.5, 24.5), (24.5, 44.5), (44.5, 44.5), (44.5, 24.5))]
    viewer.add_shapes([corners], shape_type="polygon", units=vv.units[1:])
    widget.show_history(vv.data_to_world((0, 30, 30)))
    assert np.diff(widget.history.listDataItems()[0].xData).tolist() == [6 * 86400] * 4
    assert widget.history.mark in viewer.layers
    export(widget.history, tmp_path / "history.csv")
    with (tmp_path / "history.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert rows[2]["date"].startswith("2024-03-13")
    means = 10 * np.log10(vv.data[:, 25:45, 25:45].mean((1, 2)))
    assert [float(row["VV site (dB)"]) for row in rows] == pytest.approx(means, abs=1e-3)


def test_a_series_saves_as_an_animation(viewer, dated_folder, dock, finish, tmp_path):
    viewer.open(dated_folder, plugin=PLUGIN)
    widget = dock("Figure")
    widget.save_as(tmp_path / "a.gif")
    assert "Saved a.gif" in finish(widget, None)
    with Image.open(tmp_path / "a.gif") as animation:
        assert animation.n_frames == 5


def test_undoing_a_stroke_lists_the_patches_again(viewer, lake, dock, added, until):
    widget = dock("Find water")
    mask, tab = added(widget), widget.listing.tab
    before = tab.patches.found.area
    mask.paint(np.argwhere(mask.data == 0)[5000], 1)
    until(lambda: tab.patches.found.area > before)
    mask.undo()
    until(lambda: tab.patches.found.area == before)
    assert sum(each.pixels for each in tab.patches.found) == mask.data.sum()


def test_a_pair_in_the_wrong_boxes_is_refused(viewer, speckled, dock, finish):
    before, after = (viewer.add_image(speckled(), name=name) for name in ("before", "after"))
    widget = dock("Find changes")
    widget.image.value = after
    assert "as Earlier" in finish(widget)
    widget.other.value = before
    assert "With is for another polarisation" in finish(widget)
