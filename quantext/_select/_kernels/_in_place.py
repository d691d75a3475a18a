"""Sorting or partitioning values that are our own copy already, and have no gaps."""

import numpy as np

from quantext._basics._types import Array, Scalar
from quantext._select._choice import in_place_kernel_for
from quantext._select._job import describe_job
from quantext._select._kernels._partition import partition_at_once, partition_one_by_one
from quantext._select._kernels._sort import sort_and_take
from quantext._select._lanes._dtypes import sorting_dtype

# What these kernels do once they have copied their lanes and replaced the gaps.
IN_PLACE_KERNELS = {
    "sort": sort_and_take,
    "partition": partition_one_by_one,
    "scalar partition": partition_at_once,
}


def pick_flat(values: Array, ranks: list[int]) -> list[Scalar]:
    """The values at `ranks` of a flat array, by whichever of these kernels suits it."""
    job = describe_job(values, 0, n_q=(len(ranks) + 1) // 2)
    values = values.astype(sorting_dtype(values.dtype), copy=False)
    return reorder_flat(values, ranks, in_place_kernel_for(job))


def reorder_flat(values: Array, ranks: list[int], kernel: str) -> list[Scalar]:
    """`IN_PLACE_KERNELS` for one row and a list of ranks, in half as many NumPy calls."""
    if kernel == "sort":
        values.sort()
    elif kernel == "scalar partition":
        values.partition(ranks)
    elif max(ranks) - (low := min(ranks)) <= 1:
        values.partition(low)
        return [values.item(low if k == low else k + values[k:].argmin()) for k in ranks]
    else:
        return list(partition_one_by_one(values[np.newaxis], np.array([ranks]).T).ravel().tolist())
    return [*map(values.item, ranks)]
