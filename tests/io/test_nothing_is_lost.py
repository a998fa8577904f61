"""An output never destroys an input, nor an image that someone else made."""

import os
import shutil

import numpy as np
import pytest
import scipy.io

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from tests.products import copy_of


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("is_ours", [False, True])
def test_a_wildcard_on_two_files_costs_neither(geotiff, speckled, tmp_path, capsys, is_ours):
    geotiff(speckled(), name="a.tif")
    second = geotiff(speckled(), name="b.tif")
    if is_ours:
        second.unlink()
        sc.write(second, sc.simulate_sea(shape=(32, 32)).speckled)
    before = second.read_bytes()
    assert main(["despeckle", "a.tif", "b.tif", "--method", "lee"]) == 0
    assert "kept as b_original.tif" in capsys.readouterr().err
    assert (tmp_path / "b_original.tif").read_bytes() == before
    assert main(["despeckle", "a.tif", "b.tif", "--method", "frost"]) == 0  # a result of the same job is renewed
    assert sorted(os.listdir()) == ["a.tif", "b.tif", "b_original.tif"]


def test_an_image_is_set_aside_with_its_side_files_though_the_result_is_a_bare_array(geotiff, speckled, tmp_path):
    (tmp_path / "a_original.tif").write_text("taken")
    path = geotiff(speckled())
    (tmp_path / "a.tfw").write_text("10\n0\n0\n-10\n500\n900\n")
    (original,) = sc.read(path)
    with pytest.warns(sc.SarWarning, match=r"not written by this program, so it is kept as a_original_2\.tif"):
        sc.write(path, sc.despeckle(original.data, domain="intensity"))
    assert sorted(os.listdir()) == ["a.tif", "a_original.tif", "a_original_2.tfw", "a_original_2.tif"]
    (kept,) = sc.read("a_original_2.tif")
    np.testing.assert_array_equal(kept, original)
    assert kept.georeference == original.georeference is not None


def test_no_file_within_a_product_is_replaced_but_a_result_may_be_saved_there(data, tmp_path, capsys):
    folder = copy_of(data, "sea", tmp_path)
    band, _ = sc.read(folder)
    result = sc.despeckle(band.crop(slice(60), slice(60)))
    for inside in folder.glob("measurement/*"):
        before = inside.read_bytes()
        with pytest.raises(OSError, match="never overwritten"):
            sc.write(inside, result)
        assert main(["despeckle", str(folder), str(inside), "--bands", "1"]) == 1
        assert "never overwritten" in capsys.readouterr().err
        assert inside.read_bytes() == before
    for _ in range(2):
        sc.write(folder / "smooth.tif", result)
    np.testing.assert_array_equal(sc.read(folder / "smooth.tif"), [result])


def test_a_date_that_was_not_chosen_is_still_an_input(dated_folder, capsys):
    last = max(dated_folder.iterdir(), key=lambda path: path.name[2:])
    before = last.read_bytes()
    assert main(["despeckle", str(dated_folder), str(last), "--bands", "1"]) == 1
    assert "part of the input site" in capsys.readouterr().err
    assert last.read_bytes() == before


def test_one_input_of_a_batch_is_not_replaced_by_a_part_of_anothers_result(speckled, geotiff, capsys):
    scipy.io.savemat("two.mat", {"a": speckled(4, (40, 40)), "b": speckled(4, (50, 50))})
    other = shutil.move(geotiff(speckled()), "two_despeckled_part1.tif")
    before = np.array(sc.read(other))
    assert main(["despeckle", "two.mat", other, "./", "--method", "lee"]) == 1
    assert "never overwritten" in capsys.readouterr().err
    np.testing.assert_array_equal(sc.read(other), before)
