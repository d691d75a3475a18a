"""What the tasks run. Between them, an object array holds the state of each lane of a block."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._lanes import Lanes, make_lanes
from .._levels import Levels
from .._methods import METHODS
from .._plan import Plan
from .._reduction import mark_undefined, report
from .._select import combine_picked, select
from .._select._threads import serial
from .._types import Array
from . import _search


@dataclass(frozen=True)
class Job:
    """The call, in terms that travel to a worker."""

    levels: Levels
    method: str
    nan_policy: str
    axes: tuple[int, ...]
    keepdims: bool
    dtype: np.dtype[Any]
    ndim: int
    masked: bool

    def plan(self) -> Plan:
        scalars = not self.levels.shape and len(self.axes) == self.ndim
        return Plan(METHODS[self.method], self.levels, self.dtype, scalars=scalars)

    def lanes(self, chunk: Any) -> Lanes:
        chunk = np.asanyarray(chunk).astype(self.dtype, copy=False)
        return make_lanes(chunk, self.axes, self.nan_policy)

    def deliver(self, values: Array, counts: Array, empty: bool) -> Any:
        report(counts, self.nan_policy, self.masked, empty)
        shape = list(counts.shape)
        for axis in sorted(self.axes) if self.keepdims else ():
            shape.insert(axis, 1)
        result = mark_undefined(values, counts, self.masked).reshape((*self.levels.shape, *shape))
        return result if result.ndim else result[()]


def reduce_whole_lanes(job: Job, chunk: Any) -> Any:
    lanes = job.lanes(chunk)
    with serial():
        return job.deliver(*select(lanes, job.plan()), empty=not lanes.length)


def each(step: Callable[..., Any], *states: Array) -> Array:
    """`step` for each lane. A Python loop will do, since a lane's share of a chunk is long."""
    results = np.empty(states[0].shape, object)
    for index in np.ndindex(results.shape):
        results[index] = step(*[state[index] for state in states])
    return results


def split(job: Job, chunk: Any) -> Array:
    lanes = job.lanes(chunk)
    singles = np.empty(lanes.kept, object)
    for index in np.ndindex(lanes.kept):
        singles[index] = lanes[tuple(slice(i, i + 1) for i in index)]
    return singles


def kept_lane(sifted: _search.Sifted) -> Lanes:
    return make_lanes(sifted.kept, (0,), "propagate")


def begin(job: Job, summaries: Array) -> Array:
    plan = job.plan()
    return each(lambda summary: _search.begin(plan.ranks, summary), summaries)


def finish(job: Job, aims: Array, totals: Array) -> Any:
    searches, plan = each(_search.conclude, aims, totals), job.plan()
    counts = np.array([search.size for search in searches.flat], np.int64)
    values = np.zeros((plan.size, counts.size), plan.dtype)
    if values.size:
        picked = np.array([search.values for search in searches.flat]).T.copy()
        lanes = make_lanes(np.empty(0, job.dtype), (0,), job.nan_policy)
        values[...] = combine_picked(lanes, plan, picked, counts)
    values, counts = values.reshape(plan.size, *searches.shape), counts.reshape(searches.shape)
    return job.deliver(values, counts, empty=job.nan_policy != "omit")


def nothing(*waited_for: Any) -> None:
    """A gate carries no data, so any number of tasks can wait for it."""
