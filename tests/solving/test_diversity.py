"""Each diverse solution is a best one among those that are far enough from all before it."""

import math
import random
from itertools import combinations
from operator import ne

import pytest
from hypothesis import settings
from support import pigeonhole
from twin import ArithmeticTwin, Twin, labels

import ocsp


class Tabular(Twin):
    """Cost tables alone, whose distances are counted by more tables."""

    def add(self, name, hard):
        scope = self.rng.choices(list(self.problem.variables), k=2)
        scope = list({variable.name: variable for variable in scope}.values())
        table = {row: self.cost(hard) for row in sorted({self.of(scope, r) for r in self.rows()})}
        self.problem.costs(scope, table, name=name)
        self.functions[name] = lambda row: table[self.of(scope, row)]

    def of(self, scope, row):
        return tuple(row[variable.index] for variable in scope)


@pytest.mark.parametrize("seed", range(settings().max_examples // 3))
def test_the_list_is_greedy_and_ends_only_when_nothing_is_left(seed):
    rng = random.Random(seed)
    twin = (Twin, ArithmeticTwin, Tabular)[seed % 3](rng)
    variables = list(twin.problem.variables)
    over = rng.choice([variables, rng.choices(variables, k=4)])
    indices, distance = {variable.index for variable in over}, rng.choice([1, 2, 2, 3])
    options = {"over": over, "distance": distance, "engine": rng.choice(["auto", "cda", "bb"])}
    if seed % 2:
        result = ocsp.solve(twin.problem, top=6, explain=False, **options)
        assert (result.complete, result.proven) == (True, len(result.solutions))
        listed = result.solutions
    else:
        listed = [each for _, each in zip(range(6), ocsp.solutions(twin.problem, **options))]
    left = twin.solutions()
    for solution in listed:
        row = labels(solution)
        assert solution.cost == left[row] == min(left.values())
        left = {r: c for r, c in left.items() if sum(r[i] != row[i] for i in indices) >= distance}
    assert len(listed) == 6 or not left


@pytest.fixture
def pigeons(write):
    """Good solutions are found at once, and no proof ever."""
    return ocsp.read(write("pigeons.cnf", pigeonhole(14)))


def test_without_time_for_proofs_the_list_is_filled_and_says_so(pigeons, monkeypatch):
    monkeypatch.setattr("ocsp.runtime.supervisor.Supervisor._enforce", lambda *_: None)
    options = {"engine": "cda", "disable": ["at_most_one"], "time_limit": 0.1}
    result = ocsp.solve(pigeons, top=3, distance=10, **options)
    assert (result.status, result.stopped) == ("feasible", "time limit")
    assert (len(result.solutions), result.proven, result.complete) == (3, 0, False)
    assert "3 listed so far, 0 of them proven" in repr(result)
    costs = [each.cost for each in result.solutions]
    assert costs == sorted(costs)
    assert result.bound <= 1 <= result.cost == costs[0] < math.inf
    assert all(sum(map(ne, a.values, b.values)) >= 10 for a, b in combinations(result.solutions, 2))


def test_a_limit_is_not_the_end_of_the_list(pigeons):
    with pytest.raises(ocsp.LimitReached):
        next(ocsp.solutions(pigeons, distance=2, engine="cda", time_limit=0.05))


def test_mistakes_are_named(pigeons):
    with pytest.raises(ocsp.InputError, match="give top as well"):
        ocsp.solve(pigeons, distance=2)
    with pytest.raises(ocsp.InputError, match="distance"):
        ocsp.solutions(pigeons, distance=0)
