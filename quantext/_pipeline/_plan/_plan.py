"""The plan, which joins a ranker and a combiner."""

import copy

import numpy as np

from quantext._arguments._q import CheckedQ
from quantext._basics._types import Array, Count, DType, Scalar, native
from quantext._definitions._combine import NO_STEP
from quantext._definitions._methods import Method
from quantext._pipeline._numpy_rules import blend_and_dtype, scalar_type_of_q
from quantext._pipeline._plan._combiner import Combiner
from quantext._pipeline._plan._positions import RememberedPositions
from quantext._pipeline._plan._ranker import Positions, Ranker


class Plan:
    def __init__(
        self,
        method: Method,
        checked: CheckedQ,
        data_dtype: DType,
        weighted: bool = False,
        as_scalars: bool = False,
    ) -> None:
        """`as_scalars` says whether NumPy would compute each result as a scalar, on its own."""
        self.method, self.checked_q, self.as_scalars = method, checked, as_scalars
        self.blend, self.dtype = blend_and_dtype(method, checked, data_dtype)
        self.out_dtype = self.dtype
        self.size = checked.size * (2 if self.blend == "both" else 1)
        self.ends = (method.ends or ())[: 1 if self.blend == "pick" else 2]

        # A Decimal does not mix with floats, so it stays one only where no float takes part.
        q = checked.as_given
        mixes = q.dtype.hasobject and not (self.dtype.hasobject and method.rational)
        q = checked.as_meant() if method.exact or weighted or mixes else q
        self.q = q.astype(np.float64) if q.dtype.kind in "biu" else q

        self._ranker = ranker = Ranker(method, checked, self.q, self.blend, self.dtype)
        scalar_as = scalar_type_of_q(checked, self.q) if as_scalars else None
        self._combiner = Combiner(self.blend, native(data_dtype), self.dtype, self.dtype, scalar_as)
        self._positions = RememberedPositions(ranker, checked.size)
        self._has_steps = self.blend in ("interpolate", "mean") and not weighted
        self.suits_scalars = ranker.suits_lists and self._combiner.suits_scalars()

    def into(self, out_dtype: DType) -> "Plan":
        plan = copy.copy(self)
        plan.out_dtype, plan._combiner = out_dtype, self._combiner._replace(out_dtype=out_dtype)
        return plan

    def positions(self, n: Array) -> Positions:
        """The ranks and the steps, for a caller that picks and combines on its own."""
        return self._ranker.as_arrays(n)

    def ranks(self, n: Count) -> Array:
        if isinstance(n, int):
            return self._positions.for_one_n[n or 1].ranks
        return self._positions.ranks(n)

    def combine(self, picked: Array, n: Count) -> Array:
        if picked.dtype.hasobject:  # an empty lane holds placeholders, which have no arithmetic
            picked = np.where(n > 0, picked, 0)
        if isinstance(n, int) and self._has_steps:
            _, step, coincide = self._positions.for_one_n[n or 1]
            return self._combiner.arrays(
                picked, None if coincide and not self.dtype.hasobject else step
            )
        step = self._positions.steps(np.asarray(n)) if self.blend == "interpolate" else NO_STEP
        return self._combiner.arrays(picked, step)

    def ranks_listed(self, n: int) -> list[int]:
        """`ranks` for one lane as a list, if the plan `suits_scalars`."""
        return self._positions.as_lists[n][0]

    def combine_scalars(self, picked: list[Scalar], n: int) -> list[Scalar]:
        """`combine` for one lane, if the plan `suits_scalars`."""
        results = self._combiner.scalars(picked, self._positions.as_lists[n][1])
        if results is None:
            return list(self.combine(np.array([picked], self._combiner.data_dtype).T, n)[:, 0])
        return results
