"""Kernels that copy whole lanes and reorder the copy, or find them in order already."""

from collections.abc import Callable
from functools import reduce
from typing import TypeAlias

import numpy as np

from .._basics import NAT, Array, Counts, DType, Scalar
from ._costs import REGISTER_BYTES, fast_for
from ._lanes import Lanes, boxes
from ._load import load_rows, sorting_dtype
from ._threads import MIN_THREADED_SIZE, for_each, threads_for
from ._tiles import TILE_SIZE

RanksFor: TypeAlias = Callable[[Counts], Array]

# So few values are sorted in less time than it takes to choose.
ALWAYS_SORTED = 160
# NumPy cannot be interrupted within a sort, and sorts this many values in about 0.1 s.
MAX_SORT_PIECE = 2**22


def by_sorting(lanes: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    rows, counts, _ = load_rows(lanes)
    sort_rows(rows)
    return take_ranks(rows, ranks_for(counts)), counts


def by_partition(lanes: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    rows, counts, _ = load_rows(lanes)
    return partition_ranks(rows, ranks_for(counts)), counts


def seems_in_order(values: Array) -> bool:
    glimpse = values[:: values.size // 8 + 1].tolist()
    return bool(sorted(glimpse, reverse=glimpse[0] > glimpse[-1]) == glimpse)


def if_in_order(lanes: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts] | None:
    """Lanes that only rise or only fall need no work, and NumPy is at its fastest on them."""
    data, length = lanes.data, lanes.length
    if lanes.mask is not None or data.ndim - lanes.n_kept > 1 or data.dtype.kind not in "biuf":
        return None
    if not seems_in_order(first := data[(0,) * lanes.n_kept]):
        return None
    rises = first[0] <= first[-1]
    before, after = data[..., :-1], data[..., 1:]
    for box in boxes(before.shape, TILE_SIZE):  # NaN fails either comparison
        if not (before[box] <= after[box] if rises else before[box] >= after[box]).all():
            return None
    data = data if rises else data[..., ::-1]
    if length < 2 or (lanes.dtype.kind in "mM" and (data[..., 0] == NAT).any()):
        return None
    picked = data[..., ranks_for(length)[:, 0]].astype(sorting_dtype(data.dtype))
    return picked.reshape(data.size // length, -1).T, length


def sorting_wins(length: int, levels: int, dtype: DType, size: int) -> bool:
    """Whether to sort `size` values in rows of `length`, or to partition at `levels` places."""
    fast = fast_for(dtype)
    if fast.partition:  # each place costs another partition, and several microseconds
        return levels > 16 or length <= 128 * levels**2 or size <= 4096
    if fast.short_sort:
        return fast.long_sort or length * dtype.itemsize**2 <= 12 * REGISTER_BYTES * levels
    return length <= 6 * levels


def sorts_in_two(length: int, dtype: DType) -> bool:
    """Whether only sorting in registers is fast, and a row takes two such sorts."""
    fast = fast_for(dtype)
    return fast.short_sort > fast.long_sort and 1 < length * dtype.itemsize / REGISTER_BYTES <= 2


def reorder_one(values: Array, ranks: list[int], levels: int, ours: bool) -> list[Scalar]:
    """The values at a few `ranks` of a flat array, which is copied unless it is `ours`."""
    if not ours or values.itemsize < 4:
        values = values.astype(sorting_dtype(values.dtype))
    if (size := values.size) <= ALWAYS_SORTED or sorting_wins(size, levels, values.dtype, size):
        values.sort()
    elif max(ranks) - (low := min(ranks)) < 2:
        values.partition(low)
        return [values[low if rank == low else rank + values[rank:].argmin()] for rank in ranks]
    else:
        return list(partition_ranks(values[np.newaxis], np.array(ranks)[:, np.newaxis])[:, 0])
    return [values[rank] for rank in ranks]


def partition_ranks(rows: Array, ranks: Array) -> Array:
    """The values at `ranks` of each row, reordering the rows."""
    fast = fast_for(rows.dtype)
    if ranks.shape[1] > 1:  # a partition has one rank for all its rows
        if fast.long_sort or rows.shape[1] <= (600 if fast.short_sort else 128):
            rows.sort()
        else:
            for row, own_ranks in zip(rows, ranks.T, strict=True):
                row.partition(own_ranks)
        return take_ranks(rows, ranks)
    wanted = ranks[:, 0].tolist()
    places = sorted(set(wanted))
    if len(rows) > 8 and len(places) <= 12 and sorts_in_two(rows.shape[1], rows.dtype):
        return _from_two_runs(rows, wanted)
    # Where SIMD is slow for 64 bits, it still pays for 32.
    one_by_one = fast.partition or (fast.short_sort and rows.itemsize == 4 and len(places) < 5)
    if not (one_by_one or (fast.short_sort and places[-1] - places[0] < 2)):
        rows.partition(places)
        return take_ranks(rows, ranks)
    found: dict[int, Array] = {}
    _partition(rows, places, 0, found)
    return np.array([found[rank] for rank in wanted], rows.dtype)


def take_ranks(rows: Array, ranks: Array) -> Array:
    """The values at `ranks` of sorted rows, as a column for each row."""
    if len(rows) == 1:
        return rows.take(ranks)
    if ranks.shape[1] == 1:
        # `take` has less to set up, but first copies what is not contiguous.
        return rows.T.take(ranks[:, 0], 0) if rows.size < 1024 else rows.T[ranks[:, 0]]
    if rows.flags.c_contiguous:
        return rows.take(ranks + np.arange(0, rows.size, rows.shape[1]))
    return rows[np.arange(len(rows)), ranks]


def sort_rows(rows: Array) -> None:
    """Sort in place. One long row is first halved into pieces that threads can share."""
    if len(rows) > 1 or rows.size < min(MIN_THREADED_SIZE, MAX_SORT_PIECE) or rows.dtype.hasobject:
        rows.sort()
        return
    pieces, threads = [rows[0]], threads_for(rows.size)
    while len(pieces[0]) > MAX_SORT_PIECE or len(pieces) < min(threads, len(pieces[0])):
        for_each(lambda piece: piece.partition(len(piece) // 2), pieces, min(threads, len(pieces)))
        pieces = [half for piece in pieces for half in np.split(piece, [len(piece) // 2])]
    for_each(np.ndarray.sort, pieces, threads)


def search_rows(rows: Array, targets: Array, inclusive: bool) -> Array:
    """How many values of each sorted row are below, or up to, each target in its column."""
    length = rows.shape[1]
    if len(rows) == 1:
        return np.asarray(rows[0].searchsorted(targets, "right" if inclusive else "left"))
    compare = np.less_equal if inclusive else np.less
    if len(targets) * rows.size <= 2**14:
        return np.asarray(np.add.reduce(compare(rows, targets[..., np.newaxis]), 2))
    if len(rows) <= (3 + len(targets) // 4) * length.bit_length():
        columns = targets.T if targets.shape[1] > 1 else [targets[:, 0]] * len(rows)
        pairs = zip(rows, columns, strict=True)
        return np.array(
            [row.searchsorted(x, "right" if inclusive else "left") for row, x in pairs]
        ).T
    # NumPy searches one row at a time; this bisects all of them at once.
    counts = np.zeros((len(targets), len(rows)), np.intp)
    before_row = np.arange(-1, rows.size - 1, length)
    for bit in reversed(range(length.bit_length())):
        trial = np.minimum(counts + (1 << bit), length)
        counts += compare(rows.take(trial + before_row), targets) * (trial - counts)
    return counts


def _from_two_runs(rows: Array, ranks: list[int]) -> Array:
    """Sort each row as two runs. A rank's value is the least top of any two heads that reach it."""
    split = REGISTER_BYTES // rows.itemsize
    first, second = rows[:, :split], rows[:, split:]
    first.sort()
    second.sort()
    backward = second[:, ::-1].copy()
    found, size = {}, backward.shape[1]
    for rank in set(ranks):
        start, stop = max(rank - size, 0), min(rank, split)  # where the first run's head may end
        tops = [run[:, rank] for run in (first, second) if rank < run.shape[1]]
        if start < stop:
            others = backward[:, size - rank + start : size - rank + stop]
            tops.append(np.maximum(first[:, start:stop], others).min(axis=1))
        found[rank] = reduce(np.minimum, tops)
    return np.array([found[rank] for rank in ranks])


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
