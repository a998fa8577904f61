import numpy as np
import pytest
from scipy import fft, ndimage

import napari_sarcauchy as sc
from benchmarks.interferometry import best_boxcar, boxcar, cases, errors, made_pair
from napari_sarcauchy.cli.main import main

CASES = {name: case for name, case in cases(160, seed=3).items() if not name.startswith("no fringes")}
STEADY = np.full((128, 160), 0.8 * np.exp(1j))


@pytest.mark.parametrize("name", CASES)
def test_it_beats_the_best_boxcar_in_both_and_fringes_do_not_lower_it(name):
    truth, amplitude = CASES[name]
    first, second = made_pair(truth, amplitude)
    ours = sc.coherence(1e3 * first, second)
    assert np.less(errors(ours, truth), best_boxcar(first, second, truth)).all()
    assert np.mean(abs(ours) - abs(truth)) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("centre", [0, 0.35])
def test_a_residual_shift_is_removed_wherever_the_band_lies(centre):
    band = np.outer(*(abs(fft.fftfreq(side)) < 0.4 for side in STEADY.shape))
    first, second = (fft.fft2(each) * band for each in made_pair(STEADY))
    rows = np.arange(128)[:, None]
    first = fft.ifft2(first) * np.exp(2j * np.pi * centre * rows)
    second = fft.ifft2(ndimage.fourier_shift(second, (0.4, -1.3))) * np.exp(2j * np.pi * centre * (rows - 0.4))
    with pytest.warns(sc.SarWarning, match="That shift is removed"):
        result = sc.coherence(sc.Scene(first, "complex"), sc.Scene(second, "complex"))
    assert result.provenance[-1]["chosen"]["shift"] == pytest.approx([0.4, -1.3], abs=0.04)
    assert result.data[8:-8, 8:-8].mean() == pytest.approx(STEADY[0, 0], abs=0.05)


def test_a_pair_that_is_not_co_registered_gets_a_message():
    first, second = made_pair(STEADY)
    with pytest.raises(ValueError, match=r"20\.00 rows.*not co-registered"):
        sc.coherence(first, np.roll(second, 20, 0))
    with pytest.raises(ValueError, match="one grid"):
        sc.coherence(first, second[1:])
    with pytest.raises(ValueError, match="needs a complex image"):
        sc.coherence(first, abs(second))
    with pytest.warns(sc.SarWarning, match="not co-registered"):
        assert abs(sc.coherence(first, second[::-1, ::-1])).mean() < 0.06


def test_an_image_is_coherent_with_itself_and_no_data_stays():
    first = made_pair(STEADY)[0]
    second = np.where(np.arange(160) < 30, np.nan, 1j * first)
    result = sc.coherence(first, second)
    assert np.array_equal(np.isnan(result), np.isnan(second))
    assert result[:, 30:] == pytest.approx(-1j, abs=0.01)
    assert np.nanmax(abs(result)) <= 1


def test_tiles_agree_and_the_command_saves_both_bands(geotiff, tmp_path):
    first, second = (each.astype("c8") for each in made_pair(cases(700)["a bowl, on patches"][0][:96]))
    paths = [str(geotiff(each, name=f"{n}.tif")) for n, each in enumerate((first, second))]
    assert not main(["coherence", *paths, str(tmp_path / "out.tif"), "--tile", "320"])
    size, phase = sc.read(tmp_path / "out.tif")
    assert np.quantile(abs(size.data * np.exp(1j * phase.data) - sc.coherence(first, second)), 0.999) < 0.02


def test_the_real_pair(data):
    first, second = map(np.load, sorted((data.MORE / "slc_pair").iterdir()))
    ours, plain = sc.coherence(first, second), boxcar(first, second, (3, 11))
    assert abs(ours).mean() == pytest.approx(abs(plain).mean(), abs=0.06)
    assert np.median(abs(np.angle(ours * plain.conj()))) < 0.15
