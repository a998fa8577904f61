import json

import numpy as np
import pytest
import rasterio

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main


@pytest.fixture
def flooded(dated_folder):
    return [str(path) for path in sorted(dated_folder.glob("*0313*"), reverse=True)]


def test_from_two_files_to_an_area_polygons_and_a_figure(flooded, tmp_path, capsys):
    water, patches, figure = (str(tmp_path / name) for name in ("water.tif", "water.geojson", "water.svg"))
    assert not main(["water", *flooded, water])
    assert not main(["regions", water, patches, "--least-area", "20000"])
    (patch,) = json.loads((tmp_path / "water.geojson").read_text())["features"]
    assert patch["properties"]["pixels"] == pytest.approx(900, rel=0.15)
    assert "km² in 1 patch" in capsys.readouterr().out
    assert not main(["figure", flooded[0], figure, "--overlay", patches, "--title", "A flood"])
    assert "A flood" in (tmp_path / "water.svg").read_text()


def test_maths_threshold_and_within_follow_one_another(flooded, tmp_path):
    ratio, mask, part = (str(tmp_path / name) for name in ("ratio.tif", "mask.tif", "part.tif"))
    assert not main(["maths", "--expression", "db(VV) - db(VH)", *flooded, ratio])
    assert not main(["threshold", ratio, mask, "--keep", "above", "--level", "3"])
    assert not main(["despeckle", flooded[0], part, "--within", mask])
    vv, vh = (np.asarray(sc.read(path)[0]) for path in flooded)
    with rasterio.open(part) as file:
        assert np.array_equal(np.isfinite(file.read(1)), 10 * np.log10(vv / vh) > 3)
    assert [each["job"] for each in sc.read(mask)[0].provenance] == ["band_maths", "threshold"]


def test_a_colour_picture_is_an_rgb_geotiff(flooded, tmp_path):
    assert not main(["colour", *flooded, str(tmp_path / "colour.tif")])
    with rasterio.open(tmp_path / "colour.tif") as file, rasterio.open(flooded[0]) as source:
        assert [each.name for each in file.colorinterp] == ["red", "green", "blue"]
        assert (file.transform, file.crs) == (source.transform, source.crs)
        assert file.read()[:, 25:45, 25:45].mean((1, 2)).argmax() == 2
