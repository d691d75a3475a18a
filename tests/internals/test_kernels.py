"""Every kernel, fallback and block edge, forced on small inputs."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import quantext
from quantext._pipeline import _route
from quantext._select import _bracket_blocks, _bracket_rows, _costs, _network, _rows
from tests import oracle
from tests.helpers import AWKWARD, IGNORE_ALL_NAN, METHODS, assert_same, awkward

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)
MIDDLE = "midpoint_empirical"
LENGTHS = {
    "by_sorting": (1, 2, 33, 201),
    "by_partition": (1, 2, 3, 33, 201),
    "by_network": (1, 2, 5, 11, 16),
    "by_bracket": (1, 2, 63, 64, 65, 128, 1500),
    "by_bracket_rows": (1, 2, 33, 700, 3000),
    "by_bracket_each": (1, 2, 33, 13_000),
    "by_histogram": (1, 2, 65, 1500),
}
Q_SETS = ([0.5], [0.0, 1.0], [0.001, 0.25, 0.26, 0.99])


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("kernel", LENGTHS)
def test_floats(kernel, kind, force, tiny_pieces, rng):
    force(kernel)
    for length in LENGTHS[kernel]:
        a = awkward(rng, (2 if length > 50 else 25, length), kind)
        for data in (a, np.ma.MaskedArray(a, rng.random(a.shape) < 0.3)):
            for q in Q_SETS:
                for function, omit in ((quantext.quantile, False), (quantext.nanquantile, True)):
                    result = np.ma.filled(function(data, q, 1, method=MIDDLE), np.nan)
                    assert_array_equal(result, oracle.rows(data, q, MIDDLE, omit))


@pytest.mark.parametrize("dtype", ["?", "i1", "u1", "u2", ">i4", "i8", "u8", "f2", ">f4", "g"])
@pytest.mark.parametrize("kernel", LENGTHS)
def test_dtypes_with_their_extreme_values(kernel, dtype, force, tiny_pieces, rng):
    force(kernel)
    shape = (3, LENGTHS[kernel][-1])
    a = rng.integers(2 if dtype == "?" else 100, size=shape).astype(dtype)
    if dtype != "?":
        info = np.finfo(dtype) if a.dtype.kind == "f" else np.iinfo(dtype)
        a[0, ::3], a[0, 1::3], a[1, 0], a[1, 1] = info.min, info.max, info.min, info.max
    for q in Q_SETS:
        ranks = [oracle.ranks(shape[1], one, "empirical_min")[0] - 1 for one in q]
        expected = np.sort(a)[:, ranks].T
        assert_same(quantext.quantile(a, q, 1, method="empirical_min"), expected)


@pytest.mark.parametrize("kernel", LENGTHS)
def test_times(kernel, force, tiny_pieces, rng):
    force(kernel)
    a = rng.integers(-999, 999, (3, LENGTHS[kernel][-1])).view("m8[s]")
    a[0, ::4], a[1, -1] = "NaT", "NaT"
    q = np.array([0, 0.3, 1])
    assert_same(quantext.quantile(a, q, 1), np.quantile(a, q, 1))
    assert_same(quantext.nanquantile(a, q, 1), np.nanquantile(a, q, 1))


@pytest.mark.parametrize("kernel", LENGTHS)
@pytest.mark.parametrize("axis", [None, 0, 2, (0, 2), (3, 1), ()])
def test_layouts(kernel, axis, force, tiny_pieces, rng):
    force(kernel)
    base = rng.random((4, 3, 6, 2))
    views = [base, np.asfortranarray(base), base[::-1, :, ::2], base.transpose(2, 0, 3, 1)]
    for a in [*views, np.broadcast_to(base[:1], base.shape)]:
        assert_same(quantext.quantile(a, [0.3, 0.8], axis), np.quantile(a, [0.3, 0.8], axis))


@pytest.mark.parametrize("length", range(1, 17))
def test_the_network_sorts_every_input_of_zeros_and_ones(length):
    wires = np.arange(2**length) >> np.arange(length)[:, None] & 1
    for low, high in _network._merge_exchange(length):
        wires[[low, high]] = np.sort(wires[[low, high]], axis=0)
    assert (np.diff(wires, axis=0) >= 0).all()


@pytest.mark.parametrize("spoiled_samples", [1, 2, 3])
@pytest.mark.parametrize("decoy", [-50.0, 50.0, np.nan])
def test_data_built_to_mislead_the_sample(spoiled_samples, decoy, force, spy, tiny_pieces, rng):
    force("by_bracket")
    tries, copies = spy(_bracket_blocks, "_try_in_blocks"), spy(_bracket_blocks, "by_partition")
    a = rng.normal(size=20_000)
    for seed in range(spoiled_samples):
        a[_bracket_blocks.sample_positions(a.size, 512, seed)] = decoy
    expected = oracle.quantile(a.tolist(), 0.5, MIDDLE, omit=True)
    assert quantext.nanquantile(a, 0.5, method=MIDDLE) == expected
    assert (len(tries), len(copies)) == (min(spoiled_samples + 1, 3), spoiled_samples == 3)


@pytest.mark.parametrize("decoy", [-50.0, 50.0, np.nan])
def test_misled_samples_of_small_lanes_and_of_tiles(decoy, processor, force, rng):
    a = rng.normal(size=(40, 15_000))
    for seed in range(3):
        a[seed::4, _bracket_blocks.sample_positions(a.shape[1], 256, 0)] = decoy
        a[0, _bracket_blocks.sample_positions(a.shape[1], 256, seed)] = decoy
    expected = np.nanmedian(a, axis=1)
    assert [quantext.nanmedian(row) for row in a[:4]] == expected[:4].tolist()
    force("by_bracket_rows")
    assert_same(quantext.nanmedian(a, axis=1), expected)


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("shape", [(900,), (5000,), (70_000,), (90, 300), (60, 1100), (9, 9000)])
def test_the_choice_on_each_kind_of_processor(shape, kind, processor, rng):
    floats = awkward(rng, shape, kind)
    whole = np.nan_to_num(floats * 9, posinf=99, neginf=-99).astype("i2")
    for a in (floats, floats.astype("f4"), whole):
        ordered, counts = np.sort(a).reshape(-1, shape[-1]), np.ravel((a == a).sum(axis=-1))
        for q in ([0.5], [0.02, 0.99], [0, 0.1, 0.3, 0.5, 1], np.linspace(0, 1, 40).tolist()):
            result = quantext.nanquantile(a, q, -1, method="empirical_max").reshape(len(q), -1)
            for lane in {0, len(ordered) // 2, len(ordered) - 1}:
                n = max(int(counts[lane]), 1)
                ranks = [oracle.ranks(n, one, "empirical_max")[0] - 1 for one in q]
                assert_same(result[:, lane], ordered[lane, ranks])


@pytest.mark.parametrize("kind", ["plain", "ties", "some NaN"])
def test_few_lanes_of_a_tile_miss(kind, force, spy, rng):
    force("by_bracket_rows")
    a, missed = awkward(rng, (200, 4000), kind), spy(_bracket_rows, "partition_ranks")
    assert_same(quantext.nanmedian(a, axis=1), np.nanmedian(a, axis=1))
    assert sum(len(rows) for rows, _ in missed) < 30


@pytest.mark.parametrize("length", [257, 300, 511, 512])
def test_every_rank_of_two_sorted_runs(length, rng):
    rows = rng.integers(400, size=(20, length))
    rows[0], rows[1] = np.arange(length), -np.arange(length)
    assert_same(_rows._from_two_runs(rows.copy(), list(range(length))), np.sort(rows).T)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("dtype", ["f8", ">i4", "m8[s]"])
def test_lanes_in_order_are_not_copied_but_one_flaw_is_noticed(step, dtype, spy):
    a, q = np.arange(12_000).reshape(3, -1)[:, ::step].astype(dtype), np.array([0, 0.3, 1])
    copies = spy(_rows, "load_rows")
    assert_same(quantext.quantile(a, q, 1), np.quantile(a, q, 1))
    assert not copies
    for flaw in [-5, *{"f8": [np.nan], "m8[s]": ["NaT"]}.get(dtype, [])]:
        for place in (0, 1234, -1):
            flawed = a.copy()
            flawed[2, place] = flaw
            assert_same(quantext.nanquantile(flawed, q, 1), np.nanquantile(flawed, q, 1))
            assert_same(quantext.nanquantile(flawed[2], q[1]), np.nanquantile(flawed[2], q[1]))


def test_the_probe_runs_once_and_not_for_tiny_calls(monkeypatch, spy, rng):
    monkeypatch.setattr(_costs, "measured", None)
    probes = spy(_costs, "_probe")
    quantext.median(rng.random(100)), quantext.median(rng.random((9, 12)), axis=0)
    assert not probes
    quantext.median(rng.random(5000)), quantext.median(rng.random((90, 900)), axis=0)
    assert len(probes) == 1


@pytest.mark.parametrize("kind", ["plain", "ties", "constant", "sorted", "periodic", "some NaN"])
def test_ordinary_data_needs_no_copy(kind, force, spy, rng):
    force("by_bracket")
    copies = spy(_bracket_blocks, "by_partition")
    a, q = awkward(rng, 70_000, kind), [0.001, 0.5, 0.9, 1]
    expected = np.nanquantile(a, q, method="lower")
    assert_same(quantext.nanquantile(a, q, method="lower"), expected)
    assert not copies


@pytest.mark.parametrize("q", [[0.5], [0.0], [1.0], [0.2, 0.995]])
@pytest.mark.parametrize("kind", ["plain", "ties", "constant"])
def test_a_nan_that_the_sample_misses_is_found(q, kind, force, tiny_pieces, monkeypatch, rng):
    force("by_bracket")
    monkeypatch.setattr(_bracket_blocks, "sample_positions", lambda *_: np.arange(5, 2990, 9))
    a = awkward(rng, 3000, kind)
    a[[0, 1501, 2999]] = np.nan
    assert np.isnan(quantext.quantile(a, q)).all()
    assert_same(quantext.nanquantile(a, q), np.nanquantile(a, q))


@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", "?", "i1", "i4", "i8", "u8", "m8[s]"])
@pytest.mark.parametrize("extreme", [False, True])
def test_the_short_ways_agree_with_the_long_one(dtype, extreme, monkeypatch, rng):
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
    monkeypatch.setattr(_route, "MAX_SCALAR_WAY", 0)
    for call, result in zip(calls, short, strict=True):
        assert_same(result, call())


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", ">f8"])
@pytest.mark.parametrize("kernel", [*LENGTHS, "as chosen"])
def test_nan_of_any_bit_pattern(kernel, dtype, force, rng):
    if kernel in LENGTHS:
        force(kernel)
    shapes = (
        [(1025, 3), (3, 13)] if kernel == "by_network" else [(3, 13), (1, 77), (20, 300), (2, 9001)]
    )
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


def test_a_second_try_seeks_only_the_ranks_that_were_missed(force, spy, tiny_pieces, rng):
    force("by_bracket")
    a, passes = rng.normal(size=20_000), spy(_bracket_blocks, "_filter")
    sampled = _bracket_blocks.sample_positions(a.size, 512, 0)
    a[sampled] = np.where(a[sampled] > 0.3, 50 + a[sampled], a[sampled])
    assert_same(quantext.quantile(a, [0.2, 0.8]), np.quantile(a, [0.2, 0.8]))
    assert [len(brackets) for _, brackets, *_ in passes] == [2, 1]


def test_much_nan_that_the_sample_misses(force, tiny_pieces, rng):
    force("by_bracket")
    a = np.where(rng.random(20_000) < 0.7, np.nan, rng.normal(size=20_000))
    a[_bracket_blocks.sample_positions(a.size, 512, 0)] = rng.normal(size=512)
    assert (quantext.nanmedian(a), np.isnan(quantext.median(a))) == (np.nanmedian(a), True)
