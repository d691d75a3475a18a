"""Tables whose columns cannot stand in one array, or only as objects, as beside text.

Along axis 0 no two columns meet, so each is reduced alone and the results stand side by side.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from quantext._base.arrays import Array, Axis, Result, Shape
from quantext._base.axes import find_axes, keeps_dims
from quantext._base.messages import is_about_objects
from quantext._containers import Foreign
from quantext._containers.glimpse import first_object, is_best_read_by_column
from quantext._containers.plain import from_table_of_numbers
from quantext._containers.tables import (
    columns_of,
    describe_columns,
    dtypes_of,
    how_to_keep_numbers,
    is_nested,
    is_table,
    joined_results,
    name_of,
)
from quantext._core.arguments import Request
from quantext._core.data import warn_if_weights_are_misaligned
from quantext._core.numpy_rules import check_out
from quantext._core.plan import plan_for
from quantext._core.weights import read_weights

Reduce = Callable[[object, Request], Result]


def whole_or_by_column(reduce: Reduce, a: object, request: Request) -> Result:
    """`reduce(a, request)`, or that of each column of a table."""
    if request.axis is not None and is_table(a) and _is_along_rows(request.axis):
        return _along_rows(reduce, a, request)
    try:
        return reduce(a, request)
    except TypeError as error:
        if is_table(a) and is_about_objects(error):
            error.args = (
                f"{error}. Its columns are {describe_columns(a, columns_of(a))}. If they differ in "
                "kind, pass one column, or use axis=0",
            )
        raise


def _is_along_rows(axis: Axis) -> bool:
    with suppress(np.exceptions.AxisError):  # nested columns have further axes
        return find_axes(axis, 2).reduced == (0,)
    return False


def _along_rows(reduce: Reduce, table: Foreign, request: Request) -> Result:
    # Plain numbers come first, since asking twice for their dtypes would be much of a short call.
    if (numbers := from_table_of_numbers(table)) is not None:
        warn_if_weights_are_misaligned(table, request.axis, request.weights, request.fweights)
        if request.overwrite_input:  # they may be the table's own memory
            request = replace(request, overwrite_input=False)
        return reduce(numbers, request)
    if is_best_read_by_column(table):
        warn_if_weights_are_misaligned(table, request.axis, request.weights, request.fweights)
        return _by_column(reduce, table, request, spares_objects=True)
    # Only their values tell whether other columns fit one array: those of nulls always do, and a
    # distant date may not. If the table fails, its columns may work, or show which is at fault.
    try:
        return reduce(table, request)
    except TypeError:
        if not dtypes_of(table):
            raise
    return _by_column(reduce, table, request)


def _by_column(
    reduce: Reduce, table: Foreign, request: Request, spares_objects: bool = False
) -> Array:
    """The results of each column, side by side.

    `spares_objects` says that the table goes by column so as not to become an array of objects.
    """
    columns = columns_of(table)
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
        name = name_of(table, columns, index)
        own_request = replace(request, axis=0, keepdims=True, out=own_out, column=name)
        own_request.weights = weights[index]
        own_request.fweights = fweights[index]
        try:
            found = reduce(column, own_request)
            if is_nested(column):
                raise TypeError("it is nested, so its results fit no others. Pass it alone")
        except (TypeError, ValueError, OverflowError) as error:
            message = f"in column {name}: {error}"
            if isinstance(error, TypeError) and isinstance(first_object(column), str):
                message += f". To keep only the numbers, pass {how_to_keep_numbers(table)}"
            error.args = (message,)
            raise
        parts.append(found if own_out is None else own_out)

    results = joined_results(parts, table) if own_out is None else np.concatenate(parts, axis=-1)
    if spares_objects and plan.blend == "mean" and results.dtype.hasobject:
        _use_numpys_floats(results, parts)
    if keeps_dims(request.keepdims):
        results = results[..., np.newaxis, :]
    if out is None:
        return results
    check_out(request, results.shape, plan.method, plan.blend, results.dtype)
    out[...] = results
    return out


def _use_numpys_floats(medians: Array, parts: list[Array]) -> None:
    """The medians of an array of objects are `np.float64`, and callers may use its methods."""
    if any(part.dtype.kind in "mM" for part in parts):
        return  # times and numbers never make one array, so there is none to agree with
    for place, median in np.ndenumerate(medians):
        if type(median) is float and not math.isnan(median):
            medians[place] = np.float64(median)


def _weights_of_each_column(name: str, given: object, shape: Shape) -> list[Array | None]:
    if given is None:
        return [None] * shape[1]
    return list(read_weights(name, given, shape, find_axes(0, 2)).T)
