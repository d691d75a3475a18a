"""What a column of pandas, polars or Arrow holds, as far as can be told without converting it."""

import decimal
import sys
from enum import Enum, auto

import numpy as np

from quantext._containers import Foreign, is_type


class Kind(Enum):
    NUMBERS = auto()
    TIMES = auto()
    ZONED_TIMES = auto()
    DURATIONS = auto()
    ORDERED = auto()  # categories with an order of their own
    NESTED = auto()  # several values in each row
    OBJECTS = auto()  # text, and all else that NumPy has no dtype for


def kind_of(dtype: Foreign) -> Kind:
    if hasattr(dtype, "base_type"):  # polars 1 gives some of its dtypes as classes
        return _kind_in_polars(dtype)
    if is_type(type(dtype), "pyarrow", "DataType"):
        return _kind_in_arrow(dtype)
    if hasattr(dtype, "categories"):
        if not dtype.ordered:
            return kind_of(dtype.categories.dtype)
        # Numbers and times in their natural order are those numbers and times.
        is_natural = dtype.categories.dtype.kind != "O" and dtype.categories.is_monotonic_increasing
        return kind_of(dtype.categories.dtype) if is_natural else Kind.ORDERED
    if hasattr(dtype, "pyarrow_dtype"):  # pandas makes Python's dates of Arrow's
        return Kind.OBJECTS if dtype.name.startswith("date") else kind_of(dtype.pyarrow_dtype)
    if dtype.kind == "M":
        return Kind.ZONED_TIMES if hasattr(dtype, "tz") else Kind.TIMES
    if dtype.kind == "m":
        return Kind.DURATIONS
    return Kind.NUMBERS if dtype.kind in "biufc" else Kind.OBJECTS


_KINDS_IN_POLARS = {
    "Boolean": Kind.NUMBERS,
    "Date": Kind.TIMES,
    "Datetime": Kind.TIMES,
    "Duration": Kind.DURATIONS,
    "Enum": Kind.ORDERED,
    "Array": Kind.NESTED,
    "Struct": Kind.NESTED,
}


def _kind_in_polars(dtype: Foreign) -> Kind:
    if dtype.is_integer() or dtype.is_float():
        return Kind.NUMBERS
    if getattr(dtype, "time_zone", None):
        return Kind.ZONED_TIMES
    return _KINDS_IN_POLARS.get(dtype.base_type().__name__, Kind.OBJECTS)


def _kind_in_arrow(dtype: Foreign) -> Kind:
    types = sys.modules["pyarrow"].types
    if types.is_integer(dtype) or types.is_floating(dtype) or types.is_boolean(dtype):
        return Kind.NUMBERS
    if types.is_dictionary(dtype) or types.is_run_end_encoded(dtype):
        return Kind.ORDERED if getattr(dtype, "ordered", False) else kind_of(dtype.value_type)
    if types.is_timestamp(dtype) or types.is_date(dtype):
        return Kind.ZONED_TIMES if getattr(dtype, "tz", None) else Kind.TIMES
    return Kind.DURATIONS if types.is_duration(dtype) else Kind.OBJECTS


def is_all_null(column: Foreign) -> bool:
    """False if it has no rows, since then only its dtype says what it is."""
    if not len(column):
        return False
    if is_type(type(column), "polars", "Series"):
        if column.dtype.is_float() and (column[0] is None or np.isnan(column[0])):
            return bool(np.isnan(column.to_numpy()).all())
        return bool(column.null_count() == len(column))
    # The first row nearly always settles it.
    if is_type(type(column), "pandas", "Series"):
        with decimal.localcontext(decimal.ExtendedContext):  # or a signalling NaN would raise
            return bool(np.all(column.array[:1].isna()) and column.isna().all())
    return all(np.all(rows.is_null(nan_is_null=True)) for rows in (column[:1], column))
