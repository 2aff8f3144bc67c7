"""Scheduling, circuits, cardinalities and the order of sequences."""

import pickle
import random
from itertools import combinations, islice, permutations

import pytest
from hypothesis import given
from twin import GlobalTwin, labels, randoms

import ocsp
from ocsp.model import scheduling


@given(randoms)
def test_against_brute_force(rng):
    twin = GlobalTwin(rng)
    expected = twin.solutions()
    problem = pickle.loads(pickle.dumps(twin.problem))
    for engine in ("lcg", rng.choice(["linear", "auto", "bb"])):
        result = ocsp.solve(problem, engine=engine, explain=False)
        assert result.cost == result.bound == min(expected.values(), default=None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scheduling, "_MOST_PAIRED", rng.choice([0, 9]))
        found = list(islice(ocsp.solutions(problem), 5))
    assert [s.cost for s in found] == sorted(expected.values())[:5]
    assert all(expected[labels(s)] == s.cost for s in found)


def test_what_each_charges():
    problem = ocsp.Problem()
    x = problem.array("x", 5, range(5))
    tasks = [ocsp.Task(x[0], 4), ocsp.Task(x[1], 3), ocsp.Task(x[2], 9, x[4] == 0), ocsp.Task(2, 0)]
    for name, relation in {
        "overlap": ocsp.no_overlap(tasks),
        "load": ocsp.cumulative(tasks, [1.5, 2, 7, 7], 3),
        "tour": ocsp.circuit(x),
        "round": ocsp.circuit(x, optional=True),
        "counts": ocsp.global_cardinality(x, {0: 3, 4: (None, 0), 2: range(1, 3)}),
        "order": ocsp.lex_order(x[:2], x[1:3], x[:1], strict=True),
    }.items():
        problem.soft(relation, 10, graded=True, name=name)
    charged = ocsp.check(problem, [1, 0, 3, 2, 4]).violated
    assert charged == {"overlap": 20, "load": 5, "tour": 30, "round": 20, "counts": 30, "order": 10}


@pytest.mark.parametrize(("optional", "count"), [(False, 6), (True, 1 + 6 + 4 * 2 + 6)])
def test_the_tours_of_named_nodes(optional, count):
    problem, towns = ocsp.Problem(), ["Aix", "Bree", "Cork", "Delft"]
    after = {town: problem.variable(town, towns) for town in towns}
    problem.hard(ocsp.circuit(after, optional=optional))
    assert len(list(ocsp.solutions(problem))) == count


@pytest.mark.parametrize("engine", ["linear", "lcg"])
def test_subtours_are_cut_off(engine):
    rng, problem = random.Random(1), ocsp.Problem()
    lengths = [[rng.randint(1, 9) + 50 * (a // 3 != b // 3) for b in range(8)] for a in range(8)]
    after = problem.array("after", 8, range(8))
    problem.hard(ocsp.circuit(after))
    problem.minimize(ocsp.total(map(ocsp.lookup, after, lengths)))
    tours = ([0, *rest] for rest in permutations(range(1, 8)))
    best = min(sum(lengths[tour[k - 1]][tour[k]] for k in range(8)) for tour in tours)
    result = ocsp.solve(problem, engine=engine, exact=True)
    assert result.cost == best
    assert engine == "lcg" or result.stats["subtour_cuts"]


def project(rng, count, is_stated_by_hand):
    """With optional tasks, variable durations and a capacity that can be bought."""
    problem, tasks = ocsp.Problem(), []
    for k in range(count):
        duration = rng.choice([rng.randint(1, 6), problem.integer(f"d{k}", 2, 4)])
        present = rng.choice([True, True, problem.boolean(f"p{k}")])
        tasks.append(ocsp.Task(problem.integer(f"s{k}", rng.randint(0, 4), 30), duration, present))
        problem.minimize(rng.randint(0, 2) * tasks[-1].end - 3 * duration - 14 * tasks[-1].present)
    for capacity in (rng.randint(1, 6), problem.integer("bought", 3, 7)):
        demands = [rng.randint(0, 3) if rng.random() < 0.9 else 1 + t.present for t in tasks]
        relation = ocsp.cumulative(tasks, demands, capacity)
        if is_stated_by_hand:
            relation = [
                ocsp.total(
                    demand * (t.present & (t.start <= own.start) & (own.start < t.end))
                    for t, demand in zip(tasks, demands)
                )
                <= capacity
                for own in tasks
            ]
        problem.hard(relation)
    problem.minimize(5 * problem["bought"] + 3 * ocsp.maximum(task.end for task in tasks))
    return problem


@pytest.mark.parametrize("seed", range(8))
def test_propagating_a_resource_loses_no_solution(seed):
    stated, by_hand = (project(random.Random(seed), 7, hand) for hand in (False, True))
    costs = [ocsp.solve(each, engine="lcg", explain=False).cost for each in (stated, by_hand)]
    assert costs[0] == costs[1]


def test_energy_proves_what_pairs_cannot():
    problem = ocsp.Problem()
    tasks = [ocsp.Task(problem.integer(f"s{k}", 0, 2000), 10 + k) for k in range(30)]
    problem.hard(ocsp.no_overlap(tasks))
    by_completion = problem.copy()
    problem.minimize(ocsp.maximum(task.end for task in tasks))
    assert ocsp.solve(problem, engine="lcg").cost == sum(range(10, 40))
    by_completion.minimize(ocsp.total(task.end for task in tasks))
    result = ocsp.solve(by_completion, jobs=1)
    assert result.cost == sum((30 - k) * (10 + k) for k in range(30))
    assert result.stats["energy_cuts"]
    assert all(result[a.end <= b.start] for a, b in combinations(tasks, 2))


def test_mistakes():
    problem = ocsp.Problem()
    x, colour = problem.array("x", 2, range(3)), problem.variable("colour", ["red"])
    task = ocsp.Task(x[0], 1)
    for mistake, message in [
        (lambda: ocsp.Task(x[0], -1), "must not be negative"),
        (lambda: ocsp.Task(x[0], 0.5), "duration must be whole"),
        (lambda: ocsp.Task(x[0], 1, x[1]), "not Boolean"),
        (lambda: ocsp.no_overlap(x), "expected an ocsp.Task"),
        (lambda: ocsp.cumulative([task], [1, 2], 3), "2 demands given for 1 tasks"),
        (lambda: ocsp.cumulative([task], [x[1] - 1], 3), "demand must not be negative"),
        (lambda: ocsp.circuit(x), r"x\[0\] may be 2, but the nodes are 0 to 1"),
        (lambda: ocsp.circuit([x[0]] * 3), "occurs twice"),
        (lambda: ocsp.circuit([]), "needs nodes"),
        (lambda: ocsp.global_cardinality([colour], {"rde": 1}), "'rde' is not a value"),
        (lambda: ocsp.global_cardinality(x, [1, 1]), "a mapping"),
        (lambda: ocsp.global_cardinality(x, {0: (1, 2, 3)}), "the least and the most"),
        (lambda: ocsp.lex_order(x), "compares sequences"),
    ]:
        with pytest.raises(ocsp.InputError, match=message):
            mistake()


@pytest.mark.parametrize("resource", [ocsp.no_overlap, lambda tasks: ocsp.cumulative(tasks, 0, 1)])
def test_no_task_ends_before_it_starts(resource):
    problem = ocsp.Problem()
    (start, end), present = problem.array("time", 2, range(3)), problem.boolean("present")
    task = ocsp.Task(start, end - start, present)
    problem.hard(resource([task]))
    solutions = list(ocsp.solutions(problem))
    assert {s.values for s in solutions} == {
        (a, b, on) for a in range(3) for b in range(3) for on in (0, 1) if a <= b or not on
    }
    assert all(s[task.end] == s[end] for s in solutions)


def test_a_rule_on_a_duration_holds_for_an_absent_task():
    problem = ocsp.Problem()
    start, end = problem.array("time", 2, range(3))
    task = ocsp.Task(start, end - start, present=False)
    problem.hard([ocsp.no_overlap([task]), task.duration >= 0])
    problem.minimize(end - start)
    assert ocsp.solve(problem).cost == 0
