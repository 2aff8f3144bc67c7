"""Checking the answers of ocsp and of other solvers."""

import json
from decimal import Decimal

import pytest
from support import SAMPLES

import ocsp
from ocsp.cli import competitions
from ocsp.formats.checking import check_file
from ocsp.formats.registry import WRITERS
from ocsp.model.documents import result_document, to_json
from ocsp.solving.hints import hinted_values

PROBLEMS = {f"sample.{format}": text for format, text in SAMPLES.items()} | {
    "gain.cfn": "{{p >-9.00} [3 12] {{[0] [-1.25 -0.75 -3]} {[1] -1 [11 0]}}}",
    "tiny.cfn": "{{p <1.000000000} [2] {{[0] [0.000000002 0.000000001]}}}",
    "single.wcsp": "p 3 2 1 9 1 2 1 1 1 4 1 1 2",
    "none.wcsp": "p 0 0 1 9 0 3 0",
    "mixed.wcnf": f"-2.5 1 0\n{10**30} 2 0\nh -2 3 <= 0\n",
    "huge.wcnf": f"{10**30}.5 1 0\nh -1 0\n",
    "tiny.uai": "MARKOV 1 3 1 1 0 3 0.5 0.2 0.99999",
    "gain.LG": "MARKOV 2 2 11 1 1 0 2 1.5 -2",
}


def outputs(result):
    return ["\n".join(competitions.maxsat(result)), to_json(result_document(result))]


@pytest.mark.parametrize("name", PROBLEMS)
def test_our_own_output_is_valid(write, tmp_path, name):
    problem = ocsp.read(write(name, PROBLEMS[name]))
    result = ocsp.solve(problem, jobs=1)
    answers = [(output, None) for output in outputs(result)]
    for format in WRITERS:
        path, map_path = tmp_path / f"written.{format}", tmp_path / f"{format}.json"
        ocsp.write(problem, path, map=map_path)
        answers += [(output, map_path) for output in outputs(ocsp.solve(path, jobs=1))]
    for output, map_path in answers:
        verdict = check_file(problem, write("answer", output), map_path)
        assert verdict.claimed is not None
        assert (verdict.valid, verdict.solution.cost) == (True, result.cost)


NETWORK = "MARKOV 3 2 3 2 1 1 1 3 1 2 4"


@pytest.mark.parametrize(
    "answer",
    [
        "MPE\n3 1 2 0\n",
        "MAP\r\n3 1 2 0 # best\r\n",
        "MPE\n1\n3 1 2 0\n",
        "MPE\n1\n3 0 0 0\n-BEGIN-\n1\n3 1 2 0\n",
        "MPE\n3 0 0 0\nMPE\n3 1 2 0\n",
        "1 2 0",
        "o -1.3862944\ns OPTIMUM FOUND\nv 1 2 0",
    ],
)
def test_answers_to_a_network(write, answer):
    verdict = check_file(ocsp.read(write("a.uai", NETWORK)), write("answer", answer))
    assert (verdict.valid, verdict.solution.values) == (True, (1, 2, 0))


@pytest.mark.parametrize(
    ("name", "answer", "cause"),
    [
        ("a.uai", "MPE\n2 1 2\n", "the count 3 and that many values"),
        ("a.uai", "MPE\n3 1 3 0\n", "3 is not a value index of x1"),
        ("a.uai", "MAR\n3 2 0.5 0.5", "the task MAR"),
        ("a.wcnf", "s UNSATISFIABLE\n", "only the status 'UNSATISFIABLE'"),
        ("a.wcnf", "\n", "the input is empty"),
        ("a.wcnf", "status  optimal\ncost  3\n", "save the solution with --json"),
        ("a.wcnf", "o many\nv 10", ":1: expected a cost"),
        ("a.wcnf", "c\nv 1 -x2", ":2: .* found '-x2'"),
        ("a.wcnf", "c\nv x1 -2", ":2: .* found '-2'"),
        ("a.wcnf", "v x1 x2\nv -x1", ":2: 'x1' is given as both"),
        ("a.wcnf", "v x1\nv 2", "mix names and numbers"),
        ("a.wcnf", "v x1", "no value for x2"),
        ("a.wcnf", "v 1 -1 2", "a bit or a literal for each"),
        ("a.wcnf", '{"values": [1, 0], "cost": [3]}', "expected a cost"),
        ("a.wcnf", "[[1], null]", "not a value index"),
    ],
)
def test_what_is_no_answer(write, name, answer, cause):
    problem = ocsp.read(write(name, NETWORK if name == "a.uai" else SAMPLES["wcnf"]))
    with pytest.raises(ocsp.FormatError, match=cause):
        check_file(problem, write("answer", answer))


def test_a_value_outside_the_written_domain_is_refused(write, tmp_path):
    problem = ocsp.read(write("a.uai", NETWORK))
    ocsp.write(problem, tmp_path / "a.wcsp", map=tmp_path / "map")
    with pytest.raises(ocsp.FormatError, match="of the written file"):
        check_file(problem, write("answer", "0 3 0"), tmp_path / "map")


def test_the_command_compares_decimal_claims_exactly(write, cli):
    path = write("a.wcnf", "0.1 1 0\n0.2 1 0\nh -1 0\n")
    answer = cli("solve", path, "--format", "maxsat", status=30).stdout
    assert "o 0.3\n" in answer
    wrong = write("wrong", answer.replace("o 0.3", "o 0.30001"))
    verdict = json.loads(cli("check", path, wrong, "--json", status=1).stdout, parse_float=Decimal)
    assert (verdict["cost"], verdict["claimed"]) == (Decimal("0.3"), Decimal("0.30001"))


def test_literals_choose_between_two_named_values(write):
    problem = ocsp.read(write("a.cfn", "{{p <9} {a [no yes] b [1 0]} {{[a b] [1 2 3 4]}}}"))
    verdict = check_file(problem, answer := write("answer", "o 3\nv a -b"))
    assert (verdict.valid, verdict.solution.values) == (True, (1, 0))
    assert hinted_values(problem, answer) == {0: 1, 1: 0}


def test_the_map_of_another_problem_is_blamed(write, tmp_path):
    ocsp.write(ocsp.read(write("a.uai", NETWORK)), tmp_path / "a.wcsp", map=tmp_path / "map")
    other = ocsp.read(write("b.wcnf", SAMPLES["wcnf"]))
    with pytest.raises(ocsp.FormatError, match="map: this map is for 3 variables"):
        check_file(other, write("answer", "0 0 0"), tmp_path / "map")
