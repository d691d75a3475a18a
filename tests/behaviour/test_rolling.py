"""`rolling_quantile`: each result is `quantile` of its window, bit for bit."""

import datetime
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

import quantext
from benchmarks.suite.quantiles import extra_peak
from quantext import rolling_quantile
from tests.helpers import AWKWARD, IGNORE_ALL_NAN, METHODS, OnFirstUse, assert_same, awkward

pd = OnFirstUse("pandas")
pint = OnFirstUse("pint")

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)
MIN = {"method": "empirical_min"}
SECONDS = np.array([0, 1, 2], "M8[s]")


def check(a, q, window, axis=0, min_count=1, nan_policy="propagate", method="linear"):
    options = {"min_count": min_count, "nan_policy": nan_policy, "method": method}
    result = rolling_quantile(a, q, window, axis, **options)
    function = quantext.nanquantile if nan_policy == "omit" else quantext.quantile
    for end in range(a.shape[axis]):
        part = a.take(range(max(end + 1 - window, 0), end + 1), axis)
        expected = function(part, q, axis, keepdims=True, method=method)
        found = result.take([end], np.ndim(q) + axis)
        present = ~np.ma.getmaskarray(part) & np.asarray((part == part) | (nan_policy != "omit"))
        short = np.broadcast_to(present.sum(axis, keepdims=True) < min_count, found.shape)
        assert_same(np.asarray(found)[~short], np.asarray(expected)[~short])
        assert (np.ma.getmaskarray(found) | np.asarray(found != found))[short].all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dtype", ["f4", "i2", "m8[s]"])
def test_every_method(method, dtype, rng):
    a = rng.integers(999, size=70).astype(dtype)
    check(a, 0.3, 10, method=method)
    check(a, [[0.0, 0.5], [0.99, 1.0]], 31, method=method)


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("policy", ["propagate", "omit"])
def test_awkward_data_and_masks(kind, policy, rng):
    for shape, axis, window in [
        ((40,), 0, 1),
        ((150,), 0, 70),
        ((2, 30, 3), 1, 6),
        ((9, 2), 0, 99),
    ]:
        a = awkward(rng, shape, kind)
        check(a, [0.1, 0.5], window, axis, min(window, 3), policy)
        check(np.ma.MaskedArray(a, rng.random(shape) < 0.4), [0.5], window, axis, 1, policy)


@pytest.mark.parametrize("dtype", ["?", "u8", ">f8", "f2", "g", "O", "U3"])
def test_dtypes(dtype, rng):
    check(rng.integers(9, size=50).astype(dtype), [0.4], 8, **MIN)


@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize("window", [1, 2, 7, 50, 999])
def test_pandas_windows(window, center, rng):
    a = np.where(rng.random(200) < 0.1, np.nan, rng.normal(size=200))
    ticks = np.cumsum(rng.choice([0, 0, 1, 1, 2, 40], 200))
    options = {"center": center, "nan_policy": "omit"}
    for min_count in (None, 0, 1, min(window, 5)):
        expected = pd.Series(a).rolling(window, min_count, center).quantile(0.3)
        assert_allclose(rolling_quantile(a, 0.3, window, min_count=min_count, **options), expected)
        timed = pd.Series(a, ticks.astype("M8[ns]"))
        expected = timed.rolling(pd.Timedelta(window), min_count, center).quantile(0.3)
        for times, span in [
            (timed.index, pd.Timedelta(window)),
            (ticks, window),
            (ticks / 4, window / 4),
        ]:
            result = rolling_quantile(a, 0.3, span, times=times, min_count=min_count, **options)
            assert_allclose(result, expected)


@pytest.mark.parametrize("window", [500, 20_000])
def test_the_flights_as_pandas_rolls_them(flights, window):
    delays = flights.arr_delay[:90_000]
    for data in (delays, delays.fillna(0)):
        expected = data.rolling(window, 1).quantile(0.99)
        assert_allclose(
            rolling_quantile(data, 0.99, window, min_count=1, nan_policy="omit"), expected
        )


def sizes(window, times, **options):
    """How many positions each window holds, from the least and the greatest position in it."""
    low, high = rolling_quantile(np.arange(len(times)), [0, 1], window, times=times, **options)
    return np.nan_to_num(high - low + 1).tolist()


def test_times_and_windows_in_any_form():
    zoned = pd.DatetimeIndex(SECONDS, tz="UTC").tz_convert("Asia/Tokyo")
    forms = [SECONDS, SECONDS.astype(">M8[ms]"), SECONDS.tolist(), SECONDS - SECONDS[0]]
    for times in [*forms, zoned, list(zoned)]:
        assert sizes(np.timedelta64(1, "s"), times) == [1, 1, 1]
        assert sizes(pd.Timedelta(10**9 + 1), times) == [1, 2, 2]
        assert sizes(datetime.timedelta.max, times, center=True) == [3, 3, 3]
    units = pint.get_application_registry()
    assert sizes(1500 * units.ms, [0, 1, 2] * units.s) == [1, 2, 2]
    assert sizes(1.5, np.uint8([0, 1, 255])) == [1, 2, 1]
    assert sizes(np.inf, [0.0, 1.0, 2.0]) == [1, 2, 3]
    assert sizes(1e-30, [1.0, 1.0, 2.0]) == [1, 2, 1]
    assert sizes(2**63, [-(2**63), -1, 2**63 - 1]) == [1, 2, 1]


def test_short_windows_of_integers():
    assert_same(rolling_quantile([3, 1, 2], 1, 2, **MIN), np.array([np.nan, 3, 2]))
    assert rolling_quantile([2**53 + 1, 1, 2], 1, 2, **MIN)[1:].tolist() == [2**53 + 1, 2]
    nulls = pd.array([2**53 + 1, None, 2])
    assert rolling_quantile(nulls, 1, 2, min_count=1, nan_policy="omit", **MIN).tolist() == [
        2**53 + 1
    ] * 2 + [2]


def test_containers_keep_their_meaning():
    unit = pint.get_application_registry().ms
    assert rolling_quantile([1, 3, 9] * unit, 0.5, 2)[2] == 6 * unit
    sizes = pd.Categorical(["small", "large", "small"], ["small", "large"], ordered=True)
    assert rolling_quantile(sizes, 1, 2, **MIN)[1:].tolist() == ["large", "large"]
    zoned = pd.date_range("2020", periods=3, tz="Asia/Tokyo")
    assert rolling_quantile(zoned, 0.5, 3).tolist() == [pd.NaT, pd.NaT, zoned[1]]


def test_nothing_and_a_window_longer_than_the_data():
    assert rolling_quantile([], [0.1, 0.5], 3).shape == (2, 0)
    assert rolling_quantile([], 0.5, pd.Timedelta(1), times=[]).shape == (0,)
    assert rolling_quantile(np.ones((0, 4)), 0.5, 2, 1).shape == (0, 4)
    assert np.isnan(rolling_quantile([1, 2], 0.5, 10**30)).all()
    assert rolling_quantile([1, 2, 9], 0.5, 10**30, min_count=1).tolist() == [1, 1.5, 2]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"window": 0}, ValueError, "window must be positive"),
        ({"window": 2.5}, TypeError, "window must be a whole number"),
        ({"window": "5min"}, TypeError, r"pd.Timedelta\('5min'\)"),
        ({"window": timedelta(1)}, TypeError, "needs times="),
        ({"window": np.timedelta64(1, "s")}, TypeError, "needs times="),
        ({"min_count": 3}, ValueError, "min_count is 3, but a window holds only 2"),
        ({"min_count": -1}, ValueError, "min_count must be at least 0"),
        ({"times": [1, 2]}, ValueError, "times must have one time for each of the 3"),
        ({"times": [1, 3, 2]}, ValueError, "times must never fall, but does at 2"),
        ({"times": [1, np.nan, 2]}, ValueError, "times has a missing"),
        ({"times": [1, None, 2]}, ValueError, "times has a missing"),
        ({"times": np.ma.masked_equal([1, 2, 3], 2)}, ValueError, "times has a missing"),
        ({"times": ["a", "b", "c"]}, TypeError, "times must hold times"),
        ({"times": SECONDS}, TypeError, "window must be a duration"),
        ({"times": SECONDS, "window": timedelta(-1)}, ValueError, "window must be positive"),
        ({"times": SECONDS, "window": np.timedelta64(1, "M")}, TypeError, "no fixed length"),
        ({"times": [1, 2, 3], "window": timedelta(1)}, TypeError, "window must be one number"),
        ({"times": [1, 2, 3], "window": np.nan}, ValueError, "window must be positive"),
        ({"axis": (0,)}, TypeError, "axis must be one integer"),
        ({"nan_policy": "raise"}, ValueError, "a contains NaN"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        rolling_quantile([3, 1, np.nan], **{"q": 0.5, "window": 2, **arguments})


def test_a_timedelta_of_pandas_is_refused_where_pythons_is():
    test_bad_arguments({"window": pd.Timedelta(1)}, TypeError, "needs times=")
    test_bad_arguments({"times": SECONDS, "window": pd.Timedelta(-1)}, ValueError, "be positive")
    test_bad_arguments({"times": [1, 2, 3], "window": pd.Timedelta(1)}, TypeError, "be one number")


@pytest.mark.parametrize("timed", [False, True])
def test_scratch_memory_does_not_grow_with_the_data(timed, set_threads, rng):
    set_threads(1)

    def scratch(n):
        a, times = awkward(rng, n, "some NaN"), np.arange(n) if timed else None
        return (
            extra_peak(lambda: rolling_quantile(a, 0.5, 100, times=times, nan_policy="omit"))
            - a.nbytes
        )

    assert scratch(10**6) < 1.1 * scratch(10**5)


@pytest.mark.parametrize("dtype", ["f8", "f4"])
@pytest.mark.parametrize(("first", "per_unit"), [(0, 10), (-500, 10), (10**5, 100), (0, 3)])
def test_evenly_spaced_decimal_times_give_windows_of_one_size(dtype, first, per_unit):
    ticks = first + np.arange(1000)
    times = (ticks / per_unit).astype(dtype)
    for window in (1, 2, 3, 30):
        for center in (False, True):
            expected = sizes(window, ticks, center=center)
            assert sizes(window / per_unit, times, center=center) == expected
    assert rolling_quantile(np.arange(10), 0, 0.3, times=np.arange(10) / 10)[7] == 5


def test_where_the_tolerance_of_an_end_stops():
    unit = np.spacing(3e6)
    assert sizes(0.5, [3e6 - 0.5 + 2 * unit, 3e6 - 0.5 + 3 * unit, 3e6])[-1] == 2
    assert sizes(1, [2 + 0.9e-10, 2 + 1.1e-10, 3.0])[-1] == 2


every_closed = pytest.mark.parametrize("closed", ["right", "left", "both", "neither"])


@every_closed
@pytest.mark.parametrize("center", [False, True])
def test_times_that_have_drifted_give_windows_of_one_size(center, closed):
    options = {"center": center, "closed": closed}
    for times, step in [
        (np.linspace(-1, 1, 201), 0.01),
        (np.cumsum(np.full(850, 0.02)), 0.02),
        (np.arange(95, 100, 0.01), 0.01),
    ]:
        for count in (5, 50, 100):
            expected = sizes(count, np.arange(times.size), **options)
            for window in (round(count * step, 2), count * (times[1] - times[0])):
                assert sizes(window, times, **options) == expected
            assert sizes(np.float32(round(count * step, 2)), times, **options) == expected


@every_closed
@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize(
    ("dtype", "last"),
    [("f2", 2**11), ("f4", 10**7), ("f4", 2**24), ("f8", 2**53), ("f8", -99)],
)
def test_whole_float_times_have_the_windows_of_integers(dtype, last, center, closed):
    whole = last - np.array([12, 11, 10, 10, 8, 7, 4, 3, 2, 1, 0])
    for window in (0.5, 1, 2.5, 3, 4, np.inf):
        expected = sizes(window, whole, center=center, closed=closed)
        assert sizes(window, whole.astype(dtype), center=center, closed=closed) == expected


def test_whole_times_stay_exact_in_a_long_window_and_beside_others():
    assert sizes(1e12, [0.0, 1.0, 1e12]) == [1, 2, 2]
    assert sizes(3, np.float32([0.5, *range(10**7, 10**7 + 4)])) == [1, 1, 2, 3, 3]


@pytest.mark.parametrize("window", [np.inf, 1e20])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_an_endless_window_may_leave_out_the_present(dtype, window):
    times = (np.arange(5) * 0.05).astype(dtype)
    found = rolling_quantile(np.arange(5.0), 1, window, times=times, closed="left")
    assert_same(found, np.array([np.nan, 0, 1, 2, 3]))


def test_nan_in_a_masked_array_is_not_masked():
    a = np.ma.MaskedArray([1, np.nan, 3, 4], [0, 0, 0, 1])
    found = rolling_quantile(a, 0.5, 2)
    assert found.mask.tolist() == [True, False, False, True]
    assert np.isnan(found.data[1:3]).all()


@pytest.mark.parametrize("position", [1, 2**17 - 1, 2**17, 2**17 + 1])
def test_times_that_fall_are_found_wherever_that_is(position):
    times = np.arange(2**17 + 2)
    times[position] = -1
    with pytest.raises(ValueError, match=f"must never fall, but does at {position}:"):
        rolling_quantile(times, 0.5, 2, times=times)


@pytest.mark.parametrize(("window", "dtype"), [(0, int), (datetime.timedelta(0), "M8[s]")])
def test_a_window_of_no_length(window, dtype):
    with pytest.raises(ValueError, match="window must be positive"):
        rolling_quantile([1, 2], 0.5, window, times=np.array([1, 2], dtype))
