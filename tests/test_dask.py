"""Dask arrays on the threaded scheduler."""

import itertools
import threading
import weakref

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr

import quantext
from quantext._definitions import METHODS
from quantext._pipeline import _dask
from quantext._select import _threads, spread

from .helpers import AWKWARD, IGNORE_ALL_NAN, assert_same, awkward

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)


@pytest.fixture
def two_passes(monkeypatch):
    """The search, with coarse summaries, deep trees and several rounds, on small arrays."""
    monkeypatch.setattr(_dask, "SHORT", 0)
    monkeypatch.setattr(_dask, "FAN_IN", 3)
    monkeypatch.setattr(_dask, "plan_rounds", lambda *_: (12, 2))


@pytest.fixture(params=["rechunk", "search"])
def either_route(request):
    if request.param == "search":
        request.getfixturevalue("two_passes")


def never(*_, **__):
    raise AssertionError("computed too soon")


def check(function, a, chunks, *arguments, **options):
    with dask.config.set(scheduler=never):
        lazy = function(da.from_array(a, chunks, asarray=False), *arguments, **options)
    expected = function(a, *arguments, **options)
    assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
    assert_same(lazy.compute(), expected)


@pytest.mark.parametrize("chunks", [1, 3, 7, 20, ((0, 11, 0, 9),)], ids=str)
def test_the_answer_does_not_depend_on_the_chunks(chunks, either_route):
    assert quantext.quantile(da.from_array(np.arange(1, 21), chunks), 0.9).compute() == 18.1


@pytest.mark.parametrize("method", METHODS)
def test_every_method(method, either_route, rng):
    a = rng.random(500).astype("f4")
    check(quantext.percentile, a, 130, [0, 7, 50, 99.8, 100], method=method)
    check(quantext.quantile, a, 130, 0.3, method=method)


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("function", [quantext.quantile, quantext.nanquantile])
def test_awkward_data(kind, function, either_route, rng):
    a = awkward(rng, (3, 900), kind)
    check(function, a, (2, 130), [0.01, 0.5, 1], axis=1)
    check(function, a, (2, 300), np.linspace(0, 1, 90))
    a = np.ma.MaskedArray(a, rng.random(a.shape) < [[0.3], [1], [0]])
    check(function, a, (2, 400), [0.2, 0.9], axis=1, method="midpoint_empirical")


@pytest.mark.parametrize("axis", [None, 0, -1, (0, 2), (2, 1), ()])
@pytest.mark.parametrize("keepdims", [False, True])
def test_axes(axis, keepdims, either_route, rng):
    for q in (0.4, [[0.1], [0.8]], []):
        check(quantext.quantile, rng.random((6, 3, 8)), (4, 2, 3), q, axis, keepdims=keepdims)


@pytest.mark.parametrize("dtype", ["?", "u1", "i8", "u8", "f2", ">f8", "m8[s]", "M8[ns]"])
def test_dtypes(dtype, either_route, rng):
    a = rng.integers(200, size=(700, 2)).astype(dtype)
    if a.dtype.kind in "mM":
        a[::9, 0] = "NaT"
    for function, method in itertools.product(
        [quantext.quantile, quantext.nanquantile], ["linear", "lower"]
    ):
        check(function, a, (200, 2), [0, 0.35, 1], 0, method=method)


def test_medians_iqr_and_reducers(either_route, rng):
    a = awkward(rng, (300, 4), "one NaN")
    reducer = quantext.reducer(percentile=99, nan_policy="omit")
    for function in (quantext.median, quantext.nanmedian, quantext.iqr, reducer):
        for axis in (None, 0):
            check(function, a, (70, 3), axis)
    check(quantext.iqr, np.ma.masked_invalid(a), (70, 3), 0, scale="normal")
    check(quantext.iqr, np.arange(99).astype("M8[s]"), 20)
    with pytest.raises(ValueError, match="nan_policy is 'raise'"):
        quantext.reducer(quantile=0.5, nan_policy="raise")(da.from_array(a, 70)).compute()


def test_unknown_chunk_sizes(rng):
    a = np.sort(rng.normal(size=(4000, 3)), axis=0)
    x = da.from_array(a, (500, 2))
    assert_same(quantext.quantile(x[x > 0], 0.9).compute(), quantext.quantile(a[a > 0], 0.9))
    for axis in (0, 1):
        lazy = quantext.quantile(x[x[:, 0] > 0], [0.2, 0.9], axis)
        assert_same(lazy.compute(), quantext.quantile(a[a[:, 0] > 0], [0.2, 0.9], axis))
    with pytest.warns(RuntimeWarning, match="Empty slice"):
        assert np.isnan(quantext.median(x[x > 99]).compute())


def test_empty_and_wholly_masked_arrays(either_route):
    with pytest.warns(RuntimeWarning, match="Empty slice"):
        check(quantext.quantile, np.empty((0, 5), int), 2, [0.5], 0, method="lower")
    check(quantext.median, np.empty((0, 5)), 2, 1)
    assert np.ma.is_masked(quantext.median(da.ma.masked_less(da.ones(9, chunks=4), 2)).compute())


def test_xarray_stays_lazy(either_route, rng):
    a = xr.DataArray(rng.random((50, 4)), dims=["time", "place"])
    p90 = quantext.reducer(percentile=90, method="empirical_min")
    with dask.config.set(scheduler=never):
        lazy = a.chunk(time=9).reduce(p90, "time")
        unwrapped = quantext.median(a.chunk(time=9))
    xr.testing.assert_identical(lazy.compute(), a.reduce(p90, "time"))
    assert unwrapped.compute() == np.median(a)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: quantext.cdf(x, 1), "a.compute()"),
        (lambda x: quantext.rank_range(x, 1), "map_blocks"),
        (lambda x: quantext.quantile_interval(x, 0.5), "map_blocks"),
        (lambda x: quantext.confidence_interval(x, 0.5), "map_blocks"),
        (lambda x: quantext.plot.compare_methods(x), "a.compute()"),
        (lambda x: quantext.quantile(x, 0.5, method="inverted_cdf", weights=x), "unweighted"),
        (
            lambda x: quantext.quantile([1], 0.5, method="inverted_cdf", weights=x),
            "weights.compute",
        ),
        (lambda x: quantext.quantile([1], x), "q.compute"),
        (lambda x: quantext.cdf([1], x), "y.compute"),
        (lambda x: quantext.median(x, out=np.zeros(())), "result.store"),
        (lambda x: quantext.quantile(x * 1j, 0.5), "real numbers"),
        (lambda x: quantext.median(x[x > 0].astype(object)), "numbers or times"),
    ],
)
def test_what_cannot_be_lazy_says_what_to_do(call, message):
    with dask.config.set(scheduler=never), pytest.raises(TypeError, match=message):
        call(da.ones(6, chunks=2))


@pytest.mark.parametrize("kind", ["plain", "sorted", "ties", "constant"])
@pytest.mark.parametrize("q", [[0.5, 0.999], np.linspace(0, 1, 101)], ids=["two", "many"])
def test_no_task_holds_much_of_a_long_slice(kind, q, spy, rng):
    merges, last_steps = spy(spread, "merge"), spy(spread, "conclude")
    a = awkward(rng, 4 * 10**6, kind)
    assert_same(quantext.quantile(da.from_array(a, 10**5), q).compute(), quantext.quantile(a, q))
    assert max(sum(part.values.size for part in parts) for _, *parts in merges) < a.size / 40 * 2
    ((_, total),) = last_steps
    assert total.kept.size <= 10**5


def test_the_graph_grows_linearly():
    sizes = [len(quantext.median(da.ones(n * 10**6, chunks=10**6)).dask) / n for n in (100, 1000)]
    assert sizes[1] < 1.05 * sizes[0] < 5


def test_the_figures_in_the_manual_for_1e12_values():
    assert _dask.plan_rounds(10**7, 10**5, 2) == (16_384, 2)


def test_kernels_keep_to_one_thread_in_a_task(monkeypatch, spy, rng):
    monkeypatch.setattr(_threads, "_chosen", 4)
    starts = spy(threading.Thread, "start")
    a = da.from_array(rng.random((2000, 1000)), (1000, 1000))
    dask.compute(quantext.median(a, 1), quantext.median(a), scheduler="sync")
    assert not starts


@pytest.mark.parametrize("source", ["map_blocks", "sliced", "pure delayed"])
def test_chunks_are_let_go_between_the_passes(source):
    loaded, most = [], 0

    def load(seed):
        nonlocal most
        chunk = np.random.default_rng(int(np.ravel(seed)[0])).random(20_000)
        loaded.append(weakref.ref(chunk))
        most = max(most, sum(one() is not None for one in loaded))
        return chunk

    if source == "pure delayed":
        parts = [dask.delayed(load, pure=True)(seed) for seed in range(40)]
        a = da.concatenate([da.from_delayed(part, (20_000,), float) for part in parts])
    else:
        a = da.arange(40, chunks=1).map_blocks(load, chunks=(20_000,), meta=np.empty(0))
        a = a[5:-5] if source == "sliced" else a
    result = quantext.median(a).compute(scheduler="sync")
    assert (len(loaded), most <= 3) == (80, True)
    assert result == np.median(a.compute())


def test_a_random_choice_is_drawn_once():
    a = da.random.default_rng(0).choice(999, 10**5, chunks=20_000)
    median, drawn = dask.compute(quantext.median(a), a)
    assert median == np.median(drawn)


def test_an_impure_delayed_source_is_read_once(rng):
    chunks = list(rng.random((6, 20_000)))
    expected, take = np.median(chunks), dask.delayed(lambda: chunks.pop())
    a = da.concatenate([da.from_delayed(take(), (20_000,), float) for _ in range(6)])
    assert quantext.median(a + 0).compute(scheduler="sync") == expected


@pytest.mark.parametrize("change", [lambda x: x + 0.1, lambda x: np.append(x[1:], np.nan)])
def test_a_source_that_changes_is_an_error(change, rng):
    reads = itertools.count()
    a = da.from_array(rng.random(10**5), 20_000)
    a = a.map_blocks(lambda x: x if next(reads) < 5 else change(x), meta=np.empty(0))
    with pytest.raises(RuntimeError, match="a changed between two reads"):
        quantext.median(a).compute(scheduler="sync")


def test_the_second_pass_keeps_annotations():
    with dask.annotate(retries=3):
        a = da.ones(10**5, chunks=20_000)
    layers = quantext.median(a).dask.layers.values()
    assert sum(layer.annotations == {"retries": 3} for layer in layers) == 2
