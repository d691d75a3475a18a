"""Arguments are paired by position, with a warning if their labels say otherwise."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import quantext
from tests.helpers import assert_same

MIN = {"method": "empirical_min"}
CALLS = {
    "weights": lambda a, other: quantext.quantile(a, 0.5, weights=other, **MIN),
    "fweights": lambda a, other: quantext.nanpercentile(a, 50, fweights=other),
    "cdf": lambda a, other: quantext.cdf(a, 2, weights=other),
    "interval": lambda a, other: quantext.quantile_interval(a, 0.5, weights=other).low,
    "by": lambda a, other: quantext.grouped_quantile(a, 0.5, other).values,
    "one of by": lambda a, other: quantext.grouped_quantile(a, 0.5, ([0] * 4, other)).values,
    "group weights": lambda a, other: (
        quantext.grouped_quantile(a, 0.5, [0] * 4, fweights=other).values
    ),
    "times": lambda a, other: quantext.rolling_quantile(a, 0.5, 2, times=other),
}
INDEXES = {
    "rows": range(4),
    "repeated": list("abac"),
    "mixed": [1, "a", None, 2.5],
    "levels": pd.MultiIndex.from_product([[1, 2], ["a", "b"]]),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_series_that_was_sorted(call, index):
    frame = pd.DataFrame({"x": [9.0, 1, 5, 2], "other": [1, 1, 2, 7]}, index)
    resorted = frame.x.sort_values()
    with pytest.warns(UserWarning, match=r"labels of a in another order.*to_numpy") as caught:
        result = call(resorted, frame.other)
    assert [warning.filename for warning in caught] == [__file__]
    assert_same(result, call(resorted, frame.other.to_numpy()))
    # Warnings are errors here, so these show that the same order or other labels give none.
    assert_same(call(frame.x, frame.other), call(frame.x.to_numpy(), frame.other))
    assert_same(call(resorted, frame.other.set_axis(list("wxyz"))), result)


def test_frames_and_indexes():
    frame = pd.DataFrame(np.arange(1, 10).reshape(3, 3), list("abc"), list("xyz"))
    for axis, counts in [(1, frame.loc["a", ::-1]), (0, frame.x[::-1]), (None, frame.T)]:
        with pytest.warns(UserWarning, match="fweights has the labels of a"):
            quantext.quantile(frame, 0.5, axis, fweights=counts)
    assert quantext.quantile(frame, 0.5, 1, fweights=frame.loc["a"]).tolist() == [2.5, 5.5, 8.5]
    series = pd.Series([3.0, 1, 2], pd.date_range("2020", periods=3))
    with pytest.warns(UserWarning, match="times has the labels of a.*index of a itself"):
        quantext.rolling_quantile(series.sort_values(), 0.5, pd.Timedelta("2D"), times=series.index)
    assert quantext.grouped_quantile(pd.Series([5, 6]), 0, pd.Index([1, 0])).values[0] == 6


def test_xarray_dimensions_and_coordinates(rng):
    a = xr.DataArray(rng.random((3, 3)), {"x": [1, 2, 3]}, ["x", "y"])
    with pytest.warns(UserWarning, match=r"weights.transpose\('x', 'y'\)"):
        result = quantext.quantile(a, 0.5, weights=a.T, **MIN)
    assert result == quantext.quantile(a.data, 0.5, weights=a.data.T, **MIN)
    for weights, axis in [(a[::-1], None), (a.x[::-1], 0)]:
        with pytest.warns(UserWarning, match="reindex_like"):
            quantext.quantile(a, 0.5, axis, weights=weights, **MIN)
        aligned = weights.reindex_like(a)
        expected = quantext.quantile(a.data, 0.5, axis, weights=aligned.data, **MIN)
        assert_same(quantext.quantile(a, 0.5, axis, weights=aligned, **MIN), expected)


def test_indexes_of_different_depth_are_not_the_same_labels():
    pairs = [(1, "a"), (2, "b"), (3, "c")]
    deep = pd.Series([1.0, 2, 3], pd.MultiIndex.from_tuples(pairs))
    flat = pd.Series([1, 1, 5], pd.Index(pairs[::-1], tupleize_cols=False))
    assert quantext.quantile(deep, 0.5, fweights=flat) == 3
    assert quantext.quantile(flat, 0.5, fweights=deep) == 3
