"""NumPy's strictest error settings never trip on our own arithmetic, and change no result."""

import numpy as np
import pytest

import quantext
from tests.helpers import IGNORE_ALL_NAN, METHODS

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)
OMIT, MIDDLE = {"nan_policy": "omit"}, {"method": "midpoint_empirical"}
Q = [0.0, 5e-324, 1e-200, 0.3, 0.5, 1.0]


def extreme(rng, dtype, scale, size):
    if dtype[0] != "f":
        return np.frombuffer(rng.bytes(8 * size), dtype)[:size]
    info = np.finfo(dtype)
    values = rng.uniform(-1, 1, size) * float({"tiny": info.tiny, "huge": info.max}.get(scale, 1))
    if scale == "special":
        values[::2] = rng.choice([0, np.inf, -np.inf, np.nan], values[::2].size)
    return values.astype(dtype)


def calls(a, rng):
    weights = rng.choice([5e-324, 1e-300, 1, 1e290], a.size)
    finite = np.sort(np.where(np.isfinite(a), a, a.dtype.type(0)))
    for method in METHODS if a.size < 100 else ["linear", "midpoint_empirical"]:
        for q in (0.3, 1e-200, Q, np.linspace(0, 1, 20), np.float32([1e-44, 0.3])):
            yield lambda q=q, method=method: quantext.nanquantile(a, q, method=method)
        yield lambda method=method: quantext.percentile(a.reshape(2, -1), Q, 0, method=method)
    yield lambda: (quantext.median(a), quantext.nanmedian(a), quantext.iqr(a, scale="normal"))
    yield lambda: quantext.nanquantile(a, 0.3, out=np.zeros(()))
    for q in (0.5, Q):
        yield lambda q=q: quantext.nanquantile(a, q, weights=weights, **MIDDLE)
        yield lambda q=q: quantext.nanquantile(a, q, weights=np.full(a.size, 1e-320), **MIDDLE)
        yield lambda q=q: quantext.nanquantile(a, q, fweights=np.full(a.size, 3))
        yield lambda q=q: quantext.nanquantile(a, q, weights=np.full(a.size, 3), **MIDDLE)
    yield lambda: quantext.quantile_interval(a, Q, **OMIT)
    yield lambda: quantext.confidence_interval(a, [1e-200, 0.5], **OMIT)
    yield lambda: quantext.min_sample_size([1e-9, 0.5])
    yield lambda: quantext.cdf(a, [*finite[:3], 1e-320, 1e308], method="linear", **OMIT)
    yield lambda: quantext.cdf(a, finite[:3], weights=weights, **OMIT)
    yield lambda: quantext.rank_range(a, [1e-320, 1e308, 2**70], **OMIT)
    yield lambda: quantext.grouped_quantile(a, Q, np.arange(a.size) % 3, **OMIT)
    yield lambda: quantext.grouped_quantile(np.ones(a.size), 0.5, a)
    yield lambda: quantext.rolling_quantile(a, Q, 40, min_count=1, **OMIT)
    for window in (5e-324, 2, np.inf):
        yield lambda w=window: quantext.rolling_quantile(a, 0.5, w, times=finite, center=True)


@pytest.mark.parametrize("size", [6, 20_000])
@pytest.mark.parametrize(
    ("dtype", "scale"),
    [
        *[(dtype, scale) for dtype in ("f2", "f4", "f8") for scale in ("tiny", "huge", "special")],
        *[("i1", "any"), ("i8", "any"), ("u8", "any")],
    ],
)
def test_every_function(dtype, scale, size, rng):
    for call in calls(extreme(rng, dtype, scale, size), rng):
        with np.errstate(all="ignore"):
            expected = call()
        with np.errstate(all="raise"):
            np.testing.assert_equal(call(), expected)


def test_plain_float_times():
    with np.errstate(all="raise"):
        result = quantext.rolling_quantile([1.0, 2, 3], 0.5, 2, times=[0.0, 1, 2], min_count=1)
    assert result.tolist() == [1, 1.5, 2.5]
