"""Calls that differ in one argument get their own results, whatever is remembered or shared."""

from importlib import import_module
from itertools import combinations, permutations, product

import numpy as np
import pytest

import quantext
from quantext._core import plan
from tests.helpers import OnFirstUse, assert_same
from tests.oracle import EMPIRICAL

dask = OnFirstUse("dask")
da = OnFirstUse("dask.array")

SHAPE = (8, 8)
VALUES = np.random.default_rng(0).permutation(64).reshape(SHAPE) ** 2 / 7
WITH_NAN = VALUES.copy()
WITH_NAN[0, 0] = np.nan
COUNTS = np.arange(64).reshape(SHAPE) % 5 + 1
FOUR = [quantext.quantile, quantext.percentile, quantext.nanquantile, quantext.nanpercentile]


def call_with(function, a, **options):
    return function(a, **options)


def alone(function, **options):
    plan.remembered_plans.clear()
    return call_with(function, **options)


def every_call(choices, places):
    return {
        place: {name: choices[name][i] for name, i in zip(choices, place, strict=True)}
        for place in places
    }


def all_places(choices):
    return list(product(*[range(len(values)) for values in choices.values()]))


def one_change_at_a_time(choices):
    """The first choice of every argument, and then each other choice on its own."""
    return [place for place in all_places(choices) if np.count_nonzero(place) <= 1]


def differ_in_one(first, second):
    return sum(x != y for x, y in zip(first, second, strict=True)) == 1


@pytest.mark.parametrize(
    "choices",
    [
        {
            "function": FOUR,
            "a": [WITH_NAN, WITH_NAN.astype("f4"), COUNTS],
            "q": [0.5, 0.3, [0.5], np.float64(0.5)],
            "method": ["linear", "empirical_max"],
            "axis": [None, 0],
        },
        {
            "function": FOUR[:2],
            "a": [np.arange(1, 26)],
            "q": [0.28],
            "method": ["inverted_cdf", *EMPIRICAL],
            "weights": [None, np.ones(25, int), np.arange(25)],
            "keepdims": [False, True],
        },
        {
            "function": FOUR[:1],
            "a": [COUNTS.astype(unit) for unit in ("m8[s]", "m8[1000ms]", "M8[s]", "<i8", ">i8")],
            "q": [0.5],
            "method": ["linear", "empirical_min"],
            "fweights": [None, COUNTS],
        },
    ],
    ids=["plain", "weights", "dtypes"],
)
def test_one_after_the_other(choices):
    calls = every_call(choices, all_places(choices))
    expected = {place: alone(**call) for place, call in calls.items()}
    for first, second in permutations(calls, 2):
        if differ_in_one(first, second):
            alone(**calls[first])
            found = call_with(**calls[second])
            assert_same(found, expected[second])
            assert found.dtype.str == expected[second].dtype.str


def values_of_groups(a, **options):
    return quantext.grouped_quantile(a, **options).values


COMMON = {"a": [WITH_NAN, WITH_NAN + 1], "q": [0.25, 0.8, [0.6]], "method": [*EMPIRICAL, "linear"]}
ALONG = {**COMMON, "axis": [0, 1], "nan_policy": ["propagate", "omit"]}
SLICES = {**COMMON, "function": FOUR[:3], "axis": [0, 1, None], "keepdims": [False, True]}
LAZY = {
    "whole slices": SLICES,
    "two passes": SLICES,
    "groups": {**ALONG, "function": [values_of_groups], "by": [[0, 1] * 4, [0] * 4 + [1] * 4]},
    "windows": {
        **ALONG,
        "function": [quantext.rolling_quantile],
        "window": [4, 6],
        "min_count": [2, 1],
        "center": [False, True],
        "closed": ["right", "left", "both"],
        "step": [1, 2],
    },
}


@pytest.mark.parametrize("route", LAZY)
def test_computed_together_on_dask(route, monkeypatch):
    if route == "two passes":
        monkeypatch.setattr(import_module("quantext._dask"), "MIN_SUMMARISED_LENGTH", 0)
    calls = every_call(LAZY[route], one_change_at_a_time(LAZY[route])).values()
    expected = [alone(**call) for call in calls]
    for first, second in combinations(expected, 2):  # or a mix-up would not show
        assert not np.array_equal(first, second, equal_nan=True)
    lazy = [call_with(**call | {"a": da.from_array(call["a"], 4)}) for call in calls]
    for found, one in zip(dask.compute(*lazy), expected, strict=True):
        assert_same(found, one)
