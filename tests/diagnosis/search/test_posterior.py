"""Ranking by likelihood, against sums over all states and closed forms."""

import json
import math
import pickle
import random
from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from systems import faults_of
from twin import randoms

import ocsp
from ocsp.diagnosis import ComponentType, Diagnoser, Mode, System, read_system
from ocsp.diagnosis.search.posterior import lattice, states

STATE = ["up", "down"]


def services(count, intermittent, flaky=0.05):
    """A chain, in which each is up if the one before it is."""
    modes = [
        Mode("ok", clauses=["out = needs"]),
        Mode("flaky", probability=flaky, clauses=["out = down"], intermittent=intermittent),
        Mode("down", probability=0.001, clauses=["out = down"]),
    ]
    service = ComponentType("service", inputs={"needs": STATE}, outputs={"out": STATE}, modes=modes)
    system = System(inputs=["s0"])
    for number in range(1, count + 1):
        system.add(f"S{number}", service, f"s{number - 1}", f"s{number}")
    return system


def log(signal, down, up):
    return [{"s0": "up", signal: "down"}] * down + [{"s0": "up", signal: "up"}] * up


@pytest.mark.parametrize(("intermittent", "likelihood"), [(0.9, 0.9**200), (True, 1 / 201)])
def test_a_service_that_is_always_down_is_not_flaky(intermittent, likelihood):
    system = services(1, intermittent)
    down, flaky = Diagnoser(system, log("s1", 200, 0)).diagnose(None).diagnoses
    assert (down.faults, flaky.faults) == ({"S1": "down"}, {"S1": "flaky"})
    assert flaky.probability / down.probability == pytest.approx(50 * likelihood, rel=1e-5)
    assert Diagnoser(system, log("s1", 2, 0)).diagnose().diagnoses[0].faults == {"S1": "flaky"}


@pytest.mark.parametrize(("down", "up"), [(1, 1), (60, 140), (3, 9997)])
def test_estimated_chances_follow_the_rule_of_succession(down, up):
    (found,) = Diagnoser(services(1, True), log("s1", down, up)).diagnose().diagnoses
    assert found.intermittent == {"S1": pytest.approx((down + 1) / (down + up + 2), rel=1e-4)}


def test_several_estimated_chances_are_averaged_together():
    report = Diagnoser(services(3, True), log("s3", 60, 140)).diagnose(None, minimal=False)
    by_size = {len(d.faults): d.probability / d.prior for d in report.diagnoses}
    # The product of k uniform chances to be up has the density (-ln u)^(k-1) / (k-1)!.
    terms = [1 / n for n in range(141, 202)]
    mean, variance = sum(terms), sum(term**2 for term in terms)
    assert by_size[2] / by_size[1] == pytest.approx(mean, rel=1e-4)
    assert by_size[3] / by_size[1] == pytest.approx((mean**2 + variance) / 2, rel=0.02)


class Noisy:
    """A random system of tables, perhaps with a loop, and its likelihoods by trying all states."""

    def __init__(self, rng):
        self.domains = {"i": (0, 1)} | {f"s{n}": rng.choice([(0, 1), (0, 1, 2)]) for n in range(3)}
        self.system, self.modes, self.ports = System(inputs="i"), {}, {}
        is_acyclic = rng.random() < 0.8
        for n in range(3):
            source = rng.choice([*self.domains][: n + 1 if is_acyclic else None])
            self.ports[f"k{n}"] = source, f"s{n}"
            ins, outs = self.domains[source], self.domains[f"s{n}"]
            tables = [[r for r in product(ins, outs) if rng.random() < 0.6] for _ in range(3)]
            chances = [False, rng.choice([False, 0.3]), rng.choice([False, 0.8])]
            tables[2] = rng.choice([tables[2], None])
            modes = self.modes[f"k{n}"] = {
                name: Mode(name, probability=prior, table=table, intermittent=chance)
                for name, prior, table, chance in zip("abc", (0.3, 0.1, 0.6), tables, chances)
            }
            kind = ComponentType("t", inputs={"i": ins}, outputs={"o": outs}, modes=modes.values())
            self.system.add(f"k{n}", kind, source, f"s{n}")
        self.rates = dict.fromkeys(rng.sample([*self.domains], rng.randint(1, 2)), 0.1)
        for signal, rate in self.rates.items():
            self.system.error_rate(signal, rate)
        read = 0.7 if is_acyclic else 1  # the states of an unread loop count only once
        self.rows = [
            {s: rng.choice(labels) for s, labels in self.domains.items() if rng.random() < read}
            for _ in range(rng.randint(1, 3))
        ]
        self.rows += self.rows[:1]

    def behaves(self, name, mode, value, out):
        outs, own = self.domains[self.ports[name][1]], self.modes[name][mode]
        good = [o for o in outs if (value, o) in self.modes[name]["a"].table]
        bad = [o for o in outs if own.table is None or (value, o) in own.table]
        if own.intermittent and own.table is None:
            bad = [o for o in outs if o not in good] or outs
        sides = ((own.intermittent or 1, bad), (1 - (own.intermittent or 1), good))
        return sum(share / len(side) for share, side in sides if out in side)

    def likelihood(self, faults, row):
        total = 0
        for labels in product(*self.domains.values()):
            state, weight = dict(zip(self.domains, labels)), 0.5
            for signal, value in row.items():
                rate, others = self.rates.get(signal, 0), len(self.domains[signal]) - 1
                weight *= 1 - rate if state[signal] == value else rate / others
            for name, ports in self.ports.items() if weight else ():
                weight *= self.behaves(name, dict(faults).get(name, "a"), *map(state.get, ports))
            total += weight
        return total

    def posterior(self, minimal):
        fits, masses = {}, {}
        for modes in product("abc", repeat=3):
            faults = frozenset((c, mode) for c, mode in zip(self.modes, modes) if mode != "a")
            fit = fits[faults] = math.prod(self.likelihood(faults, row) for row in self.rows)
            if fit and not (minimal and any(f < faults and fits[f] > fit * 0.999999 for f in fits)):
                priors = [self.modes[c][mode].probability for c, mode in zip(self.modes, modes)]
                masses[faults] = fit * math.prod(priors)
        return {faults: mass / sum(masses.values()) for faults, mass in masses.items()}


@settings(max_examples=40)
@given(randoms)
def test_posteriors_and_probes_in_any_system(rng):
    noisy, minimal = Noisy(rng), rng.random() < 0.5
    diagnoser, expected = Diagnoser(noisy.system, noisy.rows), noisy.posterior(minimal)
    report = diagnoser.diagnose(None, minimal=minimal)
    chances = [diagnosis.probability for diagnosis in report.diagnoses]
    assert dict(zip(faults_of(report.diagnoses), chances)) == pytest.approx(expected)
    assert chances == pytest.approx(sorted(chances, reverse=True))
    assert (report.exhaustive, report.clash is None) == (True, bool(expected))
    assert faults_of(diagnoser.diagnoses(minimal=minimal)) == faults_of(report.diagnoses)
    if not expected:
        return
    shares = Counter()
    for faults, chance in expected.items():
        shares.update(dict.fromkeys(dict(faults), chance))
    assert report.suspects == pytest.approx(shares)
    (best,) = faults_of(diagnoser.diagnose(1, minimal=minimal).diagnoses)
    assert expected[best] == pytest.approx(chances[0])
    sizes = [len(d.faults) for d in diagnoser.diagnoses(by="cardinality", minimal=minimal)]
    assert sizes == sorted(map(len, expected))

    def gain(signal):
        latest, joint = noisy.rows[-1], {}
        for (faults, chance), value in product(expected.items(), noisy.domains[signal]):
            after = noisy.likelihood(faults, latest | {signal: value})
            joint[faults, value] = chance * after / noisy.likelihood(faults, latest)
        seen = {v: sum(joint[f, v] for f in expected) for v in noisy.domains[signal]}
        return sum(p * math.log2(p / expected[f] / seen[v]) for (f, v), p in joint.items() if p)

    probe, gains = diagnoser.next_probe(report), map(gain, noisy.domains - noisy.rows[-1].keys())
    assert (probe.gain if probe else 0) == pytest.approx(max(gains, default=0), abs=1e-7)


def test_a_few_wrong_readings_need_no_fault_and_many_do():
    system = services(1, True)
    system.error_rate("s1", 0.02)
    few, many = (Diagnoser(system, log("s1", n, 200 - n)) for n in (5, 40))
    assert (few.diagnose().diagnoses[0].faults, list(few.conflicts())) == ({}, [])
    assert (few.diagnose().healthy, many.diagnose().healthy) == (True, False)
    fewest = many.diagnose(None, fewest=True)
    assert [d.faults for d in fewest.diagnoses] == [{"S1": "flaky"}]
    assert many.diagnose().suspects["S1"] > 0.999


def test_a_latch_that_may_hold_either_state_tells_nothing():
    latch = System(inputs=["set", "reset"])
    latch.gate("top", "nor", ["reset", "inverse"], "q", intermittent=0.5)
    latch.gate("bottom", "nor", ["set", "q"], "inverse", intermittent=0.5)
    report = Diagnoser(latch, [{"set": 0, "reset": 0}] * 50).diagnose(None, minimal=False)
    assert [d.probability for d in report.diagnoses] == pytest.approx(
        [d.prior for d in report.diagnoses]
    )


def test_signals_that_are_always_read_keep_many_faults_apart():
    system, rng = System(inputs="a"), random.Random(1)
    for number in range(40):
        system.gate(f"g{number}", "xor", ["a"] * 3, f"o{number}", intermittent=True)
    rows = [{f"o{n}": int(n < 20 and rng.random() < 0.3) for n in range(40)} for _ in range(50)]
    report = Diagnoser(system, [row | {"a": 0} for row in rows]).diagnose()
    assert (report.status, report.suspects) == ("optimal", {f"g{n}": 1 for n in range(20)})
    assert pickle.loads(pickle.dumps(report)) == report


def test_a_beam_does_not_look_like_a_proof(monkeypatch):
    monkeypatch.setattr(lattice, "_PER_LEVEL", 0)
    monkeypatch.setattr(lattice, "_BATCH", 1)
    diagnoser = Diagnoser(services(8, 0.3), log("s8", 102, 98))
    report = diagnoser.diagnose()
    assert (report.status, report.estimated, report.exhaustive) == ("feasible", True, False)
    assert list(report.diagnoses[0].faults.values()) == ["flaky", "flaky"]
    with pytest.raises(ocsp.LimitReached):
        list(diagnoser.diagnoses())


def test_a_limit_leaves_a_diagnosis_of_all_regions(monkeypatch):
    def stop(_):
        raise ocsp.LimitReached("time limit")

    monkeypatch.setattr(lattice.Lattice, "search", stop)
    rows = [{"s0": "up", "s1": "up", "s2": "down"}]
    report = Diagnoser(services(2, 0.3), rows).diagnose()
    assert (report.status, report.complete, report.estimated) == ("feasible", False, True)
    assert report.suspects == pytest.approx({"S2": 1})


def test_too_many_hidden_states_do_not_look_like_infeasibility(monkeypatch):
    monkeypatch.setattr(states, "_MOST_CELLS", 10)
    report = Diagnoser(services(3, 0.3), log("s3", 1, 1)).diagnose()
    assert (report.status, report.stopped, report.complete) == ("unknown", "memory limit", False)


MODEL = """
inputs = ["a"]
[types.link]
inputs = { i = "boolean" }
outputs = { o = "boolean" }
modes.ok = { clauses = ["o = i"] }
modes.loose = { probability = 0.01, intermittent = true }
[components]
cable = { type = "link", inputs = "a", output = "b" }
driver = { type = "not", inputs = "b", output = "c", intermittent = 0.9 }
[error_rates]
c = 0.01
"""


def test_from_a_model_file(cli, write):
    files = write("m.toml", MODEL), write("log.csv", "a,c\n" + "1,0\n" * 70 + "1,1\n" * 30)
    best = json.loads(cli("diagnose", *files, "--json").stdout)["diagnoses"][0]
    assert best["faults"] == {"cable": "loose"}
    assert best["intermittent"] == {"cable": pytest.approx(0.3, abs=0.01)}
    assert "cable loose (30% of the time)" in cli("diagnose", *files).stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("= true", "= 1", "m.toml:7.*above 0 and below 1"),
        ("= 0.9", '= "often"', "m.toml:10.*'often'"),
        ('["o = i"]', '["o = i"], intermittent = 0.5', "is the healthy one"),
        ("c = 0.01", "c = 1", "m.toml:12.*from 0 to below 1"),
        ("c = 0.01", "d = 0.01", "m.toml:12.*signal"),
    ],
)
def test_bad_chances_are_refused(write, old, new, message):
    with pytest.raises(ocsp.InputError, match=message):
        read_system(write("m.toml", MODEL.replace(old, new)))
