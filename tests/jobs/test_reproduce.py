"""The papers' experiments."""

import csv

import numpy as np
import pytest
from PIL import Image

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.jobs.experiments import wakes


def rows_of(report, method):
    return [row for row in report.rows if row["method"] == method]


def test_on_the_papers_own_picture_its_despeckling_figures_come_out(data):
    report = sc.reproduce("despeckling", sc.read(data.ROOT / "reference" / "CL1_cr.mat"))
    rows = rows_of(report, "noisy") + rows_of(report, "Cauchy")
    assert len(rows) == 8
    for row in rows:
        assert (row["PSNR"], row["S/MSE"]) == pytest.approx((row["paper PSNR"], row["paper S/MSE"]), abs=0.06)
    assert "clipped to 8 bits" in str(report)


def test_the_sea_has_the_papers_noise_and_says_that_cauchy_does_not_lead():
    report = sc.reproduce("sea")
    noisy = rows_of(report, "noisy")
    assert [row["S/MSE"] for row in noisy] == pytest.approx([10 * np.log10(row["looks"]) for row in noisy], abs=0.2)
    assert rows_of(report, "TV")[2]["PSNR"] > rows_of(report, "Cauchy")[2]["PSNR"]
    assert "does not reproduce" in report.remarks[-1]


def test_super_resolution_runs_on_an_image_of_any_domain_and_odd_size(random):
    picture = np.kron(random.uniform(-20, 0, (9, 11)), np.ones((9, 9)))
    report = sc.reproduce("super-resolution", sc.Scene(picture, "db"))
    ratios = {row["method"]: row["PSNR"] for row in report.rows}
    assert ratios["bicubic"] < ratios["Cauchy"] < ratios["adaptive (ours)"]
    assert "80×98 pixels of your image" in report.remarks[0]


def test_formation_counts_the_iterations_that_form_image_takes():
    history = sc.simulate_phase_history([(1, 2), (-3, 0)], frequencies=np.linspace(9.3e9, 9.9e9, 48), pulses=48, snr=5)
    (row,) = rows_of(sc.reproduce("formation", history), "Cauchy")
    assert row["iterations"] == sc.form_image(history, method="published").provenance[-1]["chosen"]["iterations"]
    assert row["paper mean RE"] == pytest.approx(0.493, abs=1e-3)


def test_wakes_fill_five_slots_for_each_sea(monkeypatch):
    monkeypatch.setattr(wakes, "_SCENES", 1)
    report = sc.reproduce("wakes")
    assert [sum(row[name] for name in ("TP", "TN", "FP", "FN")) for row in report.rows] == [5] * 4
    assert [row["paper accuracy"] for row in report.rows[:3]] == pytest.approx([0.867, 0.767, 0.7], abs=1e-3)


def test_on_an_image_with_no_truth_no_claim_is_judged():
    sea = sc.simulate_sea(shape=(128, 128), ship=sc.Ship(heading=70, speed=6), looks=20).speckled
    for name in ("wakes", "sampler"):
        assert "reproduce" not in str(sc.reproduce(name, sea))


def test_the_sampler_recovers_its_parameters_and_the_ranking_knows_its_own_law():
    for row in sc.reproduce("sampler").rows:
        assert (row["δ"], row["γ"]) == pytest.approx((row["true δ"], row["true γ"]), rel=0.12)
    drawn = sc.cauchy_rician(delta=2, gamma=1).rvs((200, 200), np.random.default_rng(0))
    report = sc.reproduce("ranking", sc.Scene(drawn, "amplitude"))
    assert report.rows[0]["model"] == "cauchy-rician"
    assert "That reproduces here" in report.remarks[1]


def test_the_command_prints_the_table_and_saves_it_with_the_figure(tmp_path, capsys):
    assert main(["reproduce", "ranking", "--out", str(tmp_path / "new")]) == 0
    assert (tmp_path / "new" / "ranking.txt").read_text(encoding="utf-8") in capsys.readouterr().out
    with (tmp_path / "new" / "ranking.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == 5
    assert np.asarray(Image.open(tmp_path / "new" / "ranking.png")).std() > 30


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("formation", np.ones((99, 99)), "needs phase history"),
        ("sea", sc.simulate_phase_history((0, 0), pulses=4), "needs an image"),
        ("despeckling", np.ones((9, 99)), "64 pixels a side"),
        ("despeckling", sc.Scene(np.tril(np.full((99, 99), np.nan)) + 1, "amplitude"), "no-data"),
        ("table 9", None, "must be one of"),
    ],
)
def test_an_input_that_does_not_suit_is_refused(name, given, message):
    with pytest.raises(ValueError, match=message):
        sc.reproduce(name, given)
