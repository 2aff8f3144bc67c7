"""Systems to and from networkx, which is slow to import."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ocsp.diagnosis.model.arguments import as_items, require_instance
from ocsp.diagnosis.model.components import BOOLEAN, ComponentType
from ocsp.diagnosis.model.gates import DEFAULT_PROBABILITY
from ocsp.diagnosis.model.modes import Mode
from ocsp.diagnosis.model.system import System
from ocsp.model.containers import as_labels, as_mapping, is_keyed
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Relation, Variable, all_of, any_of, total
from ocsp.model.numbers import as_integer
from ocsp.model.store import fresh_name

if TYPE_CHECKING:
    import networkx


def component_graph(system: System) -> "networkx.MultiDiGraph":
    """A system's wiring.

    Args:
        system: Any system.

    Returns:
        A graph whose nodes are the components' names, with the name of their `type`. For each
        signal there is an edge from its driver to each reader, with the signal's name as its key
        and as `signal`.

    Raises:
        InputError: If `system` is no system.
    """
    import networkx

    components = require_instance("the system", system, System).components.values()
    graph = networkx.MultiDiGraph(name=system.name)
    graph.add_nodes_from((each.name, {"type": each.type.name}) for each in components)
    for component in components:
        for signal in component.inputs:
            if (driver := system._drivers.get(signal)) is not None:
                graph.add_edge(driver, component.name, signal, signal=signal)
    return graph


def from_dependencies(
    graph: "networkx.DiGraph | Mapping[Any, Any]", *, probability: float = DEFAULT_PROBABILITY
) -> System:
    """A system of services, each of which works if it is not "down" and those that it needs work.

    Each node is a component, and a signal of the same name that is 1 if it works.

    Args:
        graph: An edge leads from a node to one that it depends on. A mapping gives each node's
            dependencies. A node may have the attributes `probability`, `probe_cost`, and `needs`:
            how many of its dependencies must work, if not all.
        probability: That of being down, for the nodes that state none.

    Returns:
        The system.

    Raises:
        InputError: If the graph is undirected, an attribute is out of range, two nodes have one
            name, or a node on a cycle needs only some of its dependencies.
    """
    import networkx

    if is_keyed(graph):
        given = as_mapping("the dependencies", graph)
        graph = networkx.DiGraph({node: _listed(node, needed) for node, needed in given.items()})
    if not isinstance(graph, networkx.DiGraph):
        raise InputError(f"dependencies must be a directed graph or a mapping, not {shown(graph)}")
    names = {node: str(node) for node in graph}
    taken = set(names.values())
    if len(taken) < len(names):
        raise InputError("two nodes have the same name when written as text")
    services = _Services(System(str(graph.name)))
    cycles = {n: c for c in networkx.strongly_connected_components(graph) if len(c) > 1 for n in c}
    # Equations alone would let a cycle be out of service with no fault in it. So its members only
    # say whether they could work, and they all do work if they all could.
    own = names | {node: fresh_name(f"{names[node]}.ready", taken.__contains__) for node in cycles}
    for node, attributes in graph.nodes(data=True):
        cycle = cycles.get(node, {node})
        needed = [names[other] for other in graph.successors(node) if other not in cycle]
        chance, needs = attributes.get("probability", probability), attributes.get("needs")
        try:
            if needs is not None and node in cycles:
                raise InputError("it is on a cycle, so it must need all its dependencies")
            services.add(names[node], needed, own[node], chance, needs)
            if node in cycles:
                services.add(own[node], sorted(own[each] for each in cycle), names[node], 0, None)
            if "probe_cost" in attributes:
                services.system.probe_cost(names[node], attributes["probe_cost"])
        except InputError as error:
            raise InputError(f"node {shown(node)}: {error}") from None
    for node in cycles:
        services.system.probe_cost(own[node], math.inf)
    return services.system


def _listed(node: Hashable, needed: Any) -> list[Hashable]:
    what = f"what {node} depends on"
    return [needed] if isinstance(needed, str) else as_items(what, as_labels(what, needed))


class _Service(ComponentType):
    def __init__(self, fan_in: int, needs: int, probability: float) -> None:
        self._needs = needs
        inputs = {f"in{number + 1}": BOOLEAN for number in range(fan_in)}
        modes = [Mode("ok"), Mode("down", probability=probability, clauses=["out = 0"])]
        super().__init__("service", inputs=inputs, outputs={"out": BOOLEAN}, modes=modes)

    def _behaviour(self, mode: Mode, ports: Sequence[Variable]) -> Relation | None:
        if mode.name != "ok":
            return super()._behaviour(mode, ports)
        *inputs, out = ports
        if self._needs == len(inputs):
            return out.iff(all_of(inputs))
        return out.iff(any_of(inputs) if self._needs == 1 else total(inputs) >= self._needs)


class _Services:
    """Services of one kind share their type, which is compiled once."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._types: dict[tuple[int, int, str], _Service] = {}

    def add(
        self, name: str, inputs: Sequence[str], output: str, probability: float, needs: object
    ) -> None:
        count = len(inputs) if needs is None else as_integer(needs)
        if count is None or not 0 <= count <= len(inputs):
            raise InputError(f"`needs` must be from 0 to {len(inputs)}, not {shown(needs)}")
        key = (len(inputs), count, repr(probability))
        if key not in self._types:
            self._types[key] = _Service(len(inputs), count, probability)
        self.system.add(name, self._types[key], inputs, output)
