import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

from examples.flights import flights_file
from quantext._pipeline import _route
from quantext._select import _bracket_blocks, _choice, _costs, _rows, _threads, _tiles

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


@pytest.fixture(params=[1, 3], ids=["serial", "threads"])
def tiny_pieces(request, monkeypatch):
    """Blocks, tiles and threads on inputs small enough for the oracle."""
    monkeypatch.setattr(_bracket_blocks, "BLOCK_SIZE", 64)
    monkeypatch.setattr(_tiles, "TILE_SIZE", 96)
    monkeypatch.setattr(_rows, "MAX_SORT_PIECE", 50)
    monkeypatch.setattr(_threads, "MIN_THREADED_SIZE", 4)
    monkeypatch.setattr(_threads, "_chosen", request.param)


@pytest.fixture(params=["Zen 4", "AVX2", "ARM", "no SIMD"])
def processor(request, monkeypatch):
    """What the timing probe would find on each kind of processor."""
    fast = {"Zen 4": (1, 0, 0), "AVX2": (1, 1, 1), "ARM": (1, 1, 0), "no SIMD": (0, 0, 0)}
    monkeypatch.setattr(_costs, "measured", _costs.Fast(*map(bool, fast[request.param])))


@pytest.fixture
def force(monkeypatch):
    def force_kernel(name):
        kernel, chooser = getattr(_choice, name), "weighted_" * ("weighted" in name)
        monkeypatch.setattr(_choice, f"choose_{chooser}kernel", lambda *_: kernel)
        monkeypatch.setattr(_choice, "if_in_order", lambda *_: None)
        monkeypatch.setattr(_route, "MAX_SCALAR_WAY", 0)

    return force_kernel


@pytest.fixture
def spy(monkeypatch):
    def record_calls(owner, name):
        original, calls = getattr(owner, name), []

        def recording(*arguments, **options):
            calls.append(arguments)
            return original(*arguments, **options)

        monkeypatch.setattr(owner, name, recording)
        return calls

    return record_calls
