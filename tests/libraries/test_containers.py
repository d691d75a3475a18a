"""Every public function, on the containers of real libraries."""

import numpy as np
import pandas as pd
import pint
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import quantext
from tests.helpers import assert_same

units = pint.UnitRegistry()
OMIT = {"nan_policy": "omit"}
CALLS = {
    "quantile": lambda a: quantext.quantile(a, [0.3, 0.9]),
    "nanpercentile": lambda a: quantext.nanpercentile(a, 30),
    "nanmedian": quantext.nanmedian,
    "reducer": quantext.reducer(quantile=0.6, **OMIT),
    "quantile_interval": lambda a: quantext.quantile_interval(a, 0.5, **OMIT).high,
    "confidence_interval": lambda a: (
        quantext.confidence_interval(a, 0.5, confidence=0.1, **OMIT).low
    ),
    "iqr": lambda a: quantext.iqr(a, **OMIT),
    "cdf": lambda a: quantext.cdf(a, 1, **OMIT),
    "rank_range": lambda a: quantext.rank_range(a, 1, **OMIT).high,
}
NUMBERS, BOOLS = [4, None, 1, 9, 2], [True, None, False, True]
CONTAINERS = {
    "Series": pd.Series,
    "Index": lambda values: pd.Index(pd.array(values)),
    "pandas array": pd.array,
    "nullable Series": lambda values: pd.Series(pd.array(values)),
    "nullable DataFrame": lambda values: pd.DataFrame({"x": pd.array(values)}),
    "Arrow-backed Series": lambda values: pd.Series(
        pd.arrays.ArrowExtensionArray(pa.array(values))
    ),
    "categorical Series": lambda values: pd.Series(values, dtype="category"),
    "DataArray": lambda values: xr.DataArray(np.array(values, float)),
    "polars": pl.Series,
    "Arrow": pa.array,
    "chunked Arrow": lambda values: pa.chunked_array([values[:1], values[1:]]),
}


@pytest.mark.parametrize("values", [NUMBERS, BOOLS, [4, 1, 9, 2], [True, False, True]], ids=str)
@pytest.mark.parametrize("container", CONTAINERS)
def test_a_container_gives_what_its_array_gives(container, values):
    for call in CALLS.values():
        assert_same(call(CONTAINERS[container](values)), call(np.array(values, float)))


def test_lists_tuples_and_ranges():
    for call in CALLS.values():
        for a in (range(7), list(range(7)), tuple(range(7))):
            assert_same(call(a), call(np.arange(7)))


def test_a_frame_of_mixed_columns():
    frame = pd.DataFrame({"a": pd.array([1, None, 3]), "b": [True, False, True], "c": [0.5, 1, 2]})
    assert_same(quantext.nanmedian(frame, axis=0), np.array([2.0, 1, 1]))
    with pytest.raises(TypeError, match="columns that cannot be compared"):
        quantext.median(frame.assign(d=pd.to_timedelta([1, 2, 3])))


def test_whole_integer_columns_keep_every_digit():
    for dtype in ("Int64", "int64[pyarrow]"):
        a = pd.Series([2**62 + 1, 0], dtype=dtype)
        assert_same(quantext.quantile(a, 0.9, method="empirical_min"), np.int64(2**62 + 1))


def test_q_and_weights_may_be_containers():
    weights, q = pd.Series([1, 1, 5], dtype="Int64"), xr.DataArray([0.2, 0.5])
    assert_same(
        quantext.quantile([1, 2, 3], q, method="empirical_min", weights=weights), np.array([2, 3])
    )


@pytest.mark.parametrize("arrow", [False, True])
def test_times_with_a_zone(flights, arrow):
    plain = flights.time_hour[:999].dt.tz_convert("America/New_York")
    times = plain.astype(pd.ArrowDtype(pa.timestamp("us", "America/New_York"))) if arrow else plain
    middle = quantext.quantile(times, 0.5)
    assert type(middle) is pd.Timestamp
    assert (middle, str(middle.tz)) == (np.quantile(plain, 0.5), "America/New_York")
    assert_same(quantext.quantile(times, [0.25, 1.0]), np.quantile(plain, [0.25, 1.0]))
    assert quantext.quantile(times, [0.5], out=np.empty(1, object))[0] == middle
    assert quantext.median(times.to_frame(), axis=0).tolist() == [middle]
    assert quantext.cdf(times, middle.tz_convert("Asia/Tokyo")) == (plain <= middle).mean()
    assert_array_equal(quantext.rank_range(times, times[:3]).high, plain.rank(method="max")[:3])
    assert quantext.iqr(times, method="linear") == plain.quantile(0.75) - plain.quantile(0.25)
    gappy = times.where(times.index != 0)
    assert quantext.median(gappy) is pd.NaT
    assert quantext.nanquantile(gappy, 1.0) == plain.max()
    with pytest.raises(TypeError, match="y must have a time zone"):
        quantext.cdf(times, "2013-01-01")
    with pytest.raises(TypeError, match="y has a time zone"):
        quantext.cdf(plain.dt.tz_localize(None), middle)


def test_units_are_kept():
    a = units.Quantity(np.arange(1.0, 1001), "ms")
    for data in (a, xr.DataArray(a)):
        assert quantext.percentile(data, 99.9, method="empirical_min") == 999 * units.ms
    for name, call in CALLS.items():
        if name not in ("cdf", "rank_range"):
            assert call(a).units == units.ms
            assert_array_equal(call(a).magnitude, call(a.magnitude))
    assert type(quantext.percentile(a, 5)) is type(np.percentile(a, 5))
    assert quantext.median(a, out=np.zeros(())) == 500.5 * units.ms
    assert quantext.cdf(a, 0.25 * units.s) == 0.25
    assert quantext.iqr(units.Quantity([10, 30], "degC")) == 20 * units.delta_degC
    for y in (250, 1 * units.m):
        with pytest.raises(TypeError, match="y must have units"):
            quantext.cdf(a, y)
    with pytest.raises(TypeError, match="y has units"):
        quantext.cdf(a.magnitude, 1 * units.s)


def test_a_plain_subclass_comes_back():
    class Tagged(np.ndarray):
        pass

    a = np.arange(6.0).reshape(2, 3).view(Tagged)
    assert_same(quantext.quantile(a, 0.5, axis=0), np.quantile(a, 0.5, axis=0))


class Unknown:
    """An array type of some other library, which matches functions by name."""

    def __array__(self, dtype=None, copy=None):
        return np.arange(3)

    def __array_function__(self, function, types, arguments, options):
        return function.__name__, arguments[1:], options


def test_an_unknown_array_type_goes_to_numpy_for_numpys_methods_only():
    a = Unknown()
    assert quantext.nanpercentile(a, 5, method="lower") == (
        "nanpercentile",
        (5,),
        {"axis": None, "method": "lower"},
    )
    assert quantext.reducer(quantile=0.5)(a, 0) == ("quantile", (0.5,), {"axis": 0})
    assert quantext.median(a, keepdims=True) == ("median", (), {"axis": None, "keepdims": True})
    ours = [
        lambda a, m=m: quantext.quantile(a, 0.5, method=m) for m in ("empirical_min", "cunnane")
    ]
    for call in [*ours, CALLS["cdf"], CALLS["iqr"], CALLS["quantile_interval"]]:
        with pytest.raises(TypeError, match=r"Unknown.*Convert it to a NumPy array"):
            call(a)


ROWS = [[1, 2], [3, 4]]
COLUMNS_OF_LISTS = {
    "polars": pl.Series(ROWS),
    "polars frame": pl.DataFrame({"x": ROWS}),
    "polars struct": pl.DataFrame({"x": ROWS}).to_struct(),
    "Arrow": pa.array(ROWS),
    "Arrow, of one length": pa.array(ROWS, pa.list_(pa.int8(), 2)),
    "Arrow table": pa.table({"x": ROWS}),
    "Arrow-backed Series": pd.Series(pd.arrays.ArrowExtensionArray(pa.array(ROWS))),
    "Series of arrays": pd.Series(list(np.array(ROWS))),
}


@pytest.mark.parametrize("lists", COLUMNS_OF_LISTS.values(), ids=COLUMNS_OF_LISTS)
def test_a_column_of_lists_is_to_be_flattened(lists):
    for call in CALLS.values():
        with pytest.raises(ValueError, match=r"a cannot be read: it holds lists.*Flatten it"):
            call(lists)
    with pytest.raises(ValueError, match="y cannot be read: it holds lists"):
        quantext.cdf([1, 2], lists)
