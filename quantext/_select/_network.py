"""A sorting network across many short lanes, where NumPy's cost per row would dominate."""

from functools import lru_cache

import numpy as np

from .._basics import Array, Counts
from ._lanes import Lanes
from ._load import comparing_dtype, set_aside
from ._rows import RanksFor, take_ranks


def by_network(lanes: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    data = lanes.data.transpose(*range(lanes.n_kept, lanes.data.ndim), *range(lanes.n_kept))
    columns = data.astype(comparing_dtype(data.dtype), "C").reshape(lanes.length, -1)
    rows, counts, _ = set_aside(lanes, columns.T)
    ranks = ranks_for(counts)
    same_ranks = ranks.shape[1] == 1 and len(ranks) <= lanes.length
    wanted = ranks[:, 0].tolist() if same_ranks else range(ranks.min(), ranks.max() + 1)
    wires = list(rows.T)
    spare = np.empty_like(wires[0])
    for low, high, needs_low, needs_high in _steps(len(wires), frozenset(wanted)):
        first, second = wires[low], wires[high]
        if needs_low:
            wires[low], spare = np.minimum(first, second, out=spare), first
        if needs_high:
            np.maximum(first, second, out=second)
    picked = np.array([wires[rank] for rank in wanted])
    return (picked if same_ranks else take_ranks(picked.T, ranks - wanted[0])), counts


@lru_cache(maxsize=256)
def _steps(length: int, wanted: frozenset[int]) -> list[tuple[int, int, bool, bool]]:
    """The comparisons that lead to the `wanted` ranks, and which of their results are read."""
    needed, steps = set(wanted), []
    for low, high in reversed(_merge_exchange(length)):
        if low in needed or high in needed:
            steps.append((low, high, low in needed, high in needed))
            needed |= {low, high}
    return steps[::-1]


def _merge_exchange(length: int) -> list[tuple[int, int]]:
    """Batcher's network, which sorts any length."""
    pairs = []
    strides = [1 << bit for bit in reversed(range((length - 1).bit_length()))]
    for stride in strides:
        passes = [(stride, 0)] + [(wider - stride, stride) for wider in strides if wider > stride]
        for distance, phase in passes:
            pairs += [(i, i + distance) for i in range(length - distance) if i & stride == phase]
    return pairs
