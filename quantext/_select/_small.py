"""Selection from plain arrays that are so small that setting up lanes would take as long."""

from collections.abc import Callable

import numpy as np

from .._basics import NAT, SPOILED, Array, Counts, Scalar
from . import _bracket
from ._bracket import find_ranks
from ._choice import MIN_ORDERED_SIZE
from ._lanes import Lanes
from ._load import count_rows, sorting_dtype
from ._rows import (
    ALWAYS_SORTED,
    RanksFor,
    if_in_order,
    partition_ranks,
    reorder_one,
    seems_in_order,
    sorting_wins,
    take_ranks,
)


def select_few(
    a: Array, omits: bool, ranks_at: Callable[[int], list[int]]
) -> tuple[list[Scalar], int]:
    """A few ranks of all of an array of numbers that fits the cache, as scalars, and its count."""
    count = length = a.size
    if length <= ALWAYS_SORTED:
        values = a.flatten() if a.itemsize > 2 else a.astype(np.int32).ravel()
        values.sort()
        # Python's numbers are the quicker to combine, but float32 has to round as float32.
        value_at = values.item if a.itemsize != 4 else values.__getitem__
        top = value_at(-1)
    else:
        values = (a.view(np.uint8) if a.dtype.kind == "b" else a).ravel("K")
        if length >= MIN_ORDERED_SIZE and seems_in_order(values):
            column = np.array([ranks_at(length)]).T
            found = if_in_order(Lanes(values, 0, a.dtype), lambda _: column)
            if found is not None:
                return list(found[0][:, 0]), length
        top = values.item(values.argmax()) if a.dtype.kind == "f" else 0
    if top != top:
        count = length - int(np.count_nonzero(np.isnan(values))) if omits else SPOILED
        if count <= 0:
            return [], count
    if length <= ALWAYS_SORTED:
        return [*map(value_at, ranks_at(count))], count
    if length < _bracket.MIN_LENGTH and count == length:
        ranks = ranks_at(count)
        return reorder_one(values, ranks, len(ranks) + 1 >> 1, ours=False), count
    return find_ranks(values, ranks_at(count), count), count


def select_small(
    a: Array, length: int, omits: bool, ranks_for: RanksFor
) -> tuple[Array, Counts, float] | None:
    """What a kernel finds in lanes along the last axes, and the greatest size of a value.

    None if a lane has no result, or holds NaT.
    """
    kind = a.dtype.kind
    values = a.view(np.int64) if kind in "mM" else a
    rows = values.copy() if a.itemsize > 2 else a.astype(sorting_dtype(a.dtype), "C")
    rows = rows.reshape(-1, length)
    least = most = 0  # narrow integers are never large
    if kind == "f" or a.itemsize == 8:
        least, most = rows.item(rows.argmin()), rows.item(rows.argmax())
    if most != most:
        counts = length - count_rows(np.isnan(rows))
        if not omits or np.count_nonzero(counts) < counts.size:
            return None
        rows.sort()  # which puts NaN last
        return take_ranks(rows, ranks_for(counts)), counts, np.inf
    if least == NAT and kind in "mM":
        return None
    ranks, size = ranks_for(length), most if most > -least else -least
    if a.size > 2 * ALWAYS_SORTED and not sorting_wins(
        length, len(ranks) + 1 >> 1, rows.dtype, a.size
    ):
        return partition_ranks(rows, ranks), length, size
    rows.sort()
    return take_ranks(rows, ranks), length, size
