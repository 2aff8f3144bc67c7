"""To and from networkx."""

import random
import subprocess
import sys
from itertools import combinations

import networkx as nx
import pytest
from systems import POLYCELL

import ocsp
from ocsp.diagnosis import Diagnoser, component_graph, from_dependencies, read_system


def test_the_constraint_graph():
    problem = ocsp.Problem()
    x, y, z, _ = (problem.integer(name, 0, 2) for name in "xyzw")
    problem.hard(ocsp.all_different([x, y, z]))
    problem.soft(x < y, 1)
    graph = ocsp.constraint_graph(problem)
    assert dict(graph.nodes(data="size")) == dict.fromkeys("xyzw", 3)
    assert sorted(graph.edges(data="weight")) == [("x", "y", 2), ("x", "z", 1), ("y", "z", 1)]


def test_the_component_graph():
    graph = component_graph(read_system(POLYCELL))
    assert graph.nodes["A1"] == {"type": "and"}
    assert sorted(graph.edges) == [
        ("O1", "A1", "x"),
        ("O2", "A1", "y"),
        ("O2", "A2", "y"),
        ("O3", "A2", "z"),
    ]


@pytest.mark.parametrize("seed", range(5))
def test_a_service_works_unless_it_can_reach_one_that_is_down(seed):
    graph = nx.gnm_random_graph(6, 8, seed=seed, directed=True)
    diagnoser = Diagnoser(from_dependencies(graph))
    for down in random.Random(seed).sample([*combinations(graph, 2), *combinations(graph, 1)], 4):
        for faults in (down, ()):
            values = diagnoser.predict({str(node): "down" for node in faults})
            for node in graph:
                assert values[str(node)] == (not any(nx.has_path(graph, node, d) for d in faults))


def test_redundancy():
    graph = nx.DiGraph([("store", replica) for replica in "abc"])
    graph.nodes["store"].update(needs=2, probability=0)
    report = Diagnoser(from_dependencies(graph), [{"store": 0}]).diagnose(None)
    assert sorted("".join(sorted(d.faults)) for d in report.diagnoses) == ["ab", "ac", "bc"]


@pytest.mark.parametrize(
    ("edges", "attributes", "cause"),
    [
        (["ab"], {"needs": 2}, "node 'a': `needs` must be from 0 to 1"),
        (["ab", "ba"], {"needs": 1}, "on a cycle"),
        (["ab"], {"probability": 2}, "node 'a': .*probability"),
        ([("a", 1), ("a", "1")], {}, "the same name"),
    ],
)
def test_bad_dependencies(edges, attributes, cause):
    graph = nx.DiGraph(map(tuple, edges))
    graph.nodes["a"].update(attributes)
    with pytest.raises(ocsp.InputError, match=cause):
        from_dependencies(graph)
    with pytest.raises(ocsp.InputError, match="directed"):
        from_dependencies(graph.to_undirected())


def test_slow_imports_wait_until_they_are_needed():
    code = "import sys, ocsp.cli, ocsp.diagnosis; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "ocsp.diagnosis" in modules
    assert not {"networkx", "pyslang"}.intersection(modules)
