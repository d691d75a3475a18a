"""A shortcut for small plain arrays. It follows the same plan, and skips most of the setting up."""

import numpy as np

from quantext._arguments._axes import find_axes, keeps_dims
from quantext._basics._types import Array, Result
from quantext._pipeline._plan._cache import plan_for
from quantext._pipeline._request import Request
from quantext._select import _tuning
from quantext._select._drivers._small import pick_rows, pick_scalars


def run_small(a: Array, request: Request) -> Result | None:
    """None leaves the call to the general route."""
    dtype, axis = a.dtype, request.axis
    plain = request.out is request.weights is request.fweights is None
    if not (plain and 0 < a.size <= _tuning.MAX_SMALL_SIZE and a.ndim):
        return None
    if dtype.kind not in "fiubmM" or not dtype.isnative:
        return None
    axes = None if axis is None else find_axes(axis, a.ndim)
    one_lane = axes is None or not axes.n_kept
    plan = plan_for(request, dtype, one_lane)
    shape, omits_nan = plan.checked_q.shape, request.nan_policy == "omit"
    if keepdims := request.keepdims and keeps_dims(request.keepdims):
        shape += find_axes(axis, a.ndim).result_shape(a.shape, keepdims)

    if one_lane and plan.suits_scalars:
        picked, n, has_nan = pick_scalars(a, omits_nan, plan, plan.ranks_listed)
        if n and not has_nan:
            results, dtype = plan.combine_scalars(picked, n), plan.dtype
        elif has_nan and request.nan_policy == "propagate":
            results = [np.nan] * plan.size
            # NumPy returns the data's own NaN when it computes a scalar.
            dtype = dtype if plan.as_scalars and plan.method.in_numpy else plan.dtype
        else:
            return None
        return np.array(results, dtype).reshape(shape) if shape else dtype.type(results[0])

    if not plan.size or plan.dtype.hasobject:
        return None
    n_kept = 0
    if axes is not None:
        a, n_kept = a.transpose(axes.order), axes.n_kept
        shape += () if keepdims else a.shape[:n_kept]
    if (found := pick_rows(a, n_kept, omits_nan, plan)) is None:
        return None
    values = plan.combine(*found)
    return values.reshape(shape) if shape else values[0, 0]
