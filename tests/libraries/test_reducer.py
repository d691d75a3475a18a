"""Reducers, alone and as real hosts call them."""

import inspect
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, stats

from quantext import reducer
from tests import oracle
from tests.helpers import IGNORE_ALL_NAN, OnFirstUse

pd = OnFirstUse("pandas")
xr = OnFirstUse("xarray")

p50 = reducer(percentile=50, nan_policy="omit")
p99 = reducer(percentile=99, method="empirical_min", nan_policy="omit")
IGNORE_EMPTY = "ignore:Empty slice:RuntimeWarning"
# reducer(percentile=99.9, method="empirical_min", nan_policy="omit", name="tail"), as version 0.1
# stores it. It must load for good.
STORED = (
    b"cfunctools\npartial\n(cquantext\nreducer\ntR(cquantext\nreducer\n(t(dVpercentile\nF99.9\n"
    b"sVmethod\nVempirical_min\nsVnan_policy\nVomit\nsVname\nVtail\nsNtb(tR."
)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ({"percentile": 50}, "p50"),
        ({"percentile": 100.0}, "p100"),
        ({"quantile": 0}, "p0"),
        ({"quantile": 0.999}, "p99.9"),
        ({"quantile": 1 - 0.95}, "p5"),
        ({"quantile": 1e-7}, "p0.00001"),
        ({"quantile": np.float32(0.07)}, "p7"),
        ({"quantile": Fraction(1, 8)}, "p12.5"),
        ({"percentile": Decimal("99.90")}, "p99.9"),
        ({"percentile": np.array(50), "name": "middle"}, "middle"),
    ],
)
def test_names_equality_and_pickles(arguments, name):
    made = reducer(**arguments)
    stored = pickle.dumps(made)
    assert made.__name__ == pickle.loads(stored).__name__ == name
    assert len({made, reducer(**arguments), pickle.loads(stored), p99}) == 2
    assert b"quantext._" not in stored


def test_a_stored_pickle_loads():
    loaded = pickle.loads(STORED)
    assert repr(loaded) == (
        "quantext.reducer(percentile=99.9, method='empirical_min', nan_policy='omit', name='tail')"
    )
    assert loaded([*range(1, 1001), np.nan]) == 999


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, TypeError, "exactly one"),
        ({"percentile": 50, "quantile": 0.5}, TypeError, "exactly one"),
        ({"quantile": 95}, ValueError, "quantile has 95.*use percentile"),
        ({"percentile": [5, 95]}, TypeError, "percentile must be one number"),
        ({"percentile": 5, "method": "lineal"}, ValueError, "Did you mean 'linear'"),
        ({"percentile": 5, "nan_policy": "skip"}, ValueError, "not a valid nan_policy"),
        ({"percentile": 5, "name": 5}, TypeError, "name must be a string"),
    ],
)
def test_bad_arguments_fail_at_once(arguments, error, message):
    with pytest.raises(error, match=message):
        reducer(**arguments)


def test_nan_policies_and_signature():
    a = [[1, np.nan, 3]]
    assert np.isnan(reducer(quantile=0.5)(a))
    assert p50(a, 1, keepdims=True).tolist() == [[2]]
    with pytest.raises(ValueError, match="nan_policy is 'raise'"):
        reducer(quantile=0.5, nan_policy="raise")(a)
    assert list(inspect.signature(p50).parameters) == ["a", "axis", "keepdims"]


@pytest.mark.parametrize("value", [1.0, 1, np.float64(1), "a"])
def test_a_single_value_is_refused(value):
    with pytest.raises(TypeError, match="at least one dimension"):
        p50(value)


def test_a_single_value_of_pandas_is_refused():
    for value in (pd.NA, pd.Timestamp(0)):
        test_a_single_value_is_refused(value)


def test_pandas_agg_transform_and_pivot_table(flights):
    delays = flights.groupby("carrier").arr_delay
    table = delays.agg([p50, p99])
    assert list(table.columns) == ["p50", "p99"]
    assert_array_equal(table.p50, delays.median())
    expected = [oracle.quantile(group.tolist(), 0.99, "empirical_min", True) for _, group in delays]
    assert table.p99.tolist() == expected
    assert_array_equal(delays.transform(p50), delays.transform("median"))
    pivot = flights.pivot_table("arr_delay", "carrier", aggfunc=[p50, p99])
    assert_array_equal(pivot["p99"].arr_delay, table.p99)
    assert flights.arr_delay.agg(p50) == flights.arr_delay.median()
    assert flights.arr_delay.agg([p50, p99]).index.tolist() == ["p50", "p99"]


@pytest.mark.filterwarnings(IGNORE_EMPTY, IGNORE_ALL_NAN)
def test_pandas_passes_empty_groups(flights):
    day = flights[(flights.month == 1) & (flights.day < 3)]
    hourly = day.set_index("time_hour").arr_delay.resample("h")
    assert hourly.size().min() == 0
    assert_array_equal(hourly.agg(p50), hourly.median())
    origins = pd.Categorical(day.origin, ["EWR", "JFK", "LGA", "none"])
    groups = day.arr_delay.groupby(origins, observed=False)
    assert_array_equal(groups.agg(p50), groups.median())


@pytest.mark.parametrize("dtype", ["Int64", "Float32", "int64[pyarrow]", "double[pyarrow]"])
def test_pandas_nullable_groups(flights, dtype):
    delays = flights.arr_delay.astype(dtype).groupby(flights.origin)
    assert delays.agg(p99).tolist() == flights.groupby("origin").arr_delay.agg(p99).tolist()


@pytest.mark.filterwarnings(IGNORE_ALL_NAN)
def test_xarray_reduce_rolling_and_coarsen(flights):
    cube = flights.arr_delay.to_numpy()[:2400].reshape(20, 12, 10)
    a = xr.DataArray(cube, dims=["x", "y", "z"])
    for dims in ("y", ["y"], ["x", "z"], None):
        xr.testing.assert_equal(a.reduce(p50, dims), a.median(dims))
    rolling = a.rolling(x=5, min_periods=1)
    xr.testing.assert_equal(rolling.reduce(p50), rolling.median())
    coarse = a.coarsen(x=3, y=4, boundary="pad")
    xr.testing.assert_equal(coarse.reduce(p50), coarse.median())


def test_a_dataset_with_a_scalar_variable():
    ds = xr.Dataset({"v": ("time", [4, 9, 1, 7]), "crs": 0})
    expected = ds.reduce(np.percentile, "time", q=90)
    assert expected.v == 8.4
    lazy = ds.chunk().assign(crs=ds.v.chunk().min() - 1)
    for one in (ds, lazy):
        xr.testing.assert_identical(one.reduce(reducer(percentile=90), "time").compute(), expected)


def test_scipy_bootstrap_vectorises(flights, spy):
    sample = flights.arr_delay.dropna().to_numpy()[:300]
    calls = spy(type(p50), "__call__")

    def bootstrap(statistic):
        options = {
            "n_resamples": 500,
            "method": "percentile",
            "random_state": np.random.default_rng(0),
        }
        return stats.bootstrap((sample,), statistic, **options).confidence_interval

    assert bootstrap(p50) == bootstrap(np.median)
    assert 0 < len(calls) < 5


def test_numpy_apply_over_axes(rng):
    a = rng.random((3, 4, 5))
    assert_allclose(np.apply_over_axes(p50, a, [0, 2]), np.apply_over_axes(np.median, a, [0, 2]))


def test_scipy_binned_statistic(flights):
    arrived = flights.dropna(subset="arr_delay")
    ours, theirs = (
        stats.binned_statistic(arrived.distance, arrived.arr_delay, statistic, 12).statistic
        for statistic in (p50, "median")
    )
    assert np.isnan(theirs).any()
    assert_array_equal(ours, theirs)


def test_scipy_window_filters(rng):
    image = rng.random((20, 30))
    if np.lib.NumpyVersion(scipy.__version__) >= "1.16.0":
        ours = ndimage.vectorized_filter(image, p50, size=3)
    else:  # the call that vectorized_filter makes, in a SciPy that does not have it yet
        ours = p50(sliding_window_view(np.pad(image, 1, "symmetric"), (3, 3)), axis=(-2, -1))
    assert_array_equal(ours, ndimage.median_filter(image, size=3))
