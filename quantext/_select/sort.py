"""Sort a copy of each lane. NumPy's SIMD sort makes this the best for short lanes and many q.

Looking things up in sorted rows is here too, and serves other kernels as well.
"""

from typing import Literal

import numpy as np

from quantext._base.arrays import Array
from quantext._select import Picked, Query, tuning
from quantext._select._threads import for_each
from quantext._select.choice import Choice
from quantext._select.lanes import Lanes, load_rows


def by_sorting(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    rows, counts, _ = load_rows(lanes, widen=choice.widen)
    sort_rows(rows, choice.block_size, choice.threads_per_lane)
    return take_ranks(rows, query.ranks(counts.n)), counts


def sort_and_take(rows: Array, ranks: Array) -> Array:
    rows.sort()
    return take_ranks(rows, ranks)


def sort_rows(rows: Array, block_size: int, threads: int) -> None:
    """Sort in place. A long row is first halved into blocks, which threads can share."""
    if len(rows) > 1 or rows.size <= block_size:
        rows.sort()
        return
    blocks = [rows[0]]
    while len(blocks[-1]) > block_size:
        for_each(lambda block: block.partition(len(block) // 2), blocks, min(threads, len(blocks)))
        blocks = [half for block in blocks for half in np.split(block, [len(block) // 2])]
    for_each(np.ndarray.sort, blocks, threads)


def take_ranks(rows: Array, ranks: Array) -> Array:
    """The values at `ranks` of sorted rows, as a column for each row."""
    if len(rows) == 1:
        return rows.take(ranks)
    if ranks.shape[1] > 1:
        return rows[np.arange(len(rows)), ranks]
    # `take` starts sooner than indexing does, but first copies an array that is transposed.
    small = rows.size < tuning.MAX_TAKEN_SIZE
    return rows.T.take(ranks[:, 0], 0) if small else rows.T[ranks[:, 0]]


def search_rows(rows: Array, targets: Array, inclusive: bool) -> Array:
    """How many values of each sorted row are below, or up to, each target in its column."""
    length = rows.shape[1]
    side = search_side(inclusive)
    if len(rows) == 1:
        return np.asarray(rows[0].searchsorted(targets, side))
    compare = np.less_equal if inclusive else np.less
    if len(targets) * rows.size <= tuning.MAX_COMPARED_SIZE:
        return np.asarray(np.add.reduce(compare(rows, targets[..., np.newaxis]), 2))
    if len(rows) <= tuning.SEARCHES_PER_BISECTION_STEP * length.bit_length():
        columns = np.broadcast_to(targets, (len(targets), len(rows))).T
        return np.array([row.searchsorted(x, side) for row, x in zip(rows, columns, strict=True)]).T
    starts = np.arange(0, rows.size, length)
    return search_ranges(rows, starts, starts + length, targets, inclusive) - starts


def search_ranges(
    values: Array, starts: Array, stops: Array, targets: Array, inclusive: bool
) -> Array:
    """`start + values[start:stop].searchsorted(target)` for many sorted ranges, by bisection."""
    compare = np.less_equal if inclusive else np.less
    found = starts
    for bit in reversed(range(int((stops - starts).max()).bit_length())):
        trial = np.minimum(found + (1 << bit), stops)
        found = found + compare(values.take(trial - 1), targets) * (trial - found)
    return found


def search_side(inclusive: bool) -> Literal["left", "right"]:
    return "right" if inclusive else "left"
