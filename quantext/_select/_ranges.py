"""Any rank of any range of an array, for many ranges at once: a wavelet matrix.

Each value is replaced by its place in sorted order. A level splits the places by one bit, keeping
their order, and a range follows the half that holds its rank. When 64 places are left, those in
the range are the bits of one word.
"""

import numpy as np

from .._basics import Array

WORD_BITS = 6
_BYTES = np.uint64(0x0101010101010101)
# Where the k-th set bit of each byte is, at 8 * byte + k.
_SET_BITS = np.argsort(~np.arange(256)[:, np.newaxis] >> np.arange(8) & 1, kind="stable").ravel()


def select_ranges(values: Array, starts: Array, stops: Array, ranks: Array) -> Array:
    """The values at `ranks` of each `values[start:stop]`, with a column for each range."""
    # Overlapping rows, each a few ranges long, have fewer levels and are quicker to sort.
    longest = int((stops - starts).max())
    room = (1 << max((5 * longest // 2).bit_length(), WORD_BITS)) - longest + 1
    n_starts = int(starts.max()) + 1
    step = -(-n_starts // -(-n_starts // room))  # equal steps, so that the last row is no waste
    width = min(step + longest - 1, values.size)
    row = starts // step
    index = np.arange(0, step * int(row.max()) + 1, step)[:, np.newaxis] + np.arange(width)
    order = values.take(index, mode="clip").argsort()
    ordered = values.take(order + index[:, :1], mode="clip").reshape(-1)
    places = np.empty(order.size, np.int32)
    order += np.arange(0, order.size, width)[:, np.newaxis]
    places[order] = np.arange(width, dtype=np.int32)
    del index, order

    matrix = _Matrix(places, width)
    ends = np.array([starts, stops], np.int32)
    ends += (row * (width - step)).astype(np.int32)
    row *= width
    ranks = np.broadcast_to(ranks.astype(np.int32), (len(ranks), row.size))
    half = len(ranks) // 2
    gaps = ranks[half : 2 * half] - ranks[:half]
    paired = len(ranks) % 2 == 0 and gaps.min() >= 0 and gaps.max() <= 1
    found = np.empty(ranks.shape, values.dtype)
    for i in range(half if paired else len(ranks)):
        place, later = matrix.find(ends, ranks[i])
        found[i] = ordered.take(place + row)
        if paired:  # the next rank is nearly always the next bit of the same word
            place += np.bitwise_count(later ^ (later - np.uint64(1))) * gaps[i]
            if (beyond := np.flatnonzero((later == 0) & (gaps[i] > 0))).size:
                place[beyond] = matrix.find(ends[:, beyond], ranks[half + i, beyond])[0]
            found[half + i] = ordered.take(place + row)
    return found


class _Matrix:
    def __init__(self, places: Array, width: int) -> None:
        self.levels = []  # for each: how many places before a position go to the lower half
        for bit in reversed(range(WORD_BITS, (width - 1).bit_length())):
            lower = places & (1 << bit) == 0
            lows = np.zeros(places.size + 1, np.int32)
            lows[1:] = lower
            self.levels.append(np.add.accumulate(lows, out=lows))
            places = np.concatenate([places.compress(lower), places.compress(~lower)])
        self.word_starts = places & -(1 << WORD_BITS)
        self.words = np.zeros(places.size + 1, np.uint64)
        self.words[1:] = np.uint64(1) << (places - self.word_starts).astype(np.uint64)
        np.bitwise_xor.accumulate(self.words, out=self.words)

    def find(self, ends: Array, ranks: Array) -> tuple[Array, Array]:
        """The place of each rank, and as bits the later places in its word that are in range."""
        for lows in self.levels:
            before = lows.take(ends, mode="wrap")
            in_lower = before[1] - before[0]
            upper = ~((ranks - in_lower) >> 31)  # all ones, or all zeros
            ranks = ranks - (in_lower & upper)
            ends = ends - before
            ends -= before
            ends += lows[-1]
            ends &= upper
            ends += before
        first, last = self.words.take(ends, mode="wrap")
        word = first ^ last
        bit = _nth_set_bit(word, ranks.astype(np.uint64))
        return self.word_starts.take(ends[0]) + bit, word >> bit.view(np.uint64) >> np.uint64(1)


def _nth_set_bit(words: Array, n: Array) -> Array:
    counts = words - ((words >> 1) & 0x55 * _BYTES)
    counts = (counts & 0x33 * _BYTES) + ((counts >> 2) & 0x33 * _BYTES)
    running = ((counts + (counts >> 4)) & 0x0F * _BYTES) * _BYTES  # set bits up to each byte
    passed = ((n * _BYTES | 0x80 * _BYTES) - running) & 0x80 * _BYTES
    shift = ((passed >> 7) * _BYTES >> 56) << 3
    within = n - (running << 8 >> shift & 0xFF)
    within += (words >> shift & 0xFF) << 3
    return np.asarray(_SET_BITS.take(within.view(np.int64)) + shift.view(np.int64))
