"""What every stage uses: type aliases, errors and warnings."""

from ._messages import check_choice, warn
from ._nulls import is_null
from ._types import (
    NAN_POLICIES,
    NAT,
    SPOILED,
    Array,
    Axis,
    Box,
    Counts,
    DType,
    Level,
    LevelsLike,
    NanPolicy,
    Result,
    Scalar,
    as_ticks,
    native,
)

__all__ = [
    "NAN_POLICIES",
    "NAT",
    "SPOILED",
    "Array",
    "Axis",
    "Box",
    "Counts",
    "DType",
    "Level",
    "LevelsLike",
    "NanPolicy",
    "Result",
    "Scalar",
    "as_ticks",
    "check_choice",
    "is_null",
    "native",
    "warn",
]
