"""Any rank of any range of an array, for many ranges at once: a wavelet matrix.

Each value is replaced by its place in sorted order. The first level moves the places whose top bit
is 0 ahead of the others, keeping their order; the next does that for the next bit; and so on. A
range stays in one piece within each half, so it can follow the half that holds its rank. The last
six bits need no levels: the places that are then in a range are the set bits of one 64-bit word.
"""

import numpy as np

from quantext._base.arrays import Array, DType

_WORD_BITS = 6
_EACH_BYTE = np.uint64(0x0101010101010101)
# Where the k-th set bit of each byte is, at 8 * byte + k.
_SET_BITS = np.argsort(~np.arange(256)[:, np.newaxis] >> np.arange(8) & 1, kind="stable").ravel()


class WaveletMatrix:
    def __init__(self, values: Array, longest: int, last_start: int) -> None:
        # Cut the values into overlapping rows, each a few ranges long, so that every range lies
        # within one. Short rows are quicker to sort, and their places have fewer bits.
        most_starts = (1 << max((5 * longest // 2).bit_length(), _WORD_BITS)) - longest + 1
        n_rows = last_start // most_starts + 1
        self._starts_per_row = last_start // n_rows + 1
        width = min(self._starts_per_row + longest - 1, values.size)
        self._width = width
        row_starts = np.arange(n_rows)[:, np.newaxis] * self._starts_per_row
        rows = values.take(row_starts + np.arange(width), mode="clip")
        order = rows.argsort()
        order += np.arange(0, rows.size, width)[:, np.newaxis]
        self._sorted = rows.take(order).reshape(-1)
        del rows
        self._index_dtype = np.dtype(np.int32 if order.size < 2**30 else np.int64)
        places = np.empty(order.size, self._index_dtype)
        places[order] = np.arange(width, dtype=places.dtype)
        del order

        self._levels: list[_Level] = []
        for bit in reversed(range(_WORD_BITS, (width - 1).bit_length())):
            lower = places & (1 << bit) == 0
            self._levels.append(_Level(lower, places.dtype))
            places = np.concatenate([places.compress(lower), places.compress(~lower)])
        self._word_starts = places >> _WORD_BITS << _WORD_BITS
        # A running XOR of one bit for each place. Two entries give the bits of the range between.
        self._words = np.zeros(places.size + 1, np.uint64)
        places -= self._word_starts
        np.left_shift(np.uint64(1), places.astype(np.uint8), out=self._words[1:])
        np.bitwise_xor.accumulate(self._words, out=self._words)

    def pick(self, starts: Array, stops: Array, ranks: Array) -> Array:
        """The values at `ranks` of each `values[start:stop]`, with a column for each range."""
        row = starts // self._starts_per_row
        ends = np.array([starts, stops], self._index_dtype)
        ends += (row * (self._width - self._starts_per_row)).astype(ends.dtype)
        row_start = row * self._width
        ranks = np.broadcast_to(ranks.astype(ends.dtype), (len(ranks), row.size))
        # A method that combines two values asks for each rank, and then for that or the next one.
        half = len(ranks) // 2
        apart = ranks[half : 2 * half] - ranks[:half]
        paired = len(ranks) % 2 == 0 and apart.min() >= 0 and apart.max() <= 1
        found = np.empty(ranks.shape, self._sorted.dtype)
        for i in range(half if paired else len(ranks)):
            place, later_bits = self._find(ends, ranks[i])
            found[i] = self._sorted.take(place + row_start)
            if paired:  # the next rank is nearly always the next set bit of the same word
                place += np.bitwise_count(later_bits ^ (later_bits - np.uint64(1))) * apart[i]
                beyond = np.flatnonzero((later_bits == 0) & (apart[i] > 0))
                if beyond.size:
                    place[beyond] = self._find(ends[:, beyond], ranks[half + i, beyond])[0]
                found[half + i] = self._sorted.take(place + row_start)
        return found

    def _find(self, ends: Array, ranks: Array) -> tuple[Array, Array]:
        """The place of each rank, and as bits the later places of its word that are in range."""
        sign_bit = 8 * ends.itemsize - 1
        for level in self._levels:
            lower_before = level.lower_before(ends)
            in_lower = lower_before[1] - lower_before[0]
            # All bits set if the rank is in the upper half, else none. `&` beats `np.where`.
            in_upper = ~((ranks - in_lower) >> sign_bit)
            ranks = ranks - (in_lower & in_upper)
            # An end goes to `lower_before`, or in the upper half to `n_lower + end - lower_before`.
            ends = ends - lower_before
            ends -= lower_before
            ends += level.n_lower
            ends &= in_upper
            ends += lower_before
        first, last = self._words.take(ends, mode="wrap")
        word = first ^ last
        bit = _nth_set_bit(word, ranks.astype(np.uint64))
        return self._word_starts.take(ends[0]) + bit, word >> bit.view(np.uint64) >> np.uint64(1)


class _Level:
    """How many of the places before each position go to the lower half.

    It holds a flag for each place, and a running count only for each 32 flags.
    """

    def __init__(self, lower: Array, dtype: DType) -> None:
        self._flags = np.zeros(lower.size // 32 + 1, "<u4")
        packed = np.packbits(lower, bitorder="little")
        self._flags.view(np.uint8)[: packed.size] = packed
        self._up_to_word = np.bitwise_count(self._flags).cumsum(dtype=dtype)
        self.n_lower = int(self._up_to_word[-1])

    def lower_before(self, positions: Array) -> Array:
        word = (positions >> 5).astype(np.intp)
        from_here_on = self._flags.take(word, mode="wrap")
        from_here_on >>= (positions & 31).astype(np.uint32)
        before: Array = self._up_to_word.take(word, mode="wrap")
        before -= np.bitwise_count(from_here_on)
        return before


def _nth_set_bit(words: Array, n: Array) -> Array:
    """Where each word has its set bit number `n`, from 0. A word is worked on as eight bytes."""
    per_pair = words - ((words >> 1) & 0x55 * _EACH_BYTE)
    per_nibble = (per_pair & 0x33 * _EACH_BYTE) + ((per_pair >> 2) & 0x33 * _EACH_BYTE)
    up_to_byte = ((per_nibble + (per_nibble >> 4)) & 0x0F * _EACH_BYTE) * _EACH_BYTE
    # The top bit of a byte survives this subtraction if the bit sought is in a later byte.
    passed = ((n * _EACH_BYTE | 0x80 * _EACH_BYTE) - up_to_byte) & 0x80 * _EACH_BYTE
    shift = np.bitwise_count(passed).astype(np.uint64) << 3
    entry = n - (up_to_byte << 8 >> shift & 0xFF)
    entry += (words >> shift & 0xFF) << 3
    return np.asarray(_SET_BITS.take(entry.view(np.int64)) + shift.view(np.int64))
