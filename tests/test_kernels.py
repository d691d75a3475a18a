"""Every kernel, fallback and block edge, forced on small inputs."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import quantext
from quantext._select import _bracket, _network

from . import oracle
from .helpers import AWKWARD, IGNORE_ALL_NAN, assert_same, awkward

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)
MIDDLE = "midpoint_empirical"
LENGTHS = {
    "by_sorting": (1, 2, 33, 201),
    "by_partition": (1, 2, 3, 33, 201),
    "by_network": (1, 2, 5, 11, 16),
    "by_bracket": (1, 2, 63, 64, 65, 128, 1500),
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
    tries, copies = spy(_bracket, "_try_bracket"), spy(_bracket, "by_partition")
    a = rng.normal(size=20_000)
    for seed in range(spoiled_samples):
        a[_bracket.sample_positions(a.size, seed)] = decoy
    expected = oracle.quantile(a.tolist(), 0.5, MIDDLE, omit=True)
    assert quantext.nanquantile(a, 0.5, method=MIDDLE) == expected
    assert (len(tries), len(copies)) == (min(spoiled_samples + 1, 3), spoiled_samples == 3)


@pytest.mark.parametrize("kind", ["plain", "ties", "constant", "sorted", "periodic", "some NaN"])
def test_ordinary_data_needs_no_copy(kind, force, spy, rng):
    force("by_bracket")
    copies = spy(_bracket, "by_partition")
    a, q = awkward(rng, 70_000, kind), [0.001, 0.5, 0.9, 1]
    expected = np.nanquantile(a, q, method="lower")
    assert_same(quantext.nanquantile(a, q, method="lower"), expected)
    assert not copies


@pytest.mark.parametrize("q", [[0.5], [0.0], [1.0], [0.2, 0.995]])
@pytest.mark.parametrize("kind", ["plain", "ties", "constant"])
def test_a_nan_that_the_sample_misses_is_found(q, kind, force, tiny_pieces, monkeypatch, rng):
    force("by_bracket")
    monkeypatch.setattr(_bracket, "sample_positions", lambda *_: np.arange(5, 2990, 9))
    a = awkward(rng, 3000, kind)
    a[[0, 1501, 2999]] = np.nan
    assert np.isnan(quantext.quantile(a, q)).all()
    assert_same(quantext.nanquantile(a, q), np.nanquantile(a, q))


@pytest.mark.parametrize("dtype", ["f8", "f4", "i2", "i8", "u4"])
def test_the_short_way_agrees_with_the_general_path(dtype, rng):
    for n in (1, 2, 9, 256, 257, 3000):
        a = (rng.random(n) * 1000).astype(dtype)
        a[1::7] = np.nan if dtype[0] == "f" else 0
        for method in quantext._methods.METHODS:
            for q in (
                0.0,
                0.5,
                0.29,
                1.0,
                [0.1, 0.75],
                (0.999,),
                np.float64(0.3),
                np.array([0.3, 1]),
            ):
                general = quantext.nanquantile(a[np.newaxis], q, 1, method=method)[..., 0][()]
                assert_same(quantext.nanquantile(a, q, method=method), general)
