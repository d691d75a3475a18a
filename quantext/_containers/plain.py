"""The quick way for lists and frames of plain numbers: convert them at once, as NumPy does.

Each reader returns None where that might change a value, or where an item could mean more than
its number. `unwrap.py` then reads them with care, and would always give the same array.
"""

import struct
from collections.abc import Callable, Iterable, Sequence
from operator import methodcaller

import numpy as np

from quantext._base.arrays import Array, DType
from quantext._containers import Foreign, is_type
from quantext._containers.nulls import rows_that_may_be_rounded

_WHOLE_TYPES = {int, np.intp, bool}
_FLOAT_TYPES = {float, np.float64, np.float32}
_NUMBER_TYPES = _WHOLE_TYPES | _FLOAT_TYPES
_NARROW_TYPES = {bool, np.float32}  # among themselves, these keep a narrow dtype
_FIRST_FEW = 8  # items whose types tell a mixed list, such as a table's rows, from a plain one
_PIECE = 2**12  # so many objects stay in cache between being checked and packed
_MAX_CONVERTED_ROWS = 2**17  # of a column, at a time


def from_numbers(items: Sequence[Foreign]) -> Array | None:
    """A list of numbers, or of named tuples of them. `struct` packs them faster than NumPy."""
    if not items:
        return None
    if isinstance(items[0], tuple) and _is_named(items[0]) and are_even_rows(items):
        flat = from_numbers(joined(items))
        return None if flat is None else flat.reshape(len(items), -1, *flat.shape[1:])

    pieces = []
    has_whole = False
    for start in range(0, len(items), _PIECE):
        piece = items[start : start + _PIECE] if len(items) > _PIECE else items
        kinds = _types_of(piece)
        if not kinds <= _NUMBER_TYPES or kinds <= _NARROW_TYPES:
            return None
        has_whole = has_whole or not kinds <= _FLOAT_TYPES
        code = "n" if kinds <= _WHOLE_TYPES else "d"  # `struct` and NumPy share these codes
        try:
            packed = struct.Struct(f"{len(piece)}{code}").pack(*piece)
        except (struct.error, OverflowError):  # an integer that does not fit
            return None
        pieces.append(np.frombuffer(packed, code))

    values = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
    if not has_whole:
        return values
    suspects = rows_that_may_be_rounded(values)
    return values if all(type(items[index]) in _FLOAT_TYPES for index in suspects) else None


def _is_named(row: object) -> bool:
    return hasattr(row, "_fields") and not hasattr(row, "__array__")


def are_even_rows(rows: Sequence[Foreign]) -> bool:
    """Whether all have the same type and the same length."""
    return len(_types_of(rows)) == 1 and len(set(map(len, rows))) == 1


def _types_of(items: Sequence[object]) -> set[type]:
    """Where the first few are alike, all usually are, and counting is quicker than hashing."""
    types = [type(item) for item in items]
    kinds = set(types[:_FIRST_FEW])
    return kinds if len(kinds) == 1 and types.count(types[0]) == len(types) else set(types)


def joined(rows: Sequence[Foreign]) -> list[Foreign]:
    items: list[Foreign] = []
    for row in rows:
        items.extend(row)  # `+=` would call the `__radd__` of a named tuple that has one
    return items


def from_table_of_numbers(table: Foreign) -> Array | None:
    if is_type(type(table), "pandas", "DataFrame"):
        return _from_pandas_numbers(table)
    if is_type(type(table), "polars", "DataFrame"):
        return _from_polars_numbers(table)
    is_of_arrow = is_type(type(table), "pyarrow", "Table", "RecordBatch")
    return _from_arrow_numbers(table) if is_of_arrow else None


@np.errstate(invalid="ignore")  # widening a signalling NaN would warn
def _from_pandas_numbers(frame: Foreign) -> Array | None:
    dtypes = frame.dtypes.tolist()
    # Their types are asked first, since the dtypes of categories are slow to hash.
    if not all(issubclass(kind, np.dtype) for kind in set(map(type, dtypes))):
        return None
    distinct = set(dtypes)
    if np.dtype(object) in distinct:
        return None
    if len(distinct) <= 1:
        return np.asarray(frame.to_numpy())
    if not all(dtype.kind in "biuf" for dtype in distinct):
        return None
    values: Array = frame.to_numpy(np.result_type(*distinct))
    suspects = rows_that_may_be_rounded(values.T)
    return values if all(dtypes[index].kind == "f" for index in suspects) else None


def _from_polars_numbers(frame: Foreign) -> Array | None:
    """The frame's own `to_numpy` is quicker, but it uses threads that a forked process lacks."""
    names = [type(dtype).__name__ for dtype in frame.dtypes]  # its dtypes are slow to hash
    columns = frame.get_columns()
    return _from_number_columns(names, columns, (column.null_count() for column in columns))


def _from_arrow_numbers(table: Foreign) -> Array | None:
    names = [str(one) for one in table.schema.types]
    columns = table.columns
    return _from_number_columns(names, columns, (column.null_count for column in columns))


# NumPy's dtypes, by the names that Arrow and polars have for them.
_COLUMN_DTYPES: dict[str, DType] = {
    f"{prefix}{bits}": np.dtype(f"{prefix.lower()}{bits}")
    for prefix in ("int", "uint", "Int", "UInt")
    for bits in (8, 16, 32, 64)
}
_COLUMN_DTYPES |= dict.fromkeys(["float", "Float32"], np.dtype(np.float32))
_COLUMN_DTYPES |= dict.fromkeys(["double", "Float64"], np.dtype(np.float64))


def _from_number_columns(
    type_names: list[str], columns: list[Foreign], null_counts: Iterable[int]
) -> Array | None:
    distinct = set(type_names)
    if not distinct or not distinct <= _COLUMN_DTYPES.keys():
        return None
    dtypes = [_COLUMN_DTYPES[name] for name in distinct]
    dtype = np.result_type(*dtypes)
    if dtype.kind != "f" and any(null_counts):  # nulls among integers become NaN
        dtype = np.dtype(np.float64)
    values = side_by_side(columns, dtype)
    if all(one.kind == "f" for one in dtypes):
        return values
    suspects = rows_that_may_be_rounded(values.T)
    is_exact = all(_COLUMN_DTYPES[type_names[index]].kind == "f" for index in suspects)
    return values if is_exact else None


@np.errstate(invalid="ignore")
def side_by_side(columns: list[Foreign], dtype: DType) -> Array:
    """Columns of polars or Arrow as one array. A single one is not copied if it need not be.

    Converting a column copies it if it has nulls or several chunks, so a long one goes in pieces.
    """
    is_of_polars = is_type(type(columns[0]), "polars", "Series")
    convert: Callable[[Foreign], Array] = methodcaller("to_numpy") if is_of_polars else np.asarray
    if len(columns) == 1:
        return np.asarray(convert(columns[0]), dtype)[:, np.newaxis]
    n_rows = len(columns[0])
    values = np.empty((len(columns), n_rows), dtype)
    for start in range(0, n_rows, _MAX_CONVERTED_ROWS):
        stop = start + _MAX_CONVERTED_ROWS
        for row, column in zip(values[:, start:stop], columns, strict=True):
            row[:] = convert(column[start:stop] if n_rows > _MAX_CONVERTED_ROWS else column)
    return values.T
