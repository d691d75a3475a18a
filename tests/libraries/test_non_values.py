"""What is passed for data by mistake: expressions, functions, and numbers read as text."""

import enum
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow.compute
import pytest

import quantext

NON_VALUES = {
    "polars' expression": pl.col("x"),
    "Arrow's expression": pyarrow.compute.field("x"),
    "method": pd.Series([1.0]).dropna,
    "function": np.mean,
    "partial": partial(max, 1),
    "class": pd.Timestamp,
}
if hasattr(pd, "col"):  # from pandas 3
    NON_VALUES["pandas' expression"] = pd.col("x")
OF_A = [
    *[quantext.median, quantext.nanmedian, quantext.iqr, quantext.reducer(percentile=5)],
    lambda a: quantext.percentile(a, 95),
    lambda a: quantext.cdf(a, 1),
    lambda a: quantext.quantile_interval(a, 0.5),
    lambda a: quantext.grouped_quantile(a, 0.5, [1]),
    lambda a: quantext.rolling_quantile(a, 0.5, 1),
]
OF_OTHERS = {
    "q": lambda q: quantext.quantile([1, 2], q),
    "y": lambda y: quantext.cdf([1, 2], y),
    "weights": lambda weights: quantext.cdf([1, 2], 1, weights=weights),
    "fweights": lambda counts: quantext.quantile([1, 2], 0.5, fweights=counts),
    "by": lambda by: quantext.grouped_quantile([1, 2], 0.5, by),
    "times": lambda times: quantext.rolling_quantile([1, 2], 0.5, 1, times=times),
}


@pytest.mark.parametrize("kind", NON_VALUES)
def test_what_holds_no_values_is_refused_in_every_argument(kind):
    for name, call in [*[("a", call) for call in OF_A], *OF_OTHERS.items()]:
        with pytest.raises(TypeError, match=f"^{name} is not data: .* Pass the column itself"):
            call(NON_VALUES[kind])


def test_an_expression_among_values_is_no_null():
    for a in ([1, pl.col("x")], [None, pl.col("x")], [pl.col("x")]):
        with pytest.raises(TypeError, match="Expr of polars holds no values"):
            quantext.nanmedian(a)


def test_a_lone_object_without_an_order_can_only_be_a_category():
    size = enum.Enum("size", "small large")
    assert quantext.cdf(pd.Categorical([*size], [*size], ordered=True), size.small) == 0.5
    for a in (object(), np):
        with pytest.raises(TypeError, match="a is not data"):
            quantext.median(a)
