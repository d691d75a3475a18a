"""Whole numbers beside NaN. They become floats, unless that would change one that was picked.

All that is special about integers with nulls, once they are read, is here.
"""

import numpy as np

from quantext._arguments._containers._meanings import Container
from quantext._arguments._containers._nulls import Nullable, fits_float64
from quantext._basics._types import Array, DType
from quantext._pipeline._numpy_rules import refuse_order_alone
from quantext._pipeline._plan._cache import plan_for
from quantext._pipeline._request import Request


def with_room_for_nan(values: Array, exact_where: Array | bool = False) -> Array:
    """Floats for whole numbers; but objects, if that would change one that has to be exact."""
    if values.dtype.kind in "fcmMO":
        return values
    floats = values.dtype.kind in "biu" and not (exact_where & ~fits_float64(values)).any()
    return values.astype(np.float64 if floats else object)


def as_floats_if_unchanged(values: Array) -> Array:
    """The results of integers with nulls are floats wherever floats can hold them all."""
    if values.dtype.kind in "iuO" and fits_float64(values).all():
        return values.astype(np.float64)
    return values


def dtype_with_room_for_nan(dtype: DType, data: Array) -> DType:
    """The same choice from the data, for results so large that they should not be copied."""
    if dtype.kind in "iu" and data.size and max(int(data.max()), -int(data.min())) > 2**53:
        return np.dtype(object)
    return with_room_for_nan(np.empty(0, dtype)).dtype


def fit_to_method(data: Array, container: Container, request: Request) -> Array:
    """Prepare the data for a method that needs values between two, or refuse it.

    Integers with nulls become floats. Ordered categories have no such values.
    """
    if plan_for(request, data.dtype, one_lane=False).blend == "pick":
        return data
    refuse_order_alone(container, request)
    return data.as_floats() if type(data) is Nullable else data
