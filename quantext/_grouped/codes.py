"""From an array of labels to codes in their order. Only the distinct labels are ever sorted."""

from collections import defaultdict
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from quantext._base.arrays import (
    NAT,
    Array,
    Scalar,
    as_ticks,
    greatest,
    is_null,
    is_null_object,
    least,
    native,
    types_among,
)
from quantext._select import tuning

MIN_HASHED_LABELS = 2**11  # fewer are quicker to sort
N_SAMPLED_STEPS = 2**8


class Coded(NamedTuple):
    codes: Array  # the length of `labels` for a missing one
    labels: Array  # sorted; some may not occur


def encode(values: Array, missing: Array | np.bool_ = np.False_) -> Coded:
    if values.dtype.kind in "mM" and values.size and least(as_ticks(values)) == NAT:
        missing = missing | np.isnat(values)
    if missing.any():
        codes, labels = encode(values[~missing])
        every = np.full(values.size, labels.size, codes.dtype)
        every[~missing] = codes
        return Coded(every, labels)
    if values.dtype.kind in "biumM" and values.size and (coded := _by_steps(values)) is not None:
        return coded
    if values.dtype.kind in "OT":
        return with_labels_sorted(*factorized_objects(values))
    can_be_hashed = values.size >= MIN_HASHED_LABELS and not values.dtype.hasobject
    return _by_hashing(values) if can_be_hashed else _sorted(values)


def _by_steps(values: Array) -> Coded | None:
    """Most integers and times lie a few equal steps apart, so the number of steps is their code."""
    is_time = values.dtype.kind in "mM"
    whole = as_ticks(values) if is_time else values
    wide: type[np.integer[Any]] = np.uint64 if whole.dtype.kind == "u" else np.int64
    first = wide(least(whole))
    span = int(greatest(whole)) - int(first)
    # The tables below have an entry for each step, and must stay small beside the values.
    most_steps = min(4 * values.size + 2**15, 2**31 - 2)
    step = 1
    if most_steps < span < 2**63:
        sample = whole[:: values.size // N_SAMPLED_STEPS + 1]
        step = max(int(np.gcd.reduce(sample - first)), 1)
    if span // step > most_steps:
        return None

    codes = np.empty(values.size, np.int32)
    for block in _blocks(values):
        steps = np.subtract(whole[block], first, dtype=wide)
        if step > 1:
            distances = steps
            steps = distances // step
            if np.count_nonzero(steps * step != distances):  # the sample had missed a finer step
                return None
        codes[block] = steps
    n_codes = span // step + 1
    if n_codes <= values.size // 4 + 256:
        used = np.arange(n_codes, dtype=wide)
    else:  # most codes would have no group
        codes, used = _without_unused(codes, n_codes)
    labels = first + used.astype(wide, copy=False) * wide(step)
    labels = labels.view(native(values.dtype)) if is_time else labels
    return Coded(codes, labels.astype(values.dtype))


def _without_unused(codes: Array, n_codes: int) -> Coded:
    is_used = np.zeros(n_codes, bool)
    for block in _blocks(codes):
        is_used[codes[block].astype(np.intp)] = True
    used = is_used.nonzero()[0]
    table = np.empty(n_codes, np.int32)
    table[used] = np.arange(used.size, dtype=np.int32)
    return recoded(codes, table, used)


def factorized_objects(objects: Array) -> tuple[Array, Array]:
    code_of: dict[object, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(code_of.__getitem__, objects), np.int32, objects.size)
    return codes, np.fromiter(code_of, object).astype(objects.dtype, copy=False)


def _by_hashing(values: Array) -> Coded:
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
    return with_labels_sorted(slots, np.concatenate([labels, others]))


def with_labels_sorted(slots: Array, labels: Array) -> Coded:
    """From the place of each value among `labels`."""
    table, labels = _sorted(labels)
    return recoded(slots, table, labels)


def _sorted(labels: Array) -> Coded:
    """The codes of a few labels. Some may be equal, or missing."""
    if labels.dtype == object and (coded := _sorted_by_first_letters(labels)) is not None:
        return coded
    null = np.ma.getmask(labels) | _are_missing(np.asarray(labels))
    labels = np.asarray(labels)
    present = (~null).nonzero()[0]
    if labels.dtype.hasobject:  # Python's sort is several times quicker than NumPy's on objects
        order = np.array(sorted(present.tolist(), key=labels.tolist().__getitem__), np.intp)
    else:
        order = present[labels[present].argsort()]
    in_order = labels[order]
    is_new = np.ones(order.size, bool)
    is_new[1:] = in_order[1:] != in_order[:-1]
    distinct = in_order[is_new]
    codes = np.full(labels.size, distinct.size, np.int32)
    codes[order] = is_new.cumsum() - 1
    return Coded(codes, distinct)


def _sorted_by_first_letters(labels: Array) -> Coded | None:
    """Eight letters of ASCII sort as one integer. None unless they tell all the labels apart."""
    if types_among(labels) != {str}:
        return None
    try:
        keys = labels.astype("S8").view(">u8").astype(np.uint64)
    except UnicodeEncodeError:
        return None
    order = keys.argsort()
    if np.count_nonzero(np.diff(keys[order])) < keys.size - 1:
        return None
    codes = np.empty(keys.size, np.int32)
    codes[order] = np.arange(keys.size)
    return Coded(codes, labels[order])


@np.errstate(invalid="ignore")
def _are_missing(labels: Array) -> Array:
    if labels.dtype.kind not in "OT":
        return np.asarray(labels != labels)
    if tuple in types_among(labels):
        return np.fromiter(map(_is_missing, labels), bool, labels.size)
    return is_null(labels.astype(object, copy=False))


def _is_missing(label: Scalar) -> bool:
    return any(map(_is_missing, label)) if type(label) is tuple else is_null_object(label)


def recoded(slots: Array, table: Array, labels: Array) -> Coded:
    """Look up each of `slots` in the `table` of codes. A slot of -1 is a missing label."""
    table = np.concatenate([table, [labels.size]], dtype=np.int32)
    codes = np.empty(slots.size, np.int32)
    for block in _blocks(slots):
        table.take(slots[block], out=codes[block], mode="wrap")
    return Coded(codes, labels)


def _blocks(values: Array) -> list[slice]:
    size = tuning.TILE_SIZE
    return [slice(start, start + size) for start in range(0, values.size, size)]
