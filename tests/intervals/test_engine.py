"""Bound arc consistency: the paper's examples, brute force, and domains too wide to list."""

import operator
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from twin import ArithmeticTwin, Twin, randoms

import _ocsp_kernel as kernel
import ocsp
from ocsp.intervals.building import build
from ocsp.model.expressions import Expression
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings


def narrowed(problem, ceiling, projects):
    graph, offset = build(ScaledProblem(problem), Settings(), Run())
    return graph.narrowed(projects, kernel.Monitor(ceiling - offset, lambda *_: kernel.TOP))


def solved(problem, rng=None):
    """By this engine, with nothing left to another."""
    disable = [t for t in ("bound_projection", "negative_cycles") if rng and rng.random() < 0.3]
    result = ocsp.solve(problem, engine="bac", disable=disable, explain=False)
    assert result.status in ("optimal", "infeasible")
    assert "cda" not in result.engines.values()
    return result


def test_projection_refutes_what_bounds_on_costs_cannot():
    """Figure 4 of Gaspin, Schiex and Zytnicki."""
    problem = ocsp.Problem()
    x1 = problem.variable("x1", "abcd")
    for name, costs in [("x2", [1, 0, 2, 1]), ("x3", [1, 2, 0, 1])]:
        problem.costs([problem.variable(name, "abc"), x1], [costs] * 3)
    assert narrowed(problem, 2, projects=False) == [(0, 3), (0, 2), (0, 2)]
    assert narrowed(problem, 2, projects=True) is None
    assert solved(problem).cost == 2


def test_bounds_of_a_sum():
    problem = ocsp.Problem()
    problem.hard(problem.integer("x", 0, 165) + problem.integer("y", 0, 385) >= 420)
    assert narrowed(problem, 1, projects=False) == [(35, 165), (255, 385)]


@pytest.mark.parametrize("kind", [Twin, ArithmeticTwin])
@given(rng=randoms)
def test_against_brute_force(kind, rng):
    twin = kind(rng)
    is_small = max(twin.costs) < kernel.VAST
    result = solved(twin.problem, rng) if is_small else ocsp.solve(twin.problem, engine="bac")
    costs = sorted(twin.solutions().values())
    assert result.cost == min(costs, default=None)
    if is_small:
        listed = ocsp.solve(twin.problem, engine="bac", top=4, explain=False).solutions
        assert [solution.cost for solution in listed] == costs[:4]
        assert len({solution.values for solution in listed}) == len(listed)


def random_function(rng, xs, grids):
    """Of the kinds that are written for wide variables: as an expression, and on all points."""
    i, j, k = (rng.randrange(len(xs)) for _ in range(3))
    a, b, n = rng.randint(-9, 9), rng.randint(0, 12), rng.randint(1, 4)
    functions = [
        lambda x, y, z, f: n * (x - y),
        lambda x, y, z, f: abs(x - y - a),
        lambda x, y, z, f: abs(n * x - a),
        lambda x, y, z, f: f.maximum(0, abs(x - y - a) - b),
        lambda x, y, z, f: f.maximum(n * (x - y) - a, 3 * (y - x) - b),
        lambda x, y, z, f: f.minimum(abs(x - y - a), b),
        lambda x, y, z, f: f.maximum(x, y + a) - f.minimum(y, z),
        lambda x, y, z, f: abs((x - y) - (y - z) + a),
        lambda x, y, z, f: (x - y - a) * (x - y - a),
        lambda x, y, z, f: (x - a) * (y - z),
        lambda x, y, z, f: (x - y) % (n + 1) + z // -n,
        lambda x, y, z, f: (x - y > a) * (x - y - b),
        lambda x, y, z, f: f.where(x - y >= a, n * (x - y - a), b * (y - x + a)),
        lambda x, y, z, f: f.where(x <= a, b - x, n),
        lambda x, y, z, f: b * ((x + n <= y) | (y + n <= x)),
        lambda x, y, z, f: b * ((x - y != a) & (z != x)),
    ]
    function = rng.choice(functions)
    return function(xs[i], xs[j], xs[k], Ours), function(grids[i], grids[j], grids[k], np)


class Ours:
    maximum, minimum, where = ocsp.maximum, ocsp.minimum, ocsp.if_then_else


@given(randoms)
def test_wider_domains_against_brute_force(rng):
    problem, sizes = ocsp.Problem(), rng.choice([(300, 200), (70, 30, 20), (12, 12, 12, 12)])
    steps = [rng.choice([1, 1, 1, 1, 2, -1]) for _ in sizes]
    domains = [range(-9, -9 + step * size, step) for size, step in zip(sizes, steps)]
    xs = [problem.variable(f"x{i}", domain) for i, domain in enumerate(domains)]
    grids, total = np.meshgrid(*domains, indexing="ij", sparse=True), np.zeros(sizes)
    for x, grid in zip(xs, grids):
        listed = rng.sample(x.domain, rng.choice([0, 3, len(x.domain)]))
        table = {label: rng.choice([np.inf, *[rng.randint(-5, 60)] * 9]) for label in listed}
        problem.costs(x, table, default=20)
        total += np.reshape([table.get(label, 20) for label in x.domain], grid.shape)
    for _ in range(rng.randint(2, 7)):
        (term, values), weight = random_function(rng, xs, grids), rng.choice([1, 1, 2, 7, -1])
        if rng.random() < 0.7:
            problem.penalty(term, weight)
            total += weight * values
        else:
            compare, limit = rng.choice([operator.le, operator.ge]), rng.randint(0, 20)
            problem.soft(compare(term, limit), cost := rng.choice([9, np.inf]))
            total += np.where(compare(values, limit), 0, cost)
    assert solved(problem, rng).cost == (total.min() if total.min() < np.inf else None)


def least_of_chain(tables, gaps):
    """By dynamic programming, where each unit off a gap costs 1."""

    def step(best, link):
        gap, table = link
        best = np.concatenate([np.full(gap, 10**9), best])
        places = np.arange(len(best))
        ahead = np.minimum.accumulate(best - places) + places
        behind = np.minimum.accumulate((best + places)[::-1])[::-1] - places
        return np.minimum(ahead, behind)[:-gap] + table

    return reduce(step, zip(gaps, tables[1:]), tables[0]).min()


def motif(size):
    rng = np.random.default_rng(0)
    tables = [rng.integers(0, 10_000, size) * (i in (0, 3, 7)) for i in range(8)]
    return tables, rng.integers(10, 200, 7).tolist()


def test_a_motif_with_no_options_set():
    (tables, gaps), problem = motif(50_000), ocsp.Problem()
    places = problem.array("place", 8, range(50_000))
    for (one, other), gap in zip(pairwise(places), gaps):
        problem.soft(other - one == gap, 1, graded=True)
    for index in (0, 3, 7):
        problem.costs(places[index], tables[index])
    result = ocsp.solve(problem, jobs=1)
    assert (result.cost, result.engines["bound"]) == (least_of_chain(tables, gaps), "bac")


def test_a_motif_in_a_file_with_interval_variables(write):
    (tables, gaps), size = motif(20_000), 20_000
    lines = [f"motif 8 {size} 10 1000000", f"-{size} " * 8]
    lines += [f"2 {i + 1} {i} -1 = {gap} {size}" for i, gap in enumerate(gaps)]
    for index in (0, 3, 7):
        lines += [f"1 {index} 0 {size}", *(f"{v} {c}" for v, c in enumerate(tables[index]))]
    result = ocsp.solve(write("motif.wcsp", "\n".join(lines)), jobs=1)
    assert (result.cost, result.engines["bound"]) == (least_of_chain(tables, gaps), "bac")


def test_nothing_is_kept_for_each_value():
    """No machine has a bit for each, and they do not fit in 32 bits either."""
    problem, far = ocsp.Problem(), 10**14
    x, y, z = problem.array("x", 3, range(10**15))
    problem.costs(x, {5: 1, far: 2}, default=50)
    problem.penalty(ocsp.lookup(z, {far + 27: 0, 10 * far - 1: -3}, default=50))
    problem.hard(y.isin([1, far + 11, far + 40]))
    problem.penalty(abs(y - x - 10) + abs(z - y - 10))
    result = ocsp.solve(problem)
    assert (result.cost, result.values) == (2 + 1 + 6, (far, far + 11, far + 27))


def test_a_cycle_of_precedences_does_not_creep():
    problem = ocsp.Problem()
    x, y, z = problem.array("x", 3, range(10**12))
    problem.hard([x < y, y < z, z < x])
    assert solved(problem).status == "infeasible"


def test_a_large_table_on_two_variables():
    problem, table = ocsp.Problem(), np.random.default_rng(0).integers(0, 10**4, (90, 80))
    problem.costs([problem.integer("x", 1, 90), problem.integer("y", 1, 80)], table)
    assert solved(problem).cost == table.min()


def test_a_predicate_is_tried_at_every_point_or_declined():
    problem = ocsp.Problem()
    x, y = problem.array("x", 2, range(3000))
    problem.hard(ocsp.predicate([x], lambda n: n % 1009 == 1008))
    problem.penalty(abs(x - y - 7) + abs(y - 2000))
    assert solved(problem).cost == 10
    problem.hard(ocsp.predicate([x, y], operator.gt))
    with pytest.raises(Declined, match="cannot bound"):
        build(ScaledProblem(problem), Settings(), Run())


@dataclass(eq=False, repr=False)
class Distance(Expression):
    """A kind that the engine has never heard of."""

    one: Expression
    other: Expression

    @property
    def children(self):
        return self.one, self.other

    def compute(self, known, values):
        return abs(known[self.one] - known[self.other])

    def decomposed(self):
        return abs(self.one - self.other)


def test_an_unknown_kind_is_decomposed():
    problem = ocsp.Problem()
    problem.penalty(Distance(problem.integer("x", 0, 10**6), problem.integer("y", -(10**6), -4)))
    assert solved(problem).cost == 4


@pytest.mark.parametrize("scale", [2**57, 2**62, 2**70])
def test_numbers_beyond_64_bits_go_to_cda(scale):
    problem = ocsp.Problem()
    x, y = problem.array("x", 2, range(1, 9))
    problem.penalty(abs(x - y - 9), scale)
    result = ocsp.solve(problem, engine="bac")
    assert (result.cost, result.engines["bound"]) == (2 * scale, "cda")


def test_it_prunes_by_a_ceiling_that_it_is_given():
    problem = ocsp.Problem(upper_bound=7)
    x, y = problem.array("x", 2, range(10**6))
    problem.penalty(abs(x - y - 3) + abs(y - x - 4))
    assert solved(problem).status == "infeasible"
    problem.upper_bound = None
    result = ocsp.solve(problem, engine="bac", hint=[500, 500])
    assert (result.cost, result.engines) == (7, {"solution": "hint", "bound": "bac"})


def test_the_best_occurrences_are_listed():
    problem = ocsp.Problem()
    start, end = problem.array("place", 2, range(10**9))
    problem.costs(start, {7: 3, 10**6: 1, 10**8: 2}, default=ocsp.INFINITY)
    problem.hard(abs(end - start - 5) <= 1)
    problem.penalty(abs(end - start - 5), 10)
    result = ocsp.solve(problem, engine="bac", top=5, over=[start])
    assert [s.values for s in result.solutions] == [(n, n + 5) for n in (10**6, 10**8, 7)]
    result = ocsp.solve(problem, engine="bac", top=20)
    assert [s.cost for s in result.solutions] == [1, 2, 3, 11, 11, 12, 12, 13, 13]
    assert result.complete
    assert "sat_calls" not in result.stats
