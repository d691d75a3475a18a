"""The pass over a lane that measures what lies below each bracket, and keeps what lies inside."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from quantext._basics._counts import Counts, add_counts
from quantext._basics._types import Array
from quantext._select._choice import Choice
from quantext._select._kernels._bracket._sample import Bracket
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import Block, find_nan, flat_values, load_block
from quantext._select._threads import for_each

# A number of values, or a sum of weights.
Amount: TypeAlias = Any
# Turns weights into rows of parts, each of which is summed on its own. None sums them as they are.
Split: TypeAlias = Callable[[Array], Array] | None


class Filtered(NamedTuple):
    """What one bracket found. Values equal to an end are among those kept, unless it is tied."""

    bracket: Bracket
    below: Amount
    at_low: Amount
    at_high: Amount
    kept: Array
    kept_weights: Array | None


class Pass(NamedTuple):
    counts: Counts
    total: Amount  # of all the weights
    found: list[Filtered]  # in the order of the brackets


def filter_lane(
    lane: Lanes, brackets: list[Bracket], choice: Choice, split: Split = None, has_gaps: bool = True
) -> Pass:
    """Filter a block at a time."""
    # NaN is kept by any bracket that keeps values at all. So unless the lane is known to have gaps,
    # look for it only among the few values kept, and filter a block again if it turns up.
    keeps_values = any(bracket.low is None or bracket.low != bracket.high for bracket in brackets)
    is_plain = lane.mask is lane.nulls is lane.weights is None and lane.dtype.kind == "f"
    skips_search = is_plain and keeps_values and not has_gaps
    passes: list[Pass] = []

    def filter_one(block: Lanes) -> None:
        if skips_search:
            result = _filter_block(Block(flat_values(block), Counts(block.length)), brackets)
            if all(find_nan(one.kept, lane.dtype) is None for one in result.found):
                passes.append(result)
                return
        passes.append(_filter_block(load_block(block), brackets, split))

    for_each(filter_one, lane.blocks(choice.block_size), choice.threads_per_lane)
    return passes[0] if len(passes) == 1 else _add_passes(passes)


def _filter_block(block: Block, brackets: list[Bracket], split: Split = None) -> Pass:
    values, counts, weights, nan = block
    measure: Callable[[Array], Amount] = np.count_nonzero
    if weights is not None:
        weights = weights if split is None else split(weights)
        # Not `@`, for which BLAS would start threads of its own.
        measure = partial(np.einsum, "...i,i", weights)
    found = []
    for bracket in brackets:
        below, at_low, at_high, inside = _compare(values, bracket, measure)
        if nan is not None and inside.size:
            np.greater(inside, nan, out=inside)  # `inside & ~nan`, in one step
        if weights is None:
            kept, kept_weights = values.compress(inside), None
        else:
            positions = inside.nonzero()[0]
            kept, kept_weights = values.take(positions), weights.take(positions, -1)
        found.append(Filtered(bracket, below, at_low, at_high, kept, kept_weights))
    return Pass(counts, 0 if weights is None else np.add.reduce(weights, -1), found)


def _compare(
    values: Array, bracket: Bracket, measure: Callable[[Array], Amount]
) -> tuple[Amount, Amount, Amount, Array]:
    """The amounts below the bracket, at its low end and at its high end; and flags on the rest.

    NaN fails every comparison, so it is flagged as if it were inside.
    """
    low, high, tied = bracket
    below = at_low = at_high = 0
    outside = None
    if low is not None:
        outside = values < low
        below = measure(outside)
        if tied:
            at_low = measure(np.less_equal(values, low, out=outside)) - below
            if low == high:
                return below, at_low, 0, outside[:0]
    if high is not None:
        if tied:
            at_high = measure(values == high if outside is None else (values == high) & ~outside)
        too_high = values >= high if tied else values > high
        outside = too_high if outside is None else np.logical_or(outside, too_high, out=outside)
    if outside is None:
        return below, at_low, at_high, np.ones(values.shape, bool)
    return below, at_low, at_high, np.logical_not(outside, out=outside)


def _add_passes(passes: list[Pass]) -> Pass:
    found = []
    while passes[0].found:  # one bracket at a time, so that only its values are held twice
        parts = [one.found.pop(0) for one in passes]
        brackets, below, at_low, at_high, kept, weights = zip(*parts, strict=True)
        amounts = sum(below), sum(at_low), sum(at_high)
        kept_weights = None if weights[0] is None else np.concatenate(weights, -1)
        found.append(Filtered(brackets[0], *amounts, np.concatenate(kept), kept_weights))
    return Pass(add_counts(one.counts for one in passes), sum(one.total for one in passes), found)
