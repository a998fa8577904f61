"""What was released keeps working, and what was stored keeps opening."""

import hashlib
import json
from pathlib import Path

import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.jobs.saved_settings import read_settings, write_settings
from scripts.interface import RELEASED, interface

STORED = Path(__file__).parent / "io" / "format_1"


def test_every_released_name_argument_flag_and_id_still_exists():
    released = set(RELEASED.read_text(encoding="utf-8").splitlines())
    assert {line.split()[0] for line in released} >= {"name", "argument", "member", "flag", "command", "dock"}
    assert sorted(released - interface()) == []


def test_all_that_is_public_is_listed_as_released():
    missing = interface() - set(RELEASED.read_text(encoding="utf-8").splitlines())
    assert sorted(missing) == [], "If these are meant to be kept for good, run: python -m scripts.interface"


def test_the_stored_files_are_as_they_were_released():
    content = b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sorted(STORED.iterdir()))
    assert hashlib.sha256(content).hexdigest().startswith("c75d831c69f4e549")


@pytest.mark.parametrize("job", [path.stem for path in sorted(STORED.glob("*.json"))])
def test_settings_of_the_first_format_still_load_and_save(job, tmp_path):
    stored = json.loads((STORED / f"{job}.json").read_text())["settings"]
    settings = read_settings(STORED / f"{job}.json", job)
    assert settings.changed()
    assert {name: settings.as_plain()[name] for name in stored} == stored
    write_settings(tmp_path / "a.json", settings)
    (tmp_path / "a.json").write_text((tmp_path / "a.json").read_text(), encoding="utf-16")
    assert read_settings(tmp_path / "a.json", job).as_plain() == settings.as_plain()


def test_a_result_of_the_first_format_still_opens_whole():
    (scene,) = sc.read(STORED / "result.tif")
    assert [record["job"] for record in scene.provenance] == ["simulate_sea", "despeckle"]
    assert (scene.domain, scene.spacing, scene.viewing.incidence) == ("intensity", (2, 2), 35)
    assert read_settings(STORED / "result.tif", "despeckle").strength == 1.5


def test_results_of_the_second_format_still_open_whole():
    folder = STORED.with_name("format_2")
    scene, angle = sc.read(folder / "result.tif")
    assert (scene.domain, scene.polarisation, scene.date.year, scene.notes) == ("db", "VV", 2024, ("A note.",))
    assert (angle.kind, angle.unit, scene.in_source) == ("angle", "deg", (80, 4, 1, 1))
    place = 5.35090262, 40.18554223
    assert scene.locate(30, 5) == pytest.approx(place, abs=1e-7)
    assert (scene.geometry_at(30, 5).side, sc.join_bursts(scene).shape) == ("right", (30, 40))
    assert sc.read(folder / "polynomial.tif")[0].locate(30, 5) == pytest.approx(place, abs=1e-5)
