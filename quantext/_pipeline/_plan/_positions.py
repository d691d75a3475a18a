"""What a plan remembers: the positions that it has worked out for each `n`."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from quantext._basics._types import Array
from quantext._definitions._combine import Step
from quantext._pipeline._plan._ranker import Positions, Ranker

Value = TypeVar("Value")

# Each of a plan's memories holds about this many ranks, or one entry if that is larger.
_MAX_REMEMBERED_RANKS = 2048
_RANKS_PER_ENTRY = 64  # the Python objects of an entry take as much memory as this many ranks


class _Memory(dict[int, Value]):
    """Computes what is missing, and starts afresh when it is full."""

    __slots__ = ("_compute", "_limit")

    def __init__(self, compute: Callable[[int], Value], limit: int) -> None:
        self._compute, self._limit = compute, limit

    def __missing__(self, key: int) -> Value:
        if len(self) >= self._limit:
            self.clear()
        value = self[key] = self._compute(key)
        return value


class RememberedPositions:
    def __init__(self, ranker: Ranker, n_q: int) -> None:
        self._ranker, self._n_q = ranker, n_q
        limit = _MAX_REMEMBERED_RANKS // (2 * n_q + _RANKS_PER_ENTRY)
        self.as_lists = _Memory(ranker.as_lists, limit)
        self.for_one_n = _Memory(ranker.as_arrays, limit)
        self._tables: dict[int, Positions] = {}  # for `bits`, a column for each n below 2**bits

    def ranks(self, n: Array) -> Array:
        table, columns = self._table(n)
        return table.ranks.take(columns, 1, mode="clip")

    def steps(self, n: Array) -> Step:
        table, columns = self._table(n)
        from_high, fraction = table.step
        return from_high.take(columns, 1, mode="clip"), fraction.take(columns, 1, mode="clip")

    def _table(self, n: Array) -> tuple[Positions, Array]:
        """Positions for all the counts in `n`, and the column of each. Most lanes share theirs."""
        most = max(n.item(n.argmax()), 1)
        if 8 * most * self._n_q <= _MAX_REMEMBERED_RANKS:
            if (bits := most.bit_length()) not in self._tables:
                self._tables[bits] = self._ranker.as_arrays(np.arange(2**bits).clip(1))
            return self._tables[bits], n
        least = max(n.item(n.argmin()), 1)
        if most - least < n.size:
            return self._ranker.as_arrays(np.arange(least, most + 1)), n - least
        return self._ranker.as_arrays(np.maximum(n, 1).astype(np.intp)), np.arange(n.size)
