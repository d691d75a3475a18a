"""The route of a call to the quantile functions, the medians or a reducer."""

import numpy as np

from quantext._containers import is_dask, is_foreign
from quantext._containers.meanings import PLAIN
from quantext._containers.nulls import Nullable
from quantext._core.arguments import Request, find_axes, keeps_dims
from quantext._core.arrays import Array, Result, Shape
from quantext._core.data import Reduction, fit_to_method, read_data, refuse_foreign
from quantext._core.numpy_rules import (
    as_if_from_scalars,
    check_out,
    dtype_for_out,
    hand_to_numpy,
    is_in_numpy,
    wrap_result,
    write_out,
)
from quantext._core.plan import Plan, plan_for
from quantext._select import tuning
from quantext._select.driver import holds_nan, pick_rows, pick_scalars, select
from quantext._select.lanes import Lanes

# An array of one of these needs no reading. Objects, and types such as bfloat16, do.
_PLAIN_TYPES = {np.dtype(code).type for code in np.typecodes["All"] if code != "O"}


def run(a: object, request: Request) -> Result:
    if type(a) is np.ndarray and a.dtype.type in _PLAIN_TYPES:
        data, container = a, PLAIN
    else:
        data, container = read_data(a, request.axis, request.weights, request.fweights)
        if container.meaning or type(data) is Nullable:
            data = fit_to_method(data, container, request)
        if type(data) is not np.ndarray and is_foreign(data):
            return container.wrap(_run_elsewhere(data, request))
    result = run_small(data, request) if type(data) is np.ndarray else None
    if result is None:
        # Others may share a container's memory without knowing, so only an array may be reordered.
        result = _run_in_lanes(data, request, is_callers_array=isinstance(a, np.ndarray))
    if request.out is not None:
        return write_out(result, request.out, container)
    return result if container is PLAIN else wrap_result(result, container, request)


def _run_in_lanes(data: Array, request: Request, is_callers_array: bool) -> Result:
    reduction = Reduction(data, request)
    lanes, form = reduction.lanes, reduction.form
    plan = plan_for(request, data.dtype, one_lane=not lanes.n_kept)
    if request.out is not None:
        shape = plan.checked_q.shape + form.shape
        check_out(request, shape, plan.method, plan.blend, plan.dtype)
        plan = plan.into(dtype_for_out(request, plan.method, plan.blend, plan.dtype))
    elif request.overwrite_input and is_callers_array:
        lanes = lanes._replace(may_overwrite=_is_safe_to_reorder(lanes, data))
    with reduction:
        values, counts = select(lanes, plan)
    result = form.finish(values, counts, plan.checked_q.shape)
    if request.out is not None:
        return result
    if plan.as_scalars and plan.method.in_numpy:
        result = as_if_from_scalars(result, counts, data.dtype, one_lane=not lanes.n_kept)
    return form.scalar_if_0d(result)


def _is_safe_to_reorder(lanes: Lanes, data: Array) -> bool:
    """Not if lanes could overlap, if values have partners, or if a comparison could still fail."""
    has_partners = lanes.mask is not None or lanes.weights is not None
    return data.flags.forc and data.flags.writeable and not (has_partners or data.dtype.hasobject)


def _run_elsewhere(a: object, request: Request) -> Result:
    """Dask arrays stay lazy. Other libraries compute what NumPy has, and nothing else."""
    in_numpy = is_in_numpy(request)
    if is_dask(a):
        if request.out is not None:
            raise TypeError("out cannot take a lazy result: use result.store(out) or compute()")
        if request.weights is request.fweights is None:
            from quantext._dask import lazy_quantile

            return lazy_quantile(a, request)
    elif in_numpy:
        return hand_to_numpy(a, request)
    return refuse_foreign(a)


def run_small(a: Array, request: Request) -> Result | None:
    """None leaves the call to the general route."""
    dtype, axis = a.dtype, request.axis
    plain = request.out is request.weights is request.fweights is None
    if not (plain and 0 < a.size <= tuning.MAX_SMALL_SIZE and a.ndim):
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
