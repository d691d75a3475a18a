"""The input is not copied. tracemalloc counts allocations, which the machine does not affect."""

from functools import cache

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import quantext
from benchmarks.suite.quantiles import extra_peak

Q = [0.3, 0.45, 0.6, 0.75]  # central, where brackets are widest


@cache
def base():
    return np.random.default_rng(1).lognormal(size=2 * 10**7)


def with_nan(share):
    a = base()[: 10**7].copy()
    a[np.random.default_rng(2).random(a.size) < share] = np.nan
    return a


INPUTS = {
    "plain": lambda: (base()[: 10**7], None),
    "float32": lambda: (base()[: 10**7].astype("f4"), None),
    "10% NaN": lambda: (with_nan(0.1), None),
    "90% NaN": lambda: (with_nan(0.9), None),
    "sorted": lambda: (np.sort(base()[: 10**7]), None),
    "reversed view": lambda: (np.sort(base()[: 10**7])[::-1], None),
    "ties": lambda: (base()[: 10**7].round(), None),
    "half ties": lambda: (np.maximum(base()[: 10**7], 1), None),
    "masked": lambda: (np.ma.masked_greater(base()[: 10**7], 4), None),
    "strided": lambda: (base()[::2], None),
    "strided in 2-D": lambda: (base().reshape(2000, -1)[:, :5000].T, None),
    "byte-swapped": lambda: (base()[: 10**7].astype(">f8"), None),
    "many slices": lambda: (with_nan(0.1).reshape(1000, -1), 0),
    "few slices": lambda: (with_nan(0.1).reshape(20, -1), 1),
    "windows": lambda: (sliding_window_view(base()[:10_999], 1000), 1),
}


@pytest.fixture(autouse=True)
def two_threads(set_threads):
    set_threads(2)


@pytest.mark.parametrize("name", INPUTS)
def test_four_quantiles_of_1e7_values(name):
    a, axis = INPUTS[name]()
    assert extra_peak(lambda: quantext.nanquantile(a, Q, axis)) < 0.15 * a.nbytes


@pytest.mark.parametrize(
    "call",
    [
        lambda a: quantext.cdf(a, [1, 2], method="linear"),
        lambda a: quantext.rank_range(a, [1, 2]),
        lambda a: quantext.quantile_interval(a, [0.5, 0.9]),
        lambda a: quantext.confidence_interval(a, 0.99),
        lambda a: quantext.iqr(a),
    ],
)
def test_order_statistics_of_1e7_values(call):
    a = base()[: 10**7]
    assert extra_peak(lambda: call(a)) < 0.15 * a.nbytes


def test_a_read_only_memmap(tmp_path):
    base()[: 10**7].tofile(tmp_path / "a")
    a = np.memmap(tmp_path / "a", np.float64, "r")
    assert extra_peak(lambda: quantext.quantile(a, Q, overwrite_input=True)) < 0.15 * a.nbytes
    assert quantext.quantile(a, Q).tolist() == np.quantile(a, Q).tolist()


@pytest.mark.parametrize(
    "call",
    [
        lambda a: quantext.rolling_quantile(a, 0.5, 5),
        lambda a: quantext.median(a.reshape(2, -1), axis=0),
        lambda a: quantext.quantile(a.reshape(4, -1), Q, axis=0),
    ],
)
def test_a_memmap_takes_no_more_than_a_plain_array(call, tmp_path, set_threads):
    set_threads(1)
    base()[: 10**6].astype("f4").tofile(tmp_path / "a")
    mapped = np.memmap(tmp_path / "a", np.float32, "r")
    plain = np.asarray(mapped)
    assert extra_peak(lambda: call(mapped)) < 1.01 * extra_peak(lambda: call(plain))
