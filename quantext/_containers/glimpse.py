"""What a column of pandas, polars or Arrow holds, from its dtype and a few of its rows.

Text and some times become Python's objects, which is slow, so this is asked before they are read.
"""

import datetime
import math
import random
from contextlib import suppress
from functools import lru_cache

import numpy as np

from quantext._base.arrays import Scalar, first_present
from quantext._containers import Foreign, is_type
from quantext._containers.tables import column_at, dtypes_of
from quantext._containers.times import is_time
from quantext._containers.unwrap import unwrap_data

# How the three libraries start the names of the dtypes that may hold text or times as objects.
_OF_TEXT = ("object", "str", "large_string", "category", "dictionary", "String", "Categorical")
_OF_OBJECTS = (*_OF_TEXT, "period", "date32", "date64", "time32", "time64", "Time")

# The types of text, None, NaN and pandas' NA. They go by name, since pandas may not be imported.
_TYPES_OF_TEXT_AND_NULLS = {"str", "NoneType", "float", "NAType"}


def is_best_read_by_column(table: Foreign) -> bool:
    """Whether one array would make objects of all its columns, or give them all the first zone."""
    dtypes = dtypes_of(table)
    distinct = {dtype for dtype in dtypes if not isinstance(dtype, np.dtype) or dtype.hasobject}
    if is_type(type(table), "pandas", "DataFrame") and len({*map(_zone_of, distinct)} - {""}) > 1:
        return True
    if is_type(type(table), "polars", "Series") and any(dtype.is_temporal() for dtype in distinct):
        return False  # only as one array does a Struct give Python's times, as polars does
    suspects = {dtype for dtype in distinct if _is_among(dtype, _OF_OBJECTS)}
    for index, dtype in enumerate(dtypes):
        if dtype in suspects:
            first = first_object(column_at(table, index))
            if isinstance(first, str | bytes | datetime.time) or is_time(first):
                return True
    return False


def _zone_of(dtype: Foreign) -> str:
    dtype = dtype.categories.dtype if hasattr(dtype, "categories") else _as_in_arrow(dtype)
    return str(getattr(dtype, "tz", None) or "")


def first_object(column: Foreign) -> Scalar:
    """Its first value that is not null, if it is read as text or as objects. Otherwise None."""
    if not _is_among(_dtype_of(column), _OF_OBJECTS):
        return None
    rows: Foreign = getattr(column, "iloc", column)
    with suppress(TypeError, ValueError):  # reading the whole table will raise it, with the names
        for length in (1, 2**10, len(column)):
            values = unwrap_data(rows[:length])[0]
            if (first := first_present(values)) is not None:
                return first if values.dtype.kind in "OU" else None
    return None


def sample_of_text(column: Foreign) -> list[str]:
    """The texts in some random rows. Empty if those have other values, or an order."""
    if not _is_among(_dtype_of(column), _OF_TEXT):
        return []
    # Evenly spaced rows would not show that a sorted column repeats its texts.
    rows = random.Random(0).sample(range(len(column)), 2 * math.isqrt(len(column)))
    if _is_of_arrow(column):  # its own `take` would join the chunks first
        sample = [column[row].as_py() for row in rows]
    elif is_type(type(column), "polars", "Series"):
        sample = column.gather(rows).to_list()
    else:
        sample = column.take(rows).tolist()
    # `is_null_object` would raise for a row that holds an array, and not name the argument.
    is_text = {type(value).__name__ for value in sample} <= _TYPES_OF_TEXT_AND_NULLS
    return [value for value in sample if type(value) is str] if is_text else []


@lru_cache(maxsize=256)
def is_column(kind: type) -> bool:
    return (
        is_type(kind, "pandas", "Series", "Index", "Categorical")
        or is_type(kind, "polars", "Series")
        or is_type(kind, "pyarrow", "Array", "ChunkedArray")
    )


def _is_among(dtype: Foreign, names: tuple[str, ...]) -> bool:
    """Ordered categories never are, since they are read as their codes."""
    return str(dtype).startswith(names) and not getattr(_as_in_arrow(dtype), "ordered", False)


def _is_of_arrow(column: Foreign) -> bool:
    return is_type(type(column), "pyarrow", "Array", "ChunkedArray")


def _dtype_of(column: Foreign) -> Foreign:
    return column.type if _is_of_arrow(column) else column.dtype


def _as_in_arrow(dtype: Foreign) -> Foreign:
    return getattr(dtype, "pyarrow_dtype", dtype)
