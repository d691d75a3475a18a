"""The type and the dtype of each function's result, for one q and for several."""

import numpy as np
import pytest

import quantext

MIN = {"method": "empirical_min"}
DATA = {  # and the dtypes of a picked value, of one between two, and of the end of an interval
    "bool": (np.arange(40) > 9, "?", "f8", "f8"),
    "int8": (np.arange(40, dtype="i1"), "i1", "f8", "f8"),
    "wide integers": (np.arange(40, dtype="i8") + 2**60, "i8", "f8", "O"),
    "float32": (np.arange(40, dtype="f4"), "f4", "f4", "f4"),
    "times": (np.arange(40).astype("M8[s]"), "M8[s]", "M8[s]", "M8[s]"),
}


def assert_form(result, dtype, shape):
    assert type(result) is (np.ndarray if shape else int if dtype == "O" else np.dtype(dtype).type)
    assert type(result) is int or (result.dtype, result.shape) == (dtype, shape)


@pytest.mark.parametrize(("a", "picked", "between", "end"), DATA.values(), ids=DATA)
@pytest.mark.parametrize("q", [0.5, [0.4, 0.5]], ids=["one", "several"])
def test_the_functions_of_data(a, picked, between, end, q):
    shape = np.shape(q)
    y = a[:2] if shape else a[0]
    for function in (quantext.quantile, quantext.nanquantile):
        assert_form(function(a, q, **MIN), picked, shape)
    assert_form(quantext.median(a), between, ())
    assert_form(quantext.cdf(a, y), "f8", shape)
    for rank in quantext.rank_range(a, y):
        assert_form(rank, "i8", shape)
    *ends, coverage = quantext.confidence_interval(a, q)
    assert_form(coverage, "f8", shape)
    for one_end in (*ends, *quantext.quantile_interval(a, q)):
        assert_form(one_end, end, shape)
    groups = quantext.grouped_quantile(a, q, np.arange(40) % 2, **MIN)
    assert_form(groups.values, picked, (*shape, 2))
    assert_form(groups.counts, "i8", (2,))


def test_the_least_sample_size():
    assert type(quantext.min_sample_size(0.9)) is int
    assert_form(quantext.min_sample_size([0.5, 0.9]), "i8", (2,))
