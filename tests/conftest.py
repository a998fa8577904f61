import numpy as np
import pytest
from hypothesis import settings

from benchmarks import data as real_data

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """The module that loads real images; ``data.ROOT`` is their folder."""
    if not real_data.ROOT.is_dir():
        pytest.skip("The real SAR data is absent. Point SARCAUCHY_DATA at it.")
    return real_data


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def speckled(random):
    """Return a function that makes Gamma speckle of mean 1."""
    return lambda looks=4.0, shape=(128, 128): random.gamma(looks, 1 / looks, shape).astype(np.float32)
