"""The graph that reads the chunks twice, for slices that are too long for one task."""

import math
from collections.abc import Callable, Iterable
from dataclasses import astuple
from functools import partial
from itertools import product
from typing import Any

import dask.array as da
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef

from quantext._basics._types import Array
from quantext._pipeline._dask import _tasks
from quantext._pipeline._dask._reload import Reloader, ResultLayer
from quantext._select._drivers import _chunked

# Larger summaries narrow the brackets, but a merge holds FAN_IN of them: 4 MB for each lane.
MAX_SUMMARY_SIZE = 2**14
FAN_IN = 16


def in_two_passes(a: Any, call: _tasks.LazyCall, chunks: Any, meta: Array) -> Any:
    """The result as a Dask array of these `chunks`, after the axes of q."""
    q_shape, token = call.plan().checked_q.shape, tokenize(a.name, astuple(call.request))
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
        return self.add(label, _tasks.for_each_lane, work, *states)

    def tree(self, label: str, work: Callable[..., Any], parts: list[Any]) -> Any:
        while len(parts) > 1:
            groups = [parts[start : start + FAN_IN] for start in range(0, len(parts), FAN_IN)]
            parts = [self.each(label, work, *group) for group in groups]
        return parts[0]

    def close_layer(self, name: str, needs: set[str]) -> None:
        self.layers[name], self.needs[name], self.tasks = self.tasks, needs, {}


def _add_search(graph: _Graph, a: Any, call: _tasks.LazyCall, blocks: dict[Any, list[Any]]) -> None:
    if a.dtype.kind not in "biufmM":
        raise TypeError(
            f"a has dtype {a.dtype}, but a slice over many chunks must hold numbers or times. "
            "Convert it with astype, or rechunk it to whole slices"
        )
    in_chunk = math.prod(a.chunksize[axis] for axis in call.axes.reduced)
    n_chunks = math.prod(a.numblocks[axis] for axis in call.axes.reduced)
    size, rounds = plan_rounds(in_chunk, n_chunks, call.plan().checked_q.size)

    def add_brackets(parts: list[Any], search: Any) -> Any:
        summarise = partial(_chunked.summarise, limit=size)
        summaries = [graph.each("summarise", summarise, part) for part in parts]
        summary = graph.tree("merge", partial(_chunked.merge, size), summaries)
        search = Task(None, _tasks.begin_searches, call, summary) if search is None else search
        return graph.each("brackets", _chunked.find_brackets, search, summary)

    def lanes_of(chunk: Any) -> Any:
        return Task(None, _tasks.split_lanes, call, TaskRef(chunk))

    reloader = Reloader(a)

    def reload_after(label: str, waited_for: Iterable[Any]) -> Callable[[Any], Any]:
        gate = graph.add(label, _tasks.open_gate, *waited_for).key
        graph.close_layer(gate[0], {*a.dask.layers, *graph.layers})
        for name, (layer, needs) in reloader.layers(gate).items():
            graph.layers[name], graph.needs[name] = layer, needs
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
        target, parts = brackets[key], [second(chunk) for chunk in chunks]
        filtered = [graph.each("filter", _chunked.filter_chunk, part, target) for part in parts]
        for _ in range(rounds - 1):
            counts = [graph.each("count", _chunked.without_values, part) for part in filtered]
            total = graph.tree("add", _chunked.add_candidates, counts)
            parts = [Task(None, _tasks.for_each_lane, _tasks.kept_lane, part) for part in filtered]
            target = add_brackets(parts, graph.each("advance", _chunked.advance, target, total))
            filtered = [graph.each("narrow", _chunked.filter_chunk, part, target) for part in parts]
        total = graph.tree("gather", _chunked.add_candidates, filtered)
        results[key] = Task(key, _tasks.finish_searches, call, target, total)
    graph.close_layer(f"search-{graph.token}", {*a.dask.layers, *graph.layers})
    graph.tasks = ResultLayer(results)
    graph.close_layer(f"quantile-{graph.token}", set(graph.layers))
