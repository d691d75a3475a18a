"""The argument `by`: labels, turned into codes in the order of the labels."""

from itertools import count
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, Result, Scalar, is_null_object, native
from quantext._base.messages import UnreadableError
from quantext._containers import Foreign, is_type
from quantext._containers.columns import categories_of, levels_of
from quantext._containers.meanings import Container, Zoned
from quantext._containers.unwrap import in_memory
from quantext._select import tuning

MIN_HASHED_LABELS = 2**11  # fewer are quicker to sort


class _Coded(NamedTuple):
    codes: Array  # the length of `labels` for a missing one
    labels: Array  # sorted; some may not occur


class Labels:
    """Checked labels: `codes` up to `n_codes`, which is that of a missing label."""

    def __init__(self, by: object, length: int) -> None:
        self._index: Foreign = by if is_type(type(by), "pandas", "MultiIndex") else None
        by = by if self._index is None else levels_of(by)
        self._several = isinstance(by, tuple) and any(map(_is_a_column, by))
        keys = by if isinstance(by, tuple) and self._several else (by,)
        self._keys: list[tuple[Array, Container]] = []  # with a label for each code
        for number, key in enumerate(keys):
            name = f"by[{number}]" if self._several else "by"
            (codes, labels), container = _read(name, key, length)
            if self._keys:
                missing = (self.codes == self.n_codes) | (codes == labels.size)
                codes, pairs = _encode(self.codes.astype(np.int64) * labels.size + codes, missing)
                earlier, last = np.divmod(pairs, max(labels.size, 1))
                self._keys = [(values[earlier], source) for values, source in self._keys]
                labels = labels[last]
            self._keys.append((labels, container))
            self.codes: Array = codes
            self.n_codes: int = labels.size

    def named(self, codes: Array) -> Result:
        """The labels that `codes` stand for, in the form that `by` had."""
        if self._index is not None:
            a_position_of = np.empty(self.n_codes + 1, np.intp)
            a_position_of[self.codes] = np.arange(self.codes.size)
            return np.asarray(self._index[a_position_of[codes]])
        named = tuple(_as_labels(labels[codes], container) for labels, container in self._keys)
        return named if self._several else named[0]


def _as_labels(values: Array, container: Container) -> Result:
    if isinstance(container, Zoned) and not container.of_pandas:  # in UTC, a day would be another
        return container.as_datetimes("by", values)
    return container.wrap(values)


def _is_a_column(key: object) -> bool:
    return hasattr(key, "__len__") and not isinstance(key, str | bytes)


def _read(name: str, key: object, length: int) -> tuple[_Coded, Container]:
    try:
        categories = categories_of(key, encode_text=True)
    except UnreadableError as error:
        raise TypeError(f"{name} {error}") from None
    if categories is None:
        values, container = in_memory(name, key, keep_whole=True)
    else:
        values = categories.codes
        container = categories.container
    if values.shape != (length,):
        raise ValueError(
            f"{name} must have one label for each of the {length} positions along axis, but "
            + describe_misfit(key, values, "For several labels each, pass a tuple of such arrays")
        )
    try:
        if categories is None:
            return _encode(np.asarray(values), np.ma.getmask(values)), container
        labels = categories.values
        coded = _Coded(np.arange(labels.size), labels) if categories.arranged else _encode(labels)
    except TypeError as error:
        raise TypeError(f"{name} has labels that cannot be told apart or sorted: {error}") from None
    table = np.append(coded.codes, [coded.labels.size])  # a null's code, -1, reads the last entry
    return _recoded(values, table, coded.labels), container


def describe_misfit(given: object, values: Array, advice_for_2d: str = "") -> str:
    """The end of the message for labels or times of the wrong shape."""
    if values.ndim > 1:
        return f"has shape {values.shape}. {advice_for_2d}".strip()
    found = f"has shape {values.shape}" if values.ndim else f"is {given!r}"
    if values.ndim and values.dtype.kind not in "UO":
        return found
    return f"{found}. Pass the column itself, such as df['key'], not its name or a rule"


def _encode(values: Array, missing: Array | np.bool_ = np.False_) -> _Coded:
    if missing.any():
        codes, labels = _encode(values[~missing])
        every = np.full(values.size, labels.size, codes.dtype)
        every[~missing] = codes
        return _Coded(every, labels)
    if values.dtype.kind in "biu" and values.size:
        whole = values.view(np.uint8) if values.dtype.kind == "b" else values
        least = whole.min()
        n_codes = int(whole.max()) - int(whole.min()) + 1
        if n_codes <= min(values.size // 4 + 256, 2**31 - 1):
            wide = np.int32 if whole.itemsize < 4 else native(whole.dtype)
            codes = np.empty(values.size, np.int32)
            np.subtract(whole, least, out=codes, dtype=wide, casting="unsafe")
            return _Coded(codes, (np.arange(n_codes, dtype=wide) + least).astype(values.dtype))
    if values.dtype.kind in "OT":
        firsts: dict[object, int] = {}
        slots = np.fromiter(map(firsts.setdefault, values, count()), np.intp, values.size)
        used = np.fromiter(firsts.values(), np.intp, len(firsts))
        return _sorted_codes(slots, used, values[used], values.size)
    if values.size < MIN_HASHED_LABELS:
        each = np.arange(values.size)
        return _sorted_codes(each, each, values, values.size)
    return _by_hashing(values)


def _by_hashing(values: Array) -> _Coded:
    """Find the distinct labels with a hash table, since sorting them all would take far longer.

    The table keeps one label in each slot. The few labels that collide with it are sorted.
    """
    bits = min(max(values.size.bit_length() - 2, 1), 22)
    slots = np.empty(values.size, np.int32)
    holders = np.full(1 << bits, -1)
    for block in _blocks(values):
        words = np.ascontiguousarray(values[block])
        words = words.view(f"u{np.gcd(values.itemsize, 8)}").reshape(len(words), -1)
        mixed = np.zeros(len(words), np.uint64)
        for word in words.T:
            mixed ^= word
            mixed ^= mixed >> 32
            mixed *= 0x9E3779B97F4A7C15
        index = (mixed >> 64 - bits).view(np.int64)
        slots[block] = index
        holders[index] = np.arange(block.start, block.start + index.size)
    used = np.flatnonzero(holders >= 0)
    labels = values[holders[used]]
    holders[used] = np.arange(used.size)
    # A label that lost its slot to another, or that is NaN, gets one beyond the table.
    lost = np.zeros(values.size, bool)
    for block in _blocks(values):
        index = holders.take(slots[block])
        slots[block] = index
        lost[block] = labels.take(index) != values[block]
    others, their_slots = np.unique(values[lost], return_inverse=True)
    slots[lost] = used.size + their_slots
    labels = np.concatenate([labels, others])
    return _sorted_codes(slots, np.arange(labels.size), labels, labels.size)


def _sorted_codes(slots: Array, used: Array, labels: Array, n_slots: int) -> _Coded:
    """Codes in the labels' order, from a slot for each value and the label of each `used` slot."""
    if labels.dtype.kind in "OT":
        null = np.fromiter(map(_is_missing, labels), bool, labels.size)
    else:
        with np.errstate(invalid="ignore"):
            null = labels != labels
    labels, codes = np.unique(labels[~null], return_inverse=True)
    table = np.full(n_slots, labels.size, np.int32)
    table[used[~null]] = codes
    return _recoded(slots, table, labels)


def _is_missing(label: Scalar) -> bool:
    return any(map(_is_missing, label)) if type(label) is tuple else is_null_object(label)


def _recoded(slots: Array, table: Array, labels: Array) -> _Coded:
    codes = np.empty(slots.size, np.int32)
    for block in _blocks(slots):
        codes[block] = table.take(slots[block])
    return _Coded(codes, labels)


def _blocks(values: Array) -> list[slice]:
    size = tuning.TILE_SIZE
    return [slice(start, start + size) for start in range(0, values.size, size)]
