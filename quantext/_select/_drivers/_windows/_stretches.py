"""The driver for windows. It takes a stretch of them at a time, so that memory stays bounded."""

from collections.abc import Callable, Iterator

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import Array, Box
from quantext._select import _tuning
from quantext._select._choice import threads_for
from quantext._select._drivers._windows._bounds import Windows
from quantext._select._drivers._windows._ranges import select_ranges
from quantext._select._lanes._dtypes import sorting_dtype
from quantext._select._lanes._lanes import Lanes, boxes
from quantext._select._lanes._load import find_gaps, union
from quantext._select._query import Query
from quantext._select._threads import available_threads, for_each


def select_windows(
    write: Callable[[Box, Array, Counts], None], lanes: Lanes, windows: Windows, query: Query
) -> None:
    """`write` the results and the counts for each box of lanes and window numbers."""

    def reduce_stretch(box: Box) -> None:
        starts, stops = windows.bounds(box[-1].start, box[-1].stop)
        first = min(int(starts.min()), lanes.length - 1)
        tile = lanes.part((*box[:-1], slice(first, max(int(stops.max()), first + 1))))
        # The tile's lanes are laid end to end, and each has the same windows.
        offsets = np.arange(-first, tile.data.size - first, tile.length)[:, np.newaxis]
        starts, stops = (starts + offsets).ravel(), (stops + offsets).ravel()
        write(box, *_reduce(tile, starts, stops, query))

    if lanes.data.size and query.size and windows.positions:
        threads = 1
        if lanes.data.size >= _tuning.MIN_THREADED_SIZE:
            threads = threads_for(lanes.data.size, available_threads())
        for_each(reduce_stretch, _stretches(lanes, windows, query.size), threads)


def _stretches(lanes: Lanes, windows: Windows, n_q: int) -> Iterator[Box]:
    n_windows = len(windows.positions)
    step = windows.positions.step
    shorter_by = max(1 + n_q // _tuning.Q_PER_STRETCH, step // _tuning.MAX_STEP_OF_FULL_STRETCH)
    usual = max(_tuning.WINDOWS_PER_STRETCH // shorter_by, 1)

    def length_of(window: int) -> int:
        (start,), (stop,) = windows.bounds(window, window + 1)
        return int(stop - start)

    # Stretches of such long windows would each hold most of the lane, so make only one.
    whole = n_windows <= usual or 3 * length_of(n_windows - 1) > lanes.length
    first = 0
    while first < n_windows:
        size = n_windows if whole else usual
        for _ in range(2):  # a stretch must be longer than a window, or it would be mostly overlap
            if first + size < n_windows:
                size = max(size, 3 * length_of(first + size) // (2 * step))
        end = min(first + size, n_windows)
        for box in boxes(lanes.kept_shape, max(usual // (end - first), 1)):
            yield (*box, *[slice(None)] * (lanes.n_kept - len(box)), slice(first, end))
        first = end


def _reduce(tile: Lanes, starts: Array, stops: Array, query: Query) -> tuple[Array, Counts]:
    values = tile.data.astype(sorting_dtype(tile.data.dtype), "C", copy=False).reshape(-1)
    absent, nan = find_gaps(tile, values)
    has_nan: bool | Array = False
    if nan is not None and not tile.omits_nan:
        before = _count_before(nan)
        has_nan = before.take(stops) > before.take(starts)
    if (gaps := union(absent, nan)) is not None:
        before = _count_before(present := ~gaps)
        values, starts, stops = values.compress(present), before.take(starts), before.take(stops)
    counts = Counts(stops - starts, has_nan)
    if not values.size:
        return np.zeros((query.size, starts.size), query.out_dtype), counts
    if np.count_nonzero(counts.n) < starts.size:  # kernels need a value in each window, so lend one
        starts = np.minimum(starts, values.size - 1)
        stops = np.maximum(np.minimum(stops, values.size), starts + 1)
    return select_ranges(values, starts, stops, query), counts


def _count_before(flags: Array) -> Array:
    counts = np.zeros(flags.size + 1, np.intp)
    counts[1:] = flags
    return np.add.accumulate(counts, out=counts)
