"""Tables whose columns cannot stand in one array, such as durations beside numbers.

Along axis 0 no two columns meet, so each is reduced alone and the results stand side by side.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from quantext._containers import Foreign
from quantext._containers.tables import (
    as_objects,
    columns_of,
    describe_columns,
    is_nested,
    is_table,
    name_of,
)
from quantext._core.arguments import Request, find_axes, keeps_dims
from quantext._core.arrays import Array, Result, Shape
from quantext._core.numpy_rules import check_out
from quantext._core.plan import plan_for
from quantext._core.weights import read_weights

Reduce = Callable[[object, Request], Result]


def whole_or_by_column(reduce: Reduce, a: object, request: Request) -> Result:
    """`reduce(a, request)`. If a table fails, its columns may work, or show which is at fault."""
    try:
        return reduce(a, request)
    except TypeError as error:
        columns = columns_of(a) if is_table(a) else []
        if not columns:
            raise
        if find_axes(request.axis, 2).reduced != (0,):
            if error.__cause__:  # Python's own error for two objects, which names no column
                error.args = (
                    f"{error}. Its columns are {describe_columns(a, columns)}. If they differ in "
                    "kind, pass one column, or use axis=0",
                )
            raise
    return _by_column(reduce, a, columns, request)


def _by_column(reduce: Reduce, table: Foreign, columns: list[Foreign], request: Request) -> Array:
    # The other arguments are read first, so that no column is blamed for them.
    plan = plan_for(request, np.dtype(float), one_lane=True)
    shape = (len(table), len(columns))
    weights = _weights_of_each_column("weights", request.weights, shape)
    fweights = _weights_of_each_column("fweights", request.fweights, shape)
    out = request.out

    parts = []
    for index, column in enumerate(columns):
        own_out = None
        if isinstance(out, np.ndarray) and not out.dtype.hasobject:
            # The column decides what it can be cast to. `out` stays as it is until all have.
            own_out = np.empty((*plan.checked_q.shape, 1), out.dtype)
        own_request = replace(request, axis=0, keepdims=True, out=own_out)
        own_request.weights = weights[index]
        own_request.fweights = fweights[index]
        try:
            found = reduce(column, own_request)
            if is_nested(column):
                raise TypeError("it is nested, so its results fit no others. Pass it alone")
        except (TypeError, ValueError, OverflowError) as error:
            error.args = (f"in column {name_of(table, columns, index)}: {error}",)
            raise
        parts.append(as_objects(found, table) if own_out is None else own_out)

    results = np.concatenate(parts, axis=-1)
    if keeps_dims(request.keepdims):
        results = results[..., np.newaxis, :]
    if out is None:
        return results
    check_out(request, results.shape, plan.method, plan.blend, results.dtype)
    out[...] = results
    return out


def _weights_of_each_column(name: str, given: object, shape: Shape) -> list[Array | None]:
    if given is None:
        return [None] * shape[1]
    return list(read_weights(name, given, shape, find_axes(0, 2)).T)
