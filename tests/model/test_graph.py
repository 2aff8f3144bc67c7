"""Graphs far deeper than Python's stack, and exponentially larger if written out."""

import copy
import operator
import pickle
from functools import reduce

import pytest

import ocsp
from ocsp.model import expressions
from ocsp.model.sums import Sums

DEPTH = 1100


def parity(problem, bits):
    problem.hard(chain := reduce(operator.xor, bits))
    return chain


def clause(problem, bits):
    problem.hard(chain := reduce(operator.or_, bits))
    return chain


def alternation(problem, bits):
    chain = bits[0]
    for bit in bits[1:]:
        chain = ~(~chain & ~bit) & (chain | bit)
    problem.soft(chain, 2)
    return chain


def nested_maxima(problem, bits):
    chain = 0
    for bit in bits:
        chain = abs(ocsp.maximum(chain, bit))
        problem.hard(chain <= 1)
    problem.hard(chain >= 1)
    return chain


def reused_sums(problem, bits):
    chain = 0
    for bit in bits:
        chain = 2 * chain - chain + bit
    problem.hard(chain >= 1)
    return chain


def running_totals(problem, bits):
    chain = 0
    for bit in bits:
        chain = chain + bit
        problem.hard(chain <= 1)
    problem.hard(chain >= 1)
    return chain


CHAINS = [parity, clause, alternation, nested_maxima, reused_sums, running_totals]
chains = pytest.mark.parametrize("chain", CHAINS)


def build(chain, depth):
    """In each of them, it is best to set exactly one bit."""
    problem = ocsp.Problem()
    bits = problem.array("bit", depth)
    problem.penalty(ocsp.total(bits))
    return problem, chain(problem, bits)


@chains
def test_every_walk_reaches_any_depth(chain):
    problem, root = build(chain, DEPTH)
    one = [1] + [0] * (DEPTH - 1)
    assert len(root.scope) == DEPTH
    assert root.bounds[0] == 0
    assert len(repr(root) + repr(problem.constraints[-1])) < 4000
    for other in (problem, pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        solution = ocsp.check(other, one)
        assert (solution.cost, solution[root]) == (1, 1)
    assert pickle.loads(pickle.dumps(root)).value(one) == 1
    assert ocsp.check(problem, [0] * DEPTH).cost > 1


@chains
def test_deep_graphs_are_solved(chain):
    problem, root = build(chain, 150 if chain is running_totals else DEPTH)
    result = ocsp.solve(problem)
    assert (result.status, result.cost, result[root]) == ("optimal", 1, 1)


@chains
def test_deep_graphs_on_few_variables_are_tabulated(chain):
    problem = ocsp.Problem()
    a, b = problem.array("bit", 2)
    problem.penalty(a + 2 * b)
    chain(scratch := problem.copy(), [a] + [b] * DEPTH)
    problem.store.add(scratch.constraints[-1])
    result = ocsp.solve(problem, engine="bb")
    assert (result.cost, result.values) == (1, (1, 0))
    assert "sat_calls" not in result.stats


@chains
def test_the_work_is_linear(chain, monkeypatch):
    """It is counted in looks at a node's children, which every walk takes."""
    looks = [0]

    def counting(original):
        def children(node):
            looks[0] += 1
            return original.fget(node)

        return property(children)

    for kind in (expressions.Linear, expressions.Maximum, expressions.Junction, expressions.Iff):
        monkeypatch.setattr(kind, "children", counting(kind.children))

    def measure(depth):
        looks[0] = 0
        problem, _ = build(chain, depth)
        ocsp.check(problem, [0] * depth)
        return looks[0], len(pickle.dumps(problem))

    for small, large in zip(measure(300), measure(1200)):
        assert large < 4.5 * small


def test_degrees_of_violation_reach_any_depth():
    _, root = build(alternation, DEPTH)
    assert root.violation().value([0] * DEPTH) > 0 == root.violation().value([1] * DEPTH)


def test_running_totals_are_not_multiplied_out_in_each_use():
    problem, _ = build(running_totals, DEPTH)
    lengths = sorted(len(form.factors) for form in Sums(problem.store.expressions()))
    assert lengths[-2] < 60 < lengths[-1]  # the objective


def test_expressions_print_as_they_are_written():
    problem = ocsp.Problem()
    x, y, on = problem.integer("x", 0, 5), problem.integer("y", 0, 5), problem.boolean("on")
    assert repr(2 * x - y + 1) == "2*x - y + 1"
    assert repr((x <= y) | ~on) == "(x <= y) | ~on"
    for text in ("x + 2*y <= 3", "x < y", "x >= 2", "x + y == 4", "x + y != 3", "x - (y - x)"):
        assert repr(eval(text)) == text
    assert repr(ocsp.maximum(x, 3)) == "maximum(x, 3)"
    assert repr(~ocsp.all_different(x, y) ^ x.isin([1, 2])) == (
        "~all_different(x, y) ^ x.isin([1, 2])"
    )
