"""Which ranks a method needs at given q, for lanes of `n` values."""

from typing import NamedTuple

import numpy as np

from quantext._arguments._q import CheckedQ
from quantext._basics._types import Array, Count, DType
from quantext._definitions._combine import NO_STEP, Step, step_for
from quantext._definitions._methods import Blend, Method
from quantext._select import _tuning


class Positions(NamedTuple):
    """A row for each rank or q, and a column for each `n`."""

    ranks: Array  # those of the lower values, then those of the upper ones unless it picks
    step: Step
    coincide: bool = False  # each lower rank is also the upper one


class Ranker:
    def __init__(
        self, method: Method, checked: CheckedQ, q: Array, blend: Blend, dtype: DType
    ) -> None:
        """`q` is the column of `checked` that the method reads, and `dtype` is the results'."""
        self._keeps_fractions = dtype.hasobject
        self._method, self._checked, self._q, self._blend = method, checked, q, blend
        # On a few plain q, Python's arithmetic is several times quicker than NumPy's. Intervals are
        # left out, because the ranks of a confidence interval come from SciPy as arrays.
        few = 0 < q.size <= _tuning.MAX_SCALAR_Q
        self.suits_lists = few and q.dtype.char == "d" and blend != "both"

    def as_lists(self, n: int) -> tuple[list[int], list[Step]]:
        """The ranks, and a step for each q, in Python's numbers."""
        lows, highs, steps = [], [], []
        for (q,) in self._q.tolist():
            low, high, weight = self._method.locate(n, q)
            lows.append(0 if low < 0 else low if low < n else n - 1)
            highs.append(0 if high < 0 else high if high < n else n - 1)
            steps.append(step_for(weight))
        return (lows if self._blend == "pick" else lows + highs), steps

    def as_arrays(self, n: Count) -> Positions:
        q = self._q
        if isinstance(n, int) and self.suits_lists:
            listed, steps = self.as_lists(n)
            from_high, fractions = zip(*steps, strict=True)
            ranks, coincide = np.array([listed]).T, listed[: q.size] == listed[q.size :]
            if q.size == 1:
                return Positions(ranks, (from_high[0], np.array(fractions[0], float)), coincide)
            return Positions(ranks, (np.array([from_high]).T, np.array([fractions]).T), coincide)
        if q.itemsize >= 8:
            ranks, weight = self._locate(np.asarray(n, object) if q.dtype.hasobject else n, q, n)
        else:  # NumPy computes ranks in the dtype of q, which works only while that can hold n
            limit = 2 << np.finfo(q.dtype).nmant
            narrow = self._locate(np.minimum(n, limit).astype(q.dtype), q, n)
            wide = self._locate(n, self._checked.widened(), n)
            ranks, weight = (np.where(n <= limit, *both) for both in zip(narrow, wide, strict=True))
        if weight.dtype.hasobject and not self._keeps_fractions:
            weight = weight.astype(np.float64)
        return Positions(ranks, step_for(weight) if self._blend == "interpolate" else NO_STEP)

    @np.errstate(under="ignore")
    def _locate(self, n_as_operand: Count, q: Array, n: Count) -> tuple[Array, Array]:
        low, high, weight = self._method.locate(n_as_operand, q)
        ranks = low if self._blend == "pick" else np.concatenate([low, high])
        ranks = np.minimum(np.maximum(ranks.astype(np.intp), 0), n - 1)
        return ranks, weight if type(weight) is np.ndarray else np.full(low.shape, weight)
