"""Long polygons, and names that are alike."""

import json

import numpy as np
import shapely
from napari.components import ViewerModel

from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.layers.names import shortened
from napari_sarcauchy.plugin.layers.outlines import areas_in, to_pixels, to_world


def test_a_long_polygon_is_not_filled_but_is_still_an_area_and_is_saved_as_one(tmp_path):
    turn = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    coast = shapely.Polygon(np.c_[12 + 0.3 * np.cos(turn), 42 + 0.2 * np.sin(turn)])
    (tmp_path / "a.geojson").write_text(shapely.to_geojson(shapely.GeometryCollection([coast, coast.exterior])))
    (layer,) = ViewerModel().open(tmp_path / "a.geojson", plugin=PLUGIN)
    assert layer.shape_type == ["path", "path"]
    assert areas_in(layer) == [0]
    layer.save(str(tmp_path / "b.geojson"), plugin=PLUGIN)
    features = json.loads((tmp_path / "b.geojson").read_text())["features"]
    polygon, line = (shapely.geometry.shape(each["geometry"]) for each in features)
    assert line.geom_type == "LineString"
    assert polygon.symmetric_difference(coast).area < 1e-5 * coast.area


def test_many_positions_go_where_napari_puts_each():
    layer = ViewerModel().add_image(np.zeros((2, 5, 5)), scale=(1, 2, 3), rotate=20, translate=(0, 7, 9))
    pixels = np.random.default_rng(0).normal(size=(4, 3))
    world = [layer.data_to_world(each) for each in pixels]
    np.testing.assert_allclose(to_world(layer, pixels), world)
    np.testing.assert_allclose(to_pixels(layer, world), pixels[:, 1:])


def test_names_are_shortened_where_they_are_alike():
    files = [f"OPERA_RTC_{day}T0158Z_v1.0_{band}" for day in ("20240101", "20240113") for band in ("VV", "VH")]
    names = [*files, f"Despeckled, strength 1.5 · {files[0]}", f"Despeckled, strength 2 · {files[0]}", "Town"]
    brief = [shortened(name, names, lambda text: len(text) <= 26) for name in names]
    assert brief[1] == "OPERA_RTC_20240101T0158…VH"
    assert brief[4] == "Despeckled, …1.5 · …"
    assert brief[6] == "Town"
    assert len(set(brief)) == len(names)
