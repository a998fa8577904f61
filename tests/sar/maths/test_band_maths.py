import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rasterio import Affine

import napari_sarcauchy as sc
from napari_sarcauchy.io.reading import Stated, read_scenes

A, B = np.random.default_rng(0).gamma(4, 0.02, (2, 16, 20))
BANDS = [sc.Scene(A, "intensity", polarisation="VV"), sc.Scene(10 * np.log10(B), "db", polarisation="VH")]


@pytest.mark.parametrize(
    ("expression", "expected", "domain"),
    [
        ("db(a) - b", 10 * np.log10(A / B), "plain"),
        ("VV / linear(VH)", A / B, "plain"),
        ("4 * linear(b) / (a + linear(b))", 4 * B / (A + B), "plain"),
        ("sqrt(a)", np.sqrt(A), "amplitude"),
        ("10 * log10(a)", 10 * np.log10(A), "db"),
        ("10 ** (b / 10)", B, "intensity"),
        ("mean(db(a), b)", 10 * np.log10((A + B) / 2), "db"),
        ("where(a > 0.08, b + 3, nan)", np.where(A > 0.08, 10 * np.log10(B) + 3, np.nan), "db"),
        ("-12 < b < -10 and not a > 0.08", (abs(10 * np.log10(B) + 11) < 1) & (A <= 0.08), "plain"),
    ],
)
def test_the_values_are_numpys_and_the_domain_follows(expression, expected, domain):
    result = sc.band_maths(BANDS, expression)
    np.testing.assert_allclose(np.asarray(result), expected, rtol=1e-4, atol=1e-4)
    assert result.domain == domain


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("a - b", "One side is intensity and the other in dB.*▶a - b◀"),
        ("db(a) / b", "divides dB"),
        ("a < -15", "looks like dB"),
        ("1 + sqr(a)", r"Did you mean sqrt\?.*1 \+ ▶sqr"),
        ("a + vh", r"Did you mean VH\?"),
        ("(a + 1", "cannot be read"),
        ("a ^ 2", r"written \*\*"),
        ("3", "names no image"),
    ],
)
def test_a_mistake_is_pointed_at(expression, message):
    with pytest.raises(ValueError, match=message):
        sc.band_maths(BANDS, expression)


@pytest.mark.parametrize(
    "expression",
    [
        "open('{}', 'w')",
        "a.__class__",
        "[x for x in a]",
        "(lambda: a)()",
        "a[0]",
        "(x := a)",
        "exec(a)",
        "-" * 900 + "a",
    ],
)
def test_python_is_refused_and_never_run(expression, tmp_path):
    with pytest.raises(ValueError, match=r"not part of|only names|no function|within one another"):
        sc.band_maths(BANDS, expression.format(tmp_path / "made"))
    assert not (tmp_path / "made").exists()


@given(st.lists(st.sampled_from([*"ab()+-*/<&~,9.", "**", "db(", "max(", "where(", " not ", "1e99"]), max_size=9))
def test_any_text_gives_an_image_or_a_message(words):
    try:
        result = sc.band_maths(BANDS, "".join(words))
    except ValueError:
        return
    assert np.asarray(result).shape == A.shape


def test_no_data_stays_and_is_marked_by_no_comparison():
    scene = sc.Scene(np.tile([1.0, np.nan, 3], (8, 4)), "plain")
    assert np.array_equal(sc.band_maths(scene, "a + 1").data[0, :3], [2, np.nan, 4], equal_nan=True)
    assert sc.band_maths(scene, "not a > 2").data[0, :3].tolist() == [True, False, False]


def test_grids_are_aligned_and_a_file_stays_lazy(geotiff):
    def eastings(step, left, side):
        values = np.tile(left - 5e5 + step * (np.arange(side, dtype="f4") + 0.5), (side, 1))
        place = {"crs": "EPSG:32633", "transform": Affine(step, 0, left, 0, -step, 4e6), "units": ["intensity"]}
        return read_scenes(geotiff(values, name=f"{step}.tif", **place), Stated(), largest=0)[0]

    fine, coarse = eastings(10, 5e5, 80), eastings(20, 5e5 + 200, 40)
    with pytest.warns(sc.SarWarning, match="resampled onto the grid"):
        result = sc.band_maths({"x": fine, "y": coarse}, "x - y")
    assert not isinstance(result.data, np.ndarray)
    assert result.georeference == fine.georeference
    assert np.isnan(result.data[:, :19]).all()
    assert np.abs(result.data[4:-4, 24:-4]).max() < 0.1
    with pytest.raises(ValueError, match="no place to match"):
        sc.band_maths([A, B[:9]], "a - b")
