"""What a plan remembers: the positions that its ranker has worked out for each `n`."""

from typing import TypeVar

import numpy as np

from quantext._basics._extremes import greatest, least
from quantext._basics._types import Array, Count
from quantext._definitions._combine import Step
from quantext._pipeline._plan._ranker import Positions, Ranker

Key = TypeVar("Key")
Entry = TypeVar("Entry")

# Each of a plan's memories holds about this many ranks, or one entry if that is larger.
_MAX_REMEMBERED_RANKS = 2048
_MAX_TABLE_SIZE = 1024
_TABLE_WIDTH = 16
_RANKS_PER_ENTRY = 64  # the Python objects of an entry take as much memory as this many ranks


class RememberedPositions:
    """An `n` of 0 is read as 1, since the results of an empty lane are replaced later."""

    def __init__(self, ranker: Ranker) -> None:
        self._ranker, self._size = ranker, 2 * ranker.q.size
        self._lists: dict[int, tuple[list[int], list[Step]]] = {}
        self._arrays: dict[int, Positions] = {}
        self._tables: dict[range, Positions] = {}  # with a column for each n in the range

    def as_lists(self, n: int) -> tuple[list[int], list[Step]]:
        return self._lists.get(n) or _remember(self._lists, n, self._ranker.as_lists(n), self._size)

    def ranks(self, n: Count) -> Array:
        if isinstance(n, int):
            return (self._arrays.get(n) or self._new_arrays(n)).ranks
        table, columns = self._table(n)
        return table.ranks.take(columns, 1, mode="clip")

    def step(self, n: Count) -> Step | None:
        if isinstance(n, int):
            return (self._arrays.get(n) or self._new_arrays(n)).step
        table, columns = self._table(n)
        assert table.step is not None
        from_high, fraction = table.step
        return from_high.take(columns, 1, mode="clip"), fraction.take(columns, 1, mode="clip")

    def _new_arrays(self, n: int) -> Positions:
        return _remember(self._arrays, n, self._ranker.as_arrays(n or 1), self._size)

    def _table(self, n: Array) -> tuple[Positions, Array]:
        """Positions for all the counts in `n`, and the column of each. Most lanes share theirs."""
        # The ends are rounded outward, so that calls on similar lanes find the same table.
        start = int(least(n)) // _TABLE_WIDTH * _TABLE_WIDTH
        counts = range(start, (int(greatest(n)) // _TABLE_WIDTH + 1) * _TABLE_WIDTH)
        if (table := self._tables.get(counts)) is None:
            size = len(counts) * self._size
            if size > _MAX_TABLE_SIZE and len(counts) > n.size:  # a column for each lane is less
                return self._ranker.as_arrays(np.maximum(n, 1).astype(np.intp)), np.arange(n.size)
            table = self._ranker.as_arrays(np.maximum(np.arange(start, counts.stop), 1))
            if size <= _MAX_TABLE_SIZE:
                _remember(self._tables, counts, table, size)
        return table, n - start if start else n


def _remember(memory: dict[Key, Entry], key: Key, entry: Entry, size: int) -> Entry:
    if len(memory) * (size + _RANKS_PER_ENTRY) >= _MAX_REMEMBERED_RANKS:
        memory.clear()
    memory[key] = entry
    return entry
