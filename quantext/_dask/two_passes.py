"""The graph that reads the chunks twice, for slices that are too long for one task.

Between its tasks, an object array holds the state of each lane of a block.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass
from functools import partial
from itertools import product
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef

from quantext._base.arrays import Array, DType, Shape
from quantext._base.axes import Axes
from quantext._core.arguments import Request
from quantext._core.data import read_lanes
from quantext._core.plan import Plan, plan_for
from quantext._core.results import ResultForm
from quantext._dask import summaries
from quantext._dask.chunks import in_dtype
from quantext._dask.reload import Reloader, ResultLayer
from quantext._select.lanes import Counts, Lanes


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


# Larger summaries narrow the brackets, but a merge holds FAN_IN of them: 4 MB for each lane.
MAX_SUMMARY_SIZE = 2**14
FAN_IN = 16


def in_two_passes(a: Any, call: LazyCall, chunks: Any, meta: Array) -> Any:
    """The result as a Dask array of these `chunks`, after the axes of q."""
    q_shape = call.plan().checked_q.shape
    token = tokenize(a.name, astuple(call.request))
    blocks: dict[Any, list[Any]] = {}  # for each block of the result, the chunks of its lanes
    for index in product(*map(range, a.numblocks)):
        place = [0 if axis in call.axes.reduced else index[axis] for axis in range(a.ndim)]
        key = (f"quantile-{token}", *[0] * len(q_shape), *place)
        blocks.setdefault(key, []).append((a.name, *index))
    graph = _Graph(token)
    _add_search(graph, a, call, blocks)
    layers = HighLevelGraph(a.dask.layers | graph.layers, a.dask.dependencies | graph.needs)
    return da.Array(layers, f"quantile-{token}", (*[(n,) for n in q_shape], *chunks), meta=meta)


def plan_rounds(chunk_length: float, n_chunks: int, n_q: int) -> tuple[int, int]:
    """The size of a summary, and how many rounds are sure to keep less than an average chunk."""
    thinnings = 1 + math.ceil(math.log(n_chunks, FAN_IN))
    # Each thinning moves a rank by up to n / size, and a bracket reaches that far on either side.
    # So a round keeps at most blur / size of its input.
    blur = 2 * thinnings * max(n_q, 1)
    is_known = not math.isnan(chunk_length)
    affordable = int(chunk_length) // (2 * FAN_IN) if is_known else MAX_SUMMARY_SIZE // 4
    size = max(min(affordable, MAX_SUMMARY_SIZE), 8 * blur)
    return size, math.ceil(math.log(n_chunks, size / blur))


class _Graph:
    """The layers that we add, and the tasks of the one being built."""

    def __init__(self, token: str) -> None:
        self.token = token
        self.tasks: Any = {}
        self.layers: dict[str, Any] = {}
        self.needs: dict[str, set[str]] = {}
        self._count = 0

    def add(self, label: str, function: Callable[..., Any], *arguments: Any) -> Any:
        self._count += 1
        key = (f"{label}-{self.token}", self._count)
        self.tasks[key] = Task(key, function, *arguments)
        return TaskRef(key)

    def each(self, label: str, work: Callable[..., Any], *states: Any) -> Any:
        return self.add(label, for_each_lane, work, *states)

    def tree(self, label: str, work: Callable[..., Any], parts: list[Any]) -> Any:
        while len(parts) > 1:
            groups = [parts[start : start + FAN_IN] for start in range(0, len(parts), FAN_IN)]
            parts = [self.each(label, work, *group) for group in groups]
        return parts[0]

    def close_layer(self, name: str, needs: set[str]) -> None:
        self.layers[name] = self.tasks
        self.needs[name] = needs
        self.tasks = {}


def _add_search(graph: _Graph, a: Any, call: LazyCall, blocks: dict[Any, list[Any]]) -> None:
    if a.dtype.kind not in "biufmM":
        raise TypeError(
            f"a has dtype {a.dtype}, but a slice over many chunks must hold numbers or times. "
            "Convert it with astype, or rechunk it to whole slices"
        )
    in_chunk = math.prod(a.chunksize[axis] for axis in call.axes.reduced)
    n_chunks = math.prod(a.numblocks[axis] for axis in call.axes.reduced)
    size, rounds = plan_rounds(in_chunk, n_chunks, call.plan().checked_q.size)

    def add_brackets(parts: list[Any], search: Any) -> Any:
        summarise = partial(summaries.summarise, limit=size)
        of_parts = [graph.each("summarise", summarise, part) for part in parts]
        summary = graph.tree("merge", partial(summaries.merge, size), of_parts)
        search = Task(None, begin_searches, call, summary) if search is None else search
        return graph.each("brackets", summaries.find_brackets, search, summary)

    def lanes_of(chunk: Any) -> Any:
        return Task(None, split_lanes, call, TaskRef(chunk))

    reloader = Reloader(a)

    def reload_after(label: str, waited_for: Iterable[Any]) -> Callable[[Any], Any]:
        gate = graph.add(label, open_gate, *waited_for).key
        graph.close_layer(gate[0], {*a.dask.layers, *graph.layers})
        for name, (layer, needs) in reloader.layers(gate).items():
            graph.layers[name] = layer
            graph.needs[name] = needs
        return lambda chunk: lanes_of(reloader.key(chunk, gate))

    # If `a` depends on an earlier quantile, wait for that and read afresh. Otherwise Dask would
    # hold the chunks that both need until the earlier one is done.
    earlier = [TaskRef(key) for key in reloader.earlier_results]
    first = reload_after("wait", earlier) if earlier else lanes_of
    brackets = {
        key: add_brackets([first(chunk) for chunk in chunks], None)
        for key, chunks in blocks.items()
    }
    second = reload_after("gate", brackets.values())

    results = {}
    for key, chunks in blocks.items():
        target = brackets[key]
        parts = [second(chunk) for chunk in chunks]
        filtered = [graph.each("filter", summaries.filter_chunk, part, target) for part in parts]
        for _ in range(rounds - 1):
            counts = [graph.each("count", summaries.without_values, part) for part in filtered]
            total = graph.tree("add", summaries.add_candidates, counts)
            parts = [Task(None, for_each_lane, kept_lane, part) for part in filtered]
            target = add_brackets(parts, graph.each("advance", summaries.advance, target, total))
            filtered = [
                graph.each("narrow", summaries.filter_chunk, part, target) for part in parts
            ]
        total = graph.tree("gather", summaries.add_candidates, filtered)
        results[key] = Task(key, finish_searches, call, target, total)
    graph.close_layer(f"search-{graph.token}", {*a.dask.layers, *graph.layers})
    graph.tasks = ResultLayer(results)
    graph.close_layer(f"quantile-{graph.token}", set(graph.layers))


def for_each_lane(work: Callable[..., object], *states: Array) -> Array:
    """A Python loop will do, since each lane has many values in a chunk."""
    results = np.empty(states[0].shape, object)
    for index in np.ndindex(results.shape):
        results[index] = work(*[state[index] for state in states])
    return results


def split_lanes(call: LazyCall, chunk: Array) -> Array:
    chunk = in_dtype(chunk, call.dtype)
    lanes = call.lanes(chunk)
    checksum = summaries.checksum_of(chunk)
    singles = np.empty(lanes.kept_shape, object)
    for index in np.ndindex(lanes.kept_shape):
        lane = lanes.part(tuple(slice(i, i + 1) for i in index))
        singles[index] = summaries.Part(lane, checksum)
    return singles


def kept_lane(candidates: summaries.Candidates) -> summaries.Part:
    """These stay in memory between their two reads, so they need no checksum."""
    return summaries.Part(Lanes(candidates.kept, 0, candidates.kept.dtype), checksum=0)


def begin_searches(call: LazyCall, merged: Array) -> Array:
    return for_each_lane(partial(summaries.begin, call.plan()), merged)


def finish_searches(call: LazyCall, brackets: Array, totals: Array) -> Array:
    searches = for_each_lane(summaries.conclude, brackets, totals)
    plan = call.plan()
    n = np.array([search.counts.n for search in searches.flat], np.int64)
    has_nan = np.array([search.counts.has_nan for search in searches.flat], bool)
    values = np.zeros((plan.size, n.size), plan.dtype)
    if values.size:
        values = plan.combine(np.array([search.values for search in searches.flat]).T.copy(), n)
    form = call.form(searches.shape, has_values=True)
    return form.finish(values, Counts(n, has_nan), plan.checked_q.shape)


def open_gate(*waited_for: object) -> None:
    """A gate carries no data, so any number of tasks can wait for it."""
