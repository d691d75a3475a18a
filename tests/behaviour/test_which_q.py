"""However q, the weights or the limits were made, the rank is the one that was meant."""

import math
from collections import deque
from fractions import Fraction

import numpy as np
import pytest

import quantext
from tests import grids, oracle
from tests.helpers import NUMPY_METHODS, OnFirstUse, assert_same, need

da = OnFirstUse("dask.array")
f32 = np.float32
MIN, MID = {"method": "empirical_min"}, {"method": "midpoint_empirical"}


def ranks(n):
    return np.arange(1, n + 1)


def in_a_group(a, q, **options):
    """Beside a group of another size, so that each has ranks of its own."""
    by = np.append(np.zeros(len(a)), [1, 1, 1])
    options = {k: np.append(x, [0.3, 0.1, 2]) if k == "weights" else x for k, x in options.items()}
    return quantext.grouped_quantile(np.append(a, [0, 0, 0]), q, by, **options).values[..., 0]


def beside_a_shorter_lane(a, q):
    both = np.array([a, np.where(a > 1, a, np.nan)])
    return quantext.nanquantile(both, q, axis=1, **MID)[..., 0]


def in_halves(a, q):
    """Each value twice, with weights that differ but add up to the same."""
    first = np.resize([0.25, 0.125, 0.375], len(a))
    weights = np.append(first, 0.5 - first)
    return quantext.quantile(np.tile(a, 2), q, weights=weights, **MID)


PATHS = {  # each gives `midpoint_empirical`, which shows both ranks
    "plain": lambda a, q: quantext.quantile(a, q, **MID),
    "a few": lambda a, q: np.hstack(
        [quantext.quantile(a, q[i : i + 7], **MID) for i in range(0, len(q), 7)]
    ),
    "lanes": beside_a_shorter_lane,
    "whole weights": lambda a, q: quantext.quantile(a, q, weights=np.full(len(a), 1), **MID),
    "equal weights": lambda a, q: quantext.quantile(a, q, weights=np.full(len(a), 0.1), **MID),
    "unequal weights": in_halves,
    "counts": lambda a, q: quantext.quantile(a, q, fweights=np.ones(len(a)), **MID),
    "groups": lambda a, q: in_a_group(a, q, **MID),
    "weighted groups": lambda a, q: in_a_group(a, q, weights=np.full(len(a), 0.1), **MID),
    "windows": lambda a, q: quantext.rolling_quantile(
        a, q, len(a), min_count=1, step=len(a) - 1, **MID
    )[..., 1],
    "intervals": lambda a, q: np.mean(quantext.quantile_interval(a, q), axis=0),
    "Dask": lambda a, q: quantext.quantile(da.from_array(a, 5000), q, **MID).compute(),
    "array_api": lambda a, q: quantext.array_api.quantile(a, q, **MID),
}


@pytest.fixture(params=PATHS)
def midpoint(request):
    if request.param == "array_api":
        need("array_api_compat")
    return PATHS[request.param]


@pytest.mark.parametrize("dtype", [np.float64, f32])
def test_grids_of_shares_on_every_path(dtype, midpoint, rng):
    for grid in grids.COARSE_GRIDS if dtype is f32 else grids.GRIDS:
        for n in (300, 20_000):
            a, expected = rng.permutation(n) + 1, np.mean(grids.ranks(grids.meant(grid), n), 0)
            for q in grids.ways_to_write(np, grid, dtype):
                assert (midpoint(a, q[::3] / grid[3]) == expected[::3]).all()


@pytest.mark.parametrize("method", oracle.EMPIRICAL + oracle.TEXTBOOK)
@pytest.mark.parametrize("dtype", [np.float64, f32])
def test_grids_by_every_exact_method(dtype, method):
    for grid in grids.COARSE_GRIDS if dtype is f32 else grids.GRIDS:
        function = quantext.percentile if grid[3] == 100 else quantext.quantile
        for n in [499, *grids.LENGTHS]:
            expected = [sum(oracle.ranks(n, q, method)) / 2 for q in grids.meant(grid)]
            for q in grids.ways_to_write(np, grid, dtype):
                assert function(ranks(n), q, method=method).tolist() == expected


def test_the_tail_of_the_flights(flights):
    delays = flights.arr_delay.dropna()[:10_000]
    found = quantext.percentile(delays, np.arange(99, 100, 0.01), **MIN)
    assert found.tolist() == sorted(delays)[9899:9999]
    assert found[-1] == 1109


def test_a_drift_is_forgiven_in_the_longest_slices_too():
    q = np.arange(95, 100, 0.01)[400]
    assert quantext.percentile([1, 2], q, fweights=[99 * 10**11, 10**11], **MID) == 1.5


@pytest.mark.parametrize("n", [7, 30, 1024, 1201])
def test_a_float32_fraction_of_the_length_on_every_path(n, midpoint, rng):
    k = np.arange(1, n)
    # Now and then one prints with five digits, and is then that decimal.
    k = k[[len(np.format_float_positional(x).lstrip("0.")) > 5 for x in f32(k / n)]]
    assert (midpoint(rng.permutation(n) + 1, f32(k / n)) == k + 0.5).all()


@pytest.mark.parametrize("top", [1, 100])
@pytest.mark.parametrize("n", [30, 9000, 2**17, 2**17 + 1, 10**7])
def test_float32_at_and_beside_fractions_follow_the_rule(n, top, rng):
    centres = f32(top * np.append(rng.integers(1, n, 60) / n, rng.integers(1, 3000, 60) / 3000))
    q = (centres.view("i4")[:, None] + np.arange(-5, 6, dtype="i4")).view(f32).ravel()
    function = quantext.percentile if top == 100 else quantext.quantile
    expected = np.mean(grids.ranks([oracle.meant_by_float32(one, n, top) for one in q], n), axis=0)
    a = ranks(n)
    assert (function(a, q, **MID) == expected).all()
    if n < 10**7:
        assert [function(a, one, **MID) for one in q[::5]] == expected[::5].tolist()
        beside_a_fraction = function(a, [*q[::5], Fraction(0)], **MID)
        assert (beside_a_fraction[:-1] == expected[::5]).all()


def test_small_float32_cases():
    assert quantext.quantile(ranks(1000), f32([0.0010001, 0.00100015]), **MIN).tolist() == [1, 1]
    assert quantext.quantile(ranks(1000), 1 - f32(0.95), **MIN) == 50
    assert quantext.quantile(ranks(30), f32(28 / 30), **MIN) == 28
    assert quantext.quantile(ranks(1024), f32(923 / 1024), **MIN) == 923
    assert quantext.reducer(quantile=np.array(28 / 30, f32), **MIN)(ranks(30)) == 28


@pytest.mark.parametrize("n", [999, 10**6 + 1, 2 * 10**6, 10**12 + 7, 2**46])
def test_a_true_fraction_still_means_itself(n, rng):
    near_decimals = np.rint(rng.integers(1, 10**6, 50) / 10**6 * n).astype(np.int64)
    for k in np.clip([*(near_decimals + 1), *rng.integers(1, n, 50)], 1, n - 1).tolist():
        assert quantext.quantile([1, 2], k / n, fweights=[k, n - k], **MID) == 1.5


@pytest.mark.parametrize("places", range(1, 13))
def test_a_typed_decimal_still_means_itself(places, rng):
    n = 10 ** (14 - places)
    beside_short_ones = [10**places // 2 + 1, 10**places // 2 - 1, 10**places - 1, 1]
    for digits in [*beside_short_ones, *rng.integers(1, 10**places, 30).tolist()]:
        q = Fraction(digits, 10**places)
        k = min(max(round(q * n), 1), n - 1)
        expected = 1.5 if q * n == k else 1 + (q * n > k)
        assert quantext.quantile([1, 2], float(q), fweights=[k, n - k], **MID) == expected


@pytest.mark.parametrize(
    "make",
    [
        lambda q: [0, q, 1],
        lambda q: (0.0, np.array(q), np.float16(1)),
        lambda q: [[0], [q], [1.0]],
        lambda q: [np.zeros(1), np.array([q]), np.ones(1)],
        lambda q: deque([0, q, 1]),
        lambda q: [[0.0, q], np.ones(2)],
        lambda q: [Fraction(0), q, 1.0],
    ],
)
def test_each_item_of_a_list_is_read_in_its_own_precision(make, midpoint):
    for q, n, k in [(f32(0.99), 100, 99), (np.float16(0.07), 100, 7), (f32(28 / 30), 30, 28)]:
        given = make(q)
        if midpoint is PATHS["a few"]:
            given = list(given)
        assert np.ravel(midpoint(ranks(n), given))[1] == k + 0.5


def test_a_python_float_is_a_float64_whatever_it_was_made_from():
    assert quantext.quantile(ranks(100), [float(f32(0.99)), f32(0.99)], **MIN).tolist() == [100, 99]


@pytest.mark.parametrize("method", NUMPY_METHODS)
def test_numpys_methods_keep_its_rounding(method):
    a = ranks(10_000).astype(float)
    for q in (np.arange(0.95, 0.9999, 0.0001), [0, f32(0.99), 1]):
        assert_same(quantext.quantile(a, q, method=method), np.quantile(a, q, method=method))


def test_small_cases_of_float32_weights():
    assert quantext.quantile([1, 2], f32(0.9), weights=f32([0.9, 0.1]), method="inverted_cdf") == 1
    weights = f32([7, 4, 14]) / 25
    for q in ([0.28, 0.44], f32([0.28, 0.44]), [Fraction(7, 25), Fraction(11, 25)]):
        assert quantext.quantile([2, 5, 9], q, weights=weights, **MID).tolist() == [3.5, 7]


@pytest.mark.parametrize("n", [3, 40, 4096])
def test_float32_weights_mean_the_shares_that_they_were_rounded_from(n, rng):
    counts = rng.integers(1, 20, n)
    weights, q = f32(counts / counts.sum()), (counts.cumsum() / counts.sum())[:-1]
    expected = ranks(n - 1) + 0.5
    assert (quantext.quantile(ranks(n), q, weights=weights, **MID) == expected).all()
    by = np.repeat([0, 1], [n, 5000])
    a, weights = np.append(ranks(n), by[n:]), np.append(weights, f32(by[n:]))
    in_groups = quantext.grouped_quantile(a, q, by, weights=weights, **MID)
    assert (in_groups.values[:, 0] == expected).all()
    # In a slice that is long enough to be filtered, values without weight still do not count.
    padded = np.pad(weights[:n], (0, 30_000))
    for index in rng.integers(n - 1, size=5):
        assert quantext.quantile(ranks(padded.size), q[index], weights=padded, **MID) == index + 1.5


def test_float32_weights_that_are_whole_or_many_count_as_they_are():
    for weight, expected in [(3, 2), (2**24, 2), (2**24 + 2, 1.5)]:
        assert quantext.quantile([1, 2], 0.5 + 1e-9, weights=f32([weight] * 2), **MID) == expected
    both = quantext.quantile([[1, 2]] * 2, 0.5 + 1e-9, 1, weights=f32([[3, 3], [0.1, 0.1]]), **MID)
    assert both.tolist() == [2, 1.5]
    for n, expected in [(4096, 2048.5), (4098, 2050)]:
        weights = f32(np.resize([0.1, 0.2], n))
        weights[n // 2 :] = weights[: n // 2]
        assert quantext.quantile(ranks(n), 0.5 + 1e-9, weights=weights, **MID) == expected


@pytest.mark.parametrize("scale", [1, 2**24, 2**26, 2**30, 2**100])
@pytest.mark.parametrize(
    "q", [[0.1, 0.3, 0.6], f32([0.1, 0.3, 0.6]), [Fraction(k, 10) for k in (1, 3, 6)]]
)
def test_float32_weights_that_are_whole_only_by_rounding(scale, q):
    weights = f32([0.1, 0.2, 0.3, 0.4]) * f32(scale)
    assert quantext.quantile(ranks(4), q, weights=weights, **MID).tolist() == [1.5, 2.5, 3.5]
    by = [0, 0, 0, 0, 1]
    beside_whole = quantext.grouped_quantile(ranks(5), q, by, weights=f32([*weights, 3]), **MID)
    assert beside_whole.values[:, 0].tolist() == [1.5, 2.5, 3.5]


def test_the_far_tails_of_float32_weights_stay_apart():
    weights = f32([0.3 * 0.7**k for k in range(70)])
    q = [1 - 1.01 * 0.7**k for k in range(30, 50)]
    assert quantext.quantile(range(70), q, weights=weights, **MID).tolist() == [*range(29, 49)]


@pytest.mark.parametrize("n", [20_000, 2**17])
def test_a_filtered_slice_with_unequal_weights(n, rng):
    a = rng.permutation(n // 2) + 1
    for k in rng.integers(1, n // 2, 5).tolist():
        q = f32(k / len(a))
        low, high = grids.ranks([oracle.meant_by_float32(q, len(a))], len(a))
        assert in_halves(a, q) == (low + high) / 2
    a = rng.permutation(50_000) + 1
    for index in (100, 400, 499):
        assert in_halves(a, np.arange(95, 100, 0.01)[index] / 100) == 47_500 + 5 * index + 0.5


@pytest.mark.parametrize("dtype", [f32, np.float16])
def test_a_limit_in_a_list_meets_the_narrow_float_that_prints_the_same(dtype):
    typed = [-300.2, -0.7, 1e-4, 0.1, 0.2, 0.3] + ([-1e30, 1e-30, 1e20] if dtype is f32 else [])
    a = np.array(typed, dtype)
    alone = [quantext.cdf(a, y) for y in typed]
    for y in (typed, tuple(typed), [[y] for y in typed], [*typed, None], [*typed, Fraction(1)]):
        assert np.ravel(quantext.cdf(a, y))[: len(typed)].tolist() == alone
    low, high = quantext.rank_range(a, typed)
    assert (low == high).all()


def test_other_limits_are_compared_exactly():
    a = f32([0.1, 0.2, 0.3])
    assert quantext.cdf(a, [0.1 + 0.2, math.nextafter(0.1, 1)]).tolist() == [2 / 3, 0]
    assert quantext.cdf(a, [np.float64(0.1), 0.1]).tolist() == [0, 1 / 3]
    assert quantext.cdf(a, np.array([0.1])).tolist() == [0]


@pytest.mark.parametrize("row", [list, tuple, deque])
def test_a_python_float_beside_an_array_keeps_its_rule(row):
    a, exact, typed = f32([0.1, 0.2, 0.3, 0.4]), np.array([0.1, 0.2]), row([0.1, 0.2])
    assert quantext.cdf(a, [exact, typed]).tolist() == [[0, 0.25], [0.25, 0.5]]
    high = quantext.rank_range(a, [[typed, exact], np.array([exact, exact])]).high
    assert high.tolist() == [[[1, 2], [0, 1]], [[0, 1], [0, 1]]]
