"""The tracker on a whole log, against Viterbi and brute force."""

import os
import random
from itertools import groupby, islice, pairwise, product

import pytest
from machines import MODES, Machine, history_of

from ocsp.diagnosis import System, Tracker

SEEDS = range(int(os.environ.get("OCSP_EXAMPLES", 80)) // 10)


def runs(history, part):
    return [(mode, len(list(run))) for mode, run in groupby(modes[part] for modes in history)]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.usefixtures("route")
def test_present_states_are_ranked_as_by_viterbi(seed):
    machine = Machine(seed)
    log = machine.log(1 + seed % 6)
    best, tracker = machine.best(log, keeps_history=False), Tracker(machine.system, log)
    report = tracker.diagnose(None, minimal=False)
    chances = sorted((entry[0] for entry in best.values()), reverse=True)
    assert report.status == ("optimal" if best else "infeasible")
    assert [d.prior for d in report.diagnoses] == pytest.approx(chances, rel=1e-9, abs=0)
    assert [d.probability for d in report.diagnoses] == pytest.approx(
        [chance / sum(chances) for chance in chances]
    )
    for each in report.diagnoses:
        assert each.prior == pytest.approx(best[history_of(each, len(log))[-1]][0], rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.usefixtures("route")
def test_a_list_of_one_is_weighed_against_the_next_best(seed):
    machine = Machine(seed, may_misread=False)
    log = machine.log(3)
    chances = sorted(entry[0] for entry in machine.best(log, keeps_history=False).values())[::-1]
    report = Tracker(machine.system, log).diagnose(1, minimal=False)
    weighed = chances[: report.count + report.runners_up]
    assert min(len(weighed), 2) == min(len(chances), 2)
    assert [d.probability for d in report.diagnoses] == pytest.approx(
        [chance / sum(weighed) for chance in chances[:1]]
    )
    assert report.exhaustive == (len(chances) < 2)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.usefixtures("route")
def test_minimal_diagnoses_leave_out_what_only_adds_to_a_better_one(seed):
    machine = Machine(seed, may_misread=False)
    log, kept = machine.log(3), {}

    def needs(history):
        steps = pairwise(history)
        ways = {(n, a[n], b[n]) for a, b in steps for n in (0, 1) if a[n] not in (0, b[n])}
        return ways | {(n, mode) for n, mode in enumerate(history[-1]) if mode}

    for chance, history, _ in sorted(machine.best(log, keeps_history=True).values(), reverse=True):
        if not any(needs(better) <= needs(history) for _, better in kept.values()):
            kept.setdefault(history[-1], (chance, history))
    found = Tracker(machine.system, log).diagnose(None).diagnoses
    expected = {modes: chance for modes, (chance, _) in kept.items()}
    assert {history_of(d, 3)[-1]: d.prior for d in found} == pytest.approx(
        expected, rel=1e-9, abs=0
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.usefixtures("route")
def test_trajectories_and_onsets_are_those_of_brute_force(seed):
    machine = Machine(seed)
    log = machine.log(steps := 3)
    best, tracker = machine.best(log, keeps_history=True), Tracker(machine.system, log)
    listed = list(islice(tracker.trajectories(), 25))
    chances = sorted((entry[0] for entry in best.values()), reverse=True)[:25]
    assert [each.prior for each in listed] == pytest.approx(chances, rel=1e-9, abs=0)
    assert len({history_of(each, steps) for each in listed}) == len(listed)
    for each in [*listed, *(found := tracker.diagnose(None, minimal=False).diagnoses)]:
        history = history_of(each, steps)
        assert each.prior == pytest.approx(best[history][0], rel=1e-9, abs=0)
        lasts = {name: runs(history, part)[-1] for part, name in enumerate("PQ")}
        assert each.faults == {name: MODES[mode] for name, (mode, _) in lasts.items() if mode}
        assert each.onsets == {name: steps - lasts[name][1] for name in each.faults}
    for each in found if not machine.error_rate else ():
        alike = [h for h in best if outline(h) == outline(history_of(each, steps))]
        for name, span in each.spans.items():
            onsets = [steps - runs(history, "PQ".index(name))[-1][1] for history in alike]
            assert span == (min(onsets), max(onsets))


def outline(history):
    """All of a history but for when its present faults began."""

    def of(part):
        own = runs([(0, 0), *history], part)
        return [*own[:-2], own[-2][0], own[-1][0]] if own[-1][0] else own

    return of(0), of(1)


@pytest.mark.parametrize("seed", SEEDS[::3])
@pytest.mark.usefixtures("route")
def test_fewest_faults(seed):
    machine = Machine(seed + 100, may_misread=False)
    log = machine.log(3)
    counts = {}
    for history in machine.best(log, keeps_history=True):
        count = sum(mode > 0 for part in (0, 1) for mode, _ in runs(history, part))
        counts[history[-1]] = min(count, counts.get(history[-1], count))
    tracker = Tracker(machine.system, log)
    report = tracker.diagnose(None, fewest=True, minimal=False)
    fewest = {modes for modes, count in counts.items() if count == min(counts.values())}
    assert {history_of(each, 3)[-1] for each in report.diagnoses} == fewest
    for by in ("cost", "cardinality"):
        ranked = tracker.diagnose(None, by=by, minimal=False).diagnoses
        assert [each.cost for each in ranked] == sorted(counts.values())


FUNCTIONS = {"and": min, "nor": lambda *xs: 1 - max(xs), "xor": lambda a, b: a ^ b, "or": max}


@pytest.mark.parametrize("seed", SEEDS)
def test_circuits_against_all_their_runs(seed):
    """Single faults are screened by simulation first, so this tests that none is lost."""
    rng, system, gates = random.Random(seed), System(inputs=["a", "b"]), {}
    for n in range(6):
        kind, inputs = rng.choice([*FUNCTIONS]), rng.sample(["a", "b", "p", "q", *gates], 2)
        system.gate(f"g{n}", kind, inputs, f"g{n}")
        gates[f"g{n}"] = (FUNCTIONS[kind], inputs)
    system.delay("g3", "p")
    system.delay("g4", "q")
    often = {"a": 1, "b": 0.8, "g5": 1, "g2": 0.4, "p": 0.1}
    log = [{s: rng.randrange(2) for s in often if rng.random() < often[s]} for _ in range(5)]

    def explains(onsets):
        states = set(product((0, 1), repeat=2))
        for step, row in enumerate(log):
            free, following = [gate for gate in onsets if onsets[gate] <= step], set()
            for state, bits in product(states, product((0, 1), repeat=2 + len(free))):
                values = dict(zip(["p", "q", "a", "b", *free], state + bits))
                for gate, (function, inputs) in gates.items():
                    values.setdefault(gate, function(*map(values.get, inputs)))
                if row.items() <= values.items():
                    following.add((values["g3"], values["g4"]))
            states = following
        return bool(states)

    minimal = []
    for bits in sorted(product((0, 1), repeat=6), key=sum):
        broken = {gate for gate, bit in zip(gates, bits) if bit}
        if not any(each <= broken for each in minimal) and explains(dict.fromkeys(broken, 0)):
            minimal.append(broken)
    found = Tracker(system, log).diagnose(None).diagnoses
    assert sorted(sorted(each.faults) for each in found) == sorted(map(sorted, minimal))
    assert [len(each.faults) for each in found] == list(map(len, minimal))
    for each in found:
        assert explains(each.onsets)
        for gate, onset in each.onsets.items():
            assert not explains({**each.onsets, gate: onset + 1})


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_stuck_gates_are_the_same_without_screening(seed, monkeypatch):
    rng, system, signals = random.Random(seed), System(inputs=["a"]), ["a", "q"]
    for n in range(4):
        odds = {"probability": 0.01, "stuck_at": rng.choice([0.001, 0.03])}
        system.gate(f"g{n}", rng.choice([*FUNCTIONS]), rng.sample(signals, 2), f"g{n}", **odds)
        signals.append(f"g{n}")
    system.delay("g2", "q")
    log = [{"a": rng.randrange(2), "g3": rng.randrange(2)} for _ in range(4)]

    def found():
        reports = (Tracker(system, log).diagnose(12, minimal=each) for each in (True, False))
        return [(r.count, {g: round(p, 9) for g, p in r.suspects.items()}) for r in reports]

    screened = found()
    monkeypatch.setattr("ocsp.diagnosis.tracking.search.screened", lambda *_: None)
    assert screened == found()
