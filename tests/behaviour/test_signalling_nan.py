"""A signalling NaN is a NaN like any other. ARM reports the widening of one that x86 lets pass."""

import numpy as np
import pytest

import quantext
from tests.helpers import OnFirstUse, assert_same

da = OnFirstUse("dask.array")
pd = OnFirstUse("pandas")

OMIT, PICK = {"nan_policy": "omit"}, {"method": "empirical_min"}
CALLS = {
    "one lane": quantext.nanmedian,
    "propagated": quantext.median,
    "across the memory": lambda a: quantext.nanmedian(np.tile(a, (9, 9)), axis=0),
    "short lanes": lambda a: quantext.nanmedian(np.tile(a, (200, 1)).reshape(-1, 4), axis=1),
    "long": lambda a: quantext.nanquantile(np.tile(a, (200, 1)), [0.1, 0.5]),
    "masked": lambda a: quantext.median(np.ma.masked_invalid(a)),
    "out": lambda a: quantext.median(a, axis=0, out=np.empty(40)),
    "list": lambda a: quantext.nanmedian(list(a[0])),
    "list with a wider float": lambda a: quantext.nanmedian([*a[0], 0.5]),
    "list with None": lambda a: quantext.nanmedian([*a[0], None]),
    "list of rows": lambda a: quantext.nanmedian([a[0], np.ones(40)]),
    "frame": lambda a: quantext.nanmedian(pd.DataFrame({"x": a[0], "y": 1.0})),
    "weighted": lambda a: quantext.nanquantile(a, 0.5, weights=np.ones(a.shape), **PICK),
    "as weights": lambda a: quantext.nanquantile(a, 0.5, weights=a, **PICK),
    "as y": lambda a: quantext.cdf([0.5], a),
    "as labels": lambda a: quantext.grouped_quantile(np.arange(40), 0.5, a[0]).values,
    "cdf": lambda a: quantext.cdf(a, 0.5, 1, method="linear", **OMIT),
    "iqr": lambda a: quantext.iqr(a, 0),
    "interval": lambda a: quantext.quantile_interval(a, 0.5, **OMIT).low,
    "groups": lambda a: quantext.grouped_quantile(a, 0.5, np.arange(30) % 4, **OMIT).values,
    "windows": lambda a: quantext.rolling_quantile(a, 0.5, 3, min_count=1, **OMIT),
    "Dask": lambda a: quantext.nanmedian(da.from_array(np.tile(a, (20, 1)), 300)).compute(),
}


@pytest.mark.parametrize("dtype", ["f2", "f4"])
@pytest.mark.parametrize("call", CALLS)
def test_it_gives_the_result_of_a_quiet_nan_in_silence(call, dtype, rng):
    quiet = rng.random((30, 40)).astype(dtype)
    quiet[::3, ::3] = np.nan
    signalling, bits = quiet.copy(), dtype.replace("f", "u")
    signalling.view(bits)[::3, ::3] = np.array(np.inf, dtype).view(bits) + 1
    assert_same(CALLS[call](signalling), CALLS[call](quiet))
