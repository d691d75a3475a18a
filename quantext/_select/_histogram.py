"""Many q of one long lane, where sorting is slow: count into bins, and sort only those needed.

A value's bin never falls as the value grows, rounding included, so the counts are exact. A sample
sets the bins' width, and so decides only the speed.
"""

import numpy as np

from .._basics import SPOILED, Array, Counts
from . import _bracket_blocks
from ._lanes import Lanes
from ._load import load_block, sorting_dtype, without_nan
from ._rows import RanksFor, by_partition, partition_ranks, sort_rows, sorting_wins, take_ranks
from ._sieve import gather, sample_positions

# From here the two passes, at about 60 µs, beat reordering.
MIN_LENGTH = 2**13
# So many counts stay in a core's cache.
MAX_BINS = 2**16


def by_histogram(lane: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    bins = min(lane.length // 8 + 2, MAX_BINS)
    sample, size, _ = load_block(lane.at(sample_positions(lane.length, 256, 0)))
    with np.errstate(all="ignore"):
        sample = np.sort(without_nan(sample, size).astype(np.float64))
    low, high = sample[[1, -2]].tolist() if size > 3 else (0.0, 0.0)
    # Give up on a sample that would crowd a quarter of the values into one bin.
    if not 1e-300 < high - low < np.inf or _crowded(sample, (high - low) / bins):
        return by_partition(lane, ranks_for)

    @np.errstate(all="ignore")
    def read(block: Lanes) -> tuple[Array, Array, int]:
        values, size, _ = load_block(block)
        values = without_nan(values, size)
        places = np.subtract(values, low, dtype=np.float64, casting="unsafe")
        places *= (bins - 1) / (high - low)
        return values, places.clip(0, bins - 1, out=places).astype(np.intp), size

    blocks, sizes = list(lane.blocks(_bracket_blocks.BLOCK_SIZE // 2)), np.zeros(bins, np.intp)
    for block in blocks:
        values, places, size = read(block)
        if size == SPOILED:
            return np.zeros(ranks_for(1).shape, values.dtype), SPOILED
        sizes += np.bincount(places, minlength=bins)
    up_to = sizes.cumsum()
    ranks = ranks_for(count := int(up_to[-1]))
    needed, wanted = up_to.searchsorted(ranks, "right"), np.zeros(bins, bool)
    wanted[needed] = True
    parts = [gather(values, wanted.take(places))]  # the last block is still at hand
    parts += [gather(values, wanted.take(places)) for values, places, _ in map(read, blocks[:-1])]
    kept = np.concatenate(parts, dtype=sorting_dtype(values.dtype))[np.newaxis]
    ranks = ranks - (up_to - (sizes * wanted).cumsum())[needed]
    if not sorting_wins(kept.size, len(ranks), kept.dtype, kept.size):
        return partition_ranks(kept, ranks), count
    sort_rows(kept)
    return take_ranks(kept, ranks), count


@np.errstate(all="ignore")
def _crowded(sample: Array, width: float) -> bool:
    quarter = sample.size // 4 + 1
    return bool((sample[quarter:] < sample[:-quarter] + width).any())
