"""Whatever takes a collection does with each kind what a user means, or says what to write."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from containers import HEADINGS, KINDS, MAY_MATTER, ORDER, cases, compare_with_list

import ocsp

ROWS = [(0, 1, 2), (2, 2, 0)]
STEPS = [("p", 0, "q"), ("q", 1, "r"), ("r", 2, "r")]

# Each call, and what it says to the kinds that it objects to. `c` makes a collection of a list, and
# the call must mean what it does with the list itself.
OF_VALUES = {
    "ocsp.total(c(x))": {},
    "ocsp.total(c([4, 5, 9]))": {},
    "ocsp.maximum(c(x))": {},
    "ocsp.minimum(c(x))": {},
    "ocsp.all_of(c(tests))": {},
    "ocsp.any_of(c(tests))": {},
    "(x[0] > 1) | c(tests)": dict.fromkeys(["Series", "DataFrame", "Index"]),
    "ocsp.all_different(c(x))": {},
    "ocsp.ordered(c(x)) @ [1, 3, 9]": {},
    "ocsp.global_cardinality(c(x), {1: 2})": {},
    "ocsp.no_overlap(c(tasks))": {},
    "ocsp.cumulative(c(tasks), 2, 4)": {},
    "ocsp.cumulative(c(tasks), [1, 2, 3], 3)": {"set": MAY_MATTER},
    "ocsp.cumulative(c(tasks), c([1, 2, 3]), 3)": {"set": MAY_MATTER},
    "ocsp.cumulative(tasks, c([1, 2, 3]), 3)": {"set": MAY_MATTER, "dict": "if the tasks are one"},
    "ocsp.allowed(c(x), ROWS)": {"set": MAY_MATTER},
    "ocsp.forbidden(c(x), ROWS)": {"set": MAY_MATTER},
    "ocsp.predicate(c(x), lambda a, b, c: a < b <= c)": {"set": MAY_MATTER},
    "ocsp.lookup(c(x), np.arange(27).reshape(3, 3, 3))": {"set": MAY_MATTER},
    "ocsp.lookup(x[0], c([7, 5, 6]))": {
        "set": ORDER,
        "dict": "no entry for",
        "Series": "no entry for",
        "DataFrame": "no entry for",
    },
    "ocsp.regular(c(x), STEPS, start='p', accepting=['r'])": {"set": MAY_MATTER},
    "ocsp.circuit(c(x))": {"set": MAY_MATTER, "dict": "the mapping's keys"},
    "ocsp.lex_order(c(x), [1, 0, 2])": {"set": MAY_MATTER},
    "ocsp.lex_order(c([(x[0], x[1]), (x[2], 1)]))": {"set": MAY_MATTER, "DataFrame": None},
    "ocsp.choquet(c(x), c([0.5, 0.3, 0.2]))": {"set": MAY_MATTER, "DataFrame": "one expression"},
    "p.hard(c(tests))": {},
    "p.soft(c(tests), 3, graded=True)": {},
    "p.minimize(c(x))": {},
    "p.maximize(c(x))": {},
    "p.penalty(c(x), 2)": {},
    "p.reward(c(x), 2)": {},
    "p.costs(c(x), lambda a, b, c: a + 3 * b + 9 * c)": {"set": MAY_MATTER},
    "p.costs(x[0], c([7, 5, 6]))": {"set": ORDER}
    | dict.fromkeys(["dict", "Series", "DataFrame"], "not a value of"),
    "p.prefer(x[0], lambda a, b: [0, 1, 2][:: 1 if a < b else -1], c(x[1:]))": {"set": MAY_MATTER},
    "p.prefer(x[0], c([2, 0, 1]), x[1])": {
        "set": "best first",
        "dict": "not a value of",
        "DataFrame": "best first",
    },
    "[p.chance(c(x[:2]), {(0, 1): 1}), ocsp.decide(p, ocsp.expected(x[:2]), ocsp.best())[x[2]]]": {
        "set": MAY_MATTER
    },
    "[p.possible(c(tests)), p.minimize(x), ocsp.decide(p, ocsp.worst(c(x))).value]": {},
    "[p.maximize(x), ocsp.decide(p, ocsp.best(c(x[1:])), ocsp.worst()).value]": {},
    "[p.hard(x[0] == x[1]), len(ocsp.cover(p, c(x[1:])).plans)]": {},
    "{s.values for s in ocsp.front(p, c([x[0], -x[0], x[1]]), x[2])}": {},
    "{s.values for s in ocsp.solutions(p, assume=c(tests))}": {},
    "len(list(ocsp.solutions(p, over=c(x[1:]))))": {},
    "len(ocsp.solve(p, top=30, over=c(['x1', 'x2'])).solutions)": {"dict": None},
    "ocsp.Solver(p).solve(maximize=c(x), assume=c(tests)).cost": {},
    "ocsp.check(p, c([2, 0, 1])).values": {"set": ORDER, "DataFrame": "one column or row"}
    | dict.fromkeys(["dict"], "unknown variable"),
    "ocsp.Solver(p, hint=c([2, 0, 1])).solve().values": {"set": ORDER, "dict": None}
    | {"DataFrame": "one column or row"},
}
# Here a dict stands for its keys, as it does for Python's `in`.
OF_LABELS = {
    "x[0].isin(c([0, 2]))": {"DataFrame": HEADINGS},
    "ocsp.all_different(x, excepted=c([0, 2]))": {"DataFrame": HEADINGS},
    "ocsp.allowed(x, c(ROWS))": {"DataFrame": "a value for each"},
    "ocsp.allowed(x, [c([2, 0, 1])])": {
        "set": MAY_MATTER,
        "dict": "needs the keys",
        "DataFrame": None,
    },
    "ocsp.regular(x, c(STEPS), start='p', accepting=['r'])": {
        "dict": "a transition is",
        "DataFrame": "itertuples",
    },
    "ocsp.regular(x, STEPS, start='p', accepting=c(['q', 'r']))": {"DataFrame": HEADINGS},
    "ocsp.Problem().variable('v', c([-2, -1, 2, 10])).domain": {"DataFrame": HEADINGS},
    "ocsp.Problem().array('v', 1, c(['a', 'b']))[0].domain": {"DataFrame": HEADINGS},
    "[v.name for v in ocsp.Problem().array('v', c(['a', 'b']))]": dict.fromkeys(
        ["dict", "set", "Series", "DataFrame"], r"write len\(items\)"
    ),
    "len(list(ocsp.solutions(p, over=c(['x1', 'x2']))))": {},
    "[p.maximize(x), ocsp.decide(p, ocsp.best(c(['x1', 'x2'])), ocsp.worst()).value]": {},
}
# What each call gives for an empty collection of any kind, as an expression or a message.
EMPTY = {
    "ocsp.total(c([]))": "ocsp.total(0)",
    "ocsp.all_of(c([]))": "x[0] >= 0",
    "ocsp.any_of(c([]))": "x[0] < 0",
    "ocsp.all_different(c([]))": "x[0] >= 0",
    "ocsp.no_overlap(c([]))": "x[0] >= 0",
    "ocsp.cumulative(c([]), c([]), 0)": "x[0] >= 0",
    "ocsp.lex_order(c([]))": "x[0] >= 0",
    "ocsp.global_cardinality(c([]), {1: 1})": "x[0] < 0",
    "ocsp.regular(c([]), STEPS, start='p', accepting=['r'])": "x[0] < 0",
    "ocsp.allowed(x, c([]))": "x[0] < 0",
    "ocsp.forbidden(x, c([]))": "x[0] >= 0",
    "len(ocsp.ordered(c([])))": "0",
    "p.hard(c([]))": "None",
    "p.minimize(c([]))": "None",
    "len(list(ocsp.solutions(p, assume=c([]))))": "27",
    "len(list(ocsp.solutions(p, over=c([]))))": "1",
    "ocsp.maximum(c([]))": ocsp.InputError,
    "ocsp.circuit(c([]))": ocsp.InputError,
    "ocsp.choquet(c([]), c([]))": ocsp.InputError,
    "ocsp.cover(p, c([]))": ocsp.InputError,
    "p.variable('v', c([]))": ocsp.InputError,
    "p.prefer(x[0], c([]))": ocsp.InputError,
}


@cache
def meaning(call, c=list):
    """What a call gives. An expression, or a changed problem, is its value in each assignment."""
    p = ocsp.Problem()
    x = [p.integer(f"x{n}", 0, 2) for n in range(3)]
    tests = [x[0] > 0, x[1] != 1, x[2] < 2]
    tasks = [ocsp.Task(start, length) for start, length in zip(x, [1, 2, 1])]
    names = {"p": p, "x": x, "tests": tests, "tasks": tasks, "c": c, "np": np, "pd": pd}
    given = eval(call, globals() | names)
    rows = product(range(3), repeat=3)
    if isinstance(given, ocsp.Expression):
        return [given.value(row) for row in rows]
    return [ocsp.check(p, row).cost for row in rows] if given is None else given


@pytest.mark.parametrize(("call", "kinds", "objections"), cases(OF_VALUES, OF_LABELS))
def test_a_collection_means_what_its_list_does(call, kinds, objections):
    compare_with_list(meaning, call, kinds, objections)


@pytest.mark.parametrize(("call", "expected"), EMPTY.items(), ids=list(EMPTY))
@pytest.mark.filterwarnings(f"ignore:.*{HEADINGS}")
def test_an_empty_collection(call, expected):
    for make in KINDS.values():
        if expected is ocsp.InputError:
            with pytest.raises(expected):
                meaning(call, make)
        else:
            assert meaning(call, make) == meaning(expected)


@pytest.mark.parametrize(
    ("call", "plain"),
    [
        ("ocsp.total({n: v for n, v in enumerate(x)})", "sum(x)"),
        ("ocsp.total({'a': {1: x[0], 2: x[1]}, 'b': [x[2]]})", "sum(x)"),
        ("ocsp.total(dict.fromkeys(x))", "sum(x)"),
        ("p.hard({test: 'a reason' for test in tests})", "p.hard(tests)"),
        ("p.variable('v', {'on': True, 'off': False}).domain", "('on', 'off')"),
        ("ocsp.predicate({x[0]}, bool)", "x[0] > 0"),
        (
            "ocsp.solve(p, assume=[(p.boolean('b'), tuple(v == 2 for v in x))]).values",
            "(2, 2, 2, 1)",
        ),
        ("ocsp.any_of(pd.Series([1, 2]) == x[0])", "x[0] > 0"),
        ("ocsp.total(pd.DataFrame({'a': [2**60 + 1], 'b': [1.0]}))", "ocsp.total(2**60 + 2)"),
        ("ocsp.all_of(pd.Series(x).map(lambda v: v != 1))", "ocsp.all_of(v != 1 for v in x)"),
        ("ocsp.lex_order(pd.DataFrame([x[:2], [x[2], 1]]))", "ocsp.lex_order(x[:2], [x[2], 1])"),
        ("ocsp.allowed(x[:2], [{'x1': 2, 'x0': 0}])", "(x[0] == 0) & (x[1] == 2)"),
        ("ocsp.allowed(x[:2], [pd.Series({'x1': 2, 'x0': 0})])", "(x[0] == 0) & (x[1] == 2)"),
        (
            "ocsp.allowed({'a': x[0], 'b': x[1]}, pd.DataFrame({'b': [2], 'a': [0]}))",
            "(x[0] == 0) & (x[1] == 2)",
        ),
        (
            "ocsp.cumulative(dict(zip('abc', tasks)), {'c': 3, 'b': 2, 'a': 1, 'd': 9}, 3)",
            "ocsp.cumulative(tasks, [1, 2, 3], 3)",
        ),
        (
            "ocsp.cumulative(dict(zip('abc', tasks)), pd.Series({'c': 3, 'b': 2, 'a': 1}), 3)",
            "ocsp.cumulative(tasks, [1, 2, 3], 3)",
        ),
        (
            "ocsp.regular(x, pd.Series({s[:2]: s[2] for s in STEPS}), start='p', accepting='r')",
            "(x[0] == 0) & (x[1] == 1) & (x[2] == 2)",
        ),
        (
            "ocsp.regular(x[:1], [('new', 1, 'done')], start='new', accepting='done')",
            "x[0] == 1",
        ),
        (
            "ocsp.choquet(x[:2], [0.5, 0.5], pd.Series({(0, 1): 0.4}))",
            "ocsp.choquet(x[:2], [0.5, 0.5], {(0, 1): 0.4})",
        ),
        (
            "p.prefer(x[0], pd.Series({2: [2, 1, 0], 0: [0, 1, 2], 1: [0, 1, 2]}), x[1])",
            "ocsp.if_then_else(x[1] == 2, 2 - x[0], x[0])",
        ),
        ("ocsp.solve(p, assume=dict(zip(x, [1, 0, 0])).items()).values", "(1, 0, 0)"),
        ("ocsp.solve(p, assume=[{'x0': 2, 'x1': 0}, x[2] == 1]).values", "(2, 0, 1)"),
        ("ocsp.check(p, [2, 0, 1])[pd.DataFrame({'x0': x})]['x0'].tolist()", "[2, 0, 1]"),
        ("[p.maximize(x), ocsp.decide(p, ocsp.best())[{'a': x[0]}]][1]", "{'a': 2}"),
        ("p.array('v', range(4)).shape", "(4,)"),
        ("p.array('v', pd.Index([])).shape, p.array('w', []).shape", "(0,), (0,)"),
        ("p.array('v', pd.DataFrame({'a': [5, 6]}).axes)[1, 0].name", "'v[1,a]'"),
        ("p.array('v', np.array([2, 3])).shape, p.array('w', (0, 1)).shape", "(2, 3), (0, 1)"),
    ],
)
def test_keys_and_labels(call, plain):
    assert meaning(call) == meaning(plain)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("pd.Series(x) == 1", r"write column\.map"),
        ("pd.Series(x) != 1", r"write column\.map"),
        ("pd.Series(x).eq(pd.Series(x[::-1]))", r"write column\.map"),
        ("pd.Series(['a', 1]) == x[0]", "'a' is not a value|write column"),
        ("pd.DataFrame([x]) != 1", r"write column\.map"),
        ("pd.DataFrame([x]).sum(axis=1) == 1", r"write column\.map"),
        ("pd.Index(x) == 1", r"write column\.map"),
        ("ocsp.total(dict(enumerate(x)).items())", "give the mapping itself"),
        ("ocsp.cumulative(dict(zip('abc', tasks)), {'a': 1}, 3)", "no demand for the task 'b'"),
        ("ocsp.global_cardinality(x, pd.Series([1, 2], [0, 0]))", "two entries for 0"),
        ("ocsp.solve(p, assume=pd.DataFrame({'x0': [1]}))", "give one row"),
        ("p.array('v', pd.Index([2, 0, 1]))", r"v\[2\] would not be the variable for the label 2"),
        ("p.array('v', range(1, 4))", r"write len\(labels\)"),
        ("p.array('v', np.arange(3))", "leaves v empty"),
        ("p.array('v', pd.Index(['a', 'a']))", "repeats a label"),
    ],
)
def test_what_is_refused(call, message):
    with pytest.raises(ocsp.InputError, match=message):
        meaning(call)


@pytest.mark.parametrize(
    ("call", "plain", "message"),
    [
        ("ocsp.all_of(~pd.Series(x).isin([1]))", "x[0] >= 0", "just True and False"),
        ("p.hard(pd.Series(x).isin([1]).sum() <= 1)", "p.hard(True)", "rule is just True"),
        ("p.soft(pd.Series(x).isin([1]).any(), 2)", "p.soft(False, 2)", "rule is just False"),
        ("ocsp.total({x[0]: 3, x[1]: 4})", "x[0] + x[1]", "its values are ignored"),
        ("x[0].isin({0: True, 1: False})", "x[0] < 2", "those that map to False"),
        ("ocsp.predicate({x[0], x[1]}, lambda a, b: a != b)", "x[0] != x[1]", MAY_MATTER),
        (
            "(lambda s: ocsp.cumulative(s, [tasks.index(t) + 1 for t in s], 3))(set(tasks))",
            "ocsp.cumulative(tasks, [1, 2, 3], 3)",
            MAY_MATTER,
        ),
        ("p.variable('v', pd.DataFrame({'a': [1], 'b': [2]})).domain", "('a', 'b')", HEADINGS),
        (
            "ocsp.allowed(x[:2], pd.DataFrame({'x1': [2], 'xo': [0]}))",
            "(x[0] == 2) & (x[1] == 0)",
            "'x1' in the place of 'x0'",
        ),
        ("ocsp.circuit(pd.Series(x, [1, 0, 2]))", "ocsp.circuit(x)", "read by position"),
        (
            "ocsp.cumulative(dict(zip([2, 1, 0], tasks)), pd.Series([1, 2, 3]), 3)",
            "ocsp.cumulative(tasks, [1, 2, 3], 3)",
            "read by position",
        ),
    ],
)
def test_what_may_be_meant_otherwise_is_warned_of(call, plain, message):
    with pytest.warns(UserWarning, match=message):
        assert meaning(call) == meaning(plain)


def test_false_may_be_a_cost():
    class Kept(ocsp.Valuation):
        bottom = True

        def combine(self, one, other):
            return one and other

        def key(self, cost):
            return not cost

    problem = ocsp.Problem(valuation=Kept())
    problem.costs(problem.array("x", 2, range(2)), {(0, 1): False})
    assert [ocsp.check(problem, row).cost for row in [(0, 1), (1, 1)]] == [False, True]


def test_named_labels():
    problem = ocsp.Problem()
    after = problem.array("after", 3, ["off", "b", "c"])
    assert ocsp.check(problem, [0, 0, 1])[ocsp.all_different(after, excepted="off")]
    assert ocsp.check(problem, [0, 0, 1])[[after[0].isin("off"), after[2].isin("bc")]] == [1, 1]
    tour = ocsp.circuit(pd.Series(after, ["c", "off", "b"]))
    assert [s.values for s in ocsp.solutions(problem, assume=[tour, after[0] == "b"])] == [
        (1, 2, 0)
    ]
