"""The command, run as users run it."""

import gzip
import json

import pytest
from support import EXAMPLES, given_time, pigeonhole

import ocsp
from ocsp.cli import files, render

POLYCELL = EXAMPLES / "polycell.wcsp"


def test_text(cli):
    lines = [line.split() for line in cli("solve", POLYCELL).stdout.splitlines()]
    assert lines[:3] == [["status", "optimal"], ["cost", "1"], ["violated", "f0", "(1)"]]


def test_json_has_the_promised_keys(cli):
    done = cli("solve", POLYCELL, "--json", "--plateaus", 20, "--trace")
    result = json.loads(done.stdout)
    assert (result["status"], result["cost"], result["bound"]) == ("optimal", 1, 1)
    assert result["values"] == list(result["assignment"].values())
    assert result["violated"] == {"f0": 1}
    assert [s["cost"] for s in result["solutions"]] == [1, 2, 3, 4, 4, 4, 5, 5]
    assert result["complete"]
    assert result["seconds"] > 0
    assert result["stats"]["sat_calls"] > 0
    assert "pop" in done.stderr


def test_top_over_chosen_variables(cli):
    output = cli("solve", POLYCELL, "--top", 5, "--over", "x7,x8").stdout
    assert "x7=0 x8=1" in output
    assert "#4" in output
    assert "#5" not in output


def test_compressed_standard_input(cli):
    done = cli("solve", "-", "--json", stdin=gzip.compress(POLYCELL.read_bytes()))
    assert json.loads(done.stdout)["cost"] == 1


def test_maxsat_lines_and_exit_codes(cli, write):
    def lines(path, status, *more):
        output = cli("solve", path, "--format", "maxsat", *more, status=status).stdout
        return [line for line in output.splitlines() if not line.startswith("c ")]

    path = write("a.wcnf", "h 1 2 0\n3 -1 0\n4 -2 0\n")
    assert lines(path, 30) == ["o 3", "s OPTIMUM FOUND", "v 10"]
    assert lines(path, 0, "--time-limit", 0) == ["s UNKNOWN"]
    assert lines(write("b.wcnf", "h 1 0\nh -1 0\n"), 20) == ["s UNSATISFIABLE"]
    pigeons = write("c.cnf", pigeonhole(14))
    command = ["solve", pigeons, "--format", "maxsat", "--engine", "cda", "--time-limit"]
    done = given_time(
        lambda seconds: cli(*command, seconds, status=None), lambda done: done.returncode != 0
    )
    assert (done.returncode, done.stdout.splitlines()[-2]) == (10, "s SATISFIABLE")


def test_infeasible_is_an_answer(cli, write):
    output = cli("solve", write("a.cnf", "p cnf 2 3\n1 0\n2 0\n-1 0\n"), "--hard").stdout
    assert "infeasible" in output
    assert "c1, c3" in output


@pytest.mark.parametrize("format", ["json", "maxsat"])
def test_check_reads_what_solve_writes(cli, write, format):
    answer = cli("solve", POLYCELL, "--format", format, status=30 * (format == "maxsat")).stdout
    verdict = json.loads(cli("check", POLYCELL, write("answer", answer), "--json").stdout)
    assert verdict == {"valid": True, "cost": 1, "claimed": 1, "violated": {"f0": 1}}


@pytest.mark.parametrize(
    ("answer", "status", "says"),
    [
        ("1 0", 0, "valid"),
        ("v -1 2 0", 0, "c3 (4)"),
        ('{"assignment": {"x1": 1, "x2": 0}}', 0, "c2 (3)"),
        ("o 2\nv 10", 1, "claimed"),
        ("v 00", 1, "c1"),
        ("v 1", 2, "each of 2 variables"),
        ("1 2", 2, "not a value index of x2"),
        ("c\nv 1 one", 2, "answer:2:"),
        ('{"values": null}', 2, "no solution"),
    ],
)
def test_check(cli, write, answer, status, says):
    problem = write("a.wcnf", "h 1 2 0\n3 -1 0\n4 -2 0\n")
    done = cli("check", problem, write("answer", answer), status=status)
    assert says in done.stdout + done.stderr


def test_info_and_version(cli):
    summary = json.loads(cli("info", POLYCELL, "--json").stdout)
    assert (summary["variables"], summary["hard_constraints"]) == (10, 4)
    assert summary["arities"] == {"1": 4, "3": 5}
    assert cli("--version").stdout == f"ocsp {ocsp.__version__}\n"


def test_bad_input_is_one_message(cli, write):
    write("a.cnf", "p cnf 1 1\n1 x 0\n")
    for arguments, message in [
        (["a.cnf"], "a.cnf:2: expected a literal"),
        (["missing.cnf"], "missing.cnf: no such file"),
        (["."], "is a directory"),
        ([POLYCELL, "--limit", "variables=3"], "over the limit of 3"),
        ([POLYCELL, "--sat-solver", "kissat"], "unknown SAT solver"),
    ]:
        done = cli("solve", *arguments, "--json", status=2)
        assert done.stdout == ""
        assert message in done.stderr
        assert done.stderr.count("\n") == 1


def test_a_warning_is_one_line(cli, write):
    done = cli("solve", write("a.cnf", "p cnf 1 2\n1 0\n"), "--json")
    assert json.loads(done.stdout)["cost"] == 0
    assert done.stderr.startswith("ocsp: warning: ")
    assert done.stderr.count("\n") == 1


def test_a_name_cannot_steer_the_terminal(cli, write):
    output = cli("info", write("a.wcsp", "\x1b[2J[red] 0 0 0 1")).stdout
    assert "\\x1b[2J[red]" in output


def test_a_summary_stays_short_and_gives_no_width_that_it_lacks():
    summary = {"arities": dict.fromkeys(range(2, 500), 1), "width": None}
    assert list(render.summary(summary)) == [
        "arities           from 2 to 499 (see --json)",
        "width             unknown: too large to work out",
    ]


def test_convert_keeps_the_evidence_that_it_read(write):
    evidence = write("e.json", '{"flow": "none"}')
    with pytest.raises(ocsp.InputError, match="is the input"):
        files.convert(EXAMPLES / "pump.bif", f"{evidence}.wcnf", map=evidence, evidence=evidence)
    assert evidence.read_text() == '{"flow": "none"}'
