"""A job is declared once, and all else follows."""

import inspect
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import napari_sarcauchy as sc
from napari_sarcauchy.cli.commands import commands
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.core.progress import complete
from napari_sarcauchy.jobs.catalogue import JOBS
from napari_sarcauchy.jobs.declaring import function_of
from napari_sarcauchy.sar.despeckling import DespeckleSettings
from tests import toy_job


@pytest.fixture
def flatten(monkeypatch):
    monkeypatch.setitem(JOBS, "flatten", job := toy_job.Flatten())
    return function_of(job)


@pytest.fixture
def scene(speckled):
    return sc.Scene(speckled(4, (300, 260)) * np.geomspace(1, 9, 260, dtype="f"), "intensity", spacing=(5, 5))


def flattened(image, side):
    box = np.full((side, side), side**-2.0)
    return signal.fftconvolve(np.pad(image, side // 2, "symmetric"), box, "valid") / np.median(image)


def test_the_toy_job_is_under_forty_lines():
    assert len(Path(toy_job.__file__).read_text(encoding="utf-8").splitlines()) < 40


def test_it_has_a_function_that_checks_and_explains_its_settings(flatten, scene):
    np.testing.assert_allclose(flatten(scene, side=9), flattened(scene.data, 9), rtol=1e-4)
    assert inspect.signature(flatten).parameters["side"].default == 5
    assert "side : Of the box that is averaged. From 3 to 99 px." in flatten.__doc__
    with pytest.raises(ValueError, match="side must be odd"):
        flatten(scene, side=4)
    with pytest.raises(TypeError, match=r"flatten\(\) got an unexpected keyword argument 'sid'"):
        flatten(scene, sid=5)


@pytest.mark.parametrize("options", [{"tile": 64}, {"lazy": True}, {"output": "a.tif", "tile": 100}], ids=str)
def test_it_is_tiled_into_memory_a_lazy_scene_or_a_file(flatten, scene, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = flatten(scene, side=99, **options)
    np.testing.assert_allclose(result, flattened(scene.data, 99), rtol=1e-4)
    assert result.spacing == (5, 5)


def test_it_has_a_command_and_a_provenance_that_can_be_repeated(flatten, scene, tmp_path):
    sc.write(tmp_path / "in.tif", scene)
    assert main(["flatten", str(tmp_path / "in.tif"), str(tmp_path / "out.tif"), "--side", "7", "--tile", "64"]) == 0
    (saved,) = sc.read(tmp_path / "out.tif")
    (record,) = saved.provenance
    assert record["job"] == "flatten"
    assert record["settings"] == {"domain": None, "side": 7}
    assert record["chosen"] == {"median": pytest.approx(np.median(scene.data))}
    other = sc.Scene(scene.data.T[:99], "intensity")
    np.testing.assert_allclose(sc.repeat(saved, other), flattened(other.data, 7), rtol=1e-4)


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_each_job_is_public_and_its_function_can_be_sent_to_another_process(job):
    function = getattr(sc, job.name)
    assert function.job is job
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("job", [job for job in JOBS.values() if job.command], ids=lambda job: job.name)
def test_a_command_has_a_flag_for_each_setting_and_option_of_its_function(job):
    flags = {action.dest for action in commands()[job.command].parser()._actions}
    assert {*job.settings.specs(), *job.options} - flags <= {"lazy"}


PUBLIC = {name: getattr(sc, name) for name in sc.__all__ if name not in ("SarWarning", "toolkit")}
PUBLIC |= {
    f"{name}.{member}": method
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for member, method in inspect.getmembers(kind, inspect.isroutine)
    if not member.startswith("_")
}


@pytest.mark.parametrize("item", PUBLIC.values(), ids=PUBLIC)
def test_no_public_signature_says_any_and_each_docstring_names_every_argument(item):
    signature, words = inspect.signature(item), set(re.findall(r"\w+", inspect.getdoc(item)))
    assert not re.search(r"\bAny\b", str(signature))
    assert [name for name in signature.parameters if name not in {*words, "self"} and name[0] != "_"] == []


def test_a_run_holds_what_was_asked_what_happened_and_what_came_of_it(scene):
    run = complete(JOBS["despeckle"].running(scene, DespeckleSettings(iterations=7, looks=4)))
    assert run.job == "despeckle"
    assert run.inputs == {"image": scene}
    assert run.settings.iterations == 7
    assert run.measured[0].grain.speckle.looks == 4
    assert len(run.trace) == 7
    assert run.trace[-1].change < run.trace[0].change
    assert run.stopped_because == "it took all of its 7 iterations"
    np.testing.assert_array_equal(run.result[0], sc.despeckle(scene, iterations=7, looks=4))
