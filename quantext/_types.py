"""Type aliases shared by the package."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Axis: TypeAlias = SupportsIndex | Sequence[SupportsIndex] | None
Box: TypeAlias = tuple[slice, ...]
Floats: TypeAlias = NDArray[np.float64] | Sequence[float]
Level: TypeAlias = float | Fraction | Decimal
LevelsLike: TypeAlias = ArrayLike | Level | Sequence[Level] | Sequence[Sequence[Level]]
NanPolicy: TypeAlias = Literal["propagate", "omit", "raise"]
Out = TypeVar("Out", bound=Array)

# The number of values in each lane, or one int for all of them. SPOILED marks a lane with a NaN
# that propagates.
Counts: TypeAlias = int | Array
SPOILED = -1
