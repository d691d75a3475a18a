"""How the picked values become results: as arrays, or for a small call as Python's numbers."""

import numpy as np

from quantext._basics._types import Array, DType, Scalar
from quantext._definitions._combine import Step, exact_floats, interpolate, lerp, mean
from quantext._definitions._combine_objects import ScalarType, interpolate_objects, mean_of_objects
from quantext._definitions._methods import Blend

# The dtypes that can be combined as scalars, and how large their values may be. The sum and the
# difference of two must neither overflow nor, for integers, be rounded as a float.
_SCALAR_LIMITS = {
    **{code: float(np.finfo(code).max) / 2 for code in "fd"},
    **dict.fromkeys("?bhilqBHILQ", 2**52),
}
_LEAST_FLOAT32 = 2.0**-125  # that does not underflow, with a factor of 2 to spare for rounding


class Combiner:
    def __init__(
        self, blend: Blend, data_dtype: DType, dtype: DType, scalar_as: ScalarType | None
    ) -> None:
        """`dtype` is that of the results. For `scalar_as`, see `interpolate_objects`."""
        self._blend, self._data_dtype, self._dtype = blend, data_dtype, dtype
        self._scalar_as, self._limit = scalar_as, _SCALAR_LIMITS.get(data_dtype.char, 0)
        self.suits_scalars = self._limit > 0 and dtype.char in (data_dtype.char, "d")

    def arrays(self, picked: Array, step: Step | None, out_dtype: DType) -> Array:
        """`picked` has the rows of the ranks. `step` is None if its two halves are the same."""
        data_dtype, dtype, half = self._data_dtype, self._dtype, len(picked) // 2
        if data_dtype.kind in "mM":
            picked = picked.view(data_dtype)
        if self._blend in ("pick", "both"):
            return picked.astype(dtype, copy=False)
        if step is None:
            return picked[:half].astype(dtype).astype(out_dtype, copy=False)
        if self._blend == "mean":
            return mean_of_objects(picked) if dtype.hasobject else mean(picked, dtype)
        whole_into_float64 = data_dtype.kind in "iu" and dtype.char == out_dtype.char == "d"
        if whole_into_float64 and (floats := exact_floats(picked)) is not None:
            return np.asarray(lerp(floats[:half], floats[half:], step), np.float64)
        # NumPy takes the difference in the data's own dtype, which shows in the rounding.
        picked = picked.astype(np.uint8 if data_dtype.kind == "b" else data_dtype, copy=False)
        if dtype.hasobject:
            return interpolate_objects(picked[:half], picked[half:], step, self._scalar_as)
        return interpolate(picked[:half], picked[half:], step, dtype, out_dtype)

    def scalars(self, picked: list[Scalar], steps: list[Step]) -> list[Scalar] | None:
        """The same for one lane. None if a value is too extreme for such plain arithmetic."""
        if self._blend == "pick":
            return picked
        results = []
        for index, step in enumerate(steps):
            low, high = picked[index], picked[index + len(steps)]
            if not (-self._limit < low and high < self._limit):
                return None
            if self._blend == "mean":
                results.append((low + high) / 2)
            elif self._data_dtype.char != "f":
                results.append(lerp(low, high, step))
            else:  # each operation has to be rounded to 32 bits, as NumPy's is
                from_high, fraction = step
                if fraction and high != low and abs((high - low) * fraction) < _LEAST_FLOAT32:
                    return None
                step = from_high, fraction if self._dtype.char == "f" else np.float64(fraction)
                results.append(lerp(np.float32(low), np.float32(high), step))
        return results
