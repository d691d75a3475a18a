"""A shortcut for small plain arrays. It follows the same plan, and skips most of the setting up."""

import numpy as np

from quantext._arguments._axes import find_axes, keeps_dims
from quantext._basics._types import Array, Result, Shape
from quantext._pipeline._plan._cache import plan_for
from quantext._pipeline._plan._plan import Plan
from quantext._pipeline._request import Request
from quantext._select import _tuning
from quantext._select._drivers._small import holds_nan, pick_rows, pick_scalars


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
    shape = plan.checked_q.shape
    if keepdims := request.keepdims and keeps_dims(request.keepdims):
        shape += find_axes(axis, a.ndim).result_shape(a.shape, keepdims)
    if one_lane and plan.suits_scalars:
        return _run_on_scalars(a.ravel("K"), plan, request.nan_policy, shape)

    if not plan.size or plan.dtype.hasobject:
        return None
    n_kept = 0
    if axes is not None:
        a, n_kept = a.transpose(axes.order), axes.n_kept
        shape += () if keepdims else a.shape[:n_kept]
    if (found := pick_rows(a, n_kept, request.nan_policy == "omit", plan)) is None:
        return None
    values = plan.combine(*found)
    return values.reshape(shape) if shape else values[0, 0]


def _run_on_scalars(values: Array, plan: Plan, nan_policy: str, shape: Shape) -> Result | None:
    """A few q of one lane, which are quicker to combine as Python's numbers."""
    if holds_nan(values):
        if nan_policy == "propagate":
            # NumPy returns the data's own NaN when it computes a scalar.
            dtype = values.dtype if plan.as_scalars and plan.method.in_numpy else plan.dtype
            return np.full(shape, np.nan, dtype)[()]
        values = values.compress(values == values)
        if nan_policy == "raise" or not values.size:
            return None
    ranks, steps = plan.positions.as_lists(values.size)
    if (results := plan.combiner.scalars(pick_scalars(values, ranks, plan), steps)) is None:
        return None
    return np.array(results, plan.dtype).reshape(shape) if shape else plan.dtype.type(results[0])
