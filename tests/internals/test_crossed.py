"""Every kernel on every processor, crossed with all that a call can mean, against the oracle.

Tiles, blocks and thresholds are shrunk, so that a few hundred values reach what millions would.
"""

import copy
import math
import random
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest

import quantext
from quantext._core import small
from quantext._select import choice, short_filter, tuning
from quantext._select.driver import KERNELS
from tests import oracle
from tests.helpers import IGNORE_ALL_NAN
from tests.internals.test_choice import EVERY_PROCESSOR

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)
SHRUNK = {
    **{"TILE_SIZE": 128, "BLOCK_SIZE": 160, "MAX_SORTED_BLOCK": 64},
    **{"MIN_BANDED_SIZE": 16, "MIN_BANDED_SIDE": 4, "BAND_WIDTH": 8, "MIN_BAND_SIZE": 32},
    **{"MAX_LENGTH_THAT_GAINS_FROM_TILES": 32, "MIN_THREADED_LONE_LENGTH": 64},
    **{"MIN_THREADED_SIZE": 600, "MAX_LENGTH_PER_THREAD": 300, "MIN_UNCOPIED_LENGTH": 300},
    **{"MAX_TINY_SIZE": 4, "MAX_SMALL_SIZE": 120, "MAX_TAKEN_SIZE": 64, "MAX_COMPARED_SIZE": 256},
    **{"MIN_GLANCED_SIZE": 20, "MIN_CLOSER_GLANCE": 200, "MIN_SAMPLE_SIZE": 32},
    **{"SAMPLE_STRIDE": 3, "WIDE_STRIDE": 7, "MIN_WIDE_STRIDE_SIZE": 100, "SAMPLED_PER_TIE": 20},
    **{"MIN_PEEKED_SIZE": 8, "MAX_SHORT_LANE": 8, "MIN_GLANCED_SHORT_LANES": 40},
    **{"NETWORK_BESIDE_SIMD": (20, 1), "NETWORK_BESIDE_SCALAR": (20, 1), "MIN_NETWORK_LANES": 9},
    **{"MIN_PARTITIONED_SIZE": 20, "MIN_PARTITIONED_LENGTH": 4, "MAX_SCALAR_SORTED_SIZE": 8},
    **{"MAX_SCALAR_SORTED_LENGTH": 1, "ZEN_4_SORTED_ROW": 640, "MIN_HISTOGRAM_LENGTH": 100},
    **{"MAX_SORTED_INSTEAD_OF_LOOPED": 5, "MIN_LOOPED_LENGTH": 200, "GLANCE_AT_ONE_VALUE": 30},
    **{name: 140 for name in vars(tuning) if name.startswith(("MIN_FILTERED", "MIN_WEIGHTED"))},
    **{name: 50 for name in vars(tuning) if name.startswith("MIN_SHORT_FILTERED")},
}
SHAPES = [(1, 1), (1, 2), (1, 37), (1, 101), (1, 320), (3, 1), (3, 30), (2, 161), (2, 310), (25, 5)]
NETWORK_SHAPES = [(1, 1), (1, 9), (3, 2), (9, 16), (5, 11), (40, 5)]
Q_SETS = [[0.5], [0.5], [0.99], [0.0, 1.0], [0.3, 0.9], [0.001, 0.25, 0.26, 0.8, 0.99]]
FLOATS = ["f8", "f8", "f4", ">f4", "f2", "g"]
OTHERS = ["?", "i1", "u1", "i2", "u2", ">i4", "i8", "u8", "O"]
VALUES = ["smooth", "ties", "mostly zero", "rising", "falling", "extreme"]
GAPS = ["none", "none", "one NaN", "NaN", "mostly NaN", "nulls", "nulls first", "mask", "mask, NaN"]


class Subclass(np.ndarray):
    pass


class Call(NamedTuple):
    lanes: list  # of Python's numbers, with NaN for a null and None for a masked value
    a: object
    q: list
    omit: bool
    options: dict


def draw_values(rng, shape, kind, dtype):
    whole = rng.integers(-99 if dtype.kind in "ifmO" else 0, 99, shape)
    a = whole + rng.random(shape) if dtype.kind == "f" else whole
    if kind == "ties":
        a = whole % 3
    elif kind == "mostly zero":
        a = a * (rng.random(shape) < 0.1)
    a = (a % 2 if dtype.kind == "b" else a).astype(dtype)
    if kind == "extreme" and dtype.kind in "iuf":
        info = np.finfo("f8" if dtype == "g" else dtype) if dtype.kind == "f" else np.iinfo(dtype)
        ends = [-np.inf, np.inf, info.smallest_subnormal] if dtype.kind == "f" else []
        extremes = rng.choice(np.array([info.min, info.max, *ends], dtype), shape)
        np.copyto(a, extremes, where=rng.random(shape) < 0.6)
    if kind in ("rising", "falling"):
        a.sort()
    return a[:, ::-1].copy() if kind == "falling" else a


def draw_gaps(rng, shape, kind):
    if kind == "nulls first":
        return np.broadcast_to(np.arange(shape[1]) < shape[1] // 3, shape)
    if kind == "one NaN":
        return (np.arange(math.prod(shape)) == rng.integers(math.prod(shape))).reshape(shape)
    return rng.random(shape) < {"none": 0, "mostly NaN": 0.95}.get(kind, 0.25)


def draw_weights(rng, pick, shape):
    counts = rng.integers(4, size=shape)
    counts[:, 0] = 1
    scales = rng.choice([5e-324, 1, 1e300], (shape[0], 1))
    shares = pick([counts, counts * scales, rng.pareto(0.7, shape), np.full(shape, 0.1)])
    return pick([{"weights": shares}, {"weights": shares}, {"fweights": counts}])


def draw_call(rng, pick, kernel, values, gaps):
    shape = pick(NETWORK_SHAPES if kernel == "network" else SHAPES)
    dtypes = [*FLOATS, "m8[s]", *([] if "NaN" in gaps else OTHERS)]
    dtype = np.dtype("i8" if "nulls" in gaps else pick(dtypes))
    while kernel and dtype.hasobject:  # most kernels are never given objects
        dtype = np.dtype(pick(dtypes))
    a, holes = draw_values(rng, shape, values, dtype), draw_gaps(rng, shape, gaps)
    if "nulls" in gaps and values != "extreme":
        a += 2**60  # so that floats cannot stand in
    lanes = a.astype({"f": float, "m": np.int64}.get(dtype.kind, dtype)).astype(object)
    if "NaN" in gaps:
        a[holes], lanes[holes] = "NaT" if dtype.kind == "m" else np.nan, math.nan

    if "nulls" in gaps:
        lanes[holes], a = math.nan, np.where(holes, None, a)
    elif "mask" in gaps:
        mask = rng.random(shape) < pick([0.3, 0.9])
        lanes[mask], a = None, np.ma.MaskedArray(a, mask)
    elif pick([False, False, True]):
        a = a.view(Subclass)

    has_exact_means = not (dtype.kind == "m" or (dtype.kind in "iu" and dtype.itemsize == 8))
    options = {"method": pick(oracle.EMPIRICAL[: 3 if has_exact_means else 2]), "axis": 1}
    if kernel == "weighted sort" or (kernel in ("bracket", None) and pick([False, False, True])):
        options |= draw_weights(rng, pick, shape)
    if pick([False, True]):
        options = {name: x.T if np.ndim(x) else x for name, x in options.items()} | {"axis": 0}
        a = a.T.copy(pick("CF"))
    if shape[0] == 1 and pick([False, True]):
        options["axis"] = None
    options["overwrite_input"], a.flags.writeable = pick([False, True]), pick([False, True, True])
    a = a.tolist() if "nulls" in gaps else a
    return Call(lanes.tolist(), a, pick(Q_SETS), pick([False, True, True]), options)


def expected_of(call):
    """A list of results for each lane."""
    method, weights = call.options["method"], call.options.get("weights")
    weights = call.options.get("fweights", weights)
    if weights is not None:
        weights = weights.T if call.options["axis"] == 0 else weights.reshape(len(call.lanes), -1)
    for index, lane in enumerate(call.lanes):
        present = [value for value in lane if value is not None]
        if weights is None:
            yield [oracle.quantile(present, q, method, call.omit) for q in call.q]
        else:
            own = [w for w, x in zip(weights[index].tolist(), lane, strict=True) if x is not None]
            yield [oracle.weighted_quantile(present, own, q, method, call.omit) for q in call.q]


def check(call):
    a, options = copy.deepcopy((call.a, call.options))
    expected = np.array([*expected_of(call)], object).T
    function = quantext.nanquantile if call.omit else quantext.quantile
    try:
        result = function(call.a, call.q, **call.options)
    except ValueError as error:  # right only where a lane's values are left with no weight
        assert "all zero" in str(error) and (expected != expected).any()
        return

    found = np.asarray(result).reshape(expected.shape)
    missing = np.ma.getmaskarray(result).reshape(found.shape) | (found != found)
    assert missing.tolist() == (expected != expected).tolist()
    if found.dtype.kind == "f":  # a mean is rounded to the dtype of the result
        found = found.astype(float) if found.itemsize > 8 else found
        expected = expected.astype(found.dtype)
    found = found.astype(np.int64) if found.dtype.kind == "m" else found
    assert found[~missing].tolist() == expected[~missing].tolist()

    assert type(result) is (np.ndarray if type(a) is list else type(a))
    assert not np.may_share_memory(result, call.a)
    assert all(np.array_equal(options[name], call.options[name]) for name in options)
    assert np.array_equal(np.ma.getmask(a), np.ma.getmask(call.a))
    before, after = np.asarray(a), np.asarray(call.a)
    if options["overwrite_input"] and type(a) in (np.ndarray, Subclass):  # it may be reordered
        before, after = np.sort(before, options["axis"]), np.sort(after, options["axis"])
    assert ((before == after) | ((before != before) & (after != after))).all()


@pytest.fixture
def shrunk(monkeypatch, set_threads):
    set_threads(3)
    for name, value in SHRUNK.items():
        monkeypatch.setattr(tuning, name, value)
    memories = [choice.choose, choice._choose_without_a_glance]
    for memory in memories:
        memory.cache_clear()
    yield
    for memory in memories:
        memory.cache_clear()


@pytest.mark.parametrize("number", range(len(EVERY_PROCESSOR)), ids="processor {}".format)
@pytest.mark.parametrize("kernel", [*KERNELS, None], ids=lambda kernel: kernel or "as chosen")
def test_every_kernel_and_meaning(
    kernel, number, round_number, shrunk, force, outcomes, monkeypatch
):
    monkeypatch.setattr(choice, "probe_processor", lambda: EVERY_PROCESSOR[number])
    if kernel:
        force(kernel)
    seeded = random.Random(f"{kernel} {number} {round_number}")
    rng = np.random.default_rng(seeded.getrandbits(64))
    for values, gaps in product(VALUES, GAPS * (1 if kernel else 3)):
        check(draw_call(rng, seeded.choice, kernel, values, gaps))
    succeeded = {name for name, success in outcomes if success}
    # Left to choose, a processor has to reach most kernels, or the shrinking has failed.
    assert kernel in succeeded if kernel else len(succeeded) >= 6


@pytest.mark.parametrize("number", range(len(EVERY_PROCESSOR)), ids="processor {}".format)
def test_the_shortcuts_for_one_small_lane(number, round_number, shrunk, monkeypatch, spy):
    monkeypatch.setattr(choice, "probe_processor", lambda: EVERY_PROCESSOR[number])
    counts, reads = spy(short_filter, "_ranks_held"), spy(small, "read_if_ordered")
    rng = np.random.default_rng([number, round_number])
    for values, dtype, q in product(VALUES, ["f8", "f4", "?", "i1", "u2"], Q_SETS):
        a = draw_values(rng, (1, rng.integers(5, 120)), values, np.dtype(dtype))
        options = {"method": rng.choice(oracle.EMPIRICAL), "axis": None, "overwrite_input": False}
        check(Call(a.tolist(), a, q, False, options))
    assert counts and reads
