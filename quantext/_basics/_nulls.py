"""The spellings of a missing value among objects."""

import numpy as np

from quantext._basics._types import Array, Scalar


@np.errstate(invalid="ignore")
def is_null(objects: Array) -> Array:
    """Where `objects` are None, NaN, NaT, `np.ma.masked`, pandas' NA or a null scalar of Arrow."""
    return np.asarray(np.frompyfunc(is_null_object, 1, 1)(objects), bool)


def is_null_object(value: Scalar) -> bool:
    if value is None or value is np.ma.masked:
        return True
    try:
        return bool(value != value) or getattr(value, "is_valid", True) is False
    except (TypeError, ArithmeticError):  # NA has no truth value; a signalling Decimal raises
        return True
