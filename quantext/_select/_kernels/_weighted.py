"""Sort each lane with its weights, and search their running total."""

from fractions import Fraction

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import Array, Count, Scalar
from quantext._select._kernels._weight_sums import (
    exact_interval,
    exact_running,
    plain_interval,
    take_ends,
    whole_interval,
)
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import load_rows
from quantext._select._lanes._sorted_rows import search_rows, take_ranks
from quantext._select._query import Picked, Work


def by_weighted_sorting(lanes: Lanes, work: Work) -> Picked:
    assert work.query is not None
    q = work.query.q
    as_fractions = q.dtype.hasobject and not lanes.weights_are_counts
    rows, order, weights, counts = sort_with_weights(lanes, as_fractions)
    running = np.add.accumulate(weights, axis=1)
    if lanes.weights_are_counts:
        totals = running[:, -1].astype(np.int64)
        counts = Counts(int(totals[0]) if len(rows) == 1 else totals, counts.has_nan)
        places = search_rows(running, work.ranks_for(counts.n), inclusive=True)
        return rows.take(take_ranks(order, np.minimum(places, lanes.length - 1))), counts

    last = counts.n - (counts.n > 0)
    if as_fractions:
        interval = exact_interval(running, q, last)
    elif (plain := plain_interval(running, q, last, lanes.length, lanes)) is not None:
        interval = plain
    else:
        interval = _near_a_step(weights, q, last)
    return rows.take(take_ranks(order, take_ends(interval, work.query.ends))), counts


def sort_with_weights(
    lanes: Lanes, as_fractions: bool = False
) -> tuple[Array, Array, Array, Counts]:
    """The rows, the flat positions that sort each, the weights in that order, and the counts."""
    rows, counts, gaps = load_rows(lanes, writable=False)
    order = rows.argsort(axis=1)
    if len(rows) > 1:
        order += np.arange(0, rows.size, lanes.length)[:, np.newaxis]
    return rows, order, load_weights(lanes, gaps, as_fractions).take(order), counts


def load_weights(lanes: Lanes, gaps: Array | None, as_fractions: bool = False) -> Array:
    """A row of weights for each lane, with 0 at its `gaps`."""
    assert lanes.weights is not None
    dtype = object if as_fractions else np.float64
    weights = lanes.weights.astype(dtype, "C", copy=gaps is not None).reshape(-1, lanes.length)
    if gaps is not None:
        weights[gaps] = 0
    return np.asarray(np.frompyfunc(_as_rational, 1, 1)(weights)) if as_fractions else weights


@np.errstate(all="ignore")
def _near_a_step(weights: Array, q: Array, last: Count) -> Array:
    """Whole or equal weights are the usual cause, and those are quicker to sum without drift."""
    for units in (weights, weights / weights.max()):
        if not np.count_nonzero(np.floor(units) != units):
            interval = whole_interval(np.add.accumulate(units, axis=1), q, last)
            if interval is not None:
                return interval
    return exact_interval(exact_running(weights), q, last)


def _as_rational(weight: Scalar) -> int | Fraction:
    if isinstance(weight, int | np.integer):
        return int(weight)
    return Fraction(*weight.as_integer_ratio())
