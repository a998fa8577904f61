"""A long job loses nothing: not to a kill, not to a signal, and not to a cluster that goes away."""

import os
import shutil
import signal
import subprocess
import sys
import warnings

import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.jobs.despeckle import DESPECKLE, Despeckle
from napari_sarcauchy.jobs.running import Options
from napari_sarcauchy.sar.despeckling import DespeckleSettings
from napari_sarcauchy.sar.geometry.georeference import Georeference

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="The signals are POSIX's.")

TILES = 25
FLAGS = "in.tif", "out.tif", "--method", "lee", "--tile", "64"
# A run that sends itself a signal just after it has kept its tenth tile.
STOPPED = """
import os, sys
from napari_sarcauchy.jobs.running.journal import Journal
keep = Journal.keep
def keep_and_stop(self, tile, *rest):
    keep(self, tile, *rest)
    if tile == 9:
        os.kill(os.getpid(), int(sys.argv[1]))
Journal.keep = keep_and_stop
"""
COMMAND = "from napari_sarcauchy.cli.main import main; sys.exit(main(sys.argv[2:]))"
SCRIPT = "import napari_sarcauchy as sc; sc.process_scene('despeckle', 'in.tif', 'out.tif', method='lee', tile=64)"


@pytest.fixture
def scene(speckled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    place = Georeference("EPSG:32631", (10, 0, 5e5, 0, -10, 5e6))
    sc.write("in.tif", sc.Scene(speckled(4, (320, 320)), "intensity", georeference=place))
    return sc.read("in.tif")[0]


@pytest.fixture
def worked(monkeypatch):
    """A list with an entry for each tile that this process despeckles. The task itself is left as it is."""
    tiles = []
    module = sys.modules[Despeckle.__module__]
    despeckling = module.despeckling
    monkeypatch.setattr(module, "despeckling", lambda *given: (tiles.append(1), despeckling(*given))[1])
    return tiles


def stopped_by(number, code=COMMAND, command="despeckle"):
    words = [sys.executable, "-c", STOPPED + code, str(int(number)), command, *FLAGS]
    return subprocess.run(words, capture_output=True, text=True)


@pytest.mark.parametrize("command", ["despeckle", "prepare"])
def test_a_killed_job_goes_on_from_its_finished_tiles(scene, worked, capsys, command):
    assert stopped_by(signal.SIGKILL, command=command).returncode == -signal.SIGKILL
    assert not os.path.exists("out.tif")
    assert main([command, *FLAGS]) == 0
    assert len(worked) == TILES - 10
    assert "goes on from the tiles" in capsys.readouterr().err
    assert sorted(os.listdir()) == ["in.tif", "out.tif"]
    expected = sc.despeckle(scene, method="lee", tile=64)
    np.testing.assert_array_equal(sc.read("out.tif"), [expected if command == "despeckle" else sc.geocode(expected)])


def test_no_tile_is_used_again_whose_pixels_or_settings_changed_or_that_is_damaged(scene, worked, tmp_path):
    stopped_by(signal.SIGKILL)
    (left,) = tmp_path.glob(".out.tif.*")
    shutil.copytree(left, tmp_path / "copy")
    assert main(["despeckle", *FLAGS, "--window", "9"]) == 0
    assert len(worked) == TILES

    worked.clear()
    (tmp_path / "copy").rename(left)
    damaged = next(left.glob("*/9-0.npy"))
    damaged.write_bytes(damaged.read_bytes()[:-8] + bytes(8))
    scene.data[0, :2] = scene.data[0, 1::-1].copy()  # two pixels change places, in the first tile alone
    with pytest.warns(sc.SarWarning, match="goes on from"):
        result = sc.despeckle(scene, method="lee", tile=64, looks=None, output="out.tif")
    assert TILES - 10 + 2 <= len(worked) <= TILES
    np.testing.assert_array_equal(result, sc.despeckle(scene, method="lee", tile=64))


@pytest.mark.parametrize(
    ("number", "code", "said"),
    [(signal.SIGINT, COMMAND, "cancelled"), (signal.SIGTERM, COMMAND, "terminated"), (signal.SIGTERM, SCRIPT, "")],
    ids=["Ctrl-C", "SIGTERM", "SIGTERM to a script"],
)
def test_a_signal_leaves_nothing_behind(scene, number, code, said):
    ended = stopped_by(number, code)
    assert ended.returncode == 128 + number
    assert said in ended.stderr
    assert "Traceback" not in ended.stderr
    assert os.listdir() == ["in.tif"]


def test_what_a_kill_left_goes_after_a_week_and_a_running_jobs_files_never_do(scene, tmp_path):
    stopped_by(signal.SIGKILL)
    (left,) = tmp_path.glob(".out.tif.*")
    (of_old_release := tmp_path / ".b.tif.0123abcd.partial").write_text("half")
    running = sc.steps(sc.despeckle, scene, method="lee", tile=64, output="c.tif")
    next(running)
    (live,) = tmp_path.glob(".c.tif.*")
    sc.write("c.tif", scene.data)
    assert [path.exists() for path in (left, of_old_release, live)] == [True, True, True]
    for path in (left, of_old_release, live):
        os.utime(path, (0, 0))
    sc.write("d.tif", scene.data)
    assert [path.exists() for path in (left, of_old_release, live)] == [False, False, True]
    running.close()


@pytest.fixture
def cluster(tmp_path_factory):
    """The address of a scheduler on loopback, and the process of its one worker."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as local:
        flags = ["--nthreads", "1", "--host", "127.0.0.1", "--no-nanny", "--no-dashboard"]
        words = [sys.executable, "-m", "dask", "worker", local.scheduler_address, *flags]
        with subprocess.Popen(words, cwd=tmp_path_factory.mktemp("worker")) as worker:
            try:
                with distributed.Client(local, set_as_default=False) as client:
                    client.wait_for_workers(1, timeout=300)
                yield local.scheduler_address, worker
            finally:
                worker.kill()


def test_with_no_worker_left_the_command_says_so_and_one_ctrl_c_ends_it(scene, cluster):
    address, worker = cluster
    code = STOPPED.replace("os.getpid()", str(worker.pid)) + COMMAND
    words = [sys.executable, "-c", code, str(int(signal.SIGKILL)), "despeckle", *FLAGS, "--scheduler", address]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as command:
        try:
            assert any("no worker left" in line for line in command.stderr)
            command.send_signal(signal.SIGINT)
            assert command.wait(300) == 130
            assert "cancelled" in command.stderr.read()
        finally:
            command.kill()
    assert os.listdir() == ["in.tif"]


def test_a_job_that_gives_up_on_its_cluster_keeps_its_tiles(scene, cluster, worked, monkeypatch):
    address, worker = cluster
    settings = DespeckleSettings(method="lee")
    run = DESPECKLE.running(scene, settings, Options(output="out.tif", tile=64, scheduler=address))
    next(progress for progress in run if progress.fraction >= 10 / TILES)
    worker.kill()
    next(progress for progress in run if progress.note and "no worker left" in progress.note)
    monkeypatch.setattr("napari_sarcauchy.jobs.running.workers._PATIENCE", 0)
    with pytest.raises(ConnectionError, match="no worker left"):
        list(run)
    with warnings.catch_warnings(action="ignore"):
        result = sc.despeckle(scene, method="lee", tile=64, output="out.tif")
    assert 0 < len(worked) <= TILES - 10
    np.testing.assert_array_equal(result, sc.despeckle(scene, method="lee", tile=64))
