"""Intervals whose ends are two order statistics."""

import numpy as np

from quantext._arguments._q import CheckedQ
from quantext._basics._counts import Counts
from quantext._basics._types import Array, Result
from quantext._definitions._methods import Method
from quantext._pipeline._integers import with_room_for_nan
from quantext._pipeline._plan._plan import Plan
from quantext._pipeline._reduction import Reduction
from quantext._pipeline._results import ResultForm, missing_value
from quantext._select._drivers._slices import select


def select_ends(reduction: Reduction, checked: CheckedQ, method: Method) -> tuple[Array, Counts]:
    """The values at both ranks of `method`, shaped `(2, q, lanes)`, and the counts."""
    lanes, form = reduction.lanes, reduction.form
    plan = Plan(method, checked, lanes.dtype, weighted=lanes.weights is not None)
    with reduction:
        values, counts = select(lanes, plan)
    counts = counts._replace(n=np.broadcast_to(counts.n, values.shape[1]))
    form.report(counts)
    values = with_room_for_nan(values, exact_where=form.nullable & ~counts.undefined)
    return values.reshape(2, checked.size, values.shape[1]), counts


def finish_end(
    form: ResultForm, checked: CheckedQ, values: Array, counts: Counts, is_open: Array, sign: int
) -> Result:
    """The low or the high ends as a result, with infinity of this `sign`, or NaT, where open."""
    open_end = missing_value(values.dtype) if values.dtype.kind in "mM" else sign * np.inf
    np.copyto(values, open_end, where=is_open)
    return form.shaped(values, counts, checked.shape)
