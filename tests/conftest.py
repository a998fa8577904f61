import warnings
from itertools import product

import numpy as np
import pytest
import rasterio
from hypothesis import settings

from benchmarks import data as real_data
from napari_sarcauchy.core.penalties import PENALTIES, register_penalty

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """The module that loads real images; ``data.ROOT`` is their folder."""
    if not real_data.ROOT.is_dir():
        pytest.skip("The real SAR data is absent. Point SARCAUCHY_DATA at it.")
    return real_data


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SARCAUCHY_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def speckled(random):
    """Return a function that makes Gamma speckle of mean 1."""
    return lambda looks=4.0, shape=(128, 128): random.gamma(looks, 1 / looks, shape).astype(np.float32)


@pytest.fixture
def dated_folder(tmp_path, geotiff, random):
    """Five dates of VV and VH. The third, 2024-03-13, is flooded in rows and columns 20 to 50."""
    (tmp_path / "site").mkdir()
    ground = np.exp(random.normal(0, 0.6, (40, 45))).repeat(3, 0).repeat(3, 1)
    for (number, day), (name, level) in product(enumerate((1, 7, 13, 19, 25)), (("VV", 0.1), ("VH", 0.02))):
        values = level * ground * random.gamma(5, 0.2, ground.shape)
        values[20:50, 20:50] /= 10 if number == 2 else 1
        place = {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 0, 5e5, 0, -10, 4e6), "units": ["intensity"]}
        geotiff(values.astype("f4"), name=f"site/{'zyxwv'[number]}_site_202403{day:02}_{name}.tif", **place)
    return tmp_path / "site"


@pytest.fixture
def geotiff(tmp_path):
    """Return a function that has rasterio write bands, and gives the path. Other keywords go to rasterio."""

    def write(*bands, name="a.tif", tags=None, **options):
        later = {key: options.pop(key) for key in ("descriptions", "units", "scales", "offsets") if key in options}
        values, driver = np.array(bands), options.pop("driver", "GTiff")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(
                tmp_path / name, "w", driver, *values.shape[::-1], dtype=values.dtype, **options
            ) as file:
                file.write(values)
                file.update_tags(**tags or {})
                for key, each in later.items():
                    setattr(file, key, each)
        return tmp_path / name

    return write


@pytest.fixture
def log_sum(monkeypatch):
    """A user's penalty, registered for one test."""
    monkeypatch.setattr(PENALTIES, "registered", {})
    register_penalty("log-sum", lambda t, gamma: np.log1p(t / gamma))
    return "log-sum"
