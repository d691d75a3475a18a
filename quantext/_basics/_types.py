"""Type aliases, and views of dtypes, that the whole package shares."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
