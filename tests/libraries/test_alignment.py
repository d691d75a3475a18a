"""Arguments are paired by position, and refused if their labels say otherwise."""

import re
import warnings
from itertools import permutations, product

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
    with pytest.raises(ValueError, match=r"labels of a in another order.*to_numpy.*sorted"):
        call(resorted, frame.other)
    with pytest.raises(ValueError, match=r"other labels than a.*to_numpy.*sorted"):
        call(frame.x, frame.other.set_axis(list("wxyz")))
    assert_same(call(resorted, frame.other.to_numpy()), call(resorted.to_numpy(), frame.other))
    assert_same(call(frame.x, frame.other), call(frame.x.to_numpy(), frame.other))


DAYS = pd.date_range("2020-03-29", periods=4)
HOURS = pd.date_range("2020-03-29", periods=4, freq="h", tz="UTC")
WAITS = pd.timedelta_range("1s", periods=4)


def levels(*arrays):
    return pd.MultiIndex.from_arrays(arrays)


def in_any_dtype(index, *others):
    """The same labels in the ways that any can be held, and in some `others`."""
    one_level = levels(index)
    flat = [index, index.astype(object), pd.CategoricalIndex(index, index.dropna()[::-1])]
    return [*flat, one_level, one_level.to_flat_index(), *others]


SAME_LABELS = {
    "integers": in_any_dtype(pd.RangeIndex(4), pd.Index(range(4), dtype="int8[pyarrow]")),
    "floats": in_any_dtype(pd.Index([1, 2, np.nan, 4]), pd.Index([1, 2, None, 4], dtype="Int64")),
    "text": in_any_dtype(pd.Index(["a", None, "c", "d"]), pd.Index(["a", None, *"cd"], "string")),
    "days": in_any_dtype(
        DAYS,
        DAYS.as_unit("s"),
        DAYS.astype("timestamp[us][pyarrow]"),
        *in_any_dtype(pd.Index(DAYS.date), pd.Index(DAYS.date, dtype="date32[pyarrow]")),
    ),
    "zones": in_any_dtype(
        HOURS.as_unit("s"),
        *in_any_dtype(HOURS.as_unit("ns").tz_convert("Europe/Berlin")),
        pd.Index([*HOURS[:2], *HOURS[2:].tz_convert("Japan")]),
    ),
    "durations": in_any_dtype(WAITS, pd.Index(WAITS.to_pytimedelta(), object)),
    "periods": in_any_dtype(DAYS.to_period()),
    "intervals": in_any_dtype(pd.interval_range(0, 4)),
    "paths": [pd.Index([(), (1,), (1, 2), (2,)], tupleize_cols=False) for _ in range(2)],
    "levels": [
        pd.CategoricalIndex(levels(DAYS, HOURS).to_flat_index()),
        levels(DAYS, HOURS),
        levels(DAYS.date, HOURS.tz_convert("Japan")),
        levels(DAYS.date, HOURS).to_flat_index(),
    ],
}


def follow_the_advice_to_align(a, weights, axis=None):
    """The weights as the error would have them, or None if it gives no call."""
    with pytest.raises(ValueError, match=r"merge.*pd.Series\(array\), pass weights.to_") as caught:
        quantext.quantile(a, 0.5, axis, weights=weights, **MIN)
    advice = re.search("align them with (.*)", str(caught.value))
    return eval(advice[1], {"a": a, "weights": weights}) if advice else None


@pytest.mark.parametrize("kind", SAME_LABELS)
@pytest.mark.filterwarnings("ignore:.*datetime.date objects")  # pandas 3, on following the advice
def test_labels_are_compared_as_values_whatever_holds_them(kind):
    for ours, theirs in product(SAME_LABELS[kind], repeat=2):
        a, weights = FRAME.x.set_axis(ours), FRAME.other.set_axis(theirs)
        with warnings.catch_warnings(action="error"):
            assert quantext.quantile(a, 0.5, weights=weights, **MIN) == 2
            with pytest.raises(ValueError, match="in another order"):
                quantext.quantile(a, 0.5, weights=weights[::-1], method="inverted_cdf")
        aligned = follow_the_advice_to_align(a, weights[::-1])
        assert aligned is not None or ours is not theirs
        assert aligned is None or aligned.tolist() == weights.tolist()


@pytest.mark.parametrize("form", [0, 1, -1])
def test_labels_of_different_kinds_differ(form):
    for ours, theirs in permutations(SAME_LABELS.values(), 2):
        a, weights = FRAME.x.set_axis(ours[0]), FRAME.other.set_axis(theirs[form])
        with pytest.raises(ValueError, match="other labels than a"):
            quantext.quantile(a, 0.5, weights=weights, **MIN)


def test_rows_that_only_got_new_labels_are_to_be_paired_as_they_stand():
    table = FRAME.assign(key=list("abab")).sort_values("x")
    weight_of_key = pd.Series({"a": 1, "b": 9}, name="w")
    merged = table.merge(weight_of_key, how="left", left_on="key", right_index=True)
    sample = table.set_axis([7, 3, 11, 5])
    for a, weights, can_be_aligned in [
        (table.x, merged.w.reset_index(drop=True), True),
        (table.x, weight_of_key[table.key], False),
        (pd.Series(sample.x.to_numpy()), merged.w.set_axis(sample.index), False),
    ]:
        assert (follow_the_advice_to_align(a, weights) is not None) == can_be_aligned
        assert quantext.quantile(a, 0.5, weights=weights.to_numpy(), **MIN) == 2
    row = pd.Series([1.0, 2, 3, 4], ["price 1", "price 2", "volume 1", "volume 2"])
    assert follow_the_advice_to_align(row[:2], row[2:]) is None
    wide = xr.DataArray([1.0, 2], {"x": [0.1, 0.2]})
    assert follow_the_advice_to_align(wide, wide.assign_coords(x=wide.x.astype("f4"))) is None


def test_the_advice_to_align_works_on_each_axis_and_between_libraries():
    frame = pd.DataFrame([[1, 2], [3, 4]], [True, False], ["x", "y"])
    array = xr.DataArray(frame, dims=["rows", "columns"])
    for a in (frame, array):
        for axis, weights in [(0, frame.x), (1, frame.loc[True]), (None, frame)]:
            for own_axis in range(weights.ndim):
                reversed_weights = weights.take([1, 0], axis=own_axis)
                assert follow_the_advice_to_align(a, reversed_weights, axis).equals(weights)
    assert follow_the_advice_to_align(frame.columns, frame.iloc[0, ::-1]).tolist() == [1, 2]
    assert follow_the_advice_to_align(frame.x, array[::-1, 0]) is None
    resampled = FRAME.x[[3, 0, 3, 1]]
    assert follow_the_advice_to_align(resampled, FRAME.other).tolist() == [7, 1, 7, 1]
    assert follow_the_advice_to_align(FRAME.other, resampled) is None


def test_an_index_of_xarray_that_pandas_has_no_form_for():
    points = {"x": ("site", [0.0, 1, 2]), "y": ("site", [5.0, 3, 4]), "site": [*"abc"]}
    a = xr.DataArray([1, 2, 3], points, "site").set_xindex(["x", "y"], xr.indexes.NDPointIndex)
    for weights in ([1, 1, 5], a**2, pd.Series([1, 1, 5], [*"abc"])):
        assert quantext.quantile(a, 0.5, weights=weights, **MIN) == 3
    with pytest.raises(ValueError, match="in another order"):
        quantext.quantile(a, 0.5, weights=pd.Series([1, 1, 5], [*"cba"]), **MIN)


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
