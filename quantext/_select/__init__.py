"""Finding the values at given ranks of each lane. `partition.py` is the kernel to read first.

`driver.py` asks `choice.py` for a kernel and feeds it lanes. Every kernel finds the same values, so
the choice affects only speed and memory. Here is what a kernel is asked, and what it returns.
"""

from typing import Protocol, TypeAlias

from quantext._base.arrays import Array, Count, DType
from quantext._base.float32 import Float32Q
from quantext._select.lanes import Counts

# The values at the ranks, with a row for each rank and a column for each lane; and the counts.
# Where a lane has no quantile, its values are arbitrary.
Picked: TypeAlias = tuple[Array, Counts]


class Query(Protocol):
    """The part of a plan that selection needs."""

    q: Array  # a column
    meant: Array | Float32Q  # the same, for the rules in `float32.py`
    in_tail: bool  # there are few q, and all are near 0 or all near 1
    size: int  # how many results each lane has
    out_dtype: DType
    # With weights, which ends of the interval of q-quantiles are wanted: 0 is low and 1 is high.
    ends: tuple[int, ...]

    def ranks(self, n: Count) -> Array:
        """The ranks, from 0, to pick from lanes of `n` values: a column each, or one for all."""

    def combine(self, picked: Array, n: Count) -> Array:
        """The results, from the values that were picked."""
