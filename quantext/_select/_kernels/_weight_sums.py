"""Where q falls in a running total of weights. At each of its values, the quantile has a jump.

The functions named `…_places` take a running total for each row, and the `last` place in each row
that has weight. They return a row of places for each q, for each end that the query wants.
"""

import numpy as np

from quantext._basics._extremes import greatest, least
from quantext._basics._types import Array, Count, Scalar
from quantext._definitions._ranks import MAX_LENGTH, TOLERANCE, stands_for
from quantext._select._lanes._sorted_rows import search_rows, take_ranks
from quantext._select._query import Query


def whole_places(running: Array, query: Query, last: Count) -> Array | None:
    """From whole weights, which are repeated values. None if they are too many for that rule."""
    if greatest(running[:, -1]) > MAX_LENGTH:
        return None
    ranks = query.ranks(whole_totals(running))
    return np.asarray(np.minimum(search_rows(running, ranks, inclusive=True), last))


def whole_totals(running: Array) -> Count:
    return int(running.item(-1)) if len(running) == 1 else running[:, -1].astype(np.int64)


def plain_places(running: Array, query: Query, last: Count, n_additions: int) -> Array | None:
    """From an ordinary sum of floats. None if some q is so near a jump that its drift matters."""
    q, total = query.q, _totals(running)
    lightest, heaviest = (total, total) if len(running) == 1 else (least(total), greatest(total))
    if lightest < 1e-250 or heaviest > 1e300:  # the products below could underflow or overflow
        return None
    drift = (n_additions + 2) * TOLERANCE  # each addition is off by at most an eighth of that
    places = search_rows(running, np.concatenate([q - drift, q + drift]) * total, inclusive=False)
    places = np.minimum(places, last)
    if np.count_nonzero(places[: len(q)] != places[len(q) :]):
        return None
    return places[: len(q) * len(query.ends)]  # away from a jump, both ends are the same


@np.errstate(under="ignore")
def exact_places(running: Array, query: Query, last: Count) -> Array:
    """From a running total that has no drift, by the rule for which q is meant."""
    q, total = query.q, _totals(running)
    target = q * total
    places = np.minimum(search_rows(running, target, inclusive=False), running.shape[1] - 1)
    above, below = take_ranks(running, places), take_ranks(running, places - 1) * (places > 0)
    nearest_jump = np.where(target - below < above - target, below, above)
    target = np.where(stands_for(q, nearest_jump, total), nearest_jump, target)
    ends = np.array([search_rows(running, target, inclusive=end == 1) for end in query.ends])
    # At 0 and 1, a weight too small to show in the running total still counts.
    ends = np.minimum(np.maximum(ends, (q == 1) * last), (q != 0) * last)
    return np.asarray(ends.reshape(-1, len(running)))


@np.errstate(under="ignore")
def split_exactly(weights: Array, total: Array | float, length: int) -> Array:
    """A coarse and a fine part of each weight, along a new first axis, whose sums do not drift.

    The weights are scaled so that their `total` is just under 2**52. The coarse parts are then
    whole numbers, which floats add exactly. The fine parts are the remainders, rounded to a grid on
    which `length` of them add exactly too.
    """
    parts = np.empty((2, *weights.shape))
    coarse, fine = parts[0], parts[1]
    shift = 52 - np.frexp(total)[1]
    # Scale in two steps, since one factor would overflow for tiny weights.
    np.multiply(weights, np.ldexp(1.0, half := shift // 2), out=fine)
    fine *= np.ldexp(1.0, shift - half)
    np.floor(fine, out=coarse)
    fine -= coarse
    large = 2.0 ** length.bit_length()  # adding it rounds away the bits below the grid
    fine += large
    fine -= large
    return parts


def exact_running(weights: Array) -> Array:
    """The running total of each row, on a scale of its own, rounded only once."""
    totals = np.add.reduce(weights, 1, keepdims=True)
    parts = split_exactly(weights, totals.item() if totals.size == 1 else totals, weights.shape[1])
    coarse, fine = np.add.accumulate(parts, axis=2)
    return np.asarray(coarse + fine)


def _totals(running: Array) -> Array | Scalar:
    return running.item(-1) if len(running) == 1 else running[:, -1]
