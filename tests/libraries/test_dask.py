"""Dask arrays on the threaded scheduler."""

import itertools
import threading
import weakref

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import quantext
from tests.helpers import AWKWARD, IGNORE_ALL_NAN, METHODS, assert_same, awkward, run_python

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)


def from_pandas(*arguments, **options):
    import dask.dataframe  # it needs Arrow, which 32-bit builds lack, and the internals import us

    return dask.dataframe.from_pandas(*arguments, **options)


def never(*_, **__):
    raise AssertionError("computed too soon")


def check(function, a, chunks, *arguments, **options):
    with dask.config.set(scheduler=never):
        lazy = function(da.from_array(a, chunks, asarray=False), *arguments, **options)
    expected = function(a, *arguments, **options)
    assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
    assert_same(lazy.compute(), expected)


@pytest.mark.parametrize("chunks", [1, 3, 7, 20, ((0, 11, 0, 9),)], ids=str)
def test_the_answer_does_not_depend_on_the_chunks(chunks):
    assert quantext.quantile(da.from_array(np.arange(1, 21), chunks), 0.9).compute() == 18.1


@pytest.mark.parametrize("q", [0.5, [0.5, 0.999], [0.9, 0, 0.1, 1, 0.4]], ids=str)
def test_chunks_of_a_realistic_size(q, rng):
    """Chunks this long are filtered a block at a time."""
    smooth = rng.lognormal(size=1_300_000)
    with_nan = np.where(rng.random(smooth.size) < 0.1, np.nan, smooth)
    for a in (smooth, with_nan, smooth.astype(int)):
        lazy = quantext.nanquantile(da.from_array(a, 600_000), q, method="lower")
        assert_same(lazy.compute(), np.nanquantile(a, q, method="lower"))


@pytest.mark.parametrize("method", METHODS)
def test_every_method(method, rng):
    a = rng.random(500).astype("f4")
    check(quantext.percentile, a, 130, [0, 7, 50, 99.8, 100], method=method)
    check(quantext.quantile, a, 130, 0.3, method=method)


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("function", [quantext.quantile, quantext.nanquantile])
def test_awkward_data(kind, function, rng):
    a = awkward(rng, (3, 900), kind)
    check(function, a, (2, 130), [0.01, 0.5, 1], axis=1)
    check(function, a, (2, 300), np.linspace(0, 1, 90))
    a = np.ma.MaskedArray(a, rng.random(a.shape) < [[0.3], [1], [0]])
    check(function, a, (2, 400), [0.2, 0.9], axis=1, method="midpoint_empirical")


@pytest.mark.parametrize("axis", [None, 0, -1, (0, 2), (2, 1), ()])
@pytest.mark.parametrize("keepdims", [False, True])
def test_axes(axis, keepdims, rng):
    for q in (0.4, [[0.1], [0.8]], []):
        check(quantext.quantile, rng.random((6, 3, 8)), (4, 2, 3), q, axis, keepdims=keepdims)


@pytest.mark.parametrize("dtype", ["?", "u1", "i8", "u8", "f2", ">f8", "m8[s]", "M8[ns]"])
def test_dtypes(dtype, rng):
    a = rng.integers(200, size=(700, 2)).astype(dtype)
    if a.dtype.kind in "mM":
        a[::9, 0] = "NaT"
    for function, method in itertools.product(
        [quantext.quantile, quantext.nanquantile], ["linear", "lower"]
    ):
        check(function, a, (200, 2), [0, 0.35, 1], 0, method=method)


def test_medians_iqr_and_reducers(rng):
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
        assert np.isnan(quantext.quantile(x[x > 99], 0.5).compute())


def test_empty_and_wholly_masked_arrays():
    with pytest.warns(RuntimeWarning, match="Empty slice"):
        check(quantext.quantile, np.empty((0, 5), int), 2, [0.5], 0, method="lower")
    check(quantext.median, np.empty((0, 5)), 2, 1)
    assert np.ma.is_masked(quantext.median(da.ma.masked_less(da.ones(9, chunks=4), 2)).compute())


def test_xarray_stays_lazy(rng):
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


def test_the_graph_grows_linearly():
    sizes = [len(quantext.median(da.ones(n * 10**6, chunks=10**6)).dask) / n for n in (100, 1000)]
    assert sizes[1] < 1.05 * sizes[0] < 5


def test_kernels_keep_to_one_thread_in_a_task(set_threads, spy, rng):
    set_threads(4)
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


@pytest.mark.parametrize(
    "change", [lambda x: x + 0.1, lambda x: np.append(x[1:], np.nan), lambda x: np.maximum(x, 1e-3)]
)
def test_a_source_that_changes_is_an_error(change, rng):
    reads = itertools.count()
    a = da.from_array(rng.random(10**5), 20_000)
    a = a.map_blocks(lambda x: x if next(reads) < 5 else change(x), meta=np.empty(0))
    with pytest.raises(RuntimeError, match="a changed between two reads"):
        quantext.median(a).compute(scheduler="sync")


@pytest.mark.parametrize("dtype", ["f8", ">f4", "f2", "g", "i8", "u1", "?", "M8[s]"])
@pytest.mark.parametrize(("shape", "axis"), [((40_001,), 0), ((2, 40_001), 1), ((40_001, 3), None)])
def test_one_changed_value_is_noticed_and_another_layout_is_not(dtype, shape, axis, rng):
    values = rng.integers(2, size=shape).astype(dtype)
    values.flat[-2:] = np.array([0, 1]).astype(dtype)

    def read_twice(change):
        seen = set()

        def load(chunk, block_id):
            is_second = block_id in seen
            seen.add(block_id)
            return change(chunk.copy()) if is_second else chunk

        chunks = [20_000 if length > 3 else length for length in shape]
        a = da.from_array(values, chunks).map_blocks(load, meta=values[:0], name=str(change))
        return quantext.quantile(a, 0.9, axis, method="lower").compute(scheduler="sync")

    def swap_two(chunk):
        """This keeps every count and every sum."""
        flat = chunk.reshape(-1)
        pair = [flat.argmin(), flat.argmax()]
        flat[pair] = flat[pair[::-1]]
        return chunk

    assert np.all(read_twice(np.asfortranarray) == values.max())
    with pytest.raises(RuntimeError, match="a changed between two reads"):
        read_twice(swap_two)


@pytest.mark.parametrize("dtype", ["f8", "f4", "g", "i8"])
def test_changes_that_cancel_in_a_sum_are_noticed(dtype):
    # The changed values stay on their side of the median, so only the checksum can tell.
    far = np.resize([1, -1], 2**17).repeat(2**14)[: 2**17].astype(dtype) * 2**20
    change = np.negative if dtype != "g" else lambda x: np.nextafter(x, 0)
    reads = itertools.count()
    source = da.from_array(far, -1).map_blocks(
        lambda x: change(x) if next(reads) else x, meta=far[:0]
    )
    a = da.concatenate([source, da.arange(2**17, dtype=dtype)])
    with pytest.raises(RuntimeError, match="a changed between two reads"):
        quantext.median(a).compute(scheduler="sync")


@pytest.mark.parametrize("keyword", ["weights", "fweights"])
@pytest.mark.parametrize("is_lazy", [False, True])
def test_weights_after_a_filter_that_leaves_nothing(keyword, is_lazy):
    x = da.arange(10, chunks=4)
    a = x[x > 100].compute_chunk_sizes()
    options = {keyword: a if is_lazy else [], "method": "empirical_min"}
    with pytest.warns(RuntimeWarning, match="Empty slice"):
        assert np.isnan(quantext.quantile(a, [0.5, 1], **options).compute()).tolist() == [1, 1]
    assert quantext.grouped_quantile(a, 0.5, [], **options).values.compute().shape == (0,)
    table = da.zeros((0, 0), chunks=((0, 0), (0, 0, 0)))
    options[keyword] = table if is_lazy else table.compute()
    assert quantext.quantile(table, 0.5, axis=1, **options).compute().shape == (0,)


def test_an_unseeded_source_always_raises():
    a = da.zeros(200_000, chunks=50_000).map_blocks(
        lambda x: np.random.default_rng().random(x.shape)
    )
    for _ in range(10):
        with pytest.raises(RuntimeError, match="a changed between two reads"):
            (a > quantext.percentile(a, 99.9, method="empirical_min")).sum().compute()


def check_weighted(function, a, chunks, keyword, weights, *arguments, **options):
    expected = function(a, *arguments, **{keyword: weights}, **options)
    for held in (weights, da.from_array(weights, 4, asarray=False)):
        with dask.config.set(scheduler=never):
            source = da.from_array(a, chunks, asarray=False)
            lazy = function(source, *arguments, **{keyword: held}, **options)
        assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
        assert_same(lazy.compute(), expected)


@pytest.mark.parametrize("method", METHODS)
def test_weights_and_counts_are_lazy_by_every_method(method, rng):
    a = rng.integers(99, size=(12, 5))
    counts = rng.integers(1, 4, 12)
    check_weighted(quantext.percentile, a, (5, 2), "fweights", counts, [5, 50], 0, method=method)
    if method in METHODS[:4]:
        check_weighted(quantext.quantile, a, (5, 2), "weights", counts / 7, 0.5, 0, method=method)


@pytest.mark.parametrize("chunks", [-1, (2, 4, 3), ((1, 0, 4), (6,), (0, 7))], ids=str)
@pytest.mark.parametrize("axis", [None, 0, -1, (2, 0), (0, 1, 2)], ids=str)
def test_weights_along_any_axes(axis, chunks, rng):
    a = awkward(rng, (5, 6, 7), "some NaN")
    masked = np.ma.MaskedArray(a, rng.random(a.shape) < 0.2)
    along = a.shape if axis is None else tuple(np.take(a.shape, np.atleast_1d(axis)))
    options = {"axis": axis, "method": "midpoint_empirical"}
    for shape in {a.shape, along}:
        weights = rng.random(shape)
        check_weighted(quantext.nanquantile, a, chunks, "weights", weights, [[0.2, 1]], **options)
        counts = np.ma.masked_equal(rng.integers(1, 99, shape), 7)
        check_weighted(
            quantext.quantile, masked, chunks, "fweights", counts, 0.5, keepdims=True, **options
        )


def test_weights_of_a_long_slice_of_groups_and_of_nothing(rng):
    a, counts = rng.random(50_000), rng.integers(3, size=50_000)
    lazy = quantext.quantile(da.from_array(a, 20_000), 0.9, fweights=da.from_array(counts, 30_000))
    assert lazy.compute() == np.quantile(a.repeat(counts), 0.9)

    def in_groups(a, **options):
        return quantext.grouped_quantile(a, [0.5], np.arange(12) % 3, axis=1, **options).values

    a = rng.random((5, 12))
    for shape in (a.shape, 12):
        check_weighted(in_groups, a, (2, 5), "fweights", rng.integers(1, 4, shape))
    check_weighted(quantext.quantile, a[:0], 5, "fweights", np.ones(12), 0.5, axis=1)
    check_weighted(quantext.quantile, a[:0], 5, "fweights", np.ones((0, 12)), 0.5, axis=1)


@pytest.mark.filterwarnings("ignore:Empty slice")
def test_integers_with_a_slice_that_is_never_counted():
    a, counts = da.from_array(np.array([[1, 2], [3, 4]]), 1), np.array([[1, 0], [0, 0]])
    lazy = quantext.quantile(a, 0.5, 1, fweights=counts, method="lower")
    assert_same(lazy.compute(), np.array([1, np.nan]))
    lazy = quantext.quantile(a, 0.5, 1, fweights=da.from_array(counts), method="lower")
    with pytest.raises(ValueError, match=r"has no weight.*a\.astype\(float\)"):
        lazy.compute()


def test_bad_weights_and_weights_that_change_later():
    a, counts = da.arange(4, chunks=2), np.array([1, 1, 1, 9])
    lazy = quantext.quantile(a, 0.5, fweights=counts)
    counts[:] = 1
    assert lazy.compute() == 3
    for options, error, message in [
        ({"fweights": da.ones(3)}, TypeError, "one entry for each value"),
        ({"fweights": a.astype("m8[s]")}, TypeError, "not durations"),
        ({"fweights": a[a > 0]}, ValueError, r"fweights\.compute_chunk_sizes"),
        ({"fweights": a, "weights": a, "method": "inverted_cdf"}, ValueError, "cannot be combined"),
    ]:
        with dask.config.set(scheduler=never), pytest.raises(error, match=message):
            quantext.quantile(a, 0.5, **options)
    with pytest.raises(ValueError, match="fweights must be non-negative"):
        quantext.quantile(a, 0.5, fweights=a - 1).compute()


def test_a_series_is_not_told_to_drop_its_order_or_its_zone():
    times = pd.Series(pd.date_range("2020", periods=2))
    with pytest.raises(TypeError, match=r"to_dask_array\(\)$"):
        quantext.median(from_pandas(times, 1))
    for column in (times.dt.tz_localize("UTC"), times.astype("category").cat.as_ordered()):
        for held in (column, column.to_frame("x")):
            with pytest.raises(TypeError, match=r"call compute\(\) on it$"):
                quantext.median(from_pandas(held, 1))


def test_the_second_pass_keeps_annotations():
    with dask.annotate(retries=3):
        a = da.ones(10**5, chunks=20_000)
    layers = quantext.median(a).dask.layers.values()
    assert sum(layer.annotations == {"retries": 3} for layer in layers) == 2


class Source:
    """An array in a store, which records what is read and how much of that is held at once."""

    def __init__(self, values):
        self.values, self.shape, self.dtype, self.ndim = values, values.shape, values.dtype, 1
        self.reads, self.read, self.most = [], 0, 0

    def __getitem__(self, index):
        chunk = self.values[index].copy()
        if chunk.size:
            self.reads.append(weakref.ref(chunk))
            self.read += chunk.size
            self.most = max(self.most, sum(one() is not None for one in self.reads))
        return chunk


@pytest.mark.parametrize("name", [False, "shuffled-p2p", "random.choice"])
def test_a_name_does_not_decide_what_is_held(name, rng):
    source = Source(rng.random(40 * 20_000))
    result = quantext.median(da.from_array(source, 20_000, name=name)).compute(scheduler="sync")
    assert (result, source.most <= 3) == (np.median(source.values), True)


def test_reads_grow_linearly_with_nested_calls(rng):
    source = Source(rng.random(20 * 20_000))
    x, a = da.from_array(source, 20_000, name=False), source.values
    for _ in range(4):
        x, a = da.minimum(x, quantext.quantile(x, 0.99)), np.minimum(a, np.quantile(a, 0.99))
    assert quantext.quantile(x, 0.995).compute(scheduler="sync") == np.quantile(a, 0.995)
    assert (source.read, source.most <= 3) == (10 * a.size, True)


@pytest.mark.parametrize("inline", [False, True])
def test_the_second_pass_reads_no_more_than_the_first(inline, rng):
    source = Source(rng.random(10**6))
    x = da.from_array(source, 10**5, name=False, inline_array=inline)[30_000:-70_000:3]
    x.max().compute(scheduler="sync")
    once, source.read = source.read, 0
    assert quantext.median(x).compute(scheduler="sync") == np.median(
        source.values[30_000:-70_000:3]
    )
    assert source.read == 2 * once


def test_without_dasks_private_function_the_graph_is_shared(monkeypatch, rng):
    a = rng.random(10**5)
    x = da.from_array(a, 20_000)
    with monkeypatch.context() as patch, pytest.warns(RuntimeWarning, match="in memory"):
        patch.delattr("dask._task_spec.convert_legacy_graph")
        lazy = quantext.median(x)
    assert lazy.compute() == np.median(a)


LAZY_CALLS = {
    "nanmedian": lambda x: quantext.nanmedian(x),
    "grouped": lambda x: (
        quantext.grouped_quantile(x, 0.5, np.arange(6) % 2, nan_policy="omit").values
    ),
    "rolling": lambda x: quantext.rolling_quantile(x, 0.5, 2, nan_policy="omit"),
}


@pytest.mark.parametrize("call", LAZY_CALLS.values(), ids=LAZY_CALLS)
@pytest.mark.parametrize(
    ("declared", "last", "fits"),
    [
        ("i8", [4.0, 5.0], True),
        ("f8", np.array([4, None], object), True),
        ("i8", [4.0, np.nan], False),
        ("i8", [4.5, 5.0], False),
        ("f4", [0.1, 5.0], False),
        ("f8", [2**53 + 1, 5], False),
        ("u8", [-1, 5], False),
    ],
)
def test_a_chunk_is_never_cast_to_another_value(call, declared, last, fits):
    last = np.asarray(last)
    x = da.arange(6, chunks=2, dtype=declared)
    x = x.map_blocks(lambda chunk: last if chunk[0] == 4 else chunk, meta=np.empty(0, declared))
    if fits:
        assert_same(call(x).compute(), call(np.array([0, 1, 2, 3, *last], declared)))
    else:
        with pytest.raises(
            TypeError, match=f"declared as {x.dtype}, but has a chunk of {last.dtype}"
        ):
            call(x).compute()


def test_a_dask_column_that_gains_nan():
    column = from_pandas(pd.Series(range(100_000)), 4)
    a = column.where(column > 60_000).to_dask_array(lengths=True)
    with pytest.raises(TypeError, match="declared as int64, but has a chunk of float64"):
        quantext.nanmedian(a).compute()
    assert quantext.nanmedian(a.map_blocks(np.float64, dtype=float)).compute() == 80_000


QUERY_PLANNING = """
import dask
dask.config.set({"array.query-planning": True})
import dask.array as da, numpy as np, pytest, quantext

a = np.random.default_rng(0).random((6, 8))
x = da.from_array(a, (4, 3))
for q, axis, keepdims in [(0.5, None, False), ([0.1, 0.5], 0, False), (0.3, 1, True)]:
    result = quantext.quantile(x, q, axis, keepdims=keepdims).compute()
    np.testing.assert_array_equal(result, np.quantile(a, q, axis, keepdims=keepdims), strict=True)
assert quantext.iqr(x).compute() == quantext.iqr(a)
reversed_medians = quantext.median(da.from_array(a, (6, (1, 0, 7, 0))), 0)[::-1]
assert reversed_medians.compute().tolist() == np.median(a, 0)[::-1].tolist()
for call in (lambda: quantext.median(da.ones(10**9)), lambda: quantext.rolling_quantile(x, 0.5, 2)):
    with pytest.raises(TypeError, match="array.query-planning"):
        call()
print("checked")
"""


def test_query_planning():
    if dask.__version__.startswith("2025.1."):  # there, Dask itself cannot start with the setting
        with pytest.raises(AssertionError, match="No module named 'dask_expr'"):
            run_python("-c", QUERY_PLANNING)
    else:
        assert run_python("-c", QUERY_PLANNING).strip() == "checked"


@pytest.mark.parametrize("chunks", [(1, 3), (7, 2), (40, 3), ((0, 11, 0, 29), (3,))], ids=str)
@pytest.mark.parametrize("kind", ["some NaN", "masked", "integers", "times"])
def test_groups_and_windows_do_not_depend_on_the_chunks(kind, chunks, rng):
    a, by = awkward(rng, (40, 3), "some NaN"), rng.choice([1, 2, 3, 3, 3, np.nan], 40)
    whole = rng.integers(99, size=a.shape)
    a = {"masked": np.ma.masked_invalid(a), "integers": whole, "times": whole.view("m8[s]")}.get(
        kind, a
    )
    options = {"method": "empirical_min" if kind == "integers" else "linear", "nan_policy": "omit"}
    for q in (0.3, [0.1, 0.9]):
        for part in (1, 2):
            check(
                lambda x, q=q, part=part: quantext.grouped_quantile(x, q, by, **options)[part],
                a,
                chunks,
            )
        for window, more in [
            (1, {}),
            (6, {}),
            (6, {"center": True, "min_count": 2}),
            (99, {"min_count": 1}),
        ]:
            check(quantext.rolling_quantile, a, chunks, q, window, **options, **more)
    check(lambda x: quantext.grouped_quantile(x, [0.5], ["b", "a", "b"], -1).values, a, chunks)
    check(quantext.rolling_quantile, a, chunks, [0.5], 2, 1)


def test_groups_and_windows_that_cannot_be_lazy():
    x = da.ones(4, chunks=2)
    assert quantext.grouped_quantile(x, [0.5], [None] * 4).values.compute().shape == (1, 0)
    for call, message in [
        (lambda: quantext.grouped_quantile(x, 0.5, x), r"by.compute\(\)"),
        (lambda: quantext.rolling_quantile(x, 0.5, 2, times=range(4)), "fixed count"),
        (lambda: quantext.rolling_quantile(x[x > 0], 0.5, 2), "compute_chunk_sizes"),
    ]:
        with (
            dask.config.set(scheduler=never),
            pytest.raises((TypeError, ValueError), match=message),
        ):
            call()


def mixed_chunks():
    """Plain, empty and masked chunks in one array, and the same values in memory."""
    masked = np.ma.masked_equal([-999.0, 5, 6], -999)
    parts = [np.array([1.0, 2, 3]), np.empty(0), masked]
    whole = np.ma.concatenate(parts)
    lazy = da.concatenate([da.from_array(part, asarray=False) for part in parts[::2]])
    with_empty = da.from_array(whole, ((3, 0, 3),), asarray=False).map_blocks(
        lambda chunk: chunk if np.ma.is_masked(chunk) else chunk.data, meta=whole[:0]
    )
    return [lazy, with_empty], whole


def check_mixed_chunks():
    arrays, whole = mixed_chunks()
    calls = [
        lambda x: quantext.grouped_quantile(x, 0.0, [0, 1, 0, 1, 0, 1]).values,
        lambda x: quantext.grouped_quantile(x, 0.0, [0, 1, 0, 1, 0, 1]).counts,
        lambda x: quantext.rolling_quantile(x, 0.0, 2),
        lambda x: quantext.quantile(x, [0.0]),
    ]
    for call, x in itertools.product(calls, arrays):
        assert_same(call(x).compute(), call(whole))
    undeclared = arrays[1].map_blocks(lambda chunk: chunk, meta=np.empty(0))
    assert calls[0](undeclared).compute().tolist() == [1, 2]
    y = da.arange(100, chunks=10)
    by_group = quantext.grouped_quantile(y[y > 96].compute_chunk_sizes(), 0.5, [1, 0, 1])
    assert by_group.values.compute().tolist() == [98, 98]


def test_plain_masked_and_empty_chunks_mixed():
    check_mixed_chunks()


@pytest.mark.parametrize("stations", [(), (50,), (200, 200)], ids=str)
def test_the_graph_of_interleaved_groups_grows_about_linearly(stations):
    def tasks_per_chunk(years):
        x = da.ones((365 * years, *stations), chunks=(365, *stations))
        return len(quantext.grouped_quantile(x, 0.9, np.arange(len(x)) % 365).values.dask) / years

    assert tasks_per_chunk(400) < 2 * tasks_per_chunk(25) < 150


def test_a_stepped_window_keeps_its_results_in_the_next_operation():
    lazy = quantext.rolling_quantile(da.arange(20.0, chunks=3), 0.5, 2, step=7, min_count=1)
    assert lazy[::-1].compute().tolist() == [13.5, 6.5, 0]


ROWS, COLUMNS = (3, 0, 3, 3, 11, 0), (1, 0, 0, 2, 0)


@pytest.mark.parametrize(
    ("call", "chunks"),
    [
        (lambda x: quantext.rolling_quantile(x, 0.5, 2, step=7, min_count=1), ((1, 1, 1), COLUMNS)),
        (lambda x: quantext.rolling_quantile(x, [0.5], 5), ((1,), ROWS, COLUMNS)),
        (lambda x: quantext.rolling_quantile(x, 0.5, 1, axis=1), (ROWS, COLUMNS)),
        (lambda x: quantext.quantile(x, [0.2, 0.9], axis=0), ((2,), COLUMNS)),
        (lambda x: quantext.iqr(x, axis=1, keepdims=True), (ROWS, (1,))),
        (lambda x: quantext.grouped_quantile(x, 0.5, np.arange(20) % 3).values, ((3,), COLUMNS)),
        (lambda x: quantext.grouped_quantile(x, 0.5, [0, 1, 0], axis=1).counts, (ROWS, (2,))),
        (lambda x: quantext.grouped_quantile(x, [0.5], [None] * 20).values, ((1,), (0,), COLUMNS)),
    ],
)
def test_a_result_keeps_the_chunks_of_each_axis_whose_length_stays(call, chunks, rng):
    a = rng.random((20, 3))
    lazy = call(da.from_array(a, (ROWS, COLUMNS)))
    assert lazy.chunks == chunks
    assert_same(lazy.compute(), call(a))


def test_chunks_that_were_cut_to_join_lanes_are_put_back(rng):
    a = rng.random((400, 400))
    x = da.from_array(a, (100, (390, 0, 10)))
    assert quantext.median(x, 0).chunks == x.mean(0).chunks
    assert_same(quantext.median(x, 0).compute(), np.median(a, 0))


@pytest.mark.parametrize("lengths", [True, None], ids=["known sizes", "unknown sizes"])
def test_a_result_lines_up_with_a_frame_that_a_filter_has_thinned(lengths):
    frame = pd.DataFrame({"x": np.arange(9.0), "y": np.arange(9.0) ** 2})
    lazy = from_pandas(frame, npartitions=3).query("x < 3 or x > 5")
    found = lazy.assign(m=quantext.median(lazy.to_dask_array(lengths=lengths), axis=1))
    assert found.m.compute().tolist() == [0, 1, 3, 21, 28, 36]


def test_a_result_lines_up_in_map_blocks_and_in_a_dataset(rng):
    a = rng.random((20, 3))
    x = da.from_array(a, (ROWS, 3))
    middle = quantext.median(x, axis=1, keepdims=True)
    assert_same(da.map_blocks(np.subtract, x, middle).compute(), a - np.median(a, 1, keepdims=True))
    both = xr.Dataset({"x": (("row", "column"), x), "middle": ("row", middle[:, 0])})
    assert both.chunks["row"] == ROWS


def test_chunks_of_unknown_size_beside_an_empty_one():
    a = np.arange(12.0).reshape(6, 2)
    x = da.from_array(a, ((4, 0, 2), 2)).map_blocks(np.copy, chunks=((np.nan, 0, np.nan), (2,)))
    assert_same(quantext.median(x, axis=1).compute(), np.median(a, axis=1))


@pytest.mark.parametrize("chunks", [((0, 0),), ((0, 0), (2, 1)), ((2, 2), (0, 0, 0))], ids=str)
def test_empty_input_in_several_chunks(chunks):
    a = np.zeros([sum(sizes) for sizes in chunks])
    check(quantext.rolling_quantile, a, chunks, 0.5, 3)
    check(lambda x: quantext.grouped_quantile(x, 0.5, [1] * len(a)).values, a, chunks)
    check(quantext.quantile, a, chunks, 0.5, ())


@pytest.mark.parametrize(("dtype", "null"), [("f8", pd.NA), ("m8[s]", None)])
def test_a_null_in_a_chunk_of_objects_takes_the_declared_dtype(dtype, null):
    one = np.array(1, dtype)[()]
    x = da.from_array(np.array([one, null], object), 2).map_blocks(np.copy, meta=np.empty(0, dtype))
    assert quantext.nanmedian(x).compute() == one


def largest_chunk(lazy):
    return np.prod(lazy.chunksize) * lazy.itemsize


def test_a_climatology_does_not_come_back_as_one_chunk():
    days = da.zeros((730, 721, 1440), chunks=(10, 721, 1440), dtype="f4")
    _, values, counts = quantext.grouped_quantile(days, [0.1, 0.5, 0.9], np.arange(730) % 365)
    assert values.chunks == ((3,), *counts.chunks)
    for lazy in (values, counts, quantext.quantile(days, np.linspace(0, 1, 101), axis=0)):
        assert lazy.chunks[-2:] == days.chunks[1:]
        assert largest_chunk(lazy) <= largest_chunk(days)


MANY_Q = np.linspace(0, 1, 21)
BY_DAY = np.arange(24) % 12


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("rows", [1, 2, 5])
@pytest.mark.parametrize(
    "call",
    [
        lambda x: quantext.quantile(x, MANY_Q, axis=0),
        lambda x: quantext.quantile(x, MANY_Q.reshape(3, 7), axis=0, keepdims=True),
        lambda x: quantext.iqr(x, axis=0),
        lambda x: quantext.rolling_quantile(x, MANY_Q[::4], 3),
        lambda x: quantext.grouped_quantile(x, MANY_Q[::4], BY_DAY).values,
        lambda x: quantext.grouped_quantile(x, 0.5, BY_DAY).counts,
    ],
)
def test_new_axes_are_split_to_fit_the_larger_of_two_limits(call, rows, masked, rng):
    a = rng.random((24, 40))
    a = np.ma.masked_where((a < 0.2) | (np.arange(40) == 3), a) if masked else a
    x = da.from_array(a, (rows, (30, 10)), asarray=False)
    with dask.config.set({"array.chunk-size": 400}):
        lazy = call(x)
    assert largest_chunk(lazy) <= max(largest_chunk(x), 400)
    assert lazy.chunks[-1] == x.chunks[-1]
    assert_same(lazy.compute(), call(a))


def test_a_result_that_fits_the_chunks_of_its_input_is_not_split():
    with dask.config.set({"array.chunk-size": 8}):
        assert quantext.quantile(da.ones((42, 9), chunks=(21, 9)), MANY_Q, 0).numblocks == (1, 1)
