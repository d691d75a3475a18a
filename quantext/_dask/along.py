"""Groups and windows on Dask arrays, through Dask's own rechunking and overlap."""

import math
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import Any

import dask.array as da
import numpy as np
from dask.delayed import delayed

from quantext._base.arrays import Array, DType
from quantext._base.axes import find_axes
from quantext._core.arguments import Request
from quantext._core.plan import plan_for
from quantext._dask.chunks import (
    as_declared,
    check_lazy,
    in_chunks_of,
    in_dtype,
    map_with_axes_of_q,
    split_new_axis,
    with_whole_lanes,
)
from quantext._dask.weights import (
    in_chunks_like,
    in_declared_dtype,
    lazy_weights,
    with_weights_in_place,
)
from quantext._grouped import reduce_groups
from quantext._grouped.groups import Groups
from quantext._rolling import reduce_windows
from quantext._rolling.bounds import CountedReach, Windows
from quantext._select._threads import serial


def lazy_grouped(a: Any, groups: Groups, request: Request) -> tuple[Any, Any]:
    """Each task takes whole lanes. One lane fits in memory, since its labels do."""
    axis, request, q_shape = _prepare(a, request)
    no_groups = Groups(np.zeros(0, np.int32), 0)
    weights = None
    if request.has_weights:
        weights, _ = lazy_weights(a, request)
        request = with_weights_in_place(request, ())  # each task is given its own part of them
    meta, _ = reduce_groups(a._meta.reshape((0,) * a.ndim), no_groups, request)
    if not (groups.sizes.size and a.size):
        chunks = (*a.chunks[:axis], groups.sizes.shape, *a.chunks[axis + 1 :])
        shape = tuple(map(sum, chunks))
        values = da.zeros(q_shape + shape, dtype=meta.dtype, chunks=(*q_shape, *chunks))
        return values, da.zeros(shape, dtype=np.int64, chunks=chunks)
    source = with_whole_lanes(a, (axis,))
    chunks = (*source.chunks[:axis], groups.sizes.shape, *source.chunks[axis + 1 :])
    # As a node of the graph, the groups are sent to each worker once, not with every task.
    shared = delayed(groups, pure=True, traverse=False)
    work = partial(_reduce_groups, request, meta.dtype)
    weights = None if weights is None else in_chunks_like(source, weights)
    of_pairs = np.empty((0,) * a.ndim, object)
    pairs = source.map_blocks(work, shared, weights, chunks=chunks, meta=of_pairs)
    values = map_with_axes_of_q(itemgetter(0), pairs, q_shape, chunks, meta)
    counts = pairs.map_blocks(itemgetter(1), meta=np.empty((0,) * a.ndim, np.int64))

    # The values and the counts line up with each other, so the larger decides how to split both.
    bytes_per_result = max(math.prod(q_shape) * values.dtype.itemsize, counts.dtype.itemsize)
    other_chunks = a.chunks[:axis] + a.chunks[axis + 1 :]
    own = {axis: split_new_axis(a, groups.sizes.size, other_chunks, bytes_per_result)}
    return in_chunks_of(a, values, own), in_chunks_of(a, counts, own)


def lazy_rolling(a: Any, windows: Windows, request: Request) -> Any:
    """Each task takes a chunk, with as much of its neighbours as its windows reach into."""
    assert isinstance(windows.reach, CountedReach)
    axis, request, q_shape = _prepare(a, request)
    no_windows = windows._replace(length=0, positions=range(0))
    meta = reduce_windows(a._meta.reshape((0,) * a.ndim), no_windows, request)
    back = windows.reach.back
    ahead = max(windows.reach.ahead, 0)
    lengths = _no_shorter_than(max(back, ahead, 1), a.chunks[axis])
    source = as_declared(a).rechunk({axis: lengths}, method="tasks")  # peer-to-peer drops masks

    step = windows.positions.step
    positions = []
    for start, stop in pairwise(accumulate(lengths, initial=0)):
        lent = back if start else 0
        positions.append(range(lent + -start % step, lent + stop - start, step))
    chunks = (*a.chunks[:axis], tuple(map(len, positions)), *a.chunks[axis + 1 :])
    if len(lengths) > 1 and (back or ahead):
        source = da.overlap.overlap(source, {axis: (back, ahead)}, "none", allow_rechunk=False)
    work = partial(_reduce_windows, request, windows, positions, meta.dtype)
    result = map_with_axes_of_q(work, source, q_shape, chunks, meta)
    # A step can skip a whole chunk. Dask mishandles empty chunks, so we add none of our own.
    own = {} if step == 1 else {axis: tuple(filter(None, chunks[axis]))}
    return in_chunks_of(a, result, own)


def _prepare(a: Any, request: Request) -> tuple[int, Request, tuple[int, ...]]:
    """The axis, a request that the caller cannot change any more, and the shape of q."""
    check_lazy(a, request)
    checked = plan_for(request, a.dtype, one_lane=False).checked_q
    (axis,) = find_axes(request.axis, a.ndim).reduced
    return axis, replace(request, q=checked.copy_of_q(), axis=axis), checked.shape


def _no_shorter_than(least: int, lengths: tuple[int, ...]) -> tuple[int, ...]:
    """Chunks joined until each is as long as what its neighbours need of it.

    An axis of length 0 keeps its chunks, since Dask may not rechunk an empty array.
    """
    edges = [0]
    total = sum(lengths)
    for edge in np.cumsum(lengths).tolist():
        if edges[-1] + least <= edge <= total - least:
            edges.append(edge)
    return tuple(stop - start for start, stop in pairwise([*edges, total])) if total else lengths


def _reduce_groups(
    request: Request, dtype: DType, chunk: Array, groups: Groups, weights: Array | None
) -> tuple[Array, Array]:
    if weights is not None:
        request = with_weights_in_place(request, np.broadcast_to(weights, chunk.shape))
    with serial():
        values, counts = reduce_groups(chunk, groups, request)
    return (values if weights is None else in_declared_dtype(values, dtype)), counts


def _reduce_windows(
    request: Request,
    windows: Windows,
    positions: list[range],
    dtype: DType,
    chunk: Array,
    block_id: tuple[int, ...] = (),
) -> Array:
    assert isinstance(request.axis, int)
    number = block_id[request.axis - chunk.ndim]  # from the end, since the axes of q come first
    own = windows._replace(length=chunk.shape[request.axis], positions=positions[number])
    with serial():
        return in_dtype(reduce_windows(chunk, own, request), dtype)
