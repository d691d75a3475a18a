"""Sort each lane with its weights, and search their running total.

At each value of that total the quantile has a jump: it moves on to the next value. The functions
named `…_places` take a running total for each row, and the `last` place in each row that has
weight. They return a row of places for each q, for each end that the query wants.
"""

from fractions import Fraction

import numpy as np

from quantext._base.arrays import Array, Count, DType, Scalar, greatest, least
from quantext._base.float32 import Float32Q, as_float64, float32_reach, length_and_blur
from quantext._base.messages import check_exponent
from quantext._base.numbers import Numbers
from quantext._base.ranks import FLOAT64_REACH, MAX_LENGTH, TOLERANCE, position_meant
from quantext._select import Picked, Query
from quantext._select.choice import Choice
from quantext._select.lanes import Counts, Lanes, load_rows
from quantext._select.sort import search_rows, take_ranks


def by_weighted_sorting(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    assert lanes.weights is not None
    as_fractions = query.q.dtype.hasobject and not lanes.weights_are_counts
    rows, order, weights, counts = sort_with_weights(lanes, as_fractions)
    running = np.add.accumulate(weights, axis=1)
    last = counts.n - (counts.n > 0)
    dtype = lanes.weights.dtype
    places: Array | None
    if as_fractions:
        places = exact_places(running, query, last, *length_and_blur(weights, counts.n, dtype))
    elif lanes.weights_are_counts or dtype.kind in "biu":
        places = whole_places(running, query, last)
    else:
        places = plain_places(running, query, last, lanes.length, reach_of(lanes, query, counts.n))
    if places is None:
        places = _near_a_jump(weights, query, last, counts.n, dtype)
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


def reach_of(lanes: Lanes, query: Query, n: Count) -> Numbers:
    """In lanes of `n` values, no q means a jump that lies further than this from it."""
    assert lanes.weights is not None
    return FLOAT64_REACH + float32_reach(query.meant, n, lanes.weights.dtype)


def _near_a_jump(weights: Array, query: Query, last: Count, n: Count, dtype: DType) -> Array:
    """Whole or equal weights are the usual cause, and those are quicker to sum without drift."""
    repeats = weights
    if np.count_nonzero(np.floor(weights) != weights):
        repeats = weights == greatest(weights)
    is_blurred = dtype.char == "f" and length_and_blur(weights, n, dtype)[1].any()
    if not is_blurred and np.count_nonzero(repeats) == np.count_nonzero(weights):
        running = np.add.accumulate(repeats, 1, np.float64)
        if (places := whole_places(running, query, last)) is not None:
            return places
    return exact_places(exact_running(weights), query, last, *length_and_blur(weights, n, dtype))


def _as_rational(weight: Scalar) -> int | Fraction:
    if isinstance(weight, int | np.integer):
        return int(weight)
    check_exponent("weights", weight)
    return Fraction(*weight.as_integer_ratio())


def whole_places(running: Array, query: Query, last: Count) -> Array | None:
    """From whole weights, which are repeated values. None if they are too many for that rule."""
    if greatest(running[:, -1]) > MAX_LENGTH:
        return None
    ranks = query.ranks(whole_totals(running))
    return np.asarray(np.minimum(search_rows(running, ranks, inclusive=True), last))


def whole_totals(running: Array) -> Count:
    return int(running.item(-1)) if len(running) == 1 else running[:, -1].astype(np.int64)


def plain_places(
    running: Array, query: Query, last: Count, n_additions: int, reach: Numbers
) -> Array | None:
    """From an ordinary sum of floats. None if a jump could lie within `reach` of some q."""
    q = query.q
    total = _totals(running)
    lightest, heaviest = (total, total) if len(running) == 1 else (least(total), greatest(total))
    if lightest < 1e-250 or heaviest > 1e300:  # the products below could underflow or overflow
        return None
    drift = (n_additions + 2) * TOLERANCE  # each addition is off by at most an eighth of that
    margin = drift + reach
    places = search_rows(running, np.concatenate([q - margin, q + margin]) * total, inclusive=False)
    places = np.minimum(places, last)
    if np.count_nonzero(places[: len(q)] != places[len(q) :]):
        return None
    return places[: len(q) * len(query.ends)]  # away from a jump, both ends are the same


@np.errstate(under="ignore")
def exact_places(running: Array, query: Query, last: Count, n: Numbers, blur: Numbers = 0) -> Array:
    """From a running total that has no drift, by the rule for which q is meant."""
    q = query.q
    total = _totals(running)

    def nearest_jump(target: Array) -> Array:
        places = np.minimum(search_rows(running, target, inclusive=False), running.shape[1] - 1)
        above = take_ranks(running, places)
        below = take_ranks(running, places - 1) * (places > 0)
        return np.where(target - below < above - target, below, above)

    has_float32 = type(query.meant) is Float32Q or np.any(blur)
    meant = as_float64(query.meant, total, n, nearest_jump, blur) if has_float32 else q
    target = position_meant(meant, total, nearest_jump)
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
    half = shift // 2
    np.multiply(weights, np.ldexp(1.0, half), out=fine)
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
