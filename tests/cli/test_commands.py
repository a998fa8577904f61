import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import napari_sarcauchy as sc
from napari_sarcauchy.cli.commands import commands
from napari_sarcauchy.cli.main import main

SAMPLES = Path(__file__).parents[2] / "sample_data"
WAKE = SAMPLES / "simulated_ship_wake_db.tif"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Return a function that runs a command in an empty folder, and gives its status and what it printed."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(list(map(str, words))), *capsys.readouterr())


@pytest.mark.parametrize("name", commands())
def test_each_has_help(command, capsys, name):
    with pytest.raises(SystemExit, match="0"):
        command(name, "--help")
    assert f"sarcauchy {name}" in capsys.readouterr().out


def test_flags_override_saved_settings_and_give_what_a_script_gives(command):
    Path("s.json").write_text('{"format": 1, "job": "despeckle", "settings": {"strength": 2, "looks": 3}}')
    assert (
        command(
            "despeckle", WAKE, "a.tif", "--settings", "s.json", "--looks", 4, "--no-refine", "--region", 10, 20, 90, 80
        )[0]
        == 0
    )
    expected = sc.despeckle(sc.read(WAKE)[0].crop(slice(10, 100), slice(20, 100)), strength=2, looks=4, refine=False)
    np.testing.assert_array_equal(sc.read("a.tif")[0], expected)
    assert sc.read("a.tif")[0].georeference.transform == expected.georeference.transform
    assert "made by despeckle" in command("info", "a.tif")[1]


def test_one_bad_file_does_not_stop_a_batch(command):
    Path("bad.tif").write_text("no")
    Path("other").mkdir()
    status, out, errors = command(
        "super-resolve", WAKE, "bad.tif", shutil.copy(WAKE, "other"), "out", "--method", "cubic"
    )
    assert (status, len(out.split()), len(list(Path("out").iterdir()))) == (1, 2, 2)
    assert [line for line in errors.splitlines() if "bad.tif" in line] == [
        "sarcauchy: bad.tif cannot be read: it is not an image in a known format, or is cut short."
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("despeckle", "a.tif", "a.tif"), "never overwritten"),
        (("despeckle", "a.tif", "b.png"), "another suffix"),
        (("despeckle", "a.tif", "a.tif", "b.tif"), "must be a folder"),
        (("despeckle", "a.tif", "no/b.tif"), "does not exist"),
        (("despeckle", "a.tif", "b.tif", "--strength", 99), "from 0.1 to 10"),
        (("despeckle", "a.tif", "b.tif", "--bands", 2), "1 band"),
        (("despekle", "a.tif", "b.tif"), "Did you mean despeckle"),
        (("simulate", "b.tif", "--clean", "b.tif"), "of its own"),
        (("form", "a.tif", "b.tif"), "not phase history"),
        (("fit", "a.tif", "--region", 9999, 0, 5, 5), "no pixel"),
        (("simulate", "b.tif", "--wind-speed", 50), "from 3 to 20"),
    ],
)
def test_bad_input_gets_one_line(command, words, cause):
    shutil.copy(WAKE, "a.tif")
    status, _, errors = command(*words)
    assert (status, len(errors.splitlines()), cause in errors, os.listdir()) == (1, 1, True, ["a.tif"])


def test_a_simulated_ship_is_found_with_its_speed_from_the_saved_file(command):
    hull = ("--ship-length", 200, "--ship-beam", 28, "--ship-draught", 9, "--ship-speed", 11, "--ship-heading", 30)
    assert (
        command("simulate", "sea.tif", "--radar", "sentinel-1", "--wind-speed", 4, *hull, "--clean", "clean.tif")[0]
        == 0
    )
    assert "wakes behind 1 of 1" in command("wakes", "sea.tif", "a.geojson")[1]
    ship = json.loads(Path("a.geojson").read_text())["features"][0]["properties"]
    assert (ship["heading"], ship["speed"]) == pytest.approx((30, 11), rel=0.1)
    assert command("wakes", "sea.tif", "out/", "--csv", "--ship", 30, 480)[0] == 0
    assert Path("out/sea_wakes.csv").read_text().splitlines()[1].startswith("1,ship,30.0,480.0")


def test_fit_prints_its_ranking_and_saves_it(command):
    status, out, _ = command("fit", WAKE, "a.csv", "--models", "rayleigh", "g0")
    assert (status, out.index("g0") < out.index("rayleigh")) == (0, True)
    best = next(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert float(best["aicc"]) == pytest.approx(sc.fit_amplitude(sc.read(WAKE)[0], models="g0")[0].aicc)


def test_form_joins_its_inputs(command, data):
    files = sorted((data.ROOT / "gotcha").iterdir())
    assert command("form", *files, "a.tif", "--penalty", "none", "--shape", 51, 61)[0] == 0
    np.testing.assert_array_equal(
        sc.read("a.tif")[0], sc.form_image(sc.read_phase_history(files), penalty=None, shape=(51, 61))
    )


def test_a_command_loads_no_qt_and_needs_no_display(tmp_path):
    code = "import sys; from napari_sarcauchy.cli.main import main; main(sys.argv[1:]);"
    code += "print({'qtpy', 'napari', 'PySide6', 'PyQt6'} & set(sys.modules))"
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    words = [sys.executable, "-c", code, "despeckle", WAKE, "a.tif", "--tile", "200"]
    ended = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (ended.stdout.split(), "50 %" in ended.stderr) == (["a.tif", "set()"], True)


def test_no_result_of_a_batch_takes_anothers_name(command, speckled):
    scipy.io.savemat("two.mat", {"a": speckled(4, (40, 40)), "b": speckled(4, (50, 50))})
    np.save("two.npy", speckled(4, (30, 30)))
    assert command("despeckle", "two.mat", "two.npy", "out/")[0] == 0
    assert sorted(sc.read(path)[0].shape[0] for path in Path("out").iterdir()) == [30, 40, 50]
