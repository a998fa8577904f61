"""A penalty that is one function of the user's."""

import warnings
from importlib.metadata import entry_points

import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.core.penalties import PENALTIES, registry
from napari_sarcauchy.core.penalties.derived import OwnFamily

SHAPES = {
    "log-sum": lambda t, gamma: np.log1p(t / gamma),
    "root": lambda t, gamma: np.sqrt(t),
    "capped": lambda t, gamma: np.minimum(t / gamma, 1),
    "huber": lambda t, gamma: np.where(t < gamma, t * t / (2 * gamma), t - gamma / 2),
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize(("gamma", "step"), [(1, 0.3), (0.2, 2)])
def test_its_prox_is_as_good_as_a_dense_search(shape, gamma, step, random):
    x, grid = random.normal(0, 2, (60, 2)) @ [1, 1j], np.linspace(0, 10, 40_001)[:, None]
    shrunk = OwnFamily("own", shape)(1.0, gamma).prox(x, step)
    best = ((grid - np.abs(x)) ** 2 / (2 * step) + shape(grid, gamma)).min(0)
    np.testing.assert_allclose(np.abs(shrunk - x) ** 2 / (2 * step) + shape(np.abs(shrunk), gamma), best, atol=2e-3)


def test_cauchy_as_a_function_is_the_built_in_one_in_every_job(monkeypatch, speckled):
    monkeypatch.setattr(PENALTIES, "registered", {})
    sc.register_penalty("twin", lambda t, gamma: np.log(gamma**2 + t**2))
    image = sc.Scene(speckled(4, (64, 64)) * np.where(np.arange(64) < 30, 1, 5), "intensity")
    history = sc.simulate_phase_history([(0, 0), (3, 2)], pulses=32, frequencies=np.linspace(9e9, 9.3e9, 32), snr=5)
    jobs = [
        *(lambda p, m=m: sc.despeckle(image, method=m, penalty=p) for m in ("adaptive", "published")),
        *(lambda p, m=m: sc.super_resolve(image, method=m, penalty=p) for m in ("adaptive", "published")),
        *(lambda p, m=m: sc.form_image(history, method=m, penalty=p) for m in ("adaptive", "published")),
        lambda p: sc.detect_wakes(image, ships=[(30, 30)], method="published", penalty=p)[0].views.radon,
    ]
    for job in jobs:
        own, built_in = np.asarray(job("twin")), np.asarray(job("cauchy"))
        assert np.linalg.norm(own - built_in) < 0.01 * np.linalg.norm(built_in)


def test_a_registered_penalty_changes_the_result_and_is_recorded(log_sum, speckled):
    image = sc.Scene(speckled(), "intensity")
    result = sc.despeckle(image, penalty=log_sum, refine=False, tile=64)
    assert result.provenance[-1]["settings"]["penalty"] == "log-sum"
    assert np.std(result) < 0.3 * np.std(image)
    assert not np.allclose(result, sc.despeckle(image, refine=False, tile=64), rtol=1e-3)


def test_an_object_with_value_and_prox_is_taken_as_it_is(random):
    observed = random.normal(size=50)
    solution = sc.solve(np.eye(50), observed, penalty=sc.toolkit.L1(0.5))
    np.testing.assert_allclose(solution, np.sign(observed) * np.maximum(np.abs(observed) - 0.5, 0), atol=1e-4)


BAD = {
    "raised ZeroDivisionError": lambda t, gamma: 1 / 0,
    "returned shape": lambda t, gamma: t.sum(),
    "NaN": lambda t, gamma: np.log(t),
    "must never fall": lambda t, gamma: np.cos(t),
    "must be a function": 3,
}


@pytest.mark.parametrize(("message", "function"), BAD.items(), ids=BAD)
def test_a_bad_function_is_named_and_not_registered(message, function):
    with pytest.raises(ValueError, match=f"'bad'.*{message}"):
        sc.register_penalty("bad", function)
    assert "bad" not in PENALTIES


def test_an_installed_package_registers_by_an_entry_point(tmp_path, monkeypatch, speckled):
    (info := tmp_path / "mine-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[napari_sarcauchy.penalties]\narctan = mine:arctan\nbroken = mine:absent\n")
    (tmp_path / "mine.py").write_text("import numpy\ndef arctan(t, gamma):\n    return numpy.arctan(t / gamma)\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert entry_points(group=registry.ENTRY_POINTS)
    monkeypatch.setattr(PENALTIES, "registered", {})
    monkeypatch.setattr(PENALTIES, "_installed", type(PENALTIES)()._installed)
    assert np.std(sc.despeckle(speckled(), penalty="arctan")) < 0.2
    with pytest.raises(ValueError, match="'broken' could not be loaded from mine:absent"):
        sc.despeckle(speckled(), penalty="broken")


def test_a_result_that_names_an_unknown_penalty_opens_and_says_what_is_missing(log_sum, speckled, tmp_path):
    image = sc.Scene(speckled(), "intensity")
    sc.write(tmp_path / "a.tif", result := sc.despeckle(image, penalty=log_sum))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sc.read(tmp_path / "a.tif")
    PENALTIES.registered.clear()
    with pytest.warns(sc.SarWarning, match="'log-sum' is not registered"):
        (opened,) = sc.read(tmp_path / "a.tif")
    np.testing.assert_array_equal(opened, result)
    with pytest.raises(ValueError, match="'log-sum' is not registered"):
        sc.repeat(opened, image)
