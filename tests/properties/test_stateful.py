"""Problems that are built, solved, copied, pickled and changed in any order."""

import copy
import pickle
import random
from itertools import islice

import cloudpickle
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from twin import ArithmeticTwin, all_disguised, disguised, labels

import ocsp
from ocsp.solving.portfolio import ENGINES

seeds = st.integers(0, 2**32).map(random.Random)
COPIES = [
    ocsp.Problem.copy,
    copy.copy,
    copy.deepcopy,
    lambda problem: pickle.loads(cloudpickle.dumps(problem)),  # predicates are lambdas here
]


class Problems(RuleBasedStateMachine):
    @initialize(rng=seeds)
    def start(self, rng):
        self.twins, self.names = [ArithmeticTwin(rng)], 0

    def fresh_name(self):
        self.names += 1
        return f"new{self.names}"

    @rule(rng=seeds)
    def add_a_variable(self, rng):
        twin = rng.choice(self.twins)
        if len(twin.problem.variables) < 6:
            twin.problem.variable(self.fresh_name(), all_disguised(rng, range(2)))

    @rule(rng=seeds)
    def add_a_constraint(self, rng):
        rng.choice(self.twins).add(self.fresh_name(), hard=0.1)

    @rule(rng=seeds)
    def change_the_bound(self, rng):
        bound = rng.choice([None, disguised(rng, rng.randint(-5, 30))])
        rng.choice(self.twins).problem.upper_bound = bound

    @rule(rng=seeds)
    def make_a_copy(self, rng):
        twin = copy.copy(rng.choice(self.twins))
        twin.problem, twin.functions = rng.choice(COPIES)(twin.problem), dict(twin.functions)
        self.twins = [*self.twins[-2:], twin]

    @rule(rng=seeds)
    def solve(self, rng):
        twin = rng.choice(self.twins)
        expected = twin.solutions()
        result = ocsp.solve(twin.problem, engine=rng.choice([*ENGINES]), explain=False)
        result = pickle.loads(cloudpickle.dumps(result))
        assert result.cost == min(expected.values(), default=None)
        assert not expected or expected[labels(result.best)] == result.cost

    @rule(rng=seeds)
    def change_while_listing(self, rng):
        twin = rng.choice(self.twins)
        expected = sorted(twin.solutions().values())[:3]
        found = ocsp.solutions(twin.problem)
        twin.add(self.fresh_name(), hard=0.1)
        assert [solution.cost for solution in islice(found, 3)] == expected

    @invariant()
    def each_has_its_own_constraints(self):
        for twin in self.twins:
            assert [each.name for each in twin.problem.constraints] == list(twin.functions)


TestProblems = Problems.TestCase
TestProblems.settings = settings(max_examples=settings().max_examples // 6, stateful_step_count=12)
