"""Sort each lane as two runs, where NumPy's sort is fast only for what fits in registers."""

from functools import reduce

import numpy as np

from quantext._basics._types import Array
from quantext._select import _tuning
from quantext._select._choice import Choice
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import load_rows
from quantext._select._query import Picked, Query


def by_two_runs(lanes: Lanes, query: Query, choice: Choice) -> Picked | None:
    """None if the lanes differ in their counts."""
    rows, counts, _ = load_rows(lanes)
    ranks = query.ranks(counts.n)
    if ranks.shape[1] > 1:
        return None
    split = _tuning.REGISTER_BYTES // rows.itemsize
    first, second = rows[:, :split], rows[:, split:]
    first.sort()
    second.sort()
    backward = second[:, ::-1].copy()  # NumPy is slow on a reversed view
    wanted = ranks.ravel().tolist()
    found = {rank: _at_rank(first, backward, rank) for rank in set(wanted)}
    return np.array([found[rank] for rank in wanted]), counts


def _at_rank(first: Array, backward: Array, rank: int) -> Array:
    """The value at `rank` of two sorted runs together, of which the second is reversed.

    The rank + 1 least values are a prefix of one run and a prefix of the other. Of all the ways to
    take so many, theirs is the one whose greatest value is least.
    """
    size = backward.shape[1]
    from_one_run = [run[:, rank] for run in (first, backward[:, ::-1]) if rank < run.shape[1]]
    start, stop = max(rank - size, 0), min(rank, first.shape[1])
    partners = backward[:, size - rank + start : size - rank + stop]
    from_both = [np.maximum(first[:, start:stop], partners).min(axis=1)] if start < stop else []
    return reduce(np.minimum, from_one_run + from_both)
