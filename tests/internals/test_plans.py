"""The cache of plans changes no result, holds nothing of the caller's, and stays small."""

import gc
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import quantext
from quantext._core import plan
from tests.helpers import assert_same

EQUAL_Q = [
    *[1, 1.0, True, Fraction(1), np.float32(1), np.float64(1), np.int64(1), np.array(1.0)],
    *[[1], [1.0], (1.0,), [True], [np.float32(1)], np.ones(1), np.ones((1, 1)), np.ones(1, int)],
]


@pytest.mark.parametrize("dtype", ["i8", "f4"])
@pytest.mark.parametrize("method", ["linear", "weibull", "midpoint_empirical"])
def test_q_that_compare_equal_are_told_apart(dtype, method):
    a, fresh = np.array([3, 1, 2], dtype), []
    for q in EQUAL_Q:
        plan.remembered_plans.clear()
        fresh.append(quantext.quantile(a, q, method=method))
    for q, expected in [*zip(EQUAL_Q, fresh, strict=True)] * 2:
        assert_same(quantext.quantile(a, q, method=method), expected)


def test_axes_that_compare_equal_are_told_apart():
    a = np.ones((2, 3))
    for good, bad in [(1, 1.0), ((0, 1), (0, 1.0)), (None, (None,))]:
        quantext.median(a, good)
        with pytest.raises(TypeError, match="axis must be"):
            quantext.median(a, bad)


@pytest.mark.parametrize("container", [list, np.array])
def test_a_q_that_changes_between_calls(container):
    q = container([0.25, 0.5])
    assert quantext.quantile(range(5), q).tolist() == [1, 2]
    q[0] = 1.0
    assert quantext.quantile(range(5), q).tolist() == [4, 2]


def test_nothing_of_the_callers_is_kept_or_shared(rng):
    a, q, weights = rng.random((4, 50)), np.array([0.3]), rng.random(50)
    first = quantext.quantile(a, q, 1)
    expected, first[...] = first.copy(), 0
    quantext.quantile(a, q, 1, np.zeros((1, 4), "f4"))
    assert_same(quantext.quantile(a, q, 1), expected)
    quantext.quantile(a, q, 1, method="empirical_min", weights=weights)
    references = [weakref.ref(array) for array in (a, q, weights)]
    del a, q, weights
    gc.collect()
    assert [reference() for reference in references] == [None] * 3


def test_the_cache_is_bounded_in_bytes(rng):
    a = rng.random(200)
    plan.remembered_plans.clear()
    tracemalloc.start()
    for n_q in (1, 8, 128, 20_000):
        q = rng.random(n_q)
        for n in range(1, 200):
            quantext.quantile(a[:n], q), quantext.quantile(a[np.newaxis, :n], q, 1)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 3 * 16e6 / plan.MAX_PLANS  # three were small enough to be remembered
    for q in rng.random(2 * plan.MAX_PLANS).tolist():
        quantext.quantile(a, q)
        assert 0 < len(plan.remembered_plans) <= plan.MAX_PLANS


def test_threads_share_plans(rng):
    arrays = [rng.random((n, 2)) for n in rng.integers(1, 400, 1500)]
    with ThreadPoolExecutor(8) as pool:
        results = pool.map(lambda a: (quantext.median(a), *quantext.median(a, 0)), arrays)
        assert list(results) == [(np.median(a), *np.median(a, 0)) for a in arrays]


def test_q_with_the_same_bytes_are_told_apart():
    q = np.float32(0.5)
    assert quantext.quantile([1, 2, 4], q) == 2
    with pytest.raises(ValueError, match="must be in the range"):
        quantext.quantile([1, 2, 4], q.view(np.int32))
