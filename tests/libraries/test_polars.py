"""The frames of polars, its nested columns, and what reading them costs."""

import datetime
import re
import tracemalloc
from decimal import Decimal
from functools import partial
from itertools import product

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

import quantext
from tests.helpers import ROOT, assert_same, run_python

MIN = {"method": "empirical_min"}
# tracemalloc does not see polars' copies. A forked process starts with a peak of its own.
PEAKS = """
import multiprocessing, resource, numpy as np, polars as pl, quantext

SIZE = 8_000_000
values = np.random.default_rng(1).random(SIZE)
with_nulls = pl.Series(np.where(values < 0.1, np.nan, values), nan_to_null=True)
in_chunks = pl.concat([pl.Series(values[: SIZE // 8])] * 8, rechunk=False)
FRAMES = [pl.Series(values).to_frame()]
for column in (with_nulls, in_chunks):
    for width in (1, 2, 16):
        FRAMES.append(pl.DataFrame({str(i): column[: SIZE // width] for i in range(width)}))

def growth(index):
    quantext.median(FRAMES[0][:100_000], axis=0)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    values.copy() if index is None else quantext.median(FRAMES[index], axis=0)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before

with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
    one_copy, *peaks = pool.map_async(growth, [None, *range(len(FRAMES))], 1).get(120)
print(*[peak / one_copy for peak in peaks])
"""


def test_a_frame_is_copied_once_and_a_plain_column_not_at_all():
    one_column, *others = map(float, run_python("-c", PEAKS).split())
    assert one_column < 0.5
    assert max(others) < 1.5


@pytest.mark.parametrize("dtype", [pl.Int16, pl.Int64, pl.Float32])
def test_long_columns_in_uneven_chunks_with_a_late_null(dtype, rng):
    values = rng.integers(1000, size=(300_001, 2)).astype(float)
    values[-1, 1] = np.nan
    frame = pl.DataFrame(values, nan_to_null=True).fill_nan(None).cast(dtype)
    frame = pl.concat([frame[:7], frame[7:200_000], frame[200_000:]], rechunk=False)
    expected = np.nanmax(values, axis=1).astype("f4" if dtype == pl.Float32 else "f8")
    for table in (frame, pa.table(frame.to_arrow())):
        assert_same(quantext.nanquantile(table, 1, axis=1, method="lower"), expected)


def struct(**fields):
    return pl.DataFrame(fields).to_struct()


FIELDS = [
    pl.Series([0.5, 1.5, 9]),
    pl.Series([0.5, 1.5, 9], dtype=pl.Float32),
    pl.Series([Decimal("1.5"), None, Decimal("12345678901234567.89")]),
    pl.Series([True, None, False]),
    pl.Series([1, None, 3], dtype=pl.Int128),
    pl.Series([1, None, 3], dtype=pl.Int16),
    pl.Series(["b", None, "a"]),
    pl.Series([None] * 3, dtype=pl.String),
    pl.Series([1, None, 3]).cast(pl.Date),
    pl.Series([1, 2, 3]).cast(pl.Datetime("ns", "UTC")),
    pl.Series([1, 2, 3]).cast(pl.Duration("ms")),
]


def outcome(call, a):
    try:
        return repr(call(a))
    except TypeError as error:
        return str(error)


@pytest.mark.parametrize("axis", [0, 1, None])
@pytest.mark.filterwarnings("ignore:All-NaN")
def test_a_struct_gives_what_the_frame_of_its_fields_gives(axis):
    for first, second in product(FIELDS, repeat=2):
        frame = pl.DataFrame({"x": first, "y": second})
        for call in (quantext.nanmedian, partial(quantext.nanquantile, q=[0, 1], **MIN)):
            call = partial(call, axis=axis)
            assert outcome(call, frame.to_struct()) == outcome(call, frame)


def test_a_struct_rounds_no_decimal_beside_floats():
    found = quantext.nanquantile(struct(x=FIELDS[2], y=FIELDS[0]), 1, axis=0, **MIN)
    assert found.tolist() == [Decimal("12345678901234567.89"), 9]


def test_a_struct_is_taken_apart_once_however_many_fields_it_has(spy):
    empty = {f"note {i}": pl.Series([None] * 3, dtype=pl.String) for i in range(50)}
    a = struct(x=FIELDS[0], **empty)
    calls = spy(type(a.struct), "unnest")
    assert_same(quantext.quantile(a, 1, axis=0, **MIN), np.array([9] + [np.nan] * 50))
    assert len(calls) == 1


@pytest.mark.parametrize(("wide", "dtype"), [(2**53 + 1, pl.Int64), (-(2**70) - 1, pl.Int128)])
@pytest.mark.parametrize("other", [[0.5, 1.5, 9], ["a", "b", "c"], [*map(Decimal, "123")]])
def test_a_struct_keeps_wide_integers_whatever_stands_beside_them(wide, dtype, other):
    a = struct(x=pl.Series([wide, None, wide], dtype=dtype), y=other)
    assert quantext.nanquantile(a, 1, axis=0, **MIN).tolist() == [wide, other[-1]]
    if isinstance(other[0], float):
        assert quantext.nanmedian(a, axis=0).tolist() == [float(wide), 1.5]


def test_a_struct_is_converted_once(rng):
    numbers = struct(x=rng.random(400_000), y=rng.integers(1000, size=400_000))
    tracemalloc.start()
    quantext.rank_range(numbers, 0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * numbers.estimated_size()


ROWS = np.array([[1.0, 10], [2, 20], [6, 60]])
NESTED = {"Array": pl.Series(ROWS), "Struct": pl.DataFrame(ROWS).to_struct()}
every_nesting = pytest.mark.parametrize("nested", NESTED.values(), ids=NESTED)


@every_nesting
def test_the_rows_of_a_frame_of_nested_columns_are_its_axis_0(nested):
    frame = pl.DataFrame({"a": nested})
    assert_same(quantext.median(frame, axis=0), np.array([[2.0, 20]]))
    assert quantext.median(frame) == 8
    frame = pl.DataFrame({"a": nested, "b": nested.reverse()})
    same = np.stack([ROWS, ROWS[::-1]], axis=1)
    for axis in (0, 1, 2, (0, 2)):
        assert_same(quantext.median(frame, axis), np.median(same, axis))
    found = quantext.grouped_quantile(frame, 1, [0, 0, 1]).values
    assert_same(found, np.stack([same[:2].max(axis=0), same[2]]))


@every_nesting
@pytest.mark.parametrize(
    "other",
    [
        pl.Series([datetime.date(2020, 1, 1)] * 3),
        pl.Series([1.0, 2, 3]),
        pl.Series(["a", "b", "c"]),
        pl.Series(np.ones((3, 3))),
        pl.Series(np.ones((3, 2), int)).cast(pl.Array(pl.Date, 2)),
    ],
    ids=lambda other: str(other.dtype),
)
def test_a_nested_column_beside_another_kind_is_named(nested, other):
    frame = pl.DataFrame({"a": nested, "b": other})
    for call in (quantext.median, quantext.iqr, partial(quantext.quantile, q=[0, 1], **MIN)):
        for axis in (0, 1):
            with pytest.raises(TypeError, match=r"cannot be compared.*'a' \(.*'b' \(.*at a time$"):
                call(frame, axis=axis)


@pytest.mark.parametrize("shape", [(2,), (2, 1), (1, 1, 2)])
@pytest.mark.parametrize(
    "dtype",
    [pl.Float64, pl.Int16, pl.Int64, pl.Date, pl.Datetime("us", "UTC"), pl.Enum(["3", "1", "2"])],
    ids=str,
)
def test_a_null_row_of_an_array_hides_what_lies_beneath_it(shape, dtype):
    items = pl.Series([1, 2, 2, 1]).cast(pl.String if dtype == pl.Enum else dtype).cast(dtype)
    whole = items.reshape((2, *shape))
    holed = whole.gather([0, None, 1])
    expected = quantext.nanquantile(whole, 0, axis=0, **MIN)
    assert (quantext.nanquantile(holed, 0, axis=0, **MIN) == expected).all()
    counts = quantext.grouped_quantile(holed, 0, [0, 0, 0], **MIN, nan_policy="omit").counts
    assert (counts == 2).all()


def test_a_null_within_an_array_of_arrays():
    is_null = pa.array([False, True, False, False])
    inner = pa.FixedSizeListArray.from_arrays(pa.array(np.arange(1.0, 9)), 2, mask=is_null)
    a = pl.Series(pa.FixedSizeListArray.from_arrays(inner, 2))
    for held in (a, a.gather([None, 0, 1])):
        assert quantext.nanmedian(held, axis=0).tolist() == [[3, 4], [7, 8]]
    assert np.isnan(quantext.median(a.clear(2)))


def test_zoned_labels_that_python_cannot_hold():
    for beyond in (pl.Datetime("ns", "UTC"), pl.Datetime("ms", "UTC")):
        by = pl.Series([10**15 + 1]).cast(beyond)
        with pytest.raises(ValueError, match=r"^by has times with a zone that Python's datetime"):
            quantext.grouped_quantile([1], 0.5, by)
        assert quantext.rolling_quantile([1], 0.5, 1, by=by) == [1]


def test_a_reducer_gives_a_float_only_for_a_group_of_integers_with_a_null():
    frame = pl.DataFrame({"key": [0, 1, 0, 1], "n": [512, None, 300, 1024]})
    p99 = quantext.reducer(percentile=99, nan_policy="omit", **MIN)
    found = [p99(group["n"]) for group in frame.partition_by("key")]
    assert list(map(type, found)) == [np.int64, np.float64]


def test_the_manuals_recipe_puts_any_column_back_into_polars():
    moment = pl.Series([datetime.datetime(2026, 7, 1, 1, 2, 3, 4000)])
    frame = pl.DataFrame({"text": ["a"], "day": moment.dt.date(), "whole": [2**60 + 1]})
    for unit in ("ms", "us", "ns"):
        times = moment.dt.cast_time_unit(unit)
        zoned = times.dt.replace_time_zone("Europe/Berlin")
        waits = times - times.dt.truncate("1d")
        frame = frame.with_columns(**{unit: times, f"zoned {unit}": zoned, f"wait {unit}": waits})
    frame = frame.with_columns(clock=moment.dt.time(), price=pl.Series([Decimal("1.5")]), flag=True)
    frame = frame.hstack(frame.clear(1).select(pl.all().name.prefix("no "), nothing=None))
    manual = (ROOT / "docs/recipes.md").read_text("utf-8")
    recipe = re.search(r"(?s)>>> def as_column.*?\.rows\(\)", manual)[0]
    for table in (frame, frame[["ns", "us"]]):
        report = quantext.percentile(table, [50, 99], axis=0, **MIN)
        names = {"np": np, "pl": pl, "frame": table, "report": report}
        exec(re.sub(r"(?m)^(>>>|\.\.\.) ", "", recipe), names)
        assert names["p99"] == table.row(0)
