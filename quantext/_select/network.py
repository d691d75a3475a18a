"""A sorting network across many short lanes, where NumPy's cost per row would dominate."""

from functools import lru_cache

import numpy as np

from quantext._select import Picked, Query
from quantext._select.choice import Choice
from quantext._select.lanes import Lanes, cast_quietly, comparing_dtype, replace_gaps
from quantext._select.sort import take_ranks


def by_network(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    """Each wire holds one position of every lane, so one NumPy call compares in all lanes."""
    data = lanes.data.transpose(*range(lanes.n_kept, lanes.data.ndim), *range(lanes.n_kept))
    columns = cast_quietly(data, comparing_dtype(data.dtype)).reshape(lanes.length, -1)
    rows, counts, _ = replace_gaps(lanes, columns.T)
    ranks = query.ranks(counts.n)
    same_ranks = ranks.shape[1] == 1 and len(ranks) <= lanes.length
    wanted = ranks[:, 0].tolist() if same_ranks else range(ranks.min(), ranks.max() + 1)
    wires = list(rows.T)
    spare = np.empty_like(wires[0])
    for low, high, needs_low, needs_high in _comparisons(len(wires), frozenset(wanted)):
        first, second = wires[low], wires[high]
        if needs_low:
            wires[low] = np.minimum(first, second, out=spare)
            spare = first
        if needs_high:
            np.maximum(first, second, out=second)
    picked = np.array([wires[rank] for rank in wanted])
    return (picked if same_ranks else take_ranks(picked.T, ranks - wanted[0])), counts


@lru_cache(maxsize=256)
def _comparisons(length: int, wanted: frozenset[int]) -> list[tuple[int, int, bool, bool]]:
    """The pairs of wires that affect the `wanted` ranks, and which of the two is needed later."""
    needed = set(wanted)
    comparisons = []
    for low, high in reversed(_merge_exchange(length)):
        if low in needed or high in needed:
            comparisons.append((low, high, low in needed, high in needed))
            needed |= {low, high}
    return comparisons[::-1]


def _merge_exchange(length: int) -> list[tuple[int, int]]:
    """Batcher's network, which sorts any length."""
    pairs = []
    strides = [1 << bit for bit in reversed(range((length - 1).bit_length()))]
    for stride in strides:
        passes = [(stride, 0)] + [(wider - stride, stride) for wider in strides if wider > stride]
        for distance, phase in passes:
            pairs += [(i, i + distance) for i in range(length - distance) if i & stride == phase]
    return pairs
