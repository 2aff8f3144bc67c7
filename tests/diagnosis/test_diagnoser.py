"""Asking questions: step by step, under limits, and wrongly."""

import pytest
from hypothesis import given
from support import EXAMPLES, example
from systems import Brute, faults_of
from twin import randoms

import ocsp
from ocsp.diagnosis import (
    ComponentType,
    Diagnoser,
    Mode,
    gate,
    read_system,
)


@given(randoms)
def test_observing_step_by_step_and_what_if(rng):
    brute = Brute(rng)
    diagnoser = Diagnoser(brute.system)

    def assert_agrees(diagnoser, rows):
        assert set(faults_of(diagnoser.diagnoses())) == set(brute.diagnoses(True, rows))

    assert_agrees(diagnoser, [{}])
    for count, observation in enumerate(brute.observations):
        earlier, items = brute.observations[:count], list(observation.items())
        diagnoser.observe(dict(items[:2]))
        assert_agrees(diagnoser.what_if(dict(items[2:])), [*earlier, observation])
        assert_agrees(diagnoser, [*earlier, dict(items[:2])])
        diagnoser.measure(dict(items[2:]))
    assert diagnoser.observations == brute.observations


def test_polycell():
    diagnoser = example("diagnose_polycell")["diagnoser"]
    assert [list(d.faults) for d in diagnoser.diagnoses()] == [["O1"], ["A1"], ["O2", "A2"]]
    assert sorted(diagnoser.conflicts()) == [("O1", "A1", "A2"), ("O1", "O2", "A1")]
    report = diagnoser.diagnose(2)
    assert (report.complete, report.exhaustive) == (True, False)


def test_a_limit_is_neither_health_nor_the_end_of_a_list():
    diagnoser = Diagnoser(read_system(EXAMPLES / "polycell.toml"), [{"f": 0}], time_limit=0)
    report = diagnoser.diagnose()
    assert (report.status, report.complete, report.healthy) == ("unknown", False, False)
    for question in (lambda: next(diagnoser.diagnoses()), diagnoser.next_probe):
        with pytest.raises(ocsp.LimitReached):
            question()


def kind(*modes):
    return ComponentType("valve", inputs={"i": "ab"}, outputs={"o": "ab"}, modes=modes)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda s: kind(Mode("ok", probability=0.9), Mode("f", probability=0.2)), "add up to 1.1"),
        (lambda s: kind(Mode("ok"), Mode("f", probability=1)), "none for health"),
        (lambda s: kind(Mode("ok"), Mode("f", probability=-1)), "from 0 to 1"),
        (lambda s: kind(Mode("ok"), Mode("f")), "needs a probability or a cost"),
        (
            lambda s: kind(Mode("ok"), Mode("f", cost=1), Mode("g", probability=0.1)),
            "f has no prob",
        ),
        (lambda s: kind(Mode("ok", clauses=["i = c"])), "'c' is not a value of i"),
        (lambda s: kind(Mode("ok", clauses=["i < o"])), "cannot read"),
        (lambda s: kind(Mode("ok", table=[("a",)])), "a value for each"),
        (lambda s: gate("dff"), "unsupported gate 'dff'"),
        (lambda s: gate("not", 2), "cannot have 2 inputs"),
        (lambda s: s.gate("again", "not", "a", "x"), "doubly driven: by O1 and by again"),
        (lambda s: s.gate("again", "not", "x", "a"), "doubly driven: by the environment"),
        (lambda s: s.add("v", kind(Mode("ok")), "x", "w"), "has the values"),
        (lambda s: (s.gate("n", "not", "q", "r"), Diagnoser(s)), "'q' is undriven"),
        (lambda s: Diagnoser(s).observe(xx=1), "did you mean 'x'"),
        (lambda s: Diagnoser(s).observe(x=2), "2 is not a value of x"),
        (lambda s: Diagnoser(s, [{"x": 0}]).measure(x=1), "both 0 and 1"),
        (lambda s: Diagnoser(s, [{"c": 1, "x": 0}]).predict({}), "does not fit"),
        (lambda s: Diagnoser(s).diagnose(by="costs"), "did you mean 'cost'"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ocsp.InputError, match=message):
        mistake(read_system(EXAMPLES / "polycell.toml"))
