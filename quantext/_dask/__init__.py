"""Lazy, exact results for Dask arrays. Imported only when given such an array.

A quantile takes whole slices in one task each, or makes two passes over their chunks.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from quantext._base.arrays import Array, DType
from quantext._base.axes import Axes, find_axes, keeps_dims
from quantext._core.arguments import Request
from quantext._core.data import check_length, explaining_objects
from quantext._core.plan import plan_for
from quantext._core.weights import with_weights
from quantext._dask.chunks import (
    check_lazy,
    configured_chunk_bytes,
    in_chunks_of,
    is_masked,
    is_planned,
    map_with_axes_of_q,
    refuse_planned,
    with_whole_lanes,
)
from quantext._dask.two_passes import LazyCall, in_two_passes
from quantext._dask.weights import (
    in_chunks_like,
    in_declared_dtype,
    lazy_weights,
    with_weights_in_place,
)
from quantext._select._threads import serial
from quantext._select.driver import select
from quantext._select.lanes import Counts, Lanes

# Below this many values of a lane in a chunk, a summary saves too little to pay for its loop.
MIN_SUMMARISED_LENGTH = 2**14


def lazy_quantile(a: Any, request: Request) -> Any:
    check_lazy(a, request)
    axes = find_axes(request.axis, a.ndim)
    check_length(a.shape, axes)
    plan = plan_for(request, a.dtype, not axes.n_kept)
    keepdims = keeps_dims(request.keepdims)
    weights = None
    has_empty_lane = False
    if request.has_weights:
        weights, has_empty_lane = lazy_weights(a, request)
        request = with_weights_in_place(request, ())  # each task is given its own part of them
    request = replace(request, q=plan.checked_q.copy_of_q(), axis=axes.reduced)
    call = LazyCall(request, axes, a.dtype, is_masked(a))
    length = math.prod(a.shape[axis] for axis in axes.reduced)
    # Finishing a made-up result shows the dtype of the real one, and whether it is masked.
    form = call.form((1,) * axes.n_kept, has_values=True)
    meta = form.marked(np.zeros(1, plan.dtype), Counts(int(length != 0 and not has_empty_lane)))

    joins = _is_split(a, axes) and (weights is not None or _should_join(a, axes, length))
    source = with_whole_lanes(a, axes.reduced) if joins else a
    chunks = [(1,) if axis in axes.reduced else sizes for axis, sizes in enumerate(source.chunks)]
    if weights is not None:
        weigh = partial(reduce_weighted_lanes, call, meta.dtype)
        weights = in_chunks_like(source, weights)
        result = map_with_axes_of_q(weigh, source, plan.checked_q.shape, chunks, meta, weights)
    elif not _is_split(source, axes):
        work = partial(reduce_whole_lanes, call)
        result = map_with_axes_of_q(work, source, plan.checked_q.shape, chunks, meta)
    elif is_planned(a):
        refuse_planned("a slice that is larger than a chunk")
    else:
        result = in_two_passes(source, call, chunks, meta)
    result = in_chunks_of(a, result, dict.fromkeys(axes.reduced, (1,)))
    index = [0 if axis in axes.reduced and not keepdims else slice(None) for axis in range(a.ndim)]
    return result[(*[slice(None)] * len(plan.checked_q.shape), *index)]


def _is_split(a: Any, axes: Axes) -> bool:
    return any(a.numblocks[axis] > 1 for axis in axes.reduced)


def _should_join(a: Any, axes: Axes, length: float) -> bool:
    """Whether to rechunk to whole lanes. An unknown `length` is NaN, and fails every test."""
    if is_planned(a):  # there is no other way then
        return bool(length * a.dtype.itemsize <= configured_chunk_bytes())
    length_in_chunk = math.prod(a.chunksize[axis] for axis in axes.reduced)
    thinly_spread = length_in_chunk < MIN_SUMMARISED_LENGTH and length <= math.prod(a.chunksize)
    return bool(length <= MIN_SUMMARISED_LENGTH or thinly_spread)


def reduce_whole_lanes(call: LazyCall, chunk: Array) -> Array:
    return _reduce(call, call.lanes(chunk))


def reduce_weighted_lanes(call: LazyCall, dtype: DType, chunk: Array, weights: Array) -> Array:
    request = with_weights_in_place(call.request, np.broadcast_to(weights, chunk.shape))
    lanes = call.lanes(chunk)
    lanes = with_weights(lanes, chunk.shape, call.axes, request.weights, request.fweights)
    return in_declared_dtype(_reduce(call, lanes), dtype)


def _reduce(call: LazyCall, lanes: Lanes) -> Array:
    plan = call.plan()
    with serial(), explaining_objects(lanes):
        values, counts = select(lanes, plan)
    form = call.form(lanes.kept_shape, has_values=lanes.length > 0)
    return form.finish(values, counts, plan.checked_q.shape)
