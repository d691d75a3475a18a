"""The route of `grouped_quantile`."""

import numpy as np

from .._arguments import (
    PLAIN,
    Labels,
    check_weights,
    find_one_axis,
    is_dask,
    refuse_foreign,
    unwrap,
)
from .._basics import SPOILED, Array, Result
from .._select import Groups, Lanes, count_present, select
from ._cache import plan_for
from ._reduction import Reduction, fit_to_method
from ._request import Request


def run_grouped(a: object, by: object, request: Request) -> tuple[Result, Result, Result]:
    """The labels, the values and the counts."""
    data, container = unwrap(a)
    lazy = is_dask(data) and request.weights is request.fweights is None
    if not lazy:
        refuse_foreign(data)
    request.axis = axis = find_one_axis(request.axis, data.ndim)
    data = fit_to_method(data, container, request)
    if lazy:
        from ._dask import known_length, lazy_grouped

        labels = Labels(by, known_length(data, axis))
        groups = Groups(labels.codes, labels.n_codes)
        values, counts = lazy_grouped(data, groups, request, reduce_groups)
    else:
        labels = Labels(by, data.shape[axis])
        groups = Groups(labels.codes, labels.n_codes)
        values, counts = reduce_groups(data, groups, request)
    return labels.named(groups.occurring), container.wrap(values), counts


def reduce_groups(a: Array, groups: Groups, request: Request) -> tuple[Array, Array]:
    reduction = Reduction(a, PLAIN, request)
    plan = plan_for(request, a.dtype, one_lane=a.ndim == 1)
    lanes = groups.gathered(reduction.lanes)  # first, since it takes the most memory
    shape = (*lanes.kept, groups.sizes.size)
    values, counts = np.zeros((plan.size, *shape), plan.dtype), np.zeros(shape, np.int64)
    spoiled = np.zeros(shape, bool)

    def reduce_tile(chosen: Array, tile: Lanes) -> None:
        if not tile.repeats:  # a group may have no weight, though the whole has
            check_weights(tile)
        found, count = select(tile, plan)
        values[..., chosen] = found.reshape(plan.size, *tile.kept)
        if np.count_nonzero(has_nan := np.broadcast_to(count == SPOILED, found.shape[1])):
            spoiled[..., chosen] = has_nan.reshape(tile.kept)
            count = count_present(tile)
        counts[..., chosen] = count if isinstance(count, int) else count.reshape(tile.kept)

    reduction.comparing(groups.for_each_tile, reduce_tile, lanes)
    states = np.where(spoiled, SPOILED, counts).reshape(-1)
    reduction.report(states)
    values = reduction.marked(values.reshape(plan.size, states.size), states)
    (axis,), leading = reduction.axes.reduced, plan.levels.shape
    values = np.moveaxis(values.reshape(leading + shape), -1, len(leading) + axis)
    return values, np.moveaxis(counts, -1, axis)
