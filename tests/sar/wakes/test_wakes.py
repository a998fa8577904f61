from dataclasses import replace

import numpy as np
import pytest

import napari_sarcauchy as sc
from benchmarks.wakes import on_real_images
from napari_sarcauchy.sar.geometry.bearings import direction, ray_frame, turn
from napari_sarcauchy.sar.simulation import samples

SHIP = sc.Ship(speed=10, length=160, beam=24, draught=8)


def simulated(heading, **others):
    settings = {"wind_speed": 5, "radar": "sentinel-1", "looks": 4.4, "shape": (320, 320), "seed": 500} | others
    return sc.simulate_sea(ship=replace(SHIP, heading=heading), **settings)


def stripe(shape, start, bearing, length, gain, width=3):
    along, aside = ray_frame(shape, start, bearing)
    return np.where((along >= 0) & (along <= length) & (abs(aside) <= width / 2), gain, 1)


def with_ship(image, *places):
    for row, column in places:
        image[row - 2 : row + 3, column - 1 : column + 2] = 300
    return image


def confirmed(image, **settings):
    return [line for wake in sc.detect_wakes(image, domain="intensity", **settings) for line in wake.lines]


def test_real_wakes_are_found_and_wake_free_chips_stay_clear(data):
    found, false_alarms, others = on_real_images(given=False)
    assert found >= 25
    assert false_alarms <= 1
    assert others["land"] <= 2


@pytest.mark.parametrize("method", ["adaptive", "published"])
def test_the_terrasar_x_wake(data, method):
    (wake,) = sc.detect_wakes(
        sc.read(data.ROOT / "wakes/terrasar_x/testImage.mat")[0], ships=[(350, 350)], method=method
    )
    assert [line.bearing for line in wake.lines if line.kind == "turbulent"] == [pytest.approx(146, abs=7)]


@pytest.mark.parametrize("heading", [40, 90, 215, 300])
def test_the_ship_is_found_with_its_heading_and_speed(heading):
    sea = simulated(heading)
    (wake,) = sc.detect_wakes(sea.speckled)
    assert wake.ship == pytest.approx(sea.truth[0].imaged_position, abs=3)
    assert abs(turn(wake.heading, heading)) < 1.5
    assert (wake.speed, wake.speed_note) == (pytest.approx(10, rel=0.15), "from the azimuth shift")
    assert all(np.hypot(*np.subtract(line.start, sea.truth[0].position)) < 15 for line in wake.lines)


def test_along_the_flight_the_speed_comes_from_the_waves():
    sea = sc.simulate_sea(ship=sc.Ship(heading=0, speed=9), wind_speed=3)
    (wake,) = sc.detect_wakes(sea.speckled, ships=[sea.truth[0].imaged_position])
    assert (wake.speed, wake.speed_note) == (pytest.approx(9, rel=0.05), "from the Kelvin wavelength")


def test_a_bare_array_has_a_speed_only_once_its_geometry_is_given():
    sea = simulated(60)
    (wake,), radar = sc.detect_wakes(sea.speckled.data), sea.speckled.radar
    assert (wake.speed, wake.speed_note) == (None, "the pixel size is unknown")
    (wake,) = sc.detect_wakes(
        sea.speckled.data[::-1], spacing=10, range_over_velocity=radar.shift_per_speed, incidence=39
    )
    assert (wake.heading, wake.speed) == (pytest.approx(120, abs=1), pytest.approx(10, rel=0.15))


@pytest.mark.parametrize("method", ["adaptive", "published"])
@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("astern", [0, 47, 90, 181, 268])
def test_either_method_at_any_heading_on_either_axis(method, axis, astern, speckled):
    shift = 9 * np.sin(np.radians(astern)) if axis == 0 else 9 * np.cos(np.radians(astern))
    start = (100, 100) + shift * np.eye(2)[axis]
    image = (
        speckled(9, (200, 200))
        * stripe((200, 200), start, astern, 200, 0.35)
        * stripe((200, 200), start + 3 * np.array(direction(astern + 90)), astern + 3, 200, 2.2, 2)
    )
    (wake,) = sc.detect_wakes(image, domain="intensity", ships=[(100, 100)], method=method, azimuth_axis=axis)
    assert abs(turn(wake.heading, astern + 180)) < 2
    assert {line.kind: line.contrast > 0 for line in wake.lines if line.kind != "kelvin"} == {
        "turbulent": False,
        "narrow-v": True,
    }


@pytest.mark.parametrize("settings", [{"penalty": name} for name in ("gmc", "l1", "tv", None)] + [{"solver": "myula"}])
def test_the_published_method_with_each_penalty_and_the_sampler(settings):
    sea = sc.simulate_sea(ship=replace(SHIP, heading=20, speed=5), radar="sentinel-1", shape=(200, 200))
    (wake,) = sc.detect_wakes(sea.speckled, method="published", weight=0.25, **settings)
    assert abs(turn(wake.heading, 20)) < 3
    assert (wake.views.deviation is not None) == ("solver" in settings)


@pytest.mark.parametrize("looks", [1, 4.4])
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_speckle_has_no_wake_with_or_without_a_ship(looks, correlation):
    image = sc.add_speckle(np.ones((256, 256)), looks, correlation=correlation, seed=7)
    assert sc.detect_wakes(image, domain="intensity") == []
    assert not confirmed(image, ships=[(128, 128)])
    (wake,) = sc.detect_wakes(with_ship(image, (100, 140)), domain="intensity")
    assert (wake.lines, wake.heading, wake.speed) == ((), None, None)


def test_sidelobes_slicks_fronts_and_wave_trains_are_not_wakes(speckled):
    shape, ship = (300, 300), (150, 150)
    along, aside = ray_frame(shape, ship, 35)
    down, across = abs(np.indices(shape) - 150) + 1
    cross = 1 + 3e3 * ((down == 1) / across**2 + (across == 1) / down**2)
    train = 1 + 0.5 * np.cos(aside / 2.5) * np.exp(-((aside / 70) ** 2))
    for scene in (cross, np.where(abs(aside) < 3, 0.3, 1), np.where(aside > 0, 2, 1), train):
        assert not confirmed(with_ship(scene * speckled(4.4, shape), ship))
    assert confirmed(with_ship(np.where((abs(aside) < 3) & (along > 0), 0.3, 1) * speckled(4.4, shape), ship))


def test_several_ships_beside_land_and_no_data_under_uneven_light(speckled, random):
    shape, ships = (400, 520), {(90, 110): 130, (300, 280): 305, (60, 330): None}
    image = speckled(9, shape) * np.linspace(0.4, 2.5, 400)[:, None]
    image *= stripe(shape, (110, 110), 130, 200, 0.5, 5) * stripe(shape, (300, 280), 305, 45, 2.5)
    image[:, 420:] *= 12 * np.exp(random.normal(0, 1.5, (100, 25))).repeat(4, 0).repeat(4, 1)
    image[330:, :150] = np.nan
    wakes = sc.detect_wakes(with_ship(image, *ships), domain="intensity")
    found = {tuple(np.round(wake.ship)): wake.heading and (wake.heading + 180) % 360 for wake in wakes}
    assert found == {ship: astern and pytest.approx(astern, abs=6) for ship, astern in ships.items()}


def test_sensitivity_sets_the_threshold(speckled):
    image = speckled(4, (256, 256)) * stripe((256, 256), (60, 60), 140, 220, 0.6)
    assert [bool(confirmed(image, ships=[(60, 60)], sensitivity=each)) for each in (0.3, 1)] == [False, True]


def test_domain_and_scale_do_not_matter():
    image = simulated(40).speckled.data
    first, *others = (
        sc.detect_wakes(values, domain=domain)[0].heading
        for values, domain in [(image, "intensity"), (1e6 * image**0.5, "amplitude"), (10 * np.log10(image), "db")]
    )
    assert others == pytest.approx([first, first], abs=0.11)


@pytest.mark.parametrize("method", ["adaptive", "published"])
@pytest.mark.parametrize("image", [np.ones((1, 1)), np.zeros((40, 31)), np.ones((64, 64))])
def test_a_tiny_or_constant_image_has_no_wake(image, method):
    assert not confirmed(image, ships=[(0, 0)], method=method)


@pytest.mark.parametrize(
    ("image", "ships", "cause"),
    [
        (np.ones((9, 9)), [(4, 30)], "outside the image"),
        (np.ones((9, 9)), [1, 2, 3], r"list of \(row, column\)"),
        (np.ones((2, 9, 9)), None, "one plane"),
        (np.full((9, 9), np.nan), None, "no valid pixel"),
    ],
)
def test_bad_input_is_named(image, ships, cause):
    with pytest.raises(ValueError, match=cause):
        sc.detect_wakes(image, ships=ships)


def test_a_despeckled_image_gives_the_same_heading():
    simulation = samples.ship_wake()
    (wake,) = sc.detect_wakes(sc.despeckle(simulation.speckled))
    assert wake.heading == pytest.approx(simulation.truth[0].heading, abs=1)


def with_hull(image, place, bearing):
    along, aside = ray_frame(image.shape, place, bearing)
    return np.where((abs(along) < 12) & (abs(aside) < 2), 300, image)


@pytest.mark.parametrize("side", [-1, 1])
def test_the_hull_tells_which_arm_a_lone_line_is(speckled, side):
    along, aside = ray_frame((400, 400), (200, 200), 120 + side * 18.5)
    image = np.where((along > 0) & (abs(aside) < 1.5), 1.8, 1) * speckled(9, (400, 400))
    (wake,) = sc.detect_wakes(with_hull(image, (200, 200), 120), domain="intensity")
    assert ([line.kind for line in wake.lines], wake.heading) == (["kelvin"], pytest.approx(300, abs=2))


def test_no_wake_starts_on_land_or_behind_an_islet(speckled, random):
    along, aside = ray_frame((400, 400), (200, 200), 120)
    image = np.where((along > 0) & (abs(aside) < 3), 0.4, 1) * speckled(9, (400, 400))
    land = np.hypot(along, aside) < 15
    assert confirmed(with_hull(image, (200, 200), 120))
    assert not confirmed(with_hull(image, (200, 200), 120), ships=[(200, 200)], land=land)
    rough = np.exp(random.normal(0, 0.6, (100, 100))).repeat(4, 0).repeat(4, 1)
    assert sc.detect_wakes(np.where(np.hypot(along, aside) < 20, 12 * rough, 1) * image, domain="intensity") == []


def test_a_large_scene_is_searched_in_cells_with_each_wake_once(speckled):
    shape, ships = (1300, 2700), {(479, 481): 100, (482, 1350): 250, (961, 2400): 320, (1100, 200): None}
    image = speckled(9, shape)
    for place, astern in ships.items():
        along, aside = ray_frame(shape, place, astern or 0)
        image = with_hull(
            np.where((along > 0) & (along < 300) & (abs(aside) < 3) & bool(astern), 0.5, 1) * image, place, astern or 0
        )
    scene = sc.Scene(image, "intensity")
    for wakes in (
        sc.detect_wakes(scene),
        sc.detect_wakes([scene]),
        sc.detect_wakes(scene, tile=700),
    ):
        found = {
            tuple(np.rint(wake.ship).astype(int).tolist()): wake.heading and (wake.heading + 180) % 360
            for wake in wakes
        }
        assert found == pytest.approx(ships, abs=1.5)
