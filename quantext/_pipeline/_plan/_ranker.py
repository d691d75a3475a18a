"""Which ranks a method needs at given q, for lanes of `n` values."""

from typing import NamedTuple

import numpy as np

from quantext._arguments._q import CheckedQ
from quantext._basics._types import Array, Count, DType
from quantext._definitions._combine import NO_STEP, Step, step_for
from quantext._definitions._methods import Blend, Method
from quantext._definitions._ranks import Numbers
from quantext._select import _tuning


class Positions(NamedTuple):
    """A row for each rank or q, and a column for each `n`."""

    ranks: Array  # those of the lower values, then those of the upper ones unless it picks
    step: Step | None  # None if each lower rank is also the upper one


class Ranker:
    def __init__(self, method: Method, checked: CheckedQ, blend: Blend, dtype: DType) -> None:
        """`dtype` is that of the results."""
        self._method, self._checked, self._blend = method, checked, blend
        self._into_objects = dtype.hasobject
        # A Decimal does not mix with floats, so it stays one only where no float takes part.
        q = checked.as_given
        if method.exact or (q.dtype.hasobject and not (dtype.hasobject and method.rational)):
            q = checked.as_meant()
        self.q = q = q.astype(np.float64) if q.dtype.kind in "biu" else q
        # On a few plain q, Python's arithmetic is several times quicker than NumPy's. Intervals are
        # left out, because the ranks of a confidence interval come from SciPy as arrays.
        few = 0 < q.size <= _tuning.MAX_SCALAR_Q
        self.suits_lists = few and q.dtype.char == "d" and blend != "both" and not dtype.hasobject

    def as_lists(self, n: int) -> tuple[list[int], list[Step]]:
        """The ranks, and a step for each q, in Python's numbers."""
        lows, highs, steps = [], [], []
        for (q,) in self.q.tolist():
            low, high, weight = self._method.locate(n, q)
            lows.append(0 if low < 0 else low if low < n else n - 1)
            if self._blend != "pick":
                highs.append(0 if high < 0 else high if high < n else n - 1)
                steps.append(step_for(weight))
        return lows + highs, steps

    def as_arrays(self, n: Count) -> Positions:
        q = self.q
        if isinstance(n, int) and self.suits_lists:
            return self._from_lists(*self.as_lists(n))
        if q.itemsize >= 8:
            ranks, weight = self._locate(np.asarray(n, object) if q.dtype.hasobject else n, q, n)
        else:  # NumPy computes ranks in the dtype of q, which works only while that can hold n
            limit = 2 << np.finfo(q.dtype).nmant
            narrow = self._locate(np.minimum(n, limit).astype(q.dtype), q, n)
            wide = self._locate(n, self._checked.widened(), n)
            ranks, weight = (np.where(n <= limit, *both) for both in zip(narrow, wide, strict=True))
        if self._blend != "interpolate":
            return Positions(ranks, NO_STEP)
        if weight.dtype.hasobject and not self._into_objects:
            weight = weight.astype(np.float64)
        return Positions(ranks, step_for(weight))

    def _from_lists(self, ranks: list[int], steps: list[Step]) -> Positions:
        column = np.array(ranks)[:, np.newaxis]
        if ranks[: len(steps)] == ranks[len(steps) :]:
            return Positions(column, None)
        if self._blend != "interpolate":
            return Positions(column, NO_STEP)
        if len(steps) == 1:  # with a plain bool, the values need not be merged row by row
            return Positions(column, (steps[0][0], np.array(steps[0][1], float)))
        from_high, fraction = (np.array(side)[:, np.newaxis] for side in zip(*steps, strict=True))
        return Positions(column, (from_high, fraction))

    @np.errstate(under="ignore")
    def _locate(self, n_as_operand: Count, q: Array, n: Count) -> tuple[Array, Numbers]:
        low, high, weight = self._method.locate(n_as_operand, q)
        ranks = low if self._blend == "pick" else np.concatenate([low, high])
        if self._blend == "interpolate" and type(weight) is not np.ndarray:
            weight = np.full(low.shape, weight)
        return np.minimum(np.maximum(ranks.astype(np.intp), 0), n - 1), weight
