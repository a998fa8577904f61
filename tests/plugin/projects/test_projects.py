import io
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.layers.display import show_as
from napari_sarcauchy.plugin.layers.metadata import SCENE
from napari_sarcauchy.plugin.projects import open_project, save_project

STORED = Path(__file__).parents[2] / "io" / "format_2"


@pytest.fixture
def work(viewer, dock, finish, tmp_path, request):
    """A folder with a source, and a project of it with a region and a result."""
    (folder := tmp_path / "work" / "data").mkdir(parents=True)
    (image,) = viewer.open(
        shutil.copy(request.config.rootpath / "sample_data/simulated_ship_wake_db.tif", folder), plugin=PLUGIN
    )
    despeckle = dock("Despeckle", strength=2)
    viewer.add_shapes([[(500, 500), (1500, 2000)]], name="region", features={"note": ["<b>"]}, units=image.units)
    finish(despeckle)
    show_as(image, "amplitude")
    viewer.scene.camera.update({"center": (0, 900, 800), "zoom": 0.7})
    save_project(viewer, folder.parent / "a.sarproject")
    return folder.parent


def state_of(viewer):
    return [
        (
            layer.name,
            layer.visible,
            np.round(layer.data_to_world((3,) * layer.ndim), 4).tolist(),
            np.nan_to_num(layer.data).tobytes(),
            list(getattr(layer, "contrast_limits", ())),
        )
        for layer in viewer.layers
    ]


def test_a_project_comes_back_whole_from_a_moved_folder(viewer, dock, work, added):
    despeckle, before = dock("Despeckle", strength=1), state_of(viewer)
    (result,) = despeckle.results
    viewer.layers.clear()
    open_project(viewer, work.rename(work.with_name("moved")) / "a.sarproject")
    assert state_of(viewer) == before
    assert (viewer.scene.camera.zoom, *viewer.scene.camera.center[1:]) == pytest.approx((0.7, 900, 800))
    scene, again = result.metadata[SCENE], viewer.layers[result.name].metadata[SCENE]
    assert (again.provenance, again.georeference) == (scene.provenance, scene.georeference)
    assert (despeckle.image.value.colormap.name[:17], viewer.layers["region"].features["note"][0]) == (
        "gray as amplitude",
        "<b>",
    )
    np.testing.assert_array_equal(added(despeckle).data, result.data)


def test_a_moved_source_is_asked_for_and_the_rest_still_opens(viewer, work):
    before, asked = state_of(viewer), []
    (work / "data").rename(work / "elsewhere")
    assert "is missing" in open_project(viewer, work / "a.sarproject", asked.append)[1]
    assert (state_of(viewer), [each.name for each in asked]) == (before[1:], ["simulated_ship_wake_db.tif"])
    save_project(viewer, work / "b.sarproject")
    for name in ("a", "b"):
        open_project(viewer, work / f"{name}.sarproject", lambda path: work / "elsewhere" / path.name)
        assert sorted(state_of(viewer)) == sorted(before)


def test_every_kind_of_layer_is_kept(viewer, dock, finish, tmp_path):
    viewer.open_sample(PLUGIN, "ship_wake")
    finish(dock("Detect wakes"))
    for sample in ("point_targets", "urban"):
        viewer.open_sample(PLUGIN, sample)
    viewer.add_labels(np.eye(5, dtype=int))
    viewer.add_points(name="none yet")
    before = state_of(viewer)
    viewer.layers["Wakes · simulated ship wake"].save(str(tmp_path / "a.csv"), plugin=PLUGIN)
    save_project(viewer, tmp_path / "a.sarproject")
    open_project(viewer, tmp_path / "a.sarproject")
    assert state_of(viewer) == before
    viewer.layers["Wakes · simulated ship wake"].save(str(tmp_path / "b.csv"), plugin=PLUGIN)
    assert len((tmp_path / "b.csv").read_text().splitlines()) == len((tmp_path / "a.csv").read_text().splitlines())
    viewer.layers.selection = {viewer.layers[f"{name} · simulated ship wake"] for name in ("Wakes", "Ships")}
    assert viewer.layers.save(str(tmp_path / "c.csv"), selected=True, plugin=PLUGIN)
    assert "residual" in finish(dock("Form image"))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("short", "cut short"),
        ("pickle", "does not hold numbers"),
        ({"format": 99}, "Update"),
        ({"active": 17}, "active layer"),
        ({"camera": {"center": [0, 0], "zoom": 0}}, "camera"),
        ({"camera": None}, "damaged"),
    ],
)
def test_a_bad_project_costs_nothing(viewer, work, fault, cause):
    with zipfile.ZipFile(work / "a.sarproject") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    if fault == "pickle":
        np.save(buffer := io.BytesIO(), np.array([{}]), allow_pickle=True)
        members["arrays/0.npy"] = buffer.getvalue()
    if isinstance(fault, dict):
        members["project.json"] = json.dumps(json.loads(members["project.json"]) | fault)
    with zipfile.ZipFile(path := work / "b.sarproject", "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    path.write_bytes(path.read_bytes()[: 999 if fault == "short" else None])
    before = list(viewer.layers)
    with pytest.raises(OSError, match=f"b.sarproject.*{cause}"):
        open_project(viewer, path)
    assert list(viewer.layers) == before


def test_a_project_of_the_first_format_still_opens(viewer, dock):
    assert open_project(viewer, STORED / "project.sarproject") == ["Opened 3 layers from project.sarproject."]
    despeckle = dock("Despeckle")
    assert (despeckle.settings().strength, despeckle.region.value.name, despeckle.image.value.name) == (
        2,
        "region",
        "result",
    )
    assert viewer.layers["result despeckled"].metadata[SCENE].provenance[-1]["job"] == "despeckle"


def test_a_source_that_has_changed_is_announced(viewer, work):
    assert len(open_project(viewer, work / "a.sarproject")) == 1
    with rasterio.open(work / "data" / "simulated_ship_wake_db.tif", "r+") as file:
        file.write(file.read()[:, ::-1])
    assert "has changed" in open_project(viewer, work / "a.sarproject")[1]


def test_all_bands_of_a_run_are_saved_after_reopening(viewer, dock, finish, speckled, tmp_path):
    bands = [sc.Scene(speckled(4, (64, 64)), "intensity", name=name, polarisation=name) for name in ("VV", "VH")]
    sc.write(tmp_path / "a.tif", bands)
    viewer.open(tmp_path / "a.tif", plugin=PLUGIN)
    prepare = dock("Prepare", geocode=False)
    prepare.every_band.value = True
    finish(prepare)
    save_project(viewer, tmp_path / "a.sarproject")
    open_project(viewer, tmp_path / "a.sarproject")
    prepare.save_result(tmp_path / "b.tif")
    assert sorted(each.polarisation for each in sc.read(tmp_path / "b.tif")) == ["VH", "VV"]
