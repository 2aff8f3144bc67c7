"""The batch functions: their answers, their refusals, and where they run."""

import json
import os
import pickle
import threading
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, calling, example

import ocsp
from ocsp import cluster
from ocsp.cluster import dispatching
from ocsp.diagnosis import Diagnoser, read_system

POLYCELL = EXAMPLES / "polycell.wcsp"


@pytest.fixture
def polycell():
    return read_system(EXAMPLES / "polycell.toml")


def test_a_problem_survives_pickling():
    problem = ocsp.read(POLYCELL)
    problem.hard(sum(problem.array("y", 3000)) <= 2)
    problem.hard(problem["x2"] == 0)
    assert ocsp.solve(pickle.loads(pickle.dumps(problem))).status == "infeasible"


def test_one_bad_case_does_not_end_the_rest(place):
    cases = [POLYCELL, "missing.wcsp", calling(lambda: 1 / 0), example("auction")["auction"], 7]
    for where in (place, {}):
        outcomes = dict(cluster.solve_each(cases, **where))
        assert (outcomes[0].cost, outcomes[3].cost) == (1, 185)
        assert isinstance(outcomes[1], ocsp.FormatError)
        assert isinstance(outcomes[2], ZeroDivisionError)
        assert isinstance(outcomes[4], ocsp.InputError)


def test_diagnosing_each_row_of_a_system_that_has_been_used(place, polycell):
    rows = [{"c": 1, "x": 1}, {"c": 1, "x": 0}, {"x": 7}, 5]
    for where in ({}, place):
        outcomes = dict(cluster.diagnose_each(polycell, rows, top=np.float32(3), **where))
        assert outcomes[0].healthy
        assert outcomes[1].suspects == {"O1": 1}
        assert isinstance(outcomes[2], ocsp.InputError)
        assert isinstance(outcomes[3], ocsp.InputError)


def test_ties_are_counted_for_each_row_on_request(polycell, monkeypatch):
    asked, diagnose = [], Diagnoser.diagnose

    def spy(*arguments, **keywords):
        asked.append(keywords["ties"])
        return diagnose(*arguments, **keywords)

    monkeypatch.setattr(Diagnoser, "diagnose", spy)
    for keywords in ({}, {"ties": True}):
        ((_, report),) = cluster.diagnose_each(polycell, [{"c": 1, "x": 0}], **keywords)
        assert report.suspects == {"O1": 1}
    assert asked == [False, True]


def test_diagnosing_each_row_of_a_data_frame(polycell):
    log = pd.DataFrame({"x": [1, 0, 7, None], "note": "", "c": 1}, index=[9, 8, 7, 6])
    with pytest.warns(ocsp.FormatWarning, match="'note'") as caught:
        outcomes = dict(cluster.diagnose_each(polycell, log))
    assert len(caught) == 1
    assert [outcomes[row].suspects for row in (0, 1, 3)] == [{}, {"O1": 1}, {}]
    assert "row 7: 7.0 is not a value of x" in str(outcomes[2])
    with pytest.raises(ocsp.InputError, match="'note'"):
        cluster.diagnose_each(polycell, log, strict=True)


def test_the_command_diagnoses_rows_on_workers_as_it_does_alone(cli, write):
    rows = write("rows.csv", "c,d,f,g\n" + "1,1,0,1\n1,1,1,1\n1,1,7,1\n0,1,1,0\n" * 15)

    def records(*flags):
        model = EXAMPLES / "polycell.toml"
        done = cli("diagnose", model, rows, "--each", "--json", "--probe", *flags, status=2)
        assert "warning" not in done.stderr
        return [json.loads(line) | {"seconds": 0, "stats": 0} for line in done.stdout.splitlines()]

    found = records("--workers", 2)
    assert [record["row"] for record in found] == list(range(1, 61))
    assert found == records()


def test_the_library_starts_no_process_unasked(monkeypatch):
    monkeypatch.setattr(dispatching, "_WORTH_WORKERS", 0)
    here = os.getpid()
    problems = [calling(lambda: os.getpid() == here)] * 3
    assert [result.cost for _, result in cluster.solve_each(problems)] == [0, 0, 0]
    assert [result.cost for _, result in cluster.solve_each(problems, workers=1.0)] == [1, 1, 1]


def test_the_time_limit_covers_a_file_that_never_comes(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.wcsp")
    with open(pipe, "r+b", buffering=0):  # closing it frees the reader, if that has begun
        ((_, result),) = cluster.solve_each([pipe], time_limit=0.05)
    assert (result.status, result.stopped) == ("unknown", "time limit")


@pytest.mark.parametrize(
    ("keywords", "complaint"),
    [
        ({"workers": 0}, "workers must be"),
        ({"workers": Decimal("1.5")}, "workers must be"),
        ({"workers": object()}, "workers must be"),
        ({"client": object()}, "client must be"),
        ({"client": 8786}, "client must be"),
        ({"client": ""}, "client must be"),
        ({"client": "tcp://127.0.0.1:1", "workers": 1}, "either"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_bad_keywords_are_refused_at_the_call(polycell, keywords, complaint):
    for function, arguments in [
        (cluster.solve, [POLYCELL]),
        (cluster.solve_each, [[POLYCELL]]),
        (cluster.diagnose_each, [polycell, [{}]]),
    ]:
        with pytest.raises(ocsp.InputError, match=complaint) as refusal:
            function(*arguments, **keywords)
        assert "0x" not in str(refusal.value)


@pytest.mark.parametrize("wrong", [None, threading.Event(), ocsp.Problem(), "a.wcsp", {"c": 1}])
def test_what_is_no_list_of_cases_or_no_system_is_refused(polycell, wrong):
    for function, arguments in [
        (cluster.solve, [[wrong]]),
        (cluster.solve_each, [wrong]),
        (cluster.diagnose_each, [polycell, wrong]),
        (cluster.diagnose_each, [wrong, [{}]]),
    ]:
        with pytest.raises(ocsp.InputError) as refusal:
            function(*arguments)
        assert "0x" not in str(refusal.value)
