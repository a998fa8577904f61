import numpy as np
import pytest

import napari_sarcauchy as sc
from benchmarks.polarimetry import speckled

MATRICES = speckled(np.broadcast_to(np.diag([2.0, 1, 1]), (20, 30, 3, 3)), 4).astype(np.complex64)
CONFIG = "Nrow\n20\n---------\nNcol\n30\n---------\nPolarCase\nmonostatic\n---------\nPolarType\n{}\n"


def planes_of(letter, size=3):
    for row, column in zip(*np.triu_indices(size), strict=True):
        name, element = f"{letter}{row + 1}{column + 1}", MATRICES[..., row, column]
        yield from (
            [(name, element.real)]
            if row == column
            else [(f"{name}_real", element.real), (f"{name}_imag", element.imag)]
        )


def write(folder, planes, kind="full", order="<", encoding="ascii", newline="\n"):
    folder.mkdir()
    (folder / "config.txt").write_text(CONFIG.format(kind), encoding, newline=newline)
    for name, values in planes:
        values.astype(values.dtype.newbyteorder(order)).tofile(folder / f"{name}.bin")
    return folder


def assert_elements(scenes, size=3):
    for scene, row, column in zip(scenes, *np.triu_indices(size), strict=True):
        np.testing.assert_allclose(scene, MATRICES[..., row, column], atol=1e-6)
        assert scene.domain == ("intensity" if row == column else "complex")


@pytest.mark.parametrize(
    "form", [{}, {"order": ">"}, {"encoding": "utf-8-sig", "newline": "\r\n"}, {"encoding": "utf-16", "newline": "\r"}]
)
def test_a_matrix_is_read_from_its_folder_or_from_any_file_of_it(tmp_path, form):
    folder = write(tmp_path / "T3", planes_of("T"), **form)
    for path in (folder, folder / "T22.bin", folder / "config.txt"):
        assert_elements(sc.read(path))


def test_a_scattering_matrix_gives_its_channels(tmp_path):
    planes = {f"s{name}": MATRICES[..., 0, 1] * int(name) for name in ("11", "12", "21", "22")}
    scenes = sc.read(write(tmp_path / "S2", planes.items()))
    assert [each.polarisation for each in scenes] == ["HH", "HV", "VH", "VV"]
    assert np.array_equal(scenes, list(planes.values()))


def test_a_covariance_of_hh_and_vv_is_turned_to_paulis_basis(tmp_path):
    ones = np.ones((20, 30), "f4")
    dihedral = {"C11": ones, "C12_real": -ones, "C12_imag": 0 * ones, "C22": ones}.items()
    for kind, alpha in (("pp3", 90), ("pp1", 45)):
        assert sc.decompose(sc.read(write(tmp_path / kind, dihedral, kind)), window=1)[2][5, 5] == pytest.approx(
            alpha, 1e-3
        )


def test_snaps_bands_and_a_bare_array_give_the_same(geotiff, tmp_path):
    names, planes = zip(*planes_of("C", 2), strict=True)
    assert_elements(sc.read(geotiff(*planes, descriptions=names)), 2)
    np.save(tmp_path / "a.npy", MATRICES[..., :2, :2])
    assert_elements(scenes := sc.read(tmp_path / "a.npy"), 2)
    sc.write(tmp_path / "b.tif", scenes)
    assert_elements(sc.read(tmp_path / "b.tif"), 2)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda folder: (folder / "C13_imag.bin").unlink(), "lacks C13_imag.bin"),
        (lambda folder: (folder / "C22.bin").write_bytes(b"1234"), "cut short"),
        (lambda folder: (folder / "config.txt").write_text("Nrow\n10\nNcol\n30"), "too many"),
        (lambda folder: (folder / "config.txt").write_text("Nrow\n20.5\nNcol\n30"), "whole number for Nrow"),
        (lambda folder: (folder / "config.txt").write_text("Nrow\n99999999\nNcol\n30"), "The limit"),
    ],
)
def test_a_bad_folder_is_refused_with_its_cause(tmp_path, spoil, message):
    spoil(folder := write(tmp_path / "C3", planes_of("C")))
    with pytest.raises(ValueError, match=message):
        sc.read(folder)
