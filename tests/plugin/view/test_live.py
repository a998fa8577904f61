import os
import threading
import zipfile

import numpy as np
import pytest
from napari.layers._layer_actions import _duplicate_layer

import napari_sarcauchy as sc
from napari_sarcauchy.core.progress import Progress, complete
from napari_sarcauchy.io import overviews
from napari_sarcauchy.jobs.despeckle import DESPECKLE
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.frame.worker import Worker
from napari_sarcauchy.plugin.projects import open_project, save_project
from napari_sarcauchy.plugin.view import reading_ahead, view_of

SHAPE = 2560, 4200
WINDOW = np.s_[1100:1300, 2100:2400]


@pytest.fixture
def product(geotiff, speckled, tmp_path, small_limits):
    """A zipped band of single-look amplitude with a dark half, which is too large to be read at once."""
    values = np.sqrt(speckled(1, SHAPE) * np.where(np.arange(SHAPE[1]) < 1000, 0.1, 1)).astype("f4")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(geotiff(values, units=["amplitude"]), "a.tif")
    return tmp_path / "a.zip"


@pytest.fixture
def solved(monkeypatch):
    """The corners of the windows that are despeckled, in order."""
    corners, apply = [], DESPECKLE.apply
    monkeypatch.setitem(
        vars(DESPECKLE), "apply", lambda piece, *rest: corners.append(piece.corner) or apply(piece, *rest)
    )
    return corners


def test_only_what_is_in_view_is_worked_out(viewer, product, dock, added, look, solved, tmp_path):
    viewer.open(product, plugin=PLUGIN)
    widget = dock("Despeckle", method="lee")
    noisy, layer = look((1280, 2300)), added(widget)
    clean = look((1280, 2300))
    assert clean.std() < noisy.std() / 2
    assert 0 < len(solved) <= 6
    assert not view_of(viewer)._reader.notice.isVisible()
    first, last = layer.corner_pixels
    assert ((first - 64 <= solved) & (solved < last)).all()  # a cell and a margin
    whole = sc.despeckle(sc.read(product)[0], method="lee", lazy=True)
    np.testing.assert_allclose(layer.data[0][WINDOW], whole[WINDOW], rtol=1e-5)
    np.testing.assert_allclose(layer.data[0][:9, :9], whole[:9, :9], rtol=1e-5)  # a script never gets a draft

    solved.clear()
    widget.save_result(tmp_path / "all.tif")
    assert solved
    assert (0, 0) not in solved  # that tile was finished
    np.testing.assert_allclose(sc.read(tmp_path / "all.tif")[0][WINDOW], whole[WINDOW], rtol=1e-5)


def test_zoomed_out_it_is_multi_looked_and_as_bright(viewer, product, dock, added, look, solved):
    viewer.open(product, plugin=PLUGIN)
    layer = added(dock("Despeckle"))
    look((1280, 2100), 0.1)
    assert not solved
    assert "likeness" in view_of(viewer)._reader.notice.text()
    for level, step in zip(layer.data, (1, 2, 4, 8), strict=True):
        values = level[1030 // step : 1500 // step, 2060 // step : 2500 // step]
        assert np.mean(values**2) == pytest.approx(1, abs=0.02)
        assert np.std(values**2) < (1.1 / step if step > 1 else 0.2)


def test_a_change_of_setting_replaces_it_and_another_job_takes_it(viewer, product, dock, added, until, finish, solved):
    viewer.open(product, plugin=PLUGIN)
    widget = dock("Despeckle", method="lee")
    first = added(widget)
    widget.form.set("window", 11)
    until(lambda: first not in viewer.layers)
    finish(widget, None)
    (second,) = widget.results
    assert viewer.layers.selection.active is second
    assert second.metadata["scene"].provenance[-1]["settings"]["window"] == 11
    maths = dock("Band maths", expression="db(a)")
    maths.image.value = second
    np.testing.assert_allclose(added(maths).data[0][WINDOW], 20 * np.log10(second.data[0][WINDOW]), atol=1e-4)


def test_an_error_shows_once_and_the_rest_stays_usable(viewer, product, dock, added, look, monkeypatch):
    def read(source, window):
        if window[1].stop > 3000:
            raise OSError("It is damaged.")
        return type(DESPECKLE).read(DESPECKLE, source, window)

    monkeypatch.setattr(reading_ahead, "show_error", (errors := []).append)
    monkeypatch.setitem(vars(DESPECKLE), "read", read)
    viewer.open(product, plugin=PLUGIN)
    noisy = look((600, 1500))
    added(dock("Despeckle", method="lee"))
    look((600, 3500))
    look((1900, 3500))
    assert len(errors) == 1
    assert "It is damaged" in errors[0]
    assert look((600, 1500)).std() < noisy.std() / 2


def test_overviews_are_built_once_and_the_cache_keeps_to_its_limit(
    viewer, product, look, dock, added, tmp_path, monkeypatch
):
    (layer,) = viewer.open(product, plugin=PLUGIN)
    look((1280, 2100), 0.1)
    means = np.square(np.asarray(sc.read(product)[0])).reshape(320, 8, 525, 8).mean((1, 3))
    np.testing.assert_allclose(layer.data[3] ** 2, means, rtol=1e-4)
    np.testing.assert_allclose(added(dock("Despeckle")).data[3] ** 2, means, rtol=1e-4)  # with none of its own
    (built,) = (tmp_path / "cache" / "overviews").iterdir()
    assert not overviews.Overviews.of(sc.read(product)[0]).is_due
    assert overviews.Overviews.of(sc.read(product, scale=2)[0]).is_due

    os.utime(product, (0, 0))
    monkeypatch.setattr(overviews, "LIMIT", 1.5 * built.stat().st_size)
    complete(overviews.Overviews.of(sc.read(product)[0]).building())
    (rebuilt,) = built.parent.iterdir()
    assert rebuilt != built


def test_a_finer_result_lies_on_its_source_and_is_as_bright_at_every_level(viewer, product, dock, added):
    (source,) = viewer.open(product, plugin=PLUGIN)
    layer = added(dock("Super-resolve", method="cubic"))
    assert layer.data_to_world((200, 300)) == pytest.approx(source.data_to_world((100, 150)))
    for level, step in zip(layer.data, (1, 2, 4, 8, 16), strict=True):
        assert np.mean(level[2100 // step : 3000 // step, 4100 // step : 5000 // step] ** 2) == pytest.approx(
            1, abs=0.1
        )


def test_a_project_holds_the_true_values_of_a_live_layer(viewer, product, dock, added, look, tmp_path):
    viewer.open(product, plugin=PLUGIN)
    layer = added(dock("Despeckle", method="boxcar"))
    look((300, 300))
    save_project(viewer, tmp_path / "a.sarproject")
    viewer.layers.clear()
    open_project(viewer, tmp_path / "a.sarproject")
    np.testing.assert_array_equal(viewer.layers[layer.name].metadata["scene"][WINDOW], layer.data[0][WINDOW])


def test_a_duplicate_stays_when_the_live_layer_is_replaced(viewer, product, dock, added, until):
    viewer.open(product, plugin=PLUGIN)
    layer = added(widget := dock("Despeckle", method="boxcar"))
    _duplicate_layer(viewer.layers)
    widget.form.set("window", 11)
    until(lambda: layer not in viewer.layers)
    np.testing.assert_array_equal(viewer.layers[f"{layer.name} copy"].data[0][WINDOW], layer.data[0][WINDOW])


def test_a_job_can_be_cancelled_while_it_reads_a_live_layer(viewer, product, dock, added, monkeypatch):
    viewer.open(product, plugin=PLUGIN)
    layer, corners = added(dock("Despeckle", method="boxcar")), []

    def reading():
        yield Progress("Reading", 0)
        return np.asarray(layer.metadata["scene"])

    def apply(piece, *rest):
        corners.append(piece.corner)
        started.wait()
        worker.cancel()
        return type(DESPECKLE).apply(DESPECKLE, piece, *rest)

    monkeypatch.setitem(vars(DESPECKLE), "apply", apply)
    started, worker = threading.Event(), Worker(reading())
    started.set()
    assert worker.wait(300)
    assert worker.collect().ending == "cancelled"
    assert len(corners) < 10  # of 45 tiles
