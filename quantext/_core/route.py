"""The route of a call to the quantile functions, the medians or a reducer.

`_run_in_lanes` is the general route. Small plain arrays first try the shortcut in `small.py`.
A call with `out` takes neither, but `_run_into_out`.
"""

from dataclasses import replace

import numpy as np

from quantext._base.arrays import Array, Result
from quantext._containers import Foreign, is_dask, is_foreign
from quantext._containers.meanings import PLAIN, Container
from quantext._containers.nulls import Nullable
from quantext._core.arguments import Request
from quantext._core.by_column import whole_or_by_column
from quantext._core.data import (
    convert_or_refuse_for_method,
    explaining_objects,
    lanes_and_form,
    read_data,
    refuse_foreign,
    refuse_unpaired_weights,
)
from quantext._core.numpy_rules import (
    as_if_from_scalars,
    check_out,
    dtype_for_out,
    hand_to_numpy,
    is_in_numpy,
    wrap_result,
    write_out,
)
from quantext._core.plan import plan_for
from quantext._core.small import run_small
from quantext._core.text import with_text_counted
from quantext._select.driver import select
from quantext._select.lanes import Lanes

# An array of one of these needs no reading. Objects, and types such as bfloat16, do.
_PLAIN_TYPES = {np.dtype(code).type for code in np.typecodes["All"] if code != "O"}


def run(a: object, request: Request) -> Result:
    if type(a) is np.ndarray and a.dtype.type in _PLAIN_TYPES:
        return _run_on_values(a, PLAIN, request)
    refuse_unpaired_weights(a, request)
    return whole_or_by_column(run_on_container, a, request)


def run_on_container(a: Foreign, request: Request) -> Result:
    a, request = with_text_counted(a, request)
    data, container = read_data(a, request.axis)
    if container.meaning or type(data) is Nullable:
        data = convert_or_refuse_for_method(data, container, request)
    if type(data) is not np.ndarray and is_foreign(data):
        return container.wrap(_run_elsewhere(data, request))
    if request.overwrite_input and not isinstance(a, np.ndarray):
        # Others may share a container's memory without knowing, so only an array may be reordered.
        request = replace(request, overwrite_input=False)
    return _run_on_values(data, container, request)


def _run_on_values(data: Array, container: Container, request: Request) -> Result:
    if request.out is not None:
        return _run_into_out(data, container, request, request.out)
    result = run_small(data, request)
    if result is None:
        result = _run_in_lanes(data, request)
    return result if container is PLAIN else wrap_result(result, container, request)


def _run_in_lanes(data: Array, request: Request) -> Result:
    lanes, form = lanes_and_form(data, request)
    plan = plan_for(request, data.dtype, one_lane=not lanes.n_kept)
    if request.overwrite_input:
        lanes = lanes._replace(may_overwrite=_is_safe_to_reorder(lanes, data))
    with explaining_objects(lanes, by_class=True):
        values, counts = select(lanes, plan)
    result = form.finish(values, counts, plan.checked_q.shape)
    if plan.numpy_uses_scalars and plan.method.in_numpy:
        result = as_if_from_scalars(result, counts, data, one_lane=not lanes.n_kept)
    return form.scalar_if_0d(result)


def _run_into_out(data: Array, container: Container, request: Request, out: Array) -> Result:
    """`out` is checked before the work, sets the precision of it, and is written after it."""
    lanes, form = lanes_and_form(data, request)
    plan = plan_for(request, data.dtype, one_lane=not lanes.n_kept)
    check_out(request, plan.checked_q.shape + form.shape, plan.method, plan.blend, plan.dtype)
    plan = plan.into(dtype_for_out(request, plan.method, plan.blend, plan.dtype))
    with explaining_objects(lanes, by_class=True):
        values, counts = select(lanes, plan)
    result = form.finish(values, counts, plan.checked_q.shape)
    return write_out(result, out, container)


def _is_safe_to_reorder(lanes: Lanes, data: Array) -> bool:
    """Not if lanes could overlap, if values have partners, or if a comparison could still fail."""
    has_partners = lanes.mask is not None or lanes.weights is not None
    return data.flags.forc and data.flags.writeable and not (has_partners or data.dtype.hasobject)


def _run_elsewhere(a: object, request: Request) -> Result:
    """Dask arrays stay lazy. Other libraries compute what NumPy has, and nothing else."""
    in_numpy = is_in_numpy(request)
    if is_dask(a):
        if request.out is not None:
            raise TypeError("out cannot take a lazy result: use result.store(out) or compute()")
        from quantext._dask import lazy_quantile

        return lazy_quantile(a, request)
    if not in_numpy:
        refuse_foreign(a)
    return hand_to_numpy(a, request)
