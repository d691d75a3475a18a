"""Type aliases and markers shared by the package."""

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
Level: TypeAlias = float | Fraction | Decimal
LevelsLike: TypeAlias = ArrayLike | Level | Sequence[Level] | Sequence[Sequence[Level]]
NanPolicy: TypeAlias = Literal["propagate", "omit", "raise"]
NAN_POLICIES = ("propagate", "omit", "raise")
# One value of an array, of whatever dtype.
Scalar: TypeAlias = Any
# What a caller gets: a scalar, an array, a lazy array or a container, as the input decides.
Result: TypeAlias = Any

# The number of values in each lane, or one int for all of them. SPOILED marks a lane with a NaN
# that propagates.
Counts: TypeAlias = int | Array
SPOILED = -1
NAT = -(2**63)


def native(dtype: DType) -> DType:
    return dtype if dtype.isnative else dtype.newbyteorder()


def as_ticks(times: Array) -> Array:
    """A view of times or durations as the integers that they are stored as."""
    return times.view(np.dtype(np.int64).newbyteorder(times.dtype.byteorder))
