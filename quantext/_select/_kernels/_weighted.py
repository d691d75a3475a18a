"""Sort each lane with its weights, and search their running total."""

from fractions import Fraction

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._extremes import greatest
from quantext._basics._types import Array, Count, Scalar
from quantext._select._choice import Choice
from quantext._select._kernels._weight_sums import (
    exact_places,
    exact_running,
    plain_places,
    whole_places,
    whole_totals,
)
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import load_rows
from quantext._select._lanes._sorted_rows import take_ranks
from quantext._select._query import Picked, Query


def by_weighted_sorting(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    assert lanes.weights is not None
    as_fractions = query.q.dtype.hasobject and not lanes.weights_are_counts
    rows, order, weights, counts = sort_with_weights(lanes, as_fractions)
    running, last = np.add.accumulate(weights, axis=1), counts.n - (counts.n > 0)
    places: Array | None
    if as_fractions:
        places = exact_places(running, query, last)
    elif lanes.weights_are_counts or lanes.weights.dtype.kind in "biu":
        places = whole_places(running, query, last)
    else:
        places = plain_places(running, query, last, lanes.length)
    if places is None:
        places = _near_a_jump(weights, query, last)
    if lanes.weights_are_counts:
        counts = Counts(whole_totals(running), counts.has_nan)
    return rows.take(take_ranks(order, places)), counts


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


def _near_a_jump(weights: Array, query: Query, last: Count) -> Array:
    """Whole or equal weights are the usual cause, and those are quicker to sum without drift."""
    is_heaviest = weights == greatest(weights)
    are_equal = np.count_nonzero(is_heaviest) == np.count_nonzero(weights)
    if are_equal or not np.count_nonzero(np.floor(weights) != weights):
        running = np.add.accumulate(is_heaviest if are_equal else weights, 1, np.float64)
        if (places := whole_places(running, query, last)) is not None:
            return places
    return exact_places(exact_running(weights), query, last)


def _as_rational(weight: Scalar) -> int | Fraction:
    if isinstance(weight, int | np.integer):
        return int(weight)
    return Fraction(*weight.as_integer_ratio())
