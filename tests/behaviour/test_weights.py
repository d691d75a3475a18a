from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import binom

import quantext
from tests import oracle
from tests.helpers import METHODS, assert_same

MIDDLE = "midpoint_empirical"


@pytest.mark.parametrize("method", oracle.EMPIRICAL)
@pytest.mark.parametrize("scale", [1, 0.1, 1 / 3, 1e-300, 5e-324, 1e300])
def test_whole_weights_at_any_scale_equal_repeated_values(method, scale, rng):
    a, weights = rng.permutation(30), rng.integers(5, size=30)
    q = np.arange(2 * weights.sum() + 1) / (2 * weights.sum())
    expected = quantext.quantile(np.repeat(a, weights.astype(np.intp)), q, method=method)
    assert_same(quantext.quantile(a, q, method=method, weights=weights * scale), expected)


@pytest.mark.parametrize("q", [[0.07, 0.5, 0.999], np.linspace(0, 1, 1001)], ids=["few", "many"])
def test_a_million_weights_of_a_tenth_equal_no_weights(q, rng):
    a = rng.permutation(10**6)
    weighted = quantext.quantile(a, q, method=MIDDLE, weights=np.full(a.size, 0.1))
    assert_same(weighted, quantext.quantile(a, q, method=MIDDLE))


def test_an_exact_q_is_compared_with_exact_shares():
    q = [Fraction(1, 2), Fraction(1, 2) + Fraction(1, 10**40), 0.5]
    for weights in ([0.3] * 6, [7] * 6, [Fraction(1, 7)] * 6, [True] * 6):
        result = quantext.quantile(range(1, 7), q, method=MIDDLE, weights=weights)
        assert result.tolist() == [3.5, 4, 3.5]


def test_a_mass_function_gives_the_quantiles_of_its_distribution():
    k, q = np.arange(41), np.linspace(0.001, 0.999, 200)
    result = quantext.quantile(k, q, method="empirical_min", weights=binom.pmf(k, 40, 0.3))
    assert_array_equal(result, binom.ppf(q, 40, 0.3))
    fair = binom.pmf(range(4), 3, 0.5)
    low, high = quantext.quantile_interval(range(4), [0.125, 0.5, 0.6], weights=fair)
    assert (low.tolist(), high.tolist()) == ([0, 1, 2], [1, 2, 2])


def test_weights_follow_the_order_of_a_tuple_axis(rng):
    a, weights = rng.random((3, 4, 5)), rng.random((5, 3))
    options = {"method": "empirical_min", "axis": (2, 0)}
    full = np.broadcast_to(weights.T[:, np.newaxis], a.shape)
    expected = [
        oracle.weighted_quantile(a[:, i].ravel(), full[:, i].ravel(), 0.4, options["method"])
        for i in range(4)
    ]
    assert quantext.quantile(a, 0.4, weights=weights, **options).tolist() == expected


def test_the_weight_of_a_value_left_out_may_be_anything_but_negative():
    options = {"method": "empirical_min", "weights": [1, np.nan, 3]}
    assert quantext.nanquantile([1, np.nan, 3], 0.5, **options) == 3
    assert quantext.quantile(np.ma.masked_equal([1, 2, 3], 2), 0.5, **options) == 3
    masked_weights = np.ma.masked_equal([1, 9, 3], 9)
    assert quantext.quantile([1, 2, 3], 0.5, method="empirical_min", weights=masked_weights) == 3


@pytest.mark.parametrize("each", [4 * 10**8, 10**9, 2**31, 10**13])
@pytest.mark.parametrize("shape", [(3,), (2, 3), (40, 3)])
def test_totals_beyond_32_bits(shape, each):
    a, weights = np.broadcast_to([1.0, 2, 3], shape), [each] * 3
    many_q = np.linspace(0.8, 1, 12)
    for q in (0.9, many_q, Fraction(9, 10)):
        assert np.all(quantext.quantile(a, q, -1, weights=weights, method="inverted_cdf") == 3)
        assert np.all(np.array(quantext.quantile_interval(a, q, -1, weights=weights)) >= 3)
        for method in METHODS:
            assert np.all(quantext.quantile(a, q, -1, fweights=weights, method=method) == 3)
    groups = quantext.grouped_quantile(a, 0.9, [0, 0, 1], -1, fweights=weights)
    assert np.all(groups.values == [2, 3]) and np.all(groups.counts == [2 * each, each])
    assert np.all(quantext.cdf(a, 2, -1, weights=weights) == 2 / 3)


def test_totals_beyond_32_bits_in_a_long_slice(rng):
    a, counts = rng.permutation(50_001), np.full(50_001, 10**6)
    assert quantext.quantile(a, 0.9, fweights=counts) == 45_000
    assert quantext.quantile(a, 0.9, weights=counts, method="empirical_max") == 45_000


def test_with_weights_numpy_casts_a_picked_value_into_any_out():
    a, options = np.float32([[1.5, 2.5, 9.5]]), {"method": "inverted_cdf", "weights": [1, 1, 5]}
    ours = quantext.quantile(a, 0.5, 1, np.zeros(1, np.int64), **options)
    assert_same(ours, np.array([9], np.int64))
    with pytest.raises(TypeError, match="out has dtype int64"):
        quantext.quantile(a, 0.5, 1, np.zeros(1, np.int64), method="inverted_cdf")
