"""The route of `rolling_quantile`."""

from collections.abc import Callable

import numpy as np

from .._arguments import PLAIN, Windows, find_one_axis, is_dask, refuse_foreign, unwrap
from .._basics import SPOILED, Array, Box, DType, Result
from .._select import for_each_stretch
from ._cache import plan_for
from ._reduction import Reduction, fit_to_method
from ._request import Request
from ._results import missing_value, with_room_for_nan


def run_rolling(a: object, windows_for: Callable[[int], Windows], request: Request) -> Result:
    """`windows_for` checks and lays out the windows of an axis of a given length."""
    data, container = unwrap(a)
    if not is_dask(data):
        refuse_foreign(data)
    request.axis = axis = find_one_axis(request.axis, data.ndim)
    data = fit_to_method(data, container, request)
    if is_dask(data):
        from ._dask import known_length, lazy_rolling

        windows = windows_for(known_length(data, axis))
        return container.wrap(lazy_rolling(data, windows, request, reduce_windows))
    return container.wrap(reduce_windows(data, windows_for(data.shape[axis]), request))


def reduce_windows(a: Array, windows: Windows, request: Request) -> Array:
    reduction = Reduction(a, PLAIN, request)
    lanes, plan = reduction.lanes, plan_for(request, a.dtype, one_lane=a.ndim == 1)
    dtype = plan.dtype
    if lanes.mask_is_nan or (windows.min_count > 1 and not reduction.masked):
        dtype = _with_room_for_nan(dtype, lanes.data)
    (axis,), leading = reduction.axes.reduced, plan.levels.shape
    result = np.zeros((plan.size, *a.shape), dtype)
    mask = np.zeros(result.shape if reduction.masked else (0, *a.shape), bool)
    by_lane, mask_by_lane = np.moveaxis(result, 1 + axis, -1), np.moveaxis(mask, 1 + axis, -1)

    def write(box: Box, values: Array, counts: Array) -> None:
        if request.nan_policy == "raise":
            reduction.report(counts[counts == SPOILED])
        target = by_lane[(slice(None), *box)]
        target[...], counts = values.reshape(target.shape), counts.reshape(target.shape[1:])
        if dtype.kind in "fmMO" and (undefined := counts < windows.min_count).any():
            np.copyto(target, missing_value(dtype), where=undefined)
        if reduction.masked:
            mask_by_lane[(slice(None), *box)] = (counts < windows.min_count) & (counts != SPOILED)

    reduction.comparing(for_each_stretch, write, lanes, windows.bounds, plan)
    result = np.ma.MaskedArray(result, mask) if reduction.masked else result
    return result.reshape(leading + a.shape)


def _with_room_for_nan(dtype: DType, data: Array) -> DType:
    """Chosen before the results are known, so that they need no second copy."""
    if dtype.kind in "iu" and data.size and max(int(data.max()), -int(data.min())) > 2**53:
        return np.dtype(object)
    return with_room_for_nan(np.empty(0, dtype)).dtype
