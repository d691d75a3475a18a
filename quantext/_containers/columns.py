"""The columns of pandas, polars and Arrow. Their own conversions lose nulls, orders and zones."""

import reprlib
import sys
from importlib import import_module
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, is_null
from quantext._base.messages import ListsError, UnreadableError
from quantext._containers import Foreign, is_type
from quantext._containers.meanings import (
    PLAIN,
    Container,
    Ordered,
    Reader,
    Unwrapped,
    Zoned,
    decode,
)
from quantext._containers.nulls import floats_if_exact, with_nulls
from quantext._containers.units import PintColumn


class Categories(NamedTuple):
    codes: Array  # -1 is a null
    values: Array
    container: Container
    ordered: bool  # the order of the values says which is less
    arranged: bool  # their order was chosen, and is not merely that of their first appearance


def from_pandas(column: Foreign) -> Unwrapped:
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return np.asarray(getattr(column, "values", column)), PLAIN
    is_multi_index = is_type(type(column), "pandas", "MultiIndex")
    array: Foreign = column if is_multi_index else getattr(column, "array", column)
    if dtype.name == "str":  # its nulls are NaN already, and it has no other meaning
        return np.asarray(array), PLAIN
    if (categories := categories_of(array)) is not None:
        return _from_categories(categories)
    if is_type(type(array), "pint_pandas", "PintArray"):
        magnitudes = floats_if_exact(from_pandas(sys.modules["pandas"].Series(array.data))[0])
        return magnitudes, PintColumn(dtype.ureg.Quantity(1, dtype.units))
    arrow_type = getattr(dtype, "pyarrow_dtype", dtype)
    if dtype.kind in "mM" and hasattr(arrow_type, "unit"):
        times = np.dtype(f"{dtype.kind}8[{arrow_type.unit}]")
        values = column.to_numpy(times, na_value=times.type("NaT", arrow_type.unit))
        zone = getattr(arrow_type, "tz", None)
        return values, PLAIN if zone is None else Zoned(zone, of_pandas=True)
    if dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
        null = np.asarray(array.isna())
        if not null.any():
            return column.to_numpy(dtype.numpy_dtype), PLAIN
        filler = dtype.numpy_dtype.type(0).item()
        return with_nulls(column.to_numpy(dtype.numpy_dtype, na_value=filler), null), PLAIN
    if arrow_type is not dtype and dtype.kind != "M":  # pandas reads few of Arrow's other types
        return from_arrow(array.__arrow_array__())
    return with_null_objects(np.asarray(column)), PLAIN


def from_polars(series: Foreign) -> Unwrapped:
    polars = sys.modules["polars"]
    dtype = series.dtype
    if dtype == polars.Enum and (categories := categories_of(series)) is not None:
        return _from_categories(categories)
    if dtype == polars.List:
        raise ListsError
    if str(dtype) in ("Int128", "UInt128"):  # NumPy has no such dtype
        return np.array(series.to_list(), object), PLAIN
    if (dtype.is_integer() or dtype == polars.Boolean) and series.null_count():
        return with_nulls(*_integers_and_nulls(series)), PLAIN
    if dtype == polars.Time:
        _refuse_nanoseconds(_integers_and_nulls(series.to_physical())[0])
    zone = getattr(dtype, "time_zone", None)
    # `np.asarray` would pad every text to the length of the longest.
    return with_null_objects(series.to_numpy()), Zoned(zone) if zone else PLAIN


def _integers_and_nulls(series: Foreign) -> tuple[Array, Array]:
    """`fill_null(0)` would wait for polars' threads, and a forked process does not have them."""
    return series.fill_null(strategy="zero").to_numpy(), series.is_null().to_numpy()


def from_polars_arrays(series: Foreign, read: Reader) -> Unwrapped:
    """An Array column is the array of its items, with further axes."""
    values, container = read(series.reshape((-1,)))
    values = values.reshape(len(series), *series.dtype.shape, *values.shape[1:])
    # polars 1 shows whatever lies beneath a null row.
    is_null_row = _null_rows(series)
    if is_null_row.any():
        null = np.zeros(values.shape, bool)
        null[is_null_row] = True
        values = with_nulls(values, null)
    return values, container


def _null_rows(series: Foreign) -> Array:
    """Which of the innermost arrays are null, or lie within one that is."""
    outer_shape = series.dtype.shape[:-1]
    null = np.ones((len(series), *outer_shape), bool)
    is_present = series.is_not_null().to_numpy() if series.has_nulls() else slice(None)
    null[is_present] = False
    if outer_shape and not null.all():
        inner = _null_rows(series.drop_nulls().explode())
        null[is_present] = inner.reshape(-1, *outer_shape)
    return null


def from_arrow(array: Foreign) -> Unwrapped:
    arrow = sys.modules["pyarrow"]
    if isinstance(array, arrow.Scalar):
        values, container = from_arrow(arrow.repeat(array, 1))
        return values.reshape(()), container
    if (categories := categories_of(array)) is not None:
        return _from_categories(categories)
    if arrow.types.is_run_end_encoded(array.type):
        array = import_module("pyarrow.compute").run_end_decode(array)
    if arrow.types.is_integer(array.type) and array.null_count:
        return with_nulls(np.asarray(array.fill_null(0)), np.asarray(array.is_null())), PLAIN
    if hasattr(array.type, "value_field"):  # as only lists have
        raise ListsError
    if arrow.types.is_interval(array.type):
        raise UnreadableError(
            "has intervals of months, days and nanoseconds, which have no one length. Pass "
            "durations or seconds, such as DuckDB's epoch(x) gives"
        )
    if array.type == arrow.time64("ns"):
        _refuse_nanoseconds(np.asarray(array.cast(arrow.int64()).fill_null(0)))
    zone = getattr(array.type, "tz", None)
    values = with_null_objects(np.asarray(array)) if array.null_count else np.asarray(array)
    return values, Zoned(zone) if zone else PLAIN


def _refuse_nanoseconds(ticks: Array) -> None:
    if (ticks % 1000).any():
        raise UnreadableError(
            "has times of day with nanoseconds, which Python's time cannot hold. Cast them to "
            "durations or to integers"
        )


def categories_of(column: Foreign, encode_text: bool = False) -> Categories | None:
    """The codes of a categorical column. With `encode_text`, its library encodes text too."""
    kind = type(column)
    if is_type(kind, "pandas", "Categorical"):
        return Categories(column.codes, *from_pandas(column.categories), column.ordered, True)
    if is_type(kind, "polars", "Series"):
        return _polars_categories(column, encode_text)
    if is_type(kind, "pyarrow", "Array", "ChunkedArray"):
        text = encode_text and "string" in str(column.type).partition("<")[0]
        return _arrow_categories(column.dictionary_encode() if text else column)
    if is_type(kind, "pandas", "Series", "Index") and not isinstance(column.dtype, np.dtype):
        return categories_of(column.array, encode_text)
    if is_type(kind, "pandas.arrays", "ArrowExtensionArray"):
        categories = categories_of(column.__arrow_array__(), encode_text)
        if categories and isinstance(categories.container, Zoned):
            return categories._replace(container=Zoned(categories.container.zone, of_pandas=True))
        return categories
    return None


def refuse_unused_order(dtype: Foreign) -> None:
    """Text listed as low, mid, high may have been meant to be ordered. Only pandas can tell."""
    if not is_type(type(dtype), "pandas", "CategoricalDtype") or dtype.ordered:
        return
    listed = dtype.categories
    if listed.inferred_type == "string" and not listed.is_monotonic_increasing:
        raise TypeError(
            f"a lists the categories {reprlib.repr(listed.tolist())} in an order of their own, but "
            "they are not ordered, and polars and Parquet list them merely as they appear. For an "
            "order of your own, pass pd.Categorical(a, least_to_greatest, ordered=True). To "
            "compare them by spelling, call .astype(object)"
        )


def levels_of(index: Foreign) -> tuple[Foreign, ...]:
    """A column for each level of a MultiIndex. `get_level_values` rounds integers beside NaN."""
    pandas = sys.modules["pandas"]
    levels = [pandas.array(x) if x.dtype.kind in "biu" else x.array for x in index.levels]
    pairs = zip(levels, index.codes, strict=True)
    return tuple(level.take(codes, allow_fill=True) for level, codes in pairs)


def _polars_categories(series: Foreign, encode_text: bool) -> Categories | None:
    polars = sys.modules["polars"]
    if series.dtype == polars.Enum:
        values = series.dtype.categories.to_numpy()
        return Categories(_physical_codes(series), values, PLAIN, ordered=True, arranged=True)
    if not (encode_text and series.dtype in (polars.String, polars.Categorical)):
        return None
    if series.dtype == polars.String:
        # From polars 1.32, a plain Categorical would add the texts to those of all the others.
        own_categories = [polars.Categories.random()] if hasattr(polars, "Categories") else []
        series = series.cast(polars.Categorical(*own_categories))
    # It may share its codes with other columns, and use few of them. `unique` would need threads.
    codes = _physical_codes(series)
    a_row_of = np.full(codes.max(initial=0) + 2, -1)  # a null's code, -1, takes the last entry
    a_row_of[codes] = np.arange(codes.size)
    used = np.flatnonzero(a_row_of[:-1] >= 0)
    table = np.full(a_row_of.size, -1, np.int32)
    table[used] = np.arange(used.size)
    values = series[a_row_of[used]].to_numpy()
    return Categories(table.take(codes), values, PLAIN, ordered=False, arranged=False)


def _physical_codes(series: Foreign) -> Array:
    physical = series.to_physical()
    if not physical.has_nulls():
        return np.asarray(physical.to_numpy(), np.int32)
    codes, null = _integers_and_nulls(physical)
    codes = codes.astype(np.int32)
    codes[null] = -1
    return codes


def _arrow_categories(array: Foreign) -> Categories | None:
    arrow = sys.modules["pyarrow"]
    if not arrow.types.is_dictionary(array.type):
        return None
    ordered = array.type.ordered
    chunks = getattr(array, "chunks", [array]) or [arrow.array([], array.type)]
    # A chunk without values may list any categories.
    with_values = [chunk for chunk in chunks if chunk.null_count < len(chunk)] or chunks[:1]
    dictionary, *others = [chunk.dictionary for chunk in with_values]
    parts = [_arrow_codes(chunk.indices) for chunk in chunks]
    if not all(other.equals(dictionary) for other in others):
        if ordered:
            raise UnreadableError(
                "is an ordered dictionary whose chunks list different categories. Give them all "
                "the same"
            )
        # `unify_dictionaries` fails on nulls, and where the indices are too narrow for all.
        united = arrow.concat_arrays([chunk.dictionary for chunk in chunks]).dictionary_encode()
        dictionary = united.dictionary
        table = _arrow_codes(united.indices)
        for index, chunk in enumerate(chunks):
            own, table = np.split(table, [len(chunk.dictionary)])
            parts[index] = np.append(own, [-1])[parts[index]]  # a null's code, -1, stays
    codes = parts[0] if len(parts) == 1 else np.concatenate(parts)
    values, container = from_arrow(dictionary)
    if dictionary.null_count:
        valid = np.asarray(dictionary.is_valid())
        codes = np.append(np.where(valid, valid.cumsum() - 1, -1), [-1])[codes]
        values = from_arrow(dictionary.drop_null())[0]
    return Categories(codes, values, container, ordered, ordered)


def _arrow_codes(indices: Foreign) -> Array:
    signed = indices if str(indices.type).startswith("int") else indices.cast("int64")
    return np.asarray(signed.fill_null(-1) if signed.null_count else signed)


def _from_categories(categories: Categories) -> Unwrapped:
    codes, values, container, ordered, _ = categories
    if ordered and values.size:
        try:
            natural = bool((values[:-1] < values[1:]).all())
        except TypeError:
            natural = False
        # Numbers and times in their natural order have values between them, as any others do.
        if not natural or isinstance(values[0], str):
            null = codes < 0
            return with_nulls(codes, null), Ordered(values, container, natural, bool(null.all()))
    return decode(codes, values), container


def with_null_objects(values: Array) -> Array:
    return with_nulls(values, is_null(values)) if values.dtype.hasobject else values
