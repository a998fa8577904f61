import json

import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main


@pytest.fixture(scope="module")
def address():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, memory_limit=0, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        yield cluster.scheduler_address


def test_a_series_is_the_same_from_another_process(address, dated_folder, tmp_path):
    for name, flags in (("here", []), ("there", ["--scheduler", address])):
        files = [str(tmp_path / f"{name}.tif"), "--changes", str(tmp_path / f"{name}_changes.tif")]
        assert main(["series", str(dated_folder), *files, "--tile", "64", *flags]) == 0
    for suffix in (".tif", "_changes.tif"):
        here, there = (np.array(sc.read(tmp_path / f"{name}{suffix}")) for name in ("here", "there"))
        np.testing.assert_allclose(there, here, rtol=1e-4, atol=1e-4)


def test_wakes_are_the_same_from_another_process(address, tmp_path):
    sea = tmp_path / "sea.tif"
    assert main(["simulate", str(sea), "--wind-speed", "4", "--ship-heading", "30"]) == 0
    found = []
    for name, flags in (("here", []), ("there", ["--scheduler", address])):
        output = tmp_path / f"{name}.geojson"
        assert main(["wakes", str(sea), str(output), *flags]) == 0
        found.append([each["geometry"] for each in json.loads(output.read_text())["features"]])
    assert found[0]
    assert found[1] == found[0]
