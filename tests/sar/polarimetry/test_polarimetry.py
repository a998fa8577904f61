from dataclasses import replace

import numpy as np
import pytest

import napari_sarcauchy as sc
from benchmarks.polarimetry import FLEVOLAND, boxcar, entropy_and_alpha, errors, flevoland, speckled
from napari_sarcauchy.sar.simulation.town import polarimetric_town

TRIHEDRAL, DIHEDRAL, DIPOLES = np.diag([2.0, 0, 0]), np.diag([0, 2.0, 0]), np.diag([2.0, 1, 1])


def channels(random, **weights):
    """Return channels that are each a multiple of one speckle."""
    field = random.normal(size=(48, 48, 2)).view(complex)[..., 0]
    return [sc.Scene(each * field, "complex", name=name, polarisation=name) for name, each in weights.items()]


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (TRIHEDRAL, (0, 0, 0)),
        (DIHEDRAL, (0, 0, 90)),
        (np.outer([1, 1, 0], [1, 1, 0]), (0, 0, 45)),
        (DIPOLES, (1.5 / np.log2(3), 0, 45)),
        (np.diag([3, 1]), (2 - 0.75 * np.log2(3), 0.5, 22.5)),
    ],
)
def test_canonical_scatterers(matrix, expected):
    assert sc.entropy_alpha(matrix) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("size", [2, 3])
def test_the_closed_form_agrees_with_lapack_at_any_scale(size):
    matrices = speckled(np.broadcast_to(np.eye(size), (40, 40, size, size)), 4)
    for scale in (1e-20, 1e20):
        entropy, _, alpha = sc.entropy_alpha(scale * matrices)
        np.testing.assert_allclose((entropy, alpha), entropy_and_alpha(matrices), atol=1e-5)


def test_the_planes_are_the_other_tools(data):
    for ours in sc.decompose(sc.read(FLEVOLAND), window=3):
        theirs = np.fromfile(FLEVOLAND / f"{ours.name}.bin", "<f4").reshape(256, 320)
        np.testing.assert_allclose(ours[1:-1, 1:-1], theirs[1:-1, 1:-1], atol=0.01 if ours.name == "alpha" else 2e-4)


def test_channels_give_the_kind_of_scattering_and_its_colour(random):
    for hh, vv, alpha in ((1, 1, 0), (1, -1, 90)):
        for bands in (channels(random, HH=hh, HV=0, VV=vv), channels(random, VV=vv, HH=hh)):
            assert np.asarray(sc.entropy_alpha(bands)[2]) == pytest.approx(alpha, abs=0.1)
    bands = channels(random, HH=1, HV=0.1, VV=0.8)
    bands[2].data[:, :10] *= -1
    picture = np.asarray(sc.colour(bands))
    assert (picture[:, :, :8].mean((1, 2)).argmax(), picture[0, :, 14:].mean() < 140) == (0, True)


@pytest.mark.parametrize("powers", [(5, 0, 0), (0, 3, 0), (0, 0, 4), (5, 1, 2), (1, 6, 3)])
def test_freeman_and_durden_recover_a_mixture(powers):
    mixture = sum(
        power * each / np.trace(each) for power, each in zip(powers, (TRIHEDRAL, DIHEDRAL, DIPOLES), strict=True)
    )
    planes = sc.decompose(np.broadcast_to(mixture, (8, 8, 3, 3)), "freeman-durden", window=1)
    assert [each[4, 4] for each in planes] == pytest.approx(powers, abs=1e-4)


def test_despeckling_beats_mulog_on_flevoland(data):
    truth = boxcar(flevoland(), 3)[:, :256]
    assert np.less(errors(sc.despeckle_covariance(speckled(truth, seed=1)), truth), (0.81, 0.064, 3.79)).all()


@pytest.mark.parametrize(("size", "looks"), [(3, 1), (2, 4)])
def test_results_are_hermitian_and_positive_and_keep_no_data(size, looks):
    truth = 1e-6 * polarimetric_town(96)[1][..., :size, :size]
    noisy = speckled(truth, looks)
    noisy[:10, :20] = np.nan
    result = sc.despeckle_covariance(noisy)
    assert (result.dtype, np.array_equal(np.isnan(result), np.isnan(noisy))) == (noisy.dtype, True)
    assert np.array_equal(result[10:], result[10:].conj().swapaxes(2, 3))
    assert np.linalg.eigvalsh(result[10:]).min() > 0
    assert np.less(errors(result[10:], truth[10:]), errors(boxcar(noisy[10:], 5), truth[10:])).all()


def test_a_pure_scatterer_stays_one():
    result = sc.despeckle_covariance(speckled(np.broadcast_to(DIHEDRAL, (64, 64, 3, 3))))
    entropy, _, alpha = sc.entropy_alpha(result)
    assert (entropy.max() < 0.02, alpha.min() > 89, result[..., 1, 1].real.mean()) == (
        True,
        True,
        pytest.approx(2, 0.06),
    )


def test_correlated_channels_are_measured_saved_and_tiled_alike(tmp_path):
    vector = polarimetric_town(288)[0]
    bands = [sc.Scene(vector[..., n], "complex", polarisation=name) for n, name in ((0, "VV"), (2, "VH"))]
    whole, saved = sc.despeckle_covariance(bands), sc.despeckle_covariance(bands, tile=128, output=tmp_path / "a.tif")
    chosen = whole[0].provenance[-1]["chosen"]
    assert (chosen["looks"], min(chosen["correlation"]) > 0.15) == (1, True)
    assert [each.name[-3:] for each in sc.read(tmp_path / "a.tif")] == ["C11", "C12", "C22"]
    for one, other in zip(whole, saved, strict=True):
        assert np.quantile(np.abs(one.data - other.data) / whole[0].data, 0.999) < 0.02


def test_what_is_lacking_is_named(random, speckled):
    hh, hv, vv = channels(random, HH=1, HV=0.2, VV=1)
    for given, method, message in (
        ([sc.Scene(speckled(), "intensity")] * 2, "entropy-alpha", "lost its phase"),
        ([hh], "entropy-alpha", "two polarisations"),
        ([hh, hv], "freeman-durden", "needs HH, HV and VV"),
        ([hh, hv, replace(vv, data=vv.data[:9])], "entropy-alpha", "one grid"),
        (random.normal(size=(9, 9, 3, 3)), "entropy-alpha", "not Hermitian"),
        (speckled(), "entropy-alpha", r"\[row, column, n, n\]"),
    ):
        with pytest.raises(ValueError, match=message):
            sc.decompose(given, method)


def test_the_entropy_of_one_look_draws_a_warning():
    with pytest.warns(sc.SarWarning, match="one look each"):
        sc.entropy_alpha(speckled(np.broadcast_to(DIPOLES, (16, 16, 3, 3))))


def test_channels_with_no_speckle_are_not_averaged():
    ramp = np.outer(np.linspace(1, 1.001, 128), np.linspace(1, 1.002, 128)) + 0j
    planes = sc.decompose([sc.Scene(ramp, "complex", polarisation=name) for name in ("VV", "VH")])
    assert planes[0].provenance[-1]["chosen"]["window"] == 1
