"""The choice of kernel, on each kind of processor."""

from itertools import product

import numpy as np
import pytest

import quantext
from quantext._core.arguments import Request
from quantext._core.plan import plan_for
from quantext._select import choice, partition
from quantext._select.choice import NO_SIMD, Job, Processor, probe_processor
from tests.helpers import assert_same

PROCESSORS = {
    "Zen 4": Processor(True, False, False),
    "AVX2": Processor(True, True, True),
    "AVX-512": Processor(True, True, True, True),
    "ARM": Processor(True, True, False),
    "no SIMD": NO_SIMD,
}
BOTH = (False, True)
EVERY_PROCESSOR = [Processor(*flags) for flags in product(BOTH, repeat=len(Processor._fields))]


def kernels_for(a, q=0.5):
    """Those chosen for the lanes along the last axis."""
    return choice.choice_for(a, a.ndim - 1, plan_for(Request(q), a.dtype, a.ndim == 1)).kernels


def test_the_probe_runs_once_and_not_for_tiny_calls(rng):
    probe_processor.cache_clear()
    quantext.median(rng.random(100)), quantext.median(rng.random((9, 12)), axis=0)
    assert probe_processor.cache_info().misses == 0
    quantext.median(rng.random(5000)), quantext.median(rng.random((90, 900)), axis=0)
    assert probe_processor.cache_info().misses == 1


@pytest.mark.parametrize(
    ("length", "n_lanes", "kernel"),
    [
        (100, 1000, "sort"),
        (4000, 1000, "scalar partition"),
        (5000, 1, "short filter"),
        (200_000, 1, "bracket"),
    ],
)
def test_a_zen_4_uses_simd_only_on_short_lanes_of_float64(length, n_lanes, kernel):
    job = Job(length, n_lanes, 1, np.dtype(float))
    assert choice.choose(job, PROCESSORS["Zen 4"]).kernels[0] == kernel


@pytest.mark.parametrize("processor", EVERY_PROCESSOR, ids=str)
def test_no_tied_job_is_given_a_simd_partition(processor):
    lengths, dtypes = [20, 300, 3000, 30_000, 200_000, 10**7], map(np.dtype, "dfhq")
    for *sizes, has_gaps, ordered in product(lengths, [1, 53], [1, 3, 99], dtypes, *[BOTH] * 2):
        job = Job(*sizes, max_threads=2, ordered=ordered, tied=True, has_gaps=has_gaps)
        chosen = choice.choose(job, processor)
        assert "partition" not in chosen.kernels
        # A longer lane would be cut into blocks by such partitions.
        assert "sort" not in chosen.kernels or chosen.block_size >= job.length


@pytest.fixture
def kth_sizes():
    """An array whose copies and views note the size of each `kth` that they are partitioned at."""

    class Noting(np.ndarray):
        def partition(self, kth):
            sizes.append(np.size(kth))
            super().partition(kth)

    sizes = []
    return lambda a: a.view(Noting), sizes


@pytest.mark.parametrize("ranks", [[[7]], [[7, 8, 9]], [[7], [8]]])
def test_the_scalar_partition_never_passes_a_lone_kth(ranks, kth_sizes, rng):
    (noting, sizes), rows, ranks = kth_sizes, rng.random((3, 500)), np.array(ranks)
    expected = np.sort(rows)[range(3), ranks]
    assert (partition.partition_at_once(noting(rows.copy()), ranks) == expected).all()
    found = partition.reorder_flat(noting(rows[0]), ranks[:, 0].tolist(), "scalar partition")
    assert found == expected[:, 0].tolist()
    assert len(sizes) >= 2 and min(sizes) == 2


@pytest.mark.parametrize(
    ("name", "kernel"),
    [("AVX2", "partition"), ("no SIMD", "scalar partition")],
)
@pytest.mark.parametrize("shape", [(3000,), (4, 6000), (30, 6000)])
def test_one_q_of_medium_lanes_is_partitioned_and_not_sorted(name, kernel, shape, monkeypatch, rng):
    monkeypatch.setattr(choice, "probe_processor", lambda: PROCESSORS[name])
    assert kernels_for(rng.random(shape)) == (kernel,)


@pytest.mark.parametrize("name", PROCESSORS)
def test_the_short_filter_takes_tails_and_ties_everywhere(name, monkeypatch, rng):
    monkeypatch.setattr(choice, "probe_processor", lambda: PROCESSORS[name])
    smooth = rng.random(20_000)
    for a, q in [(smooth, 0.99), (smooth, [0.001, 0.01]), (smooth.round(), 0.5)]:
        assert kernels_for(a, q)[0] == "short filter"
    assert kernels_for(smooth, [0.01, 0.99])[0] != "short filter"
    assert (kernels_for(smooth)[0] == "short filter") != PROCESSORS[name].fast_partition


@pytest.mark.parametrize("name", PROCESSORS)
@pytest.mark.parametrize("max_threads", [1, 2])  # a task of Dask's has 1, beside other tasks
def test_the_short_filter_leaves_calls_that_threads_would_share(name, max_threads):
    few, many = (Job(40_000, n, 1, np.dtype(float), tied=True) for n in (5, 50))
    assert choice.choose(few, PROCESSORS[name]).kernels[0] == "short filter"
    chosen = choice.choose(many._replace(max_threads=max_threads), PROCESSORS[name])
    assert chosen.kernels[0] in ("sort", "scalar partition", "bracket")


@pytest.mark.parametrize("name", ["AVX2", "ARM"])
def test_many_q_are_sorted_where_that_is_fast(name):
    job = Job(6000, 4, 99, np.dtype(float))
    assert choice.choose(job, PROCESSORS[name]).kernels == ("sort",)


def image(kind, rng):
    counts = rng.poisson(np.linspace(500, 4000, 1001), (1001, 1001))
    if kind == "mostly zero":
        return counts * (rng.random(counts.shape) < 0.3)
    return rng.poisson(20, counts.shape) if kind == "dark" else counts


@pytest.mark.parametrize("dtype", ["u2", "i2", ">u2"])
@pytest.mark.parametrize(
    ("kind", "kernel"), [("camera", "partition"), ("dark", "sort"), ("mostly zero", "bracket")]
)
def test_16_bit_images_are_not_widened_where_that_is_slower(kind, kernel, dtype, monkeypatch, rng):
    monkeypatch.setattr(choice, "probe_processor", lambda: PROCESSORS["AVX-512"])
    a = image(kind, rng).astype(dtype)
    assert kernels_for(a.ravel())[0] == kernel
    a[:2] = [[np.iinfo(a.dtype).min], [np.iinfo(a.dtype).max]]
    for part, axis in [(a, None), (a, 0), (a[:99], None), (a[:99], 1), (a[1], None)]:
        for q in (0.5, [0.01, 0.998], [0, 0.5, 1]):
            assert_same(quantext.quantile(part, q, axis), np.quantile(part.astype(int), q, axis))
    mask = rng.random(a.shape) < 0.3
    expected = np.nanquantile(np.where(mask, np.nan, a), [0.5, 1], 0)
    assert_same(quantext.quantile(np.ma.MaskedArray(a, mask), [0.5, 1], 0).data, expected)


@pytest.mark.parametrize(("name", "itemsize"), [("AVX-512", 2), ("AVX2", 4)])
@pytest.mark.parametrize("rows", [99, 500])
def test_the_width_that_16_bits_are_partitioned_in(name, itemsize, rows, monkeypatch, spy, rng):
    monkeypatch.setattr(choice, "probe_processor", lambda: PROCESSORS[name])
    calls = spy(partition, "partition_one_by_one")
    quantext.quantile(image("camera", rng)[:rows].astype("u2"), [0.01, 0.998])
    assert [values.itemsize for values, _ in calls] == [itemsize]


@pytest.mark.parametrize("shape", [(7, 500), (41, 5000), (6, 7, 500)])
def test_the_order_of_sparse_and_dense_lanes_does_not_decide_the_kernel(shape, monkeypatch, rng):
    monkeypatch.setattr(choice, "probe_processor", lambda: PROCESSORS["AVX2"])
    sparse = rng.random(shape) * (rng.random(shape) < 0.1)
    for lane in np.ndindex(shape[:-1]):
        dense_among_sparse = sparse.copy()
        dense_among_sparse[lane] = rng.random(shape[-1])
        assert kernels_for(dense_among_sparse) == ("sort",)


def test_one_sorted_or_tied_lane_does_not_decide_for_many(monkeypatch, rng):
    monkeypatch.setattr(choice, "probe_processor", lambda: PROCESSORS["AVX2"])
    for odd_one in (np.arange(500), rng.integers(3, size=500)):
        for lane in range(41):
            a = rng.random((41, 500))
            a[lane] = odd_one
            assert kernels_for(a) == ("partition",)


@pytest.mark.parametrize("shape", [(16, 3000), (100, 200), (200, 2000), (4, 25, 2000)])
@pytest.mark.parametrize("share_of_others", [0, 0.1])
def test_one_constant_lane_does_not_decide_for_many(shape, share_of_others, monkeypatch, rng):
    monkeypatch.setattr(choice, "probe_processor", lambda: PROCESSORS["AVX2"])
    a = rng.random(shape)
    for lane in np.ndindex(shape[:-1]):
        values = a[lane].copy()
        a[lane] = np.where(values < share_of_others, values, 1)
        assert kernels_for(a) == ("partition",)
        a[lane] = values


def test_a_constant_array_is_read_once_and_a_dry_spell_is_not_taken_for_one(rng):
    assert kernels_for(np.ones(200_000))[0] == "presorted"
    assert kernels_for(np.ones((40, 5000)))[0] == "presorted"
    for _ in range(20):
        assert kernels_for(1.0 * (rng.random(200_000) < 0.02))[0] != "presorted"


@pytest.mark.parametrize("length", [1000, 50_000])
def test_a_lane_whose_nan_propagates_gives_its_neighbours_no_ranks_of_their_own(
    length, force, spy, rng
):
    a = rng.random((4, length))
    a[1, 5:] = np.nan
    force("partition")
    calls = spy(partition, "_partition_at")
    assert_same(quantext.quantile(a, 0.3, axis=1), np.quantile(a, 0.3, axis=1))
    assert any(len(rows) > 1 for rows, *_ in calls)
