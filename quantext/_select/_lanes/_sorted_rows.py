"""Looking things up in rows that are sorted, or partitioned at the ranks asked for."""

from typing import Literal

import numpy as np

from quantext._basics._types import Array
from quantext._select import _tuning


def take_ranks(rows: Array, ranks: Array) -> Array:
    """The values at `ranks` of sorted rows, as a column for each row."""
    if len(rows) == 1:
        return rows.take(ranks)
    if ranks.shape[1] > 1:
        return rows[np.arange(len(rows)), ranks]
    # `take` starts sooner than indexing does, but first copies an array that is transposed.
    small = rows.size < _tuning.MAX_TAKEN_SIZE
    return rows.T.take(ranks[:, 0], 0) if small else rows.T[ranks[:, 0]]


def search_rows(rows: Array, targets: Array, inclusive: bool) -> Array:
    """How many values of each sorted row are below, or up to, each target in its column."""
    length, side = rows.shape[1], search_side(inclusive)
    if len(rows) == 1:
        return np.asarray(rows[0].searchsorted(targets, side))
    compare = np.less_equal if inclusive else np.less
    if len(targets) * rows.size <= _tuning.MAX_COMPARED_SIZE:
        return np.asarray(np.add.reduce(compare(rows, targets[..., np.newaxis]), 2))
    if len(rows) <= _tuning.SEARCHES_PER_BISECTION_STEP * length.bit_length():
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
