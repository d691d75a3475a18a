"""The spellings of a missing value among objects."""

import numpy as np

from ._types import Array, Scalar


@np.errstate(invalid="ignore")
def is_null(objects: Array) -> Array:
    """Where `objects` are None, NaN, NaT, pandas' NA or a null scalar of Arrow."""
    return np.asarray(np.frompyfunc(_is_null, 1, 1)(objects), bool)


def _is_null(value: Scalar) -> bool:
    try:
        return value is None or bool(value != value) or getattr(value, "is_valid", True) is False
    except (TypeError, ArithmeticError):  # NA has no truth value; a signalling Decimal raises
        return True
