"""The results of each window, for an array in memory."""

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import Array, Box
from quantext._pipeline._integers import dtype_with_room_for_nan
from quantext._pipeline._plan._cache import plan_for
from quantext._pipeline._reduction import Reduction
from quantext._pipeline._request import Request
from quantext._pipeline._results import missing_value
from quantext._select._drivers._windows._bounds import Windows
from quantext._select._drivers._windows._stretches import select_windows


def reduce_windows(a: Array, windows: Windows, request: Request) -> Array:
    reduction = Reduction(a, request)
    lanes, form, groups = reduction.lanes, reduction.form, windows.groups
    plan = plan_for(request, a.dtype, one_lane=a.ndim == 1)
    has_unlabelled = windows.length < lanes.length
    may_be_short = windows.min_count > 1 or not windows.reach.holds_own or has_unlabelled
    dtype = plan.dtype
    if form.nullable or (may_be_short and not form.masked):
        dtype = dtype_with_room_for_nan(dtype, lanes.data)
    has_missing_value = dtype.kind in "fmMO"

    (axis,) = reduction.axes.reduced
    n_results = len(windows.positions) if groups is None else lanes.length
    shape = (*a.shape[:axis], n_results, *a.shape[axis + 1 :])
    result = np.zeros((plan.size, *shape), dtype)
    mask = np.ones((plan.size if form.masked else 0, *shape), bool)
    if has_unlabelled and has_missing_value:
        result[...] = missing_value(dtype)
    as_lanes = (0, *[1 + one for one in reduction.axes.order])

    def write(box: Box, values: Array, counts: Counts) -> None:
        form.check_nan_policy(counts)
        values, short = values.astype(dtype, copy=False), counts.n < windows.min_count
        if has_missing_value:
            np.copyto(values, missing_value(dtype), where=short | counts.has_nan)
        box_shape = lanes.data[box[:-1]].shape[:-1]
        place = (slice(None), *box[:-1], box[-1] if groups is None else groups.order[box[-1]])
        result.transpose(as_lanes)[place] = values.reshape(plan.size, *box_shape, -1)
        if form.masked:
            masked = short & np.logical_not(counts.has_nan)
            mask.transpose(as_lanes)[place] = masked.reshape(*box_shape, -1)

    arranged = lanes if groups is None else lanes.viewed(groups.arranged)
    with reduction:
        select_windows(write, arranged, windows, plan)
    full = np.ma.MaskedArray(result, mask) if form.masked else result
    return full.reshape(plan.checked_q.shape + shape)
