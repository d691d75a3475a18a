"""Errors come at once, and their advice can be followed in the function that was called."""

import collections
import sys
from decimal import Decimal

import numpy as np
import pytest
import scipy.sparse

import quantext
from quantext import grouped_quantile, median, quantile, rolling_quantile
from tests.helpers import OnFirstUse

da = OnFirstUse("dask.array")
pd = OnFirstUse("pandas")
pint = OnFirstUse("pint")

VALUES = np.array([1.0, 2, 3])
COUNTS, EDGES = np.histogram([1, 2, 2, 3], 3)
TOO_LONG = {"Dask": lambda: da.ones(2**47, chunks=2**46)}
if sys.maxsize > 2**47:  # otherwise nothing else can be that long
    TOO_LONG |= {
        "floats": lambda: np.broadcast_to(1.0, 2**47),
        "text": lambda: np.broadcast_to("a", 2**47),
        "objects": lambda: np.broadcast_to(np.array(None), 2**47),
        "range": lambda: range(2**47),
        "index": lambda: pd.RangeIndex(2**47),
    }


def sizes():
    return pd.Categorical(["small", "large"], ["small", "large"], ordered=True)


@pytest.mark.parametrize("make", TOO_LONG.values(), ids=TOO_LONG)
def test_a_slice_that_is_too_long_is_refused_before_any_work(make):
    ones = np.broadcast_to(np.int8(1), min(2**47, sys.maxsize))
    for call in [
        *[median, quantext.iqr, quantext.reducer(quantile=0.5), quantext.plot.compare_methods],
        lambda a: quantile(a, 0.5, fweights=ones),
        lambda a: quantext.cdf(a, 1, weights=ones),
        lambda a: quantext.rank_range(a, 1),
        lambda a: quantext.quantile_interval(a, 0.5),
        lambda a: quantext.confidence_interval(a, 0.5),
        lambda a: grouped_quantile(a, 0.5, ones),
        lambda a: rolling_quantile(a, 0.5, 2, times=ones),
    ]:
        with pytest.raises(ValueError, match=r"at most 2\*\*46 values"):
            call(make())


@pytest.mark.parametrize("bad", [{"q": 2}, {"method": "mean"}, {"nan_policy": "skip"}])
def test_small_arguments_are_checked_before_labels_and_times_are_read(bad):
    ones, options = np.broadcast_to(np.int8(1), min(2**45, sys.maxsize)), {"q": 0.5, **bad}
    with pytest.raises(ValueError, match=next(iter(bad))):
        grouped_quantile(ones, by=ones, **options)
    with pytest.raises(ValueError, match=next(iter(bad))):
        rolling_quantile(ones, window=2, times=ones, **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda: grouped_quantile(VALUES, 95, list("aab")),
        lambda: rolling_quantile(VALUES, 95, 2),
        lambda: quantext.quantile_interval(VALUES, 95),
        lambda: quantext.confidence_interval(VALUES, 95),
        lambda: quantext.min_sample_size(95),
    ],
)
def test_percentile_is_not_suggested_where_there_is_none(call):
    with pytest.raises(ValueError, match=r"pass 0\.95$"):
        call()


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: grouped_quantile(VALUES, 0.5, "g"), "is 'g'. Pass the column itself"),
        (lambda: grouped_quantile(VALUES, 0.5, ["g", "x"]), "Pass the column itself"),
        (lambda: grouped_quantile(VALUES, 0.5, pd.Grouper(key="g")), "Pass the column itself"),
        (lambda: grouped_quantile(VALUES, 0.5, np.ones((3, 2))), "pass a tuple"),
        (lambda: rolling_quantile(VALUES, 0.5, 2, times="t"), "Pass the column itself"),
        (lambda: median(scipy.sparse.csr_array(np.eye(2))), r"\.toarray\(\)"),
        (lambda: median(scipy.sparse.dok_matrix(np.eye(2))), r"\.toarray\(\)"),
        (lambda: quantile(collections.Counter("aab"), 0.5), "keys, and the counts as fweights"),
        (
            lambda: quantile(EDGES, 0.5, fweights=COUNTS),
            r"\(4,\) and fweights \(3,\).*one edge more",
        ),
        (lambda: quantile(EDGES, 0.5, 0, fweights=COUNTS), "one edge more"),
        (
            lambda: quantile([1, 2, 3], 0.5, -1, fweights=np.ones((2, 3))),
            r"expected \(3,\), got \(2, 3\).*np.broadcast_to\(a, \(2, 3\)\)",
        ),
        (lambda: quantile([1], 0.5, method="nearest_rank"), "mean 'empirical_min'"),
        (lambda: quantile([1], 0.5, method="Nearest rank"), "mean 'empirical_min'"),
        (lambda: quantile([1], 0.5, method="PERCENTILE_CONT"), "mean 'linear'"),
        (lambda: quantile([1], 0.5, method="empirical_midpoint"), "mean 'midpoint_empirical'"),
        (lambda: quantile([1], 0.5, method="max-empirical"), "mean 'empirical_max'"),
        (lambda: quantile([1], 0.5, method="neares"), "mean 'nearest'"),
        (lambda: quantile([1], 7 / 6), r"\[0, 1\], but q has 1.16+7$"),
        (lambda: quantile([1, 2], 0.5, fweights=[1, np.nan]), "has a missing count"),
        (lambda: quantile([1, 2], 0.5, fweights=[Decimal(1), pd.NA]), "has a missing count"),
        (lambda: rolling_quantile([1], 0.5, 2, times=[Decimal(1)]), "decimal.Decimal.*as floats"),
        (lambda: median(sizes()), r"call quantile\(a, 0.5, method='empirical_min'\)"),
        (lambda: median(["a", "b"]), r"for a median, in quantile\(a, 0.5\)"),
        (lambda: quantext.iqr(sizes()), "for the quartiles, call quantile"),
        (lambda: quantext.cdf(sizes(), "small", method="linear"), "use method='empirical'$"),
        (
            lambda: rolling_quantile([1], 0.5, pint.Quantity(1, "s"), times=[1]),
            "window has units, but times has none",
        ),
    ],
)
def test_advice(call, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        call()


def test_the_advice_works():
    seen = collections.Counter([1, 1, 5])
    assert quantile(list(seen), 0.5, fweights=list(seen.values())) == 1
    assert quantile(EDGES[1:], 1, fweights=COUNTS) == 3
    several = np.broadcast_to([1, 2, 3], (2, 3))
    assert quantile(several, 0.5, -1, fweights=[[9, 1, 1], [1, 1, 9]]).tolist() == [1, 3]


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("q", lambda x: quantile([1.0, 2], x)),
        ("q", lambda x: quantext.percentile([1, 2], [x], method="empirical_min")),
        ("percentile", lambda x: quantext.reducer(percentile=x)),
        ("y", lambda x: quantext.cdf([1.0, 2], x)),
        ("y", lambda x: quantext.rank_range([1, 2], [x])),
        ("window", lambda x: rolling_quantile([1, 2], 0.5, x, times=[1, 2])),
        ("[Ww]eights", lambda x: quantext.quantile_interval([1, 2], Decimal(1), weights=[1, x])),
    ],
)
@pytest.mark.parametrize("text", ["1e-99999999", "1e99999999"])
def test_an_absurd_exponent_is_refused_at_once(text, name, call):
    with pytest.raises(ValueError, match=f"^{name} (has 1E.*exponent|included NaN, inf)"):
        call(Decimal(text))


def test_an_exponent_beyond_any_float_still_works():
    assert quantile([1.0, 2], [Decimal("1e-9999"), Decimal("0e-99999999")]).tolist() == [1, 1]
    assert quantext.cdf([0.0, 2], [Decimal("-1e-9999"), Decimal("1e9999")]).tolist() == [0, 1]


def test_weights_that_would_broadcast():
    with pytest.raises(ValueError, match=r"np.broadcast_to\(weights, \(3, 4\)\)"):
        quantile(np.ones((3, 4)), 0.5, 0, method="empirical_min", weights=np.ones((3, 1)))


@pytest.mark.parametrize("length", [2, 5])
def test_histograms_are_not_suggested_for_any_other_wrong_length(length):
    with pytest.raises(TypeError, match=rf"a has shape \(4,\) and fweights \({length},\)$"):
        quantile(EDGES, 0.5, fweights=[1] * length)


def test_weights_with_an_axis_too_many():
    with pytest.raises(TypeError, match=r"a has shape \(2, 3\) and fweights \(2, 3, 1\)$"):
        quantile(np.ones((2, 3)), 0.5, fweights=np.ones((2, 3, 1)))


@pytest.mark.parametrize("function", [quantext.cdf, quantext.rank_range])
def test_text_for_times_that_cannot_be_compared_with_it(function):
    days = pd.date_range("2020-01-01", periods=4)
    for a, name in [
        (pd.Series(days.date), "date"),
        (days.to_pydatetime(), "datetime"),
        (days.to_period(), "Period"),
        (days.time, "time"),
        ((days - days[0]).to_pytimedelta(), "timedelta"),
    ]:
        for y in ("2020-01-02", ["2020-01-02", None]):
            with pytest.raises(TypeError, match=f"^y is text.*pass a {name}, such as "):
                function(a, y)
    with pytest.raises(TypeError, match=r"text such as '2020-01-02T00:00Z' cannot carry one here"):
        function(days.tz_localize("UTC"), "2020-01-02T00:00Z")
    assert quantext.cdf(days.tz_localize("UTC"), pd.Timestamp("2020-01-02T00:00Z")) == 0.5


@pytest.mark.parametrize("name", ["weights", "fweights"])
def test_durations_as_weights(name):
    held_for = pd.Series(pd.to_datetime([0, 1, 2, 9], unit="s")).diff()[1:]
    for weights in (held_for, held_for.tolist(), [x.to_pytimedelta() for x in held_for]):
        with pytest.raises(TypeError, match=rf"to seconds with {name} / np.timedelta64\(1, 's'\)"):
            quantile(VALUES, 0.5, method="empirical_min", **{name: weights})
    seconds = held_for / np.timedelta64(1, "s")
    assert quantile(VALUES, 0.5, method="empirical_min", **{name: seconds}) == 3
