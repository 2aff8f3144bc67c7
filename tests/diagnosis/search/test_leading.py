"""Reports count all that ties with their last diagnosis, whichever way that is done."""

import copy
import math
import pickle
from collections import Counter
from itertools import combinations, pairwise, product

import pytest
from hypothesis import given, settings
from systems import FUNCTIONS, Brute, faults_of
from twin import randoms

import ocsp
from ocsp.diagnosis import Diagnoser, System, next_input, read_observations, read_system
from ocsp.diagnosis.compile import elimination
from ocsp.diagnosis.model import standing
from ocsp.diagnosis.model.factored import Factored
from ocsp.diagnosis.search import leading, swaps


def assert_counts_ties(report, top, expected, key, prior):
    """`expected` has all diagnoses of the kind, in any order."""
    keys = sorted(map(key, expected))
    counted = [each for each in expected if key(each) <= keys[:top][-1]]
    weighed = sorted(expected, key=key)[: len(counted) + report.runners_up]
    assert keys[len(weighed) - 1] not in keys[len(weighed) :], "ties are weighed together"
    total, listed = sum(map(prior, weighed)), faults_of(report.diagnoses)
    assert list(map(key, listed)) == keys[:top]
    assert len(set(listed)) == len(listed)
    assert {*listed, *faults_of(report.group)} == set(counted)
    assert (report.count, report.estimated, report.complete) == (len(counted), False, True)
    for faults, diagnosis in zip(listed, report.diagnoses):
        assert diagnosis.probability == pytest.approx(prior(faults) / total)
    shares = Counter()
    for faults in weighed:
        shares.update({name: prior(faults) / total for name, _ in faults})
    assert report.suspects == pytest.approx(shares)
    assert len(weighed) == len(expected) or not (report.exhaustive or "100.0%" in str(report))
    assert report.normalised_over.startswith("all") <= (len(weighed) == len(expected))


@settings(max_examples=30)
@given(randoms)
def test_ties_in_any_system(rng):
    brute = Brute(rng)
    keys = {"cost": brute.cost, "cardinality": len}
    for (by, key), minimal in product(keys.items(), (True, False)):
        if expected := brute.diagnoses(minimal):
            top = rng.randint(1, 3)
            report = Diagnoser(brute.system, brute.stated).diagnose(
                top, by=by, minimal=minimal, ties=True
            )
            assert_counts_ties(report, top, expected, key, brute.prior)


class Circuit:
    """Random gates with all inputs read, and their minimal diagnoses by trying every flip."""

    def __init__(self, rng):
        self.system, self.gates, self.odds = System(inputs="abc"), {}, {}
        inputs = {name: rng.randint(0, 1) for name in "abc"}
        priors, stuck = rng.choice([[0.01], [0.01, 0.01, 0.1]]), rng.choice([None, None, 0.01])
        for name in (f"g{number}" for number in range(8)):
            kind, prior = rng.choice(list(FUNCTIONS)), rng.choice(priors)
            self.gates[name] = kind, rng.choices([*inputs, *self.gates], k=rng.randint(1, 3))
            self.system.gate(name, *self.gates[name], name, probability=prior, stuck_at=stuck)
            healthy = 1 - prior - 2 * (stuck or 0)
            self.odds[name] = {"broken": prior / healthy, "stuck": (stuck or 0) / healthy}
        outputs = {name: rng.randint(0, 1) for name in [*self.gates][-rng.randint(2, 4) :]}
        self.readings = inputs | outputs
        self.values = {}  # by diagnosis
        for flips in (set(each) for n in range(5) for each in combinations(self.gates, n)):
            values = self.simulate(inputs, flips)
            if outputs.items() <= values.items():
                modes = [["broken", f"stuck_at_{values[g]}"][: 1 + bool(stuck)] for g in flips]
                self.values |= {frozenset(zip(flips, each)): values for each in product(*modes)}
        self.nominal = self.simulate({name: 1 - value for name, value in inputs.items()}, ())
        self.is_weak = not stuck

    def simulate(self, inputs, flips):
        values = dict(inputs)
        for name, (kind, sources) in self.gates.items():
            values[name] = int(FUNCTIONS[kind]([values[s] for s in sources])) ^ (name in flips)
        return values

    def prior(self, faults):
        return math.prod(self.odds[name][mode.partition("_")[0]] for name, mode in faults)

    def rank(self, faults):
        return round(-math.log(self.prior(faults)), 6)


@settings(max_examples=40)
@given(randoms)
def test_factored_groups_of_circuits(rng):
    circuit = Circuit(rng)
    rows = [circuit.readings, *[circuit.nominal] * (circuit.is_weak and rng.random() < 0.3)]
    diagnoser = Diagnoser(circuit.system, rows[::-1])
    least = min(map(len, circuit.values))
    fewest = [faults for faults in circuit.values if len(faults) == least]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(leading, "_FACTOR_AFTER", 1)
        patch.setattr(elimination, "MOST_CELLS", rng.choice([8, 10**6]))
        report = diagnoser.diagnose(None, fewest=True)
        assert_counts_ties(report, None, fewest, circuit.rank, circuit.prior)
        assert report.exhaustive
        top = rng.randint(1, 8)
        some = diagnoser.diagnose(top, fewest=True, ties=True)
        assert_counts_ties(some, top, fewest, circuit.rank, circuit.prior)
        minimal = faults_of(diagnoser.diagnoses())
        assert_counts_ties(
            diagnoser.diagnose(top, ties=True), top, minimal, circuit.rank, circuit.prior
        )

    def entropy(signal):
        high = sum(circuit.prior(f) * circuit.values[f][signal] for f in fewest)
        chance = high / sum(map(circuit.prior, fewest))
        return -sum(p * math.log2(p) for p in (chance, 1 - chance) if p > 1e-12)

    probe = diagnoser.next_probe(report)
    assert (probe.gain if probe else 0) == pytest.approx(max(map(entropy, circuit.gates)), abs=1e-9)


def chains(*lengths, unread=False, **limits):
    """Buffers in rows, each row with one fault. An unread input keeps them from being factored."""
    system, readings = System(inputs=["in", "spare"]), {"in": 0} | ({} if unread else {"spare": 0})
    for row, length in enumerate(lengths):
        names = ["in", *(f"g{row}_{place}" for place in range(length))]
        for before, name in pairwise(names):
            system.gate(name, "buf", before, name)
        readings[names[-1]] = 1
    return Diagnoser(system, [readings], **limits)


def test_a_group_beyond_any_list():
    diagnoser = chains(*[10] * 25)
    report = diagnoser.diagnose(None, fewest=True)
    assert (report.count, report.exhaustive, bool(report.diagnoses)) == (10**25, True, True)
    assert set(report.suspects.values()) == {0.1} == set(report.group.shares.values())
    assert report.diagnoses[-1].probability == 1e-25
    assert report.diagnoses[10**24] in report.group
    assert {"g0_0": "broken"} not in report.group
    assert str(report.group).endswith("; 1.00e+25 in all")
    probe = diagnoser.next_probe()
    assert (probe.signal[-2:], probe.estimated) == ("_4", True)


def test_a_lazy_list_serves_as_a_tuple():
    report = chains(7, 7, 7).diagnose(None, fewest=True)
    lazy, whole = report.diagnoses, tuple(report.diagnoses)
    assert not isinstance(lazy, tuple)
    assert len(lazy) == len(set(faults_of(whole))) == 343
    assert (lazy, lazy[40], lazy[-1]) == (whole, whole[40], whole[-1])
    assert (lazy[5:50], lazy[::-100], lazy[9:2]) == (whole[5:50], whole[::-100], ())
    assert (lazy + whole[:1], whole[:1] + lazy) == (whole + whole[:1], whole[:1] + whole)
    assert (lazy.index(whole[77]), next(reversed(lazy))) == (77, whole[-1])
    assert pickle.loads(pickle.dumps(report)) == report == copy.deepcopy(report)
    with pytest.raises(IndexError):
        lazy[343]


def test_samples_are_uniform_and_repeat():
    group = chains(2, 3).diagnose(1).group
    drawn = Counter(faults_of(group.sample(1200, seed=5)))
    assert len(drawn) == 6
    assert all(150 < times < 250 for times in drawn.values())
    assert group.sample(9, seed=5) == group.sample(9, seed=5) != group.sample(9)
    with pytest.raises(ocsp.InputError, match="the count"):
        group.sample(-1)


def test_members_are_checked_when_they_are_made(monkeypatch):
    report = chains(7, 7, 7).diagnose(None, fewest=True)
    monkeypatch.setattr(Factored, "member", lambda *_: ((0, 1),))
    with pytest.raises(AssertionError, match="internal error"):
        report.diagnoses[100]


def test_too_many_ties_are_estimated_from_samples(monkeypatch):
    monkeypatch.setattr(leading, "_SAMPLE_AFTER", 20)
    diagnoser = chains(*[4] * 7, unread=True)
    report = diagnoser.diagnose(1, ties=True)
    assert (report.estimated, report.complete, report.group) == (True, True, None)
    assert "estimates from 300 samples" in report.normalised_over
    assert report.count == pytest.approx(4**7, rel=0.1)
    assert list(report.suspects.values()) == pytest.approx([0.25] * 28, abs=0.1)
    assert diagnoser.next_probe(report).estimated


def test_when_time_is_short_ties_are_sampled_before_more_are_listed(monkeypatch):
    monkeypatch.setattr(ocsp.diagnosis.diagnoser, "_LATE", 0)
    sample = leading.Leading._sample

    def sample_and_stop(search):
        sample(search)
        raise ocsp.LimitReached("time limit")

    monkeypatch.setattr(leading.Leading, "_sample", sample_and_stop)
    report = chains(4, 4, 4, 4, unread=True, time_limit=100).diagnose(None, fewest=True)
    assert (len(report.diagnoses), report.estimated, report.complete) == (8, True, False)
    assert list(report.suspects.values()) == pytest.approx([0.25] * 16, abs=0.1)


def test_part_of_the_budget_is_kept_for_samples(monkeypatch):
    monkeypatch.setattr(leading, "_BUDGET", 10**7)
    monkeypatch.setattr(leading, "_FEW_DRAWS", 1)
    report = chains(*[4] * 7, unread=True).diagnose(1, ties=True)
    assert "samples" in report.normalised_over


def test_a_spent_budget_does_not_look_like_certainty(monkeypatch):
    monkeypatch.setattr(leading, "_BUDGET", 1)
    monkeypatch.setattr(swaps, "_MOST_BITS", 0)
    report = chains(4, 4, unread=True).diagnose(1, ties=True)
    assert (report.estimated, report.complete, report.stopped) == (True, True, None)
    assert "others may tie" in report.normalised_over


@pytest.mark.parametrize("unread", [False, True])
def test_ties_take_work_in_proportion_unless_they_are_asked_for(unread):
    lengths = [6, 5, 4] if unread else [12] * 20
    quick, exact = (chains(*lengths, unread=unread).diagnose(1, ties=t) for t in (False, True))
    assert (exact.estimated, exact.group.size) == (False, math.prod(lengths))
    assert (quick.status, quick.complete, quick.stopped) == ("optimal", True, None)
    assert (quick.estimated, quick.group) == (True, None)
    assert "estimates" in quick.normalised_over
    assert quick.count == pytest.approx(exact.count, rel=0.15)
    assert quick.suspects == pytest.approx(exact.suspects, abs=0.1)
    if unread:  # they are listed, with a call for each
        assert quick.stats["sat_calls"] <= exact.stats["sat_calls"] / 2


def test_an_estimated_report_is_counted_before_its_ties_are_told_apart(monkeypatch):
    monkeypatch.setattr(standing.Request, "budget", lambda *_, **__: 0)
    monkeypatch.setattr(swaps, "_MOST_BITS", 0)
    system = System(inputs=["a", "b", "spare"])
    system.gate("first", "buf", "a", "x")
    system.gate("second", "and", ["x", "b"], "y")
    system.gate("third", "buf", "x", "z")
    diagnoser = Diagnoser(system, [{"a": 1, "b": 1, "y": 0}])
    report = diagnoser.diagnose(1)
    assert (report.estimated, report.count) == (True, 1)
    probe = diagnoser.next_probe(report)
    assert (probe.signal, probe.estimated) == ("x", False)
    assert next_input(diagnoser, report, sensors=["x"]) == next_input(diagnoser, 1, sensors=["x"])
    assert next_input(diagnoser, report, sensors=["x"]).gain > 0


def test_a_few_ties_are_counted_unasked():
    assert [chains(3, 4, unread=u).diagnose(1).group.size for u in (False, True)] == [12, 12]


@settings(max_examples=20)
@given(randoms)
def test_without_a_budget_the_list_is_whole_and_only_true_ties_stand_in(rng):
    circuit, top = Circuit(rng), rng.randint(1, 6)
    unread = rng.choice(["a", None])
    readings = {s: value for s, value in circuit.readings.items() if s != unread}
    diagnoser = Diagnoser(circuit.system, [readings])
    minimal = faults_of(diagnoser.diagnoses())
    ranks = list(map(circuit.rank, minimal))[:top]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(standing.Request, "budget", lambda *_, **__: 0)
        report = diagnoser.diagnose(top)
    assert (list(map(circuit.rank, faults_of(report.diagnoses))), report.complete) == (ranks, True)
    counted = {faults for faults in minimal if circuit.rank(faults) <= ranks[-1]}
    standing_in = set(faults_of(report._representatives(1000)[0]))
    assert standing_in <= counted if report.estimated else counted <= standing_in <= {*minimal}


def test_a_published_group(data):
    system = read_system(data / "dxc26" / "74181.xml.xz")
    rows = read_observations(data / "dxc26" / "74181" / "74181.010.scn", system)
    group = Diagnoser(system, rows).diagnose(None, fewest=True).group
    assert (group.size, group.shares["gate158"]) == (9, 1)


def test_ties_beyond_the_list_share_the_blame():
    report = chains(4, 79).diagnose()
    assert (len(report.diagnoses), report.count, report.suspects["g0_3"]) == (10, 316, 0.25)
