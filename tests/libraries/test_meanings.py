"""A table of containers against meanings, through every public function."""

import collections
import datetime
from decimal import Decimal

import astropy.units as u
import dask.array as da
import netCDF4
import numpy as np
import pandas as pd
import pint
import pint_pandas
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
import quantities
import unyt
import xarray as xr
from astropy.coordinates import Longitude
from astropy.table import Column, MaskedColumn
from astropy.time import Time
from astropy.uncertainty import Distribution
from astropy.utils.masked import Masked
from numpy.testing import assert_array_equal

import quantext
from quantext import cdf, median, nanquantile, quantile
from tests.helpers import METHODS, assert_same

units = pint.get_application_registry()
MIN, OMIT = {"method": "empirical_min"}, {"nan_policy": "omit"}
# Each gives an array that holds the greatest of three values or more, which are not missing.
GREATEST = {
    "nanquantile": lambda a: nanquantile(a, [0.9], **MIN),
    "nanpercentile": lambda a: quantext.nanpercentile(a, [90], method="higher"),
    "reducer": lambda a: quantext.reducer(quantile=0.9, **MIN, **OMIT)(a, keepdims=True),
    "weights": lambda a: nanquantile(a, [0.9], weights=np.ones(len(a)), **MIN),
    "fweights": lambda a: nanquantile(a, [0.9], fweights=np.full(len(a), 2), **MIN),
    "quantile_interval": lambda a: quantext.quantile_interval(a, [0.9], **OMIT).low,
    "confidence_interval": lambda a: quantext.confidence_interval(a, [0.9999], **OMIT).low,
    "grouped": lambda a: quantext.grouped_quantile(a, 0.9, [0] * len(a), **MIN, **OMIT).values,
    "rolling": lambda a: quantext.rolling_quantile(a, 0.9, 9, min_count=1, **MIN, **OMIT)[-1:],
}
every_function = pytest.mark.parametrize("greatest", GREATEST.values(), ids=GREATEST)


def table(containers):
    return pytest.mark.parametrize("make", containers.values(), ids=containers)


def in_netcdf(a):
    dataset = netCDF4.Dataset("in-memory", "w", memory=0)
    dataset.createDimension("x", a.size)
    variable = dataset.createVariable("v", a.dtype, "x", fill_value=9999)
    variable[:] = a
    return variable


MASKS = {  # from a masked array
    "masked array": lambda a: a,
    "netCDF variable": in_netcdf,
    "list with np.ma.masked": list,
    "list of 0-d masked arrays": lambda a: [a[i, ...] for i in range(a.size)],
    "deque": collections.deque,
    "astropy Masked": lambda a: Masked(a.data, a.mask),
    "list of astropy Masked": lambda a: list(Masked(a.data, a.mask)),
    "MaskedColumn": MaskedColumn,
}


@table(MASKS)
def test_masked_values_are_left_out(make):
    masked = np.ma.masked_equal([1, 9999, 9, 2], 9999)
    a = make(masked)
    assert (median(a), cdf(a, 2), quantext.iqr(a), quantext.rank_range(a, 10).high) == (
        2,
        2 / 3,
        8,
        3,
    )
    for greatest in GREATEST.values():
        assert greatest(a)[0] == 9
    assert_array_equal(cdf([1, 2], a), [0.5, np.nan, 1, 1])
    assert (
        quantile([1, 2, 3, 4], 0.5, weights=a, **MIN)
        == quantile([1, 2, 3, 4], 0.5, fweights=a)
        == 3
    )
    assert quantext.grouped_quantile([1, 2, 3, 4], 0.5, a).groups.tolist() == [1, 2, 9]
    with pytest.raises(ValueError, match="q has a masked value"):
        quantext.percentile([1, 2], a)


def test_masks_in_nested_lists_and_variables_without_one():
    rows = [np.ma.array([1, -999], mask=[0, 1]), np.ma.array([3, 5])]
    assert median(rows, axis=0).tolist() == median([rows], axis=(0, 1)).tolist() == [2, 5]
    assert_same(quantile(in_netcdf(np.array([1, 3])), [0.5]), np.array([2.0]))


def arrow_backed(array):
    return pd.Series(pd.arrays.ArrowExtensionArray(array))


NULLS = {  # from a list of integers and None
    "list": list,
    "nested list": lambda v: [[x] for x in v],
    "object array": lambda v: np.array(v, object),
    "list with NaN": lambda v: [np.nan if x is None else x for x in v],
    "list with pd.NA": lambda v: [pd.NA if x is None else x for x in v],
    "list of Arrow scalars": lambda v: list(pa.array(v)),
    "pandas Int64": lambda v: pd.Series(pd.array(v)),
    "pandas UInt64 Index": lambda v: pd.Index(pd.array(v, "UInt64")),
    "pandas Arrow": lambda v: arrow_backed(pa.array(v)),
    "pandas Arrow dictionary": lambda v: arrow_backed(pa.array(v).dictionary_encode()),
    "pandas categories": lambda v: pd.Categorical(pd.array(v)),
    "pandas frame": lambda v: pd.DataFrame({"x": pd.array(v)}),
    "xarray": lambda v: xr.Dataset({"v": ("x", pd.array(v))}).v,
    "polars": pl.Series,
    "polars Int128": lambda v: pl.Series(v, dtype=pl.Int128),
    "polars frame": lambda v: pl.DataFrame({"x": v}),
    "Arrow": pa.array,
    "Arrow dictionary": lambda v: pa.chunked_array([pa.array(v).dictionary_encode()]),
    "Arrow dictionary with a null": lambda v: pa.array(v).dictionary_encode("encode"),
    "Arrow chunks of dictionaries": lambda v: pa.chunked_array(
        [pa.array(part).dictionary_encode() for part in (v[:2], v[2:])]
    ),
    "Arrow runs": lambda v: pc.run_end_encode(pa.array(v)),
    "Arrow table": lambda v: pa.table({"x": v}),
}


@table(NULLS)
@pytest.mark.parametrize("top", [9, 2**53 + 1, 2**63 - 1])
def test_nulls_count_as_nan_and_change_no_integer(make, top):
    a = make([1, None, top, 2])
    flat = np.ndim(quantile(a, 0.5, 0, **MIN)) == 0
    for name, greatest in GREATEST.items():
        if flat or "weights" not in name:
            assert np.ravel(greatest(a)).tolist() == [top]
    assert (quantext.nanmedian(a), quantext.nanpercentile(a, 25)) == (2, 1.5)
    assert np.isnan([median(a), quantile(a, 0.9, **MIN), cdf(a, 1), quantext.iqr(a)]).all()
    assert (cdf(a, top - 1, **OMIT), cdf(a, top, **OMIT)) == (2 / 3, 1)
    assert_array_equal(np.ravel(cdf([top - 1, top], a)), [0, np.nan, 1, 0])
    with pytest.raises(ValueError, match="a contains NaN"):
        cdf(a, 1, nan_policy="raise")
    if flat:
        with pytest.raises(ValueError, match="NaN"):
            quantile([1, 2, 3, 4], 0.5, weights=a, **MIN)


def test_whole_numbers_with_nulls_are_floats_unless_that_changes_them():
    a = pd.Series([2**53 + 1, None, 4], dtype="Int64")
    assert_same(nanquantile(a, 0, **MIN), np.float64(4))
    assert_same(nanquantile(a, 1, **MIN), np.int64(2**53 + 1))
    frame = pd.DataFrame({"x": [2**53 + 1, 0], "y": pd.array([1, None])})
    first, second = quantile(frame, 1, 0, **MIN)
    assert (first, np.isnan(second)) == (2**53 + 1, True)
    for library in (pd, pl):
        frame = library.DataFrame({"x": [2**53 + 1, 0], "y": [0.5, np.nan]})
        assert nanquantile(frame, 1, 0, **MIN).tolist() == [2**53 + 1, 0.5]
        assert_same(nanquantile(frame, 0, 0, **MIN), np.array([0, 0.5]))
        assert_same(median(frame, 0), np.array([2.0**52, np.nan]))
    assert quantile(pl.DataFrame({"x": [9, 10], "y": ["a", "b"]}), 1, 0, **MIN).tolist() == [
        10,
        "b",
    ]


SIZES = ["small", "medium", "large"]


def ordered(values, categories=SIZES):
    return pd.Categorical(values, categories, ordered=True)


ORDERS = {
    "Categorical": ordered,
    "Series": lambda v: pd.Series(ordered(v)),
    "Index": lambda v: pd.CategoricalIndex(ordered(v)),
    "xarray": lambda v: xr.Dataset({"v": ("x", ordered(v))}).v,
    "polars Enum": lambda v: pl.Series(v, dtype=pl.Enum(SIZES)),
    "Arrow": lambda v: pa.array(ordered(v)),
    "chunked Arrow": lambda v: pa.chunked_array([pa.array(ordered(v))]),
    "pandas Arrow": lambda v: arrow_backed(pa.array(ordered(v))),
}


@table(ORDERS)
def test_categories_keep_their_order(make):
    a = make(["medium", None, "large", "small"])
    for greatest in GREATEST.values():
        assert greatest(a).tolist() == ["large"]
    assert nanquantile(a, 0, **MIN) == "small"
    assert np.isnan(quantile(a, 0.5, **MIN))
    assert quantext.quantile_interval(a, 1, **OMIT) == ("large", np.inf)
    assert_array_equal(cdf(a, a, **OMIT), [2 / 3, np.nan, 1, 1 / 3])
    assert quantext.rank_range(a, "large", **OMIT) == (3, 3)
    with pytest.raises(ValueError, match="y has 'huge', which is not among the categories"):
        cdf(a, "huge")
    between = [median, quantext.iqr, quantext.reducer(quantile=0.5), quantext.plot.compare_methods]
    for call in [*between, lambda a: cdf(a, "small", method="linear")]:
        with pytest.raises(TypeError, match="ordered categories have no values between"):
            call(a)


def test_orders_of_numbers_and_of_frames():
    assert_same(quantile(ordered([1, 2, 3], [3, 2, 1]), 1, **MIN), np.int64(1))
    assert median(ordered([1, 2], [1, 2])) == 1.5  # the natural order is none of its own
    assert cdf(ordered(["a", "c"], ["a", "c"]), "b") == 0.5
    assert quantile([1, 2, 3], ordered([1.0], [1.0, 0.5])).tolist() == [3]
    frame = pd.DataFrame({"x": ordered(SIZES), "y": ordered(SIZES[:2] + SIZES[:1])})
    assert quantile(frame, 1, 0, **MIN).tolist() == ["large", "medium"]
    with pytest.raises(TypeError, match="columns that cannot be compared"):
        quantile(frame.assign(y=ordered(SIZES, SIZES[::-1])), 1, **MIN)


UNITS = {  # a container, and a single quantity of the same library
    "pint": (units.Quantity, units.Quantity),
    "list of pint": (lambda v, unit: [units.Quantity(x, unit) for x in v], units.Quantity),
    "xarray of pint": (lambda v, unit: xr.DataArray(units.Quantity(v, unit)), units.Quantity),
    "pint column": (lambda v, unit: pd.Series(v, dtype=f"pint[{unit}]"), units.Quantity),
    "astropy": (u.Quantity, u.Quantity),
    "list of astropy": (lambda v, unit: list(u.Quantity(v, unit)), u.Quantity),
    "astropy Masked": (lambda v, unit: Masked(u.Quantity(v, unit)), u.Quantity),
    "Column": (lambda v, unit: Column(v, unit=unit), u.Quantity),
    "MaskedColumn": (lambda v, unit: MaskedColumn(v, unit=unit), u.Quantity),
    "unyt": (unyt.unyt_array, unyt.unyt_quantity),
    "list of unyt": (lambda v, unit: list(unyt.unyt_array(v, unit)), unyt.unyt_quantity),
}


@table(UNITS)
def test_units_are_kept_and_converted(make):
    make, one = make
    a = make([1.0, 9.0, 2.0], "m")

    def first(result):
        return result[0] * result.unit if isinstance(result, Column) else result[0]

    for greatest in GREATEST.values():
        assert first(greatest(a)) == one(9.0, "m")
    assert first(median(a, keepdims=True)) == one(2.0, "m")
    assert first(quantile(a, [0.75], method="cunnane")) == one(
        quantile([1, 9, 2], 0.75, method="cunnane"), "m"
    )
    assert first(quantext.iqr(a, keepdims=True)) == one(8.0, "m")
    assert cdf(a, one(0.005, "km")) == 2 / 3
    assert quantext.rank_range(a, make([500.0], "cm")).high.tolist() == [2]
    assert quantile([1, 2, 3], 0.5, weights=a, **MIN) == 2
    hundred, half = np.arange(101.0), make([0.5], "percent")
    assert quantile(hundred, half).tolist() == quantext.percentile(hundred, half).tolist() == [0.5]
    assert quantext.reducer(quantile=one(0.5, "percent"))(hundred) == 0.5
    assert np.isnan(cdf(a, None))
    for call, message in [
        (lambda: cdf(a, one(1.0, "s")), "y must have units that convert"),
        (lambda: cdf([1, 2], a), "y has units, but a has none"),
        (lambda: quantile([1, 2], make([0.5], "m")), "q must be a pure number"),
        (lambda: quantile([1, 2, 3], 0.5, fweights=a), "fweights must be a pure number"),
    ]:
        with pytest.raises(TypeError, match=message):
            call()


def test_results_with_units_are_numpys():
    for a in ([1.0, 2, 9] * u.m, [1.0, 2, 9] * u.ABmag, unyt.unyt_array([1.0, 2, 9], "m")):
        assert_same(median(a), np.median(a))
        assert_same(quantile(a, [0.3]), np.quantile(a, [0.3]))
    angle = median(Longitude([-10, 20], "deg", wrap_angle="180d"))
    assert (type(angle), angle.wrap_angle) == (Longitude, 180 * u.deg)
    assert_same(median(Column([1.0, 2], unit="m")), np.float64(1.5))
    assert cdf(Column([1.0, 2], unit="m"), 1) == 0.5
    out = np.zeros(()) * u.s
    assert median([1.0, 2] * u.m, out=out) is out
    assert out == 1.5 * u.m
    assert median(Masked([1.0, 2] * u.m, True)).mask
    assert median(np.ma.MaskedArray([1.0, 2, 9] * u.m, [0, 0, 1])) == 1.5 * u.m
    assert quantext.nanmedian([1 * u.m, None, 3 * u.km]) == 1500.5 * u.m
    assert quantext.nanmedian(pd.Series([1, None, 3], dtype="pint[m][Int64]")) == 2 * units.m
    frame = pd.DataFrame({unit: pd.Series([1.0, 3.0], dtype=f"pint[{unit}]") for unit in "ms"})
    assert median(frame, axis=0).tolist() == [2 * units.m, 2 * units.s]
    for mixed in ([1 * u.m, 2], [1 * u.m, 2 * u.s], [1 * u.m, 2 * units.m]):
        with pytest.raises(TypeError, match="items"):
            median(mixed)


TOKYO = pd.Series(pd.date_range("2020-01-01", periods=3, tz="Asia/Tokyo", unit="us"))
ZONES = {
    "pandas": lambda s: s,
    "pandas Arrow": lambda s: arrow_backed(pa.array(s)),
    "pandas categories": lambda s: s.astype("category"),
    "list": list,
    "xarray": lambda s: xr.Dataset({"v": ("x", s.array)}).v,
    "polars": pl.Series,
    "Arrow": pa.array,
    "Arrow dictionary": lambda s: pa.array(s).dictionary_encode(),
}


@table(ZONES)
def test_y_may_have_any_zone_but_must_have_one(make):
    a, middle = make(TOKYO), TOKYO[1]
    in_utc = isinstance(a, pl.Series | pa.Array)
    for greatest in GREATEST.values():
        assert greatest(a)[0] == (TOKYO[2].to_datetime64() if in_utc else TOKYO[2])
    elsewhere = middle.tz_convert("America/Lima")
    for y in (middle, elsewhere, elsewhere.to_pydatetime(), pa.scalar(middle), median(a)):
        assert quantext.rank_range(a, y) == (2, 2)
    assert cdf(a, middle.as_unit("ns") - pd.Timedelta(1)) == 1 / 3
    for other in ZONES.values():
        assert cdf(a, other(TOKYO.dt.tz_convert("UTC"))).tolist() == [1 / 3, 2 / 3, 1]
    assert cdf(a, [median(a)]).tolist() == [2 / 3]
    naive = TOKYO.dt.tz_localize(None)
    for y in (datetime.datetime(2020, 1, 2), "2020-01-02", naive):
        with pytest.raises(TypeError, match=r"y must have a time zone|cannot be ordered"):
            cdf(a, y)
    with pytest.raises(TypeError, match="y has a time zone"):
        cdf(naive, a)


def test_collections_without_indexing():
    for a in ({"a": 1, "b": 2, "c": 9}.values(), {1: 0, 2: 0, 9: 0}.keys(), {1, 2, 9}):
        assert (quantile(a, 0.5, **MIN), median(a), quantext.reducer(quantile=0.5)(a)) == (2, 2, 2)
        if not isinstance(a, set):
            assert cdf([1, 2], a).tolist() == [0.5, 1, 1]
    for bad in (iter([1, 2]), (x for x in [1]), map(abs, [1]), {"a": 1}, pl.LazyFrame()):
        for name, call in {
            "a": median,
            "q": lambda q: quantile([1], q),
            "y": lambda y: cdf([1], y),
        }.items():
            with pytest.raises(TypeError, match=f"{name} is a .*make a list or an array"):
                call(bad)
    with pytest.raises(TypeError, match="make a list or an array"):
        quantext.reducer(quantile=0.5)(iter([1]))
    with pytest.raises(TypeError, match="weights is a set"):
        quantile([1, 2], 0.5, weights={3, 4}, **MIN)


@pytest.mark.parametrize(
    "a",
    [
        [1, 2.5],
        [2**63, 1],
        [2**70, 1],
        [True, 3],
        [[1, 2], (3, 4)],
        [np.float32(1)],
        [np.arange(2)] * 2,
    ],
    ids=str,
)
def test_plain_lists_are_read_as_numpy_reads_them(a):
    assert_same(quantile(a, [0.7], 0, **MIN), quantile(np.array(a), [0.7], 0, **MIN))


def test_a_long_list_whose_last_items_differ():
    whole = list(range(8192))
    assert_same(quantile([*whole, 9000], 1), np.int64(9000))
    assert_same(quantile([*whole, 9000.5], 1), np.float64(9000.5))
    assert quantile([*whole, np.ma.masked], 1) == nanquantile([*whole, None], 1) == 8191


def test_objects():
    assert_same(quantext.percentile([Decimal("1.1"), Decimal("2.2")], 50), Decimal("1.65"))
    assert quantile(pl.Series([Decimal(1), Decimal(2)]), [0.1, 0.9]).tolist() == [
        Decimal("1.1"),
        Decimal("1.9"),
    ]
    days = [datetime.date(2020, 1, 1), datetime.date(2020, 1, 11)]
    for q in (25, 75, [33, 99]):
        assert_same(quantext.percentile(days, q), np.percentile(days, q))
    assert median(pd.interval_range(0, 3)) == np.median(pd.interval_range(0, 3))


@pytest.mark.parametrize("dtype", ["Int64", "float64"])
def test_overwrite_input_leaves_a_containers_shared_memory_alone(dtype, rng):
    frame = pd.DataFrame({"x": rng.permutation(5000)}, dtype=dtype)
    sharing, before = frame.copy(deep=False), frame.copy()
    for a in (frame.x, frame.x.array, xr.DataArray(frame.x.array)):
        quantile(a, np.linspace(0, 1, 20), overwrite_input=True, keepdims=True)
    pd.testing.assert_frame_equal(sharing, before)


@pytest.mark.parametrize("unit", ["dBm", "dBW", "dB"])
def test_the_iqr_of_levels_is_a_ratio(unit):
    registry = pint.get_application_registry()
    levels = registry.Quantity(np.array([-80.0, -70, -60, -50]), unit)
    assert quantext.iqr(levels).m_as("dB") == pytest.approx(20)
    column = pd.Series(pint_pandas.PintArray(levels.magnitude, unit))
    assert quantext.iqr(column, keepdims=True)[0].m_as("") == pytest.approx(100)


def test_astropys_distributions_are_left_to_numpy():
    samples = Distribution(np.arange(12.0).reshape(3, 4) * u.m)
    assert (quantext.percentile(samples, 50).distribution == [4, 5, 6, 7] * u.m).all()


def test_no_advice_to_use_the_array_api_on_what_is_no_array():
    with pytest.raises(TypeError, match=r"Convert it to a NumPy array first$"):
        quantile(Time([60_000, 60_001], format="mjd"), 0.5, method="empirical_min")


def test_out_for_categories_columns_and_masked_quantities():
    sizes = pd.Categorical(["large", "small"], ["small", "large"], ordered=True)
    assert quantile(sizes, [0], method="empirical_min", out=np.empty(1, object)) == ["small"]
    assert quantile(Column([1.0, 3], unit="m"), [0.5], out=np.empty(1)) == [2]
    assert quantile([1.0, 3] * u.m, [0.5], out=np.empty(1)) == [2] * u.m
    assert quantile(pd.Series([1.0, 3], dtype="pint[m]"), [0.5], out=np.empty(1)) == [2]
    masked = Masked([1.0, 3, 9] * u.m, [0, 0, 1])
    assert quantile(masked, [0.5], out=np.empty(1)) == [2]
    assert quantile(masked, [0.5], out=Masked([0.0] * u.s)) == [2] * u.m


def test_ordered_times_are_found_in_another_unit():
    days = np.array(["2020-01-02", "2020-01-01"], "M8[D]")
    assert cdf(pd.Categorical(days, days, ordered=True), days).tolist() == [0.5, 1]
    with pytest.raises(ValueError, match="not among the categories"):
        cdf(pd.Categorical(days, days, ordered=True), days + np.timedelta64(1, "ms"))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("start", [2**53, 1_700_000_000_000_000_001, -(2**63), 2**64 - 200, 10**30])
def test_the_iqr_of_wide_integers_is_that_of_their_distances(start, method, rng):
    distances = rng.integers(100, size=30)
    items = [start + distance for distance in distances.tolist()]
    expected = pytest.approx(quantext.iqr(distances, method=method), rel=1e-14)
    wide = np.array(items)
    masked = np.ma.MaskedArray([*wide, wide[0]], [0] * 30 + [1])
    lazy = da.from_array(wide, 30 if wide.dtype.hasobject else 7)
    for a in (items, wide, masked, lazy, [*items, None]):
        assert np.asarray(quantext.iqr(a, method=method, nan_policy="omit")).item() == expected
    frame = pd.DataFrame({"wide": wide, "floats": distances / 1})
    assert quantext.iqr(frame, axis=0, method=method).tolist() == [expected] * 2


def test_the_iqr_of_nanoseconds_and_of_the_whole_range_of_integers():
    assert quantext.iqr(np.arange(100) + 1_700_000_000_000_000_000) == 50
    assert quantext.iqr(np.array([0, 1, 2, 4]) + 2**51, method="linear") == 1.75
    assert quantext.iqr([-(2**63), 2**63 - 1]) == 2**64


NESTED = {  # one row, from a polars Series
    "Array": lambda column: column.reshape((1, -1)),
    "Array of Arrays": lambda column: column.reshape((1, -1, 1)),
    "Struct": lambda column: pl.DataFrame(
        {str(i): column[i : i + 1] for i in range(len(column))}
    ).to_struct(),
}


@table(NESTED)
def test_a_nested_column_has_the_meaning_of_what_it_holds(make):
    sizes = make(pl.Series([*SIZES, None], dtype=pl.Enum(SIZES)))
    assert nanquantile(sizes, 1, axis=1, **MIN).ravel().tolist() == ["large"]
    wide = make(pl.Series([2**53 + 1, None]))
    assert nanquantile(wide, 1, axis=1, **MIN).ravel().tolist() == [2**53 + 1]
    zoned = make(pl.Series(TOKYO))
    assert cdf(zoned, TOKYO[1]) == 2 / 3
    with pytest.raises(TypeError, match="y must have a time zone"):
        cdf(zoned, "2020-01-02")


@table(NESTED)
@pytest.mark.parametrize("dtype", [pl.Int8, pl.Int64, pl.Float32, pl.String, pl.Date])
@pytest.mark.parametrize("last", [2, None])
def test_nested_values_are_read_as_in_a_column(make, dtype, last):
    column = pl.Series([3, 1, last]).cast(dtype)
    assert_same(nanquantile(make(column), [1], **MIN), nanquantile(column, [1], **MIN))


def test_lists_of_one_item_are_refused_like_any_others():
    sizes = pl.Series([[size] for size in SIZES], dtype=pl.List(pl.Enum(SIZES)))
    wide = pa.array([[2**53 + 1], [None]])
    ordered = pa.array(pd.Categorical(SIZES, SIZES, ordered=True))
    sizes_of_arrow = pa.ListArray.from_arrays(range(len(SIZES) + 1), ordered)
    for a in (sizes, sizes_of_arrow, wide, arrow_backed(wide), pl.Series([[1.0], [3.0]])):
        with pytest.raises(ValueError, match="a cannot be read: it holds lists"):
            nanquantile(a, 1, **MIN)


UNORDERED = {
    "Categorical": lambda a: a,
    "Series": pd.Series,
    "Index": pd.CategoricalIndex,
    "frame": lambda a: pd.DataFrame({"size": a}),
}


@table(UNORDERED)
def test_categories_that_were_probably_meant_to_be_ordered(make):
    a = make(pd.Categorical(SIZES, SIZES))
    for call in [
        lambda: quantile(a, 1, **MIN),
        lambda: quantile(a, 1, axis=0, **MIN),
        lambda: quantile([a, a], 1, **MIN),
        lambda: cdf(a, "large"),
        lambda: quantext.quantile_interval(a, 1),
        lambda: quantext.grouped_quantile(a, 1, [0, 0, 0], **MIN),
        lambda: quantext.rolling_quantile(a, 1, 3, **MIN),
    ]:
        with pytest.raises(TypeError, match=r"'small', 'medium'.*ordered=True.*astype\(object\)"):
            call()
    assert quantile(a.astype(object), 1, **MIN) == "small"
    assert quantile(make(pd.Categorical(SIZES)), 1, **MIN) == "small"
    assert quantile(make(pd.Categorical([1, 2], [2, 1])), 1, **MIN) == 2


def test_the_order_of_unordered_categories_is_no_matter_for_labels_and_y():
    unordered = pd.Categorical(SIZES, SIZES)
    assert cdf(ordered(SIZES), unordered).tolist() == [1 / 3, 2 / 3, 1]
    assert quantext.grouped_quantile([1, 2, 3], 0.5, unordered).groups.tolist() == SIZES


class Seconds(float):
    unit = datetime.timedelta(seconds=1)


class Hours(float):
    unit = datetime.timedelta(hours=1)


OF_QUANTITIES = lambda x: x * quantities.s, lambda x: x * quantities.h


@pytest.mark.parametrize(("seconds", "hours"), [OF_QUANTITIES, (Seconds, Hours)])
def test_a_unit_of_another_library_is_refused_where_it_would_be_dropped(seconds, hours):
    times = [seconds(1), seconds(2), seconds(3)]
    for name, call in [
        ("y", lambda: cdf([1.0, 2, 3], hours(2))),
        ("y", lambda: cdf(times, [hours(2)])),
        ("y", lambda: quantext.rank_range([1.0, 2] * u.s, seconds(2))),
        ("window", lambda: quantext.rolling_quantile([1, 2, 3], 0, hours(2), times=times)),
        ("window", lambda: quantext.rolling_quantile([1, 2, 3], 0, hours(2), times=[0, 1, 2])),
        ("q", lambda: quantext.percentile([1, 2], hours(1))),
        ("quantile", lambda: quantext.reducer(quantile=hours(1))),
        ("fweights", lambda: quantile([1, 2, 3], 0.5, fweights=times)),
        ("a", lambda: quantile([seconds(500), hours(1)], 1, **MIN)),
        ("a", lambda: median([[seconds(500), 1.0]])),
        ("weights", lambda: cdf([1, 2], 1, weights=[seconds(500), hours(1)])),
        ("by", lambda: quantext.grouped_quantile([1, 2], 1, [seconds(1), hours(1)])),
    ]:
        with pytest.raises(TypeError, match=f"^{name} .*unit.* library that cannot be read"):
            call()
    assert quantile(times, 1, **MIN) == 3
    assert cdf(times, seconds(2)) == 2 / 3
    assert cdf([1, 2, 3], 1, weights=times) == 1 / 6
    assert quantext.rolling_quantile([1, 2, 3], 0, seconds(2), times=times).tolist() == [1, 1, 2]


def test_an_array_with_a_unit_of_another_library():
    a = [1.0, 2, 3] * quantities.s
    assert quantext.rolling_quantile([1, 2, 3], 0, 2 * quantities.s, times=a).tolist() == [1, 1, 2]
    with pytest.raises(TypeError, match=r"^window has the unit"):
        quantext.rolling_quantile([1, 2, 3], 0, 1500 * quantities.ms, times=a)
    with pytest.raises(TypeError, match=r"bare numbers, and put the unit back on the result$"):
        quantile(a, 0.5, **MIN)
    with pytest.raises(TypeError, match="a has a unit that the result would lose"):
        quantext.array_api.quantile(a, 0.5)


def test_arrow_chunks_with_more_categories_than_their_indices_hold():
    texts = [[f"{letter}{i:02}" for i in range(100)] for letter in "ab"]
    a = pa.chunked_array([pa.array(pd.Categorical(part)) for part in texts])
    for held in (a, arrow_backed(a)):
        assert quantile(held, [0.5, 1], **MIN).tolist() == ["a99", "b99"]
        assert quantext.grouped_quantile(range(200), 0, held).groups.tolist() == texts[0] + texts[1]
    with_nulls = [pa.array([text, None]).dictionary_encode("encode") for text in "ab"]
    assert nanquantile(pa.chunked_array(with_nulls), 1, **MIN) == "b"


def test_chunks_of_an_ordered_dictionary():
    sizes = pa.array(ordered(SIZES))
    for empty in (pa.array([], sizes.type), pa.nulls(2, sizes.type)):
        for chunks in ([empty, sizes], [sizes, empty, sizes]):
            assert nanquantile(pa.chunked_array(chunks), 1, **MIN) == "large"
    clashing = pa.chunked_array([sizes, pa.array(ordered(SIZES, SIZES[::-1]))])
    with pytest.raises(TypeError, match=r"^a is an ordered dictionary whose chunks"):
        quantile(clashing, 1, **MIN)
    with pytest.raises(TypeError, match=r"^by is an ordered dictionary whose chunks"):
        quantext.grouped_quantile(range(6), 1, clashing)


def test_an_encoded_column_of_pandas_keeps_its_zone():
    a = arrow_backed(pa.array(TOKYO).dictionary_encode())
    assert str(median(a)) == str(quantext.grouped_quantile(a, 0, a).groups[1]) == str(TOKYO[1])


def test_intervals_of_months_and_days_are_refused():
    waits = pa.array([(0, 1, 0), (0, 0, 5)], pa.month_day_nano_interval())
    for a in (waits, pa.chunked_array([waits]), arrow_backed(waits), pa.table({"wait": waits})):
        with pytest.raises(TypeError, match=r"a has intervals of months.*epoch"):
            quantile(a, 0.5, axis=0, **MIN)
    with pytest.raises(TypeError, match=r"^by has intervals of months"):
        quantext.grouped_quantile([1, 2], 0, arrow_backed(waits))


def test_times_of_day_with_nanoseconds_are_refused():
    times = pa.array([1, None, 2000], pa.time64("ns"))
    for a in (times, pl.Series(times), arrow_backed(times), times.dictionary_encode()):
        with pytest.raises(TypeError, match=r"^a has times of day with nanoseconds"):
            cdf(a, datetime.time(0))
        with pytest.raises(TypeError, match=r"^by has times of day with nanoseconds"):
            quantext.grouped_quantile([1, 2, 3], 0, a)
    for a in (times[1:], pl.Series(times[1:]), arrow_backed(times[1:])):
        assert nanquantile(a, 1, **MIN) == datetime.time(0, 0, 0, 2)


@pytest.mark.parametrize("start", [1_700_000_000_000_000_001, -(2**63), 2**64 - 101])
def test_intervals_round_no_wide_integer(start):
    a = np.array([start + i for i in range(100)])
    low, high, _ = quantext.confidence_interval(a, 0.5)
    assert (low - start, high - start) == (39, 60)
    low, high = quantext.quantile_interval(np.ma.masked_equal([a, a], a[0]), [0, 0.5], axis=1)
    assert (low.tolist(), high[0, 0]) == ([[-np.inf] * 2, [start + 50] * 2], start + 1)


def test_categories_of_times_that_list_none():
    empty = TOKYO.astype("category").cat.set_categories(pd.DatetimeIndex(TOKYO[:0]))
    assert median(empty) is pd.NaT
    naive = TOKYO.dt.tz_localize(None)
    none = naive.astype("category").cat.set_categories(pd.DatetimeIndex(naive[:0]))
    assert quantext.nanmedian(pd.DataFrame({"none": none, "times": naive})) == naive[1]
