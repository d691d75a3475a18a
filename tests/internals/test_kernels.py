"""Layouts, fallbacks and samples that mislead, with each kernel forced on small inputs."""

from functools import partial

import numpy as np
import pytest

import quantext
from quantext._core import route, small
from quantext._select import bracket, network, short_filter
from quantext._select.driver import KERNELS
from quantext._select.tuning import SAMPLE_STRIDE
from tests.helpers import IGNORE_ALL_NAN, METHODS, assert_same, awkward

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)
MIDDLE = "midpoint_empirical"
UNWEIGHTED = [kernel for kernel in KERNELS if kernel != "weighted sort"]


@pytest.mark.parametrize("kernel", UNWEIGHTED)
@pytest.mark.parametrize("axis", [None, 0, 2, (0, 2), (3, 1), ()])
def test_layouts(kernel, axis, force_in_pieces, rng):
    force_in_pieces(kernel)
    base = rng.random((4, 3, 6, 2))
    views = [base, np.asfortranarray(base), base[::-1, :, ::2], base.transpose(2, 0, 3, 1)]
    for a in [*views, np.broadcast_to(base[:1], base.shape)]:
        assert_same(quantext.quantile(a, [0.3, 0.8], axis), np.quantile(a, [0.3, 0.8], axis))


@pytest.mark.parametrize("length", range(1, 17))
def test_the_network_sorts_every_input_of_zeros_and_ones(length):
    wires = np.arange(2**length) >> np.arange(length)[:, None] & 1
    for low, high in network._merge_exchange(length):
        wires[[low, high]] = np.sort(wires[[low, high]], axis=0)
    assert (np.diff(wires, axis=0) >= 0).all()


@pytest.mark.parametrize("misled_samples", [1, 2, 3])
@pytest.mark.parametrize("decoy", [-50.0, 50.0])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("block_size", [5000, 20_000], ids=["blocks", "one block"])
def test_data_built_to_mislead_the_sample(
    misled_samples, decoy, weighted, block_size, force, spy, outcomes, rng
):
    force("bracket", block_size=block_size)
    a, samples = rng.normal(size=20_000), spy(bracket, "draw_sample")
    weights = rng.integers(1, 4, a.size) if weighted else None
    size = bracket.sample_size(a.size, [0.5, 0.5])
    for attempt in range(misled_samples):
        a[bracket.sample_positions(a.size, size, attempt)] = decoy
    expected = np.median(a.repeat(weights.astype(np.intp)) if weighted else a)
    assert quantext.quantile(a, 0.5, method=MIDDLE, weights=weights) == expected
    assert len(samples) == min(misled_samples + 1, 3)
    assert outcomes[0] == ("bracket", misled_samples < 3)


@pytest.mark.parametrize("block_size", [5000, 140_000], ids=["blocks", "one block"])
def test_a_sample_of_nothing_but_nan(block_size, force, spy, rng):
    """A shorter array would lose its NaN before it reached a kernel."""
    force("bracket", block_size=block_size)
    a, placed = rng.normal(size=140_000), spy(bracket, "place_brackets")
    size = bracket.sample_size(a.size, [0.5, 0.5])
    a[bracket.sample_positions(a.size, size, 0)] = np.nan
    assert quantext.nanmedian(a) == np.nanmedian(a)
    first_sample = placed[0][0]
    assert first_sample.values.size == 0


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("dtype", ["f8", ">i4", "m8[s]"])
@pytest.mark.parametrize("shape", [(3, 4000), (1, 400_000)])
def test_lanes_in_order_are_not_copied_but_one_flaw_is_noticed(step, dtype, shape, outcomes):
    a = np.arange(shape[0] * shape[1]).reshape(shape)[:, ::step].astype(dtype)
    q = np.array([0, 0.3, 1])
    assert_same(quantext.quantile(a, q, 1), np.quantile(a, q, 1))
    assert outcomes == [("presorted", True)]
    for flaw in [-5, *{"f8": [np.nan], "m8[s]": ["NaT"]}.get(dtype, [])]:
        for place in (0, 1234, -1234, -1):
            flawed = a.copy()
            flawed[-1, place] = flaw
            assert_same(quantext.nanquantile(flawed, q, 1), np.nanquantile(flawed, q, 1))


@pytest.mark.parametrize("kind", ["plain", "ties", "constant", "sorted", "periodic", "some NaN"])
def test_ordinary_data_needs_no_copy(kind, force, outcomes, rng):
    force("bracket")
    a, q = awkward(rng, 70_000, kind), [0.001, 0.5, 0.9, 1]
    expected = np.nanquantile(a, q, method="lower")
    assert_same(quantext.nanquantile(a, q, method="lower"), expected)
    assert outcomes[-1] == ("bracket", True)


def test_ordinary_weights_need_no_sort(outcomes, rng):
    a, options = rng.normal(size=300_000), {"method": "inverted_cdf"}
    options["weights"] = rng.random(a.size)
    assert_same(
        quantext.quantile(a, [0.01, 0.6], **options), np.quantile(a, [0.01, 0.6], **options)
    )
    quantext.quantile(a, 0.5, method=MIDDLE, weights=np.full(a.size, 0.1))  # this is on a step
    assert outcomes == [("bracket", True)] * 2


@pytest.mark.parametrize("q", [[0.5], [0.0], [1.0], [0.2, 0.995]])
@pytest.mark.parametrize("kind", ["plain", "ties", "constant"])
def test_a_nan_that_the_sample_misses_is_found(q, kind, force_in_pieces, monkeypatch, rng):
    force_in_pieces("bracket")
    monkeypatch.setattr(bracket, "sample_positions", lambda length, *_: np.arange(5, length - 9, 9))
    a = awkward(rng, 3000, kind)
    a[[0, 1501, 2999]] = np.nan
    assert np.isnan(quantext.quantile(a, q)).all()
    assert_same(quantext.nanquantile(a, q), np.nanquantile(a, q))


@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", "?", "i1", "i4", "i8", "u8", "m8[s]"])
@pytest.mark.parametrize("extreme", [False, True])
def test_the_small_route_agrees_with_the_general_one(dtype, extreme, monkeypatch, rng):
    calls = []
    for shape in [(1,), (2,), (9,), (257,), (3000,), (4, 6)]:
        a = (rng.random(shape) * 100).astype(int if dtype[0] == "m" else float).astype(dtype)
        if extreme and dtype != "?":
            a = np.frombuffer(rng.bytes(a.nbytes), dtype).reshape(shape)
        elif dtype[0] == "f":
            a.flat[1::7] = np.nan
        for q in (
            0.0,
            0.29,
            1,
            [0.1, 0.75],
            np.float64(0.5),
            np.float32(0.3),
            np.linspace(0, 1, 9),
        ):
            for function in (quantext.quantile, quantext.nanquantile):
                calls += [partial(function, a, q, 0, method=method) for method in METHODS]
    short = [call() for call in calls]
    monkeypatch.setattr(route, "run_small", lambda *_: None)
    for call, result in zip(calls, short, strict=True):
        assert_same(result, call())


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", ">f8"])
@pytest.mark.parametrize("kernel", [*UNWEIGHTED, "as chosen"])
def test_nan_of_any_bit_pattern(kernel, dtype, force, rng):
    if kernel in UNWEIGHTED:
        force(kernel)
    shapes = {"network": [(40, 3), (3, 5)]}.get(kernel, [(3, 13), (1, 77), (20, 300), (2, 9001)])
    for shape in shapes:
        quiet = rng.random(shape).astype(dtype)
        quiet[:, -1] = quiet[0, 1::3] = np.nan
        odd, bits = quiet.copy(), np.dtype(dtype.replace("f", "u"))
        infinity, sign = np.array([np.inf, -0.0], dtype).view(bits)
        patterns = np.array([infinity + 1, infinity + 0x1A2 + sign, np.iinfo(bits).max], bits)
        odd.view(bits)[np.isnan(quiet)] = np.resize(patterns, np.isnan(quiet).sum())
        for call in [
            lambda a: quantext.nanmedian(a, axis=1),
            lambda a: quantext.nanquantile(a, [0.1, 0.9]),
            lambda a: quantext.quantile(a, [0.1, 0.9], axis=1),
            lambda a: quantext.cdf(a, 0.5, 1, method="linear", nan_policy="omit"),
            lambda a: quantext.cdf([0.5], a),
            lambda a: quantext.nanquantile(a, 0.5, 1, fweights=np.ones(a.shape[1])),
            lambda a: quantext.rolling_quantile(a, 0.5, 3, 1, min_count=1, nan_policy="omit"),
        ]:
            assert_same(call(odd), call(quiet))


def test_a_second_try_seeks_only_the_ranks_that_were_missed(force, spy, rng):
    force("bracket", block_size=5000)
    a, passes = rng.normal(size=20_000), spy(bracket, "filter_lane")
    sampled = bracket.sample_positions(a.size, 512, 0)
    a[sampled] = np.where(a[sampled] > 0.3, 50 + a[sampled], a[sampled])
    assert_same(quantext.quantile(a, [0.2, 0.8]), np.quantile(a, [0.2, 0.8]))
    assert [len(brackets) for _, brackets, *_ in passes] == [2, 1]


def test_much_nan_that_the_sample_misses(force_in_pieces, spy, rng):
    """A shorter array would lose its NaN before it reached a kernel."""
    force_in_pieces("bracket")
    a = np.where(rng.random(140_000) < 0.7, np.nan, rng.normal(size=140_000))
    size = bracket.sample_size(a.size, [0.5, 0.5])
    placed = spy(bracket, "place_brackets")
    a[bracket.sample_positions(a.size, size, 0)] = rng.normal(size=size)
    assert (quantext.nanmedian(a), np.isnan(quantext.median(a))) == (np.nanmedian(a), True)
    assert [sample.values.size for sample, *_ in placed] == [size, size]


def test_the_value_after_a_partitioned_rank_is_looked_for(force, rng):
    """NumPy leaves it in its place nearly always, so this takes many arrays."""
    force("partition")
    for dtype in ("f8", "g"):
        for a in rng.random((300, 1000)).astype(dtype):
            assert quantext.median(a) == np.median(a)


def one_in(period, rare, usual):
    return np.where(np.arange(usual.size) % period, usual, rare)


MISLEADING = {
    "a sample that is too low": lambda a: one_in(SAMPLE_STRIDE, a - 50, a),
    "a sample that is too high": lambda a: one_in(SAMPLE_STRIDE, a + 50, a),
    "a sample of one value": lambda a: one_in(SAMPLE_STRIDE, 0, a),
    "a sample of infinities": lambda a: one_in(SAMPLE_STRIDE, np.copysign(np.inf, a), a),
    "ties at both ends": lambda a: (2 * a).round(),
    "mostly zero": lambda a: one_in(5, a, np.zeros_like(a)),
    "infinite ends": lambda a: one_in(3, np.copysign(np.inf, a), a),
}


@pytest.mark.parametrize("kind", MISLEADING)
@pytest.mark.parametrize("fallback", ["sort", "scalar partition"])
def test_the_short_filter_finds_every_rank(kind, fallback, rng):
    a = MISLEADING[kind](rng.normal(size=1000))
    a.flags.writeable = False
    ordered, sample = sorted(a.tolist()), short_filter.sorted_sample(a)
    for rank in range(a.size):
        for ranks in ([rank], [min(rank + 1, 999), rank], [rank, 999], [0, rank]):
            expected = [ordered[k] for k in ranks]
            assert short_filter.filter_row(a, sample, ranks, fallback) == expected
            assert short_filter.count_ties(a, sample, ranks) in (expected, None)


@pytest.mark.parametrize("sizes", [[1000], [500, 500], [501, 499], [100, 700, 200], [125] * 8])
def test_counting_finds_every_rank_of_a_few_values(sizes, rng):
    ordered = np.arange(len(sizes)).repeat(sizes)
    a = rng.permutation(ordered)
    for rank in range(999):
        found = short_filter.count_ties(a, ordered[20::47], [rank, rank + 1])
        assert found == ordered[rank : rank + 2].tolist()


@pytest.mark.parametrize("dtype", ["?", "u1", "i8", "f4", "f8"])
@pytest.mark.parametrize("kind", ["ratings", "rising", "falling"])
def test_tied_and_ordered_columns_are_not_reordered(kind, dtype, spy, rng):
    reordered = [spy(module, "reorder_flat") for module in (small, short_filter)]
    a = rng.integers(2 if dtype == "?" else 5, size=9000) if kind == "ratings" else np.arange(9000)
    a = a.astype(dtype) if kind == "ratings" else np.sort(a.astype(dtype))
    a = a[::-1].copy() if kind == "falling" else a
    for q in (0, 0.3, 0.95, 1):
        assert_same(quantext.quantile(a, q, method="lower"), np.quantile(a, q, method="lower"))
    assert reordered == [[], []]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("flaw", [1, 4500, 8997])
def test_one_flaw_in_the_order_of_a_column_is_noticed(step, flaw):
    a = np.arange(9000)[::step].copy()
    a[[flaw, flaw + 1]] = a[[flaw + 1, flaw]]
    assert quantext.quantile(a, a[flaw] / 8999, method="nearest") == a[flaw]


@pytest.mark.parametrize("kind", ["plain", "ties", "constant", "sorted", "periodic", "infinite"])
def test_the_short_filter_reorders_little_of_ordinary_data(kind, force, spy, rng):
    force("short filter")
    a, reordered = awkward(rng, 30_000, kind), spy(short_filter, "reorder_flat")
    for q in (0, 0.01, 0.5, 0.95, 1):
        assert quantext.quantile(a, q, method="lower") == np.quantile(a, q, method="lower")
    assert max([values.size for values, *_ in reordered], default=0) < a.size / 5
    assert len(reordered) == 5 or kind not in ("plain", "sorted")


def test_a_nan_is_found_where_the_first_bracket_keeps_nothing(force, rng):
    force("bracket")
    a = one_in(5, rng.random(140_000), np.zeros(140_000))
    a[-1] = np.nan
    assert np.isnan(quantext.quantile(a, [0.4, 0.9])).all()
