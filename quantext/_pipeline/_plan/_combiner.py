"""How the picked values become results: as arrays, or for a small call as Python's numbers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from quantext._basics._types import Array, DType, Scalar
from quantext._definitions._combine import (
    Step,
    exact_floats,
    interpolate,
    interpolate_objects,
    lerp,
    mean,
)
from quantext._definitions._methods import Blend

# The dtypes that can be combined as scalars, and how large their values may be. The sum and the
# difference of two must neither overflow nor, for integers, be rounded as a float.
_SCALAR_LIMITS = {
    **{code: float(np.finfo(code).max) / 2 for code in "fd"},
    **dict.fromkeys("?bhilqBHILQ", 2**52),
}
_LEAST_NORMAL_FLOAT32 = 2.0**-125  # with a factor of 2 to spare for rounding


class Combiner(NamedTuple):
    blend: Blend
    data_dtype: DType
    dtype: DType  # of the results
    out_dtype: DType  # differs if NumPy would compute in the precision of `out`
    scalar_as: Callable[[Scalar], Scalar] | None  # see interpolate_objects

    def arrays(self, picked: Array, step: Step | None) -> Array:
        """`picked` has the rows of the ranks. `step` is None if its two halves are the same."""
        if self.data_dtype.kind in "mM":
            picked = picked.view(self.data_dtype)
        if self.blend in ("pick", "both"):
            return picked.astype(self.dtype, copy=False)
        half = len(picked) // 2
        if step is None:
            return picked[:half].astype(self.dtype).astype(self.out_dtype, copy=False)
        if self.blend == "mean":
            return mean(picked, self.dtype)
        into_float64 = self.dtype.char == self.out_dtype.char == "d"
        if (
            picked.dtype.kind in "iu"
            and into_float64
            and (floats := exact_floats(picked)) is not None
        ):
            return np.asarray(lerp(floats[:half], floats[half:], step), np.float64)
        # NumPy takes the gap in the data's own dtype, which shows in the rounding.
        picked = picked.astype(
            np.uint8 if self.data_dtype.kind == "b" else self.data_dtype, copy=False
        )
        if self.dtype.hasobject:
            return interpolate_objects(picked[:half], picked[half:], step, self.scalar_as)
        return interpolate(picked[:half], picked[half:], step, self.dtype, self.out_dtype)

    def suits_scalars(self) -> bool:
        known = self.data_dtype.char in _SCALAR_LIMITS
        same_dtype = self.dtype.char == self.data_dtype.char
        return known and (self.blend == "pick" or same_dtype or self.dtype.char == "d")

    def scalars(self, picked: list[Scalar], steps: list[Step]) -> list[Scalar] | None:
        """The same for one lane. None if a value is too extreme for such plain arithmetic."""
        if self.blend == "pick":
            return picked
        code, results = self.data_dtype.char, []
        limit = _SCALAR_LIMITS[code]
        for index, (from_high, fraction) in enumerate(steps):
            low, high = picked[index], picked[index + len(steps)]
            if not (-limit < low and high < limit):
                return None
            if self.blend == "mean":
                results.append((low + high) / 2)
                continue
            if code == "f":  # each operation has to be rounded to 32 bits, as NumPy's is
                if (
                    fraction
                    and high != low
                    and abs((high - low) * fraction) < _LEAST_NORMAL_FLOAT32
                ):
                    return None
                low, high = np.float32(low), np.float32(high)
                fraction = fraction if self.dtype.char == "f" else np.float64(fraction)
            results.append(lerp(low, high, (from_high, fraction)))
        return results
