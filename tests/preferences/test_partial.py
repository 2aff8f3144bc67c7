import pickle
from functools import reduce
from operator import le

import pytest
from twin import Twin, labels, random_term

import ocsp


class WorstAndSum(ocsp.Valuation):
    """No sort key is monotonic: (0, 5) sorts before (1, 0), but after it once both pay (1, 0)."""

    bottom = (0, 0)

    def combine(self, a, b):
        return max(a[0], b[0]), a[1] + b[1]

    def at_most(self, a, b):
        return all(map(le, a, b))


class Sets(ocsp.Valuation):
    bottom = frozenset()

    def combine(self, a, b):
        return a | b

    def at_most(self, a, b):
        return a <= b


class Grievances(ocsp.Valuation):
    """It is totally ordered."""

    bottom = ()

    def combine(self, a, b):
        return tuple(sorted(a + b, reverse=True))


COSTS = {
    WorstAndSum: [(0, 0), (0, 5), (1, 0), (2, 1), (1, 3), (3, 0)],
    Sets: list(map(frozenset, ["", "a", "b", "c", "ab", "cd"])),
    Grievances: [(), (1,), (2,), (3,)],
}


class OrderedTwin(Twin):
    def choose_costs(self):
        return COSTS[type(self.problem.valuation)]

    def total(self, costs):
        return reduce(self.problem.valuation.combine, costs, self.problem.valuation.bottom)


def reversal():
    problem = ocsp.Problem(valuation=WorstAndSum())
    x = problem.variable("x", "pq")
    problem.costs(x, [(0, 5), (1, 0)])
    return problem, x


def test_what_is_paid_later_can_reverse_a_sort_key():
    problem, x = reversal()
    assert sorted(s.cost for s in ocsp.front(problem)) == [(0, 5), (1, 0)]
    problem.soft(False, (1, 0))
    assert [(s[x], s.cost) for s in ocsp.front(problem)] == [("q", (1, 0))]


def test_the_ordinary_engines_and_the_writers_refuse_it(tmp_path):
    problem = pickle.loads(pickle.dumps(reversal()[0]))
    for ask in (
        ocsp.solve,
        ocsp.translate,
        lambda p: ocsp.solve(p, engine="classic", top=2),
        lambda p: next(ocsp.solutions(p)),
        lambda p: next(ocsp.plateaus(p)),
        lambda p: ocsp.write(p, tmp_path / "p.wcsp"),
    ):
        with pytest.raises(ocsp.InputError, match="partially ordered"):
            ask(problem)
    assert ocsp.check(problem, {"x": "p"}).cost == (0, 5)


def test_a_cost_must_be_comparable_with_the_bottom():
    problem, x = reversal()
    with pytest.raises(ocsp.InputError, match="better than"):
        problem.soft(x == "p", (1, -1))


@pytest.mark.parametrize("kind", COSTS)
def test_against_brute_force(seeded, kind):
    at_most = kind().at_most
    for rng in seeded(20):
        twin = OrderedTwin(rng, hard=0.03, valuation=kind())
        variables, costs = list(twin.problem.variables), twin.solutions()
        if rng.random() < 0.3:
            twin.problem.upper_bound = limit = twin.total(rng.choices(twin.costs, k=4))
            costs = {row: c for row, c in costs.items() if at_most(c, limit) and c != limit}
        terms = [random_term(rng, variables, 1) for _ in range(rng.choice([0, 0, 1, 2]))]
        points = {row: (tuple(f(row) for _, f in terms), cost) for row, cost in costs.items()}
        distinct = set(points.values())
        best = {
            (v, c)
            for v, c in distinct
            if not any(
                (w, d) != (v, c) and all(map(le, w, v)) and at_most(d, c) for w, d in distinct
            )
        }
        criteria = [term for term, _ in terms]
        found = [points[labels(s)] for s in ocsp.front(twin.problem, criteria)]
        assert (set(found), len(found)) == (best, len(best))
        tied = sorted(map(labels, ocsp.front(twin.problem, criteria, over=variables)))
        assert tied == sorted(row for row, point in points.items() if point in best)
