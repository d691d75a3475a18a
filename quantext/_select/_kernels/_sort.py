"""Sort a copy of each lane. NumPy's SIMD sort makes this the best for short lanes and many q."""

import numpy as np

from quantext._basics._types import Array
from quantext._select._choice import Choice
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import load_rows
from quantext._select._lanes._sorted_rows import take_ranks
from quantext._select._query import Picked, Query
from quantext._select._threads import for_each


def by_sorting(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    rows, counts, _ = load_rows(lanes)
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
