"""Finding weighted quantiles among what a bracket has kept.

The lane is condensed into a short, sorted one with the same running total of weights:

    all below the bracket | its low end | the values kept | its high end | all above it

The two ends have weight only if the bracket is tied. Otherwise they are among the values kept.
"""

import numpy as np

from quantext._basics._types import Array, Scalar
from quantext._select._kernels._bracket._filter import Amount, Filtered
from quantext._select._kernels._weight_sums import exact_places, plain_places, whole_places
from quantext._select._lanes._lanes import Lanes
from quantext._select._query import Query

_FIRST_KEPT = 2


def find_by_weight(
    filtered: Filtered, total: Amount, lane: Lanes, query: Query, block_size: int
) -> dict[int, Scalar]:
    """The results that the bracket holds, by their row."""
    (low, high, _), below, at_low, at_high, kept, kept_weights = filtered
    assert kept_weights is not None
    order, after_kept = kept.argsort(), _FIRST_KEPT + kept.size
    weights = np.zeros((*kept_weights.shape[:-1], after_kept + 2))
    weights[..., 0], weights[..., 1], weights[..., after_kept] = below, at_low, at_high
    weights[..., _FIRST_KEPT:after_kept] = kept_weights.take(order, -1)
    running = np.add.accumulate(weights, -1)
    running[..., -1] = total

    # Nothing lies beyond an open end, so there the least or the greatest value is one that is kept.
    first = _FIRST_KEPT if low is None else 0
    last = after_kept - 1 if high is None else after_kept + 1
    n_additions = block_size + lane.length // block_size + kept.size
    places = _find_places(running[..., first:], last - first, n_additions, lane, query)
    found = {}
    for row, place in enumerate([] if places is None else (first + places).ravel().tolist()):
        if _FIRST_KEPT <= place < after_kept:
            found[row] = kept[order[place - _FIRST_KEPT]]
        elif place in (1, after_kept):
            found[row] = low if place == 1 else high
    return found


def _find_places(
    running: Array, last: int, n_additions: int, lane: Lanes, query: Query
) -> Array | None:
    """Where each result lies in `running`. None if the rounding of the sums could decide that."""
    assert lane.weights is not None
    if running.ndim > 1:  # a coarse and a fine sum, neither of which was rounded
        return exact_places(running.sum(axis=0, keepdims=True), query, last)
    if lane.weights_are_counts or lane.weights.dtype.kind in "biu":
        return whole_places(running[np.newaxis], query, last)
    return plain_places(running[np.newaxis], query, last, n_additions)
