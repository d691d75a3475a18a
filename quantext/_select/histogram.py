"""Many q of one long lane, where sorting is slow: count into bins, and sort only those needed.

A greater value never gets a lower bin, rounding included, so the counts say exactly which bin holds
each rank. A sample sets the width of the bins, and so decides only the speed.
"""

import numpy as np

from quantext._base.arrays import Array
from quantext._select import Picked, Query, tuning
from quantext._select.bracket import draw_sample
from quantext._select.choice import Choice
from quantext._select.lanes import Counts, Lanes, add_counts, load_block, sorting_dtype


@np.errstate(all="ignore")
def by_histogram(lane: Lanes, query: Query, choice: Choice) -> Picked | None:
    """None if the sample shows no range to divide into bins."""
    n_bins = min(lane.length // tuning.VALUES_PER_BIN + 2, tuning.MAX_BINS)
    sample = draw_sample(lane, tuning.MIN_SAMPLE_SIZE, seed=0).values
    sample.sort()
    low, high = (float(sample[1]), float(sample[-2])) if sample.size > 3 else (0, 0)
    if not 1e-300 < high - low < np.inf:
        return None

    def read(block: Lanes) -> tuple[Array, Array, Counts]:
        loaded = load_block(block)
        values = loaded.without_nan()
        bins = np.subtract(values, low, dtype=np.float64, casting="unsafe")
        bins *= (n_bins - 1) / (high - low)
        return values, bins.clip(0, n_bins - 1, out=bins).astype(np.intp), loaded.counts

    blocks = list(lane.blocks(choice.block_size))
    sizes = np.zeros(n_bins, np.intp)
    counts = Counts(0)
    for block in blocks:
        values, bins, block_counts = read(block)
        sizes += np.bincount(bins, minlength=n_bins)
        counts = add_counts([counts, block_counts])
    ranks = query.ranks(counts.n)
    up_to = sizes.cumsum()
    if not counts.all_defined():
        return np.zeros(ranks.shape, values.dtype), counts

    bin_of_rank = up_to.searchsorted(ranks, "right")
    wanted = np.zeros(n_bins, bool)
    wanted[bin_of_rank] = True
    parts = [values.compress(wanted.take(bins))]  # the last block is still at hand
    parts += [values.compress(wanted.take(bins)) for values, bins, _ in map(read, blocks[:-1])]
    kept = np.concatenate(parts, dtype=sorting_dtype(values.dtype))
    kept.sort()
    dropped_up_to = (sizes * ~wanted).cumsum()
    return kept.take(ranks - dropped_up_to[bin_of_rank]), counts
