import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import rasterio
from PIL import Image
from rasterio import Affine

import napari_sarcauchy as sc

SVG, KML = "{http://www.w3.org/2000/svg}", "{http://www.opengis.net/kml/2.2}"


@pytest.fixture
def scene(geotiff, random):
    """It is stored with south at the top, and is dark in its north-western corner."""
    values = random.normal(-9, 0.5, (200, 300)).astype("f4")
    values[150:, :75] -= 12
    place = {"crs": "EPSG:32633", "transform": Affine(10, 0, 5e5, 0, 10, 4e6), "units": ["dB"]}
    return sc.read(geotiff(values, name="S1A_20240313_VV.tif", **place))[0]


def texts_of(path):
    return ["".join(each.itertext()) for each in ElementTree.parse(path).iter(f"{SVG}text")]


def test_a_page_has_all_its_parts_and_a_users_text_stays_text(scene, tmp_path):
    title = r"$\alpha$ <b>&amp; 5 % of $6"
    sc.figure(scene, path := tmp_path / "a.svg", overlays=[sc.threshold(scene, -15)], title=title)
    texts = texts_of(path)
    assert {title, "N", "Contains modified Copernicus Sentinel data 2024"} <= set(texts)
    for part in ("dB", "°N", "°E", " m", "below -15"):
        assert any(part in each for each in texts), part


def test_the_size_is_as_chosen(scene, tmp_path):
    sc.figure(scene, tmp_path / "a.png", width=127, height=101.6, dpi=100)
    sc.figure(scene, tmp_path / "a.pdf", width=127, height=101.6)
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.size == (500, 400)
    assert b"/MediaBox [ 0 0 360 288 ]" in (tmp_path / "a.pdf").read_bytes()


def test_the_map_alone_lies_where_the_image_does(scene, tmp_path):
    sc.figure(scene, tmp_path / "map.tif", dpi=80)
    with rasterio.open(tmp_path / "map.tif") as file:
        assert [each.name for each in file.colorinterp] == ["red", "green", "blue"]
        assert file.transform.e < 0
        to_file = pyproj.Transformer.from_crs(32633, file.crs, always_xy=True).transform
        dark, *bright = file.sample(
            [to_file(500_700, 4_001_550), to_file(500_800, 4_001_550), to_file(500_700, 4_001_450)]
        )
    assert dark.max() < 60 < 150 < np.min(bright)


def test_a_kmz_holds_the_picture_and_its_corners(scene, tmp_path):
    sc.figure(scene, tmp_path / "a.kmz", dpi=80)
    with zipfile.ZipFile(tmp_path / "a.kmz") as archive:
        document = ElementTree.fromstring(archive.read("doc.kml"))
        picture = np.asarray(Image.open(archive.open(document.find(f".//{KML}GroundOverlay//{KML}href").text)))
    west, south, east, north = (
        float(document.find(f".//{KML}{name}").text) for name in ("west", "south", "east", "north")
    )
    bounds = pyproj.Transformer.from_crs(32633, 4326, always_xy=True).transform_bounds(5e5, 4e6, 503_000, 4_002_000)
    assert (west, south, east, north) == pytest.approx(bounds, abs=2e-4)
    assert picture[20, 20, 0] < 60 < picture[-20, 20, 0]


def test_before_and_after_stand_side_by_side_and_a_series_is_an_animation(dated_folder, tmp_path):
    series = sorted((sc.read(path)[0] for path in dated_folder.glob("*VV.tif")), key=lambda each: each.date)
    sc.figure(series[1:3], tmp_path / "a.svg")
    assert [day for day in ("03-07", "03-13") for each in texts_of(tmp_path / "a.svg") if day in each] == [
        "03-07",
        "03-13",
    ]
    sc.figure(series, tmp_path / "a.gif", width=70)
    with Image.open(tmp_path / "a.gif") as animation:
        levels = [animation.seek(n) or np.mean(animation.convert("L")) for n in range(animation.n_frames)]
    assert (len(levels), np.argmin(levels)) == (5, 2)


def test_what_cannot_be_drawn_is_refused_and_nothing_is_written(scene, speckled, tmp_path):
    for image, name, message in (
        (speckled(), "b.kmz", "place on the Earth"),
        (scene, "b.gif", "series"),
        (scene, "b.docx", ".png"),
        (scene, scene.sources[0].name, "is the input"),
    ):
        with pytest.raises((ValueError, FileExistsError), match=message):
            sc.figure(image, tmp_path / name)
    assert set(tmp_path.iterdir()) == set(scene.sources)


def test_the_command_needs_no_display(scene, tmp_path):
    code = (
        "import sys; from napari_sarcauchy.cli.main import main; main(sys.argv[1:]); assert 'qtpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, "figure", scene.sources[0], tmp_path / "a.png"], check=True)
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.width == pytest.approx(1890, abs=1)  # 160 mm at 300 dpi
