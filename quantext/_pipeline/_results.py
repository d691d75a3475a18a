"""Lanes without a result: the warning or error, and the NaN or mask that takes its place."""

import numpy as np

from .._arguments import fits_float64
from .._basics import SPOILED, Array, Counts, DType, Scalar, warn
from ._numpy_rules import warn_of_empty_slices
from ._request import Request


def all_defined(counts: Counts) -> bool:
    return counts > 0 if isinstance(counts, int) else not counts.size or bool(counts.min() > 0)


def report(counts: Counts, request: Request, masked: bool, empty: bool) -> None:
    """Raise or warn about lanes without a result, other than by NaN that propagates."""
    if request.nan_policy == "raise" and np.count_nonzero(counts == SPOILED):
        raise ValueError("a contains NaN or NaT, and nan_policy is 'raise'")
    if not masked and np.count_nonzero(counts == 0):
        if empty:
            warn_of_empty_slices(request, one_lane=np.size(counts) == 1)
        else:
            warn("All-NaN slice encountered")


def mark_undefined(values: Array, counts: Counts, masked: bool) -> Array:
    """NaN or NaT in the columns of `values` that have no result, or a mask where that fits."""
    if not all_defined(counts):
        if not masked:
            values = with_room_for_nan(values, exact_where=counts > 0)
        if values.dtype.kind in "fcmMO":
            np.copyto(values, missing_value(values.dtype), where=counts <= 0)
    return mask_empty(values, counts) if masked else values


def with_room_for_nan(values: Array, exact_where: Array | bool = False) -> Array:
    """Floats for whole numbers; but objects, if that would change one that has to be exact."""
    if values.dtype.kind in "fcmMO":
        return values
    floats = values.dtype.kind in "biu" and not (exact_where & ~fits_float64(values)).any()
    return values.astype(np.float64 if floats else object)


def mask_empty(values: Array, counts: Counts) -> Array:
    return np.ma.MaskedArray(values, np.broadcast_to(counts == 0, values.shape).copy())


def missing_value(dtype: DType) -> Scalar:
    return np.array("NaT", dtype) if dtype.kind in "mM" else np.nan
