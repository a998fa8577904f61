import numpy as np
import pytest
import scipy.io

import napari_sarcauchy as sc
from benchmarks.autofocus import entropy, matched, shift, spoiled
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.io.formats.matlab import fields_of
from napari_sarcauchy.sar.formation.unwrapping import unwrapped

GRID = {"shape": (101, 101), "spacing": 0.2}


@pytest.fixture(scope="module")
def history():
    return sc.simulate_phase_history([(0, 0), (3, 1), (-1, 4), (5, -5)], snr=10)


@pytest.mark.parametrize("errors", [{}, {"radians": 5, "noise": 0.6}, {"metres": 0.3}])
def test_gotcha_is_focused_in_place(data, errors):
    history = sc.read_phase_history(data.ROOT / "gotcha")
    image = matched(spoiled(history, 7, **errors), autofocus="estimate")
    assert entropy(image) < 9
    assert shift(image, matched(history)) <= 0.2


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_a_large_noisy_error_does_not_move_the_image(data, seed):
    history = sc.read_phase_history(data.ROOT / "gotcha")
    assert shift(matched(spoiled(history, seed, 20, 1), autofocus="estimate"), matched(history)) == 0


@pytest.mark.parametrize("files", [(0, 1, 3), (0, 3)])
def test_a_gap_in_the_aperture_moves_nothing_unannounced(data, files):
    whole = sc.read_phase_history(data.ROOT / "gotcha")
    kept = np.flatnonzero(np.isin(np.arange(len(whole.samples)) // 118, files))
    plain, focused = (matched(whole.subset(kept), autofocus=each) for each in (False, "estimate"))
    assert (shift(focused, plain), entropy(focused) < entropy(plain)) == (0, True)
    with pytest.warns(sc.SarWarning, match=r"displaced|not applied"):
        matched(spoiled(whole, 1, metres=0.3).subset(kept), autofocus="estimate")


@pytest.mark.parametrize("noise", [1.4, 5])
def test_a_phase_too_noisy_to_follow_is_announced(history, noise):
    with pytest.warns(sc.SarWarning, match="blurred or displaced"):
        sc.form_image(spoiled(history, 0, 5, noise), penalty=None, autofocus="estimate", **GRID)


@pytest.mark.parametrize(("count", "swing", "noise"), [(8, 0, 0.9), (50, 4, 0.2), (469, 40, 0.8)])
def test_a_phase_is_unwrapped_whole(random, count, swing, noise):
    truth = swing * np.sin(np.linspace(0, 4 * np.pi, count)) + noise * random.standard_normal(count).clip(-3, 3)
    assert np.ptp(unwrapped(np.angle(np.exp(1j * truth))) - truth) < 1e-6


@pytest.mark.parametrize(
    ("penalty", "errors"), [(None, {"metres": 0.4}), ("cauchy", {"radians": 5, "noise": 0.6}), ("l1", {"radians": 3})]
)
def test_the_error_that_was_added_is_found(history, penalty, errors):
    order = np.random.default_rng(0).permutation(len(history.samples))
    blurred = spoiled(history, 1, **errors)
    image = sc.form_image(blurred.subset(order), penalty=penalty, autofocus="estimate", **GRID)
    sharp = sc.form_image(history, penalty=penalty, **GRID)
    assert np.corrcoef(np.abs(image.data).ravel(), np.abs(sharp.data).ravel())[0, 1] > 0.97
    added = (blurred.samples / history.samples)[order, history.samples.shape[1] // 2]
    assert abs(np.mean(added * np.exp(1j * np.array(image.provenance[0]["chosen"]["phase"])))) > 0.97


@pytest.mark.parametrize("penalty", [None, "cauchy"])
def test_the_grid_is_centred_anywhere_at_any_height(history, penalty):
    ranges = np.linalg.norm(history.antenna - (7, -4, 3), axis=1) - history.reference_range
    raised = sc.PhaseHistory(
        np.exp(-1j * history.wavenumbers * ranges[:, None]),
        history.frequencies,
        history.antenna,
        history.reference_range,
    )
    image = sc.form_image(raised, shape=(61, 81), spacing=0.1, centre=(6, -3.5), height=3, penalty=penalty)
    assert np.unravel_index(np.abs(image.data).argmax(), image.shape) == (35, 50)
    echo = sc.project(image, raised)
    assert abs(np.vdot(echo, raised.samples)) > 0.98 * np.linalg.norm(echo) * np.linalg.norm(raised.samples)


@pytest.mark.parametrize(
    ("flags", "value"),
    [(["--autofocus", "estimate"], "estimate"), (["--autofocus=estimate"], "estimate"), (["--autofocus"], True)],
)
def test_the_command_takes_the_flag_and_reads_the_file_once(data, tmp_path, monkeypatch, flags, value):
    loads, load = [], scipy.io.loadmat
    monkeypatch.setattr(
        scipy.io, "loadmat", lambda *arguments, **options: loads.append(1) or load(*arguments, **options)
    )
    path = next((data.ROOT / "gotcha").iterdir())
    assert main(["form", *flags, str(path), str(tmp_path / "a.tif"), "--penalty", "none"]) == 0
    assert (sc.read(tmp_path / "a.tif")[0].provenance[0]["settings"]["autofocus"], loads) == (value, [1])
    sc.read(path)
    assert loads == [1, 1]


@pytest.mark.parametrize("compressed", [False, True])
def test_a_structs_fields_are_read_from_its_head(tmp_path, compressed):
    scipy.io.savemat(
        tmp_path / "a.mat", {"b": np.ones(9999), "data": {"x": 1, "longer": np.ones(9999)}}, do_compression=compressed
    )
    assert [fields_of(tmp_path / "a.mat", name) for name in ("data", "b", "c")] == [{"x", "longer"}, set(), set()]
