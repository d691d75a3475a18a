"""Pickles of format 1, written by commit 0986a71. They must load for good: never rewrite them."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import quantext

from .helpers import ROOT, assert_same


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((ROOT / "tests/stored/format-1.pickle").read_bytes())


def test_functions(stored):
    assert len(stored["functions"]) == 16
    for name, function in stored["functions"].items():
        assert function is getattr(quantext.plot if name == "compare_methods" else quantext, name)
    assert stored["functions"]["percentile"]([1, 2, 3], 25) == 1.5


def test_reducers(stored):
    tail, quartile = stored["reducers"]
    assert (tail.__name__, tail([*range(1, 1001), np.nan])) == ("tail", 999)
    assert quartile == quantext.reducer(quantile=Fraction(1, 4))
    assert quartile([1.0, 2.0, 3.0]) == 1.5


def test_results(stored):
    a = np.arange(1, 101)
    fresh = [
        quantext.quantile_interval(a, [0, 0.5]),
        quantext.rank_range(a, 7),
        quantext.confidence_interval(a, 0.5),
    ]
    for old, new in zip(stored["results"], fresh, strict=True):
        assert type(old) is type(new)
        assert_same(old.low, new.low)
        assert_same(old.high, new.high)
    assert stored["results"][2].coverage == pytest.approx(fresh[2].coverage, rel=1e-12)
