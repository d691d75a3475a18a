"""Tables whose columns cannot stand in one array: along axis 0, each gives what it would alone."""

import random
import tracemalloc
from decimal import Decimal
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd
import pint_pandas
import polars as pl
import pyarrow as pa
import pytest

import quantext
from tests.helpers import METHODS, NUMPY_METHODS, PICKING, assert_same

MIN = {"method": "empirical_min"}
SIZES = ["small", "medium", "large"]
START = pd.Timestamp("2020-03-07")
KINDS = {  # each from a Series of whole numbers below 1,000
    "floats": lambda n: n / 8,
    "float32": lambda n: (n / 8).astype("f4"),
    "integers": lambda n: n.astype("Int64"),
    "wide integers": lambda n: n.astype("Int64") + 2**60,
    "bools": lambda n: (n > 500).astype("boolean"),
    "Decimals": lambda n: n.map(lambda x: Decimal(x) / 4),
    "text": lambda n: n.map(lambda x: f"/{x}"),
    "categories of text": lambda n: KINDS["text"](n % 5).astype("category"),
    "times of day": lambda n: KINDS["times"](n).dt.time,
    "durations": lambda n: pd.to_timedelta(n, "s").astype("m8[ns]"),
    "times": lambda n: (START + pd.to_timedelta(n, "h")).astype("M8[ns]"),
    "distant times": lambda n: pd.Series(np.datetime64("9999", "us") + n.to_numpy("m8[h]")),
    "zoned times": lambda n: KINDS["times"](n).dt.tz_localize("UTC").dt.tz_convert("US/Eastern"),
    "times in Tokyo": lambda n: KINDS["zoned times"](n).dt.tz_convert("Asia/Tokyo"),
    "sizes": lambda n: pd.Series(pd.Categorical.from_codes(n % 3, SIZES, ordered=True)),
    "sizes reversed": lambda n: pd.Series(pd.Categorical.from_codes(n % 3, SIZES[::-1], True)),
}
OF_PANDAS = {  # the other libraries have dtypes for these, or lack them
    "dates": lambda n: KINDS["times"](n).dt.date,
    "periods": lambda n: KINDS["times"](n).dt.to_period("h"),
    "zoned objects": lambda n: KINDS["zoned times"](n).astype(object),
}
NUMBERS = list(KINDS)[:6]  # these stand in one array
ZONED = ["zoned times", "times in Tokyo"]  # and so do these, where zones come back as UTC


def to_polars(frame):
    columns = pl.from_pandas(frame)
    ordered = [
        column for _, column in frame.select_dtypes("category").items() if column.cat.ordered
    ]
    return columns.cast({column.name: pl.Enum(column.cat.categories) for column in ordered})


LIBRARIES = {
    "pandas": lambda frame: frame,
    "polars": to_polars,
    "Arrow": lambda frame: pa.Table.from_pandas(frame, preserve_index=False),
}
every_library = pytest.mark.parametrize("convert", LIBRARIES.values(), ids=LIBRARIES)


def make_frame(kinds, rng, n_rows=9, null_share=0.0):
    columns = {}
    for kind in kinds:
        column = (KINDS | OF_PANDAS)[kind](pd.Series(rng.integers(1000, size=n_rows)))
        is_null = rng.random(n_rows) < null_share
        is_null[rng.integers(n_rows)] = False
        columns[kind] = column.mask(is_null)
    return pd.DataFrame(columns)


def random_call(choose, rng):
    """A function of the data and the axis, and the weights that it takes, if any."""
    method = choose(PICKING if rng.random() < 0.5 else METHODS)
    nan_policy = choose(["propagate", "omit"])
    name = choose(["quantile", "nanquantile", "percentile", "nanpercentile"])
    q = choose([0.3, [0, 0.5, 0.99], [[0.1], [0.7]], []])
    q = np.multiply(q, 100).tolist() if "percentile" in name else q
    function = partial(getattr(quantext, name), q=q)
    return choose(
        [
            (partial(function, method=method), None),
            (partial(function, method=method), None),
            (partial(function, method=method), "fweights"),
            (partial(function, method=choose(METHODS[:4])), "weights"),
            (choose([quantext.median, quantext.nanmedian]), None),
            (partial(quantext.iqr, method=method, nan_policy=nan_policy), None),
            (quantext.reducer(percentile=90, method=method, nan_policy=nan_policy), None),
        ]
    )


def spelt(results, of_pandas):
    """Each result's kind and value, so that NaN equals NaN but not NaT."""
    results = np.asarray(results)
    if results.dtype.kind not in "mM":
        objects = results.astype(object).flat
        return [repr(x.item() if isinstance(x, np.float64) else x) for x in objects]
    return [*map(repr, pd.array(results.ravel()) if of_pandas else results.flat)]


@every_library
def test_each_column_gives_what_it_would_alone(convert, round_number):
    rng, choose = np.random.default_rng(round_number), random.Random(round_number).choice
    is_of_pandas = convert is LIBRARIES["pandas"]
    every_kind = list(KINDS | OF_PANDAS if is_of_pandas else KINDS)
    n_compared = 0
    for _ in range(400):
        kinds = rng.permutation(every_kind)[: rng.integers(2, 5)].tolist()
        if set(kinds) <= set(NUMBERS) or (set(kinds) == set(ZONED) and not is_of_pandas):
            continue
        n_rows = int(rng.integers(1, 12))
        frame = make_frame(kinds, rng, n_rows, null_share=choose([0, 0.3]))
        table, before = convert(frame), frame.copy()
        call, keyword = random_call(choose, rng)
        weights = rng.integers(1, 5, choose([(n_rows,), frame.shape]))
        options = {"axis": choose([0, -2, (0,)]), "keepdims": choose([False, True])}
        options |= {keyword: weights} if keyword else {}

        expected = []
        for index, kind in enumerate(kinds):
            own = {keyword: weights if weights.ndim == 1 else weights[:, index]} if keyword else {}
            try:
                expected.append(call(table[kind], **own))
            except (TypeError, ValueError) as error:  # pandas 2 has the latter for half a period
                with pytest.raises(type(error), match=f"^in column '{kind}': "):
                    call(table, **options)
                break
        else:
            found = call(table, **options)
            assert found.dtype == object
            assert found.shape == (*np.shape(expected[0]), *[1] * options["keepdims"], len(kinds))
            for index, alone in enumerate(expected):
                assert spelt(found[..., index], None) == spelt(alone, table is frame)
            n_compared += 1
        pd.testing.assert_frame_equal(frame, before)
    assert n_compared > 150


@pytest.mark.parametrize("method", NUMPY_METHODS)
def test_numpys_results_for_a_frame_of_pandas(method, rng):
    frame = make_frame(["zoned times", "durations", "floats", "times"], rng, n_rows=37)
    frame["whole"] = rng.integers(1000, size=len(frame))
    theirs = np.percentile(frame, [0, 33.3, 50, 99], axis=0, method=method)
    ours = quantext.percentile(frame, [0, 33.3, 50, 99], axis=0, method=method)
    assert (ours.dtype, ours.shape) == (theirs.dtype, theirs.shape)
    for our, their in zip(ours.flat, theirs.flat, strict=True):
        assert isinstance(their, type(our))
        assert getattr(our, "tz", None) == getattr(their, "tz", None)
        assert abs(our - their) <= (0 if isinstance(our, int | float) else pd.Timedelta(1))


WAITS = pd.to_timedelta([1, 2, 4], "s").as_unit("us")
LOG = pd.DataFrame({"wait": WAITS, "size": [1, 2, 4]})


def test_the_types_of_the_results():
    assert repr(quantext.median(LOG, axis=0).tolist()) == repr([pd.Timedelta("2s"), 2.0])
    for table in (to_polars(LOG), to_polars(LOG).to_struct(), pa.record_batch(LOG)):
        wait, size = quantext.quantile(table, 1, axis=0, **MIN)
        assert_same(wait, np.timedelta64(4_000_000, "us"))
        assert repr(size) == "4"
    with pytest.warns(RuntimeWarning, match="Empty slice"):
        assert repr(quantext.quantile(LOG[:0], 0.5, axis=0).tolist()) == "[NaT, nan]"
    same_names = LOG.set_axis(["x", "x"], axis=1)
    assert quantext.iqr(same_names, axis=0).tolist() == [pd.Timedelta("3s"), 3]


def test_columns_with_units_beside_others():
    lengths = pint_pandas.PintArray([1.0, 2, 9], "m")
    frame = LOG.assign(length=lengths, sizes=pd.Categorical(SIZES, SIZES, ordered=True))
    expected = dict(zip(frame, [WAITS[-1], 4, lengths[-1], "large"], strict=True))
    for names in permutations(frame, 2):
        found = quantext.quantile(frame[list(names)], 1, axis=0, **MIN)
        assert found.tolist() == [expected[name] for name in names]
    frame = pd.DataFrame({"none": pd.NaT, "m": lengths, "s": pint_pandas.PintArray([1.0] * 3, "s")})
    assert list(map(str, quantext.median(frame, axis=0))) == ["NaT", "2.0 meter", "1.0 second"]


@every_library
def test_out(convert):
    out = np.zeros((2, 1, 2), object)
    assert quantext.quantile(convert(LOG), [0, 1], 0, out, keepdims=True) is out
    assert out.tolist() == [[[WAITS[0], 1]], [[WAITS[2], 4]]]
    times = np.array(["9999-12-31", "2020-01-01"], "M8[us]")
    frame = pd.DataFrame({"end": times[:1], "seen": times[1:].astype("M8[ns]")})
    assert_same(quantext.median(convert(frame), 0, np.empty_like(times)), times)

    out = np.zeros(2)
    with pytest.raises(TypeError, match="in column 'wait': out has dtype float64"):
        quantext.quantile(convert(LOG[["size", "wait"]]), 0.5, 0, out)
    assert not out.any()
    with pytest.raises(ValueError, match=r"^out has shape \(3,\), but the result has shape \(2,\)"):
        quantext.median(convert(LOG), 0, np.empty(3, object))


@every_library
@pytest.mark.parametrize("n_rows", [3, 40_000])
@pytest.mark.parametrize(
    "kinds",
    [
        ["durations", "floats"],
        ["times", "zoned times"],
        ["times", "distant times"],
        ["sizes", "sizes reversed"],
        ["integers", "sizes"],
    ],
    ids=" and ".join,
)
def test_other_calls_say_which_columns_differ(kinds, n_rows, convert, rng):
    table = convert(make_frame(kinds, rng, n_rows))
    message = (
        "^a has .* that cannot be compared.*'{}'.*'{}'.*one such column at a time. Only.*axis=0"
    )
    for call in [
        quantext.median,
        partial(quantext.quantile, q=0.5, axis=1, **MIN),
        partial(quantext.iqr, axis=(0, 1)),
        partial(quantext.cdf, y=1, axis=0),
        partial(quantext.rank_range, y=1, axis=0),
        partial(quantext.quantile_interval, q=0.5, axis=0),
        partial(quantext.confidence_interval, q=0.5, axis=0),
        partial(quantext.grouped_quantile, q=0.5, by=np.zeros(n_rows)),
        partial(quantext.rolling_quantile, q=0.5, window=2),
    ]:
        with pytest.raises(TypeError, match=message.format(*kinds)):
            call(table)


@every_library
def test_an_error_names_its_column_and_no_other(convert):
    routes = LOG.assign(route=["/a", "/b", "/c"])
    for frame in (routes, routes[["size", "route"]], routes[["route"]]):
        with pytest.raises(TypeError, match=r"^in column 'route': "):
            quantext.percentile(convert(frame), 90, axis=0)
    with pytest.raises(TypeError, match=r"columns are 'size' .*'route'"):
        quantext.percentile(convert(routes[["size", "route"]]), 90)
    with pytest.raises(ValueError, match=r"^in column 'size': a contains NaN"):
        quantext.iqr(convert(LOG.assign(size=[1, None, 2])), axis=0, nan_policy="raise")
    for options, error, opening in [
        ({"q": 101}, ValueError, "Percentiles must"),
        ({"q": "5"}, TypeError, "q must"),
        ({"q": 5, "method": "best"}, ValueError, "'best' is not"),
        ({"q": 5, "fweights": [1, 2]}, ValueError, "Shape of fweights"),
    ]:
        with pytest.raises(error, match=f"^{opening}"):
            quantext.percentile(convert(LOG), axis=0, **options)


@every_library
def test_a_column_of_lists_is_named(convert):
    table = convert(LOG.assign(hops=[np.arange(2)] * 3))
    with pytest.raises(ValueError, match=r"^in column 'hops': .*it holds lists"):
        quantext.median(table, axis=0)
    with pytest.raises(ValueError, match=r"it holds lists.*; 'hops' \("):
        quantext.median(convert(LOG[["size"]].assign(hops=[np.arange(2)] * 3)))


@pytest.mark.parametrize("as_dtype", [None, "category", "timestamp[us, tz={}][pyarrow]"])
def test_each_column_keeps_its_own_zone(as_dtype):
    days = pd.date_range("2020-01-01", periods=4)
    for zones in permutations(["Europe/Paris", "America/New_York", "UTC"], 2):
        frame = pd.DataFrame({zone: days.tz_localize(zone) for zone in zones})
        if as_dtype:
            frame = frame.astype({zone: as_dtype.format(zone) for zone in zones})
        found = quantext.percentile(frame, 50, axis=0)
        assert [(time.hour, str(time.tz)) for time in found] == [(12, zone) for zone in zones]


@pytest.mark.parametrize("kind", OF_PANDAS)
@pytest.mark.parametrize("first_is_null", [False, True])
def test_floats_beside_times_that_are_objects_keep_nan(kind, first_is_null, rng):
    frame = make_frame([kind], rng, 3).assign(size=[1, np.nan, 2])
    frame[kind] = frame[kind].mask([first_is_null, False, False])
    for names in permutations(frame):
        found = quantext.quantile(frame[list(names)], 0.5, axis=0, **MIN)
        assert repr(found[names.index("size")]) == "nan"


def test_dates_held_as_objects_get_the_same_advice():
    frame = pd.DataFrame({"day": (START + WAITS).date, "size": [1, 2, 4]})
    with pytest.raises(TypeError, match=r"columns are 'day'.*'size'.*one column, or use axis=0"):
        quantext.median(frame, axis=1)


def test_weights_in_another_order_are_no_fault_of_a_column():
    weights = pd.Series([5, 1, 1], index=[2, 1, 0])
    for other in (WAITS, ["a", "b", "c"], [1.5, 2, 3]):
        with pytest.raises(ValueError, match=r"^fweights has the labels of a in another order"):
            quantext.quantile(LOG.assign(wait=other), 0.5, axis=0, fweights=weights, **MIN)


@every_library
@pytest.mark.parametrize("null", [None, np.nan, pd.NaT], ids=str)
@pytest.mark.parametrize("kind", ["floats", "wide integers", *list(KINDS)[9:]])
def test_a_column_of_nulls_fits_any_other(kind, null, convert, rng):
    frame = make_frame([kind], rng).assign(none=null)
    expected = quantext.nanquantile(convert(frame[[kind]]), 0.5, axis=1, **MIN)
    for names in ([kind, "none"], ["none", kind]):
        found = quantext.nanquantile(convert(frame[names]), 0.5, axis=1, **MIN)
        assert (found == expected).all()
        assert pd.isna(quantext.quantile(convert(frame[names]), 0.5, 0, **MIN)[names.index("none")])


def test_a_long_column_that_only_starts_with_nulls_does_not_fit():
    frame = pd.DataFrame({"wait": WAITS[0], "size": np.full(40_000, np.nan)})
    assert quantext.nanmedian(frame) == WAITS[0]
    frame.iloc[-1, 1] = 7
    assert quantext.nanmedian(frame, axis=0).tolist() == [WAITS[0], 7]


def test_a_distant_date_beside_nanoseconds():
    end = pd.Series(np.array(["9999-12-31"], "M8[us]"))
    for seen in (pd.NaT, pd.Timestamp("2020-01-01").as_unit("ns")):
        frame = pd.DataFrame({"end": end, "seen": pd.Series([seen], dtype="M8[ns]")})
        found = quantext.quantile(frame, 0.5, axis=0)
        assert [repr(pd.Timestamp(time)) for time in found] == [repr(end[0]), repr(seen)]


@every_library
def test_decimals_beside_floats(convert):
    table = convert(pd.DataFrame({"a": [Decimal("1.25"), Decimal(3)], "b": [1.75, -np.inf]}))
    assert quantext.median(table, axis=1).tolist() == [1.5, -np.inf]
    assert quantext.quantile(table, [0.25, 1], axis=1).tolist() == [[1.375, -np.inf], [1.75, 3]]


def test_memory_is_that_of_one_column(rng):
    n_rows = 100_000
    columns = [make_frame(["integers"], rng, n_rows, null_share=0.1) for _ in range(12)]
    frame = pd.concat([*columns, make_frame(["zoned times"], rng, n_rows)], axis=1)

    def peak(a):
        tracemalloc.start()
        quantext.nanpercentile(a, [50, 99], axis=0)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(frame) < 1.2 * max(peak(frame.iloc[:, 0]), peak(frame.iloc[:, -1]))


@pytest.mark.parametrize("nulls", [pl.Datetime, pl.Datetime("us", "UTC"), pl.Duration, pl.Date])
@pytest.mark.parametrize("numbers", [pl.Float64, pl.Float32, pl.Int64])
def test_a_struct_of_numbers_and_times_that_are_all_null_gives_floats(numbers, nulls):
    fields = pl.DataFrame({"x": [1, 2], "never": [None, None]}, {"x": numbers, "never": nulls})
    assert_same(quantext.nanmedian(fields.to_struct(), axis=1), quantext.median(fields[["x"]], 1))


@every_library
def test_a_table_is_not_reordered_even_if_that_is_permitted(convert, rng):
    values = rng.random((200_000, 1))
    table = convert(pd.DataFrame(values.copy(), columns=["x"]))
    quantext.quantile(table, np.linspace(0, 1, 99), axis=0, overwrite_input=True)
    assert np.array_equal(table["x"], values[:, 0])


def test_columns_that_make_one_array_have_its_dtype():
    days = pd.date_range("2020-01-01", periods=2, unit="us")
    frame = pl.DataFrame({"day": days.date.tolist(), "time": days})
    assert quantext.median(frame["day"]) == np.datetime64("2020-01-01")
    assert_same(quantext.median(frame, axis=0), np.array(["2020-01-01T12"] * 2, "M8[us]"))
    found = quantext.median(pd.DataFrame({"none": np.nan, "time": days}), axis=0)
    assert_same(found, np.array(["NaT", "2020-01-01T12"], "M8[us]"))


def test_other_functions_take_zones_and_periods_as_one_array(rng):
    zones = quantext.quantile_interval(make_frame(ZONED, rng), 0.5, axis=0).low
    assert [str(time.tz) for time in zones] == ["US/Eastern"] * 2
    frame = make_frame(["periods"], rng, 2).assign(size=[1, np.nan])
    assert quantext.grouped_quantile(frame, 0.5, [0, 0], **MIN).values[0, 1] is pd.NaT


@every_library
@pytest.mark.parametrize("beside", ["times", "durations", "dates", "floats", "sizes reversed"])
def test_an_empty_ordered_category_gives_nan_by_any_method(beside, convert, rng):
    frame = make_frame([beside], rng).assign(none=pd.Categorical([None] * 9, SIZES, ordered=True))
    table = convert(frame)
    options = MIN if beside == "sizes reversed" else {}
    with pytest.warns(RuntimeWarning, match="All-NaN"):
        found = quantext.nanquantile(table, 0.5, axis=0, **options)
    assert pd.isna(found).tolist() == [False, True]
    assert np.isnan([quantext.median(table["none"]), quantext.iqr(table["none"])]).all()


@every_library
def test_the_dtype_of_a_result_follows_the_schema(convert):
    numbers = pd.DataFrame({"x": [1, 2, 4], "y": [0.5, 1.5, 2.5]})
    for frame in (numbers, numbers.astype("category"), numbers.assign(note=None)):
        assert quantext.quantile(convert(frame), 0.5, axis=0).dtype == np.float64
    for other in ([Decimal(1)] * 3, ["a", None, None], [None, None, "a"]):
        assert quantext.quantile(convert(numbers.assign(z=other)), 1, 0, **MIN).dtype == object


def test_a_column_of_nulls_is_not_converted(spy):
    frame = pl.DataFrame({"note": pl.Series([None] * 3, dtype=pl.String), "x": [1.0, 2, 4]})
    calls = spy(pl.Series, "to_numpy")
    assert_same(quantext.median(frame, axis=0), np.array([np.nan, 2]))
    assert [column.name for column, *_ in calls] == ["x"]


def test_a_column_of_signalling_decimals_is_all_null():
    frame = pd.DataFrame({"none": [Decimal("sNaN")] * 2, "x": [1.0, 3]})
    assert_same(quantext.median(frame, axis=0), np.array([np.nan, 2]))


def test_numbers_in_an_order_of_their_own_go_by_column():
    falling = pd.Categorical([1, 2, 3], [3, 2, 1], ordered=True)
    frame = pd.DataFrame({"rank": falling, "x": [1.5, 2.5, 3.5]})
    assert quantext.quantile(frame, 1, axis=0, **MIN).tolist() == [1, 3.5]
