"""What a caller of the kernels has to tell them."""

from typing import Protocol

from .._basics import Array, Counts, DType


class Query(Protocol):
    shares: Array  # a column: where the results lie, from 0 to 1
    size: int  # results for each lane
    out_dtype: DType

    def ranks(self, counts: Counts) -> Array:
        """The indices to select from lanes of these counts: a column for each, or one for all."""

    def combine(self, picked: Array, counts: Counts) -> Array:
        """The results, from the values found, in the dtype that the kernel stored them in."""
