import math

import numpy as np
import pytest
from scipy import integrate, ndimage

import napari_sarcauchy as sc
from napari_sarcauchy.core.progress import complete
from napari_sarcauchy.sar.simulation import PRESETS, imaging, simulating
from napari_sarcauchy.sar.simulation.scattering import facet_backscatter, permittivity
from napari_sarcauchy.sar.simulation.spectrum import Spectrum
from napari_sarcauchy.sar.simulation.waves import wind_sea

G = 9.81


def wake(ship, **others):
    """The elevation that a ship adds: the same seed gives the same sea with and without it."""
    return sc.simulate_sea(ship=ship, **others).elevation - sc.simulate_sea(ship=None, **others).elevation


def along(image, line, start=0.3):
    return ndimage.map_coordinates(image, np.linspace(line.start, line.end, 400)[int(400 * start) :].T, order=1)


@pytest.mark.parametrize(
    ("wind", "height", "slope", "saturation", "spreading"),
    [(3, 0.230, 0.0226, 2.256e-3, 0.203), (7, 1.277, 0.0402, 3.882e-3, 0.230), (15, 5.940, 0.0845, 1.251e-2, 0.314)],
)
def test_the_spectrum_has_its_tabulated_values(wind, height, slope, saturation, spreading):
    k, spectrum = np.geomspace(1e-3, 5e3, 20_000), Spectrum(wind)
    density = spectrum.omnidirectional(k)
    found = 4 * np.trapezoid(density, k) ** 0.5, np.trapezoid(k**2 * density, k)
    found += 1e6 * spectrum.omnidirectional(100.0), spectrum.spreading(100.0)
    assert found == pytest.approx((height, slope, saturation, spreading), rel=0.004)


@pytest.mark.parametrize(("wind", "fetch"), [(5, None), (10, None), (10, 20_000)])
def test_the_wave_height_is_that_of_the_band_limited_spectrum(wind, fetch):
    # The grid's square of wavenumbers is taken as the disc of the same area.
    variance = integrate.quad(Spectrum(wind, fetch or math.inf).omnidirectional, 0.005, math.pi**0.5, limit=200)[0]
    elevation = sc.simulate_sea(wind_speed=wind, fetch=fetch, ship=None).elevation
    assert elevation.std() == pytest.approx(variance**0.5, rel=0.02)


def test_waves_run_downwind():
    sea = wind_sea(Spectrum(8), 120, (256, 256), 2.0, 0, np.random.default_rng(0))
    # Seen from straight above, the velocity is ∂ζ/∂t, which is −c·∇ζ for a wave of velocity c.
    down, across = (-np.mean(sea.velocity * slope) for slope in (sea.azimuth_slope, sea.range_slope))
    assert math.degrees(math.atan2(across, -down)) == pytest.approx(120, abs=3)


@pytest.mark.parametrize("heading", [0, 90, 217])
def test_the_wake_has_its_tabulated_elevations_at_any_heading(heading):
    ahead = np.array([-math.cos(math.radians(heading)), math.sin(math.radians(heading))])
    position = 256 + 150 * ahead
    elevation = wake(sc.Ship(heading=heading, position=tuple(position)), radar=sc.Radar(spacing=1, resolution=1))
    places = [position - x * ahead + y * ahead[::-1] * [1, -1] for x, y in [(200, 0), (200, 60), (300, 0), (300, 100)]]
    found = ndimage.map_coordinates(elevation, np.transpose(places))
    np.testing.assert_allclose(found, [0.235, -0.727, 0.368, -0.333], atol=0.01)


@pytest.mark.parametrize("speed", [7, 11.293])
def test_transverse_waves_keep_pace_with_the_ship(speed):
    track = wake(sc.Ship(heading=0, speed=speed, position=(10, 256)))[100:, 256]
    power = np.abs(np.fft.rfft(track * np.hanning(len(track)), 2**16))
    assert 2 * 2**16 / power.argmax() == pytest.approx(2 * math.pi * speed**2 / G, rel=0.01)


def test_the_wake_fills_kelvins_wedge_and_nothing_lies_ahead():
    elevation = wake(sc.Ship(heading=0, speed=6, length=20, beam=4, position=(40, 512)), shape=(1200, 1024))
    rows, columns = np.indices(elevation.shape)
    angle, far = np.degrees(np.arctan2(abs(columns - 512), rows - 40)), rows > 900
    bins = np.arange(10, 25, 0.1)
    height = np.sqrt([np.mean(elevation[far & (abs(angle - each) < 0.1)] ** 2) for each in bins])
    # On a caustic the waves are an Airy function, which has 0.66 of its peak on the line itself.
    assert bins[height > 0.66 * height.max()].max() == pytest.approx(19.47, abs=0.25)
    assert height[bins > 22].max() < 0.02 * height.max()
    assert not elevation[:30].any()


@pytest.mark.parametrize(
    ("band", "water", "table"),
    [
        ("L", 72.1 - 72.4j, [-16.70, -22.02, -15.59, -20.91, -17.31, -22.62]),
        ("C", 66.6 - 35.0j, [-18.11, -23.29, -12.64, -17.82, -15.19, -20.37]),
        ("X", 56.7 - 37.5j, [-17.34, -22.49, -11.43, -16.58, -14.57, -19.72]),
    ],
)
def test_a_level_facet_has_the_tabulated_backscatter(band, water, table):
    found = [
        facet_backscatter(sc.Radar(band=band, polarisation=polarisation), Spectrum(wind), towards, 0.0, 0.0)
        for wind, towards in [(5, 90), (10, 90), (10, 0)]
        for polarisation in ("VV", "HH")
    ]
    assert permittivity(sc.Radar(band=band).frequency) == pytest.approx(water, abs=0.1)
    np.testing.assert_allclose(10 * np.log10(found), table, atol=0.02)


@pytest.mark.parametrize(("polarisation", "factor"), [("VV", 4.21), ("HH", 7.79)])
def test_a_facet_that_faces_the_radar_is_brighter_by_the_tilt_factor(polarisation, factor):
    away, towards = facet_backscatter(
        sc.Radar(polarisation=polarisation), Spectrum(5), 90, 0.0, np.array([-1e-3, 1e-3])
    )
    # The facet also turns more of its area to the radar, by tan θ.
    assert np.log(towards / away) / 2e-3 == pytest.approx(factor + math.tan(math.radians(35)), rel=0.005)


def test_the_papers_scene_has_its_mean_level():
    assert 10 * np.log10(np.mean(sc.simulate_sea(ship=None).clean)) == pytest.approx(-18.32, abs=0.2)


def test_bunching_conserves_intensity_and_a_steady_current_only_shifts(random):
    power, ones = random.random((90, 7)), np.ones((90, 7))
    moved = imaging.bunched(power, random.normal(0, 40, power.shape), random.uniform(0, 30, power.shape))
    np.testing.assert_allclose(moved.sum(0), power.sum(0), rtol=1e-5)
    expected = np.roll(ndimage.gaussian_filter1d(power, 2, 0, mode="wrap"), 11, 0)
    np.testing.assert_allclose(imaging.bunched(power, 11 * ones, 2 * ones), expected, atol=1e-3)


@pytest.mark.parametrize(("heading", "sign"), [(315, 1), (45, -1), (0, 0)])
def test_the_hull_is_displaced_along_the_flight_by_its_radial_speed(heading, sign):
    radar = sc.Radar(altitude=80 * 190 * math.cos(math.radians(35)))  # R / V = 80 s
    sea = sc.simulate_sea(ship=sc.Ship(speed=8, heading=heading, position=(256, 200), backscatter=50), radar=radar)
    expected = (256 + sign * 259.6 / 2, 200)
    assert sea.truth[0].imaged_position == pytest.approx(expected, abs=0.05)
    assert ndimage.center_of_mass(sea.clean.data > 5) == pytest.approx(expected, abs=1.5)


def test_the_truth_lies_on_a_dark_wake_between_bright_arms():
    sea = complete(simulating(PRESETS["Sentinel-1-like"]))
    (ship,), image = sea.truth, sea.clean.data / np.median(sea.clean)
    assert [line.kind for line in ship.lines] == ["turbulent", "narrow-v", "narrow-v", "kelvin", "kelvin"]
    steps = [np.subtract(line.end, line.start) for line in ship.lines]
    bearings = [math.degrees(math.atan2(across, -down)) % 360 for down, across in steps]
    assert bearings == pytest.approx([210, 206.5, 213.5, 190.53, 229.47], abs=0.01)
    dark, *arms = (along(image, line).mean() for line in ship.lines[:3])
    assert dark < 0.7 < 1.08 < min(arms)
    assert (sea.speckled.spacing, sea.speckled.radar.band) == ((10, 10), "C")


def test_wakes_of_several_ships_add_up():
    ships = [sc.Ship(heading=10, position=(40, 60)), sc.Ship(heading=200, speed=8, position=(150, 100))]
    each = [wake(ship, shape=(200, 150)) for ship in ships]
    np.testing.assert_allclose(wake(ships, shape=(200, 150)), sum(each), atol=1e-5)
    assert len({ship.position for ship in sc.simulate_sea(ship=[sc.Ship()] * 3).truth}) == 3
    assert sc.simulate_sea(ship=None).truth == sc.simulate_sea(ship=sc.Ship(speed=0)).truth[0].lines == ()


def test_the_seed_fixes_the_scene_and_the_speckle_has_its_looks():
    first, again, other = (sc.simulate_sea(seed=seed, looks=3) for seed in (4, 4, 5))
    assert np.array_equal(first.speckled, again.speckled)
    assert not np.allclose(first.clean, other.clean)
    assert sc.equivalent_looks(sc.ratio_image(first.speckled, first.clean)) == pytest.approx(3, rel=0.02)


@pytest.mark.parametrize("wind", [3, 20])
@pytest.mark.parametrize("radar", ["airborne", "sentinel-1", "terrasar-x", sc.Radar(band="L", incidence=20)])
def test_the_ends_of_the_range_give_a_positive_image(wind, radar):
    image = sc.simulate_sea(wind_speed=wind, radar=radar, shape=(97, 131)).speckled.data
    assert image.shape == (97, 131)
    assert 0 < image.min() < image.max() < np.inf


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sc.simulate_sea(wind_speed=2), "from 3 to 20 m/s"),
        (lambda: sc.simulate_sea(wind_speed=15, fetch=100), r"fetch from \d+ m upwards"),
        (lambda: sc.simulate_sea(radar="ers"), "'sentinel-1'"),
        (lambda: sc.simulate_sea(radar=sc.Radar(resolution=50)), "from 1 to 16 m"),
        (lambda: sc.simulate_sea(ship="tanker"), "must be a Ship"),
        (lambda: sc.Radar(incidence=10), "from 20 to 60"),
        (lambda: sc.Ship(length=12, beam=3, speed=20), "from 0 to 10.8 m/s"),
        (lambda: sc.Ship(beam=30), "a third of the length"),
    ],
)
def test_a_setting_outside_the_model_is_told_its_range(make, message):
    with pytest.raises(ValueError, match=message):
        make()
