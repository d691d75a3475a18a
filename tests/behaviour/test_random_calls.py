"""Seeded random calls at real sizes, with nothing patched, against sorting each slice.

One round takes a few seconds. For more, pass `--rounds 50`.
"""

import math

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import quantext
from tests import oracle
from tests.helpers import AWKWARD, IGNORE_ALL_NAN, awkward

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN, "ignore:Empty slice:RuntimeWarning")
DTYPES = [*"?bBhHiIlLqQefdgO", ">i2", ">u4", ">i8", ">f2", ">f4", ">f8", "m8[s]", ">M8[D]", "U3"]
every_dtype = pytest.mark.parametrize("dtype", DTYPES)
PATTERNS = [*AWKWARD, "plain", "plain", "mostly zero", "wandering", "falling", "nearly sorted"]
# Each of these picks a value, so the answer is exact in every dtype.
METHODS = ["empirical_min", "empirical_max", "mendenhall_sincich"]
SLICES_CHECKED = 6


@pytest.fixture
def rng(round_number, dtype):
    return np.random.default_rng([round_number, DTYPES.index(dtype)])


def pick(rng, options):
    return options[rng.integers(len(options))]


def log_uniform(rng, least, most):
    return int(math.exp(rng.uniform(math.log(least), math.log(most + 1))))


def random_floats(rng, shape):
    pattern = pick(rng, PATTERNS)
    a = awkward(rng, shape, pattern)
    if pattern == "mostly zero":
        return np.where(rng.random(shape) < 0.8, 0, np.abs(a))
    if pattern == "wandering":
        return a.cumsum(-1) / math.sqrt(shape[-1])
    if pattern in ("falling", "nearly sorted"):
        a = np.sort(a)[..., ::-1].copy()
    if pattern == "nearly sorted":
        a.flat[rng.integers(a.size)] = pick(rng, [-9, 9, np.nan])
    return a


def random_data(rng, dtype, shape):
    """Slices along the last axis, in any layout, and sometimes with a mask."""
    floats, dtype = random_floats(rng, shape), np.dtype(dtype)
    if dtype.kind in "fO":
        a = floats.astype(dtype)
    elif dtype.kind == "b":
        a = floats > 0.3
    elif dtype.kind == "U":  # with a letter, since numbers as text are refused
        whole = (np.tanh(np.nan_to_num(floats) / 3) * 49 + 50).astype(int)
        a = np.char.add("x", whole.astype("U2"))
    else:
        stored = np.dtype(dtype.str[1:] if dtype.kind in "iu" else "i8")
        half_range = 2.0 ** pick(rng, [4, 8 * stored.itemsize - 1])
        scaled = np.tanh(np.nan_to_num(floats) / 3) * 0.999 + (dtype.kind == "u")
        a = (scaled * half_range).astype(stored).astype(dtype)
        if dtype.kind in "mM":
            a[np.isnan(floats)] = "NaT"
    layout = rng.integers(5)
    if layout == 0:
        a = np.asfortranarray(a)
    elif layout == 1:
        a = a.repeat(2, -1)[..., ::2]
    elif layout == 2:
        a = a[..., ::-1]
    if rng.random() < 0.2:
        return np.ma.MaskedArray(a, rng.random(shape) < pick(rng, [0.001, 0.3, 0.99]))
    return a


def random_shape(rng, dtype, most):
    size = log_uniform(rng, 100, most // 40 if np.dtype(dtype).kind in "OU" else most)
    length = size if rng.random() < 0.5 else log_uniform(rng, 1, size)
    return size // length, length


def random_q(rng):
    count = pick(rng, [1, 1, 1, 2, 3, 5, 30])
    return [pick(rng, [0.0, 0.01, 0.5, 0.5, 0.99, 1.0, rng.random()]) for _ in range(count)]


def check_slice(found, values, q, method, omit, repeats=None, min_count=1):
    if repeats is not None:
        values = values.repeat(repeats.astype(np.intp))
    values = np.ma.compressed(values)
    present = np.sort(values[values == values], kind="stable")
    if present.size < min_count or (present.size < values.size and not omit):
        assert (np.ma.getmaskarray(found) | np.asarray(found != found)).all()
        return
    ranks = [oracle.ranks(present.size, one, method)[0] - 1 for one in q]
    assert not np.ma.is_masked(found)
    assert_array_equal(np.asarray(found).astype(present.dtype), present[ranks])


def some(rng, count):
    return {0, count - 1, *rng.integers(count, size=SLICES_CHECKED - 2).tolist()}


def random_weights(rng, length):
    """The keyword for a call, and the repeats that mean the same."""
    repeats = rng.integers(pick(rng, [0, 1]), pick(rng, [2, 4]), length)
    repeats[rng.integers(length)] = 1
    scale = pick(rng, [None, 1, 1.0, 0.1, 1e-300])
    return {"fweights": repeats} if scale is None else {"weights": repeats * scale}, repeats


@every_dtype
def test_slices(dtype, rng):
    for _ in range(14):
        a = random_data(rng, dtype, random_shape(rng, dtype, 10**6))
        q, method, omit = random_q(rng), pick(rng, METHODS), rng.random() < 0.6
        function, before = quantext.nanquantile if omit else quantext.quantile, a.copy()
        results = function(a, q, 1, method=method)
        for row in some(rng, len(a)):
            check_slice(results[:, row], a[row], q, method, omit)
        check_slice(function(a[0], q[:1], method=method), a[0], q[:1], method, omit)
        assert np.asarray(a).tobytes() == np.asarray(before).tobytes()


@every_dtype
def test_weights(dtype, rng):
    for _ in range(6):
        a = random_data(rng, dtype, random_shape(rng, dtype, 300_000))
        q, method, omit = random_q(rng), pick(rng, METHODS[:2]), rng.random() < 0.6
        weights, repeats = random_weights(rng, a.shape[1])
        function = quantext.nanquantile if omit else quantext.quantile
        results = function(a, q, 1, method=method, **weights)
        for row in some(rng, len(a)):
            check_slice(results[:, row], a[row], q, method, omit, repeats)


@every_dtype
def test_groups(dtype, rng):
    for _ in range(4):
        a = random_data(rng, dtype, random_shape(rng, dtype, 300_000))
        q, method, omit = random_q(rng), pick(rng, METHODS[:2]), rng.random() < 0.6
        by = rng.zipf(1.2, a.shape[1]) % log_uniform(rng, 1, a.shape[1])
        repeats = rng.integers(3, size=by.size) if rng.random() < 0.3 else None
        options = {"method": method, "nan_policy": "omit" if omit else "propagate"}
        groups, values, _ = quantext.grouped_quantile(a, q, by, 1, fweights=repeats, **options)
        for place in some(rng, groups.size):
            row, own = rng.integers(len(a)), by == groups[place]
            own_repeats = None if repeats is None else repeats[own]
            check_slice(values[:, row, place], a[row, own], q, method, omit, own_repeats)


@every_dtype
def test_windows(dtype, rng):
    for _ in range(5):
        a = random_data(rng, dtype, random_shape(rng, dtype, 150_000))
        q, method, omit = random_q(rng)[:3], pick(rng, METHODS), rng.random() < 0.6
        window = log_uniform(rng, 1, 2 * a.shape[1])
        options = {"method": method, "nan_policy": "omit" if omit else "propagate"}
        results = quantext.rolling_quantile(a, q, window, 1, min_count=1, **options)
        for last in some(rng, a.shape[1]):
            row, first = rng.integers(len(a)), max(last + 1 - window, 0)
            check_slice(results[:, row, last], a[row, first : last + 1], q, method, omit)
