"""One ground frame, and what is drawn in it."""

import json
import threading

import numpy as np
import pytest
import shapely
from napari.components import ViewerModel
from napari.layers import Layer

import napari_sarcauchy as sc
from napari_sarcauchy.core.lazy import LazyImage
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.layers.display import colours_at, show_as
from napari_sarcauchy.plugin.layers.images import image_layer
from napari_sarcauchy.plugin.layers.metadata import SCENE
from napari_sarcauchy.plugin.reader import get_reader
from napari_sarcauchy.plugin.view import view_of
from tests.products import metres_apart, product

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")


def opened(viewer, path, scene):
    sc.write(path, scene)
    return viewer.open(path, plugin=PLUGIN)[0]


@pytest.mark.parametrize("has_window", [True, False])
def test_layers_lie_in_register_whatever_their_grids(request, data, tmp_path, has_window):
    viewer = request.getfixturevalue("viewer") if has_window else ViewerModel()
    radar = viewer.open(product(data, "sea"), plugin=PLUGIN)[1]
    scene = radar.metadata[SCENE]
    crop = scene.crop(slice(600, 700), slice(300, 420))
    finer = opened(viewer, tmp_path / "a.tif", sc.super_resolve(crop, method="cubic"))
    assert finer.data_to_world((20, 40)) == pytest.approx(radar.data_to_world((610, 320)), abs=1e-6)
    for name, settings in {"b.tif": {"spacing": 30}, "c.tif": {"crs": 4326}, "d.tif": {"crs": 3857}}.items():
        layer = opened(viewer, tmp_path / name, mapped := sc.geocode(crop, **settings))
        assert layer.data_to_world(mapped.pixel_at(*scene.locate(650, 400))) == pytest.approx(
            radar.data_to_world((650, 400)), abs=15
        )
    drawn = np.hypot(*np.subtract(radar.data_to_world((900, 700)), radar.data_to_world((0, 0))))
    assert drawn == pytest.approx(metres_apart(scene.locate(900, 700), scene.locate(0, 0)), rel=0.002)
    assert {str(layer.units[-1]) for layer in viewer.layers} == {"meter"}


def test_a_saved_crop_with_no_place_reopens_on_its_source(viewer, tmp_path, speckled):
    whole = opened(viewer, tmp_path / "a.tif", scene := sc.Scene(speckled(), "intensity", spacing=(4, 1)))
    part = opened(
        viewer, tmp_path / "b.tif", sc.super_resolve(scene.crop(slice(30, 60), slice(9, 50)), 3, method="cubic")
    )
    assert part.data_to_world((3, 6)) == pytest.approx(whole.data_to_world((31, 11))) == (124, 11)


def test_north_up_turns_images_and_drawings_together(viewer, data, dock):
    vh, vv = viewer.open(product(data, "sea"), plugin=PLUGIN)
    assert (vh.name[:2], vv.name[:2], vv.contrast_limits_range[1]) == ("VH", "VV", pytest.approx(vv.data.max()))
    inspect, scene = dock("Inspect"), vv.metadata[SCENE]
    shapes = viewer.add_shapes(
        [[vv.data_to_world((100, 100)), vv.data_to_world((300, 400))]], shape_type="line", units=vv.units
    )
    assert (shapes.face_color[0, 3], viewer.canvas.overlays.scale_bar.visible) == (0, True)
    assert inspect.view.compass.arrows["flight"] == pytest.approx((1, 0), abs=0.01)
    inspect.controls.north_up.value = True
    longitude, latitude = scene.locate(500, 500)
    north, east = (
        np.subtract(vv.data_to_world(scene.pixel_at(*each)), vv.data_to_world((500, 500)))
        for each in [(longitude, latitude + 0.01), (longitude + 0.01, latitude)]
    )
    assert (*north / np.hypot(*north), *east / np.hypot(*east)) == pytest.approx((-1, 0, 0, 1), abs=0.01)
    assert inspect.view.compass.arrows["N"] == pytest.approx((-1, 0), abs=0.01)
    assert vv.world_to_data(shapes.data_to_world(shapes.data[0][1])) == pytest.approx((300, 400), abs=0.01)


def test_a_scene_that_no_affine_fits_says_so_and_offers_to_geocode(viewer, data, dock, until):
    (layer,) = viewer.open(product(data, "grd"), plugin=PLUGIN)
    inspect = dock("Inspect")
    assert inspect.view.misfit(layer) > 1000
    assert f"{inspect.view.misfit(layer):,.0f} m" in inspect.controls.warning.text()
    inspect.controls.geocode_button.click()
    assert dock("Prepare").image.value is layer
    inspect.readout.read_at(layer.data_to_world((9000, 200)))
    until(lambda: inspect.readout.values[layer.name] is not None)
    found = inspect.readout.values
    assert (found["longitude"], found["latitude"], found[layer.name]) == pytest.approx(
        (*layer.metadata[SCENE].locate(9000, 200), 0)
    )


def test_zooming_reads_on_another_thread(viewer, until):
    threads = []

    def read(*window):
        threads.append(threading.current_thread())
        return np.mgrid[window][1]

    view, (data, arguments, _) = view_of(viewer), image_layer(sc.Scene(LazyImage((9000, 9000), "f", read), "intensity"))
    layer = viewer.add_image(data, **arguments)
    threads.clear()
    viewer.scene.camera.update({"center": (0, 4000, 7000), "zoom": 3})
    viewer.screenshot(flash=False)
    until(lambda: not view.is_reading)
    assert threads
    assert threading.main_thread() not in threads
    assert layer.get_value((4000, 7000)) == (0, 7000)


@pytest.mark.parametrize("suffix", ["geojson", "csv"])
def test_drawings_go_out_in_degrees_and_come_back_as_regions_and_ships(viewer, data, dock, added, tmp_path, suffix):
    image = viewer.open(product(data, "sea"), plugin=PLUGIN)[1]
    corners, ship = np.array([(99.5, 99.5), (99.5, 199.5), (159.5, 199.5), (159.5, 99.5)]), (400, 500)
    world = [image.data_to_world(each) for each in corners]
    shapes = viewer.add_shapes(
        [world[:2], world[:3], world], shape_type=["line", "path", "polygon"], features={"name": ["=1", "<b>", "é"]}
    )
    points = viewer.add_points([image.data_to_world(ship)], features={"name": ["007"]})
    viewer.layers.selection = {shapes, points}
    viewer.layers.save(str(path := tmp_path / f"a.{suffix}"), selected=True, plugin=PLUGIN)
    viewer.layers.remove_selected()
    if suffix == "geojson":
        area = shapely.geometry.shape(json.loads(path.read_text())["features"][2]["geometry"])
        assert (area.exterior.is_ccw, *area.centroid.coords[0]) == pytest.approx(
            (True, *image.metadata[SCENE].locate(129.5, 149.5)), abs=1e-6
        )

    despeckle, wakes = dock("Despeckle"), dock("Detect wakes")
    despeckle.view.set_north_up(True)
    shapes, points = viewer.open(path, plugin=PLUGIN)
    assert (shapes.shape_type, [*shapes.features["name"], *points.features["name"]]) == (
        ["line", "path", "polygon"],
        ["=1", "<b>", "é", "007"],
    )
    assert (wakes.ships.value, image.world_to_data(points.data_to_world(points.data[0]))) == (
        points,
        pytest.approx(ship, abs=0.01),
    )
    despeckle.region.value = shapes
    assert added(despeckle).data.shape == (60, 100)


def test_an_area_across_the_date_line_is_cut_and_other_files_are_left_to_napari(viewer, tmp_path):
    ring = [(179.9, 0), (-179.9, 0), (-179.9, 0.1), (179.9, 0.1), (179.9, 0)]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    viewer.open(tmp_path / "a.geojson", plugin=PLUGIN)[0].save(str(tmp_path / "b.geojson"), plugin=PLUGIN)
    area = shapely.geometry.shape(json.loads((tmp_path / "b.geojson").read_text())["features"][0]["geometry"])
    assert (len(area.geoms), area.area) == (2, pytest.approx(0.02, rel=1e-3))
    (tmp_path / "c.csv").write_text("index,axis-0,axis-1\n0,1,2\n")
    assert get_reader(str(tmp_path / "c.csv")) is None


def test_a_kept_layer_belongs_to_the_image_that_it_is_next_drawn_on(viewer, data, tmp_path):
    points = viewer.add_points()
    for name in ("Spain_7370579_S1Hand.tif", "umbra_mount_yasur.tiff"):
        images = viewer.open(data.ROOT / "scenes" / name, plugin=PLUGIN)
        points.add(points.world_to_data(images[0].data_to_world((50, 60))))
        points.save(str(tmp_path / "a.geojson"), plugin=PLUGIN)
        saved = json.loads((tmp_path / "a.geojson").read_text())["features"][-1]["geometry"]["coordinates"]
        assert saved == pytest.approx(images[0].metadata[SCENE].locate(50, 60), abs=1e-7)
        for image in images:
            viewer.layers.remove(image)


def test_labels_on_an_images_grid_are_saved_with_its_place(viewer, data, tmp_path):
    (image,) = viewer.open(data.ROOT / "ordinary" / "sea_degrees.tif", plugin=PLUGIN)
    labels = viewer.add_labels(
        np.ones(image.data.shape, "u1"), scale=image.scale, affine=image.affine, units=image.units
    )
    labels.save(str(tmp_path / "a.tif"), plugin=PLUGIN)
    (saved,) = sc.read(tmp_path / "a.tif")
    assert (saved.kind, saved.locate(5, 6)) == ("mask", image.metadata[SCENE].locate(5, 6))


def test_scenes_a_continent_apart_are_never_shown_together(viewer, data):
    (first, *_) = viewer.open(data.ROOT / "scenes" / "Spain_7370579_S1Hand.tif", plugin=PLUGIN)
    bands = viewer.open(next(data.ROOT.glob("**/SanAnd_129.h5")), plugin=PLUGIN)
    view = view_of(viewer)
    assert not first.visible
    assert view.top.data.size == max(each.data.size for each in bands)
    first.visible = True
    assert view.images == [first]
    assert viewer.scene.camera.center[-2:] == pytest.approx(first.extent.world.mean(0))


def test_a_colour_bar_is_in_the_unit_that_its_image_is_shown_as(viewer, speckled):
    bar = view_of(viewer).colour_bar
    layer = viewer.add_layer(Layer.create(*image_layer(sc.Scene(speckled(), "intensity"))))
    layer.contrast_limits, layer.colorbar.visible = (0, 10), True
    show_as(layer, "db")
    assert (bar.isVisible(), layer.colorbar.opacity, bar.labels[::4]) == (True, 0, ["10", "-15"])
    np.testing.assert_allclose(colours_at(layer, np.array([10, -2.5, -15]))[:, 0], [1, 0.5, 0], atol=0.01)
    show_as(layer, "intensity")
    assert (bar.isVisible(), layer.colorbar.opacity) == (False, 1)
