"""The Fit statistics dock, in a real viewer."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.docks.statistics.plot import VIEWS
from napari_sarcauchy.plugin.layers.images import image_layer


@pytest.fixture
def fitting(viewer, dock, random):
    """The dock, on a complex image whose left half is Rayleigh and whose right half is Cauchy-Rician."""
    amplitude = np.hstack(
        [random.rayleigh(1, (120, 100)), sc.cauchy_rician(4, 0.5).rvs((120, 100), random_state=random)]
    )
    data, arguments, _ = image_layer(
        sc.Scene(amplitude * np.exp(2j * np.pi * random.random((120, 200))), "complex", name="=<b>x")
    )
    viewer.add_image(data, **arguments)
    widget = dock("Fit statistics")
    widget.apply(type(widget.settings())(models=["rayleigh", "cauchy-rician", "lognormal"]))
    return widget


def best(widget):
    return {name: fitted.fits[0].model for name, fitted in widget.results_by_region.items()}


def test_drawing_fits_at_once_and_dragging_refits_with_the_inset_following(viewer, fitting, finish):
    shapes = viewer.add_shapes()
    shapes.mode = "select"
    shapes.add_rectangles([[(10, 10), (60, 60)]])
    finish(fitting, None)
    before, inset = viewer.layers["fits"].data[0].copy(), viewer.layers["fits"]
    assert (best(fitting), viewer.layers.selection.active, shapes.mode) == ({"1": "rayleigh"}, shapes, "select")
    shapes.data = [shapes.data[0] + (20, 130)]
    finish(fitting, None)
    assert best(fitting) == {"1": "cauchy-rician"}
    assert not np.allclose(inset.data[0], before)
    assert "1. cauchy-rician" in inset.text.values
    assert (np.abs(viewer.screenshot(flash=False)[..., :3].astype(int) - (0x2B, 0x9F, 0xE6)).sum(2) < 40).sum() > 100


def test_shapes_and_labels_select_their_own_pixels(viewer, fitting, finish, copied):
    shapes = viewer.add_shapes([[(10, 10), (10, 90), (90, 10)]], shape_type="polygon")
    shapes.add_ellipses([[(60, 150), (40, 30)]])
    fitting.regions.value = shapes
    finish(fitting)
    assert best(fitting) == {"1": "rayleigh", "2": "cauchy-rician"}
    assert [len(each.observations) for each in fitting.results_by_region.values()] == pytest.approx(
        [3200, np.pi * 1200], rel=0.04
    )
    assert copied(fitting)[0].aicc == pytest.approx(fitting.selection()[1].aicc)
    labels = np.zeros((120, 200), int)
    labels[:50, :50], labels[60:, 120:], labels[0, 0] = 7, 3, 9
    fitting.regions.value = viewer.add_labels(labels)
    assert "Region 9" in finish(fitting)
    assert best(fitting) == {"3": "cauchy-rician", "7": "rayleigh"}
    for view in VIEWS:
        fitting.view.value = view
        assert len(fitting.fit_plot.listDataItems()) >= (0 if view == "chain" else 3)


def test_the_chain_streams_into_the_plot(fitting, finish, until):
    fitting.form.controls["estimator"].value, fitting.form.controls["iterations"].value = "metropolis", 10**6
    fitting.run_button.click()
    until(lambda: [item.name() for item in fitting.fit_plot.listDataItems()] == ["δ", "γ"])
    finish(fitting, fitting.runner.cancel_button)
    fitting.form.controls["iterations"].value = 2000
    assert "R̂" in finish(fitting)


def test_maps_threshold_and_exports(viewer, fitting, finish, tmp_path):
    fitting.threshold_button.click()
    assert "Press Run first" in fitting.message.text()
    fitting.regions.value = viewer.add_shapes([[(0, 0), (120, 100)]])
    finish(fitting)
    fitting.rate.value = "0.02"
    for button in (fitting.maps_button, fitting.threshold_button):
        finish(fitting, button)
    delta = viewer.layers["=<b>x δ"].data
    (above,) = (layer.data for layer in viewer.layers if layer.name.startswith("=<b>x above"))
    assert (np.median(delta[:, 120:]), above[:, :100].mean()) == pytest.approx((4, 0.02), rel=0.15)
    for name in ("a.csv", "a.png", "a.svg"):
        fitting.export(tmp_path / name)
    row = next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert (row["image"], row["model"], float(row["sigma"])) == ("'=<b>x", "rayleigh", pytest.approx(1, rel=0.02))
    assert np.array(Image.open(tmp_path / "a.png")).std() > 10
    assert "rayleigh" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
