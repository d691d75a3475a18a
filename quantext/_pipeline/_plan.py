"""A plan: one method at given q for one dtype. It names ranks, and combines the values there."""

import copy
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._arguments import Levels
from .._basics import Array, Counts, DType, Scalar, native
from .._definitions import (
    Method,
    Step,
    interpolate,
    interpolate_objects,
    line,
    mean,
    step_for,
)
from ._numpy_rules import blend_and_dtype

# A plan remembers at most so many ranks as arrays, and those of so many counts as lists.
MAX_REMEMBERED_RANKS = 4096
MAX_REMEMBERED_COUNTS = 32
# On so few q, Python's arithmetic is several times quicker than NumPy's.
MAX_LISTED_LEVELS = 8
# The dtypes with a short way, and how large their values may be for it: the sum and the difference
# of two must fit the dtype that they are combined in.
_LIMITS = {
    **{code: float(np.finfo(code).max) / 2 for code in "fd"},
    **dict.fromkeys("?bhilqBHILQ", 2**52),
}


class _Located(NamedTuple):
    ranks: Array  # those of the lower values, then those of the upper ones unless it picks
    step: Step
    on_values: bool = False  # the two are the same, so there is nothing to combine


class Plan:
    def __init__(
        self,
        method: Method,
        levels: Levels,
        data_dtype: DType,
        weighted: bool = False,
        scalars: bool = False,
    ) -> None:
        self.method, self.levels, self.weighted = method, levels, weighted
        self.scalars = scalars  # whether NumPy would compute each result on its own
        given = levels.as_given
        self.blend, self.dtype = blend_and_dtype(
            method, given.dtype, levels.weak, bool(levels.shape), data_dtype
        )
        self.out_dtype, self._data_dtype = self.dtype, native(data_dtype)
        self.size = levels.size * (2 if self.blend == "both" else 1)
        # A Decimal does not mix with floats, so it stays one only where there are none.
        exact_q = given.dtype.hasobject and not (self.dtype.hasobject and method.rational)
        shares = levels.as_meant() if method.exact or weighted or exact_q else given
        self.shares = shares.astype(np.float64) if shares.dtype.kind in "biu" else shares
        # Not for intervals: the binomial ranks of a confidence interval come as arrays.
        self._few = 0 < levels.size <= MAX_LISTED_LEVELS and self.blend != "both"
        self._few &= self.shares.dtype.char == "d"
        plain = data_dtype.isnative and (self.blend == "pick" or self.dtype.char in "fd")
        plain &= data_dtype.kind == "f" or self.blend == "pick" or self.dtype.char == "d"
        self._limit = _LIMITS.get(data_dtype.char, 0) if plain else 0
        self._whole = data_dtype.kind != "f"
        self.takes_scalars = bool(self._few and self._limit)
        self._listed: dict[int, tuple[list[int], list[Step]]] = {}
        self._located: dict[int, _Located] = {}
        self._room = MAX_REMEMBERED_RANKS

    def into(self, out_dtype: DType) -> "Plan":
        plan = copy.copy(self)
        plan.out_dtype = out_dtype
        return plan

    def ranks(self, counts: Counts) -> Array:
        """The indices to select: a column for each lane, or one for all."""
        located, index = self._locate(counts)
        return located.ranks if index is None else located.ranks.take(index, 1, mode="clip")

    def combine(self, picked: Array, counts: Counts) -> Array:
        """The results, from the values at `ranks(counts)`, or at the ends of weighted intervals."""
        data, size = self._data_dtype, self.levels.size
        if data.kind in "mM":
            picked = picked.view(data)
        elif picked.dtype.hasobject and not isinstance(counts, int):
            picked = np.where(counts > 0, picked, 0)  # a lane without a result has placeholders
        if self.weighted:
            assert self.method.ends is not None
            if self.blend == "pick":
                picked = picked[size:] if self.method.ends[0] else picked[:size]
        if self.blend in ("pick", "both"):
            return picked.astype(self.dtype, copy=False)
        if self.weighted:
            return mean(picked, self.dtype)
        step, on_values = self._step(counts)
        if on_values:
            return picked[:size].astype(self.dtype).astype(self.out_dtype, copy=False)
        if self.blend == "mean":
            return mean(picked, self.dtype)
        # NumPy takes the gap in the data's own dtype, which shows in the rounding.
        picked = picked.astype(np.uint8 if data.kind == "b" else data, copy=False)
        if self.dtype.hasobject:
            return interpolate_objects(picked[:size], picked[size:], step, self._scalar_share())
        return interpolate(picked[:size], picked[size:], step, self.dtype, self.out_dtype)

    def ranks_listed(self, n: int) -> list[int]:
        """`ranks(n)` as a list, where the plan `takes_scalars`."""
        return (self._listed.get(n) or self._list(n))[0]

    def combine_small(self, picked: Array, counts: Counts, largest: float) -> Array:
        """`combine`, without its guards if no value is so large as to need them."""
        if self.blend == "pick" or not largest < self._limit:
            return self.combine(picked, counts)
        (from_high, share), on_values = self._step(counts)
        if on_values:
            return picked[: self.size].astype(self.dtype)
        if self.blend == "mean" or self._whole:
            picked = picked.astype(self.dtype, copy=False)
        low, high = picked[: self.size], picked[self.size :]
        if self.blend == "mean":
            return np.asarray((low + high) * 0.5)
        return np.asarray(line(low, high, (from_high, share.astype(self.dtype, copy=False))))

    def combine_scalars(self, picked: list[Scalar], n: int) -> list[Scalar]:
        """The same for one lane, where the plan `takes_scalars`."""
        if self.blend == "pick":
            return picked
        if self._whole:  # NumPy's integers are slow to mix with floats
            picked = [*map(int, picked)]
        limit, results = self._limit, []
        for index, step in enumerate((self._listed.get(n) or self._list(n))[1]):
            low, high = picked[index], picked[index + self.size]
            if not (-limit < low and high < limit):
                return list(self.combine(np.array([picked], self._data_dtype).T, n)[:, 0])
            results.append(
                line(low, high, step) if self.blend != "mean" else (float(low) + float(high)) / 2
            )
        return results

    def _list(self, n: int) -> tuple[list[int], list[Step]]:
        lows, highs, steps = [], [], []
        # A NumPy scalar makes float32 data step in float64, where the plan's dtype says so.
        strong = self._data_dtype.char == "f" and self.dtype.char == "d"
        for (share,) in self.shares.tolist():
            lower, upper, weight = self.method.locate(n, share)
            lows.append(0 if lower < 0 else lower if lower < n else n - 1)
            highs.append(0 if upper < 0 else upper if upper < n else n - 1)
            from_high, part = step_for(weight)
            steps.append((from_high, np.float64(part) if strong else part))
        if len(self._listed) >= MAX_REMEMBERED_COUNTS:
            self._listed.clear()
        listed = self._listed[n] = (lows if self.blend == "pick" else lows + highs), steps
        return listed

    def _step(self, counts: Counts) -> tuple[Step, bool]:
        """How to step between each pair of values, and whether the two are always the same."""
        if self.blend != "interpolate" and not isinstance(counts, int):
            return (False, 0), False
        (_, step, on_values), index = self._locate(counts)
        if index is not None:
            step = step[0].take(index, 1, mode="clip"), step[1].take(index, 1, mode="clip")
        return step, on_values

    def _locate(self, counts: Counts) -> tuple[_Located, Array | None]:
        """What holds for `counts`; or a table for a range of counts, and an index into it."""
        if isinstance(counts, int):
            counts = counts if counts > 0 else 1
            return self._located.get(counts) or self._remember(counts, counts), None
        most = max(counts.item(counts.argmax()), 1)
        short = most * self.size <= MAX_REMEMBERED_RANKS // 5
        if short and (counts.size < 1024 or counts.min() < most):
            most = 1 << most.bit_length()  # one table serves every call on such lanes
            table = self._located.get(-most) or self._remember(-most, np.arange(most + 1).clip(1))
            return table, counts
        if (least := int(counts.min())) < 1:
            least = int(counts.min(where=counts > 0, initial=most))
        if least == most:
            return self._locate(most)
        if most - least >= counts.size:
            return self._compute(np.maximum(counts, least).astype(np.intp)), None
        return self._compute(np.arange(least, most + 1)), counts - least

    def _remember(self, key: int, n: Counts) -> _Located:
        located = self._compute(n)
        self._room -= (size := located.ranks.size + 64)
        if self._room < 0:
            self._located, self._room = {}, MAX_REMEMBERED_RANKS - size
        self._located[key] = located
        return located

    def _compute(self, n: Counts) -> _Located:
        q, size = self.shares, self.levels.size
        if isinstance(n, int) and self._few:
            listed, steps = self._list(n)
            ranks, step = np.array(listed)[:, np.newaxis], steps[0]
            if self.blend == "interpolate":
                sides, shares = zip(*steps, strict=True)
                step = np.array([sides]).T, np.array([shares]).T
                step = (sides[0], np.array(shares[0])) if size == 1 else step
            on_values = listed[:size] == listed[size:] and not self.dtype.hasobject
            return _Located(ranks, step, on_values)
        if q.itemsize >= 8:
            ranks, weight = self._apply(np.asarray(n, object) if q.dtype.hasobject else n, q, n)
        else:  # NumPy computes ranks in the dtype of q, which works only while that holds n
            limit = 2 << np.finfo(q.dtype).nmant
            narrow = self._apply(np.minimum(n, limit).astype(q.dtype), q, n)
            wide = self._apply(n, self.levels.widened(), n)
            ranks, weight = (np.where(n <= limit, *both) for both in zip(narrow, wide, strict=True))
        if self.blend != "interpolate":
            return _Located(ranks, (False, 0))
        if weight.dtype.hasobject and not self.dtype.hasobject:
            weight = weight.astype(np.float64)
        return _Located(ranks, step_for(weight))

    def _apply(self, n: Counts, q: Array, counts: Counts) -> tuple[Array, Array]:
        lower, upper, weight = self.method.locate(n, q)
        ranks = lower if self.blend == "pick" else np.concatenate([lower, upper])
        ranks = np.minimum(np.maximum(ranks.astype(np.intp), 0), counts - 1)
        return ranks, weight if type(weight) is np.ndarray else np.full(lower.shape, weight)

    def _scalar_share(self) -> Callable[[Scalar], Scalar] | None:
        if not self.scalars:
            return None
        if self.levels.weak:
            return float
        return partial(np.asarray, dtype=None if self.shares.dtype.hasobject else self.shares.dtype)
