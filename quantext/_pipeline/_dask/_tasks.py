"""What the tasks run. Between them, an object array holds the state of each lane of a block."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._arguments import Axes, read_lanes
from ..._basics import Array, Counts, DType, Result
from ..._select import Lanes, select, serial, spread
from .._cache import plan_for
from .._plan import Plan
from .._request import Request
from .._results import mark_undefined, report
from ._chunks import in_dtype


@dataclass(frozen=True)
class Job:
    """The call, in terms that travel to a worker."""

    request: Request
    axes: Axes
    dtype: DType
    masked: bool

    def plan(self) -> Plan:
        return plan_for(self.request, self.dtype, not self.axes.n_kept)

    def lanes(self, chunk: Array) -> Lanes:
        return read_lanes(in_dtype(chunk, self.dtype), self.axes, self.request.nan_policy)

    def deliver(self, values: Array, counts: Counts, kept: tuple[int, ...], empty: bool) -> Result:
        report(counts, self.request, self.masked, empty)
        shape = list(kept)
        for axis in sorted(self.axes.reduced) if self.request.keepdims else ():
            shape.insert(axis, 1)
        result = mark_undefined(values, counts, self.masked)
        result = result.reshape((*self.plan().levels.shape, *shape))
        return result if result.ndim else result[()]


def reduce_whole_lanes(job: Job, chunk: Array) -> Result:
    lanes = job.lanes(chunk)
    with serial():
        return job.deliver(*select(lanes, job.plan()), lanes.kept, empty=not lanes.length)


def each(step: Callable[..., object], *states: Array) -> Array:
    """`step` for each lane. A Python loop will do, since a lane's share of a chunk is long."""
    results = np.empty(states[0].shape, object)
    for index in np.ndindex(results.shape):
        results[index] = step(*[state[index] for state in states])
    return results


def split(job: Job, chunk: Array) -> Array:
    lanes = job.lanes(chunk)
    singles = np.empty(lanes.kept, object)
    for index in np.ndindex(lanes.kept):
        singles[index] = lanes[tuple(slice(i, i + 1) for i in index)]
    return singles


def kept_lane(sifted: spread.Sifted) -> Lanes:
    return Lanes(sifted.kept, 0, sifted.kept.dtype)


def begin(job: Job, summaries: Array) -> Array:
    plan = job.plan()
    return each(lambda summary: spread.begin(plan.ranks, summary), summaries)


def finish(job: Job, aims: Array, totals: Array) -> Result:
    searches, plan = each(spread.conclude, aims, totals), job.plan()
    counts = np.array([search.size for search in searches.flat], np.int64)
    values = np.zeros((plan.size, counts.size), plan.dtype)
    if values.size:
        values = plan.combine(
            np.array([search.values for search in searches.flat]).T.copy(), counts
        )
    return job.deliver(values, counts, searches.shape, empty=job.request.nan_policy != "omit")


def nothing(*waited_for: object) -> None:
    """A gate carries no data, so any number of tasks can wait for it."""
