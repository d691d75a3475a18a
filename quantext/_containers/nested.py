"""The nested columns of polars. A Struct or an Array is a table of what it holds.

They get the dtype that polars 2 gives them, unless that would lose a zone, an order or an integer.
polars' own conversion of a Struct waits for threads that a forked process lacks, so its rules are
spelt out here.
"""

import sys

import numpy as np

from quantext._base.arrays import Array, DType, is_null
from quantext._base.messages import ListsError
from quantext._containers import Foreign
from quantext._containers.columns import from_polars, has_meaning_to_lose, with_null_objects
from quantext._containers.meanings import PLAIN, Unwrapped
from quantext._containers.nulls import LEAST_ROUNDED, Nullable, are_all_null, with_nulls
from quantext._containers.plain import side_by_side
from quantext._containers.tables import Reader

_BEYOND_NUMPY = ("Int128", "UInt128")
_READ_AS_IN_A_FRAME = {"Float32", "Float64", "Int32", "Int64", "UInt32", "UInt64"}


def from_nested(series: Foreign, read: Reader) -> Unwrapped:
    if _type_of(series) == "Struct":
        return _from_struct(series.struct.unnest(), read)
    items = series.reshape((-1,))
    if _type_of(series) == "Array":
        return _from_array(series, items, read)
    if has_meaning_to_lose(*read(items)):
        raise ListsError
    return from_polars(series)


def _from_struct(frame: Foreign, read: Reader) -> Unwrapped:
    if {type(dtype).__name__ for dtype in frame.dtypes} <= _READ_AS_IN_A_FRAME:
        return read(frame)
    if any(dtype.is_nested() for dtype in frame.dtypes):
        raise ListsError
    fields = list(map(_narrowed, frame))
    gives_floats = any(field.dtype.is_float() for field in fields) and all(map(_is_number, fields))
    fields = _promoted_to_floats(fields) if gives_floats else _with_empty_times_as_floats(fields)
    is_plain = not any(_has_meaning(field) or _is_wide(field) for field in fields)
    if is_plain and (values := _from_plain_fields(fields)) is not None:
        return values, PLAIN
    values, container = read(sys.modules["polars"].DataFrame(fields))
    if gives_floats and type(values) is np.ndarray and values.dtype.hasobject:
        values = Nullable(values, is_null(values))  # 128-bit integers, which floats may round
    return values, container


def _narrowed(field: Foreign) -> Foreign:
    is_narrow_128 = _type_of(field) in _BEYOND_NUMPY and not _is_wide(field)
    return field.cast(sys.modules["polars"].Int64) if is_narrow_128 else field


def _promoted_to_floats(fields: list[Foreign]) -> list[Foreign]:
    """Decimals, and bools with nulls, would give objects if they were alone."""
    polars = sys.modules["polars"]
    promoted = []
    for field in fields:
        if field.dtype.is_decimal():
            field = field.cast(polars.Float64)
        elif _type_of(field) == "Boolean" and field.has_nulls():
            field = field.cast(polars.Float32)  # the other floats may widen it
        promoted.append(field)
    return promoted


def _with_empty_times_as_floats(fields: list[Foreign]) -> list[Foreign]:
    """Times that are all null fit any other field, and must not make objects of it."""
    filled = [field for field in fields if field.null_count() < len(field)]
    if not filled or any(field.dtype.is_temporal() for field in filled):
        return fields
    floats = sys.modules["polars"].Float64
    return [field.cast(floats) if field.dtype.is_temporal() else field for field in fields]


def _from_plain_fields(fields: list[Foreign]) -> Array | None:
    """None if it has times that are to stay NumPy's. Beside objects they become Python's."""
    dtypes = list(map(_numpy_dtype, fields))
    is_time = [dtype.kind in "mM" for dtype in dtypes]
    if not any(dtype.hasobject for dtype in dtypes):
        return None if any(is_time) else side_by_side(fields, np.result_type(*dtypes))
    objects = side_by_side(fields, np.dtype(object))
    # Python's times hold neither nanoseconds nor distant years, so those have become integers.
    return None if int in map(type, objects[:, is_time].flat) else with_null_objects(objects)


def _numpy_dtype(field: Foreign) -> DType:
    dtype: DType = field.clear().to_numpy().dtype
    if dtype.kind not in "biu" or not field.has_nulls():
        return dtype
    return np.dtype(object) if dtype.kind == "b" else np.result_type(dtype, np.float32)


def _from_array(series: Foreign, items: Foreign, read: Reader) -> Unwrapped:
    if items.dtype.is_nested() or _has_meaning(items) or (items.has_nulls() and _is_wide(items)):
        values, container = read(items)
        values = values.reshape(len(series), *series.dtype.shape, *values.shape[1:])
    else:
        values, container = from_polars(series)
    is_null_row = _null_rows(series)
    if is_null_row.any() and not are_all_null(values[is_null_row]):
        # polars 1 shows whatever lies beneath a null row.
        null = np.zeros(values.shape, bool)
        null[is_null_row] = True
        values = with_nulls(values, null)
    return values, container


def _null_rows(series: Foreign) -> Array:
    """Which of the innermost arrays of an Array are null, or lie within one that is."""
    outer_shape = series.dtype.shape[:-1]
    null = np.ones((len(series), *outer_shape), bool)
    is_present = series.is_not_null().to_numpy() if series.has_nulls() else slice(None)
    null[is_present] = False
    if outer_shape and not null.all():
        inner = _null_rows(series.drop_nulls().explode())
        null[is_present] = inner.reshape(-1, *outer_shape)
    return null


def _type_of(series: Foreign) -> str:
    return type(series.dtype).__name__


def _is_number(series: Foreign) -> bool:
    return series.dtype.is_numeric() or _type_of(series) in ("Boolean", "Null")


def _has_meaning(series: Foreign) -> bool:
    """Whether NumPy's dtypes have no place for its order, its zone or its width."""
    is_zoned = getattr(series.dtype, "time_zone", None) is not None
    return is_zoned or _type_of(series) in ("Enum", *_BEYOND_NUMPY)


def _is_wide(series: Foreign) -> bool:
    """Whether it has an integer so large that float64 could round it."""
    if _type_of(series) not in ("Int64", "UInt64", *_BEYOND_NUMPY):
        return False
    return any(abs(end or 0) > LEAST_ROUNDED for end in (series.min(), series.max()))
