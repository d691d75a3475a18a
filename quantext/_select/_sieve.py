"""Brackets around the values wanted: count what lies between them, and keep what lies inside."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from .._types import Array
from ._load import limits

_COMPARISONS = {  # by whether the question is reversed, and whether the cut is inclusive
    (False, False): np.less,
    (False, True): np.less_equal,
    (True, False): np.greater_equal,
    (True, True): np.greater,
}


class Sieve:
    """Cuts that divide the number line into cells.

    A cell is *kept* (its values are gathered), a *tie* (one value, only counted) or *skipped*.
    Cell `i` ends at cut `i`. What lies beyond the last cut is skipped.
    """

    def __init__(self, lows: Array, highs: Array, is_heavy: Callable[[Array], Array]) -> None:
        """Keep each `[low, high]`, but only count an end that `is_heavy` with ties."""
        lows, highs = np.sort(lows), np.sort(highs)
        edges = np.array(sorted({*lows.tolist(), *highs.tolist()}), lows.dtype)
        inside = lows.searchsorted(edges) > highs.searchsorted(edges)
        cells: list[tuple[Any, bool, bool]] = []  # where it ends, if inclusively, and if it is kept
        for edge, covered, heavy in zip(edges.tolist(), inside, is_heavy(edges), strict=True):
            no_gap = bool(cells) and edges.dtype.kind != "f" and edge - cells[-1][0] == 1
            for cell in [(edge, False, bool(covered)), (edge, True, not heavy)][no_gap:]:
                if cell[2] and cells and cells[-1][2]:
                    cells.pop()
                cells.append(cell)
        ends, inclusive, kept = zip(*cells, strict=True)
        self.ends = np.array(ends, edges.dtype)
        self.inclusive = np.array(inclusive)
        self.kept = np.array([*kept, False])
        self.tie = np.array([*inclusive, False]) & ~self.kept
        toggles = (self.kept[:-1] != self.kept[1:]).tolist()
        self._cuts = list(zip(ends, inclusive, toggles, strict=True))
        self._scratch = threading.local()
        self._top = limits(edges.dtype)[1]
        self.last_kept = max((i for i, keeps in enumerate(kept) if keeps), default=len(cells))

    def sift(
        self, values: Array, keep_nan: bool, measure: Callable[[Array], Any] = np.count_nonzero
    ) -> tuple[list[Any], Array]:
        """The `measure` of the values up to each cut, and an index of those kept, to use at once.

        NaN fails every comparison, so it is skipped. With `keep_nan`, the cuts above the last kept
        cell ask the opposite question, and NaN lands in that cell: it is found without a search.
        """
        keep, spare = self._masks(values.size)
        measures, started = [], False
        for index, (end, inclusive, toggles) in enumerate(self._cuts):
            reverse = keep_nan and index >= self.last_kept
            if reverse and started and inclusive and end == self._top:  # an open end passes all
                measures.append(values.size)
                if toggles:
                    np.logical_not(keep, out=keep)
                break
            flags = _COMPARISONS[reverse, inclusive](values, end, out=spare if started else keep)
            measures.append(values.size - measure(flags) if reverse else measure(flags))
            if toggles and started:
                (np.equal if reverse else np.not_equal)(keep, flags, out=keep)
            started |= toggles
        return measures, _as_index(keep) if started else np.empty(0, np.intp)

    def count_sorted(self, values: Array) -> Array:
        """How many sorted `values` there are up to each cut."""
        below, up_to = values.searchsorted(self.ends), values.searchsorted(self.ends, "right")
        return np.where(self.inclusive, up_to, below)

    def kept_sizes(self, counts: Array) -> Array:
        """How many values each cell keeps, given the `counts` up to each cut."""
        sizes: Array = counts * self.kept[:-1]
        sizes[1:] -= counts[:-1] * self.kept[1:-1]
        return sizes

    def place(self, counts: Array, ranks: Array) -> tuple[Array, Array, Array] | None:
        """Where `ranks` fell, or None if one was skipped.

        That is: a value for each rank, which of them are still open, and the ranks that those have
        among the values kept.
        """
        cell = counts.searchsorted(ranks, "right")
        still_open = self.kept[cell]
        if not (still_open | self.tie[cell]).all():
            return None
        passed_over = counts - self.kept_sizes(counts).cumsum()
        return self.ends[cell], still_open, (ranks - passed_over[cell])[still_open]

    def _masks(self, size: int) -> Array:
        """Each thread reuses two: the allocator may fault fresh ones in, at thrice the cost."""
        masks: Array | None = getattr(self._scratch, "masks", None)
        if masks is None or masks.shape[1] < size:
            masks = self._scratch.masks = np.empty((2, size), bool)
        return masks[:, :size]


def _as_index(flags: Array) -> Array:
    """An index for the values flagged, at half the cost of the mask where a few percent are set.

    NumPy mispredicts a branch for each hit in a mask under 10% full, and has no branches above
    that. So find the words of eight flags that hold a hit, in a mask padded to be that full, and
    then the hits in those words, which are at least an eighth of their flags.
    """
    if flags.size % 8:
        return flags
    words = flags.view(np.uint64)
    padding = words.size // 8 + 1
    has_hit = np.empty(words.size + padding, bool)
    has_hit[:-padding], has_hit[-padding:] = words, True
    hit = has_hit.nonzero()[0][:-padding]
    in_hit_words = words.take(hit).view(bool)
    if hit.size > words.size // 8 and np.count_nonzero(in_hit_words) > flags.size // 8:
        return flags  # a run of sorted data: positions would take more memory than the values
    within = in_hit_words.nonzero()[0]
    hit <<= 3
    positions: Array = hit.take(within >> 3)
    within &= 7
    positions += within
    return positions
