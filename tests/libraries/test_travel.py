"""Each kind of column, by each way between the libraries, as data and as labels.

The right results come from the Python objects that the column was made of.
"""

import io
import math
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import quantext

MIN = {"method": "empirical_min"}
OSLO = ZoneInfo("Europe/Oslo")
MOMENTS = [datetime(1969, 12, 31, 23), datetime(2023, 10, 29), datetime(2023, 10, 29, 1)]
INSTANTS = [moment.replace(tzinfo=UTC) for moment in MOMENTS]  # two are 02:00 in Oslo
TEXTS = ["", "a text of more than twelve bytes", "é"]
SIZES = ["small", "medium", "large"]

# Three values in rising order, and their type.
KINDS = {
    "small integers": ([-128, 0, 127], pa.int8()),
    "wide integers": ([-1, 2**60, 2**60 + 1], pa.int64()),
    "unsigned": ([0, 2**64 - 2, 2**64 - 1], pa.uint64()),
    "bools": ([False, True, True], pa.bool_()),
    "float16": ([-1.5, 1.0, 2.0], pa.float16()),
    "float32": ([-math.inf, 0.0, 2.5], pa.float32()),
    "float64": ([-0.1, 0.1, math.inf], pa.float64()),
    "decimals": ([Decimal("-0.1"), Decimal("9.5"), Decimal("10.25")], pa.decimal128(9, 2)),
    "text": (TEXTS, pa.string()),
    "bytes": ([text.encode() for text in TEXTS], pa.binary()),
    "dates": ([date(1900, 1, 1), date(2024, 2, 29), date(2024, 3, 1)], pa.date32()),
    "seconds": (MOMENTS, pa.timestamp("s")),
    "nanoseconds": (MOMENTS, pa.timestamp("ns")),
    "zoned": (INSTANTS, pa.timestamp("us", "Europe/Oslo")),
    "an offset": (INSTANTS, pa.timestamp("ns", "+02:00")),
    "durations": ([timedelta(-1), timedelta(0), timedelta(0, 1)], pa.duration("ms")),
    "times of day": ([time(0), time(9, 30), time(10, 0, 0, 1)], pa.time64("us")),
    "ordered": (SIZES, pa.dictionary(pa.int8(), pa.string(), ordered=True)),
}
KINDS |= {
    f"categories of {name}": (KINDS[name][0], pa.dictionary(pa.int32(), KINDS[name][1]))
    for name in ["decimals", "float64", "text", "dates", "zoned"]
}


def in_arrow(values, dtype):
    if not pa.types.is_dictionary(dtype):
        return pa.array(values, pa.float64() if dtype == pa.float16() else dtype).cast(dtype)
    if not dtype.ordered:
        return in_arrow(values, dtype.value_type).dictionary_encode()
    return pa.array(pd.Categorical(values, SIZES, ordered=True))


def through_parquet(column, read):
    file = io.BytesIO()
    if isinstance(column, pl.Series):
        column.to_frame("x").write_parquet(file, row_group_size=len(column) // 3 + 1)
    else:
        pq.write_table(pa.table({"x": column}), file, row_group_size=len(column) // 3 + 1)
    return read(io.BytesIO(file.getvalue()))["x"]


def in_pandas(array, backend):
    if pa.types.is_dictionary(array.type) and not array.type.ordered:
        # Arrow would list them as they appear, which is refused for text, and drop their zone.
        return in_pandas(array.dictionary_decode(), backend).astype("category")
    if backend == "numpy":
        return pa.table({"x": array}).to_pandas(integer_object_nulls=True)["x"]
    return through_parquet(array, partial(pd.read_parquet, dtype_backend=backend))


def in_arrow_dtypes(array):
    return pd.Series(pd.arrays.ArrowExtensionArray(array))


def in_polars(array):
    if pa.types.is_dictionary(array.type) and array.type.ordered:  # polars 1 drops that flag
        return pl.Series(array.to_pylist(), dtype=pl.Enum(SIZES))
    return pl.Series(array)


def exported_by_polars(array):
    return pa.table(in_polars(array).to_frame("x"))["x"]


WAYS = {
    "Arrow": lambda array: array,
    "pandas' NumPy dtypes": partial(in_pandas, backend="numpy"),
    "pandas' nullable dtypes": partial(in_pandas, backend="numpy_nullable"),
    "pandas' Arrow dtypes": in_arrow_dtypes,
    "polars": in_polars,
    "polars' to_arrow": lambda array: in_polars(array).to_arrow(),
    "exported by polars": exported_by_polars,
    "exported by polars to pandas": lambda array: in_arrow_dtypes(exported_by_polars(array)),
    "Parquet to Arrow": partial(through_parquet, read=pq.read_table),
    "polars through Parquet": lambda array: through_parquet(in_polars(array), pl.read_parquet),
}


def joined(parts):
    if isinstance(parts[0], pd.Series):
        return pd.concat(parts, ignore_index=True)
    if isinstance(parts[0], pl.Series):
        return pl.concat(parts, rechunk=False)
    return pa.concat_tables([pa.table({"x": part}) for part in parts])["x"]


def beside_numbers(column):
    columns = {"x": column, "n": np.arange(len(column))}
    if isinstance(column, pl.Series):
        return pl.DataFrame(columns)
    return pd.DataFrame(columns) if isinstance(column, pd.Series) else pa.table(columns)


def plain(value):
    """One of Python's objects for any spelling of a value. A time is naive, and in UTC."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]")
    value = value.item() if isinstance(value, np.generic) else value
    if type(value) is date:
        return datetime.combine(value, time())
    if isinstance(value, datetime) and value.tzinfo:
        return value.astimezone(UTC).replace(tzinfo=None)
    return value


def check(column, rows, rising, zone):
    present = sorted([x for x in rows if x is not None and x == x], key=rising.index)
    expected = [plain(present[math.ceil(len(present) * q) - 1]) for q in (0.25, 0.5, 1)]
    found = quantext.nanquantile(column, [0.25, 0.5, 1], **MIN)
    assert list(map(plain, found)) == expected
    in_table = quantext.nanquantile(beside_numbers(column), [0.25, 0.5, 1], axis=0, **MIN)
    assert list(map(plain, in_table[:, 0])) == expected
    assert pd.isna(quantext.quantile(column, 0.5, **MIN)) == (len(present) < len(rows))
    share = np.mean([rising.index(x) <= 1 for x in present])
    assert quantext.cdf(column, rising[1], nan_policy="omit") == share

    groups, firsts, counts = quantext.grouped_quantile(range(len(rows)), 0, column)
    found = list(zip(map(plain, groups), firsts, counts, strict=True))
    expected = [(plain(x), rows.index(x), rows.count(x)) for x in dict.fromkeys(present)]
    assert found == expected
    assert isinstance(found[0][0], type(expected[0][0]))
    if zone:
        assert list(map(str, groups)) == [str(x.astimezone(zone)) for x in dict.fromkeys(present)]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("has_nulls", [False, True])
def test_a_column_means_the_same_however_it_travelled(kind, way, has_nulls):
    rising, dtype = KINDS[kind]
    low, middle, high = rising
    rows = [high, low, middle, middle, high, low, middle]
    if has_nulls:
        rows[1:1] = [None, math.nan] if "float" in kind else [None]
        rows.append(rows[2 if "float" in kind else 1])

    def travelled(values):
        return WAYS[way](in_arrow(values, dtype))

    whole = travelled(rows)
    zone = {"zoned": OSLO, "an offset": timezone(timedelta(hours=2))}.get(kind)
    if kind == "ordered" and "ordered=0" in str(getattr(whole, "type", None) or whole.dtype):
        rising = sorted(rising)  # polars 1 exports an Enum without its order
    for column, own_rows in [
        (whole, rows),
        (whole[1:-2], rows[1:-2]),
        (joined([travelled(rows[:3]), whole[:0], travelled(rows[3:])]), rows),
        (joined([travelled(rows * 1200)] * 2), rows * 2400),
    ]:
        check(column, own_rows, rising, zone)
