import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.io.series import read_series


def test_tiles_give_what_memory_does(dated_folder, tmp_path):
    assert (
        main(
            ["series", str(dated_folder), str(tmp_path / "a.tif"), "--tile", "64", "--changes", str(tmp_path / "b.tif")]
        )
        == 0
    )
    scenes = sorted((sc.read(path)[0] for path in sorted(dated_folder.iterdir())), key=lambda each: each.date)
    for saved, held in zip(sc.read(tmp_path / "a.tif"), sc.despeckle_series(scenes), strict=True):
        assert (saved.date, saved.polarisation, saved.locate(3, 4)) == (held.date, held.polarisation, held.locate(3, 4))
        assert np.quantile(np.abs(np.log(saved.data / held.data)), 0.99) < 0.02
    changes = sc.detect_changes(scenes)
    sc.write(tmp_path / "c.tif", changes)
    for tiled, saved, held in zip(
        sc.read(tmp_path / "b.tif"), sc.read(tmp_path / "c.tif"), changes.images, strict=True
    ):
        assert tiled.data == pytest.approx(held.data * 1.0, abs=1e-3)
        assert (saved.data == held.data).all()


def test_a_folder_takes_a_file_for_each_plane_and_one_image_is_refused(dated_folder, tmp_path, capsys):
    assert (
        main(["series", str(dated_folder), f"{tmp_path}/out/", "--region", "0", "0", "60", "70", "--method", "quegan"])
        == 0
    )
    assert [sc.read(path)[0].shape for path in (tmp_path / "out").iterdir()] == [(60, 70)] * 10
    assert main(["series", str(next(dated_folder.iterdir())), str(tmp_path / "a.tif")]) == 1
    assert "two planes" in capsys.readouterr().err


def test_large_planes_stay_on_disk(geotiff, tmp_path):
    for day in (1, 2):
        geotiff(np.ones((1100, 1100), "f4"), name=f"2024010{day}.tif", units=["intensity"])
    assert not any(isinstance(each.data, np.ndarray) for each in read_series([tmp_path]))


def test_a_forgotten_output_costs_no_date(dated_folder, capsys):
    files = sorted(dated_folder.glob("*VV.tif"))
    before = files[-1].read_bytes()
    assert main(["series", *map(str, files)]) == 1
    assert ("no result of this command" in capsys.readouterr().err, files[-1].read_bytes()) == (True, before)


def test_a_dated_folder_is_read_as_its_planes(dated_folder):
    planes = sc.read(dated_folder)
    assert len(planes) == len(list(dated_folder.glob("*.tif")))
    assert [each.date for each in planes] == sorted(each.date for each in planes)
    assert main(["info", str(dated_folder)]) == 0
    nested = sc.despeckle_series([[each] for each in planes], method="quegan")
    assert [each.date for (each,) in nested] == [each.date for each in planes]
