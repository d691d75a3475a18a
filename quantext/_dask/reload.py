"""Copies of an array's tasks that wait for a gate, so that each pass reads the source anew.

Dask keeps a chunk for as long as any task needs it, so two passes over one graph would hold the
whole array. `dask.graph_manipulation.bind` is meant for this, but it renames only blockwise layers:
after a slice, a concatenation or `from_delayed`, its copy still reads the first pass's chunks.
"""

import re
from collections.abc import Callable, Hashable, Mapping
from importlib import import_module
from typing import Any, TypeAlias

from dask.base import clone_key
from dask.core import flatten
from dask.highlevelgraph import MaterializedLayer
from dask.task_spec import DataNode, Task, TaskRef

from quantext._base.messages import warn

Key: TypeAlias = Any
Node: TypeAlias = Any
Layers: TypeAlias = dict[str, tuple[Mapping[Key, Node], set[str]]]  # each with those that it needs

# Dask records that a `delayed` call is not pure in one way only: its key is a string that ends in
# a random UUID. The chunks of an array have tuples for keys, whatever it is called.
_IMPURE = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$")
# Functions that must not run twice: transfers between workers and through disk, and Dask's random
# choice, which advances a generator that it keeps.
_STATEFUL = re.compile(
    r"distributed\.shuffle|dask\.dataframe.*shuffle|dask\.array\.random\._choice"
)


class ResultLayer(MaterializedLayer):
    """The last step of a two-pass quantile. Later calls share its small results."""


class Reloader:
    def __init__(self, array: Any) -> None:
        self._graph = array.dask
        self._nodes: dict[Key, Node] = {}
        self.earlier_results: list[Key] = []
        convert = _find_converter()
        if convert is None:
            warn(
                "this version of Dask does not let quantext read chunks twice, so it holds the "
                "whole array in memory between its two passes. The result is still exact"
            )
            return
        nodes = convert(dict(self._graph))
        wanted = list(flatten(array.__dask_keys__()))
        layers = self._graph.layers.values()
        results = {key for layer in layers if isinstance(layer, ResultLayer) for key in layer}
        repeated = _walk(nodes, wanted, lambda key: key in results or _runs_once(key, nodes[key]))
        shared = {need for node in repeated.values() for need in node.dependencies} - set(repeated)
        self.earlier_results = list(shared & results)
        # Dask fuses a slice into the read that it follows, but not within a copy. So fuse first,
        # unless that would lose annotations.
        self._annotated = any(layer.annotations for layer in layers)
        if repeated and not self._annotated:
            shared |= set(wanted) - set(repeated)
            outputs = list({*wanted, *(shared & set(nodes))})
            fused = convert(dict(array.__dask_optimize__(self._graph, outputs)), set(nodes))
            repeated = _walk(fused, wanted, shared.__contains__)
        self._nodes = repeated

    def key(self, original: Key, gate: Key) -> Key:
        """The key of a chunk in the copy that waits for `gate`."""
        return clone_key(original, gate[0]) if original in self._nodes else original

    def layers(self, gate: Key) -> Layers:
        """That copy, in a layer for each set of annotations. The gate's layer has its name."""
        groups = [(f"reload-{gate[0]}", self._nodes, None)]
        if self._nodes and self._annotated:
            layers = self._graph.layers.items()
            groups = [
                (clone_key(name, gate[0]), layer, layer.annotations) for name, layer in layers
            ]
        copies: Layers = {}
        for (name, keys, annotations), original in zip(groups, self._graph.layers, strict=False):
            repeated = [key for key in keys if key in self._nodes]
            tasks = {self.key(key, gate): self._copy(key, gate) for key in repeated}
            needs = {gate[0], *self._graph.layers}
            if len(groups) > 1:
                needs |= {clone_key(need, gate[0]) for need in self._graph.dependencies[original]}
            copies[name] = MaterializedLayer(tasks, annotations=annotations), needs
        return copies

    def _copy(self, key: Key, gate: Key) -> Node:
        node = self._nodes[key]
        name = self.key(key, gate)
        renamed = {need: self.key(need, gate) for need in node.dependencies if need in self._nodes}
        if renamed:
            return node.substitute(renamed, key=name)
        return Task(name, _after, node, TaskRef(gate))


def _find_converter() -> Callable[..., dict[Key, Node]] | None:
    """The one private function of Dask's that we use, if it is still there."""
    try:
        return getattr(import_module("dask._task_spec"), "convert_legacy_graph", None)
    except ImportError:
        return None


def _walk(
    nodes: dict[Key, Node], keys: list[Key], is_shared: Callable[[Hashable], bool]
) -> dict[Key, Node]:
    """The tasks behind `keys`, short of data, of futures and of those that are shared."""
    waiting = list(keys)
    found = {}
    while waiting:
        key = waiting.pop()
        node = nodes.get(key)
        if not (node is None or key in found or isinstance(node, DataNode) or is_shared(key)):
            found[key] = node
            waiting.extend(node.dependencies)
    return found


def _runs_once(key: Key, node: Node) -> bool:
    return bool(isinstance(key, str) and _IMPURE.search(key)) or _is_stateful(node)


def _is_stateful(part: object) -> bool:
    """Whether a task, or one nested in it, calls such a function."""
    if isinstance(part, dict):
        return any(map(_is_stateful, part.values()))
    if not isinstance(part, Task):
        return False
    function = getattr(part.func, "func", part.func)
    name = f"{getattr(function, '__module__', '')}.{getattr(function, '__qualname__', '')}"
    return bool(_STATEFUL.match(name)) or any(map(_is_stateful, part.args))


def _after(result: object, gate: None) -> object:
    return result
