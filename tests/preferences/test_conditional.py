import copy
import pickle
from itertools import pairwise, product
from operator import le

import pytest
from twin import labels, random_relation, random_term

import ocsp
from ocsp.model.plain import preferences_of
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.fronts import dominance
from ocsp.preferences.fronts.nets import Net

SEASONS = ["spring", "summer"]


def holiday():
    problem = ocsp.Problem()
    return problem, problem.variable("place", "NH"), problem.variable("season", SEASONS)


def order(problem):
    return [f"{s['place']}-{s['season']}" for s in ocsp.solutions(problem)]


def test_the_season_depends_on_the_place():
    problem, place, season = holiday()
    problem.prefer(place, ["N", "H"])
    rank = problem.prefer(season, {"N": SEASONS, "H": SEASONS[::-1]}, given=place)
    assert order(problem) == ["N-spring", "N-summer", "H-summer", "H-spring"]
    problem.hard([place == "H", season == "spring"])
    result = ocsp.solve(problem)
    assert (result.cost, result[rank]) == ((1, 1), 1)
    assert result.violated == {"prefer(place)": (1, 0), "prefer(season)": (0, 1)}


def test_a_parent_may_matter_less_than_its_child():
    problem, place, season = holiday()
    problem.prefer(place, lambda s: ["N", "H"] if s == "spring" else ["H", "N"], given=season)
    problem.prefer(season, SEASONS)
    assert order(problem) == ["N-spring", "H-summer", "H-spring", "N-summer"]


def test_more_levels_than_any_float_or_machine_word_holds():
    problem = ocsp.Problem()
    chain = problem.array("x", 130, range(3))
    problem.prefer(chain[0], [2, 1, 0])
    for before, x in pairwise(chain):
        problem.prefer(x, lambda n: [n, (n + 1) % 3, (n + 2) % 3], given=before)
        problem.hard(x != before)
    result = ocsp.solve(problem)
    assert (result.status, result.cost) == ("optimal", (0, *[1] * 129))


def test_nothing_passes_over_preferences(tmp_path):
    problem, place, season = holiday()
    problem.costs([place, season], {("N", "spring"): ocsp.INFINITY})
    problem.prefer(place, ["H", "N"])
    problem.prefer(season, {"N": SEASONS, "H": SEASONS[::-1]}, given=place)
    wanted = ["H-summer", "H-spring", "N-summer"]
    for same in (problem.copy(), copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))):
        assert order(same) == wanted
    assert ocsp.solve(ocsp.translate(problem)).cost == (0, 0)
    assert ocsp.check(problem, {"place": "N", "season": "summer"}).cost == (1, 1)
    assert ocsp.constraint_graph(problem)["place"]["season"]["weight"] == 2
    ocsp.write(problem, tmp_path / "p.wcsp")
    assert [s.values for s in ocsp.solutions(ocsp.read(tmp_path / "p.wcsp"))] == [
        s.values for s in ocsp.solutions(problem)
    ]
    with pytest.raises(ocsp.InputError, match="no preferences"):
        ocsp.decide(problem, ocsp.best())
    problem.soft(place == "N", 1, name="near")
    for ask in (ocsp.solve, ocsp.front):
        with pytest.raises(ocsp.InputError, match="near has a cost"):
            ask(problem)


def test_mistakes():
    problem, place, season = holiday()
    for ranking, given, cause in [
        (["N"], (), "lacks 'H'"),
        (["N", ["H", "N"]], (), "repeats 'N'"),
        (["N", "X"], (), "not a value of place"),
        ({"N", "H"}, (), "best first"),
        ({"spring": ["N", "H"]}, season, "no ranking if season is 'summer'"),
        (["N", "H"], place, "occurs twice"),
    ]:
        with pytest.raises(ocsp.InputError, match=cause):
            problem.prefer(place, ranking, given)
    problem.prefer(place, ["N", "H"])
    with pytest.raises(ocsp.InputError, match="has a preference already"):
        problem.prefer(place, ["N", "H"])


def net(**wishes):
    """Each variable is preferred true just if its function of other variables says so."""
    problem, ranks = ocsp.Problem(), []
    variables = {name: problem.boolean(name) for name in wishes}
    for name, wish in wishes.items():
        parents = [variables[parent] for parent in wish.__code__.co_varnames]
        ranks.append(
            problem.prefer(variables[name], lambda *p, w=wish: [w(*p), not w(*p)], given=parents)
        )
    return problem, ranks


def words(solutions):
    return sorted("".join(n.upper() if s[n] else n for n in s.assignment) for s in solutions)


def beats(flips, one, other, **options):
    return dominance.Dominance(flips, Allowance(options)).is_beaten(other, [one])


def equilibria(problem, ranks):
    problem = problem.copy()
    problem.hard(rank == 0 for rank in ranks)
    return ocsp.solutions(problem)


def test_an_acyclic_net_with_and_without_a_constraint():
    problem, ranks = net(a=lambda: True, b=lambda: True, c=lambda a, b: a == b, d=lambda c: c)
    assert words(ocsp.front(problem)) == words(equilibria(problem, ranks)) == ["ABCD"]
    flips = Net(preferences_of(problem))
    best, other = flips.outcome([1, 1, 1, 1]), flips.outcome([0, 1, 0, 1])
    assert beats(flips, best, other)
    assert not beats(flips, other, best)
    problem.hard(~(problem["a"] & problem["b"]))
    assert words(ocsp.front(problem)) == ["Abcd", "aBcd"]


def test_a_parent_that_changes_nothing_closes_no_cycle():
    problem, ranks = net(a=lambda d: True, b=lambda a: a, c=lambda b: b, d=lambda c: c)
    assert words(ocsp.front(problem)) == words(equilibria(problem, ranks)) == ["ABCD"]


def test_a_cyclic_net_may_have_no_optimum():
    problem, ranks = net(a=lambda b: not b, b=lambda a: a)
    assert words(equilibria(problem, ranks)) == []
    assert [s.cost for s in ocsp.solutions(problem)] == [(0, 1), (0, 1), (1, 0), (1, 0)]
    with pytest.raises(ocsp.InputError, match="a -> b -> a"):
        ocsp.front(problem)


@pytest.mark.parametrize(
    ("payoffs", "wanted"),
    [
        ({"CC": (3, 3), "CN": (0, 4), "NC": (4, 0), "NN": (1, 1)}, ["NN"]),
        ({"TL": (2, 2), "BR": (2, 2), "TR": (1, 1), "BL": (1, 1)}, ["BR", "TL"]),
    ],
)
def test_nash_equilibria(payoffs, wanted):
    game = ocsp.Problem()
    row, column = (game.variable(f"p{n}", {moves[n] for moves in payoffs}) for n in (0, 1))
    ranks = [
        game.prefer(row, lambda c: sorted(row.domain, key=lambda r: -payoffs[r + c][0]), column),
        game.prefer(column, lambda r: sorted(column.domain, key=lambda c: -payoffs[r + c][1]), row),
    ]
    assert sorted(s[row] + s[column] for s in equilibria(game, ranks)) == wanted


def test_the_search_over_flips_obeys_limits():
    problem, _ = net(a=lambda: True, b=lambda a: a)
    flips = Net(preferences_of(problem))
    for options, reason in [({"time_limit": 0}, "time"), ({"memory_limit": 0}, "memory")]:
        with pytest.raises(ocsp.LimitReached, match=reason):
            beats(flips, (1, 1), (0, 1), **options)


def random_net(rng):
    """A problem, and for each variable with a preference the function from a row to its rank."""
    problem, ranks = ocsp.Problem(), {}
    variables = [problem.integer(f"v{n}", 0, rng.randint(1, 2)) for n in range(rng.randint(2, 5))]
    for x in rng.sample(variables, len(variables) - (rng.random() < 0.2)):
        parents = rng.sample(variables[: x.index], min(x.index, rng.randint(0, 2)))
        rankings = {}
        for case in product(*(parent.domain for parent in parents)):
            best, *rest = rng.sample(x.domain, len(x.domain))
            rankings[case] = [[best], rest] if rng.random() < 0.1 else [[n] for n in (best, *rest)]
        problem.prefer(x, lambda *case, rankings=rankings: rankings[case], given=parents)

        def rank(row, x=x, parents=parents, rankings=rankings):
            ties = rankings[tuple(row[parent.index] for parent in parents)]
            return next(n for n, tie in enumerate(ties) if row[x.index] in tie)

        ranks[x.index] = rank
    return problem, ranks


def below(problem, ranks, start):
    reached, new = {start}, [start]
    while new:
        row = new.pop()
        for n, rank in ranks.items():
            flips = {(*row[:n], value, *row[n + 1 :]) for value in problem.variables[n].domain}
            new += (worse := {flip for flip in flips if rank(flip) > rank(row)} - reached)
            reached |= worse
    return reached


def test_against_brute_force(seeded, monkeypatch):
    for rng in seeded(15):
        monkeypatch.setattr(dominance, "_FIRST_BUDGET", rng.choice([1, 100]))
        problem, ranks = random_net(rng)
        variables, flips = list(problem.variables), Net(preferences_of(problem))
        every = list(product(*(v.domain for v in variables)))
        start, search = rng.choice(every), dominance.Dominance(flips, Allowance({}))
        beaten = {flips.outcome(row) for row in below(problem, ranks, start)}
        for goal in map(flips.outcome, every):
            assert search.is_beaten(goal, [flips.outcome(start)]) == (goal in beaten)

        rows = rng.sample(every, min(len(every), 12))
        problem.hard(ocsp.allowed(variables, rows))
        if rng.random() < 0.3:
            relation, holds = random_relation(rng, variables)
            problem.hard(relation)
            rows = list(filter(holds, rows))
        listed = [s.cost for s in ocsp.solutions(problem)]
        assert listed == sorted(tuple(rank(row) for rank in ranks.values()) for row in rows)

        terms = [random_term(rng, variables, 1) for _ in range(rng.choice([0, 0, 1]))]
        points = {row: (tuple(f(row) for _, f in terms), flips.outcome(row)) for row in rows}
        best = set(points.values())
        for row, (vector, outcome) in points.items():
            beaten = set(map(flips.outcome, below(problem, ranks, row)))
            best -= {
                (v, o)
                for v, o in best
                if o in beaten and all(map(le, vector, v)) and (v, o) != (vector, outcome)
            }
        found = ocsp.front(problem, [term for term, _ in terms])
        assert sorted(points[labels(s)] for s in found) == sorted(best)
