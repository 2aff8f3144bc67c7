"""The commands of c825bf2 give its answers, and take what it stored.

`answers.json` has what that release printed. There "..." stands for any value: a time, a counter,
a wording, or one of several answers that tie.
"""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from ocsp.cli import app

ANSWERS = json.loads((Path(__file__).parent / "c825bf2/answers.json").read_text())

pytestmark = pytest.mark.usefixtures("samples")


def run(command, status=0):
    """The output of a command. It runs in this process, since starting one takes far longer."""
    done = CliRunner().invoke(app, command.split()[1:], catch_exceptions=False)
    assert done.exit_code == status
    return done.stdout


def assert_holds(found, released, where="the answer"):
    """All that was released is there. An object may have gained keys."""
    if isinstance(released, dict) and not where.endswith((".faults", ".suspects", ".violated")):
        assert set(released) <= set(found), where
        for key, value in released.items():
            assert_holds(found[key], value, f"{where}.{key}")
    elif isinstance(released, list):
        assert len(found) == len(released), where
        for place, value in enumerate(released):
            assert_holds(found[place], value, f"{where}[{place}]")
    elif released != "...":
        assert found == pytest.approx(released), where


@pytest.mark.parametrize(
    "changed",
    [
        {"faults": {"a": "x"}, "costs": [1, 2]},
        {"faults": {"a": "x"}, "costs": [1, 3], "seconds": 0},
        {"faults": {"a": "x"}, "costs": [1, 2, 3], "seconds": 0},
        {"faults": {"a": "x", "b": "x"}, "costs": [1, 2], "seconds": 0},
    ],
)
def test_only_new_keys_extend_an_answer(changed):
    released = {"faults": {"a": "x"}, "costs": [1, 2], "seconds": "..."}
    assert_holds(released | {"seconds": 9, "new": 1}, released)
    with pytest.raises(AssertionError):
        assert_holds(changed, released)


@pytest.mark.filterwarnings("ignore:.*'time':ocsp.FormatWarning")
@pytest.mark.parametrize("command", ANSWERS)
def test_json_keys_and_values(command):
    assert_holds(json.loads(run(command)), ANSWERS[command])


def test_a_stream_is_answered_line_by_line(cli):
    log = Path("lights.jsonl").read_bytes()
    output = cli("diagnose", "lights.toml", "-", "--sequence", "--json", stdin=log).stdout
    answers = [json.loads(line) for line in output.splitlines()]
    assert [answer["steps"] for answer in answers] == [1, 2, 3, 4]
    assert [answer["diagnoses"][0]["faults"] for answer in answers] == [
        *[{}] * 3,
        {"main": "burnt"},
    ]


def test_the_lines_of_the_pseudo_boolean_competition():
    lines = run("ocsp solve products.opb --format pb", status=30).splitlines()
    assert [line for line in lines if line.startswith("o ")][-1] == "o -2"
    assert lines[-2:] == ["s OPTIMUM FOUND", "v -x1 x2 x3"]


def test_a_simulated_log():
    flags = "--set door=1,armed=1,smoke=0 --fault entry --all-signals"
    output = run(f"ocsp simulate alarm.bench {flags}")
    assert output.splitlines() == Path("simulated.csv").read_text().splitlines()


@pytest.mark.parametrize("suffix", ["opb", "wbo", "wcnf", "wcsp", "cfn"])
def test_a_converted_file_leads_back(suffix):
    run(f"ocsp convert hike.cfn out.{suffix}")
    Path("solution.json").write_text(run(f"ocsp solve out.{suffix} --json"))
    checked = run(f"ocsp check hike.cfn solution.json --map out.{suffix}.map.json --json")
    assert json.loads(checked)["cost"] == 285


@pytest.mark.parametrize(
    ("output", "command"),
    [
        ("solved.jsonl", "ocsp solve road.bif wishes.wbo"),
        ("diagnosed.jsonl", "ocsp diagnose alarm.bench nights.csv --each --top 1"),
    ],
)
def test_batch_resumes_and_keeps_its_keys(output, command):
    *kept, last = Path(output).read_text().splitlines(keepends=True)
    Path(output).write_text("".join(kept))
    run(f"{command} --output {output}")
    *skipped, redone = Path(output).read_text().splitlines(keepends=True)
    assert skipped == kept
    last, redone = json.loads(last), json.loads(redone)
    assert set(last) <= set(redone)
    assert all(redone.get(key) == last.get(key) for key in ("file", "row", "status", "cost"))
