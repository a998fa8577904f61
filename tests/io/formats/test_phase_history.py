import lxml.etree
import numpy as np
import pytest
import scipy.io
from sarkit import cphd, wgs84

import napari_sarcauchy as sc
from benchmarks.formation import error_db
from napari_sarcauchy.sar.geometry.frames import on_sphere

BAND, TARGET, GRID = np.linspace(9.3e9, 9.9e9, 48), (2.0, -1.0), {"shape": (41, 41), "spacing": 0.2, "penalty": None}
ORIGIN = (48.0, 11.0, 500.0)


def brightest(history):
    image = np.abs(sc.form_image(history, **GRID))
    return np.unravel_index(image.argmax(), image.shape), round(float(image.max()), 2)


def write_cphd(path, sign, form="CF8", domain="FX", baseline=30.0):
    """The echoes follow from the standard's own model: a phase of sign · frequency · the delay from the reference."""
    origin, east, north = wgs84.geodetic_to_cartesian(ORIGIN), wgs84.east(ORIGIN), wgs84.north(ORIGIN)
    sender = origin + on_sphere(np.linspace(20, 24, 40), 40, 6e5) @ [east, north, np.cross(east, north)]
    receiver, reference, target = (
        sender + baseline * north,
        origin + 0.7 * east,
        origin + TARGET @ np.array([east, north]),
    )
    delay = sum(
        np.linalg.norm(at - target, axis=1) - np.linalg.norm(at - reference, axis=1) for at in (sender, receiver)
    )
    signal = 1000 * np.exp(sign * 2j * np.pi * BAND * delay[:, None] / 299_792_458)

    def xyz(name, vector):
        return "<{0}><X>{1}</X><Y>{2}</Y><Z>{3}</Z></{0}>".format(name, *vector)

    fields = {
        "TxPos": sender,
        "RcvPos": receiver,
        "SRPPos": reference,
        "SC0": BAND[0],
        "SCSS": BAND[1] - BAND[0],
        "AmpSF": 1e-3,
    }
    layout = "".join(
        f"<{name}><Offset>{offset}</Offset><Size>{size}</Size>"
        f"<Format>{'X=F8;Y=F8;Z=F8;' if size == 3 else 'F8'}</Format></{name}>"
        for name, offset, size in zip(fields, (0, 3, 6, 9, 10, 11), (3, 3, 3, 1, 1, 1), strict=True)
    )
    tree = lxml.etree.fromstring(
        '<CPHD xmlns="http://api.nsgreg.nga.mil/schema/cphd/1.1.0"><CollectionID><Classification>U</Classification>'
        f"<ReleaseInfo>free</ReleaseInfo></CollectionID><Global><DomainType>{domain}</DomainType><SGN>{sign}</SGN></Global>"
        f"<SceneCoordinates><IARP>{xyz('ECF', origin)}</IARP><ReferenceSurface><Planar>{xyz('uIAX', east)}"
        f"{xyz('uIAY', north)}</Planar></ReferenceSurface></SceneCoordinates><Data><SignalArrayFormat>{form}"
        "</SignalArrayFormat><NumBytesPVP>96</NumBytesPVP><NumCPHDChannels>1</NumCPHDChannels><Channel><Identifier>VV"
        "</Identifier><NumVectors>40</NumVectors><NumSamples>48</NumSamples><SignalArrayByteOffset>0"
        "</SignalArrayByteOffset><PVPArrayByteOffset>0</PVPArrayByteOffset></Channel><NumSupportArrays>0"
        f"</NumSupportArrays></Data><PVP>{layout}</PVP></CPHD>"
    ).getroottree()
    vectors = np.zeros(40, cphd.get_pvp_dtype(tree))
    for name, value in fields.items():
        vectors[name] = value
    stored = (
        signal.astype("F")
        if form == "CF8"
        else np.rec.fromarrays([signal.real, signal.imag], [("real", "i2"), ("imag", "i2")])
    )
    with path.open("wb") as file, cphd.Writer(file, cphd.Metadata(xmltree=tree)) as writer:
        writer.write_signal("VV", stored)
        writer.write_pvp("VV", vectors)
    return path


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("form", ["CF8", "CI4"])
def test_cphd_focuses_with_either_sign_and_is_placed_on_the_earth(tmp_path, sign, form):
    history = sc.read_phase_history(write_cphd(tmp_path / "é 1.CPHD", sign, form))
    assert brightest(history) == ((25, 30), 1)
    point = sc.form_image(history, **GRID).georeference.control_points[0]
    corner = wgs84.geodetic_to_cartesian(ORIGIN) + 4 * (wgs84.north(ORIGIN) - wgs84.east(ORIGIN))
    np.testing.assert_allclose((point.y, point.x, point.z), wgs84.cartesian_to_geodetic(corner), rtol=1e-9)


@pytest.mark.parametrize(("change", "cause"), [({"domain": "TOA"}, "time domain"), ({"baseline": 5e4}, "bistatic")])
def test_other_kinds_of_cphd_are_named(tmp_path, change, cause):
    with pytest.raises(OSError, match=f"a.cphd.*{cause}"):
        sc.read_phase_history(write_cphd(tmp_path / "a.cphd", -1, **change))


def test_a_short_cphd_is_named(tmp_path):
    path = write_cphd(tmp_path / "a.cphd", -1)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(OSError, match=r"a\.cphd.*cut short"):
        sc.read(path)


@pytest.mark.parametrize("elevations", [[30.0], [29.0, 30.0, 31.0]])
def test_a_dome_has_a_history_for_each_polarisation(tmp_path, elevations):
    azimuths = np.linspace(100, 104, 40)
    towards = on_sphere(azimuths[:, None], elevations, 1)[..., :2] @ TARGET
    echo = np.exp(4j * np.pi * BAND[:, None, None] * towards / 299_792_458).squeeze()
    dome = {"FGHz": BAND / 1e9, "azim": azimuths, "elev": elevations, "hh": echo, "vv": 2 * echo}
    scipy.io.savemat(tmp_path / "camry.mat", {"data": dome})
    assert brightest(sc.read_phase_history(tmp_path / "camry.mat", channel="vv")) == ((25, 30), 2)
    assert [scene.name for scene in sc.read(tmp_path / "camry.mat")] == ["camry HH", "camry VV"]
    with pytest.raises(ValueError, match="'HH', 'VV'"):
        sc.read_phase_history(tmp_path, channel="hv")


def test_gotcha_comes_as_a_file_several_or_a_folder(data):
    files = sorted((data.ROOT / "gotcha").iterdir())
    whole, stored = sc.read_phase_history(data.ROOT / "gotcha"), scipy.io.loadmat(files[0], simplify_cells=True)["data"]
    assert whole.samples.shape == (469, 424)
    np.testing.assert_array_equal(sc.read_phase_history(str(files[0])).samples, stored["fp"].T)
    shuffled = sc.read_phase_history([*files[::-1], files[0]])
    assert error_db(sc.form_image(shuffled, **GRID), sc.form_image(whole, **GRID).data) < -100
    focused = sc.read_phase_history(files[0], autofocus=True)
    np.testing.assert_allclose(focused.reference_range - stored["r0"], stored["af"]["r_correct"])
    np.testing.assert_allclose(focused.samples.T, stored["fp"] * np.exp(1j * stored["af"]["ph_correct"]), rtol=1e-5)


def test_a_file_of_another_kind_is_told_what_was_expected(tmp_path):
    scipy.io.savemat(tmp_path / "image.mat", {"x": np.eye(9)})
    np.save(tmp_path / "image.npy", np.eye(9))
    (tmp_path / "empty").mkdir()
    for name in ("image.mat", "image.npy", "empty"):
        with pytest.raises(ValueError, match="GOTCHA"):
            sc.read_phase_history(tmp_path / name)
