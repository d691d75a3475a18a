"""The route of a call to the quantile functions, the medians or a reducer."""

import math

import numpy as np

from .._arguments import (
    PLAIN,
    Container,
    Nullable,
    Subclass,
    find_axes,
    is_dask,
    is_foreign,
    keeps_dims,
    refuse_foreign,
    unwrap,
)
from .._basics import SPOILED, Array, Result
from .._definitions import find_method
from .._select import TILE_SIZE, select_few, select_small
from ._cache import plan_for
from ._numpy_rules import as_if_from_scalars, check_out, hand_to_numpy, write_out
from ._reduction import Reduction, fit_to_method
from ._request import Request

# Up to these sizes, setting up lanes would be a good part of a call.
MAX_SCALAR_WAY = 2 * TILE_SIZE
MAX_SMALL_WAY = 2**11


def run(a: object, request: Request) -> Result:
    out = request.out
    if type(a) is np.ndarray:
        data, container = a, PLAIN
    else:
        data, container = unwrap(a)
        if container.meaning or type(data) is Nullable:
            data = fit_to_method(data, container, request)
        if type(data) is not np.ndarray and is_foreign(data):
            return container.wrap(_elsewhere(data, request))
    if out is request.weights is request.fweights is None and type(data) is np.ndarray:
        result = _short_way(data, request)
        if result is not None:
            return result if container is PLAIN else _wrap(result, container, request)

    reduction = Reduction(data, container, request)
    lanes = reduction.lanes
    plan = plan_for(request, data.dtype, not lanes.n_kept)
    if out is not None:
        shape = plan.levels.shape + reduction.shape
        plan = plan.into(check_out(request, shape, plan.method, plan.blend, plan.dtype))
    elif request.overwrite_input and lanes.weights is None and not data.dtype.hasobject:
        # Not where lanes could overlap, nor where an error could still come after the reordering,
        # nor in a container, whose memory others may share without knowing.
        own = isinstance(a, np.ndarray) and lanes.mask is None
        lanes.may_overwrite = own and data.flags.forc and data.flags.writeable
    values, counts = reduction.select(plan)
    reduction.report(counts)
    result = reduction.finish(values, counts, plan.levels.shape)
    if out is not None:
        return write_out(result, out, container)
    if plan.scalars and plan.method.in_numpy:
        result = as_if_from_scalars(result, counts, data.dtype, not lanes.n_kept)
    return _wrap(reduction.bare(result), container, request)


def _wrap(result: Result, container: Container, request: Request) -> Result:
    if (
        request.median
        and isinstance(container, Subclass)
        and np.asarray(result).dtype.kind in "fcm"
    ):
        # np.median ends with the subclass's own mean, which makes even a scalar one of its kind.
        return np.mean(container.wrap(np.asarray(result)[np.newaxis]), axis=0)
    return container.wrap(result)


def _short_way(a: Array, request: Request) -> Result | None:
    """The same plan without lanes, for a plain array. None leaves the call to the long way."""
    size, dtype, axis = a.size, a.dtype, request.axis
    if not (0 < size <= MAX_SCALAR_WAY and dtype.kind in "fiubmM" and a.ndim):
        return None
    axes = None if axis is None else find_axes(axis, a.ndim)
    one_lane = axes is None or not axes.n_kept
    plan = plan_for(request, dtype, one_lane)
    shape, omits = plan.levels.shape, request.nan_policy == "omit"
    if keepdims := request.keepdims and keeps_dims(request.keepdims):
        shape += find_axes(axis, a.ndim).result_shape(a.shape, keepdims)

    if one_lane and plan.takes_scalars and (plan.size < 3 or size <= MAX_SMALL_WAY):
        picked, count = select_few(a, omits, plan.ranks_listed)
        if count > 0:
            results, dtype = plan.combine_scalars(picked, count), plan.dtype
        elif count == SPOILED and request.nan_policy == "propagate":
            results = [np.nan] * plan.size
            dtype = dtype if plan.scalars and plan.method.in_numpy else plan.dtype
        else:
            return None
        return np.array(results, dtype).reshape(shape) if shape else dtype.type(results[0])

    if size > MAX_SMALL_WAY or not (plan.size and dtype.isnative) or plan.dtype.hasobject:
        return None
    if axes is not None and not one_lane:
        a = a.transpose(axes.order)
        kept = a.shape[: axes.n_kept]
        size //= math.prod(kept)
        shape += () if keepdims else kept
    if (found := select_small(a, size, omits, plan.ranks)) is None:
        return None
    values = plan.combine_small(*found)
    return values.reshape(shape) if shape else values[0, 0]


def _elsewhere(a: object, request: Request) -> Result:
    """Dask arrays stay lazy. Other libraries compute what NumPy has, and nothing else."""
    method = find_method(request.method, request.weights is not None)
    in_numpy = (method.in_numpy or request.median) and request.nan_policy != "raise"
    if is_dask(a):
        if request.out is not None:
            raise TypeError("out cannot take a lazy result: use result.store(out) or compute()")
        if request.weights is request.fweights is None:
            from ._dask import lazy_quantile

            return lazy_quantile(a, request)
    elif in_numpy and request.fweights is None:
        return hand_to_numpy(a, request)
    return refuse_foreign(a)
