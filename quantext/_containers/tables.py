"""A pandas or polars frame, an Arrow table or a polars Struct: its columns, and their one array."""

import sys
from collections import defaultdict
from collections.abc import Callable
from itertools import compress
from typing import TypeAlias

import numpy as np

from quantext._base.arrays import Array
from quantext._base.messages import UnreadableError
from quantext._containers import Foreign, is_type
from quantext._containers.meanings import PLAIN, Unwrapped
from quantext._containers.nulls import are_all_null
from quantext._containers.stacking import are_alike, stack
from quantext._containers.wraparound import clash_of_times

Reader: TypeAlias = Callable[[Foreign], Unwrapped]
_MIN_SAMPLED_ROWS = 2**15  # reading a first row as well would be much of a shorter table's call
_MAX_NAMES = 4  # of each dtype, in a message


def is_table(a: Foreign) -> bool:
    if is_type(type(a), "polars", "Series"):
        return type(a.dtype).__name__ == "Struct"
    return _is_of_pandas(a) or _is_of_arrow(a) or is_type(type(a), "polars", "DataFrame")


def is_nested(column: Foreign) -> bool:
    """Whether it is read as a table of its own, with several values in a row."""
    is_of_polars = is_type(type(column), "polars", "Series")
    return is_of_polars and type(column.dtype).__name__ in ("Array", "Struct")


def _is_of_pandas(table: Foreign) -> bool:
    return is_type(type(table), "pandas", "DataFrame")


def _is_of_arrow(table: Foreign) -> bool:
    return is_type(type(table), "pyarrow", "Table", "RecordBatch")


def columns_of(table: Foreign) -> list[Foreign]:
    if _is_of_pandas(table):
        return [column for _, column in table.items()]
    if _is_of_arrow(table):
        return list(table.columns)
    return list(table.struct.unnest() if is_type(type(table), "polars", "Series") else table)


def column_at(table: Foreign, index: int) -> Foreign:
    if is_type(type(table), "polars", "Series"):
        table = table.struct.unnest()
    if _is_of_pandas(table):
        return table.iloc[:, index]
    return table.column(index) if _is_of_arrow(table) else table.to_series(index)


def dtypes_of(table: Foreign) -> list[Foreign]:
    if is_type(type(table), "polars", "Series"):
        return [field.dtype for field in table.dtype.fields]
    if _is_of_pandas(table):
        return list(table.dtypes.to_numpy())
    return list(table.schema.types if _is_of_arrow(table) else table.dtypes)


def from_columns(table: Foreign, read: Reader) -> Unwrapped:
    """The table as one array, from columns that are each `read` with their meaning."""
    columns = columns_of(table)
    if not columns:
        return np.empty((0, 0)), PLAIN
    # One row shows the kinds of the columns, so a long table is refused before any is copied.
    samples_are_whole = len(table) < _MIN_SAMPLED_ROWS
    sampled = columns
    if not samples_are_whole:
        sampled = columns_of(table.iloc[:1] if _is_of_pandas(table) else table.slice(0, 1))
    samples = [*map(read, sampled)]

    if _clash(columns, samples, read):
        is_filled = _which_have_values(columns, samples, read)
        if clash := _clash([*compress(columns, is_filled)], [*compress(samples, is_filled)], read):
            raise UnreadableError(
                f"has columns that cannot be compared: {describe_columns(table, columns)}. This "
                f"call takes one such column at a time, since {clash}. Pass one column, or use "
                "axis=0 in quantile, percentile, median, their nan forms, a reducer or iqr"
            )
        # A column of nothing but nulls fits any other, as a single None does.
        columns = [x if filled else None for x, filled in zip(columns, is_filled, strict=True)]
        parts = [*map(read, columns)]
    else:
        parts = samples if samples_are_whole else [*map(read, columns)]
    values, container = stack(columns, parts, "columns")
    return values.swapaxes(0, 1), container  # a nested column has further axes


def _clash(columns: list[Foreign], samples: list[Unwrapped], read: Reader) -> str:
    """Why the columns cannot stand in one array. Empty if they can."""
    if not are_alike(samples):
        return "they differ in kind, in their order, or in having a unit or a zone"
    if len({values.shape[1:] for values, _ in samples}) > 1:
        return "they are not all nested alike"
    time_dtypes = {values.dtype for values, _ in samples if values.dtype.kind in "mM"}
    return clash_of_times(read(column)[0] for column in columns) if len(time_dtypes) > 1 else ""


def _which_have_values(
    columns: list[Foreign], samples: list[Unwrapped], read: Reader
) -> list[bool]:
    """If none has, the first passes for one, to give the array its shape."""
    is_filled = []
    for column, (sample, _) in zip(columns, samples, strict=True):
        is_filled.append(not (are_all_null(sample) and are_all_null(read(column)[0])))
    return is_filled if any(is_filled) else [True, *is_filled[1:]]


def describe_columns(table: Foreign, columns: list[Foreign]) -> str:
    """Their names by dtype, in the words of their own library."""
    by_dtype = defaultdict(list)
    for index, column in enumerate(columns):
        dtype = column.type if _is_of_arrow(table) else column.dtype
        by_dtype[str(dtype)].append(name_of(table, columns, index))
    groups = []
    for dtype, names in by_dtype.items():
        more = f" and {len(names) - _MAX_NAMES} more" if len(names) > _MAX_NAMES else ""
        groups.append(f"{', '.join(names[:_MAX_NAMES])}{more} ({dtype})")
    return "; ".join(groups)


def name_of(table: Foreign, columns: list[Foreign], index: int) -> str:
    return repr(table.field(index).name if _is_of_arrow(table) else columns[index].name)


def joined_results(parts: list[Array], table: Foreign) -> Array:
    """As objects; but a polars frame of nothing but text has NumPy's dtype for it on any axis."""
    is_all_text = all(part.dtype.kind == "U" for part in parts)
    if not (is_all_text and is_type(type(table), "polars", "DataFrame")):
        parts = [_as_objects(part, table) for part in parts]
    return np.concatenate(parts, axis=-1)


def how_to_keep_numbers(table: Foreign) -> str:
    if _is_of_pandas(table):
        return "a.select_dtypes('number')"
    return "a.select(their_names)" if _is_of_arrow(table) else "a.select(pl.selectors.numeric())"


def _as_objects(results: Array, table: Foreign) -> Array:
    """Times stay times, where `astype(object)` would make integers of nanoseconds."""
    if results.dtype.kind not in "mM":
        return results.astype(object)
    times = list(results.flat)
    if _is_of_pandas(table):
        pandas = sys.modules["pandas"]
        own_type = pandas.Timestamp if results.dtype.kind == "M" else pandas.Timedelta
        times = list(map(own_type, times))
    return np.fromiter(times, object).reshape(results.shape)
