"""Arguments are paired by position, and refused if their labels say otherwise."""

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
    "window labels": lambda a, other: quantext.rolling_quantile(a, 0.5, 1, by=other),
    "times": lambda a, other: quantext.rolling_quantile(a, 0.5, 2, times=other),
}
INDEXES = {
    "rows": range(4),
    "repeated": list("abac"),
    "mixed": [1, "a", None, 2.5],
    "levels": pd.MultiIndex.from_product([[1, 2], ["a", "b"]]),
}


every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
FRAME = pd.DataFrame({"x": [9.0, 1, 5, 2], "other": [1, 1, 2, 7]})


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
@every_call
def test_labels_that_differ_are_refused(call, index):
    frame = FRAME.set_axis(index)
    resorted = frame.x.sort_values()
    with pytest.raises(ValueError, match=r"labels of a in another order.*To align.*to_numpy"):
        call(resorted, frame.other)
    with pytest.raises(ValueError, match=r"other labels than a.*To align.*to_numpy"):
        call(frame.x, frame.other.set_axis(list("wxyz")))
    assert_same(call(resorted, frame.other.to_numpy()), call(resorted.to_numpy(), frame.other))
    assert_same(call(frame.x, frame.other), call(frame.x.to_numpy(), frame.other))


HOURS = pd.date_range("2020-03-29", periods=4, freq="h", tz="UTC")
SAME_LABELS = {
    "zones": (HOURS, HOURS.tz_convert("Europe/Berlin")),
    "units and zones": (HOURS.as_unit("s"), HOURS.as_unit("ns").tz_convert("Asia/Tokyo")),
    "objects": (HOURS, HOURS.tz_convert("Asia/Tokyo").astype(object)),
    "integers": (pd.RangeIndex(4), pd.Index(range(4), dtype="int8[pyarrow]")),
    "floats": (pd.Index([1, 2, None, 4], dtype="Int64"), pd.Index([1, 2, np.nan, 4])),
    "text": (pd.Index(["a", None, "c", "d"], object), pd.Index(["a", None, "c", "d"], "string")),
    "categories": (pd.CategoricalIndex([*"abab"]), pd.CategoricalIndex([*"abab"], [*"zba"])),
    "levels": (INDEXES["levels"], INDEXES["levels"].to_flat_index()),
    "zoned levels": tuple(
        pd.MultiIndex.from_arrays([[0] * 4, times]) for times in (HOURS, HOURS.tz_convert("Japan"))
    ),
}


@pytest.mark.parametrize("indexes", SAME_LABELS.values(), ids=SAME_LABELS)
@every_call
def test_labels_that_are_equal_as_values_pass(call, indexes):
    expected = call(FRAME.x, FRAME.other)
    for ours, theirs in (indexes, indexes[::-1]):
        assert_same(call(FRAME.x.set_axis(ours), FRAME.other.set_axis(theirs)), expected)


def test_ordinary_calls_pass(flights):
    late = flights.dep_delay > 60
    found = quantext.grouped_quantile(flights[late].distance, 0.5, flights.carrier[late])
    assert found.values.tolist() == flights[late].groupby("carrier").distance.median().tolist()
    timed = flights[:5000].set_index("time_hour").distance
    for by in (timed.index.hour, timed.index.day_name(), timed.index.floor("D"), timed.index):
        found = quantext.grouped_quantile(timed, 0.5, by)
        assert found.values.tolist() == timed.groupby(by).median().tolist()
    for column in (flights.distance, flights.distance / 2):
        seen = column.value_counts()
        for a in (seen.index, seen.index.to_series()):
            assert quantext.quantile(a, 0.9, fweights=seen) == column.quantile(0.9)


def test_a_call_that_numpy_takes_is_refused_only_for_another_order():
    options = {"q": 0.5, "method": "inverted_cdf"}
    shifted = FRAME.other.set_axis(range(1, 5))
    expected = np.quantile(FRAME.x, weights=shifted, **options)
    assert quantext.quantile(FRAME.x, weights=shifted, **options) == expected
    with pytest.raises(ValueError, match="in another order"):
        quantext.nanquantile(FRAME.x, weights=FRAME.other[::-1], **options)
    with pytest.raises(ValueError, match="other labels"):
        quantext.grouped_quantile(FRAME.x, by=[0] * 4, weights=shifted, **options)


def test_frames_and_indexes():
    frame = pd.DataFrame(np.arange(1, 10).reshape(3, 3), list("abc"), ["x", "y", "dims"])
    for axis, counts in [(1, frame.loc["a", ::-1]), (0, frame.x[::-1]), (None, frame.T)]:
        with pytest.raises(ValueError, match="fweights has the labels of a"):
            quantext.quantile(frame, 0.5, axis, fweights=counts)
    for counts in (frame.loc["a"], pd.Series([1, 2, 3])):
        assert quantext.quantile(frame, 0.5, 1, fweights=counts).tolist() == [2.5, 5.5, 8.5]
    for counts in (frame, frame.add_prefix("n of ")):
        assert quantext.quantile(frame, 0.5, fweights=counts) == 7
    with pytest.raises(ValueError, match="fweights has the labels of a in another order"):
        quantext.quantile(frame, 0.5, fweights=frame[::-1])
    series = pd.Series([3.0, 1, 2], pd.date_range("2020", periods=3))
    with pytest.raises(ValueError, match=r"times has the labels of a.*index of a itself"):
        quantext.rolling_quantile(series.sort_values(), 0.5, pd.Timedelta("2D"), times=series.index)
    assert quantext.quantile(pd.Index([1.0, 2, 3]), 0.5, fweights=series) == 1.5
    assert quantext.grouped_quantile(pd.Series([5, 6]), 0, pd.Index([1, 0])).values[0] == 6


def test_labels_that_are_names_of_attributes():
    series = pd.Series([1, None, 2**60 + 1], ["levels", "dims", "unit"], dtype="Int64")
    counts = pd.Series([1, 1, 3], series.index)
    assert quantext.nanquantile(series, 0.5, fweights=counts, **MIN) == 2**60 + 1


def test_xarray_dimensions_and_coordinates(rng):
    a = xr.DataArray(rng.random((3, 3)), {"x": [1, 2, 3]}, ["x", "y"])
    along_y = xr.DataArray([1, 0, 0], dims="y")
    for weights, axis in [(a.T, None), (along_y, 0), (along_y.variable, 0), (a.x, 1)]:
        with pytest.raises(ValueError, match=r"weights has the dimensions .* a has elsewhere"):
            quantext.quantile(a, 0.5, axis, weights=weights, **MIN)
    for weights in (along_y, along_y.rename(y="other"), along_y.assign_coords(y=[7, 8, 9])):
        assert_same(quantext.quantile(a, 0.5, 1, weights=weights, **MIN), a.data[:, 0])
    for weights, axis in [(a[::-1], None), (a.x[::-1], 0)]:
        with pytest.raises(ValueError, match="reindex_like"):
            quantext.quantile(a, 0.5, axis, weights=weights, **MIN)
        aligned = weights.reindex_like(a)
        expected = quantext.quantile(a.data, 0.5, axis, weights=aligned.data, **MIN)
        assert_same(quantext.quantile(a, 0.5, axis, weights=aligned, **MIN), expected)
    with pytest.raises(ValueError, match="by has other labels"):
        quantext.grouped_quantile(a, 0.5, pd.Series([0, 0, 1]))
