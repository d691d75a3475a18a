"""Kernels that copy whole lanes and reorder the copy."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._lanes import Lanes
from .._types import Array, Counts
from ._load import load_rows
from ._threads import for_each, threads_for

RanksFor: TypeAlias = Callable[[Counts], Array]

# NumPy cannot be interrupted within a sort, and sorts this many values in about 40 ms.
MAX_SORT_PIECE = 2**22


def by_sorting(lanes: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    rows, counts, _ = load_rows(lanes)
    sort_rows(rows)
    return take_ranks(rows, ranks_for(counts)), counts


def by_partition(lanes: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    rows, counts, _ = load_rows(lanes)
    return partition_ranks(rows, ranks_for(counts)), counts


def partition_ranks(rows: Array, ranks: Array) -> Array:
    """The values at `ranks` of each row, reordering the rows."""
    if ranks.shape[1] > 1:  # a partition has one rank for all its rows
        sort_rows(rows)
        return take_ranks(rows, ranks)
    wanted = ranks[:, 0].tolist()
    found: dict[int, Array] = {}
    _partition(rows, sorted(set(wanted)), 0, found)
    return np.array([found[rank] for rank in wanted], rows.dtype)


def take_ranks(rows: Array, ranks: Array) -> Array:
    """The values at `ranks` of sorted rows, as a column for each row."""
    if ranks.shape[1] == 1:
        return rows.T[ranks[:, 0]]
    return rows[np.arange(len(rows)), ranks]


def sort_rows(rows: Array) -> None:
    """Sort in place. One long row is first halved into pieces that threads can share."""
    threads = threads_for(rows.size)
    if len(rows) > 1 or rows.dtype.kind == "O" or (threads == 1 and rows.size <= MAX_SORT_PIECE):
        rows.sort()
        return
    pieces = [rows[0]]
    while len(pieces[0]) > MAX_SORT_PIECE or len(pieces) < min(threads, len(pieces[0])):
        for_each(lambda piece: piece.partition(len(piece) // 2), pieces, min(threads, len(pieces)))
        pieces = [half for piece in pieces for half in np.split(piece, [len(piece) // 2])]
    for_each(np.ndarray.sort, pieces, threads)


def search_rows(rows: Array, targets: Array, inclusive: bool) -> Array:
    """How many values of each sorted row are below, or up to, each target in its column."""
    if len(rows) == 1:
        return np.asarray(rows[0].searchsorted(targets, "right" if inclusive else "left"))
    # NumPy searches one row at a time; this bisects all of them at once.
    compare = np.less_equal if inclusive else np.less
    length = rows.shape[1]
    counts = np.zeros((len(targets), len(rows)), np.intp)
    for bit in reversed(range(length.bit_length())):
        trial = np.minimum(counts + (1 << bit), length)
        counts = np.where(compare(take_ranks(rows, trial - 1), targets), trial, counts)
    return counts


def _partition(rows: Array, ranks: list[int], offset: int, found: dict[int, Array]) -> None:
    """One `kth` at a time, since NumPy leaves its SIMD kernel when it is given several."""
    last = offset + rows.shape[1] - 1
    if ranks and ranks[0] == offset:
        found[offset], ranks = np.minimum.reduce(rows, 1), ranks[1:]
    if ranks and ranks[-1] == last:
        found[last], ranks = np.maximum.reduce(rows, 1), ranks[:-1]
    if not ranks:
        return
    # Splitting near the middle leaves the least to read again.
    split = min(ranks, key=lambda rank: abs(2 * rank - offset - last))
    index, kth = ranks.index(split), split - offset
    rows.partition(kth)
    found[split] = rows[:, kth]
    _partition(rows[:, :kth], ranks[:index], offset, found)
    _partition(rows[:, kth + 1 :], ranks[index + 1 :], split + 1, found)
