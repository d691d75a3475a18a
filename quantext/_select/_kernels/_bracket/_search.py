"""The loop of bracket and filter for one lane, of any length and layout, weighted or not."""

from functools import partial

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import Scalar
from quantext._select import _tuning
from quantext._select._choice import Choice
from quantext._select._kernels._bracket._by_weight import find_by_weight
from quantext._select._kernels._bracket._filter import Filtered, filter_lane
from quantext._select._kernels._bracket._sample import draw_sample, place_brackets, sample_size
from quantext._select._kernels._in_place import pick_flat
from quantext._select._kernels._weight_sums import split_exactly
from quantext._select._lanes._dtypes import sorting_dtype
from quantext._select._lanes._lanes import Lanes
from quantext._select._query import Picked, Query


def by_bracket(lane: Lanes, query: Query, choice: Choice) -> Picked | None:
    """None if every attempt missed. Each has a fresh sample, and wider brackets than the last."""
    if query.q.dtype.hasobject and lane.weights is not None and not lane.weights_are_counts:
        return None  # a Fraction has to be compared with sums of Fractions
    shares, split, dtype = _shares(lane, query), None, sorting_dtype(lane.data.dtype)
    found: dict[int, Scalar] = {}  # by their row in the result

    for attempt, deviations in enumerate(_tuning.BRACKET_DEVIATIONS):
        sought = sorted([share for row, share in enumerate(shares) if row not in found])
        size = sample_size(lane.length, sought)
        sample = draw_sample(lane, size, seed=attempt)
        if sample.counts.has_nan:
            return np.zeros((len(shares), 1), dtype), Counts(0, has_nan=True)
        brackets = place_brackets(sample, sought, deviations)
        has_gaps = sample.values.size < size
        counts, total, filtered = filter_lane(lane, brackets, choice, split, has_gaps)
        if not counts.all_defined():
            return np.zeros((len(shares), 1), dtype), counts

        for one in filtered:
            if lane.weights is None:
                found |= _find_ranks(one, query.ranks(counts.n).ravel().tolist())
            else:
                found |= find_by_weight(one, total, lane, query, choice.block_size)
        if lane.weights_are_counts:
            counts = Counts(int(total))
        elif lane.weights is not None and split is None:
            # If this attempt failed, q may have been too near a jump for plain sums to decide.
            split = partial(split_exactly, total=total, length=lane.length)
        if len(found) == len(shares):
            return np.array([[found[row]] for row in range(len(shares))], dtype), counts
    return None


def _shares(lane: Lanes, query: Query) -> list[float]:
    """Roughly where each row of the result lies in the lane, from 0 to 1."""
    if lane.weights is None or lane.weights_are_counts:
        length = lane.length
        return [(rank + 0.5) / length for rank in query.ranks(length).ravel().tolist()]
    return [float(q) for q in query.q.flat] * len(query.ends)


def _find_ranks(filtered: Filtered, ranks: list[int]) -> dict[int, Scalar]:
    """The values of those `ranks` that the bracket holds, by their place in the list."""
    (low, high, _), below, at_low, at_high, kept, _ = filtered
    start = int(below + at_low)
    stop = start + kept.size
    found, among_kept = {}, {}
    for row, rank in enumerate(ranks):
        if start <= rank < stop:
            among_kept[row] = rank - start
        elif below <= rank < stop + at_high:
            found[row] = low if rank < start else high
    if among_kept:
        found.update(zip(among_kept, pick_flat(kept, [*among_kept.values()]), strict=True))
    return found
