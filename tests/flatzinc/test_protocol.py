"""What fzn-ocsp prints, for each flag and each way in which a run can end."""

import json
import signal
import subprocess
import sys
import threading
from itertools import combinations

import pytest

import ocsp
from ocsp.minizinc.configuration import FOLDER
from ocsp.minizinc.protocol import Session
from ocsp.solving.options import Options

NEXT, COMPLETE = "-" * 10, "=" * 10
COMMAND = [sys.executable, "-c", "from ocsp.cli.minizinc import main; main()"]
THREE = "var 1..3: x :: output_var; var 1..9: hidden; constraint int_le(x, hidden);"


def lines(path, wanted=1, shows_progress=False, **options):
    written = []
    Session(Options(**options), written.extend).run(path, wanted, shows_progress)
    return written


def golomb(marks):
    """Its first solution is quickly found, and its optimum would take years to prove."""
    pairs = list(combinations(range(marks), 2))
    text = "".join(f"var 0..{marks**3}: m{n} :: output_var;" for n in range(marks))
    text += "".join(f"var 1..{marks**3}: d{a}_{b};" for a, b in pairs)
    for a, b in pairs:
        text += f"constraint int_plus(m{a}, d{a}_{b}, m{b});"
    text += f"constraint fzn_all_different_int([{','.join(f'd{a}_{b}' for a, b in pairs)}]);"
    ruler = [2 * 23 * n + n * n % 23 for n in range(marks)]  # by Erdos and Turan
    names = [f"m{n}" for n in range(marks)] + [f"d{a}_{b}" for a, b in pairs]
    start = ruler + [ruler[b] - ruler[a] for a, b in pairs]
    return f"{text} solve :: warm_start([{','.join(names)}], {start}) minimize m{marks - 1};"


def test_arrays_show_their_index_sets_and_their_constants(write):
    text = """var 2..2: x :: output_var; var bool: b :: output_var = false;
        array [1..4] of var int: m :: output_array([0..1, -1..0]) = [x, 7, -1, x];
        array [1..2] of var bool: f :: output_array([1..2]) = [true, b];
        array [1..0] of var int: none :: output_array([1..0]) = [];
        solve satisfy;"""
    assert lines(write("m.fzn", text)) == [
        "x = 2;",
        "b = false;",
        "m = array2d(0..1, -1..0, [2, 7, -1, 2]);",
        "f = array1d(1..2, [true, false]);",
        "none = array1d(1..0, []);",
        NEXT,
    ]


@pytest.mark.parametrize(
    ("flags", "count", "is_complete"),
    [
        ([], 1, False),
        (["-a"], 3, True),
        (["-a", "-n", "2", "-f"], 2, False),
        (["-n", "9"], 3, True),
    ],
)
def test_solutions_differ_in_what_they_show(flags, count, is_complete, write):
    path = write("m.fzn", THREE + "solve satisfy;")
    shown = subprocess.check_output([*COMMAND, *flags, path], text=True).splitlines()
    assert shown.count(NEXT) == len({line for line in shown if line.startswith("x = ")}) == count
    assert shown[-1] == (COMPLETE if is_complete else NEXT)


@pytest.mark.parametrize("goal", ["satisfy", "minimize x"])
@pytest.mark.parametrize("wanted", [1, None])
def test_no_solution_and_no_time_are_told_apart(goal, wanted, write):
    path = write("m.fzn", f"{THREE} constraint int_lt(hidden, x); solve {goal};")
    assert lines(path, wanted) == ["=====UNSATISFIABLE====="]
    assert lines(path, wanted, time_limit=0) == ["=====UNKNOWN====="]


def test_a_list_that_is_stopped_is_not_complete(write):
    stop, written = threading.Event(), []
    session = Session(Options(stop=stop), lambda new: (written.extend(new), stop.set()))
    session.run(write("m.fzn", THREE + "solve satisfy;"), None, False)
    assert written[1:] == [NEXT]


def test_an_optimum_comes_with_statistics(write):
    path = write("m.fzn", THREE + "solve maximize x;")
    flags = ["-s", "-p", "2", "-r", "-7", "-t", "100000"]
    shown = subprocess.check_output([*COMMAND, *flags, path], text=True).splitlines()
    assert shown[:3] == ["x = 3;", NEXT, COMPLETE]
    assert {"%%%mzn-stat: objective=3", "%%%mzn-stat: objectiveBound=3"} < set(shown[3:])
    assert shown[-1] == "%%%mzn-stat-end"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_with_whole_solutions_and_no_claim(number, write):
    command = [*COMMAND, "-i", write("m.fzn", golomb(16))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        first = process.stdout.readline()
        process.send_signal(number)
        shown = (first + process.stdout.read()).splitlines()
    lengths = [int(line[6:-1]) for line in shown if line.startswith("m15")]
    assert (process.returncode, shown[-1], len(shown)) == (0, NEXT, 17 * len(lengths))
    assert lengths == sorted(set(lengths), reverse=True)


def test_bad_input_is_one_line_on_standard_error(write):
    path = write("m.fzn", "var float: x; solve satisfy;")
    done = subprocess.run([*COMMAND, path], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"ocsp: {path}:1: ocsp has no floating-point")


def test_the_configuration_is_where_the_command_says_and_has_our_version(cli):
    assert cli("minizinc").stdout.strip() == str(FOLDER)
    assert json.loads((FOLDER / "ocsp.msc").read_text())["version"] == ocsp.__version__


def test_the_time_spent_on_writing_counts(write, monkeypatch):
    written = []
    monkeypatch.setattr(Session, "_seconds", property(lambda _: 600.0 * written.count(NEXT)))
    Session(Options(time_limit=1000), written.extend).run(
        write("m.fzn", THREE + "solve satisfy;"), None, False
    )
    assert (written.count(NEXT), written[-1]) == (2, NEXT)
