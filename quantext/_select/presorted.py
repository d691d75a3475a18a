"""Lanes that only rise, or only fall, are read at the ranks once one pass has proved that."""

import numpy as np

from quantext._base.arrays import Array, Scalar
from quantext._select import Picked, Query
from quantext._select.choice import Choice
from quantext._select.lanes import Counts, Lanes, boxes, find_nan, sorting_dtype


def by_existing_order(lanes: Lanes, query: Query, choice: Choice) -> Picked | None:
    """None unless every lane runs the same way, and has no gaps."""
    data = lanes.data
    length = lanes.length
    ranks = query.ranks(length)
    has_gaps = lanes.mask is not None or lanes.nulls is not None
    if has_gaps or data.ndim > lanes.n_kept + 1 or length < 2 or ranks.shape[1] > 1:
        return None
    first_lane = data[(0,) * lanes.n_kept]
    rises = first_lane[0] <= first_lane[-1]
    in_order = np.less_equal if rises else np.greater_equal  # NaN fails either
    before, after = data[..., :-1], data[..., 1:]
    for box in boxes(before.shape, choice.block_size):
        if not in_order(before[box], after[box]).all():
            return None
    data = data if rises else data[..., ::-1]
    if find_nan(data[..., 0], lanes.dtype) is not None:  # NaT is stored as the least integer
        return None
    picked = data[..., ranks[:, 0]].astype(sorting_dtype(data.dtype))
    return picked.reshape(data.size // length, -1).T, Counts(length)


def read_if_ordered(row: Array, sample: Array, ranks: list[int]) -> list[Scalar] | None:
    """The values at `ranks` of one short row without NaN, or None unless it is in order."""
    # The ends of an ordered row enclose its sorted sample, so most others are spared the pass.
    first, last = row.item(0), row.item(-1)
    if first <= sample.item(0) and sample.item(-1) <= last:
        return None if np.count_nonzero(row[1:] < row[:-1]) else [*map(row.item, ranks)]
    if last <= sample.item(0) and sample.item(-1) <= first:
        return None if np.count_nonzero(row[1:] > row[:-1]) else [*map(row[::-1].item, ranks)]
    return None
