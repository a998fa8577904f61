import numpy as np
import pytest
from scipy import fft

import napari_sarcauchy as sc

ROWS = np.arange(384)[:, None]


def image(random, sweep=0.0, centre=0.0, target=0.0):
    """Return clutter in 70 % of the band down and 85 % across. A target at (200, 60) has only low Doppler."""
    down, across = fft.fftfreq(384)[:, None], fft.fftfreq(128)
    point = target * (down < -0.15) * np.exp(-2j * np.pi * (200 * down + 60 * across))
    spectrum = fft.fft2(random.normal(size=(384, 128, 2)).view(complex)[..., 0]) + point
    window = (abs(down) < 0.35) * (0.75 + 0.25 * np.cos(2 * np.pi * down / 0.7)) * (abs(across) < 0.425)
    return sc.Scene(fft.ifft2(spectrum * window) * np.exp(2j * np.pi * ROWS * (centre + sweep * ROWS / 2)), "complex")


@pytest.mark.parametrize(("sweep", "centre"), [(0, 0.3), (0.006, -0.1)])
def test_the_spectrum_is_centred_and_its_band_is_measured(random, sweep, centre):
    spectrum = sc.complex_view(image(random, sweep, centre), "spectrum")
    chosen, profile = spectrum.provenance[-1]["chosen"], spectrum.data.mean(1)
    assert chosen["widths"] == pytest.approx([0.7, 0.85], abs=0.03)
    assert chosen["sweeps"] == pytest.approx([sweep, 0], abs=1e-4)
    assert chosen["centres"][0] == pytest.approx((centre + 192 * sweep + 0.5) % 1 - 0.5, abs=0.02)
    assert profile[24:104].min() > profile[np.r_[:14, 114:128]].max() + 15


@pytest.mark.parametrize("sweep", [0, 0.006])
def test_clutter_is_alike_in_all_sub_apertures_and_a_one_sided_target_is_not(random, sweep):
    scene = image(random, sweep, 0.25, target=150)
    looks = np.asarray(sc.complex_view(scene, "sub-apertures", parts=3, azimuth="down"))
    assert looks[:, :150].mean((1, 2)) == pytest.approx(np.mean(abs(scene.data[:150]) ** 2), rel=0.12)
    assert looks[0, 200, 60] > 100 * looks[2, 198:203, 58:63].mean()
    picture = np.asarray(sc.complex_view(scene, "sub-aperture colour", azimuth="down"), int)
    assert picture[0, 200, 60] > picture[2, 200, 60] + 100
    assert np.ptp(picture[:, :150].mean((1, 2))) < 10


def test_an_island_in_a_dark_sea_stays_grey(data):
    (scene,) = sc.read(data.ROOT / "scenes" / "s1_slc_coast")
    looks = np.asarray(sc.complex_view(scene, "sub-apertures", parts=3))[:, 325:389, 380:540]
    assert np.ptp(10 * np.log10(np.mean(looks, (1, 2)))) < 1.5


def test_a_sub_band_is_the_image_of_its_box(random):
    scene = image(random, target=150)
    low, high = (sc.complex_view(scene, "sub-band", down=box)[200, 60] for box in ((-0.4, -0.1), (0.0, 0.3)))
    assert low > 100 * high


def test_phase_is_hue_and_amplitude_brightness():
    values = np.exp(2j * np.pi / 3 * np.arange(3)) * np.array([[1], [0.5], [np.nan]])
    picture = np.asarray(sc.complex_view(values.repeat(8, 0).repeat(8, 1), "phase"))[:, ::8, ::8]
    assert picture[:, 0].argmax(0).tolist() == [0, 1, 2]
    assert picture.max(0).tolist() == [[255] * 3, [pytest.approx(128, abs=1)] * 3, [0] * 3]


def test_tiles_agree(random):
    scene = image(random, 0.006)
    whole, tiled = (np.asarray(sc.complex_view(scene, "sub-apertures", azimuth="down", tile=n)) for n in (None, 128))
    assert np.abs(whole - tiled).mean() < 0.08 * whole.mean()


def test_a_detected_image_is_refused_and_an_assumed_azimuth_is_said(random, speckled):
    with pytest.raises(ValueError, match=r"needs a complex image.*SLC"):
        sc.complex_view(speckled())
    with pytest.warns(sc.SarWarning, match="which way azimuth runs"):
        sc.complex_view(image(random), "sub-apertures")
