import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.core.lazy import LazyStack
from napari_sarcauchy.plugin.projects import open_project, save_project

PLUGIN = "napari-sarcauchy"


@pytest.mark.parametrize("as_files", [False, True])
def test_a_series_opens_as_a_lazy_layer_for_each_polarisation(viewer, dated_folder, dock, tmp_path, as_files):
    dock("Time series")
    vh, vv = viewer.open(sorted(dated_folder.iterdir()) if as_files else dated_folder, stack=as_files, plugin=PLUGIN)
    assert (vh.name, vv.name, type(vv.data), vv.data.shape) == ("VH site", "VV site", LazyStack, (5, 120, 135))
    viewer.dims.set_point(0, 2)
    assert viewer.dims.axis_labels[0] == "2024-03-13"
    assert (vv.data[2] == sc.read(dated_folder / "x_site_20240313_VV.tif")[0].data).all()
    save_project(viewer, tmp_path / "a.sarproject")
    assert (tmp_path / "a.sarproject").stat().st_size < 50_000
    open_project(viewer, tmp_path / "a.sarproject")
    assert (viewer.layers["VV site"].data[:] == vv.data[:]).all()


def test_a_run_its_history_its_changes_and_its_composites(viewer, dated_folder, dock, finish, until, copied, tmp_path):
    _, vv = viewer.open(dated_folder, plugin=PLUGIN)
    widget = dock("Time series")
    assert "10 planes together" in finish(widget)
    result = viewer.layers["Despeckled · VV site"]
    assert result.data == pytest.approx(copied(widget)[0].data)
    widget.save_result(tmp_path / "a.tif")
    assert [(each.polarisation, each.date.day) for each in sc.read(tmp_path / "a.tif")][4:6] == [("VV", 25), ("VH", 1)]
    assert [each.data.shape for each in viewer.open(tmp_path / "a.tif", plugin=PLUGIN)] == [(5, 120, 135)] * 2
    widget.image.value = vv

    widget.show_history(vv.data_to_world((0, 35, 35)))
    raw, restored = widget.history.curves["VV site"], widget.history.curves["Despeckled · VV site"]
    assert raw == pytest.approx(10 * np.log10(vv.data[:, 35, 35]))
    assert restored - restored[0] == pytest.approx([0, 0, -10, 0, 0], abs=1.2)

    widget.changes_button.click()
    until(lambda: widget.worker is None)
    assert "most on 2024-03-13" in widget.message.text()
    change = viewer.layers["Changed by dB · VV site"]
    assert np.median(change.data[25:45, 25:45]) == pytest.approx(-10, abs=0.5)
    assert change.data_to_world((7, 9)) == pytest.approx(vv.data_to_world((0, 7, 9))[1:])

    viewer.dims.set_point(0, 2)
    for button in widget.composite_buttons:
        button.click()
        until(lambda: widget.worker is None)
    *_, both, dates, difference = viewer.layers
    assert (both.rgb, both.data.shape) == (True, (120, 135, 4))
    red, green, blue, _ = dates.data[25:45, 25:45].mean((0, 1))
    assert green < min(red, blue) - 80
    assert (difference.name, np.median(difference.data[25:45, 25:45])) == (
        "VV 2024-03-13 minus VV 2024-03-07",
        pytest.approx(-10, abs=0.5),
    )


def test_the_tools_work_on_a_series(viewer, dated_folder, dock, until, tmp_path):
    viewer.open(dated_folder, plugin=PLUGIN)
    widget = dock("Time series")
    widget.other.value, widget.tools.sweep.span.value = None, "0.5, 2, 2"
    widget.tools.preview.tick.value = True
    until(lambda: widget.runner.is_idle)
    assert viewer.layers["Preview · VV site"].ndim == 3
    for start in (
        widget.tools.sweep_button.click,
        widget.tools.comparison.start,
        lambda: widget.process_to(tmp_path / "a.tif"),
    ):
        start()
        until(lambda: widget.runner.is_idle)
        assert "Done" in widget.message.text()
    assert viewer.layers["Strength sweep · VV site"].data.shape == (2, 5, 120, 135)
    assert widget.tools.comparison.table.rowCount() == 5
    assert len(sc.read(tmp_path / "a.tif")) == 5


def test_polarisations_stay_in_step_and_a_result_outlives_its_name(viewer, dated_folder, dock, finish, until):
    (dated_folder / "y_site_20240307_VH.tif").unlink()
    vh, vv = viewer.open(dated_folder, plugin=PLUGIN)
    assert (vh.data.shape, np.isnan(vh.data[1]).all()) == (vv.data.shape, True)
    finish(widget := dock("Time series"))
    vv.name = "mine"
    widget.show_history(vv.data_to_world((0, 35, 35)))
    assert set(widget.history.curves) == {"mine", "Despeckled · VV site", "VH site", "Despeckled · VH site"}
    wakes = dock("Detect wakes")
    wakes.run()
    assert "is a stack" in wakes.message.text()
