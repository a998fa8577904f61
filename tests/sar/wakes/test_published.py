"""The papers' search for wakes, and their way of scoring it."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import ndimage
from skimage.transform import radon

import napari_sarcauchy as sc
from napari_sarcauchy.sar.simulation import ShipTruth
from napari_sarcauchy.sar.simulation.samples import ship_wake
from napari_sarcauchy.sar.wakes import Line, Wake, WakeScore


def lines(*found):
    def line(kind, bearing):
        return Line(kind, (0, 0), (-np.cos(np.radians(bearing)), np.sin(np.radians(bearing))), 0, 0)

    return tuple(line(*each) for each in found)


DARK, LEFT, RIGHT, KELVIN = ("turbulent", 0), ("narrow-v", -3.5), ("narrow-v", 3.5), ("kelvin", 19.5)
TRUTH = ShipTruth((50, 50), (90, 50), 180, 5, lines(DARK, LEFT, KELVIN))


@pytest.mark.parametrize(
    ("found", "counts"),
    [
        ([("turbulent", 358), LEFT, ("kelvin", 16)], (3, 2, 0, 0)),
        ([], (0, 2, 0, 3)),
        ([DARK, LEFT, RIGHT, KELVIN, ("kelvin", -19)], (3, 0, 2, 0)),  # the paper's example of 60 %
        ([DARK, LEFT], (2, 2, 0, 1)),  # and of 80 %
        ([("turbulent", 19), LEFT], (1, 2, 1, 1)),
    ],
)
def test_each_of_five_slots_is_counted_once(found, counts):
    assert astuple(sc.score_wakes([Wake((88, 51), lines=lines(*found))], [TRUTH])) == counts


def test_a_wake_behind_no_ship_is_false_and_the_true_one_is_then_missed():
    assert astuple(sc.score_wakes([Wake((300, 300), lines=lines(DARK, LEFT))], TRUTH)) == (0, 2, 2, 3)
    with pytest.raises(ValueError, match="truth must be a simulation's, and not dict"):
        sc.score_wakes([], {})


def test_the_measures_are_those_of_the_papers_table():
    score = sum([WakeScore(5, 7, 2, 1), WakeScore(7, 7, 0, 1)])
    measures = score.accuracy, score.f1, score.likelihood_ratio, score.youden
    assert measures == pytest.approx((0.867, 0.857, 6.857, 0.732), abs=1e-3)
    assert np.isnan(WakeScore().accuracy)


@pytest.fixture(scope="module")
def sample():
    return ship_wake()


def test_the_papers_rule_itself_cannot_tell_a_strong_kelvin_arm_from_the_wake_and_we_warn(sample):
    ship = np.rint(sample.truth[0].imaged_position).astype(int)
    amplitude = np.sqrt(sample.speckled.data)
    amplitude[ship[0] - 15 : ship[0] + 15, ship[1] - 12 : ship[1] + 12] = amplitude.mean()
    tile = np.pad(amplitude - amplitude.mean(), 256)[ship[0] : ship[0] + 512, ship[1] : ship[1] + 512]
    angles = np.arange(-40, 0, 0.25)
    sinogram = ndimage.uniform_filter(radon(tile, angles, circle=False), 3)
    near = np.abs(np.arange(len(sinogram)) - len(sinogram) // 2)[:, None] <= 51 * np.abs(np.sin(np.radians(angles))) + 4
    peaks, troughs = (np.where(near, sign * sinogram, 0).max(0) for sign in (1, -1))
    assert 180 - angles[troughs.argmax()] == pytest.approx(210, abs=2)  # the darkest line is the true wake
    pairs = dict(zip(180 - angles, troughs + ndimage.maximum_filter1d(peaks, 33), strict=True))
    assert pairs[191.25] > 0.9 * max(pairs.values())  # but by the rule, the Kelvin arm is its equal

    with pytest.warns(sc.SarWarning, match="as a strong Kelvin arm has"):
        (wake,) = sc.detect_wakes(sample.speckled, ships=[ship], method="graziano")
    assert wake.lines[0].bearing == pytest.approx(191, abs=1.5)


@pytest.fixture(scope="module")
def sea():
    ship = sc.Ship(speed=4, heading=60, length=110, beam=17, draught=6, narrow_v=2, position=(70, 90))
    return sc.simulate_sea(shape=(160, 160), ship=ship, radar="sentinel-1", looks=30, seed=1)


@pytest.mark.filterwarnings("error")
def test_grazianos_method_is_the_search_on_the_plain_transform(sea):
    ships = [sea.truth[0].imaged_position]
    (wake,) = sc.detect_wakes(sea.speckled, ships=ships, method="graziano")
    assert wake.lines == sc.detect_wakes(sea.speckled, ships=ships, method="published", penalty=None)[0].lines
    assert sc.score_wakes(wake, sea).true_positives >= 2


def test_myula_takes_the_papers_steps_and_then_mixes_more_slowly(sea):
    def spread(**settings):
        settings |= {
            "ships": [sea.truth[0].imaged_position],
            "method": "published",
            "solver": "myula",
            "iterations": 30,
        }
        return np.median(sc.detect_wakes(sea.speckled, **settings)[0].views.deviation)

    assert spread(paper_steps=True) == spread(delta=1 / 25, omega=1 / 4) < 0.7 * spread()
    with pytest.warns(sc.SarWarning, match="delta has no effect"):
        sc.detect_wakes(sea.speckled, ships=[(9, 9)], delta=0.1)


@pytest.mark.parametrize("method", ["adaptive", "graziano"])
@pytest.mark.parametrize("shown", ["as it is", "transposed", "oblong"])
def test_a_mark_in_the_radon_image_stands_for_its_line_on_the_sea(sea, method, shown):
    scene, ship, settings = sea.speckled, np.array(sea.truth[0].imaged_position), {}
    if shown == "transposed":
        scene, ship, settings = sc.Scene(scene.data.T, "intensity"), ship[::-1], {"azimuth_axis": 1}
    elif shown == "oblong":
        scene, ship = replace(scene, data=scene.data.repeat(2, 1), spacing=(10, 5)), ship * (1, 2)
    (wake,) = sc.detect_wakes(scene, ships=[ship], method=method, **settings)
    axes, (across, up), line = wake.views.axes, wake.views.marks[0], wake.lines[0]
    point, step = axes.line_at(axes.angles[0] + across * np.diff(axes.angles)[0], axes.offsets[0] + up)
    normal = np.array([step[1], -step[0]]) / np.hypot(*step)
    assert np.subtract([line.start, line.end], point) @ normal == pytest.approx([0, 0], abs=0.5)
