"""Which reader a container needs, and those for plain Python, subclasses and lists."""

import array
import inspect
import sys
from collections import Counter, deque
from collections.abc import Iterable, Mapping, Sequence, Sized, ValuesView
from functools import lru_cache, partial
from typing import cast

import numpy as np

from quantext._base.arrays import Array
from quantext._base.messages import ListsError, NoValuesError, UnreadableError
from quantext._containers import Foreign, is_dask, is_foreign, is_tensor, is_type
from quantext._containers.columns import from_arrow, from_pandas, from_polars, from_polars_arrays
from quantext._containers.meanings import (
    PLAIN,
    Narrow,
    Reader,
    Subclass,
    Unwrapped,
    foreign_unit_of,
    standard_dtype,
    with_foreign_unit,
)
from quantext._containers.nulls import (
    Nullable,
    floats_if_exact,
    from_objects,
    rows_that_may_be_rounded,
)
from quantext._containers.plain import (
    are_even_rows,
    from_numbers,
    from_table_of_numbers,
    joined,
)
from quantext._containers.stacking import stack
from quantext._containers.tables import Table, is_table, unnested
from quantext._containers.times import read_time_objects
from quantext._containers.units import Astropy, AstropyColumn, Remasked, Units, Unyt
from quantext._containers.wraparound import (
    NUMPY_TIMES,
    clash_of_times,
    from_times,
    refuse_clashing_objects,
    times_among,
)

LISTS = (list, tuple, deque, ValuesView)  # each of their items has a type of its own
_PLAIN_TEXTS = {str, bytes, np.str_, np.bytes_}
_MAX_PADDING_FACTOR = 8  # names and codes stay well within it
_NEGLIGIBLE_PADDING = 2**20  # characters


def unwrap_data(a: Foreign) -> Unwrapped:
    """`unwrap` for the argument `a`."""
    if a is None:
        raise TypeError("a is None, which holds no values. Pass the data itself")
    if isinstance(a, Counter):
        raise TypeError(
            "a is a Counter, whose values are counts. Pass its keys, and the counts as fweights: "
            "quantile(list(a), q, fweights=list(a.values()))"
        )
    return unwrap(a, "a", needs_order=True)


def unwrap(a: Foreign, name: str, keep_whole: bool = False, needs_order: bool = False) -> Unwrapped:
    """The ndarray, masked array, `Nullable` or foreign array inside `a`, and its container.

    `name` is only for errors. With `keep_whole`, integers and bools beside nulls stay `Nullable`
    even if floats would do. With `needs_order`, a lone object that has no order is refused.
    """
    try:
        return _unwrap(a, keep_whole, needs_order)
    except UnreadableError as error:
        raise TypeError(f"{name} {error}") from None
    except NoValuesError as error:
        raise TypeError(f"{name} is not data: {error}") from None
    except ListsError as error:
        message = f"{name} cannot be read: {error}"
        if is_table(a):
            message += f". Its columns are {as_table(a).describe()}"
        raise ValueError(message) from None
    except MemoryError as error:
        raise MemoryError(f"{name} cannot be read: {error}") from None
    except RecursionError:
        raise ValueError(f"{name} is a list that holds itself, or is nested too deeply") from None


def _unwrap(a: Foreign, keep_whole: bool, needs_order: bool) -> Unwrapped:
    values, container = (a, PLAIN) if type(a) is np.ndarray else _read(a)
    if not (isinstance(values, np.ndarray) or is_dask(values)):
        return values, container
    inner = PLAIN
    dtype = values.dtype
    if type(values) is Nullable:
        values = values if keep_whole else floats_if_exact(values)
    elif dtype.kind == "O" and isinstance(values, np.ndarray):
        # NumPy makes an array of any object. Only `a` needs an order: `y` may be a mere category.
        if needs_order and not values.ndim and values[()] is a and _has_no_order(a):
            raise NoValuesError(a)
        values, inner = read_time_objects(values)
    elif (standard := standard_dtype(dtype)) is not dtype:
        values = values.astype(standard)
        inner = Narrow(dtype)
    return values, inner if container is PLAIN else container


def _has_no_order(value: Foreign) -> bool:
    """Whether it has only the `<` of `object`, which refuses everything."""
    return value.__class__.__lt__ is vars(object)["__lt__"]


def in_memory(
    name: str, value: object, keep_whole: bool = False, meet_each_other: bool = True
) -> Unwrapped:
    """`unwrap` for an argument other than the data.

    Unless its values `meet_each_other`, they may be times that no single unit holds.
    """
    refuse_set(name, value)
    values, container = unwrap(value, name, keep_whole)
    if type(values) is np.ndarray:
        if values.dtype.hasobject and meet_each_other:
            refuse_clashing_objects(name, values)
        return values, container
    if is_dask(values):
        raise TypeError(f"{name} cannot be a Dask array: pass {name}.compute()")
    return (np.asarray(values) if is_foreign(values) else values), container


def refuse_set(name: str, value: object) -> None:
    """For an argument whose order decides the results, or their order."""
    if isinstance(value, set | frozenset) and len(value) > 1:
        raise TypeError(
            f"{name} is a set, which has no order, but the results depend on its order. Pass a "
            f"list, such as sorted({name})"
        )


def as_table(source: Foreign) -> Table:
    return Table(source, _read)


def as_numbers(name: str, value: object, unit: str | None) -> Array:
    """Plain or masked numbers, in a dimensionless `unit`. With None, any unit is dropped."""
    values, container = in_memory(name, value)
    if container is not PLAIN:
        values, container = container.decoded(values)
    if type(values) is Nullable:
        values = values.as_floats()
    if unit is not None and container.foreign_unit is not None:
        raise TypeError(
            f"{name} must be a pure number, but has the unit {container.foreign_unit}, of a "
            "library that cannot be read here. Pass bare numbers"
        )
    if unit is not None and isinstance(container, Units):
        return container.convert(values, unit, f"{name} must be a pure number, with no dimension")
    return values


def _read(a: Foreign) -> Unwrapped:
    return _reader(a.__class__)(a)


@lru_cache(maxsize=256)
def _reader(kind: type) -> Reader:
    for module, names, reader in _READERS:
        if is_type(kind, module, *names.split()):
            return reader
    return _from_unknown


def _from_unknown(a: Foreign) -> Unwrapped:
    values, container = _from_array(a) if isinstance(a, np.ndarray) else _from_anything(a)
    if type(values) is np.ndarray and values.dtype.hasobject:  # objects keep their own units
        return values, container
    return values, with_foreign_unit(container, foreign_unit_of(a))


def _from_array(a: Array) -> Unwrapped:
    if type(a) is np.ndarray or is_foreign(a):
        return a, PLAIN
    if isinstance(a, np.ma.MaskedArray):
        values, inner = _read(a.data)
        if not inner.meaning:
            return a, with_foreign_unit(PLAIN, inner.foreign_unit)
        return np.ma.MaskedArray(values, a.mask), Remasked(inner, np.ma.MaskedArray)
    return np.asarray(a), PLAIN if isinstance(a, np.matrix) else Subclass(a)


def _from_anything(a: Foreign) -> Unwrapped:
    if is_foreign(a):
        return a, PLAIN
    if hasattr(type(a), "__dask_graph__") and a.__dask_graph__() is not None:
        message = f"is a Dask {type(a).__name__}, not an array: call compute() on it"
        dtypes = np.ravel(a.dtypes) if hasattr(type(a), "to_dask_array") else [None]
        if all(isinstance(dtype, np.dtype) for dtype in dtypes):  # with no order or zone to lose
            message += ", or for the data to stay lazy, to_dask_array()"
        raise UnreadableError(message)
    # `callable` alone is not enough, since some numbers and arrays can be called too.
    is_function = callable(a) and (isinstance(a, type | partial) or inspect.isroutine(a))
    if is_function or is_type(type(a), "pandas.api.typing", "Expression"):
        raise NoValuesError(a)
    if is_tensor(a):
        return _from_tensor(a), PLAIN
    if hasattr(a, "__array__"):
        values = np.asanyarray(a)  # it may return a masked array, as a netCDF variable does
        return (values if np.ma.is_masked(values) else np.asarray(values)), PLAIN
    if isinstance(a, str | bytes):
        return np.array(a, None if type(a) in _PLAIN_TEXTS else object), PLAIN
    indexable = hasattr(a, "__getitem__")
    plain = isinstance(a, range | bytearray | memoryview | array.array)
    if plain or not (indexable or isinstance(a, Iterable)):
        return np.asarray(a), PLAIN
    if isinstance(a, Sequence) or (isinstance(a, Sized) and not indexable):
        return _from_list(list(cast(Iterable[object], a)))
    if not isinstance(a, Mapping):  # NumPy would read its keys
        values = np.asarray(a)
        if values.ndim:
            return values, PLAIN
    raise UnreadableError(f"is a {type(a).__name__}: make a list or an array of its values")


def _from_tensor(a: Foreign) -> Array:
    try:
        values = np.asarray(a)
        if values.dtype.hasobject and values.shape != tuple(a.shape):
            raise TypeError("it took the array for a single object")
    except (TypeError, ValueError, RuntimeError, BufferError) as error:
        advice = (
            "For quantiles of data that is traced, needs a gradient or is on another device, use "
            "quantext.array_api; otherwise make it a NumPy array first"
        )
        if str(getattr(a, "dtype", "")).startswith(("torch.bfloat", "torch.float8")):
            advice = f"NumPy has no {a.dtype}, so call .float() on it"
        raise UnreadableError(
            f"is a {type(a).__name__} that NumPy cannot read. {advice}. The cause: {error}"
        ) from error
    return values


def _from_sparse(a: Foreign) -> Unwrapped:
    raise UnreadableError("is a sparse array, whose zeros count too: call .toarray() on it")


def _from_list(items: Sequence[object]) -> Unwrapped:
    """NumPy's own conversion comes last, since it would hide what the steps before it look for."""
    leaves, shape = _flattened(items)
    # Plain numbers are the commonest, and need none of the checks below.
    if (numbers := from_numbers(leaves)) is not None:
        return numbers.reshape(*shape, *numbers.shape[1:]), PLAIN
    kinds = set(map(type, leaves))
    # NumPy would cast times to their finest unit, in which distant ones wrap around.
    if not kinds.isdisjoint(NUMPY_TIMES):
        if len(kinds) == 1 and (times := from_times(leaves)) is not None:
            return times.reshape(shape), PLAIN
        if clash_of_times(times_among(leaves)):  # as objects they keep their own units
            return np.array(items, object), PLAIN
    # NumPy would drop the masks and units of the items, so each is read alone.
    if any(map(_may_mean_more, kinds)) or (np.ndarray in kinds and _are_clashing_times(leaves)):
        if id(items) in map(id, leaves):  # a long list would take minutes to raise this itself
            raise RecursionError
        values, container = stack(leaves, [*map(_read, leaves)], "items")
        return values.reshape(*shape, *values.shape[1:]), container
    return _converted_by_numpy(items, leaves, kinds), PLAIN


def _flattened(items: Sequence[object]) -> tuple[Sequence[object], list[int]]:
    """The items within lists and tuples of even length, and the shape of those."""
    shape = [len(items)]
    leaves = items
    entered = set()  # a list may hold itself
    while leaves and type(leaves[0]) in (list, tuple) and id(leaves[0]) not in entered:
        rows: Sequence[Foreign] = leaves
        if not are_even_rows(rows):
            break
        entered.add(id(rows[0]))
        shape.append(len(rows[0]))
        leaves = joined(rows)
    return leaves, shape


def innermost(items: Iterable[object]) -> Sequence[object]:
    """The scalars and the arrays within lists of any depth, in order."""
    leaves, _ = _flattened(list(items))
    if not any(issubclass(kind, LISTS) for kind in set(map(type, leaves))):
        return leaves
    return joined([innermost(leaf) if isinstance(leaf, LISTS) else [leaf] for leaf in leaves])


def _converted_by_numpy(
    items: Sequence[object], leaves: Sequence[object], kinds: set[type]
) -> Array:
    """And once more as objects, where that has changed a value or left a None."""
    # NumPy would spell out numbers and NaN beside text, and pad each text to the longest. And it
    # takes the `str()` of a subclass of text, which for a member of an Enum is its name.
    is_plain_text = kinds <= _PLAIN_TEXTS and _needs_little_padding(leaves)
    if any(issubclass(kind, str | bytes) for kind in kinds) and not is_plain_text:
        return np.array(items, object)
    with np.errstate(invalid="ignore"):  # widening a signalling NaN would warn
        values = np.asarray(items)
    if values.dtype.kind in "US" and not is_plain_text and kinds != {np.ndarray}:  # within rows
        return np.array(items, object)
    if type(None) in kinds or _may_hold_rounded_integers(values, leaves):
        exact = from_objects(np.array(items, object))
        values = exact if type(None) in kinds or type(exact) is Nullable else values
    return values


def _needs_little_padding(texts: Sequence[Foreign]) -> bool:
    """NumPy pads each text to the length of the longest."""
    lengths = list(map(len, texts))
    padded = max(lengths, default=0) * len(lengths)
    return padded <= _MAX_PADDING_FACTOR * sum(lengths) + _NEGLIGIBLE_PADDING


def _may_hold_rounded_integers(values: Array, leaves: Sequence[Foreign]) -> bool:
    """`values` are NumPy's conversion of `leaves`, which are numbers or arrays of them."""
    if not values.size:
        return False
    suspects = rows_that_may_be_rounded(values.reshape(len(leaves), -1))
    return not all(_holds_floats(leaves[index]) for index in suspects)


def _holds_floats(leaf: object) -> bool:
    if isinstance(leaf, np.ndarray | np.generic):
        return leaf.dtype.kind == "f"
    return isinstance(leaf, float)


def _are_clashing_times(leaves: Sequence[Foreign]) -> bool:
    """`stack` refuses those, where NumPy would let them wrap around."""
    if np.asarray(leaves[0]).dtype.kind not in "mM":
        return False
    return bool(clash_of_times(map(np.asarray, leaves)))


def _may_mean_more(kind: Foreign) -> bool:
    if kind is np.ndarray or issubclass(kind, np.generic):
        return False
    may_have_unit = issubclass(kind, float) and kind is not float
    return may_have_unit or hasattr(kind, "__array__") or _reader(kind) is not _from_unknown


def _from_table(table: Foreign) -> Unwrapped:
    numbers = from_table_of_numbers(table)
    return as_table(table).as_one_array() if numbers is None else (numbers, PLAIN)


def _from_polars_series(series: Foreign) -> Unwrapped:
    if is_table(series):
        return _from_table(unnested(series))
    is_of_arrays = type(series.dtype).__name__ == "Array"
    return from_polars_arrays(series, _read) if is_of_arrays else from_polars(series)


def _from_masked(a: Foreign) -> Unwrapped:
    values, inner = _read(a.unmasked)
    masked = sys.modules["astropy.utils.masked"].Masked
    return np.ma.MaskedArray(values, a.mask), Remasked(inner, masked)


def _from_column(column: Foreign) -> Unwrapped:
    values = np.asarray(column)
    if isinstance(column, np.ma.MaskedArray):
        values = np.ma.MaskedArray(values, np.ma.getmaskarray(column))
    return values, PLAIN if getattr(column, "unit", None) is None else AstropyColumn(column)


_READERS: list[tuple[str, str, Reader]] = [
    ("builtins", "list tuple", _from_list),
    ("scipy.sparse", "sparray spmatrix", _from_sparse),
    ("pandas", "Series Index", from_pandas),
    ("pandas.api.extensions", "ExtensionArray", from_pandas),
    ("polars", "Series", _from_polars_series),
    ("pyarrow", "Array ChunkedArray Scalar", from_arrow),
    (Table.__module__, "Table", Table.as_one_array),
    ("pandas", "DataFrame", _from_table),
    ("polars", "DataFrame", _from_table),
    ("pyarrow", "Table RecordBatch", _from_table),
    ("xarray", "DataArray Variable", lambda a: _read(a.data)),
    ("pint.facets.plain", "PlainQuantity", lambda a: (_read(a.magnitude)[0], Units(a))),
    ("astropy.uncertainty", "Distribution", lambda a: (a, PLAIN)),  # some are quantities too
    ("astropy.utils.masked", "Masked", _from_masked),
    ("astropy.table", "Column", _from_column),
    ("astropy.units", "Quantity", lambda a: (np.asarray(a), Astropy(a))),
    ("unyt", "unyt_array", lambda a: (np.asarray(a), Unyt(a))),
]
