"""The list of ships depends on nothing but the ships and what is near them."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import napari_sarcauchy as sc
from tests.products import product

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")


@pytest.fixture(scope="module", params=["simulated", "real"])
def power(request):
    if request.param == "real":
        return np.asarray(sc.read(product(request.getfixturevalue("data"), "sea"))[0])
    random = np.random.default_rng(0)
    ships = [
        sc.Ship(
            speed=3,
            heading=random.uniform(0, 360),
            length=length,
            beam=length / 7,
            position=random.uniform(250, 650, 2),
        )
        for length in (45, 70, 110, 180, 290)
    ]
    return sc.simulate_sea(ship=ships, radar="sentinel-1", shape=(700, 700), looks=4.4).speckled.data


def places_in(values, domain="intensity"):
    return np.reshape([each.position for each in sc.detect_ships(values, domain=domain)], (-1, 2))


@pytest.fixture(scope="module")
def places(power):
    found = places_in(power)
    assert len(found) >= 5
    return found


def assert_same(found, expected, within):
    assert len(found) == len(expected)
    assert KDTree(found).query(expected)[0].max() < within


@pytest.mark.parametrize("gain", [1e-12, 3e9])
def test_gain(power, places, gain):
    assert_same(places_in(gain * power), places, 0.01)


def test_domain(power, places):
    assert_same(places_in(np.sqrt(power), "amplitude"), places, 0.01)
    assert_same(places_in(10 * np.log10(power), "db"), places, 0.01)


def test_flips(power, places):
    assert_same(places_in(power.T)[:, ::-1], places, 0.2)
    assert_same(np.abs(places_in(power[::-1]) - (len(power) - 1, 0)), places, 0.2)
    assert_same(np.abs(places_in(power[:, ::-1]) - (0, power.shape[1] - 1)), places, 0.2)


def test_a_crop_away_from_the_ships(power, places):
    corner = np.maximum(places.min(0).astype(int) - 37, 0)
    assert_same(places_in(power[corner[0] :, corner[1] :]) + corner, places, 0.5)


def test_a_strip_of_calm_water(power, places):
    darker = power.copy()
    darker[:, : int(0.15 * power.shape[1])] /= 10
    assert_same(places_in(darker), places, 1)


def test_equal_or_clipped_peaks(power, places):
    assert_same(places_in(np.minimum(power, np.sort(power, None)[-4])), places, 2)
    assert_same(places_in(np.minimum(power, 10**0.5)), places, 5)


def test_a_crop_of_radarsat_has_the_ships_of_the_whole(data):
    (amplitude,) = (np.asarray(each) for each in sc.read(data.ROOT / "scenes" / "radarsat2-tj.mat"))
    whole = places_in(amplitude, "amplitude")
    inside = whole[((whole >= (160, 125)) & (whole < (641, 502))).all(1)]
    assert len(inside) >= 6
    assert_same(np.add(places_in(amplitude[160:641, 125:502], "amplitude"), (160, 125)), inside, 1)
