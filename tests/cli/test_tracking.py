"""`ocsp diagnose --sequence` and `--roll-up`."""

import json
import signal
import subprocess
import sys

import pytest
from support import EXAMPLES
from typer.testing import CliRunner

import ocsp
from ocsp.cli import app

MODEL, LOG = (str(EXAMPLES / f"propulsion.{suffix}") for suffix in ("toml", "csv"))
TOGGLE = "INPUT(t)\nOUTPUT(y)\nq = DFF(d)\nd = XOR(t, q)\ny = BUF(q)"


def run(*arguments, **options):
    return CliRunner().invoke(
        app, ["diagnose", *map(str, arguments)], catch_exceptions=False, **options
    )


def test_a_log_as_json():
    options = ["--goal", "thrust=yes", "--command", "ox_a,ox_b", "--values", "--top", 1, "--json"]
    answer = json.loads(run(MODEL, LOG, "--sequence", *options).stdout)
    (best,) = answer["diagnoses"]
    assert (answer["status"], answer["steps"], answer["approximate"]) == ("optimal", 8, False)
    assert (best["faults"], best["spans"]) == ({"ox.a": "stuck_closed"}, {"ox.a": [5, 6]})
    assert best["changes"][1] == {
        "step": 4,
        "component": "fuel_gauge",
        "source": "dropout",
        "target": "ok",
    }
    assert best["values"]["fuel.a.position"] == "open"
    assert answer["plan"]["steps"][0] == {"ox_a": "idle", "ox_b": "open"}


def test_a_circuit_from_an_unknown_and_a_given_start(write):
    files = write("t.bench", TOGGLE), write("t.csv", "t,y\n1,1\n1,0\n0,1\n")

    def faults(*options):
        answer = json.loads(run(*files, "--sequence", "--json", *options).stdout)
        return [(each["faults"], each["onsets"]) for each in answer["diagnoses"]]

    assert faults() == [({}, {})]
    assert faults("--start", "0") == faults("--start", "q=0") == [({"y": "broken"}, {"y": 0})]
    assert len(faults("--observe", "y=0")) == 2
    assert json.loads(run(*files, "--json").stdout)["healthy"]


def test_rolling_up_with_and_without_time():
    tracked = json.loads(run(MODEL, LOG, "--sequence", "--roll-up", "pair", "--json").stdout)
    assert tracked["diagnoses"][0]["onsets"] == {"ox": 5}
    readings = "ox.a.position=open,ox.b.position=closed,ox_line=no"
    static = json.loads(run(MODEL, "--observe", readings, "--roll-up", "1", "--json").stdout)
    assert static["suspects"] == {"ox": 1}


def test_a_stream_is_answered_line_by_line_until_ctrl_c(write):
    command = [sys.executable, "-m", "ocsp", "diagnose", write("t.bench", TOGGLE), "-"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*command, "--sequence", "--json"], text=True, **pipes) as process:
        answers = []
        for line in ('{"t": 0, "y": 1}', '{"t": 0', '{"t": 0, "y": 1}', '{"t": 0, "y": 0}'):
            print(line, file=process.stdin, flush=True)
            answers.append(json.loads(process.stdout.readline()))
        process.send_signal(signal.SIGINT)
        assert process.wait() == 2
        assert process.stderr.read().startswith("ocsp: <stdin>:2: expected a JSON object")
    assert [(a["steps"], a["healthy"]) for a in answers] == [(n, n < 4) for n in (1, 2, 3, 4)]


def test_the_time_limit_covers_reading():
    answer = json.loads(run(MODEL, LOG, "--sequence", "--time-limit", 0, "--json").stdout)
    assert (answer["status"], answer["stopped"], answer["complete"]) == (
        "unknown",
        "time limit",
        False,
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--window", 5], "go with --sequence"),
        (["--sequence", "--horizon", 5], "go with --goal"),
        (["--sequence", "--each"], "none of"),
        (["--sequence", "--goal", "thrust"], "NAME=VALUE"),
        (["--sequence", "--start", "ajar"], "can start as"),
        (["--sequence", "--roll-up", "pear"], "pair"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        run(MODEL, LOG, *options)
