"""`ocsp diagnose`."""

import json
import os
import re
import threading

import pytest
from support import EXAMPLES
from systems import POLYCELL
from typer.testing import CliRunner

from ocsp.cli import app


def test_json(cli):
    extras = ["--all", "--json", "--values", "--probe", "--conflicts", 9]
    done = cli("diagnose", EXAMPLES / "polycell.bench", EXAMPLES / "polycell.csv", *extras)
    report = json.loads(done.stdout)
    assert (report["status"], report["complete"], report["exhaustive"]) == ("optimal", True, True)
    assert sorted(sorted(d["faults"]) for d in report["diagnoses"]) == [["f"], ["g", "y"], ["x"]]
    assert report["diagnoses"][0]["probability"] == pytest.approx(99 / 199)
    assert report["diagnoses"][2]["values"]["y"] == 0
    assert (len(report["conflicts"]), report["probe"]["signal"]) == (2, "x")


def test_each_row_is_a_line_and_a_bad_one_does_not_end_the_rest(cli, write):
    rows = write("a.csv", "c,d,f,g\n1,1,1,1\n1,1,7,1\n1,1,0,1\n")
    done = cli("diagnose", POLYCELL, rows, "--each", "--top", 1, "--json", status=2)
    healthy, bad, faulty = map(json.loads, done.stdout.splitlines())
    assert healthy["diagnoses"][0]["faults"] == {}
    assert "a.csv:3" in bad["error"]
    assert faulty["diagnoses"][0]["faults"] == {"O1": "broken"}


def test_health_and_clashes_are_said(cli):
    assert "need no fault" in cli("diagnose", POLYCELL, "--observe", "c=1,x=true").stdout
    feed = EXAMPLES / "feed.toml"
    readings = ["--observe", "left_line=full", "--observe", "engine=low,supply=full"]
    output = cli("diagnose", feed, *readings).stdout
    assert "left_line=full (observation 1), engine=low (observation 1)" in output


def test_interactive(cli):
    arguments = ["diagnose", POLYCELL, EXAMPLES / "polycell.csv", "--interactive"]
    done = cli(*arguments, stdin=b"maybe\n1\n1\n")
    assert "'maybe' is not a value of x" in done.stderr
    assert "y? " in done.stdout
    assert "100.0%  A1 broken" in done.stdout.split("y? ")[-1]
    assert "y? " in cli(*arguments, stdin=b"skip\n").stdout


def test_undo_and_help(cli):
    arguments = ["diagnose", POLYCELL, EXAMPLES / "polycell.csv", "--interactive"]
    done = cli(*arguments, stdin=b"undo\nskip\nundo\n0\nhelp\nundo\n1\nhelp\n")
    prompts = re.findall(r"(?m)^([\w ]+)\? ", done.stdout)
    assert prompts == ["x", "y", "x", "undo or quit", "undo or quit", "x", "y", "y"]
    assert "nothing to undo" in done.stderr
    assert "taken back  x=0" in done.stdout
    assert "so far      x=1\n" in done.stdout


@pytest.mark.parametrize("each", [[], ["--each"]])
def test_a_log_with_other_columns(cli, write, each):
    log = write("log.csv", "at,c,d,f,g,by\n9:00,1,1,0,1,night shift\n9:10,1,NA,-,1,\n")
    done = cli("diagnose", POLYCELL, log, *each)
    assert "O1 broken" in done.stdout
    assert done.stderr.count("warning") == 1
    assert "'by'" in cli("diagnose", POLYCELL, log, "--strict", *each, status=2).stderr


def test_the_time_limit_covers_a_log_that_never_comes(cli, tmp_path):
    os.mkfifo(tmp_path / "log.csv")
    report = json.loads(cli("diagnose", POLYCELL, "log.csv", "--time-limit", 0.1, "--json").stdout)
    assert (report["status"], report["stopped"]) == ("unknown", "time limit")


@pytest.mark.parametrize(
    "options",
    [
        ["log.csv"],
        ["log.csv", "--each"],
        ["log.csv", "--interactive"],
        ["log.csv", "--plot", "suspects.svg"],
        ["log.csv", "--sequence"],
        ["-", "--sequence"],
    ],
    ids=" ".join,
)
def test_the_time_limit_ends_the_reader_of_a_model(monkeypatch, options):
    ended = threading.Event()

    def endless(run, **_):
        with run.interrupting(ended.set):
            assert run.stopped or ended.wait(60)
        run.check()

    monkeypatch.setattr("ocsp.diagnosis.io.files.read_system_within", endless)
    monkeypatch.setattr("ocsp.diagnosis.cases._LEAST_READING", 0.05)
    done = CliRunner().invoke(app, ["diagnose", "model.v", *options, "--time-limit", "0.05"])
    assert (done.exit_code, done.stdout.split(":")[0]) == (0, "stopped     time limit")


def test_a_short_limit_for_each_case_still_lets_the_files_be_read():
    files = [str(POLYCELL), str(EXAMPLES / "polycell.csv")]
    done = CliRunner().invoke(app, ["diagnose", *files, "--each", "--time-limit", "0", "--json"])
    answer = json.loads(done.stdout)
    assert (answer["row"], answer["stopped"]) == (1, "time limit")


def test_ties_are_estimated_unless_they_are_asked_for(write):
    gates = [
        f"g{r}_{n} = BUF({f'g{r}_{n - 1}' if n else 'a'})" for r in range(40) for n in range(5)
    ]
    model = write("rows.bench", "\n".join(["INPUT(a)", *gates]))
    readings = ",".join(["a=0", *(f"g{row}_4=1" for row in range(40))])
    arguments = ["diagnose", str(model), "--observe", readings, "--top", "1"]
    text = CliRunner().invoke(app, arguments).stdout
    assert re.search(r"suspects +g\d+_\d about 20.8%", text)
    assert "--ties" in text
    report = json.loads(CliRunner().invoke(app, [*arguments, "--ties", "--json"]).stdout)
    assert (report["estimated"], report["group"]["size"]) == (False, 5**40)


def test_a_large_group_is_outlined_and_never_written_out(cli, write):
    gates = [f"g{r}_{n} = BUF({f'g{r}_{n - 1}' if n else 'a'})" for r in range(9) for n in range(4)]
    model = write("rows.bench", "\n".join(["INPUT(a)", *gates]))
    readings = ["--observe", ",".join(["a=0", *(f"g{row}_3=1" for row in range(9))])]
    text = cli("diagnose", model, *readings).stdout
    assert "and one of {g8_0, g8_1, g8_2, g8_3}; 262,144 in all" in text
    assert re.search(r"suspects +g\d_\d 25.0%", text)
    assert "and 16 more" in text
    assert "#4" not in text
    report = json.loads(cli("diagnose", model, *readings, "--fewest", "--json").stdout)
    assert (report["count"], report["group"]["size"], report["estimated"]) == (4**9, 4**9, False)
    assert len(report["diagnoses"]) == 10
    assert (report["complete"], report["exhaustive"]) == (False, False)


def test_a_table_that_comes_alone_is_a_spectrum(cli, write):
    table = write("tests.csv", "test,parse,emit,verdict\na,1,1,fail\nb,0,1,pass\n")
    report = json.loads(cli("diagnose", table, "--json").stdout)
    assert report["diagnoses"][0]["faults"] == {"parse": "broken"}
    assert "takes no --probe" in cli("diagnose", table, "--probe", status=2).stderr
