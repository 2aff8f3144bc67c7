"""A new kind of expression, relation or cost needs nothing but its own definition."""

import pickle
from dataclasses import dataclass
from itertools import pairwise, product

import pytest

import ocsp
from ocsp.formats.checking import check_file
from ocsp.model.constraints import Constraint, Single
from ocsp.model.expressions import Expression, Relation
from ocsp.solving.portfolio import ENGINES


@dataclass(eq=False, repr=False)
class Spread(Expression):
    terms: tuple

    @property
    def children(self):
        return self.terms

    def compute(self, known, values):
        numbers = [known[term] for term in self.terms]
        return max(numbers) - min(numbers)

    def decomposed(self):
        return ocsp.maximum(self.terms) - ocsp.minimum(self.terms)


@dataclass(eq=False, repr=False)
class Increasing(Relation):
    terms: tuple

    @property
    def children(self):
        return self.terms

    def compute(self, known, values):
        return all(known[a] < known[b] for a, b in pairwise(self.terms))

    def decomposed(self):
        return ocsp.all_of(a < b for a, b in pairwise(self.terms))


class Mistaken(Increasing):
    def decomposed(self):
        return ocsp.all_of(a <= b for a, b in pairwise(self.terms))


@dataclass(eq=False)
class Changes(Single):
    name: str
    terms: tuple
    cost: int

    @property
    def children(self):
        return self.terms

    def charge(self, known, values):
        return self.cost * sum(known[a] != known[b] for a, b in pairwise(self.terms))

    def decomposed(self):
        pairs = enumerate(pairwise(self.terms))
        return [Constraint(f"{self.name}.{n}", a == b, self.cost) for n, (a, b) in pairs]


@pytest.fixture(scope="module")
def problem():
    problem = ocsp.Problem()
    a, b, c, d = x = problem.array("x", 4, range(4))
    problem.hard(Increasing((a, b + 1, Spread((a, c, d)))))
    problem.soft(~Increasing((b, c, d)) ^ (a == 1), 2, graded=True)
    problem.reward(Spread(tuple(x)) + Increasing((d, c)), 2)
    problem.store.add(Changes("changes", tuple(x), 3))
    return pickle.loads(pickle.dumps(problem))


@pytest.fixture(scope="module")
def costs(problem):
    return sorted(ocsp.check(problem, row).cost for row in product(range(4), repeat=4))


@pytest.mark.parametrize("engine", ENGINES)
def test_on_every_engine(problem, costs, engine):
    result = ocsp.solve(problem, engine=engine, top=9)
    assert [solution.cost for solution in result.solutions] == costs[:9]
    if engine not in ("auto", "lcg", "linear"):  # these leave listing to `cda`
        assert ("sat_calls" in result.stats) == (engine in ("cda", "classic"))
    assert ocsp.solve(ocsp.translate(problem), engine=engine).cost == costs[0]


@pytest.mark.parametrize("suffix", ["wcsp", "cfn", "wcnf"])
def test_in_every_writer(problem, costs, suffix, tmp_path):
    path, mapping, answer = (tmp_path / name for name in (f"p.{suffix}", "map.json", "answer"))
    ocsp.write(problem, path, map=mapping)
    answer.write_text(" ".join(map(str, ocsp.solve(path).values)))
    assert check_file(problem, answer, mapping).solution.cost == costs[0]


@pytest.mark.parametrize("engine", ["cda", "bb"])
def test_the_checker_catches_a_wrong_decomposition(engine):
    problem = ocsp.Problem()
    x = problem.array("x", 2, range(3))
    problem.hard(Mistaken(tuple(x)))
    problem.penalty(x.sum())
    with pytest.raises(AssertionError, match="not a solution"):
        ocsp.solve(problem, engine=engine)
