"""What a container says beyond its bare values: a class, a zone, an order or a narrow dtype."""

import copy
import inspect
import sys
from bisect import bisect
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from typing import TypeAlias

import numpy as np

from quantext._base.arrays import (
    Array,
    DType,
    Result,
    Scalar,
    Shape,
    as_ticks,
    is_null,
    types_among,
)
from quantext._containers import Foreign, is_dask
from quantext._containers.nulls import floats_if_exact, with_nulls


class Container:
    """What to put back around a result. This base class puts nothing back."""

    # For messages: what it adds to the bare values, if that matters for comparing them.
    meaning = ""
    # The unit of a library that we have no reader for. It can be compared, but not converted.
    foreign_unit: Foreign = None

    def wrap(self, result: Result, difference: bool = False) -> Result:
        return result

    def write(self, result: Array, out: Array) -> Result:
        out[...] = result
        return out

    def express(self, name: str, values: Array, source: "Container", owner: str = "a") -> Array:
        """The `values` of the argument `name`, converted from `source` to our unit or zone.

        `owner` is the argument that we hold. Both names are only for errors.
        """
        values, source = source.decoded(values)
        if source.meaning:
            raise TypeError(f"{name} has {source.meaning}, but {owner} has none")
        return values

    def matches(self, other: "Container") -> bool:
        """Whether the values of the two can stand in one array, once their units are the same."""
        return self.meaning == other.meaning

    def decoded(self, values: Array) -> tuple[Array, "Container"]:
        """The values that codes stand for."""
        return values, self

    def as_objects(self, values: Array) -> Array:
        """Objects that each carry the meaning on their own."""
        return values.astype(object)

    def refuse_values_between(self, need: str, advice: str) -> None:
        """Raise if the values have an order and nothing more."""


PLAIN = Container()
Unwrapped: TypeAlias = tuple[Array, Container]
Reader: TypeAlias = Callable[[Foreign], Unwrapped]


def foreign_unit_of(value: Foreign) -> Foreign:
    """Its `unit` or `units`, unless that is mere text. Otherwise None."""
    for name in ("unit", "units"):
        unit = getattr(value, name, None)
        if not (unit is None or isinstance(unit, str | bytes) or inspect.isroutine(unit)):
            return unit
    return None


def with_foreign_unit(container: Container, unit: Foreign) -> Container:
    if unit is None:
        return container
    container = copy.copy(container)
    container.foreign_unit = unit
    return container


def have_same_foreign_unit(first: Container, second: Container) -> bool:
    if first.foreign_unit is None or second.foreign_unit is None:
        return first.foreign_unit is second.foreign_unit
    return bool(np.all(first.foreign_unit == second.foreign_unit))


def refuse_other_unit(name: str, source: Container, owner: str, container: Container) -> None:
    """Refuse a foreign unit on the argument `name`, unless that of `owner` is the same."""
    if source.foreign_unit is not None and not have_same_foreign_unit(source, container):
        raise TypeError(
            f"{name} has the unit {source.foreign_unit}, of a library that cannot be read here. "
            f"Convert it to the unit of {owner}, and pass its bare numbers"
        )


class Subclass(Container):
    def __init__(self, original: Array) -> None:
        self.original = original

    def wrap(self, result: Result, difference: bool = False) -> Result:
        if type(result) is not np.ndarray or self._ufuncs_give_plain_arrays(result.shape):
            return result
        return self._in_its_class(result)

    def _ufuncs_give_plain_arrays(self, shape: Shape) -> bool:
        """Then so do we, or writes to a result could reach the data, as in a view of AnnData's."""
        with suppress(Exception):  # it may have no ufuncs, or refuse an array without values
            trial = self._in_its_class(np.zeros((0, *shape[1:])))
            if type(trial).__array_ufunc__ is not np.ndarray.__array_ufunc__:
                trial = np.positive(trial)
            return type(trial) is np.ndarray
        return False

    def _in_its_class(self, values: Array) -> Array:
        """NumPy lets `__array_wrap__` require one, two or three arguments."""
        wrap = self.original.__array_wrap__
        with suppress(TypeError):
            return wrap(values)
        with suppress(TypeError):
            return wrap(values, None)
        return wrap(values, None, False)


class Zoned(Container):
    """Times with a zone are reduced in UTC. Those of pandas come back as its Timestamps."""

    meaning = "a time zone"

    def __init__(self, zone: Foreign, of_pandas: bool = False) -> None:
        self.zone = zone  # polars and Arrow give only its name
        self.of_pandas = of_pandas

    def wrap(self, result: Result, difference: bool = False) -> Result:
        if not self.of_pandas:
            return result
        flat = np.ravel(result)
        times = sys.modules["pandas"].Index(flat) if difference else self.as_index(flat)
        return times.array.astype(object).reshape(np.shape(result))[()]

    def as_index(self, times: Array) -> Foreign:
        pandas = sys.modules["pandas"]
        dtype = pandas.DatetimeTZDtype(np.datetime_data(times.dtype)[0], self.zone)
        return pandas.DatetimeIndex(as_ticks(times), dtype=dtype)  # integers count from UTC

    def write(self, result: Array, out: Array) -> Result:
        return super().write(self.wrap(result) if out.dtype.kind == "O" else result, out)

    def express(self, name: str, values: Array, source: Container, owner: str = "a") -> Array:
        values, source = source.decoded(values)
        of_numpy = values.dtype.kind == "M" or all(type(x) is np.datetime64 for x in values.flat)
        if isinstance(source, Zoned) or (of_numpy and not self.of_pandas):
            return values
        return in_utc(name, values)

    def as_objects(self, values: Array) -> Array:
        if "pandas" in sys.modules:
            return np.asarray(Zoned(UTC, of_pandas=True).wrap(values), object)
        return self.as_datetimes("y", values)

    def as_datetimes(self, name: str, times: Array) -> Array:
        """Python's, in our zone. `name` is only for errors."""
        zone = _zone_named(name, self.zone)

        def in_zone(time: datetime | None) -> datetime | None:
            return None if time is None else time.replace(tzinfo=UTC).astimezone(zone)

        naive = times.astype("M8[us]")
        objects = naive.astype(object)  # years beyond 9999 become integers
        if ((naive == times) | np.isnat(times)).all() and int not in types_among(objects):
            with suppress(OverflowError):  # the year may be beyond 9999 only in that zone
                return np.asarray(np.frompyfunc(in_zone, 1, 1)(objects), object)
        raise ValueError(
            f"{name} has times with a zone that Python's datetime cannot hold, such as "
            "nanoseconds or the year 10000. Round or clip them, or pass them without their zone"
        )


def _zone_named(name: str, zone: str) -> tzinfo | None:
    from zoneinfo import ZoneInfo, available_timezones  # which is slow to import

    with suppress(ValueError):
        return datetime.strptime(zone, "%z").tzinfo
    with suppress(KeyError):
        return ZoneInfo(zone)
    for known in available_timezones():  # Arrow takes any case, as in "utc"
        if known.lower() == zone.lower():
            return ZoneInfo(known)
    raise ValueError(f"{name} has the unknown time zone {zone!r}. Cast it to one such as 'UTC'")


def in_utc(name: str, times: Array) -> Array:
    """Zoned objects as `np.datetime64` in UTC, in an object array since their units may differ."""
    converted = np.empty_like(times, object)
    for index, time in np.ndenumerate(np.ma.filled(times.astype(object), np.nan)):
        if isinstance(time, datetime) and time == time and (offset := time.utcoffset()) is not None:
            if hasattr(time, "to_datetime64"):  # pandas' have nanoseconds
                converted[index] = time.to_datetime64()
            else:
                converted[index] = np.datetime64(time.replace(tzinfo=None)) - np.timedelta64(offset)
        elif isinstance(time, str):
            raise TypeError(
                f"{name} must have a time zone, as a has, and text such as {time!r} cannot carry "
                "one here: pass a datetime or a pd.Timestamp with a zone"
            )
        elif not is_null(np.array(time, object)):
            raise TypeError(f"{name} must have a time zone, as a has, but holds {time!r}")
    return converted


class Ordered(Container):
    """Categories are reduced as their codes, which have their order."""

    meaning = "an order of its own"

    def __init__(self, categories: Array, inner: Container, natural: bool, all_null: bool) -> None:
        self.categories = categories
        self.inner = inner
        self.natural = natural  # the order is the values' own, so any other value has a place
        self.all_null = all_null  # then every method gives NaN

    def wrap(self, result: Result, difference: bool = False) -> Result:
        codes = np.asarray(result)
        values = self.decoded(codes)[0]
        if codes.dtype.kind == "f" and values.dtype.kind not in "mM" and np.isinf(codes).any():
            values = np.where(np.isinf(codes), codes, values)  # the open ends of intervals
        return self.inner.wrap(values if isinstance(result, np.ndarray) else values[()])

    def write(self, result: Array, out: Array) -> Result:
        return self.inner.write(self.decoded(result)[0], out)

    def matches(self, other: Container) -> bool:
        return isinstance(other, Ordered) and np.array_equal(self.categories, other.categories)

    def decoded(self, values: Array) -> tuple[Array, Container]:
        if type(values) is np.ndarray and values.dtype.kind == "i":  # so there is no null
            return floats_if_exact(decode(values, self.categories)), self.inner
        null = ~np.isfinite(values)
        found = floats_if_exact(decode(np.where(null, -1, values).astype(np.intp), self.categories))
        if np.ma.isMaskedArray(found):
            found = np.where(null, np.nan, np.asarray(found, object))
        return found, self.inner

    def express(self, name: str, values: Array, source: Container, owner: str = "a") -> Array:
        known = self.inner.as_objects(self.categories).tolist()
        codes = {category: code for code, category in enumerate(known)}
        values, source = source.decoded(values)
        if values.dtype.kind == self.categories.dtype.kind == "M":  # in the same unit
            same = values.astype(self.categories.dtype)
            values = same if (np.isnat(values) | (same == values)).all() else values
        objects = np.ma.filled(source.as_objects(values), np.nan)

        def code_of(value: Scalar, null: bool) -> float:
            if null or value in codes:
                return np.nan if null else codes[value]
            if self.natural and isinstance(value, str):
                return bisect(known, value) - 0.5
            raise ValueError(f"{name} has {value!r}, which is not among the categories of a")

        return np.asarray(np.frompyfunc(code_of, 2, 1)(objects, is_null(objects)), np.float64)

    def refuse_values_between(self, need: str, advice: str) -> None:
        if not self.all_null:
            raise TypeError(
                f"ordered categories have no values between them, which {need} needs: {advice}"
            )


def decode(codes: Array, categories: Array) -> Array:
    """The categories at `codes`, where -1 is a null."""
    if not categories.size:
        is_time = categories.dtype.kind in "mM"
        return np.full(codes.shape, np.array("NaT", categories.dtype) if is_time else np.nan)
    values = np.asarray(categories).take(codes.reshape(-1)).reshape(codes.shape)
    null = codes < 0
    if type(categories) is not np.ndarray:
        null = null | np.ma.getmaskarray(categories)[codes]
    return with_nulls(values, null)


_USER_DEFINED = 2  # as `dtype.isbuiltin` reports it


def standard_dtype(dtype: DType) -> DType:
    """A dtype of NumPy's own that holds every value of `dtype`, if there is one."""
    if dtype.isbuiltin == _USER_DEFINED:
        for candidate in (np.int8, np.float32, np.float64):
            if np.can_cast(dtype, candidate):
                return np.dtype(candidate)
    return dtype


class Narrow(Container):
    """Results that have the standard dtype go back to the caller's."""

    def __init__(self, dtype: DType) -> None:
        self.dtype = dtype

    @np.errstate(all="ignore")
    def wrap(self, result: Result, difference: bool = False) -> Result:
        if difference or result is np.ma.masked or result.dtype != standard_dtype(self.dtype):
            return result
        # Some of these dtypes lack NaN or infinity. A lazy result may turn out to need NaN.
        values = np.array([np.nan]) if is_dask(result) else np.asarray(result).reshape(-1)
        special = values[~np.isfinite(values)]
        survives = np.array_equal(special.astype(self.dtype).astype(float), special, equal_nan=True)
        return result.astype(self.dtype) if survives else result
