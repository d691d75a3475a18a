"""Groups as lanes: values are ordered by group, and groups of like size are padded into tiles."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, cast

import numpy as np

from quantext._base.arrays import Array
from quantext._select import tuning
from quantext._select.lanes import Lanes, boxes, union

# These were measured with `python run.py compare --tables groups`.
MIN_COUNTING_SORT = 2**14  # below this an argsort takes less time than SciPy's setting up
MAX_ONE_TILE_OF_GROUPS = 2**14  # padding to this size costs less than a second tile would
MAX_UNPADDED_GROUP = 32
GROUP_SIZE_BITS = 4  # sizes that agree in these leading bits share a tile
MIN_LONE_GROUP = 2**14  # a group repays a call of its own, and needs no padded copy


class Groups:
    """The groups that `codes` make. Codes are below `n_codes`, which itself marks no group."""

    def __init__(self, codes: Array, n_codes: int) -> None:
        self._codes = codes
        self._n_codes = n_codes
        sizes = np.zeros(n_codes + 1, np.intp)
        # `bincount` copies its input as intp, so give it a part at a time.
        for box in boxes(codes.shape, max(tuning.TILE_SIZE, 4 * n_codes)):
            sizes += np.bincount(codes[box], minlength=n_codes + 1)
        self.occurring = np.flatnonzero(sizes[:-1])
        self.sizes = sizes[self.occurring]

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

    def tiles(self, lanes: Lanes) -> Iterator[tuple[Array, Lanes]]:
        """Some groups at a time: their numbers, and their part of `lanes`, which are `arranged`.

        The last kept axis of each tile runs over those groups.
        """
        if self.sizes.size and lanes.data.size:
            starts = self.stops - self.sizes
            for chosen, width in self._batches(math.prod(lanes.kept_shape)):
                yield chosen, _tile(lanes, starts[chosen], self.sizes[chosen], width)

    def _batches(self, n_lanes: int) -> Iterator[tuple[Array, int]]:
        """Groups of like size that fit a tile, and the size of the largest such group."""
        sizes = self.sizes
        widest = int(sizes.max())
        if sizes.size * widest * n_lanes <= MAX_ONE_TILE_OF_GROUPS:
            yield np.arange(sizes.size), widest
            return
        # Round each size up to a few leading bits, which bounds the share of padding.
        widths = np.minimum(sizes, MIN_LONE_GROUP)
        low_bits = np.frexp(widths)[1] - GROUP_SIZE_BITS
        low_bits *= widths > MAX_UNPADDED_GROUP
        widths = -(-widths >> low_bits) << low_bits
        by_width = widths.astype(np.uint16).argsort(kind="stable")
        for alike in np.split(by_width, np.flatnonzero(np.diff(widths[by_width])) + 1):
            width = int(sizes[alike].max())
            # Each group's results and counts take about as much memory as eight values.
            fitting = max(tuning.TILE_SIZE // ((width + 8) * n_lanes), 1)
            for box in boxes(alike.shape, 1 if width >= MIN_LONE_GROUP else fitting):
                yield alike[box], width

    def _sorted_by_code(self, values: Array) -> Array:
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
        box = np.s_[..., np.newaxis, starts[0] : starts[0] + sizes[0]]
        return lanes.viewed(lambda array: array[box], lanes.n_kept + 1)
    places = np.arange(width)
    index = np.minimum(starts[:, np.newaxis] + places, lanes.length - 1)
    tile = lanes.viewed(lambda array: array[..., index], lanes.n_kept + 1)
    if sizes.min() < width:
        padding = np.broadcast_to(places >= sizes[:, np.newaxis], tile.data.shape)
        tile = tile._replace(mask=union(tile.mask, padding))
    return tile._replace(may_overwrite=tile.mask is None)
