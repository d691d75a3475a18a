"""Groups as lanes: values are ordered by group, and groups of like size are padded into tiles."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, cast

import numpy as np

from .._basics import Array
from . import _tiles
from ._lanes import Lanes

# Below this an argsort takes less time than SciPy's setting up, let alone its import.
MIN_COUNTING_SORT = 2**14
# Groups of up to 2**5 values are never padded, and larger ones by at most 2**-3.
EXACT_BITS = 5
CLASS_BITS = 4
# From here a group repays a call of its own, and needs no padded copy.
MIN_LONE_SIZE = 2**14


class Groups:
    """The groups of `codes` from 0 to `n_codes`. That last code marks what is in no group."""

    def __init__(self, codes: Array, n_codes: int) -> None:
        self._codes, self._n_codes = codes, n_codes
        sizes = np.zeros(n_codes + 1, np.intp)
        step = max(_tiles.TILE_SIZE, 4 * n_codes)  # bincount first widens what it is given
        for start in range(0, codes.size, step):
            sizes += np.bincount(codes[start : start + step], minlength=n_codes + 1)
        self.occurring = np.flatnonzero(sizes[:-1])
        self.sizes = sizes[self.occurring]

    @cached_property
    def order(self) -> Array:
        """The positions, group after group."""
        positions = np.arange(self._codes.size, dtype=np.min_scalar_type(self._codes.size))
        return self._arranged(positions)[: self.sizes.sum()]

    def gathered(self, lanes: Lanes) -> Lanes:
        """A copy of `lanes` in that order."""
        return lanes.viewed(self._by_group)

    def for_each_tile(self, work: Callable[[Array, Lanes], None], lanes: Lanes) -> None:
        """Call `work` with some groups and their part of the `gathered` lanes.

        The last kept axis of that part runs over the groups.
        """
        if not (self.sizes.size and lanes.data.size):
            return
        starts = self.sizes.cumsum() - self.sizes
        # A mask cannot mark both nulls and padding. Threads gained nothing on such short steps.
        for chosen, width in self._batches(math.prod(lanes.kept), pads=not lanes.mask_is_nan):
            work(chosen, _tile(lanes, starts[chosen], self.sizes[chosen], width))

    def _batches(self, depth: int, pads: bool) -> Iterator[tuple[Array, int]]:
        sizes = self.sizes
        widths = np.minimum(sizes, MIN_LONE_SIZE)
        if pads:
            spare = (np.frexp(widths)[1] - CLASS_BITS) * (widths > 1 << EXACT_BITS)
            widths = -(-widths >> spare) << spare
        by_width = widths.astype(np.uint16).argsort(kind="stable")
        for alike in np.split(by_width, np.flatnonzero(np.diff(widths[by_width])) + 1):
            width = int(sizes[alike].max())
            # Each group's results and counts take about as much memory as eight values.
            step = (
                1 if width >= MIN_LONE_SIZE else max(_tiles.TILE_SIZE // ((width + 8) * depth), 1)
            )
            yield from ((alike[i : i + step], width) for i in range(0, alike.size, step))

    def _by_group(self, array: Array) -> Array:
        if array.ndim > 1 or array.dtype.hasobject or array.itemsize > 8:
            return np.asarray(array[..., self.order])
        return self._arranged(array.view(f"u{array.itemsize}")).view(array.dtype)

    def _arranged(self, values: Array) -> Array:
        if values.size < MIN_COUNTING_SORT:
            return values.take(self._codes.argsort(kind="stable"))
        from scipy.sparse import csr_array

        # Turning one sparse row into columns is a compiled counting sort, which NumPy lacks. It
        # keeps entries that are zero, and those that share a column.
        ends = np.array([0, values.size], np.int32 if values.size < 2**31 else np.int64)
        row: Any = csr_array((cast(Any, values), self._codes, ends), shape=(1, self._n_codes + 1))
        return np.asarray(row.tocsc().data)


def _tile(lanes: Lanes, starts: Array, sizes: Array, width: int) -> Lanes:
    if starts.size == 1:
        span = np.s_[..., np.newaxis, starts[0] : starts[0] + sizes[0]]
        return lanes.viewed(lambda array: array[span], lanes.n_kept + 1)
    places = np.arange(width)
    index = starts[:, np.newaxis] + places
    tile = lanes.viewed(lambda array: _take(array, index), lanes.n_kept + 1)
    if sizes.min() < width:
        padding = np.broadcast_to(places >= sizes[:, np.newaxis], tile.data.shape)
        tile.mask = padding if tile.mask is None else tile.mask | padding
    tile.may_overwrite = tile.mask is None
    return tile


def _take(array: Array, index: Array) -> Array:
    """`take` is the quicker, but first copies all of an array that is not contiguous."""
    if array.flags.c_contiguous:
        return array.take(index, -1, mode="clip")
    return np.asarray(array[..., np.minimum(index, array.shape[-1] - 1)])
