"""Order statistics of lanes: the choice of kernel, and the loop over tiles.

A kernel is told which ranks a lane of a given count needs. It never sees a method, and every kernel
finds the same values.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._lanes import Lanes
from .._plan import Plan
from .._types import Array, Counts
from ._bracket import by_bracket
from ._network import by_network
from ._rows import by_partition, by_sorting
from ._tiles import for_each_tile, lanes_per_tile
from ._weighted import by_weighted_bracket, by_weighted_sorting

# From here one filtering pass, with its fixed cost of 0.3 ms, beats a copy and a partition.
MIN_BRACKET_LENGTH = 2**19
# A network's steps grow as n log² n, and each is a NumPy call that only many lanes pay for.
MAX_NETWORK_LENGTH = 16
MIN_NETWORK_LANES = 1024
# Each q costs another partition. A sort costs as much as √(length / this) of them, up to 16.
SORT_LENGTH = 400


def choose_kernel(lanes: Lanes, q: Array) -> Callable[..., Any]:
    length, numeric = lanes.length, lanes.data.dtype.kind != "O"
    # Narrow data is widened when it is copied, and weights need an argsort: both filter sooner.
    sooner = 16 if lanes.weights is not None else 4 if lanes.data.itemsize < 4 else 1
    # Each q costs two comparisons of every value, and brackets narrow with the cube root.
    few = q.size <= max(4, length ** (1 / 3) / 16)
    filters = numeric and few and length * sooner >= MIN_BRACKET_LENGTH
    if lanes.weights is not None:
        return by_weighted_bracket if filters and q.dtype.kind != "O" else by_weighted_sorting
    if filters:
        return by_bracket
    if numeric and length <= MAX_NETWORK_LENGTH and lanes.data.size >= MIN_NETWORK_LANES * length:
        return by_network
    return by_partition if q.size <= min(16, (length / SORT_LENGTH) ** 0.5) else by_sorting


def select(lanes: Lanes, plan: Plan) -> tuple[Array, Array]:
    """The plan's results, shaped `(plan.size, *lanes.kept)`, and the count of each lane.

    Where a count is not positive, the results are arbitrary.
    """
    values = np.zeros((plan.size, *lanes.kept), plan.out_dtype)
    length = lanes.length
    if not (length and values.size):
        return values, np.full(lanes.kept, length)
    kernel = choose_kernel(lanes, plan.q)

    def reduce_tile(tile: Lanes) -> tuple[Array, Counts]:
        if tile.weights is None:
            picked, counts = kernel(tile, plan.ranks)
        else:
            low, high, counts = kernel(tile, plan.q)
            picked = plan.from_interval(low, high)
        return combine_picked(tile, plan, picked, counts), counts

    filters = kernel in (by_bracket, by_weighted_bracket)
    per_tile = 1 if filters else lanes_per_tile(length, plan.size)
    # The steps of a network are too short to be worth handing over the GIL.
    return values, for_each_tile(reduce_tile, lanes, per_tile, values, kernel is not by_network)


def combine_picked(lanes: Lanes, plan: Plan, picked: Array, counts: Counts) -> Array:
    if not isinstance(counts, int):  # a lane without a result holds only placeholders
        picked = np.where(counts > 0, picked, 0)
    return plan.combine(lanes.restored(picked), counts)
