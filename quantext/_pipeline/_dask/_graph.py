"""The graph of a quantile: whole slices in one task each, or two passes over their chunks."""

import math
from collections.abc import Callable, Iterable
from dataclasses import astuple, replace
from functools import partial
from itertools import product
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef
from dask.utils import parse_bytes

from ..._arguments import find_axes, keeps_dims, refuse_length
from ..._basics import Array
from ..._select import spread
from .._cache import plan_for
from .._request import Request
from .._results import mark_undefined
from . import _tasks
from ._chunks import as_declared, check_lazy, is_planned, refuse_planned
from ._reload import Reloader, ResultLayer

# Below this many values of a lane in a chunk, a summary saves too little to pay for its loop.
SHORT = 2**14
# Larger summaries narrow the brackets, but a merge holds FAN_IN of them: 4 MB for each lane.
MAX_SUMMARY_SIZE = 2**14
FAN_IN = 16


def lazy_quantile(a: Any, request: Request) -> Any:
    check_lazy(a, request)
    found = find_axes(request.axis, a.ndim)
    axes, plan = found.reduced, plan_for(request, a.dtype, not found.n_kept)
    masked, levels = isinstance(a._meta, np.ma.MaskedArray), plan.levels
    keepdims = keeps_dims(request.keepdims)
    request = replace(request, q=levels.copy_of_q(), axis=axes, keepdims=keepdims)
    job = _tasks.Job(request, found, a.dtype, masked)
    length = math.prod(a.shape[axis] for axis in axes)
    refuse_length(length)
    marked = mark_undefined(np.zeros(1, plan.dtype), int(length != 0), masked)

    if is_planned(a):
        return _through_map_blocks(a, job, length, marked)
    a = _gather_short_lanes(a, job, length)
    token = tokenize(a.name, astuple(request))
    graph = _Graph(token)
    kept = [axis for axis in range(a.ndim) if axis not in axes or keepdims]
    blocks: dict[Any, list[Any]] = {}  # for each block of the result, the chunks of its lanes
    for index in product(*map(range, a.numblocks)):
        place = [0 if axis in axes else index[axis] for axis in kept]
        key = (f"quantile-{token}", *[0] * len(levels.shape), *place)
        blocks.setdefault(key, []).append((a.name, *index))
    if all(a.numblocks[axis] == 1 for axis in axes):
        for key, (chunk,) in blocks.items():
            graph.tasks[key] = Task(key, _tasks.reduce_whole_lanes, job, TaskRef(chunk))
        graph.close_layer(f"quantile-{token}", {*a.__dask_layers__()})
    else:
        _add_search(graph, a, job, blocks)

    chunks = [(size,) for size in levels.shape]
    chunks += [(1,) if axis in axes else a.chunks[axis] for axis in kept]
    layers = HighLevelGraph(a.dask.layers | graph.layers, a.dask.dependencies | graph.needs)
    return da.Array(layers, f"quantile-{token}", tuple(chunks), meta=marked)


def plan_rounds(chunk_length: float, n_chunks: int, n_levels: int) -> tuple[int, int]:
    """The size of a summary, and how many rounds leave less than an average chunk for sure."""
    thinnings = 1 + math.ceil(math.log(n_chunks, FAN_IN))
    # Each thinning blurs a rank by up to n / size, and a bracket spans the blur twice.
    blur = 2 * thinnings * max(n_levels, 1)
    share = MAX_SUMMARY_SIZE // 4 if math.isnan(chunk_length) else int(chunk_length) // (2 * FAN_IN)
    size = max(min(share, MAX_SUMMARY_SIZE), 8 * blur)
    return size, math.ceil(math.log(n_chunks, size / blur))


def _through_map_blocks(a: Any, job: _tasks.Job, length: float, marked: Array) -> Any:
    """Under query planning, Dask's public interface can only reduce slices that fit a chunk."""
    axes, leading = job.axes.reduced, job.plan().levels.shape
    if any(a.numblocks[axis] > 1 for axis in axes):
        if not length * a.dtype.itemsize <= parse_bytes(dask.config.get("array.chunk-size")):
            refuse_planned("a slice that is larger than a chunk")
        a = as_declared(a).rechunk(dict.fromkeys(range(a.ndim), "auto") | dict.fromkeys(axes, -1))
    chunks = [(1,) if axis in axes else sizes for axis, sizes in enumerate(a.chunks)]
    result = a.map_blocks(
        partial(
            _tasks.reduce_whole_lanes, replace(job, request=replace(job.request, keepdims=True))
        ),
        chunks=(*[(size,) for size in leading], *chunks),
        new_axis=list(range(len(leading))) or None,
        meta=marked[:0].reshape((0,) * (len(leading) + a.ndim)),
    )
    dropped = () if job.request.keepdims else axes
    return result[(..., *[0 if axis in dropped else slice(None) for axis in range(a.ndim)])]


def _gather_short_lanes(a: Any, job: _tasks.Job, length: float) -> Any:
    """Rechunk to whole lanes where a lane is short, or fits a chunk and is thinly spread."""
    if math.isnan(length) or all(a.numblocks[axis] == 1 for axis in job.axes.reduced):
        return a
    in_chunk, chunk_size = (
        math.prod(a.chunksize[axis] for axis in job.axes.reduced),
        math.prod(a.chunksize),
    )
    if not (length <= SHORT or (in_chunk < SHORT and length <= chunk_size)):
        return a
    chunks: dict[int, Any] = dict.fromkeys(job.axes.reduced, -1)
    limit = max(chunk_size, 4 * SHORT)
    if length and chunk_size / in_chunk * length > limit and a.dtype.kind != "O":
        chunks = dict.fromkeys(range(a.ndim), "auto") | chunks
    # The peer-to-peer method drops masks.
    method = "tasks" if job.masked else None
    return as_declared(a).rechunk(chunks, block_size_limit=limit * a.dtype.itemsize, method=method)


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

    def each(self, label: str, step: Callable[..., Any], *states: Any) -> Any:
        return self.add(label, _tasks.each, step, *states)

    def tree(self, label: str, step: Callable[..., Any], parts: list[Any]) -> Any:
        while len(parts) > 1:
            groups = [parts[start : start + FAN_IN] for start in range(0, len(parts), FAN_IN)]
            parts = [self.each(label, step, *group) for group in groups]
        return parts[0]

    def close_layer(self, name: str, needs: set[str]) -> None:
        self.layers[name], self.needs[name], self.tasks = self.tasks, needs, {}


def _add_search(graph: _Graph, a: Any, job: _tasks.Job, blocks: dict[Any, list[Any]]) -> None:
    if a.dtype.kind not in "biufmM":
        raise TypeError(
            f"a has dtype {a.dtype}, but a slice over many chunks must hold numbers or times. "
            "Convert it with astype, or rechunk it to whole slices"
        )
    in_chunk = math.prod(a.chunksize[axis] for axis in job.axes.reduced)
    n_chunks = math.prod(a.numblocks[axis] for axis in job.axes.reduced)
    size, rounds = plan_rounds(in_chunk, n_chunks, job.plan().levels.size)

    def aim(parts: list[Any], search: Any) -> Any:
        summarise = partial(spread.summarise, limit=size)
        summaries = [graph.each("summarise", summarise, part) for part in parts]
        summary = graph.tree("merge", partial(spread.merge, size), summaries)
        search = Task(None, _tasks.begin, job, summary) if search is None else search
        return graph.each("aim", spread.aim, search, summary)

    def lanes_of(chunk: Any) -> Any:
        return Task(None, _tasks.split, job, TaskRef(chunk))

    reloader = Reloader(a)

    def reload_after(label: str, waited_for: Iterable[Any]) -> Callable[[Any], Any]:
        gate = graph.add(label, _tasks.nothing, *waited_for).key
        graph.close_layer(gate[0], {*a.dask.layers, *graph.layers})
        for name, (layer, needs) in reloader.layers(gate).items():
            graph.layers[name], graph.needs[name] = layer, needs
        return lambda chunk: lanes_of(reloader.key(chunk, gate))

    # Sharing chunks with the first pass of an earlier quantile would hold them until that ends.
    earlier = [TaskRef(key) for key in reloader.earlier_results]
    first = reload_after("wait", earlier) if earlier else lanes_of
    aims = {key: aim([first(chunk) for chunk in chunks], None) for key, chunks in blocks.items()}
    second = reload_after("gate", aims.values())

    totals = {}
    for key, chunks in blocks.items():
        target, parts = aims[key], [second(chunk) for chunk in chunks]
        sifted = [graph.each("sift", spread.sift, part, target) for part in parts]
        for _ in range(rounds - 1):
            counts = [graph.each("count", spread.counts_only, part) for part in sifted]
            total = graph.tree("add", spread.add, counts)
            parts = [Task(None, _tasks.each, _tasks.kept_lane, part) for part in sifted]
            target = aim(parts, graph.each("advance", spread.advance, target, total))
            sifted = [graph.each("narrow", spread.sift, part, target) for part in parts]
        totals[key] = target, graph.tree("gather", spread.add, sifted)
    graph.close_layer(f"search-{graph.token}", {*a.dask.layers, *graph.layers})
    results = {key: Task(key, _tasks.finish, job, *found) for key, found in totals.items()}
    graph.tasks = ResultLayer(results)
    graph.close_layer(f"quantile-{graph.token}", set(graph.layers))
