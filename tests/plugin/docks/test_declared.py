"""What a dock takes from its job's declaration."""

import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.jobs.catalogue import JOBS
from napari_sarcauchy.jobs.declaring import function_of
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.docks.band_dock import BandDock
from napari_sarcauchy.plugin.layers.metadata import SCENE
from tests.products import product
from tests.toy_job import Flatten


def test_a_toy_job_has_a_form_that_runs_it(viewer, speckled, added, finish, monkeypatch, tmp_path):
    monkeypatch.setitem(JOBS, "flatten", job := Flatten())
    image = viewer.add_image(speckled(), name="sea")
    viewer.window.add_dock_widget(dock := BandDock(viewer, job))
    dock.form.controls["side"].value = 9
    dock.options_form.controls["tile"].value = "64"
    result = added(dock)
    assert result.name == "Flattened, side 9 · sea"
    assert result.metadata[SCENE].provenance[0]["settings"]["side"] == 9
    np.testing.assert_allclose(result.data, function_of(job)(image.data, side=9), rtol=1e-5)
    assert dock.as_python() == "sc.flatten(viewer.layers['sea'].data, tile=64, side=9)"
    dock.process_to(tmp_path / "a.tif")
    assert "Saved as a.tif" in finish(dock, None)
    np.testing.assert_array_equal(sc.read(tmp_path / "a.tif"), [result.data])


@pytest.mark.parametrize("name", ["Despeckle", "Super-resolve", "Prepare", "Time series", "Detect wakes"])
def test_a_dock_has_a_control_for_each_setting_and_runs_where_it_is_told(viewer, dock, name):
    widget = dock(name)
    assert set(widget.form.controls) == set(JOBS[widget.job].settings.specs())
    widget.options_form.controls["scheduler"].value = "tcp://127.0.0.1:8786"
    widget.options_form.controls["tile"].value = "300"
    assert (widget.options().scheduler, widget.options().tile) == ("tcp://127.0.0.1:8786", 300)


@pytest.mark.filterwarnings("ignore:With no DEM")
def test_a_real_grd_crop_is_prepared_alike_in_the_window_a_script_and_the_command(viewer, dock, finish, data, tmp_path):
    path = product(data, "sea")
    layer = next(each for each in viewer.open(path, plugin=PLUGIN) if each.metadata[SCENE].polarisation == "VV")
    prepare = dock("Prepare", db=True, penalty="tv")
    prepare.image.value = layer
    viewer.add_shapes([[layer.data_to_world(each) for each in [(300, 200), (700, 650)]]], units=layer.units)
    assert "Done" in finish(prepare)
    (shown,) = (each.metadata[SCENE] for each in prepare.results)

    (scripted,) = sc.prepare(sc.read(path)[1], region=np.s_[300:700, 200:650], db=True, penalty="tv")
    flags = ["--bands", "2", "--region", "300", "200", "400", "450", "--db", "--penalty", "tv"]
    assert main(["prepare", str(path), str(tmp_path / "a.tif"), *flags]) == 0
    for other in (scripted, *sc.read(tmp_path / "a.tif")):
        np.testing.assert_array_equal(other, shown)
        assert other.provenance == shown.provenance
        assert other.locate(9, 9) == shown.locate(9, 9)
