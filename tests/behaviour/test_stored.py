"""Pickles written by commits 0986a71 (format 1) and 7f62a25 (format 2). Never rewrite them."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import quantext
from tests.helpers import ROOT, assert_same


def load(number):
    return pickle.loads((ROOT / f"tests/stored/format-{number}.pickle").read_bytes())


@pytest.fixture(params=[1, 2])
def stored(request):
    return load(request.param)


@pytest.mark.parametrize(("number", "n_functions"), [(1, 16), (2, 18)])
def test_functions(number, n_functions):
    stored = load(number)
    assert len(stored["functions"]) == n_functions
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


def test_grouped_results():
    a = np.arange(1, 101, dtype=np.int64)
    plain, masked = load(2)["grouped"]
    fresh = quantext.grouped_quantile(a, [0.5, 0.9], a % 3)
    assert type(plain) is type(masked) is type(fresh)
    for old, new in zip(plain, fresh, strict=True):
        assert_same(old, new)
    assert masked.groups[1].tolist() == ["even", "odd"] * 2
    assert masked.values.tolist() == [26, 25, None, None]
    assert masked.counts.tolist() == [25, 25, 0, 0]
