"""Values are ordered by group, and then handed out in stretches of groups or in padded tiles."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, cast

import numpy as np

from quantext._base.arrays import Array
from quantext._select import tuning
from quantext._select.lanes import Lanes, boxes, union

# These were measured with `python run.py compare --tables groups`.
MIN_COUNTING_SORT = 2**15  # below this a radix sort takes less time than SciPy's setting up
MAX_PADDING = 2**13  # so many more values in a tile cost less than another tile would
GROUPS_PER_STRETCH = 2**14  # so many keep their ranks and results in a core's cache
MIN_LONE_GROUP = 2**14  # a group repays a call of its own, and needs no padded copy


class Groups:
    """The groups that `codes` make. Codes are below `n_codes`, which itself marks no group."""

    def __init__(self, codes: Array, n_codes: int) -> None:
        self._codes = codes
        self._n_codes = n_codes
        self._size_of_each_code: Array | None = None  # arranging the values finds these for free

    @cached_property
    def occurring(self) -> Array:
        return self._counted()[:-1].nonzero()[0]

    @cached_property
    def sizes(self) -> Array:
        return np.asarray(self._counted()[self.occurring], np.intp)

    def _counted(self) -> Array:
        if self._size_of_each_code is None:
            # `bincount` copies its input as intp, so give it a part at a time.
            parts = boxes(self._codes.shape, max(tuning.TILE_SIZE, 4 * self._n_codes))
            sizes = np.zeros(self._n_codes + 1, np.intp)
            for box in parts:
                sizes += np.bincount(self._codes[box], minlength=sizes.size)
            self._size_of_each_code = sizes
        return self._size_of_each_code

    @cached_property
    def stops(self) -> Array:
        """Where each group ends, once the positions are in `order`."""
        return self.sizes.cumsum()

    def in_no_group(self) -> Array:
        return np.asarray(self._codes == self._n_codes)

    @cached_property
    def order(self) -> Array:
        """The positions, group after group."""
        positions = np.arange(self._codes.size, dtype=np.min_scalar_type(self._codes.size))
        return self.arranged(positions)

    def arranged(self, array: Array) -> Array:
        """`array[..., order]`, without building the order if that can be avoided."""
        if array.ndim > 1 or array.dtype.hasobject or array.itemsize > 8:
            return np.asarray(array[..., self.order])
        bits = self._sorted_by_code(array.view(f"u{array.itemsize}"))
        return bits[: self.sizes.sum()].view(array.dtype)

    def stretches(self, lane: Lanes, n_q: int) -> Iterator[tuple[slice, Lanes]]:
        """Runs of neighbouring groups that fit the cache, with their part of an `arranged` lane."""
        n_groups = self.sizes.size
        if lane.length <= tuning.TILE_SIZE and 0 < n_groups * n_q <= GROUPS_PER_STRETCH:
            yield slice(None), lane
            return
        by_values = self.stops.searchsorted(range(0, lane.length, tuning.TILE_SIZE), "right")
        by_groups = range(0, n_groups, max(GROUPS_PER_STRETCH // n_q, 1))
        for first, end in pairwise(sorted({*by_values.tolist(), *by_groups, n_groups})):
            start = self.stops[first] - self.sizes[first]
            yield slice(first, end), lane.part((slice(start, self.stops[end - 1]),))

    def tiles(self, lanes: Lanes, n_q: int) -> Iterator[tuple[Array, Lanes]]:
        """Some groups at a time: their numbers, and their part of `lanes`, which are `arranged`.

        The last kept axis of each tile runs over those groups.
        """
        if self.sizes.size and lanes.data.size:
            starts = self.stops - self.sizes
            for chosen, width in self._batches(math.prod(lanes.kept_shape), n_q):
                yield chosen, _tile(lanes, starts[chosen], self.sizes[chosen], width)

    def _batches(self, n_lanes: int, n_q: int) -> Iterator[tuple[Array, int]]:
        """Groups of like size that fit a tile, and the size of the largest of them."""
        clipped = np.minimum(self.sizes, MIN_LONE_GROUP).astype(np.uint16)  # for a radix sort
        waiting = clipped.argsort(kind="stable")[::-1]
        while waiting.size:
            width = int(self.sizes[waiting[0]])
            # Each group's results and counts take about as much memory as eight values.
            fitting = tuning.TILE_SIZE // ((width + 8) * n_lanes) if width < MIN_LONE_GROUP else 1
            padding = (width - self.sizes[waiting[:fitting]]).cumsum() * n_lanes
            if n_q > tuning.MAX_LISTED_Q:  # once one is padded, each group needs ranks of its own
                padding += (padding > 0) * np.arange(padding.size) * n_q
            count = max(int(padding.searchsorted(MAX_PADDING, "right")), 1)
            yield waiting[:count], width
            waiting = waiting[count:]

    def _sorted_by_code(self, values: Array) -> Array:
        if values.size < MIN_COUNTING_SORT:
            narrow = self._codes.astype(np.min_scalar_type(self._n_codes))
            return values.take(narrow.argsort(kind="stable"))
        from scipy.sparse import csr_array

        # Turning one sparse row into columns is a compiled counting sort, which NumPy lacks. It
        # keeps entries that are zero, and those that share a column.
        ends = np.array([0, values.size], np.int32 if values.size < 2**31 else np.int64)
        row: Any = csr_array((cast(Any, values), self._codes, ends), shape=(1, self._n_codes + 1))
        columns = row.tocsc()
        self._size_of_each_code = np.diff(columns.indptr)
        return np.asarray(columns.data)


def _tile(lanes: Lanes, starts: Array, sizes: Array, width: int) -> Lanes:
    if starts.size == 1:
        box = np.s_[..., np.newaxis, starts[0] : starts[0] + sizes[0]]
        return lanes.viewed(lambda array: array[box], lanes.n_kept + 1)
    places = np.arange(width)
    index = np.minimum(starts[:, np.newaxis] + places, lanes.length - 1)
    tile = lanes.viewed(lambda array: array[..., index], lanes.n_kept + 1)
    if sizes.min() < width:
        padding = np.broadcast_to(places >= sizes[:, np.newaxis], tile.data.shape)
        tile = tile._replace(mask=union(tile.mask, padding))
    return tile._replace(may_overwrite=tile.mask is None)
