"""Where to draw a system: columns from inputs to outputs, with few wires crossing."""

from collections import defaultdict
from collections.abc import Container, Hashable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple, TypeAlias

from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.model.wiring import Component

Point: TypeAlias = tuple[float, float]

_SWEEPS = 8


class Box(NamedTuple):
    """What is drawn as one: a component, or a unit."""

    name: str
    kind: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


def boxes(system: System, owners: Mapping[str, str], kept: Container[str]) -> dict[str, Box]:
    """The components, with their `owners` in their place. Of inner signals only the `kept` show."""
    members: dict[str, list[Component]] = defaultdict(list)
    readers: dict[str, set[str]] = defaultdict(set)
    for name, component in system.components.items():
        members[box := owners.get(name, name)].append(component)
        for signal in component.inputs:
            readers[signal].add(box)
    found = {}
    for name, parts in members.items():
        if name in system.components:
            found[name] = Box(name, parts[0].type.name, parts[0].inputs, parts[0].outputs)
            continue
        own = dict.fromkeys(signal for part in parts for signal in part.outputs)
        inputs = dict.fromkeys(s for part in parts for s in part.inputs if s not in own)
        outputs = (s for s in own if s in kept or readers[s] != {name})
        found[name] = Box(name, system._hierarchy.kinds[name], tuple(inputs), tuple(outputs))
    return found


def neighbourhood(
    components: Mapping[str, Box], suspects: Sequence[str], signals: Sequence[str], most: int
) -> list[Box]:
    """All components if there are few, else the first suspects and those wired to them.

    The first of the `signals` are shown too.
    """
    if len(components) <= most:
        return list(components.values())
    chosen = dict.fromkeys(suspects[: most // 2] or list(components)[:1])
    leading = list(chosen)
    touching = {s: c.name for c in components.values() for s in c.inputs}
    touching |= {s: c.name for c in components.values() for s in c.outputs}
    chosen |= dict.fromkeys(touching[s] for s in signals[: most // 4] if s in touching)
    room = most - len(chosen)  # in inputs, each of which may take a row of the picture
    for name in leading:
        inputs, outputs = set(components[name].inputs), set(components[name].outputs)
        for other in components.values():
            is_wired = inputs & set(other.outputs) or outputs & set(other.inputs)
            if is_wired and other.name not in chosen and (needs := len(other.inputs) or 1) <= room:
                chosen[other.name], room = None, room - needs
    return [component for name, component in components.items() if name in chosen]


def _columns(shown: Sequence[Box], drivers: Mapping[str, Box]) -> dict[Hashable, int]:
    """Each after those that feed it. Within a loop, the order of the model says which way is on."""
    import networkx as nx

    graph = nx.empty_graph(shown, nx.DiGraph)
    graph.add_edges_from((drivers[s], box) for box in shown for s in box.inputs if s in drivers)
    places = {box: place for place, box in enumerate(shown)}
    for loop in list(nx.strongly_connected_components(graph)):
        graph.remove_edges_from(
            [(a, b) for a, b in graph.subgraph(loop).edges if places[a] >= places[b]]
        )
    layers = enumerate(nx.topological_generations(graph), 1)
    columns = {box: column for column, layer in layers for box in layer}
    return {box: columns[box] for box in shown}


class Layout:
    """Nodes are components, open ends of signals, and bends that take a wire past a column."""

    def __init__(self, shown: Sequence[Box]) -> None:
        drivers = {signal: component for component in shown for signal in component.outputs}
        self._column = _columns(shown, drivers)
        paths: list[list[Hashable]] = []
        carried: list[str] = []
        read = {signal for component in shown for signal in component.inputs}
        for component in shown:
            for signal in dict.fromkeys(component.inputs):
                if signal not in drivers:
                    nearest = min(self._column[c] for c in shown if signal in c.inputs)
                    self._column[signal] = nearest - 1
                paths.append(self._path(signal, drivers.get(signal, signal), component))
                carried.append(signal)
            for signal in component.outputs:
                if signal not in read:
                    self._column[signal] = self._column[component] + 1
                    paths.append([component, signal])
                    carried.append(signal)
        points = self._arrange(paths)
        self.components = [(component, points[component]) for component in shown]
        self.wires = [(s, [points[node] for node in path]) for s, path in zip(carried, paths)]
        self.captions: list[tuple[str, Point, bool]] = [
            (node, point, True) for node, point in points.items() if isinstance(node, str)
        ]
        """Each signal, where to write it, and whether that is an open end."""
        for component, (x, y) in self.components:
            for place, signal in enumerate(s for s in component.outputs if s in read):
                self.captions.append((signal, (x + 0.28, y + 0.04 + 0.2 * place), False))

    def _path(self, signal: str, start: Hashable, end: Hashable) -> list[Hashable]:
        bends = [(signal, column) for column in range(self._column[start] + 1, self._column[end])]
        self._column.update((bend, bend[1]) for bend in bends)
        return [start, *bends, end]

    def _arrange(self, paths: Sequence[Sequence[Hashable]]) -> dict[Hashable, Point]:
        """Sort each column by the mean height of its nodes' neighbours, back and forth."""
        neighbours: dict[Hashable, list[Hashable]] = defaultdict(list)
        for path in paths:
            for a, b in pairwise(path):
                neighbours[a].append(b)
                neighbours[b].append(a)
        columns: dict[int, list[Hashable]] = defaultdict(list)
        for node, column in self._column.items():
            columns[column].append(node)
        height: dict[Hashable, float] = {}
        for sweep in range(_SWEEPS + 1):
            for _, nodes in sorted(columns.items(), reverse=sweep % 2 == 1):
                if sweep:
                    nodes.sort(key=lambda n: -fmean([height[m] for m in neighbours[n]] or [0]))
                room = [1 if isinstance(node, Box) else 0.6 for node in nodes]
                top = sum(room) / 2
                for node, its_room in zip(nodes, room):
                    height[node], top = top - its_room / 2, top - its_room
        self.extent = (max(columns, default=0) + 1, 2 * max(height.values(), default=0) + 1.2)
        """The number of columns, and the height."""
        return {node: (column, height[node]) for node, column in self._column.items()}
