"""Getting the array out of a container, and putting results back as NumPy's functions would.

No library is imported here: if the caller has one of its objects, it is in `sys.modules` already.
"""

import sys
from typing import Any

import numpy as np

from .._basics import Array


class Container:
    """What to put back around a result. This one is for containers that leave no trace."""

    def wrap(self, result: Any, difference: bool = False) -> Any:
        return result

    def write(self, result: Array, out: Array) -> Any:
        out[...] = result
        return out

    def comparable(self, y: Any) -> Array:
        """The values `y` in the terms of the bare data."""
        values, container = unwrap(y)
        if isinstance(container, _Units | _Zoned):
            raise TypeError("y has units or a time zone, but a has none")
        return as_numpy("y", values)


class _Subclass(Container):
    def __init__(self, original: Array) -> None:
        self.original = original

    def wrap(self, result: Any, difference: bool = False) -> Any:
        return self.original.__array_wrap__(result) if type(result) is np.ndarray else result


class _Units(Container):
    def __init__(self, quantity: Any) -> None:
        self.quantity_type, self.units = type(quantity), quantity.units

    def wrap(self, result: Any, difference: bool = False) -> Any:
        zero = self.quantity_type(0, self.units)
        return self.quantity_type(result, (zero - zero).units if difference else self.units)

    def write(self, result: Array, out: Array) -> Any:
        return self.wrap(super().write(result, out))

    def comparable(self, y: Any) -> Array:
        quantity = y if hasattr(y, "units") else self.quantity_type(y)
        if not quantity.is_compatible_with(self.units):
            raise TypeError(f"y must have units that convert to those of a, {self.units}")
        return super().comparable(quantity.m_as(self.units))


class _Zoned(Container):
    """Times with a zone are reduced in UTC."""

    def __init__(self, zone: Any) -> None:
        self.zone = zone

    def wrap(self, result: Any, difference: bool = False) -> Any:
        pandas, flat = sys.modules["pandas"], np.ravel(result)
        if difference:
            times = pandas.TimedeltaIndex(flat)
        else:
            times = pandas.DatetimeIndex(flat).tz_localize("UTC").tz_convert(self.zone)
        return times.to_numpy(object).reshape(np.shape(result))[()]

    def write(self, result: Array, out: Array) -> Any:
        return super().write(self.wrap(result) if out.dtype.kind == "O" else result, out)

    def comparable(self, y: Any) -> Array:
        values, container = unwrap(y)
        if isinstance(container, _Zoned):
            return np.asarray(values)
        pandas, times = sys.modules["pandas"], np.ravel(values)
        if not all(pandas.isna(time) or getattr(time, "tzinfo", None) for time in times):
            raise TypeError("y must have a time zone, as a has")
        in_utc: Array = pandas.to_datetime(times, utc=True).tz_localize(None).to_numpy()
        return in_utc.reshape(np.shape(values))


PLAIN = Container()


def unwrap(a: Any) -> tuple[Any, Container]:
    """The ndarray, masked array or foreign array inside `a`, and its container."""
    if type(a) is np.ndarray:
        return a, PLAIN
    if _is_a(a, "pandas", "Series", "Index"):
        return _from_column(a)
    if _is_a(a, "pandas", "DataFrame"):
        return _from_frame(a)
    if _is_a(a, "pandas.api.extensions", "ExtensionArray"):
        return _from_column(sys.modules["pandas"].Series(a, copy=False))
    if _is_a(a, "xarray", "DataArray", "Variable"):
        return unwrap(a.data)
    if _is_a(a, "pint.facets.plain", "PlainQuantity"):
        return unwrap(a.magnitude)[0], _Units(a)
    if is_foreign(a) or isinstance(a, np.ma.MaskedArray):
        return a, PLAIN
    if isinstance(a, np.ndarray):
        return np.asarray(a), PLAIN if isinstance(a, np.matrix) else _Subclass(a)
    if hasattr(a, "__dask_graph__") and a.__dask_graph__() is not None:
        raise TypeError(
            f"a Dask {type(a).__name__} is not an array: convert it first, as with to_dask_array()"
        )
    array = np.asarray(a)
    if array.dtype.kind == "O" and type(a).__module__.partition(".")[0] in ("polars", "pyarrow"):
        array = _nulls_to_nan(array, np.equal(array, np.array(None)))
    return array, PLAIN


def is_foreign(a: Any) -> bool:
    """Whether NumPy's functions would hand `a` to another library."""
    plain = np.ndarray.__array_function__
    return getattr(type(a), "__array_function__", plain) is not plain


def is_dask(a: Any) -> bool:
    return _is_a(a, "dask.array", "Array")


def as_numpy(name: str, value: Any) -> Array:
    """An argument other than the data, as an array in memory."""
    if type(value) in (float, int, list, tuple):
        return np.asarray(value)
    array = unwrap(value)[0]
    if is_dask(array):
        raise TypeError(f"{name} cannot be a Dask array: pass {name}.compute()")
    in_memory: Array = np.asanyarray(array)
    return in_memory


def _is_a(value: Any, module: str, *names: str) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and any(isinstance(value, getattr(loaded, n, ())) for n in names)


def _from_column(column: Any) -> tuple[Array, Container]:
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return column.values, PLAIN
    arrow_type = getattr(dtype, "pyarrow_dtype", dtype)
    if dtype.kind in "mM" and hasattr(arrow_type, "unit"):
        times = np.dtype(f"{dtype.kind}8[{arrow_type.unit}]")
        array = column.to_numpy(times, na_value=times.type("NaT", arrow_type.unit))
        zone = getattr(arrow_type, "tz", None)
        return array, PLAIN if zone is None else _Zoned(zone)
    if dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
        if not column.hasnans:
            return column.to_numpy(dtype.numpy_dtype), PLAIN
        floats = dtype.numpy_dtype if dtype.kind == "f" else np.float64
        return column.to_numpy(floats, na_value=np.nan), PLAIN
    array = np.asarray(column)
    return _nulls_to_nan(
        array, np.asarray(column.isna())
    ) if array.dtype.kind == "O" else array, PLAIN


def _from_frame(frame: Any) -> tuple[Array, Container]:
    dtypes = set(frame.dtypes)
    if len(dtypes) <= 1 and all(isinstance(one, np.dtype) and one.kind != "O" for one in dtypes):
        return frame.to_numpy(), PLAIN
    arrays, containers = zip(*[_from_column(column) for _, column in frame.items()], strict=True)
    kinds = {array.dtype.kind if array.dtype.kind in "mM" else "" for array in arrays}
    if len(kinds) > 1 or len({type(container) for container in containers}) > 1:
        raise TypeError(f"a has columns that cannot be compared: {sorted(map(str, dtypes))}")
    return np.array(arrays).T, containers[0]


def _nulls_to_nan(array: Array, null: Array) -> Array:
    if not null.any():
        return array
    filled = np.where(null, np.nan, array)
    return filled.astype(np.float64) if all(type(x) is bool for x in array[~null]) else filled
