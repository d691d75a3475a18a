"""Intervals whose ends are two order statistics."""

import numpy as np

from .._arguments import Levels
from .._basics import Array, Result
from .._definitions import Method
from ._plan import Plan
from ._reduction import Reduction
from ._results import missing_value, with_room_for_nan


def select_ends(reduction: Reduction, levels: Levels, method: Method) -> tuple[Array, Array]:
    """The values at both indices of `method`, shaped `(2, levels, lanes)`, and the counts."""
    lanes = reduction.lanes
    values, counts = reduction.select(Plan(method, levels, lanes.dtype, lanes.weights is not None))
    counts = np.broadcast_to(counts, values.shape[1])
    reduction.report(counts)
    values = with_room_for_nan(values, exact_where=lanes.mask_is_nan & (counts > 0))
    return values.reshape(2, levels.size, counts.size), counts


def finish_ends(
    reduction: Reduction, levels: Levels, values: Array, counts: Array, *is_open: Array
) -> list[Result]:
    """The low and the high ends as results, with infinity or NaT where `is_open`."""
    ends = []
    for side, where, infinity in zip(values, is_open, (-np.inf, np.inf), strict=True):
        np.copyto(
            side, missing_value(side.dtype) if side.dtype.kind in "mM" else infinity, where=where
        )
        ends.append(reduction.wrap(reduction.finish(side, counts, levels.shape)))
    return ends
