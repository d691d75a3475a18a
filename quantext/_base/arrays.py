"""Names for the types of arrays, and the small questions that every part asks of one."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quantext._base.messages import ListsError, NoValuesError

Array: TypeAlias = NDArray[Any]
Axis: TypeAlias = SupportsIndex | Sequence[SupportsIndex] | None
Box: TypeAlias = tuple[slice, ...]
DType: TypeAlias = np.dtype[Any]
Shape: TypeAlias = tuple[int, ...]
OneQ: TypeAlias = float | Fraction | Decimal
QLike: TypeAlias = ArrayLike | OneQ | Sequence[OneQ] | Sequence[Sequence[OneQ]]
NanPolicy: TypeAlias = Literal["propagate", "omit", "raise"]
NAN_POLICIES = ("propagate", "omit", "raise")
# One value of an array, of whatever dtype.
Scalar: TypeAlias = Any
# What a caller gets: a scalar, an array, a lazy array or a container, as the input decides.
Result: TypeAlias = Any

# A number of values: an array with one for each lane, or one int that holds for all of them.
Count: TypeAlias = int | Array
# NaT, as the integer that it is stored as.
NAT = -(2**63)


def native(dtype: DType) -> DType:
    return dtype if dtype.isnative else dtype.newbyteorder()


def as_ticks(times: Array) -> Array:
    """A view of times or durations as the integers that they are stored as."""
    return times.view(np.dtype(np.int64).newbyteorder(times.dtype.byteorder))


# `argmax` starts in a quarter of the time of `max`, but copies an array that is not contiguous.
# `max` itself is avoided since it imports a module on first use, which fails while Python exits.
_MAX_COPIED_SIZE = 2**11


def least(values: Array) -> Scalar:
    """Of an array that is not empty. As with `greatest`, it is NaN if any value is."""
    is_small = values.size <= _MAX_COPIED_SIZE
    return values.item(values.argmin()) if is_small else np.minimum.reduce(values, None)


def greatest(values: Array) -> Scalar:
    is_small = values.size <= _MAX_COPIED_SIZE
    return values.item(values.argmax()) if is_small else np.maximum.reduce(values, None)


_MAX_VIEWED_OBJECTS = 2**28


def types_among(objects: Array) -> set[type]:
    objects = np.asarray(objects)
    # Every reading of objects starts here. This loop cannot be interrupted, and a view that
    # repeats its memory, as `np.broadcast_to` makes, could keep it busy for hours.
    if objects.size > _MAX_VIEWED_OBJECTS and not objects.flags.forc:
        raise MemoryError(
            f"a view of {objects.size:,} objects is too large, since each is read on its own. "
            "Convert what it views to numbers, or pass each value once, with fweights"
        )
    in_memory_order = objects.T if objects.flags.f_contiguous else objects
    return set(map(type, in_memory_order.flat))


# Asking each object costs a Python call, which these types do not need.
_NULL_IF_NAN = {float, np.float64, Decimal}
_NEVER_NULL = {int, bool, str, bytes, Fraction, date, datetime, timedelta}


@np.errstate(invalid="ignore")
def is_null(objects: Array) -> Array:
    """Where `objects` are None, NaN, NaT, `np.ma.masked`, pandas' NA or a null scalar of Arrow."""
    objects = np.asarray(objects)
    kinds = types_among(objects)
    if kinds <= _NEVER_NULL:
        return np.zeros(objects.shape, bool)
    if kinds <= _NEVER_NULL | _NULL_IF_NAN:
        with suppress(ArithmeticError):  # a signalling Decimal
            return np.asarray(objects != objects)
    return np.asarray(np.frompyfunc(is_null_object, 1, 1)(objects), bool)


def first_present(objects: Array) -> Scalar:
    """The first that is not null, or None."""
    return next((value for value in objects.flat if not is_null_object(value)), None)


def is_null_object(value: Scalar) -> bool:
    if type(value) in _NEVER_NULL:
        return False
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return True
    try:
        unequal = value != value
    except (TypeError, ArithmeticError):  # a quantity of NA, or a signalling Decimal
        return True
    try:
        return bool(unequal) or _is_null_of_arrow(value)
    except (TypeError, ValueError):
        if isinstance(value, np.ndarray):
            raise ListsError from None
        if hasattr(value, "__len__"):
            raise
        # Comparing an expression, such as polars' `col("x")`, only builds another.
        raise NoValuesError(value) from None


def _is_null_of_arrow(value: Scalar) -> bool:
    arrow = sys.modules.get("pyarrow")
    return arrow is not None and isinstance(value, arrow.Scalar) and not value.is_valid
