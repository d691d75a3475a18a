"""Tables whose columns cannot stand in one array, or only as objects, as beside text.

Along axis 0 no two columns meet, so each is reduced alone and the results stand side by side.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from quantext._base.arrays import Array, Axis, Result, Shape
from quantext._base.axes import find_axes, keeps_dims
from quantext._base.messages import ObjectsError, TextError
from quantext._containers import Foreign
from quantext._containers.plain import from_table_of_numbers
from quantext._containers.tables import Table, is_table, unnested
from quantext._containers.unwrap import as_table
from quantext._core.arguments import Request
from quantext._core.numpy_rules import check_out
from quantext._core.plan import plan_for
from quantext._core.weights import read_weights

Reduce = Callable[[object, Request], Result]


def whole_or_by_column(reduce: Reduce, a: object, request: Request) -> Result:
    """`reduce(a, request)`, or that of each column of a table."""
    is_along_rows = request.axis is not None and is_table(a) and _is_along_rows(request.axis)
    try:
        return _along_rows(reduce, unnested(a), request) if is_along_rows else reduce(a, request)
    except ObjectsError as error:
        message = str(error)
        if is_table(a) and not is_along_rows:
            message += f". Its columns are {as_table(a).describe()}. If they differ in kind, pass "
            message += "one column, or use axis=0"
        raise TypeError(message) from error.__cause__  # of the very type that NumPy raises


def _is_along_rows(axis: Axis) -> bool:
    with suppress(np.exceptions.AxisError):  # nested columns have further axes
        return find_axes(axis, 2).reduced == (0,)
    return False


def _along_rows(reduce: Reduce, a: Foreign, request: Request) -> Result:
    # Plain numbers come first, since asking twice for their dtypes would be much of a short call.
    if (numbers := from_table_of_numbers(a)) is not None:
        if request.overwrite_input:  # they may be the table's own memory
            request = replace(request, overwrite_input=False)
        return reduce(numbers, request)
    table = as_table(a)
    return _by_column(reduce, table, request) if table.goes_by_column() else reduce(table, request)


def _by_column(reduce: Reduce, table: Table, request: Request) -> Array:
    """The results of each column, side by side."""
    columns = table.columns
    # The other arguments are read first, so that no column is blamed for them.
    plan = plan_for(request, np.dtype(float), one_lane=True)
    shape = (len(columns[0]), len(columns))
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
        except (TypeError, ValueError, OverflowError) as error:
            message = f"in column {table.names[index]!r}: {error}"
            if isinstance(error, TextError):
                message += f". To keep only the numbers, pass {table.how_to_keep_numbers()}"
            error.args = (message,)
            raise
        parts.append(table.as_objects(found) if own_out is None else own_out)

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
