"""A second copy of an array's tasks, which waits for a gate.

Dask keeps a chunk for as long as any task needs it, so two passes over one graph would hold the
whole array. `dask.graph_manipulation.bind` is meant for this, but it renames only blockwise layers:
after a slice, a concatenation or `from_delayed`, its copy still reads the first pass's chunks.
"""

import re
from typing import Any

from dask._task_spec import convert_legacy_graph
from dask.base import clone_key
from dask.core import flatten
from dask.highlevelgraph import MaterializedLayer
from dask.task_spec import DataNode, Task, TaskRef

# Tasks that must not run twice, so both passes share their results: peer-to-peer transfers; Dask's
# random choice, which advances a generator that it keeps; and a `delayed` call that was not
# declared pure, which Dask names by a random UUID.
_ONLY_ONCE = re.compile(r"p2p|shuffle|random\.choice|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


class Reloader:
    def __init__(self, array: Any, seed: str) -> None:
        self._graph, self._seed = array.dask, seed
        self._nodes = convert_legacy_graph(dict(array.dask))
        self._names: dict[Any, Any] = {}
        waiting = list(flatten(array.__dask_keys__()))
        while waiting:
            key = waiting.pop()
            node = self._nodes.get(key)  # None for a future: its data is on the cluster already
            if node is None or key in self._names or isinstance(node, DataNode):
                continue
            if not _ONLY_ONCE.search(str(key[0] if isinstance(key, tuple) else key)):
                self._names[key] = clone_key(key, seed)
                waiting.extend(node.dependencies)

    def key(self, original: Any) -> Any:
        return self._names.get(original, original)

    def layers(self, gate: Any, gate_layer: str) -> dict[str, tuple[Any, set[str]]]:
        """Each layer's copy, with its annotations, and the layers that the copy depends on."""
        copies = {}
        for name, layer in self._graph.layers.items():
            tasks = {self._names[key]: self._copy(key, gate) for key in layer if key in self._names}
            needs = self._graph.dependencies[name]
            copies[clone_key(name, self._seed)] = (
                MaterializedLayer(tasks, annotations=layer.annotations),
                {gate_layer, *needs, *(clone_key(need, self._seed) for need in needs)},
            )
        return copies

    def _copy(self, key: Any, gate: Any) -> Any:
        node, name = self._nodes[key], self._names[key]
        renamed = {need: self._names[need] for need in node.dependencies if need in self._names}
        if renamed:
            return node.substitute(renamed, key=name)
        return Task(name, _after, node, TaskRef(gate))


def _after(result: Any, gate: None) -> Any:
    return result
