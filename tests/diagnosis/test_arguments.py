"""Names with their values are taken in every usual container, or the error says what to write."""

import pandas as pd
import pytest
from systems import POLYCELL

from ocsp import InputError
from ocsp.diagnosis import Diagnoser, System, Tracker, read_system

ROW = {"c": 1, "d": 1, "f": 0, "g": 1}
FORMS = {
    "pairs": lambda named: (pair for pair in named.items()),
    "set of pairs": lambda named: set(named.items()),
    "series": pd.Series,
    "row": lambda named: pd.DataFrame([named]),
    "column": lambda named: pd.Series(named).to_frame(),
}


@pytest.fixture(scope="module")
def calls():
    system, latch = read_system(POLYCELL), System(inputs=["d"])
    latch.delay("d", "q")
    latch.gate("B", "buf", "q", "y")
    diagnoser, tracker = Diagnoser(system, [ROW]), Tracker(system, [ROW])
    return {
        "predict": (diagnoser.predict, {"O1": "broken"}),
        "costs": (lambda costs: diagnoser.next_probe(costs=costs), {"x": 100, "y": 2}),
        "tracked": (tracker.predict, {"O1": "broken"}),
        "start": (lambda start: Tracker(latch, [{"d": 0}], start=start).predict(), {"q": 1}),
        "goal": (tracker.recover, {"g": 0}),
        "commands": (lambda costs: tracker.recover({"g": 0}, commands=costs), {"c": 7, "e": 3}),
    }


@pytest.mark.parametrize("name", ["predict", "costs", "tracked", "start", "goal", "commands"])
def test_every_form_means_what_a_dict_does(calls, name):
    call, named = calls[name]
    expected = call(named)
    for form in FORMS.values():
        assert call(form(named)) == expected


@pytest.mark.parametrize("name", ["predict", "costs", "tracked", "start", "goal"])
def test_names_alone_and_several_rows_are_refused_with_an_example(calls, name):
    call, named = calls[name]
    for given in (set(named), iter(named), pd.Index(list(named)), pd.DataFrame([named] * 2)):
        with pytest.raises(InputError, match="such as "):
            call(given)


def test_an_empty_container_names_nothing(calls):
    for call, _ in (calls["costs"], calls["start"]):
        for empty in ([], set(), iter(()), pd.Series(), pd.DataFrame(), pd.Index([])):
            assert call(empty) == call({})


@pytest.mark.parametrize("form", [set, tuple, iter, pd.Series, pd.Index])
def test_commands_and_the_labels_of_a_goal_may_be_any_list(form):
    tracker = Tracker(read_system(POLYCELL), [ROW])
    plan = tracker.recover({"g": form([0])}, commands=form(["c", "e"]))
    assert (plan.status, plan.steps) == ("optimal", ({"c": 0, "e": 0},))


def test_a_group_knows_a_member_as_a_series():
    group = Diagnoser(read_system(POLYCELL), [ROW]).diagnose(1).group
    assert pd.Series({"O1": "broken"}) in group
