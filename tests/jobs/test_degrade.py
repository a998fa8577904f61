"""Spoiling an image or a phase history on purpose."""

import numpy as np
import pytest
from scipy import ndimage, stats

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main

HISTORY = sc.simulate_phase_history([(1, 2)], pulses=200, frequencies=np.linspace(9e9, 9.3e9, 32))


def test_blur_is_a_mirrored_gaussian_on_every_nth_pixel(random):
    image = random.random((40, 50))
    blurred = ndimage.gaussian_filter(image, 1.5, radius=5)[::3, ::3]
    np.testing.assert_allclose(sc.degrade(image, 3, blur=1.5, bsnr=np.inf), blurred, atol=1e-5)


@pytest.mark.parametrize(
    ("law", "expected"),
    [("gamma", stats.gamma(3, scale=1 / 3)), ("lognormal", stats.lognorm(np.log(4 / 3) ** 0.5, scale=0.75**0.5))],
)
def test_speckle_has_its_law_in_the_scenes_domain(law, expected):
    speckled = sc.degrade(sc.Scene(np.full((90, 90), -10.0), "db"), damage="speckle", looks=3, law=law, seed=0)
    assert stats.kstest(10 ** (speckled.data.ravel() / 10 + 1), expected.cdf).pvalue > 0.01


@pytest.mark.parametrize("source", [np.tile(np.arange(99.0), (99, 1)), HISTORY], ids=["image", "history"])
def test_noise_lies_that_far_below_the_spread(source):
    clean, noisy = (
        getattr(each, "samples", each) for each in (source, sc.degrade(source, damage="noise", bsnr=20, seed=0))
    )
    assert np.std(noisy - clean) == pytest.approx(np.std(clean) / 10, rel=0.03)


def test_pulses_are_dropped_whole_and_phase_errors_keep_the_amplitude():
    thinned = sc.degrade(HISTORY, damage="dropped pulses", share=0.3, seed=1)
    kept = np.isin(HISTORY.antenna[:, 1], thinned.antenna[:, 1])
    assert kept.sum() == 60
    np.testing.assert_array_equal(thinned.samples, HISTORY.samples[kept])
    turns = sc.degrade(HISTORY, damage="phase errors", drift=2, jitter=0, seed=1).samples / HISTORY.samples
    np.testing.assert_allclose(turns, np.broadcast_to(turns[:, :1] / np.abs(turns[:, :1]), turns.shape), atol=1e-5)
    assert np.std(np.unwrap(np.angle(turns[:, 0]))) == pytest.approx(2, rel=0.01)


def test_a_drawn_seed_is_recorded_and_repeat_leaves_the_damage_out(speckled):
    clean = sc.Scene(speckled(50), "intensity")
    noisy = sc.degrade(clean, damage="speckle")
    np.testing.assert_array_equal(sc.degrade(clean, damage="speckle", **noisy.provenance[-1]["chosen"]), noisy)
    np.testing.assert_array_equal(sc.repeat(sc.despeckle(noisy), clean), sc.despeckle(clean))


def test_damage_that_does_not_suit_is_refused():
    with pytest.raises(
        ValueError, match=r"A phase history cannot take blur\. Give an image, or set damage to 'dropped pulses'"
    ):
        sc.degrade(HISTORY)
    with pytest.raises(ValueError, match="An image cannot take phase errors"):
        sc.degrade(np.ones((9, 9)), damage="phase errors")


def test_the_command_takes_images_and_phase_history(tmp_path, speckled):
    sc.write(tmp_path / "a.tif", sc.Scene(speckled(), "intensity"))
    sc.write(tmp_path / "b.mat", HISTORY)
    inputs = [str(tmp_path / name) for name in ("a.tif", "b.mat")]
    assert main(["degrade", *inputs, f"{tmp_path}/out/", "--damage", "noise", "--seed", "3"]) == 0
    assert sc.read(tmp_path / "out" / "a_degraded.tif")[0].provenance[-1]["job"] == "degrade"
    expected = sc.degrade(HISTORY, damage="noise", seed=3).samples
    np.testing.assert_array_equal(sc.read_phase_history(tmp_path / "out" / "b_degraded.mat").samples, expected)
