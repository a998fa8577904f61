"""The paper's image formation, and saving phase history."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.io

import napari_sarcauchy as sc
from napari_sarcauchy.sar.formation.far_field import FarField

BAND = np.linspace(9.3e9, 9.9e9, 48)
GRID = {"shape": (41, 45), "spacing": 0.2, "method": "published"}


@pytest.fixture
def history():
    return sc.simulate_phase_history(
        [(1, 2), (-3, 0.4)], [1, 0.5], frequencies=BAND, pulses=48, azimuth=(28, 32), snr=10
    )


def test_the_model_is_the_far_field_sum_and_has_its_adjoint(history, random):
    history = replace(history, reference_range=history.reference_range + 0.7)
    x, y, image = 3 + 0.2 * np.arange(6), 1 - 0.3 * np.arange(5), random.normal(size=(5, 6, 2)) @ [1, 1j]
    look = history.antenna / np.linalg.norm(history.antenna, axis=1, keepdims=True)
    ranges = -0.7 - look[:, 0, None, None] * x - look[:, 1, None, None] * y[:, None]
    terms = np.exp(-4j * np.pi / 299_792_458 * BAND[:, None, None] * ranges[:, None])
    model = FarField(history, x, y)
    np.testing.assert_allclose(model.forward(image), (terms * image).sum((2, 3)), atol=0.02)
    np.testing.assert_allclose(model.adjoint(history.samples), np.tensordot(history.samples, terms.conj()), atol=1.5)


@pytest.mark.parametrize("penalty", ["cauchy", "l1", "gmc", "tv", None])
def test_targets_are_in_their_places_at_any_scale(history, penalty):
    image = sc.form_image(history, penalty=penalty, **GRID)
    assert np.unravel_index(np.abs(image.data).argmax(), image.shape) == (10, 27)
    louder = sc.form_image(replace(history, samples=1e6 * history.samples), penalty=penalty, **GRID)
    np.testing.assert_allclose(louder.data / 1e6, image.data, atol=0.01 * np.abs(image.data).max())


def test_it_stops_by_the_papers_rule_and_records_the_count(history):
    *_, last = steps = list(sc.steps(sc.form_image, history, **GRID))
    changes = list({each.iteration: each.change for each in steps if each.iteration}.values())
    assert changes[0] == 1  # from zero
    assert changes[-1] < 1e-3 <= min(changes[:-1])
    assert last.result.provenance[-1]["chosen"]["iterations"] == len(changes)
    left = sc.project(last.result, history) - history.samples
    residual = 20 * np.log10(np.linalg.norm(left) / np.linalg.norm(history.samples))
    assert last.result.provenance[-1]["chosen"]["residual_db"] == pytest.approx(residual, abs=0.05)
    assert residual < -9


def test_the_solver_and_the_step_can_be_chosen(history):
    def count(**settings):
        return sc.form_image(history, penalty="l1", **GRID, **settings).provenance[-1]["chosen"]["iterations"]

    assert count(solver="accelerated") < count()
    assert count(step=1.8) < count()
    with pytest.raises(ValueError, match="diverged"):
        count(step=5)
    with pytest.warns(sc.SarWarning, match="step has no effect, since the method 'adaptive'"):
        sc.form_image(history, step=0.5, shape=(9, 9))


def test_a_near_radar_draws_a_warning():
    near = sc.simulate_phase_history((0, 0), frequencies=BAND, pulses=48, distance=40)
    with pytest.warns(sc.SarWarning, match="far-field model moves"):
        sc.form_image(near, **GRID)


@pytest.mark.parametrize("varies", [False, True])
def test_saved_phase_history_comes_back_whole(history, tmp_path, varies, random):
    frequencies = BAND + (random.uniform(0, 1e6, (48, 1)) if varies else 0)
    history = replace(history, frequencies=frequencies, autofocus=random.random((48, 2)), ground=random.random((3, 3)))
    sc.write(tmp_path / "echoes.mat", history)
    opened = sc.read_phase_history(tmp_path / "echoes.mat")
    for name in ("samples", "frequencies", "antenna", "reference_range", "autofocus", "ground", "name"):
        np.testing.assert_array_equal(getattr(opened, name), getattr(history, name))
    np.testing.assert_array_equal(scipy.io.loadmat(tmp_path / "echoes.mat")["data"]["fp"][0, 0], history.samples.T)
    with pytest.raises(FileExistsError, match="is the input"):
        sc.write(tmp_path / "echoes.mat", opened.subset(slice(9)))


def test_saving_keeps_another_programs_file(history, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"notes": 7})
    with pytest.warns(sc.SarWarning, match=r"kept as a_original\.mat"):
        sc.write(tmp_path / "a.mat", history)
    assert scipy.io.loadmat(tmp_path / "a_original.mat")["notes"] == 7
