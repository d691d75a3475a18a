"""`y` is compared exactly, whatever its type."""

import datetime
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from quantext import cdf, quantile, rank_range
from tests.helpers import OnFirstUse, assert_same

pd = OnFirstUse("pandas")

SPECK = Fraction(1, 10**400)


def exactly(value):
    return (
        Fraction(*value.as_integer_ratio())
        if isinstance(value, np.floating)
        else Fraction(int(value))
    )


@pytest.mark.parametrize("dtype", ["?", "i1", "i8", "u8", "f2", "f4", "f8", "g"])
def test_numbers_at_and_beside_each_value(dtype):
    a = np.array([0, 1], dtype)
    if dtype != "?":
        info = np.finfo(dtype) if dtype[0] in "fg" else np.iinfo(dtype)
        edges = [info.min, info.max, getattr(info, "smallest_subnormal", 0), info.max // 3, 7]
        a = np.append(a, np.array(edges, dtype))
    values = [exactly(value) for value in a]
    near = [value + shift for value in values for shift in (0, SPECK, -SPECK, 1, -1)]
    whole = [int(y) for y in near if abs(y) < 2**63]
    floats = [float(y) for y in near if abs(y) < 1e308]
    for ys in (near, whole, floats, whole + floats, [*map(Decimal, whole), Decimal("0.1"), 2**70]):
        low, high = rank_range(a, ys)
        assert low.tolist() == [1 + sum(x < Fraction(y) for x in values) for y in ys]
        assert high.tolist() == [sum(x <= Fraction(y) for x in values) for y in ys]


def test_reported_faults():
    assert cdf([2**53 + 1], Fraction(2**53 + 1)) == 1
    assert cdf([2.0**53 + 4], 2**53 + 3) == 0
    assert cdf([0.1], Decimal("0.1")) == 0
    assert cdf([1, np.inf], [10**400, Decimal("Infinity"), -(10**400)]).tolist() == [0.5, 1, 0]
    assert np.isnan(cdf([1], [Decimal("NaN"), Decimal("sNaN"), None, pd.NA])).all()
    assert np.isnan(cdf(["a"], None))
    assert cdf([2**63 - 5, 2**63 - 1], Fraction(2**64 - 9, 2), method="linear") == 0.125
    assert quantile([-(2**63), 2**63 - 1], 0.5) == -0.5


def test_times_beyond_the_datas_range_or_unit():
    a = np.array(["2013-01-01", "2013-01-03"], "M8[ns]")
    far = ["3000-01-01", "1000-01-01T00:00:00.000000001", datetime.date.max, np.datetime64("-9999")]
    assert cdf(a, far).tolist() == [1, 0, 1, 0]
    assert cdf(a, np.array(["3000", "1000"], "M8[Y]")).tolist() == [1, 0]
    assert cdf(a, [np.datetime64("3000"), a[0]]).tolist() == [1, 0.5]
    assert rank_range(np.array(["3000"], "M8[s]"), "3000-01-01T00:00:00.000000001") == (2, 1)
    assert rank_range(np.array([0, 10**6], "M8[D]"), np.datetime64(1, "as")) == (2, 1)
    months = np.array(["2013-02", "2013-03"], "M8[M]")
    assert cdf(months, np.datetime64("2013-02-08", "ns"), method="linear") == 0.25


def test_durations_beyond_the_datas_range_or_unit():
    a = np.array([-5, 5], "m8[ns]")
    far = [datetime.timedelta.max, datetime.timedelta.min, np.timedelta64(10**15, "W")]
    assert cdf(a, far).tolist() == [1, 0, 1]
    assert cdf(a, np.array([-4999, -5001], "m8[ps]")).tolist() == [0.5, 0]
    assert rank_range(np.array([0, 1], "m8[D]"), pd.Timedelta(1)) == (2, 1)


@pytest.mark.parametrize("dtype", ["i1", "u8", ">i8", "f4", "f8"])
def test_one_limit_gives_what_it_does_on_the_general_route(dtype):
    whole = [0, 1, 2, 100] + [2**24, 2**24 + 2, 2**53 + 1] * (dtype != "i1")
    a = np.array(whole + [0.1, -np.inf] * (dtype[0] == "f"), dtype)
    limits = [-1, 0.1, 1.5, 100, 300, 2**24 + 1, 2**24 + 1.5, 2**53, np.inf, np.nan, True]
    with_nan = [np.append(a, a.dtype.type(np.nan))] if dtype[0] == "f" else []
    for data in (a, a[::-2], *with_nan):
        for y in [*limits, *np.float64(limits), np.int64(2**24 + 1)]:
            for policy in ("propagate", "omit"):
                expected = cdf(data, y, keepdims=True, nan_policy=policy)[0]
                assert repr(cdf(data, y, nan_policy=policy)) == repr(expected)
                expected = [x[0] for x in rank_range(data, y, keepdims=True, nan_policy=policy)]
                assert repr([*rank_range(data, y, nan_policy=policy)]) == repr(expected)
    with pytest.raises(ValueError, match="a contains NaN"):
        cdf([1, np.nan], 1, nan_policy="raise")
    with pytest.warns(RuntimeWarning, match="All-NaN"):
        assert np.isnan(cdf([np.nan], 1, nan_policy="omit"))


@pytest.mark.parametrize("dtype", ["f8", "f4", ">f4", "i1", "i8", "u8"])
@pytest.mark.parametrize("hold", [list, tuple, np.array, partial(np.array, dtype=object)])
@pytest.mark.parametrize("policy", ["propagate", "omit"])
def test_a_few_limits_give_what_they_do_on_the_general_route(dtype, hold, policy, rng):
    a = np.array([0, 0.1, 0.3, 1, 2, 100, *[2**24, 2**24 + 2] * (dtype != "i1")]).astype(dtype)
    limits = [-1, 1e-60, 0.1, 0.1 + 0.2, np.float64(0.1), np.int64(2), 300, 2**24 + 1, 16777217.0]
    for data in [a, np.append(a, a.dtype.type(np.nan))] if a.dtype.kind == "f" else [a]:
        for size in (0, 1, 3, 3, 3, 16, 17):
            y = hold([limits[index] for index in rng.integers(len(limits), size=size)])
            with np.errstate(all="raise"):
                found = cdf(data, y, nan_policy=policy), *rank_range(data, y, nan_policy=policy)
            options = {"keepdims": True, "nan_policy": policy}
            general = cdf(data, y, **options), *rank_range(data, y, **options)
            for one, expected in zip(found, general, strict=True):
                assert_same(one, expected[:, 0])
