"""The plan, which joins a ranker, its memory and a combiner."""

import copy

import numpy as np

from quantext._arguments._q import CheckedQ
from quantext._basics._types import Array, Count, DType, native
from quantext._definitions._combine import NO_STEP
from quantext._definitions._methods import METHODS, Method
from quantext._pipeline._numpy_rules import blend_and_dtype, scalar_type_of_q
from quantext._pipeline._plan._combiner import Combiner
from quantext._pipeline._plan._memory import RememberedPositions
from quantext._pipeline._plan._ranker import Ranker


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
        blend, dtype = blend_and_dtype(method, checked, data_dtype)
        self.method, self.checked_q, self.blend = method, checked, blend
        self.weighted, self.as_scalars = weighted, as_scalars
        self.dtype = self.out_dtype = dtype
        self.size = checked.size * (2 if blend == "both" else 1)
        # The one method that takes weights and is not exact means `empirical_min` with them.
        ranked_by = METHODS["empirical_min"] if weighted and not method.exact else method
        self.ranker = ranker = Ranker(ranked_by, checked, blend, dtype)
        self.q, self.ends = ranker.q, method.ends[:1] if blend == "pick" else method.ends
        self.positions = RememberedPositions(ranker)
        self.ranks = self.positions.ranks
        scalar_as = scalar_type_of_q(checked, self.q) if as_scalars and dtype.hasobject else None
        self.combiner = Combiner(blend, native(data_dtype), dtype, scalar_as)
        self.suits_scalars = ranker.suits_lists and self.combiner.suits_scalars

    def into(self, out_dtype: DType) -> "Plan":
        """This plan, for a call that NumPy would compute in the precision of its `out`."""
        plan = copy.copy(self)
        plan.out_dtype = out_dtype
        return plan

    def combine(self, picked: Array, n: Count) -> Array:
        if picked.dtype.hasobject:  # an empty lane holds placeholders, which have no arithmetic
            picked = np.where(n > 0, picked, 0)
        # A mean needs no step, but is spared where the step shows that its two ranks are the same.
        may_be_spared = self.blend == "mean" and isinstance(n, int) and not self.weighted
        step = self.positions.step(n) if self.blend == "interpolate" or may_be_spared else NO_STEP
        return self.combiner.arrays(picked, step, self.out_dtype)
