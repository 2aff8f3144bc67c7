"""Building a system does with each kind of collection what a user means, or says what to write."""

from functools import cache

import pandas as pd
import pytest
from containers import HEADINGS, KINDS, MAY_MATTER, ORDER, cases, compare_with_list

import ocsp
from ocsp import diagnosis
from ocsp.diagnosis import BOOLEAN, ComponentType, Mode, System, Transition

OK, BAD = Mode("ok", behaviour="y == a * (1 - b)"), Mode("bad", cost=1, clauses="y = 1")
ROWS = [(1, 0, 1), (0, 1, 0)]
CHANGES = [Transition(0, 1, when="a = 1"), Transition(0, 2, when="b = 1")]


def part(modes=(OK, BAD), a=BOOLEAN, **more):
    inputs = {"a": a, "b": BOOLEAN}
    return ComponentType("part", inputs=inputs, outputs={"y": BOOLEAN}, modes=modes, **more)


def alone(type, inputs=("p", "q"), outputs="r", sources=("p", "q")):
    system = System(inputs=sources)
    system.add("it", type, inputs, outputs)
    return system


def gated(inputs):
    system = System(inputs=["p", "q"])
    system.gate("it", "and", inputs, "r")
    return system


def twice(mode):
    """The second of two types that share a mode."""
    part([mode, BAD])
    return part([mode, BAD])


@cache
def meaning(call, c=list):
    system = eval(call, globals() | {"c": c, "diagnosis": diagnosis})
    system = system if isinstance(system, System) else alone(system)
    solutions = ocsp.solutions(system.to_problem([{}], by="cardinality"))
    return {(frozenset(each.assignment.items()), each.cost) for each in solutions}


OF_VALUES = {
    "part(c([OK, Mode('bad', cost=1)]))": {"set": ORDER, "DataFrame": "of type Mode"},
    "twice(Mode('ok', clauses=c(['a = 1 -> y = 1', 'b = 0'])))": {"DataFrame": "one column"},
    "twice(Mode('ok', behaviour=c(['y >= a', 'b == 0'])))": {"DataFrame": "one column"},
    "part(state={'s': [0, 1, 2]}, transitions=c(CHANGES))": {
        "set": MAY_MATTER,
        "DataFrame": "of type Transition",
    },
    "alone(part(), c(['q', 'p']))": {
        "set": MAY_MATTER,
        "dict": "unknown input port",
        "DataFrame": "needs inputs for",
    },
    "alone(alone(part()), c(['q', 'p']))": {
        "set": MAY_MATTER,
        "dict": "unknown input port",
        "DataFrame": "needs inputs for",
    },
    "gated(c(['q', 'p']))": {"DataFrame": "undriven"},
}
OF_LABELS = {
    "alone(part(), sources=c(['p', 'q']))": {"DataFrame": "undriven"},
    "twice(Mode('ok', table=c(ROWS)))": {"DataFrame": "a value for each"},
    "part(a=c([0, 1]))": {"DataFrame": HEADINGS},
    "part(state={'s': c(['x', 'y'])})": {"DataFrame": HEADINGS},
    "part(state={'s': [0, 1]}, transitions=[Transition(0, 1, during=c(['ok', 'bad']))])": {
        "DataFrame": "unknown mode"
    },
    "diagnosis.from_dependencies({'shop': c(['db', 'login'])})": {"DataFrame": HEADINGS},
}


@pytest.mark.parametrize(("call", "kinds", "objections"), cases(OF_VALUES, OF_LABELS))
def test_a_collection_means_what_its_list_does(call, kinds, objections):
    compare_with_list(meaning, call, kinds, objections)


@pytest.mark.parametrize(
    ("call", "plain"),
    [
        ("alone(part(), pd.Series({'b': 'p', 'a': 'q'}))", "alone(part(), ['q', 'p'])"),
        (
            "alone(alone(part()), pd.Series({'q': 'p', 'p': 'q'}))",
            "alone(alone(part()), 'q p'.split())",
        ),
        (
            "twice(Mode('ok', table=pd.DataFrame({'y': [1, 0], 'b': [0, 1], 'a': [1, 0]})))",
            "twice(Mode('ok', table=ROWS))",
        ),
        (
            "twice(Mode('ok', table=[{'y': 1, 'b': 0, 'a': 0}]))",
            "twice(Mode('ok', table=[(0, 0, 1)]))",
        ),
        (
            "diagnosis.from_dependencies(pd.Series({'shop': ['db']}))",
            "diagnosis.from_dependencies({'shop': 'db'})",
        ),
    ],
)
def test_names_are_matched(call, plain):
    assert meaning(call, pd.Series) == meaning(plain)


def test_empty_collections():
    for make in KINDS.values():
        with pytest.raises(ocsp.InputError, match=r"at least one mode|of type Mode"):
            part(make([]))
        with pytest.raises(ocsp.InputError, match=r"needs inputs for|no signal on"):
            alone(part(), make([]))


def test_inputs_that_were_a_set_are_connected_by_name():
    inner = "alone(part(), sources={'q', 'p'})"
    with pytest.warns(UserWarning, match="declared as a set"):
        meaning(f"alone({inner})")
    assert meaning(f"alone({inner}, dict(p='p', q='q'))") == meaning("alone(alone(part()))")


def test_a_clause_may_have_long_runs_of_spaces():
    spaced = "part([Mode('ok', clauses='y' + ' ' * 200_000 + '= 1'), BAD])"
    assert meaning(spaced) == meaning("part([Mode('ok', clauses='y = 1'), BAD])")
