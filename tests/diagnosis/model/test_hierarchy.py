"""Systems within systems, and reports in terms of them."""

import pickle
import random
import re
from collections import defaultdict

import pytest
from systems import Brute, faults_of, nested

import ocsp
from ocsp.diagnosis import Diagnoser, System, plot, read_system
from ocsp.diagnosis.cases import Question

ADDER = """
inputs = ["a0", "b0", "a1", "b1", "zero"]

[systems.full]
inputs = ["a", "b", "cin"]
outputs = ["sum", "cout"]
components.low = { type = "half", inputs = ["a", "b"], outputs = ["p", "g"] }
components.high = { type = "half", inputs = { b = "cin", a = "p" }, outputs = ["sum", "h"] }
components.or1 = { type = "or", inputs = ["g", "h"], output = "cout" }
probes = { p = 7 }

[systems.half]
inputs = ["a", "b"]
components.xor1 = { type = "xor", inputs = ["a", "b"], output = "sum" }
components.and1 = { type = "and", inputs = ["a", "b"], output = "carry" }

[components]
add0 = { type = "full", inputs = ["a0", "b0", "zero"], outputs = ["s0", "c1"] }
add1 = { type = "full", inputs = ["a1", "b1", "c1"], outputs = { sum = "s1" } }
"""
WRONG = {"a0": 0, "b0": 0, "a1": 0, "b1": 0, "zero": 0, "s0": 1, "s1": 0}


def merged(diagnoses, depth):
    """The probability of each set of units, and of each unit, by plain addition."""
    sets, shares = defaultdict(float), defaultdict(float)
    for faults, chance in diagnoses:
        cut = frozenset(
            (".".join(path.split(".")[:depth]), "faulty") if path.count(".") >= depth else (path, m)
            for path, m in faults
        )
        sets[cut] += chance
        for name, _ in cut:
            shares[name] += chance
    return dict(sets), dict(shares)


def require_rolled_up(report, diagnoses, depth):
    sets, shares = merged(diagnoses, depth)
    rolled = report.rolled_up(depth)
    chances = [each.probability for each in rolled.diagnoses]
    assert chances == pytest.approx(sorted(sets.values(), reverse=True)[: len(report.diagnoses)])
    assert chances == pytest.approx([sets[each] for each in faults_of(rolled.diagnoses)])
    assert rolled.suspects == pytest.approx(shares)
    return rolled


def weighed(diagnoses):
    return [(each.faults.items(), each.probability) for each in diagnoses]


@pytest.mark.parametrize("seed", range(20))
def test_nested_systems_and_their_units_agree_with_brute_force(seed):
    brute = Brute(rng := random.Random(seed))
    system, paths = nested(rng, brute.system)
    report = Diagnoser(system, brute.stated).diagnose(None, minimal=False)
    priors = {
        frozenset((paths[c], mode) for c, mode in faults): brute.prior(faults)
        for faults in brute.diagnoses(False)
    }
    assert set(faults_of(report.diagnoses)) == set(priors)
    for depth in (1, 2, 3):
        chances = [(faults, prior / sum(priors.values())) for faults, prior in priors.items()]
        rolled = require_rolled_up(report, chances, depth)
        found = dict(zip(faults_of(rolled.diagnoses), (each.prior for each in rolled.diagnoses)))
        assert found == pytest.approx(merged(priors.items(), depth)[0])


def crossed(lines, cards, **odds):
    """Each line goes through a buffer on every card, and comes out wrong."""
    card = System("card", inputs=[f"i{n}" for n in range(lines)])
    for n in range(lines):
        card.gate(f"g{n}", "buf", f"i{n}", f"o{n}", probability=0.01 + n / 1000, **odds)
    rack = System(inputs=[f"s0_{n}" for n in range(lines)])
    for c in range(cards):
        rack.add(f"c{c}", card, *([f"s{d}_{n}" for n in range(lines)] for d in (c, c + 1)))
    return rack, {f"s{c}_{n}": c // cards for c in (0, cards) for n in range(lines)}


def test_a_unit_counts_once_in_a_factored_group():
    rack, symptom = crossed(3, 4)
    report = Diagnoser(rack, [symptom]).diagnose(5)
    rolled = require_rolled_up(report, weighed(report.group), 1)
    assert rolled.suspects["c0"] == pytest.approx(1 - 0.75**3)
    assert rolled.diagnoses[0].cost == 3


def test_a_vast_group_has_exact_shares_though_its_units_cannot_all_be_merged(monkeypatch):
    monkeypatch.setattr("ocsp.diagnosis.model.rollup._MOST_STEPS", 3000)
    rack, symptom = crossed(16, 12)
    rolled = Diagnoser(rack, [symptom]).diagnose(1, ties=True).rolled_up("card")
    assert rolled.suspects == pytest.approx({f"c{n}": 1 - (11 / 12) ** 16 for n in range(12)})
    assert not rolled.complete
    assert rolled.diagnoses
    for each in rolled.diagnoses:
        ways = {1: 1, 2: 2**16 - 2}[len(each.faults)]
        assert each.probability == pytest.approx(ways / 12**16, rel=1e-9, abs=0)


def test_a_unit_counts_once_across_the_regions_of_a_posterior():
    rack, symptom = crossed(2, 2, intermittent=0.5)
    report = Diagnoser(rack, [symptom] * 2).diagnose(None, minimal=False)
    rolled = require_rolled_up(report, weighed(report.diagnoses), 1)
    assert sum(d.prior for d in rolled.diagnoses) == pytest.approx(
        sum(d.prior for d in report.diagnoses)
    )


def test_definitions_in_a_file_serve_many_times(write):
    system = read_system(write("adder.toml", ADDER))
    assert len(system.components) == 10
    assert system.components["add1.high.xor1"].inputs == ("add1.p", "c1")
    assert system.components["add1.or1"].outputs == ("add1.cout",)
    diagnoser = Diagnoser(pickle.loads(pickle.dumps(system)), [WRONG])
    report = pickle.loads(pickle.dumps(diagnoser.diagnose()))
    assert report.suspects == {"add0.low.xor1": 0.5, "add0.high.xor1": 0.5}
    assert report.rolled_up().suspects == report.rolled_up(["add0"]).suspects == {"add0": 1}
    assert report.rolled_up().rolled_up("half").suspects == {"add0.low": 0.5, "add0.high": 0.5}
    assert report.rolled_up("add1").suspects == report.rolled_up(9).suspects == report.suspects
    probe = diagnoser.next_probe(report.rolled_up())
    assert (probe.signal, probe.cost) == ("add0.p", 7)
    assert Question(3, roll_up="add1, full").ask(diagnoser, 0).document()["suspects"] == {"add0": 1}


def test_a_rolled_up_report_is_drawn_in_units(write, tmp_path):
    diagnoser = Diagnoser(read_system(write("adder.toml", ADDER)), [WRONG])
    plot(diagnoser, diagnoser.diagnose().rolled_up(), tmp_path / "adder.svg", probe=False)
    texts = re.findall(r"<!-- (.*) -->", (tmp_path / "adder.svg").read_text())
    assert {"add0", "full  100.0%", "add1", "c1", "s0 = 1"} <= set(texts)
    assert not any("xor" in text or "add0.p" in text for text in texts)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('type = "xor"', 'type = "full"', r":\d+: a system cannot contain itself: \w+ uses"),
        ('b = "cin", ', "", ":8: high has no signal on b"),
        ('["sum", "cout"]', '["sum", "cuot"]', ":6: .*did you mean 'cout'"),
        ('["g", "h"]', '["g", "k"]', ":9: signal 'k' is undriven"),
        ('"b1", "c1"]', '"b1", "c2"]', ":19: signal 'c2' is undriven"),
        ('{ sum = "s1" }', '{ a = "s1" }', ":19: .*'a' of add1 is an input too"),
        ('{ sum = "s1" }', '{ sum = "s0" }', ":19: .*doubly driven"),
        ('["s0", "c1"]', '["c1"]', r":18: add0 needs outputs for \['sum', 'cout'\]"),
    ],
)
def test_mistakes_in_a_file_are_placed(write, old, new, cause):
    with pytest.raises(ocsp.FormatError, match=cause):
        read_system(write("adder.toml", ADDER.replace(old, new)))


def test_a_refused_sub_system_leaves_no_trace_and_an_added_one_is_a_copy():
    inner, outer = System("inner", inputs=["a"]), System(inputs=["x"])
    inner.gate("g", "not", "a", "t")
    inner.gate("h", "not", "t", "y")
    with pytest.raises(ocsp.InputError, match="doubly driven"):
        outer.add("u", inner, "x", "x")
    outer.add("u", inner, "x", "z")
    inner.gate("late", "not", "y", "w")
    assert (list(outer.components), list(outer.signals)) == (["u.g", "u.h"], ["x", "u.t", "z"])
    with pytest.raises(ocsp.InputError, match="already a component named 'u'"):
        outer.gate("u", "not", "x", "q")
    for level, cause in ((0, "positive"), ("iner", "did you mean 'inner'")):
        with pytest.raises(ocsp.InputError, match=cause):
            Diagnoser(outer).diagnose().rolled_up(level)


def test_a_rolled_up_diagnosis_predicts_nothing():
    inner, outer = System(inputs=["a"]), System(inputs=["x"])
    inner.gate("g", "not", "a", "b")
    outer.add("card", inner, "x", "y")
    diagnoser = Diagnoser(outer, [{"x": 0, "y": 0}])
    with pytest.raises(ocsp.InputError, match="card is a sub-system"):
        diagnoser.predict(diagnoser.diagnose().rolled_up().diagnoses[0])
