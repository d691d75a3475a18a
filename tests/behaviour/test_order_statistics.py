"""quantile_interval, cdf, rank_range and iqr."""

import datetime
from fractions import Fraction

import numpy as np
import pytest
import scipy.stats
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_array_equal

import quantext
from quantext import cdf, iqr, quantile, quantile_interval, rank_range
from tests.helpers import AWKWARD, IGNORE_ALL_NAN, assert_same, awkward

INTERVAL_TABLES = {
    (10,): {0: (-inf, 10), 0.3: (10, 10), 1: (10, inf)},
    (20, 10): {0: (-inf, 10), 0.2: (10, 10), 0.5: (10, 20), 0.7: (20, 20), 1: (20, inf)},
    (30, 10, 40, 20): {
        **{0: (-inf, 10), 0.1: (10, 10), 0.25: (10, 20), 0.4: (20, 20), 0.5: (20, 30)},
        **{0.6: (30, 30), 0.75: (30, 40), 0.9: (40, 40), 1: (40, inf)},
    },
}
FUNCTIONS = {
    "quantile_interval": lambda a, **options: quantile_interval(a, [0.2, 0.5], **options).high,
    "cdf": lambda a, **options: cdf(a, [0.2, 0.5], **options),
    "linear cdf": lambda a, **options: cdf(a, [0.2, 0.5], method="linear", **options),
    "rank_range": lambda a, **options: rank_range(a, [0.2, 0.5], **options).low,
    "confidence": lambda a, **options: quantext.confidence_interval(a, [0.4, 0.5], **options).low,
    "coverage": lambda a, **options: (
        quantext.confidence_interval(a, [0.4, 0.5], **options).coverage
    ),
    "iqr": lambda a, **options: np.ma.stack([iqr(a, **options)] * 2),
}


@pytest.mark.parametrize("a", INTERVAL_TABLES)
def test_the_whole_interval_table(a):
    for q, expected in INTERVAL_TABLES[a].items():
        for weights in (None, [0.1] * len(a)):
            interval = quantile_interval(a, q, weights=weights)
            assert interval == expected
            assert type(interval.low) is type(interval.high) is np.float64


def test_an_open_end_is_nat_for_times():
    low, high = quantile_interval(np.array([3, 1], "M8[D]"), [0, 1])
    assert_same(low, np.array(["NaT", "1970-01-04"], "M8[D]"))
    assert_same(high, np.array(["1970-01-02", "NaT"], "M8[D]"))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_axes_masks_and_nan_policies_agree_with_single_slices(name, rng):
    function, a = FUNCTIONS[name], rng.random((4, 3, 9))
    a[0, 1, :4] = nan
    expected = np.array([function(lane[~np.isnan(lane)]) for lane in a.transpose(1, 0, 2)]).T
    assert_array_equal(function(a, axis=(0, 2), nan_policy="omit"), expected)
    assert_array_equal(function(np.ma.masked_invalid(a), axis=(2, 0)), expected)
    kept = function(a, axis=(0, 2), keepdims=True)
    assert_array_equal(kept, np.where([False, True, False], nan, expected).reshape(2, 1, 3, 1))
    assert function(np.ma.masked_all((2, 3)), axis=1).mask.all()
    assert function(np.empty((0, 3)), axis=1).shape == (2, 0)
    with pytest.raises(ValueError, match="a contains NaN"):
        function(a, nan_policy="raise")
    with pytest.raises(ValueError, match="Did you mean 'omit'"):
        function(a, nan_policy="omitt")


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "rank_range"])
def test_a_slice_with_no_values_gives_nan_and_a_warning(name):
    with pytest.warns(RuntimeWarning, match="Empty slice"):
        assert np.isnan(FUNCTIONS[name](np.empty(0, int))).all()
    with pytest.warns(RuntimeWarning, match="All-NaN"):
        assert np.isnan(FUNCTIONS[name]([nan], nan_policy="omit")).all()


def test_any_value_is_absent_from_an_empty_slice():
    assert rank_range([], 5) == (1, 0)


@pytest.mark.filterwarnings(IGNORE_ALL_NAN)
@pytest.mark.parametrize("kind", AWKWARD)
def test_counts_follow_their_definitions(kind, rng):
    for shape in [(30, 1), (30, 7), (2, 300)]:
        a, weights = awkward(rng, shape, kind), rng.integers(1, 5, shape)
        y = np.array([-inf, -1, 0, 0.3, 3, inf])[:, None, None]
        present = ~np.isnan(a)
        low, high = rank_range(a, y.ravel(), 1, nan_policy="omit")
        assert_same(low, (a < y).sum(2, np.int64) + 1)
        assert_same(high, (a <= y).sum(2, np.int64))
        with np.errstate(invalid="ignore"):
            shares = high / present.sum(axis=1)
            weighted = ((a <= y) * weights).sum(axis=2) / (present * weights).sum(axis=1)
        assert_same(cdf(a, y.ravel(), 1, nan_policy="omit"), shares)
        assert_same(cdf(a, y.ravel(), 1, nan_policy="omit", weights=weights), weighted)
        assert_same(
            cdf(a, y.ravel(), 1, weights=weights), np.where(present.all(axis=1), weighted, nan)
        )


@pytest.mark.parametrize("n", [1, 2, 25, 1000])
def test_cdf_and_quantile_invert_each_other(n, rng):
    a = rng.normal(size=n)
    for weights in (None, rng.random(n)):
        shares = cdf(a, a[:40], weights=weights)
        assert_same(quantile(a, shares, method="empirical_min", weights=weights), a[:40])
    q = np.arange(1, n + 1)[-40:] / n
    assert_same(cdf(a, quantile(a, q, method="empirical_min")), q)
    assert_allclose(quantile(a, cdf(a, a[:40], method="linear")), a[:40], atol=1e-12)
    if n > 1:
        q = rng.random(30)
        assert_allclose(cdf(a, quantile(a, q), method="linear"), q, atol=1e-12)


@pytest.mark.parametrize("dtype", ["f8", "f2", "i1", "u8", "O"])
def test_the_linear_cdf_at_ties_and_beyond_the_data(dtype):
    a, y = np.array([4, 2, 2, 1, 8], dtype), [0, 1, 1.5, 2, 3, 7, 8, 300, nan]
    assert_array_equal(cdf(a, y, method="linear"), [0, 0, 0.125, 0.5, 0.625, 0.9375, 1, 1, nan])


def test_the_linear_cdf_of_long_slices_with_nan(rng):
    a, y = awkward(rng, (2, 3000), "plain"), [-9, -1, 0.1, 2, 9]
    a[0, ::3] = nan
    lanes = [np.sort(lane[~np.isnan(lane)]) for lane in a]
    expected = np.array([np.interp(y, x, np.linspace(0, 1, x.size)) for x in lanes]).T
    assert_allclose(cdf(a, y, 1, method="linear", nan_policy="omit"), expected)
    assert_allclose(cdf(a, y, 1, method="linear"), expected * [nan, 1])


def test_the_linear_cdf_with_extreme_neighbours():
    assert cdf([-1.5e308, 1.5e308], 0, method="linear") == 0.5
    assert cdf([-inf, 0, inf], [-inf, -5, 5, inf], method="linear").tolist() == [0, 0.5, 0.5, 1]
    assert cdf([2**62, 2**62 + 4], 2**62 + 1, method="linear") == 0.25


def test_y_is_compared_exactly():
    assert rank_range([2**62 - 1, 2**62, 2**62 + 1], 2.0**62) == (2, 2)
    assert rank_range([2**62, 2**62 + 1], np.uint64(2**62 + 1)) == (2, 2)
    low, high = rank_range(np.uint8([0, 7, 255]), [-1, 0, 6.5, 255, 255.5, 1e30])
    assert (low.tolist(), high.tolist()) == ([1, 1, 2, 3, 4, 4], [0, 1, 1, 3, 3, 3])
    assert cdf(np.int8([-128, 127]), [-129, 128]).tolist() == [0, 1]
    assert cdf([True, False], [False, True]).tolist() == [0.5, 1]
    assert cdf([0.25, 1], Fraction(1, 2)) == 0.5
    tenth = np.float32([0.1])
    assert (cdf(tenth, 0.1), cdf(tenth, np.float64(0.1)), cdf(tenth, [1e300])) == (1, 0, 1)
    assert rank_range(["b", "a", "c"], "b") == (2, 2)


def test_times_in_any_form_and_unit():
    a = np.array(["2013-01-01", "2013-01-03", "NaT"], "M8[D]")
    for y in (
        "2013-01-01T12",
        datetime.datetime(2013, 1, 1, 12),
        np.datetime64("2013-01-01T12:00"),
    ):
        assert cdf(a, y, method="linear", nan_policy="omit") == 0.25
        assert rank_range(a, y, nan_policy="omit") == (2, 1)
    assert_array_equal(cdf(a[:2], a), [0.5, 1, nan])
    assert cdf(np.array([30, 90], "m8[s]"), datetime.timedelta(minutes=1)) == 0.5


def test_y_of_any_shape_comes_first(rng):
    a = rng.random((5, 2))
    assert cdf(a, np.zeros((3, 1, 4)), 0).shape == (3, 1, 4, 2)
    assert rank_range(a, [], 0).low.shape == (0, 2)
    assert np.isnan(rank_range(a, nan)).all()
    assert_array_equal(cdf(a, np.ma.masked_equal([2, 3], 3)), [1, nan])


@pytest.mark.parametrize("method", ["linear", "lower", "higher", "nearest", "midpoint"])
def test_iqr_matches_scipy(method, rng):
    a = rng.normal(size=(14, 3))
    expected = scipy.stats.iqr(a, 0, scale="normal", interpolation=method)
    assert_allclose(iqr(a, 0, method=method, scale="normal"), expected, rtol=1e-14)


def test_iqr_of_each_kind_of_data():
    assert_same(iqr(np.int8([-100, -100, 100, 100]), method="empirical_min"), np.float64(200))
    assert_same(iqr(np.float32([1, 2, 3, 4]), scale=2), np.float32(1))
    assert_same(iqr(np.array([0, 2**60 + 1], "M8[ns]")), np.timedelta64(2**60 + 1, "ns"))
    assert iqr([Fraction(1, 3), Fraction(1)]) == Fraction(2, 3)
    with pytest.raises(OverflowError):
        iqr(np.array([-(2**62) - 9, 2**62], "M8[ns]"))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: cdf([1], 1, method="liner"), ValueError, "Did you mean 'linear'"),
        (lambda: cdf([1], 1, method="linear", weights=[1]), ValueError, "weights work only"),
        (lambda: cdf([1], "one"), TypeError, "y must hold real numbers"),
        (lambda: cdf([1], [1j, None]), TypeError, "y must hold real numbers"),
        (lambda: cdf(["a"], 1), TypeError, "a has values that cannot be ordered"),
        (lambda: cdf([1j], 1), TypeError, "a must be an array of real"),
        (lambda: cdf(np.array([1], "M8[s]"), 5), TypeError, "y must be of the same kind"),
        (lambda: cdf(np.array([1], "m8[s]"), np.timedelta64(1, "M")), TypeError, "no fixed length"),
        (lambda: quantile_interval([1], 2), ValueError, "q has 2"),
        (lambda: iqr([1], scale=0), ValueError, "scale must be positive"),
        (lambda: iqr([1], scale="norm"), ValueError, "Did you mean 'normal'"),
        (lambda: iqr(["a"], method="lower"), TypeError, "no differences"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
