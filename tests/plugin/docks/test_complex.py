import numpy as np
import pytest

import napari_sarcauchy as sc
from benchmarks.interferometry import made_pair
from napari_sarcauchy.io.bands import scenes
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.projects import open_project, save_project
from napari_sarcauchy.plugin.workbench.bench import bench_of


@pytest.fixture
def town(viewer):
    return viewer.open_sample(PLUGIN, "quad_town")


def test_the_spectrum_shows_by_itself_and_its_box_gives_a_live_image(viewer, town, dock, until, finish, added):
    widget = dock("Complex views")
    until(lambda: "fills" in widget.spectrum.remark.text())
    widget.spectrum.plane.box.setPos((-0.1, 0))
    until(lambda: widget.live.layer is not None)
    finish(widget, None)
    assert (widget.settings().across, widget.settings().down) == ((-0.1, 0.4), (0, 0.5))
    live = widget.live.layer.data
    assert added(widget).data == pytest.approx(live)
    widget.form.set("view", "sub-apertures")
    stack = added(widget)
    assert stack.data.shape == (5, 384, 384)
    assert stack.data_to_world((0, 7, 9))[1:] == pytest.approx(town[0].data_to_world((7, 9)))


def test_the_readout_has_i_and_q(viewer, town, dock):
    readout, value = dock("Inspect").readout, town[2].metadata["scene"][30, 40]
    readout.read_at(town[2].data_to_world((30, 40)))
    assert f"I {value.real:.4g}, Q {value.imag:.4g}" in readout.native.text()


def test_from_channels_to_a_selection_on_the_plane(viewer, town, dock, finish, until, copied, tmp_path):
    restoring = dock("Despeckle covariance", method="boxcar")
    assert "C11, C12, C13, C22, C23, C33" in finish(restoring)
    restoring.save_result(tmp_path / "c3.tif")
    assert np.array_equal(sc.read(tmp_path / "c3.tif"), copied(restoring))
    widget = dock("Decompose")
    finish(widget)
    entropy, _, alpha = (each.data for each in widget.results.latest)
    np.testing.assert_allclose(alpha, sc.decompose(sc.read(tmp_path / "c3.tif"))[2], atol=1e-3)
    widget.decomposed.plot.box.setPos((0.2, 30))
    until(lambda: widget.decomposed.selection is not None)
    expected = (entropy >= 0.2) & (entropy <= 0.7) & (alpha >= 30) & (alpha <= 72.5)
    assert expected.any()
    assert len(widget.results.to_save) == 3
    assert np.array_equal(widget.decomposed.selection.data, expected)

    counts = widget.decomposed.plane.counts
    save_project(viewer, tmp_path / "a.sarproject")
    viewer.layers.clear()
    open_project(viewer, tmp_path / "a.sarproject")
    widget.recall(list(bench_of(viewer).runs)[-1])
    assert widget.decomposed.plane.alpha() in viewer.layers
    assert np.array_equal(widget.decomposed.plane.counts, counts)


def test_a_pair_is_found_and_gives_coherence_and_phase(viewer, dock, finish, tmp_path):
    for name, values in zip("ab", made_pair(np.full((64, 64), 0.8j)), strict=True):
        np.save(tmp_path / f"{name}.npy", values)
        viewer.open(tmp_path / f"{name}.npy", plugin=PLUGIN)
    widget = dock("Coherence")
    widget.image.value = viewer.layers["a"]
    assert "mean coherence is" in finish(widget)
    assert [np.median(each.data) for each in widget.results.latest] == pytest.approx([0.8, np.pi / 2], abs=0.04)


@pytest.mark.parametrize("job", ["Coherence", "Despeckle covariance"])
def test_a_scene_on_disk_is_worked_out_where_it_is_read(viewer, dock, finish, tmp_path, monkeypatch, job):
    monkeypatch.setattr(scenes, "_LARGEST_LOADED", 10_000)
    pair = made_pair(np.full((200, 1100), 0.8j))
    for name, values in zip(("VV", "VH"), pair, strict=True):
        np.save(tmp_path / f"{name}.npy", values.astype(np.complex64))
    (first,), (second,) = (viewer.open(tmp_path / f"{name}.npy", plugin=PLUGIN) for name in ("VV", "VH"))
    widget = dock(job)
    widget.image.value = first
    if job == "Coherence":
        widget.second.value = second
    assert "Done" in finish(widget)
    layer, expected = widget.results.latest[0], 0.8 if job == "Coherence" else 2
    assert layer.metadata["scene"].data.is_costly
    assert [np.mean(level[20:80, 20:200]) for level in layer.data] == pytest.approx([expected] * 2, rel=0.04)
