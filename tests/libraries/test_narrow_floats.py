"""Floats that NumPy does not define."""

import dask.array as da
import ml_dtypes
import numpy as np
import pytest

import quantext
from tests.helpers import METHODS, assert_same

every_dtype = pytest.mark.parametrize(
    "dtype", [ml_dtypes.bfloat16, ml_dtypes.float8_e4m3fn, ml_dtypes.float8_e5m2]
)


@every_dtype
def test_numpys_values_and_dtypes(dtype):
    a = np.array([1, 2, 3, 4], dtype)
    assert_same(quantext.quantile(a, 0.5), dtype(2.5))
    assert_same(quantext.quantile(a, [0.5]), np.quantile(a, [0.5]))
    assert_same(quantext.quantile(a, 0.5, method="lower"), dtype(2))
    assert_same(quantext.median(da.from_array(a, 2)).compute(), dtype(2.5))
    assert quantext.quantile_interval(a, 1) == (4, np.inf)


@every_dtype
@pytest.mark.parametrize("size", [9, 5000])
def test_every_function_agrees_with_float32(dtype, size, rng):
    a = np.where(rng.random(size) < 0.1, np.nan, rng.normal(size=size)).astype(dtype)
    by, omit = np.arange(size) % 2, {"nan_policy": "omit"}
    for call in [
        *[lambda a, m=m: quantext.nanquantile(a, 0.3, method=m) for m in METHODS],
        quantext.median,
        lambda a: quantext.grouped_quantile(a, 0.5, by, **omit).values,
        lambda a: quantext.rolling_quantile(a, 0.5, 3, **omit),
        lambda a: quantext.grouped_quantile(by, 0.5, a).groups,
    ]:
        result, expected = call(a), call(a.astype("f4")).astype(dtype)
        assert result.dtype == dtype
        assert_same(result.astype("f4"), expected.astype("f4"))
    assert_same(quantext.cdf(a, a, **omit), quantext.cdf(a.astype("f4"), a.astype("f4"), **omit))


@every_dtype
def test_as_other_arguments(dtype):
    numbers = np.array([1, 2, 4], dtype)
    assert quantext.quantile([1, 2, 3], 0.5, fweights=numbers) == 3
    assert quantext.quantile([1, 2, 3], dtype(0.5)) == 2
    assert quantext.rolling_quantile([1, 2, 3], 0, 1.5, times=numbers).tolist() == [1, 1, 3]
