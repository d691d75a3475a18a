"""A pytest plugin that puts our functions in NumPy's place, before its tests are collected."""

import numpy as np
import pytest

import quantext

for name in ("quantile", "percentile", "nanquantile", "nanpercentile", "median", "nanmedian"):
    setattr(np, name, getattr(quantext, name))


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: NumPy's marker, which runs here too")


@pytest.fixture(scope="session", autouse=True)
def record_the_swap(record_testsuite_property):
    record_testsuite_property("swapped", np.percentile.__module__)
