"""A plan: one method at given q for one dtype. It names ranks, and combines the values there."""

from functools import partial
from typing import Any

import numpy as np

from . import _combine
from ._lanes import native
from ._levels import Levels
from ._methods import METHODS, Blend, Method
from ._types import Array, Counts


class Plan:
    def __init__(
        self,
        method: Method,
        levels: Levels,
        data_dtype: np.dtype[Any],
        weighted: bool = False,
        scalars: bool = False,
    ) -> None:
        self.method = method
        self.levels = levels
        self.blend, self.dtype = _blend_and_dtype(method, levels, data_dtype)
        self.out_dtype = self.dtype
        self.size = levels.size * (2 if self.blend == "both" else 1)
        # A Decimal does not mix with floats, so it stays one only where there are none.
        with_floats = self.dtype.kind != "O" or not method.rational
        exact_q = levels.as_given.dtype.kind == "O" and with_floats
        self.q = levels.as_meant() if method.exact or weighted or exact_q else levels.as_given
        if self.q.dtype.kind in "biu":
            self.q = self.q.astype(np.float64)
        self._scalars = scalars  # whether NumPy would compute each result on its own
        self._located: dict[int, tuple[Array, Array]] = {}

    def ranks(self, counts: Counts) -> Array:
        """The indices to select: a column for each lane, or one for all."""
        return self._locate(counts)[0]

    def combine(self, values: Array, counts: Counts) -> Array:
        """The result, from the `values` at `ranks(counts)`."""
        if self.blend in ("pick", "both"):
            return values
        if values.dtype == bool:
            values = values.astype(np.uint8)
        low, high = values[: self.size], values[self.size :]
        if self.blend == "mean":
            return _combine.mean(low, high, self.dtype)
        weight = self._locate(counts)[1]
        if self.dtype.kind == "O":
            return _combine.interpolate_objects(low, high, weight, self._scalar_weight_type())
        weight = weight.astype(np.float64) if weight.dtype.kind == "O" else weight
        return _combine.interpolate(low, high, weight, self.dtype, self.out_dtype)

    def from_interval(self, low: Array, high: Array) -> Array:
        """What a kernel would select, given both ends of each weighted quantile interval."""
        assert self.method.ends is not None
        first, second = ((low, high)[end] for end in self.method.ends)
        return first if self.blend == "pick" else np.concatenate([first, second])

    def _locate(self, counts: Counts) -> tuple[Array, Array]:
        if not isinstance(counts, int):
            most = max(int(counts.max()), 1)
            least = int(counts.min(where=counts > 0, initial=most))
            if least < most:
                counts = np.maximum(counts, least)
                if most - least >= counts.size:
                    return self._compute(counts)
                ranks, weight = self._compute(np.arange(least, most + 1))
                counts = counts - least
                return ranks.take(counts, axis=1), weight.take(counts, axis=1)
            counts = most
        if counts not in self._located:
            self._located[counts] = self._compute(max(counts, 1))
        return self._located[counts]

    def _compute(self, n: Any) -> tuple[Array, Array]:
        q = self.q
        if type(n) is int and 0 < q.size <= 8 and q.dtype == np.float64 and self.blend != "both":
            # On so few numbers, Python's arithmetic is several times quicker than NumPy's.
            # Not for intervals: the binomial ranks of a confidence interval come as arrays.
            lower, upper, weight = zip(
                *[self.method.locate(n, x) for (x,) in q.tolist()], strict=True
            )
            indices = lower if self.blend == "pick" else lower + upper
            return np.array([[min(max(i, 0), n - 1)] for i in indices]), np.array([weight]).T
        if q.itemsize >= 8:
            return self._apply(n if q.dtype.kind != "O" else np.asarray(n, object), q, n)
        # NumPy computes ranks in the dtype of q, which works only while that holds n.
        limit = 2 << np.finfo(q.dtype).nmant
        narrow = self._apply(np.minimum(n, limit).astype(q.dtype), q, n)
        wide = self._apply(n, self.levels.widened(), n)
        return np.where(n <= limit, narrow[0], wide[0]), np.where(n <= limit, narrow[1], wide[1])

    def _apply(self, n: Any, q: Array, counts: Counts) -> tuple[Array, Array]:
        lower, upper, weight = self.method.locate(n, q)
        ranks = lower if self.blend == "pick" else np.concatenate([lower, upper])
        ranks = np.minimum(np.maximum(ranks.astype(np.intp), 0), counts - 1)
        if type(weight) is not np.ndarray:
            weight = np.full(lower.shape, weight)
        return ranks, weight

    def _scalar_weight_type(self) -> Any:
        if not self._scalars:
            return None
        if self.levels.weak:
            return float
        return partial(np.asarray, dtype=None if self.q.dtype.kind == "O" else self.q.dtype)


def _blend_and_dtype(
    method: Method, levels: Levels, data: np.dtype[Any]
) -> tuple[Blend, np.dtype[Any]]:
    """How to combine, and into which dtype: NumPy's promotion of the data with q."""
    q = levels.as_given.dtype
    whole_q = q.kind in "biu"
    if method.blend in ("pick", "both"):
        return method.blend, data
    if whole_q and method is METHODS["linear"]:
        return "pick", data
    if data.kind not in "biufmMO":
        raise TypeError(
            f"a has dtype {data}, with no values between its values; use a method that picks one, "
            "such as 'empirical_min', or convert a to numbers"
        )
    if data.kind == "O" and whole_q and method.rational and not levels.weak:
        return "pick", data
    if data.kind in "mMO":
        return method.blend, native(data)
    if data.kind == "b":
        return method.blend, np.dtype(np.float64)
    if (
        q.kind == "O"
        and data.kind in "iu"
        and method.in_numpy
        and (method.rational or levels.shape)
    ):
        return method.blend, q
    if levels.weak or (q.kind == "O" and method.exact and not levels.shape):
        return method.blend, np.result_type(data, 1.0)
    if whole_q and method.rational:
        return "pick", np.result_type(data, np.result_type(q, 1))
    return method.blend, np.result_type(data, q if q.kind == "f" else np.float64)
