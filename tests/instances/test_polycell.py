"""What the paper and hand calculation say about polycell."""

from collections import Counter
from itertools import combinations

import pytest
from support import EXAMPLES, example

import ocsp

GATES = ["O1", "O2", "O3", "A1", "A2"]


@pytest.fixture(params=["python", "wcsp"])
def polycell(request):
    if request.param == "python":
        return example("polycell")["problem"]
    return ocsp.read(EXAMPLES / "polycell.wcsp")


def test_definitions_4_and_5(polycell):
    full, reduced = ocsp.translate(polycell, reduced=False), ocsp.translate(polycell)
    assert (len(full.decisions), len(reduced.decisions)) == (9, 5)
    assert (len(full.variables), len(full.constraints)) == (10 + 9, 2 * 9)
    assert ocsp.solve(full).cost == ocsp.solve(reduced).cost == 1


def test_a_translation_can_be_inspected_and_extended():
    translated = ocsp.translate(example("polycell")["problem"])
    assert [y.name for y in translated.decisions] == [f"y({gate})" for gate in GATES]
    assert translated["y(O1)"].domain == (True, False)
    assert [v.name for v in translated.constraints[0].scope] == ["y(O1)", "x", "a", "c"]
    translated.hard(translated["y(O1)"])
    assert ocsp.solve(translated).violated == {"u(y(A1))": 2}


@pytest.mark.parametrize("engine", ["cda", "classic"])
def test_plateaus(polycell, engine):
    assert [p.cost for p in ocsp.plateaus(polycell, engine=engine)] == [1, 2, 3, 4, 4, 4, 5, 5]
    sizes = Counter(tuple(s.violated) for s in ocsp.solutions(polycell, engine=engine))
    assert list(sizes.values()) == [8] * 8


def test_minimal_diagnoses_and_conflicts():
    def minimal(sets):
        return [s for s in sets if not any(other < s for other in sets)]

    broken = [set(p.violated) for p in ocsp.plateaus(example("polycell")["problem"])]
    assert minimal(broken) == [{"O1"}, {"A1"}, {"O2", "A2"}]
    groups = [set(group) for size in range(6) for group in combinations(GATES, size)]
    conflicts = [group for group in groups if all(group & gates for gates in broken)]
    assert minimal(conflicts) == [{"O1", "O2", "A1"}, {"O1", "A1", "A2"}]


def test_the_trace_follows_the_paper():
    steps = []
    ocsp.solve(example("polycell")["problem"], engine="classic", trace=steps.append)
    steps = [" ".join(step.split()) for step in steps]
    assert steps[2:4] == ["push <O1=true> 0", "push <O1=false> 1"]
    assert "propagate <O1=true, O2=true, A1=false> 2" in steps
    assert "propagate <O1=false, A1=true> 1" in steps
    assert steps[-1] == "solution <O1=false, A1=true, O2=true, O3=true, A2=true> 1"
