"""Quantiles of each group."""

from __future__ import annotations

import math
from collections.abc import Iterator
from operator import itemgetter
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from quantext._base.arrays import Array, NanPolicy, QLike, Result
from quantext._base.axes import find_axes
from quantext._containers import is_dask
from quantext._core.arguments import Request
from quantext._core.data import explaining_objects, lanes_and_form, read_along_one_axis
from quantext._core.methods import MethodName
from quantext._core.plan import Plan, plan_for
from quantext._grouped.groups import Groups
from quantext._grouped.labels import Labels
from quantext._grouped.unequal import select_groups
from quantext._select import tuning
from quantext._select.choice import processor_for
from quantext._select.driver import in_shape, select
from quantext._select.lanes import Counts, Lanes, count_present

MAX_LANES_ONE_BY_ONE = 4


class GroupedQuantiles(NamedTuple):
    groups: Result
    values: Result
    counts: Result


def grouped_quantile(
    a: object,
    q: QLike,
    by: object,
    axis: SupportsIndex = 0,
    *,
    method: MethodName = "linear",
    weights: ArrayLike | None = None,
    fweights: ArrayLike | None = None,
    nan_policy: NanPolicy = "propagate",
) -> GroupedQuantiles:
    """Compute the q-th quantiles of each group of positions along an axis.

    Each result is that of `quantile` for the group's values, bit for bit.

    Parameters
    ----------
    a, q, method, weights, fweights
        As for `quantile`.
    by : array_like, or tuple of array_like
        A label for each position along `axis`: numbers, text, times, bools or categories. A tuple
        of such arrays groups by all of them. A missing label leaves its value out.
    axis : int, optional
        The axis to group along.
    nan_policy : {"propagate", "omit", "raise"}, optional
        As for `cdf`.

    Returns
    -------
    groups : ndarray, or tuple of ndarray
        The labels that occur, sorted. Categories keep their own order. Times with a zone keep it:
        those of pandas are a `DatetimeIndex`, and those of polars and Arrow are `datetime` objects,
        which go back into a column as ``pl.Series(groups.tolist())``.
    values : ndarray
        The axes of `q`, then those of `a`, with a place for each group along `axis`.
    counts : ndarray
        How many values went into each result, shaped like the results of one q.

    See Also
    --------
    rolling_quantile, reducer

    Examples
    --------
    >>> quantext.grouped_quantile([4, 80, 1, 95, 2], 0.5, ["a", "b", "a", "b", "a"])
    GroupedQuantiles(groups=array(['a', 'b'], dtype='<U1'), values=array([ 2. , 87.5]),
                     counts=array([3, 2]))
    """
    request = Request(q, method, axis, weights=weights, fweights=fweights, nan_policy=nan_policy)
    data, container, axis = read_along_one_axis(a, request, by=by)
    labels = Labels(by, data.shape[axis])
    groups = Groups(labels.codes, labels.n_codes)
    if is_dask(data):
        from quantext._dask.along import lazy_grouped

        values, counts = lazy_grouped(data, groups, request)
    else:
        values, counts = reduce_groups(data, groups, request)
    return GroupedQuantiles(labels.named(groups.occurring), container.wrap(values), counts)


def reduce_groups(a: Array, groups: Groups, request: Request) -> tuple[Array, Array]:
    lanes, form = lanes_and_form(a, request, groups.in_no_group() if request.has_weights else None)
    plan = plan_for(request, a.dtype, one_lane=a.ndim == 1)
    lanes = lanes.viewed(groups.arranged)  # first, since it takes the most memory
    shape = (*lanes.kept_shape, groups.sizes.size)
    values = np.zeros((plan.size, *shape), plan.dtype)
    n = np.zeros(shape, np.int64)
    has_nan = np.zeros(shape, bool)
    with explaining_objects(lanes):
        for place, found, counts in _select_all(lanes, groups, plan):
            part_shape = n[place].shape
            values[(slice(None), *place)] = found.reshape(plan.size, *part_shape)
            n[place] = in_shape(counts.n, part_shape)
            if counts.any_nan():
                has_nan[place] = in_shape(counts.has_nan, part_shape)

    (axis,) = find_axes(request.axis, a.ndim).reduced
    q_shape = plan.checked_q.shape
    # Without a q there is no result to mark as missing, or to warn of.
    counts = Counts(n.reshape(-1), has_nan.reshape(-1)) if plan.size else Counts(1)
    form = form._replace(shape=shape)
    values = form.finish(values.reshape(plan.size, n.size), counts, q_shape)
    if axis == a.ndim - 1:  # moving an axis to where it is would be much of a small call
        return values, n
    return np.moveaxis(values, -1, len(q_shape) + axis), np.moveaxis(n, -1, axis)


def _select_all(
    lanes: Lanes, groups: Groups, plan: Plan
) -> Iterator[tuple[tuple[Any, ...], Array, Counts]]:
    """Some groups at a time: their place among the counts, their results and their counts."""
    if plan.size and _suits_ranges(lanes, groups.sizes.size, plan.size):
        for index in np.ndindex(lanes.kept_shape):
            lane = lanes.viewed(itemgetter(index), n_kept=0) if index else lanes
            for chosen, stretch in groups.stretches(lane, plan.size):
                yield (*index, chosen), *select_groups(stretch, groups.sizes[chosen], plan)
        return
    for numbers, tile in groups.tiles(lanes, plan.size):
        found, counts = select(tile, plan)
        if counts.any_nan() or not plan.size:  # then selecting has not counted the values
            counts = counts._replace(n=count_present(tile))
        yield (..., numbers), found, counts


def _suits_ranges(lanes: Lanes, n_groups: int, n_q: int) -> bool:
    """Tiles need a call each. Many lanes or results repay that, as do many values without SIMD."""
    if lanes.weights is not None or lanes.data.dtype.hasobject:  # objects have no value to pad with
        return False
    has_many_results = n_q > tuning.MAX_LISTED_Q and n_groups * n_q > tuning.TILE_SIZE
    if has_many_results or math.prod(lanes.kept_shape) > MAX_LANES_ONE_BY_ONE:
        return False
    return lanes.data.size <= tuning.TILE_SIZE or processor_for(lanes.data.dtype).fast_short_sort
