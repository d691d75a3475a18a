"""The loop of bracket and filter for one lane, of any length and layout, weighted or not."""

from functools import partial

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import Scalar
from quantext._select import _tuning
from quantext._select._kernels._bracket._filter import Amount, Filtered, filter_block, filter_lane
from quantext._select._kernels._bracket._sample import draw_sample, place_brackets, sample_size
from quantext._select._kernels._weight_sums import (
    exact_interval,
    plain_interval,
    split_exactly,
    take_ends,
)
from quantext._select._lanes._dtypes import sorting_dtype
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import load_block
from quantext._select._query import Picked, Work


def by_bracket(lane: Lanes, work: Work) -> Picked | None:
    """None if every attempt missed. Each has a fresh sample, and wider brackets than the last."""
    shares, split, length = _shares(lane, work), None, lane.length
    found: dict[int, Scalar] = {}  # by their row in the result
    dtype = sorting_dtype(lane.data.dtype)
    whole = load_block(lane) if length <= work.block_size else None
    if whole is not None and not whole.counts.all_defined():
        return np.zeros((len(shares), 1), dtype), whole.counts

    for attempt, deviations in enumerate(_tuning.BRACKET_DEVIATIONS):
        sought = sorted([share for row, share in enumerate(shares) if row not in found])
        size = sample_size(length, sought, recentred=whole is not None and lane.weights is None)
        sample = draw_sample(whole or lane, size, seed=attempt)
        if sample.counts.has_nan:
            return np.zeros((len(shares), 1), dtype), sample.counts
        brackets = place_brackets(sample, sought, deviations, whole)
        if whole is not None:
            counts, total, filtered = filter_block(whole, brackets, split)
        else:
            counts, total, filtered = filter_lane(
                lane, brackets, split, not sample.is_complete, work
            )
            if not counts.all_defined():
                return np.zeros((len(shares), 1), dtype), counts

        if lane.weights is None:
            ranks = work.ranks_for(counts.n).ravel().tolist()
            for one in filtered:
                found |= _find_ranks(one, ranks, length, work)
        else:
            for one in filtered:
                found |= _find_by_weight(one, total, lane, work)
            if lane.weights_are_counts:
                counts = Counts(int(total))
            elif split is None:  # q may have been too near a step for plain sums to decide
                split = partial(split_exactly, total=total, length=length)
        if len(found) == len(shares):
            return np.array([[found[row]] for row in range(len(shares))], dtype), counts
    return None


def _shares(lane: Lanes, work: Work) -> list[float]:
    """Roughly where each row of the result lies in the lane, from 0 to 1."""
    if lane.weights is None or lane.weights_are_counts:
        length = lane.length
        return [(rank + 0.5) / length for rank in work.ranks_for(length).ravel().tolist()]
    assert work.query is not None
    return [float(q) for q in work.query.q.flat] * len(work.query.ends)


def _find_ranks(filtered: Filtered, ranks: list[int], length: int, work: Work) -> dict[int, Scalar]:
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
    # Picking may filter again, which could go on for ever if nearly all values were kept.
    if among_kept and kept.size < _tuning.MAX_KEPT_SHARE * length:
        found.update(zip(among_kept, work.pick_flat(kept, [*among_kept.values()]), strict=True))
    return found


def _find_by_weight(
    filtered: Filtered, total: Amount, lane: Lanes, work: Work
) -> dict[int, Scalar]:
    """The same for weights. The lane is condensed to the values kept, and an entry for each lump.

    The lumps are the weight below the bracket, at each tied end, and above it.
    """
    (low, high, tied), below, at_low, at_high, kept, weights = filtered
    assert weights is not None and work.query is not None
    order = kept.argsort()
    # A lump is its value and its weight. The value of what lies outside the bracket is not known.
    before = [] if low is None else [(None, below)]
    if tied and low is not None:
        before.append((low, at_low))
    after = [(high, at_high)] if tied and high is not None and high != low else []
    entries = np.empty((*weights.shape[:-1], len(before) + kept.size + len(after) + 1))
    stop = len(before) + kept.size
    entries[..., len(before) : stop] = weights.take(order, -1)
    for place, (_, weight) in [*enumerate(before), *enumerate(after, stop)]:
        entries[..., place] = weight
    entries[..., -1] = 0  # for what lies above, whose running total is the lane's
    running = np.add.accumulate(entries, -1)
    running[..., -1] = total
    after += [] if high is None else [(None, 0)]
    last = stop + len(after) - 1

    if lane.weights_are_counts:
        places = running.searchsorted(work.ranks_for(int(total)), "right")
    elif running.ndim > 1:
        exact = np.add.reduce(running, keepdims=True)
        places = take_ends(exact_interval(exact, work.query.q, last), work.query.ends)
    else:
        n_additions = work.block_size + lane.length // work.block_size + kept.size
        interval = plain_interval(running[np.newaxis], work.query.q, last, n_additions, lane)
        if interval is None:
            return {}
        places = take_ends(interval, work.query.ends)
    found = {}
    for row, place in enumerate(places.ravel().tolist()):
        if len(before) <= place < stop:
            found[row] = kept[order[place - len(before)]]
        elif (value := (before[place] if place < stop else after[place - stop])[0]) is not None:
            found[row] = value
    return found
