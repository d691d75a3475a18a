"""What the tasks run. Between them, an object array holds the state of each lane of a block."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from quantext._arguments._axes import Axes
from quantext._arguments._data import read_lanes
from quantext._basics._counts import Counts
from quantext._basics._types import Array, DType, Shape
from quantext._pipeline._dask._chunks import in_dtype
from quantext._pipeline._plan._cache import plan_for
from quantext._pipeline._plan._plan import Plan
from quantext._pipeline._request import Request
from quantext._pipeline._results import ResultForm
from quantext._select._drivers import _chunked
from quantext._select._drivers._slices import select
from quantext._select._lanes._lanes import Lanes
from quantext._select._threads import serial


@dataclass(frozen=True)
class LazyCall:
    """The call, in terms that can be sent to a worker. Its tasks keep the reduced axes."""

    request: Request
    axes: Axes
    dtype: DType
    masked: bool

    def plan(self) -> Plan:
        return plan_for(self.request, self.dtype, not self.axes.n_kept)

    def lanes(self, chunk: Array) -> Lanes:
        return read_lanes(in_dtype(chunk, self.dtype), self.axes, self.request.nan_policy)

    def form(self, kept_shape: Shape, has_values: bool) -> ResultForm:
        shape = np.expand_dims(np.broadcast_to(0, kept_shape), self.axes.reduced).shape
        all_nan_if_empty = has_values and self.request.nan_policy == "omit"
        return ResultForm(self.request, shape, self.masked, False, all_nan_if_empty)


def reduce_whole_lanes(call: LazyCall, chunk: Array) -> Array:
    lanes, plan = call.lanes(chunk), call.plan()
    with serial():
        values, counts = select(lanes, plan)
    return call.form(lanes.kept_shape, lanes.length > 0).finish(
        values, counts, plan.checked_q.shape
    )


def for_each_lane(work: Callable[..., object], *states: Array) -> Array:
    """A Python loop will do, since each lane has many values in a chunk."""
    results = np.empty(states[0].shape, object)
    for index in np.ndindex(results.shape):
        results[index] = work(*[state[index] for state in states])
    return results


def split_lanes(call: LazyCall, chunk: Array) -> Array:
    lanes = call.lanes(chunk)
    singles = np.empty(lanes.kept_shape, object)
    for index in np.ndindex(lanes.kept_shape):
        singles[index] = lanes.part(tuple(slice(i, i + 1) for i in index))
    return singles


def kept_lane(candidates: _chunked.Candidates) -> Lanes:
    return Lanes(candidates.kept, 0, candidates.kept.dtype)


def begin_searches(call: LazyCall, summaries: Array) -> Array:
    return for_each_lane(partial(_chunked.begin, call.plan()), summaries)


def finish_searches(call: LazyCall, brackets: Array, totals: Array) -> Array:
    searches, plan = for_each_lane(_chunked.conclude, brackets, totals), call.plan()
    n = np.array([search.counts.n for search in searches.flat], np.int64)
    has_nan = np.array([search.counts.has_nan for search in searches.flat], bool)
    values = np.zeros((plan.size, n.size), plan.dtype)
    if values.size:
        values = plan.combine(np.array([search.values for search in searches.flat]).T.copy(), n)
    form = call.form(searches.shape, has_values=True)
    return form.finish(values, Counts(n, has_nan), plan.checked_q.shape)


def open_gate(*waited_for: object) -> None:
    """A gate carries no data, so any number of tasks can wait for it."""
