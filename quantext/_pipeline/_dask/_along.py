"""Groups and windows on Dask arrays, through Dask's own shuffling and overlap."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from operator import itemgetter
from typing import Any, TypeAlias

import dask.array as da
import numpy as np

from quantext._arguments._axes import find_one_axis
from quantext._arguments._windows import Windows
from quantext._basics._types import Array, DType
from quantext._pipeline._dask._chunks import as_declared, check_lazy, in_dtype, map_with_axes_of_q
from quantext._pipeline._plan._cache import plan_for
from quantext._pipeline._request import Request
from quantext._select._drivers._groups import Groups
from quantext._select._threads import serial

ReduceGroups: TypeAlias = Callable[[Array, Groups, Request], tuple[Array, Array]]
ReduceWindows: TypeAlias = Callable[[Array, Windows, Request], Array]


def lazy_grouped(a: Any, groups: Groups, request: Request, reduce: ReduceGroups) -> tuple[Any, Any]:
    """Whole groups are gathered into chunks of about the size that `a` has."""
    axis, request, q_shape = _prepare(a, request)
    no_values = a._meta.reshape((0,) * a.ndim)
    meta = reduce(no_values, Groups(np.zeros(0, np.int32), 0), request)[0]
    if not (groups.sizes.size and a.size):
        shape = (*a.shape[:axis], groups.sizes.size, *a.shape[axis + 1 :])
        return da.zeros(q_shape + shape, dtype=meta.dtype), da.zeros(shape, dtype=np.int64)
    starts = groups.sizes.cumsum() - groups.sizes
    parts = np.split(groups.sizes, np.flatnonzero(np.diff(starts // max(a.chunks[axis]))) + 1)
    lengths = tuple(int(part.sum()) for part in parts)
    gathered = da.take(as_declared(a), groups.order.astype(np.intp), axis)
    gathered = gathered.rechunk({axis: lengths}, method="tasks")  # peer-to-peer drops masks
    boxed = np.empty(len(parts), object)  # so that each task gets only its own sizes
    for index, part in enumerate(parts):
        boxed[index] = part
    sizes = da.from_array(boxed.reshape([-1 if i == axis else 1 for i in range(a.ndim)]), 1)
    axes, counts = tuple(range(a.ndim)), tuple(part.size for part in parts)
    both = da.blockwise(
        partial(_reduce_groups, reduce, request),
        *(axes, gathered, axes, sizes, axes),
        adjust_chunks={axis: counts},
        align_arrays=False,
        meta=np.empty((0,) * a.ndim, object),
    )
    values = map_with_axes_of_q(itemgetter(0), both, q_shape, both.chunks, meta)
    return values, both.map_blocks(itemgetter(1), meta=np.empty((0,) * a.ndim, np.int64))


def lazy_rolling(a: Any, windows: Windows, request: Request, reduce: ReduceWindows) -> Any:
    if windows.times is not None:
        raise TypeError(
            "a is a Dask array, whose windows must be of a fixed count. For times=, pass "
            "a.compute(), or rechunk to whole slices and call this function through map_blocks"
        )
    axis, request, q_shape = _prepare(a, request)
    meta = reduce(a._meta.reshape((0,) * a.ndim), windows, request)
    a, back, ahead = as_declared(a), windows.back, windows.ahead
    lengths = _no_shorter_than(max(back, ahead, 1), a.chunks[axis])
    a = a.rechunk({axis: lengths}, method="tasks")
    wide = a
    if len(lengths) > 1 and back:
        wide = da.overlap.overlap(a, {axis: (back, ahead)}, "none", allow_rechunk=False)
    work = partial(_reduce_windows, reduce, request, windows, lengths, len(q_shape), meta.dtype)
    return map_with_axes_of_q(work, wide, q_shape, a.chunks, meta)


def _prepare(a: Any, request: Request) -> tuple[int, Request, tuple[int, ...]]:
    """The axis, a request that the caller cannot change any more, and the shape of q."""
    check_lazy(a, request)
    checked = plan_for(request, a.dtype, one_lane=False).checked_q
    axis = find_one_axis(request.axis, a.ndim)
    return axis, replace(request, q=checked.copy_of_q(), axis=axis), checked.shape


def _no_shorter_than(least: int, lengths: tuple[int, ...]) -> tuple[int, ...]:
    """Chunks joined until each is as long as what its neighbours need of it."""
    edges, total = [0], sum(lengths)
    for edge in np.cumsum(lengths).tolist():
        if edges[-1] + least <= edge <= total - least:
            edges.append(edge)
    return tuple(stop - start for start, stop in pairwise([*edges, total]))


def _reduce_groups(
    reduce: ReduceGroups, request: Request, chunk: Array, boxed: Array
) -> tuple[Array, Array]:
    sizes = boxed.item()
    with serial():
        return reduce(chunk, Groups(np.arange(sizes.size).repeat(sizes), sizes.size), request)


def _reduce_windows(
    reduce: ReduceWindows,
    request: Request,
    windows: Windows,
    lengths: tuple[int, ...],
    n_q_shape: int,
    dtype: DType,
    chunk: Array,
    block_id: tuple[int, ...] = (),
) -> Array:
    assert isinstance(request.axis, int)
    axis, windows = n_q_shape + request.axis, copy.copy(windows)
    windows.length, start = chunk.shape[request.axis], windows.back if block_id[axis] else 0
    with serial():
        result = reduce(chunk, windows, request)
    own = slice(start, start + lengths[block_id[axis]])
    return in_dtype(result[(*[slice(None)] * axis, own)], dtype)
