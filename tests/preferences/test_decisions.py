import copy
import math
import pickle
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
from twin import Twin, random_condition, random_term, whole

import ocsp
from ocsp import best, expected, worst
from ocsp.preferences.decisions import deciding

MENU, STAYING = ["course", "wine"], ["John stays", "Mary stays"]


@pytest.fixture(params=["diagram", "solver"])
def method(request, monkeypatch):
    """Small problems would never leave the diagram."""
    if request.param == "solver":
        monkeypatch.setattr(deciding, "_WORK_PER_CALL", 0)
        monkeypatch.setattr(deciding, "_WORK_PER_NODE", 0)


def dinner():
    problem = ocsp.Problem()
    course = problem.variable("course", ["fish", "meat"])
    wine = problem.variable("wine", ["white", "red"])
    guest = problem.variable("guest", ["John", "Mary"])
    john, mary = map(problem.boolean, STAYING)
    problem.possible((course == "meat") | (wine == "white"))
    problem.chance(guest, {"John": 0.6, "Mary": 0.4})
    problem.chance(john, lambda g, w, stays: stays == ((g, w) == ("John", "red")), [guest, wine])
    problem.chance(mary, lambda g, c, stays: stays == ((g, c) == ("Mary", "fish")), [guest, course])
    problem.hard((guest == "John").implies(john))
    problem.maximize(10 * john + 50 * mary)
    return problem


@pytest.mark.usefixtures("method")
def test_the_dinner():
    problem = dinner()
    blind = ocsp.decide(problem, best(MENU), expected("guest", STAYING))
    assert (blind.status, blind.value, blind[MENU]) == ("optimal", 6, ["meat", "red"])
    informed = ocsp.decide(problem, expected("guest"), best(MENU), expected())
    assert (informed.value, informed.choices()) == (26, {})
    assert list(informed.rules()) == [
        ({"guest": "John"}, {"course": "meat", "wine": "red"}),
        ({"guest": "Mary"}, {"course": "fish", "wine": "white"}),
    ]
    assert informed.choices({"guest": "Mary"})[problem["course"]] == "fish"
    assert "guest='Mary'  course='fish', wine='white'" in str(informed)
    hostile = ocsp.decide(problem, worst("course"), best("wine"), expected())
    assert (hostile.status, hostile.value, list(hostile.rules())) == ("infeasible", None, [])
    with pytest.raises(ocsp.InputError, match="John stays depends on the choice of wine"):
        ocsp.decide(problem, expected("guest", STAYING), best(MENU))


def test_nothing_passes_over_chances(tmp_path):
    problem = dinner()
    for same in (problem.copy(), copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))):
        policy = ocsp.decide(same, best(MENU), expected())
        assert pickle.loads(pickle.dumps(policy))["wine"] == "red"
    for ask in (
        ocsp.solve,
        ocsp.translate,
        ocsp.front,
        lambda p: ocsp.write(p, tmp_path / "p.cfn"),
    ):
        with pytest.raises(ocsp.InputError, match=r"only ocsp\.decide"):
            ask(problem)
    impossible = ocsp.check(problem, [0, 1, 1, 0, 0])
    assert set(impossible.violated) == {"possible(1)", "chance(Mary stays)"}


def test_mistakes():
    problem = dinner()
    for stages, cause in [
        ([best(MENU)], "no stage has .guest"),
        ([best(MENU), expected(), worst("wine")], "wine is in the stages twice"),
        ([best(), expected()], "only one stage"),
        ([MENU], "a stage is"),
        ([expected()], "add up to 3"),
    ]:
        with pytest.raises(ocsp.InputError, match=cause):
            ocsp.decide(problem, *stages)
    policy = ocsp.decide(problem, expected("guest"), best(MENU), expected())
    with pytest.raises(ocsp.InputError, match="wine is not 'red'"):
        policy.choices({"guest": "Mary", "wine": "red"})
    with pytest.raises(ocsp.InputError, match="wine is not chosen at the outset"):
        policy["wine"]
    a, b, c = problem.array("x", 3)
    with pytest.raises(ocsp.InputError, match=r"x\[0] is in an expected stage, but has no prob"):
        ocsp.decide(problem, best(MENU), expected())
    problem.chance(a, [[1 / 3, 2 / 3], [1, 0]], given=b)
    for scope, table, given, cause in [
        (a, [0.5, 0.5], (), "has a chance already"),
        (b, [[0.5, 0.5]] * 2, a, "among its own causes"),
        (b, [[0.5, 0.5], [0.5, 0.4]], c, r"add up to 0.9 if x\[2\] is True"),
        ([c, b], [[0.5, 0.5]] * 2, (), "name its causes as given"),
        (b, [1.5, -0.5], (), "from 0 to 1"),
    ]:
        with pytest.raises(ocsp.InputError, match=cause):
            problem.chance(scope, table, given)


@pytest.mark.usefixtures("method")
def test_what_is_possible_must_leave_something_and_all_the_chances():
    problem = ocsp.Problem()
    x, y = problem.boolean("x"), problem.boolean("y")
    problem.chance(y, [0.5, 0.5])
    for relation, cause in [(x | y, "sum depends on x"), (x & ~x, "nothing is possible")]:
        (narrowed := problem.copy()).possible(relation)
        with pytest.raises(ocsp.InputError, match=cause):
            ocsp.decide(narrowed, best(x), expected(y))


@pytest.mark.usefixtures("method")
def test_expected_satisfaction_and_possibilistic_utility():
    problem = ocsp.Problem()
    order, demand = problem.integer("order", 0, 2), problem.integer("demand", 0, 2)
    possibility = ocsp.lookup(demand, [0.3, 1, 0.6])
    utility = 1 - abs(order - demand) * 0.5
    (cautious := problem.copy()).maximize(ocsp.maximum(1 - possibility, utility))
    policy = ocsp.decide(cautious, best(order), worst(demand))
    assert policy.value == 0.5
    problem.chance(demand, [1 / 3] * 3)
    problem.maximize((order >= demand) & (order < 2))
    assert ocsp.decide(problem, best(order), expected(demand)).value == Fraction(2, 3)


@pytest.mark.usefixtures("method")
def test_best_and_worst_take_fuzzy_costs():
    problem = ocsp.Problem(valuation=ocsp.Fuzzy())
    ours, theirs, reply = problem.array("x", 3)
    problem.costs([ours, theirs], [[0.1, 0.8], [0.5, 0.3]])
    problem.soft(reply == theirs, 0.6)
    assert ocsp.decide(problem, best(ours), worst(theirs), best(reply)).value == 0.5
    assert ocsp.decide(problem, best(ours, reply), worst(theirs)).value == 0.6
    with pytest.raises(ocsp.InputError, match="only Weighted costs have an expectation"):
        ocsp.decide(problem, best(ours), expected())


def test_independent_chances_do_not_multiply():
    problem = ocsp.Problem()
    take, gain = problem.array("take", 40), problem.array("gain", 40, [-10, 20])
    for n, each in enumerate(gain):
        problem.chance(each, [Fraction(40 - n, 40), Fraction(n, 40)])
    problem.hard(take.sum() <= 20)
    problem.maximize(take @ gain)
    policy = ocsp.decide(problem, best(take), expected(gain))
    assert policy[take].tolist() == [False] * 20 + [True] * 20
    assert policy.value == sum(Fraction(30 * n, 40) - 10 for n in range(20, 40))


def test_a_long_horizon_is_remembered_by_its_running_total():
    problem, stages, stock, weeks = ocsp.Problem(), [], 0, 15
    for week in range(weeks):
        order, demand = (
            problem.integer(f"order{week}", 0, 3),
            problem.integer(f"demand{week}", 0, 2),
        )
        problem.chance(demand, [0.25, 0.5, 0.25])
        stock = stock + order - demand
        problem.hard([stock >= 0, stock <= 4])
        problem.minimize(stock + 3 * (order > 0))
        stages += [best(order), expected(demand)]

    @cache
    def rest(week, held):
        def cost(n):
            after = (held + n - d + rest(week + 1, held + n - d) for d in (0, 1, 1, 2))
            return 3 * (n > 0) + Fraction(sum(after), 4)

        return 0 if week == weeks else min(cost(n) for n in range(4) if 2 <= held + n <= 4)

    policy = ocsp.decide(problem, *stages)
    assert policy.value == rest(0, 0)
    assert list(policy.choices({"demand0": 1, "demand1": 0})) == ["order0", "order1", "order2"]


def test_a_robust_plan_among_more_scenarios_than_can_be_listed():
    weights, values = np.arange(40) % 7 + 3, np.arange(40) % 11 + 1
    problem = ocsp.Problem()
    take, heavier = problem.array("take", 40), problem.array("heavier", 40)
    problem.possible(heavier.sum() <= 8)
    problem.hard(take @ (weights + heavier) <= 70)
    problem.maximize(take @ values)
    policy = ocsp.decide(problem, best(take), worst(heavier))
    certain = ocsp.Problem()
    same = certain.array("take", 40)
    certain.hard(same @ weights + ocsp.minimum(same.sum(), 8) <= 70)
    certain.maximize(same @ values)
    assert policy.value == policy[take] @ values == ocsp.solve(certain).cost


@pytest.mark.usefixtures("method")
def test_replies_are_best_even_where_the_adversary_is_lenient():
    problem = ocsp.Problem()
    stock, need, extra = (problem.integer(name, 0, 9) for name in ("stock", "need", "extra"))
    problem.hard([stock + extra >= need, stock <= 4])
    problem.minimize(stock + 2 * extra)
    policy = ocsp.decide(problem, best(stock), worst(need), best(extra))
    assert [policy.choices({need: n})[extra] for n in range(10)] == [0] * 5 + [1, 2, 3, 4, 5]


@pytest.mark.usefixtures("method")
def test_a_file_with_a_global_cost_function(write):
    network = """{problem: {name: seats, mustbe: <99}, variables: {ours: [p, q], theirs: [p, q]},
    functions: {f: {scope: [ours], costs: [0, 1]},
    apart: {scope: [ours, theirs], type: salldiff, params: {metric: var, cost: 8}}}}"""
    problem = ocsp.read(write("seats.cfn", network))
    assert ocsp.decide(problem, best("ours"), worst()).value == 8
    assert ocsp.decide(problem, worst("theirs"), best()).value == 1
    assert ocsp.cover(problem, "theirs", size=2).cost == 1
    problem.chance(problem["theirs"], [0.75, 0.25])
    assert ocsp.decide(problem, best("ours"), expected()).value == 3


def test_a_large_last_stage_after_few_scenarios_goes_to_the_solver():
    """Its states would not fit in the memory."""
    weights = np.random.default_rng(0).integers(10**5, 10**6, 24)
    problem = ocsp.Problem()
    least, take = problem.variable("least", [1, 2]), problem.array("take", 24)
    problem.chance(least, [0.5, 0.5])
    problem.hard(take @ weights >= least)
    problem.minimize(take.sum() * 2)
    assert ocsp.decide(problem, expected(least), best(), memory_limit=30).value == 2


def test_a_limit_is_no_proof():
    for options, reason in [
        ({"time_limit": 0}, "time limit"),
        ({"memory_limit": 0}, "memory limit"),
    ]:
        policy = ocsp.decide(dinner(), best(MENU), expected(), **options)
        assert (policy.status, policy.value, policy.stopped) == ("unknown", None, reason)
    with pytest.raises(ocsp.InputError, match="the status is unknown"):
        policy.choices()


def test_a_problem_without_variables():
    problem = ocsp.Problem()
    problem.soft(False, 3)
    assert ocsp.decide(problem).value == 3


class Game:
    """A random problem in stages, and its value by the definition."""

    def __init__(self, rng):
        twin = Twin(rng, hard=0.02, relation=random_condition)
        self.problem = problem = twin.problem
        variables = list(problem.variables)
        term, amount = random_term(rng, variables, 2)
        problem.minimize(term)
        twin.functions["term"] = amount
        self.costs = twin.solutions()
        self.order = rng.sample(variables, len(variables))
        self.kinds = [rng.choice([best, best, worst, expected]) for _ in variables]
        if rng.random() < 0.3:
            self.kinds = sorted(
                rng.choices([best, worst], k=len(variables)), key=[best, worst].index
            )
        self.drawn = [
            v for v, k in zip(self.order, self.kinds) if k is expected or rng.random() < 0.1
        ]
        self.factors = []
        causes = []
        for v in rng.sample(self.drawn, len(self.drawn)):  # a cause may be seen after its effect
            first = min([v.index for v in self.order].index(each.index) for each in self.drawn)
            choices = [c for c in self.order[:first] if rng.random() < 0.3]
            self._add_chance(rng, v, rng.sample(causes + choices, min(len(causes + choices), 2)))
            causes.append(v)
        free = [v for v in variables if not any(v is each for each in self.drawn)]
        if free and rng.random() < 0.4:
            relation, holds = random_condition(rng, rng.sample(free, min(len(free), 2)), 0)
            problem.possible(relation)
            self.factors.append(holds)

    def _add_chance(self, rng, effect, causes):
        table = {}
        for case in product(*map(whole, causes)):
            odds = [rng.randint(0, 3) for _ in effect.domain]
            odds[0] += not any(odds)
            table |= {(*case, n): Fraction(o, sum(odds)) for n, o in zip(whole(effect), odds)}
        self.problem.chance(effect, lambda *labels: table[labels], given=causes)
        self.factors.append(lambda row: table[tuple(row[v.index] for v in (*causes, effect))])

    def worth(self, policy=None, past=()):
        """Probability and cost of what follows, with the best choices or those of a policy."""
        if len(past) == len(self.order):
            row = tuple(n for _, n in sorted(zip((v.index for v in self.order), past)))
            return math.prod(f(row) for f in self.factors), self.costs.get(row, math.inf)
        variable, kind = self.order[len(past)], self.kinds[len(past)]
        after = {n: self.worth(None, (*past, n)) for n in whole(variable)}
        if not (after := {n: pair for n, pair in after.items() if pair[0]}):
            return 0, None
        masses = [mass for mass, _ in after.values()]
        if policy and kind is best:
            chosen = int(policy.choices(dict(zip(self.order, past)))[variable])
            after = {chosen: after[chosen]}
        if policy:
            after = {n: self.worth(policy, (*past, n)) for n in after}
        mass = sum(masses) if any(variable is v for v in self.drawn) else masses[0]
        if kind is expected:
            return mass, sum(Fraction(m, mass) * cost for m, cost in after.values())
        return mass, (min if kind is best else max)(cost for _, cost in after.values())


@pytest.mark.usefixtures("method")
def test_against_brute_force(seeded):
    for rng in seeded(32):
        game = Game(rng)
        stages = [kind(variable) for kind, variable in zip(game.kinds, game.order)]
        mass, value = game.worth()
        if not mass:
            with pytest.raises(ocsp.InputError, match="nothing is possible"):
                ocsp.decide(game.problem, *stages)
            continue
        policy = ocsp.decide(game.problem, *stages)
        if value == math.inf:
            assert policy.status == "infeasible"
        else:
            assert (policy.status, policy.value) == ("optimal", value)
            assert game.worth(policy) == (1, value)
