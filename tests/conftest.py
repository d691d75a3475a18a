from functools import wraps

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import quantext
from examples.flights import flights_file

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    help = "how many rounds of random calls to check against the oracle, each over every dtype"
    parser.addoption("--rounds", type=int, default=1, help=help)


def pytest_generate_tests(metafunc):
    if "round_number" in metafunc.fixturenames:
        metafunc.parametrize("round_number", range(metafunc.config.getoption("rounds")))


@pytest.fixture
def rng():
    return np.random.default_rng(20131231)


@pytest.fixture(scope="session")
def flights():
    return pd.read_csv(flights_file(), parse_dates=["time_hour"])


@pytest.fixture
def spy(monkeypatch):
    def record_calls(owner, name):
        original, calls = getattr(owner, name), []

        @wraps(original)
        def recording(*arguments, **options):
            calls.append(arguments)
            return original(*arguments, **options)

        monkeypatch.setattr(owner, name, recording)
        return calls

    return record_calls


@pytest.fixture
def set_threads():
    yield quantext.set_num_threads
    quantext.set_num_threads(None)
