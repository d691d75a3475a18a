"""The results and the counts of each group, for an array in memory."""

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import Array
from quantext._pipeline._plan._cache import plan_for
from quantext._pipeline._reduction import Reduction
from quantext._pipeline._request import Request
from quantext._select._drivers._groups import Groups
from quantext._select._drivers._slices import select
from quantext._select._lanes._load import count_present
from quantext._select._lanes._tiles import in_shape


def reduce_groups(a: Array, groups: Groups, request: Request) -> tuple[Array, Array]:
    has_weights = request.weights is not None or request.fweights is not None
    reduction = Reduction(a, request, groups.in_no_group() if has_weights else None)
    plan = plan_for(request, a.dtype, one_lane=a.ndim == 1)
    lanes = reduction.lanes.viewed(groups.arranged)  # first, since it takes the most memory
    shape = (*lanes.kept_shape, groups.sizes.size)
    values = np.zeros((plan.size, *shape), plan.dtype)
    n, has_nan = np.zeros(shape, np.int64), np.zeros(shape, bool)
    with reduction:
        for chosen, tile in groups.tiles(lanes):
            found, counts = select(tile, plan)
            if counts.any_nan():
                has_nan[..., chosen] = in_shape(counts.has_nan, tile.kept_shape)
                counts = counts._replace(n=count_present(tile))
            values[..., chosen] = found.reshape(plan.size, *tile.kept_shape)
            n[..., chosen] = in_shape(counts.n, tile.kept_shape)

    (axis,), q_shape = reduction.axes.reduced, plan.checked_q.shape
    counts, form = Counts(n.reshape(-1), has_nan.reshape(-1)), reduction.form._replace(shape=shape)
    values = form.finish(values.reshape(plan.size, n.size), counts, q_shape)
    return np.moveaxis(values, -1, len(q_shape) + axis), np.moveaxis(n, -1, axis)
