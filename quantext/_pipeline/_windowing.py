"""The route of `rolling_quantile`."""

from collections.abc import Callable

import numpy as np

from quantext._arguments._containers._libraries import is_dask
from quantext._arguments._windows import Windows
from quantext._basics._counts import Counts
from quantext._basics._types import Array, Box, Result
from quantext._pipeline._integers import dtype_with_room_for_nan
from quantext._pipeline._one_axis import read_along_one_axis
from quantext._pipeline._plan._cache import plan_for
from quantext._pipeline._reduction import Reduction
from quantext._pipeline._request import Request
from quantext._pipeline._results import missing_value
from quantext._select._drivers._windows._stretches import select_windows
from quantext._select._lanes._tiles import in_shape


def run_rolling(a: object, windows_for: Callable[[int], Windows], request: Request) -> Result:
    """`windows_for` checks and lays out the windows of an axis of a given length."""
    data, container, axis = read_along_one_axis(a, request)
    windows = windows_for(data.shape[axis])
    if is_dask(data):
        from quantext._pipeline._dask._along import lazy_rolling

        return container.wrap(lazy_rolling(data, windows, request, reduce_windows))
    return container.wrap(reduce_windows(data, windows, request))


def reduce_windows(a: Array, windows: Windows, request: Request) -> Array:
    reduction = Reduction(a, request)
    lanes, form = reduction.lanes, reduction.form
    plan = plan_for(request, a.dtype, one_lane=a.ndim == 1)
    dtype = plan.dtype
    if form.nullable or (windows.min_count > 1 and not form.masked):
        dtype = dtype_with_room_for_nan(dtype, lanes.data)
    (axis,) = reduction.axes.reduced
    result = np.zeros((plan.size, *a.shape), dtype)
    mask = np.zeros(result.shape if form.masked else (0, *a.shape), bool)
    by_lane, mask_by_lane = np.moveaxis(result, 1 + axis, -1), np.moveaxis(mask, 1 + axis, -1)

    def write(box: Box, values: Array, counts: Counts) -> None:
        form.check_nan_policy(counts)
        target = by_lane[(slice(None), *box)]
        target[...] = values.reshape(target.shape)
        short = np.reshape(counts.n < windows.min_count, target.shape[1:])
        has_nan = in_shape(counts.has_nan, target.shape[1:])
        if dtype.kind in "fmMO" and (undefined := short | has_nan).any():
            np.copyto(target, missing_value(dtype), where=undefined)
        if form.masked:
            mask_by_lane[(slice(None), *box)] = short & np.logical_not(has_nan)

    with reduction:
        select_windows(write, lanes, windows, plan)
    result = np.ma.MaskedArray(result, mask) if form.masked else result
    return result.reshape(plan.checked_q.shape + a.shape)
