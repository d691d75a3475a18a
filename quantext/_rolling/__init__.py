"""Quantiles of a moving window, a stretch of windows at a time so that memory stays bounded."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import SupportsIndex

import numpy as np

from quantext._base.arrays import Array, Box, NanPolicy, QLike, Result
from quantext._base.axes import find_axes
from quantext._containers import is_dask
from quantext._core.arguments import Request
from quantext._core.data import explaining_objects, lanes_and_form, read_along_one_axis
from quantext._core.methods import MethodName
from quantext._core.plan import plan_for
from quantext._core.results import dtype_with_room_for_nan, missing_value
from quantext._rolling.arguments import Closed, read_windows
from quantext._rolling.bounds import Windows
from quantext._rolling.ranges import WINDOWS_PER_STRETCH, select_ranges
from quantext._select import Query, tuning
from quantext._select._threads import available_threads, for_each
from quantext._select.choice import threads_for
from quantext._select.lanes import Counts, Lanes, boxes
from quantext._select.ranges import without_gaps

Q_PER_STRETCH = 16  # with more q than this a stretch is made shorter, to take the same memory
MAX_STEP_OF_FULL_STRETCH = 8  # and so it is with a larger `step`


def rolling_quantile(
    a: object,
    q: QLike,
    window: object,
    axis: SupportsIndex = 0,
    *,
    times: object = None,
    min_count: SupportsIndex | None = None,
    center: bool = False,
    closed: Closed | None = "right",
    step: SupportsIndex | None = 1,
    by: object = None,
    method: MethodName = "linear",
    nan_policy: NanPolicy = "propagate",
) -> Result:
    """Compute the q-th quantiles of a window at each position along an axis.

    Each result is that of `quantile` for the window's values, bit for bit. Windows hold the same
    positions as pandas', but leave out NaN as those do only with ``nan_policy="omit"``.

    Parameters
    ----------
    a, q, method
        As for `quantile`.
    window : int, duration or float
        Without `times`, how many positions a window holds, up to and including its own. With
        `times`, its length: it holds the positions up to its own with a time in
        ``(t - window, t]``.
    axis : int, optional
        The axis to move along.
    times : array_like, optional
        A time or a number for each position along `axis`. They must never fall, or with `by`
        never within a group.
    min_count : int, optional
        A window with fewer values that count gives NaN or NaT, with no warning. By default
        `window`, or 1 with `times`.
    center : bool, optional
        Put each position in the middle of its window, not at its end.
    closed : {"right", "left", "both", "neither"}, optional
        Which ends belong to a window, as in pandas. ``"left"`` leaves out the present.
        None means the default, here and for `step`.
    step : int, optional
        Give only every `step`-th result, from the first. The others are not computed.
    by : array_like, or tuple of array_like, optional
        Labels, as for `grouped_quantile`. A window then holds only the positions of its own group,
        and a missing label gives NaN or NaT. Not with a `step` above 1.
    nan_policy : {"propagate", "omit", "raise"}, optional
        As for `cdf`. pandas omits NaN.

    Returns
    -------
    ndarray
        The axes of `q`, then those of `a`. Integers that a method picks become floats if a
        result could be missing, or objects if floats could not hold them.

    See Also
    --------
    grouped_quantile

    Examples
    --------
    >>> quantext.rolling_quantile([3, 9, 4, 8, 1], 0.5, 3)
    array([nan, nan,  4.,  8.,  4.])
    >>> quantext.rolling_quantile([3, 9, 4, 8], 1, 10, times=[0, 5, 15, 20], method="empirical_min")
    array([3, 9, 4, 8])
    >>> quantext.rolling_quantile([1, 50, 3, 70], 0.5, 2, by=["a", "b", "a", "b"], min_count=1)
    array([ 1., 50.,  2., 60.])
    """
    request = Request(q, method, axis, nan_policy=nan_policy)
    data, container, axis = read_along_one_axis(a, request, times=times, by=by)
    if is_dask(data) and (times is not None or by is not None):
        name = "times" if by is None else "by"
        raise TypeError(
            f"a is a Dask array, whose windows must be a fixed count of rows. For {name}=, "
            "pass a.compute(), or rechunk to whole slices and call this function through map_blocks"
        )
    windows = read_windows(data.shape[axis], window, times, min_count, center, closed, step, by)
    if is_dask(data):
        from quantext._dask.along import lazy_rolling

        return container.wrap(lazy_rolling(data, windows, request))
    return container.wrap(reduce_windows(data, windows, request))


def reduce_windows(a: Array, windows: Windows, request: Request) -> Array:
    lanes, form = lanes_and_form(a, request)
    axes = find_axes(request.axis, a.ndim)
    groups = windows.groups
    plan = plan_for(request, a.dtype, one_lane=a.ndim == 1)
    has_unlabelled = windows.length < lanes.length
    may_be_short = windows.min_count > 1 or not windows.reach.holds_own or has_unlabelled
    dtype = plan.dtype
    if form.nullable or (may_be_short and not form.masked):
        dtype = dtype_with_room_for_nan(dtype, lanes.data)
    has_missing_value = dtype.kind in "fmMO"

    (axis,) = axes.reduced
    n_results = len(windows.positions) if groups is None else lanes.length
    shape = (*a.shape[:axis], n_results, *a.shape[axis + 1 :])
    result = np.zeros((plan.size, *shape), dtype)
    mask = np.ones((plan.size if form.masked else 0, *shape), bool)
    if has_unlabelled and has_missing_value:
        result[...] = missing_value(dtype)
    as_lanes = (0, *[1 + one for one in axes.order])

    def write(box: Box, values: Array, counts: Counts) -> None:
        form.check_nan_policy(counts)
        values = values.astype(dtype, copy=False)
        short = counts.n < windows.min_count
        if has_missing_value:
            np.copyto(values, missing_value(dtype), where=short | counts.has_nan)
        box_shape = lanes.data[box[:-1]].shape[:-1]
        place = (slice(None), *box[:-1], box[-1] if groups is None else groups.order[box[-1]])
        result.transpose(as_lanes)[place] = values.reshape(plan.size, *box_shape, -1)
        if form.masked:
            masked = short & np.logical_not(counts.has_nan)
            mask.transpose(as_lanes)[place] = masked.reshape(*box_shape, -1)

    arranged = lanes if groups is None else lanes.viewed(groups.arranged)
    with explaining_objects(lanes):
        select_windows(write, arranged, windows, plan)
    full = np.ma.MaskedArray(result, mask) if form.masked else result
    return full.reshape(plan.checked_q.shape + shape)


def select_windows(
    write: Callable[[Box, Array, Counts], None], lanes: Lanes, windows: Windows, query: Query
) -> None:
    """`write` the results and the counts for each box of lanes and window numbers."""

    def reduce_stretch(box: Box) -> None:
        starts, stops = windows.bounds(box[-1].start, box[-1].stop)
        first = min(int(starts.min()), lanes.length - 1)
        tile = lanes.part((*box[:-1], slice(first, max(int(stops.max()), first + 1))))
        # The tile's lanes are laid end to end, and each has the same windows.
        offsets = np.arange(-first, tile.data.size - first, tile.length)[:, np.newaxis]
        starts, stops = (starts + offsets).ravel(), (stops + offsets).ravel()
        values, starts, stops, counts = without_gaps(tile, starts, stops)
        if not values.size:
            write(box, np.zeros((query.size, starts.size), query.out_dtype), counts)
            return
        # Windows of one size are the quickest, so those without a result borrow another's range.
        is_thrown_away = np.logical_or(counts.n < windows.min_count, counts.has_nan)
        kept = is_thrown_away.argmin()
        starts[is_thrown_away] = starts[kept]
        stops[is_thrown_away] = stops[kept]
        write(box, select_ranges(values, starts, stops, query), counts)

    if lanes.data.size and query.size and windows.positions:
        threads = 1
        if lanes.data.size >= tuning.MIN_THREADED_SIZE:
            threads = threads_for(lanes.data.size, available_threads())
        for_each(reduce_stretch, _stretches(lanes, windows, query.size), threads)


def _stretches(lanes: Lanes, windows: Windows, n_q: int) -> Iterator[Box]:
    n_windows = len(windows.positions)
    step = windows.positions.step
    shorter_by = max(1 + n_q // Q_PER_STRETCH, step // MAX_STEP_OF_FULL_STRETCH)
    usual = max(WINDOWS_PER_STRETCH // shorter_by, 1)

    def length_of(window: int) -> int:
        (start,), (stop,) = windows.bounds(window, window + 1)
        return int(stop - start)

    # Stretches of such long windows would each hold most of the lane, so make only one.
    whole = n_windows <= usual or 3 * length_of(n_windows - 1) > lanes.length
    first = 0
    while first < n_windows:
        size = n_windows if whole else usual
        for _ in range(2):  # a stretch must be longer than a window, or it would be mostly overlap
            if first + size < n_windows:
                size = max(size, 3 * length_of(first + size) // (2 * step))
        end = min(first + size, n_windows)
        for box in boxes(lanes.kept_shape, max(usual // (end - first), 1)):
            yield (*box, *[slice(None)] * (lanes.n_kept - len(box)), slice(first, end))
        first = end
