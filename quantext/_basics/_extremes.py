"""The least and the greatest value of an array that is not empty. Either is NaN if any value is.

`argmax` starts in a quarter of the time of `max`, but copies an array that is not contiguous.
"""

from quantext._basics._types import Array, Scalar

_MAX_COPIED_SIZE = 2**11


def least(values: Array) -> Scalar:
    return values.item(values.argmin()) if values.size <= _MAX_COPIED_SIZE else values.min()


def greatest(values: Array) -> Scalar:
    return values.item(values.argmax()) if values.size <= _MAX_COPIED_SIZE else values.max()
