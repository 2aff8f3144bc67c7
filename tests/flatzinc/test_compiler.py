"""With the real MiniZinc: our library keeps each global whole, and with its meaning."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import pytest
from flatzinc_twins import (
    accepts,
    all_different,
    circuit,
    cumulative,
    disjunctive,
    div,
    holds,
    subcircuit,
)
from support import EXAMPLES, ROOT

import ocsp
from ocsp.minizinc.configuration import FOLDER

pytestmark = pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")

ROWS = [(0, 1, 2), (1, 1, 3), (3, 2, 2), (2, 9, 0), (3, 0, 3)]
TABLE = "[|" + "|".join(", ".join(map(str, row)) for row in ROWS) + "|]"
STEPS = [(1, 1, 2), (1, 2, 1), (2, 2, 1), (2, 3, 2)]
NEXT = "[|2, 1, 0|0, 1, 2|]"
SHIFTED = [(state, symbol - 1, to) for state, symbol, to in STEPS]
CHOICES = [(1, 1, 1), (1, 1, 2), (1, 2, 1), (2, 3, 2)]
# MiniZinc would take a plain `if` for a start of 0 where the task is absent.
OPTIONAL = "let { var opt 0..3: o; constraint occurs(o) <-> a > 0; constraint deopt(o) = a; } in "

# Each is about a, b and c in 0..3: its text, its definition, and the constraint that it becomes.
GLOBALS = [
    ("all_different([a, b, c])", lambda *x: all_different(x), "fzn_all_different_int"),
    (
        "all_different([a, 2, b + 1, c])",
        lambda a, b, c: all_different([a, 2, b + 1, c]),
        "fzn_all_different_int",
    ),
    (
        "alldifferent_except_0([a, b, c, 0, 1])",
        lambda *x: all_different([*x, 1], [0]),
        "fzn_alldifferent_except",
    ),
    (
        "alldifferent_except([a, b, c, a], {1, 3})",
        lambda *x: all_different([*x, x[0]], [1, 3]),
        "fzn_alldifferent_except",
    ),
    (
        "global_cardinality([a, b, 1, a], [1, 2], [c, 1])",
        lambda a, b, c: [[a, b, 1, a].count(n) for n in (1, 2)] == [c, 1],
        "fzn_global_cardinality",
    ),
    (
        "global_cardinality_closed([a, b], [0, 3], [c, 2 - c])",
        lambda a, b, c: {a, b} <= {0, 3} and [a, b].count(0) == c,
        "fzn_global_cardinality",
    ),
    (
        "global_cardinality([a, b, c], [0, 2], [1, 0], [2, 1])",
        lambda *x: x.count(0) in (1, 2) and x.count(2) < 2,
        "fzn_global_cardinality_low_up",
    ),
    ("lex_less([a, b, 1], [b, c, a])", lambda a, b, c: [a, b, 1] < [b, c, a], "fzn_lex_less_int"),
    ("lex_lesseq([a, b, c], [c, a])", lambda a, b, c: [a, b, c] <= [c, a], "fzn_lex_lesseq_int"),
    (
        "lex_less([a > 1, b > 1], [c > 1, a > 0])",
        lambda a, b, c: [a > 1, b > 1] < [c > 1, a > 0],
        "fzn_lex_less_int",
    ),
    (
        "lex_lesseq([a > 1, b > 1], [c > 1, a > 0])",
        lambda a, b, c: [a > 1, b > 1] <= [c > 1, a > 0],
        "fzn_lex_lesseq_int",
    ),
    (f"table([a, b, c], {TABLE})", lambda *x: x in ROWS, "ocsp_table"),
    (f"table([a, a, 3], {TABLE})", lambda a, *_: (a, a, 3) in ROWS, "ocsp_table"),
    (
        f"c = 1 <-> table([a, b, 2], {TABLE})",
        lambda a, b, c: (c == 1) == ((a, b, 2) in ROWS),
        "ocsp_table_reif",
    ),
    (
        "table([a > 1, b > c], [|true, false|false, true|])",
        lambda a, b, c: (a > 1) != (b > c),
        "ocsp_table",
    ),
    (
        "c = 0 xor table([a > 1, b > 0], [|true, false|])",
        lambda a, b, c: (c == 0) != (a > 1 and b == 0),
        "ocsp_table_reif",
    ),
    (
        f"regular([a, b, 2, c, a], 2, 3, {NEXT}, 1, {{2}})",
        lambda a, b, c: accepts([a, b, 2, c, a], STEPS, 1, [2]),
        "ocsp_regular",
    ),
    (
        f"c = 0 <-> regular([a, b], 2, 3, {NEXT}, 1, {{2}})",
        lambda a, b, c: (c == 0) == accepts([a, b], STEPS, 1, [2]),
        "ocsp_regular_reif",
    ),
    (
        f"regular([a, b, c], 2, 0..2, array2d(1..2, 0..2, {NEXT}), 1, 1..2)",
        lambda *x: accepts(x, SHIFTED, 1, [1, 2]),
        "ocsp_regular",
    ),
    (
        "regular_nfa([a, b, c], 2, 3, [|{1, 2}, {1}, {}|{}, {}, {2}|], 1, {2})",
        lambda *x: accepts(x, CHOICES, 1, [2]),
        "ocsp_regular",
    ),
    ("circuit([a, b, c])", lambda *x: circuit(x), "ocsp_circuit"),
    (
        "circuit(array1d(0..3, [a, b, 0, c]))",
        lambda a, b, c: circuit([a, b, 0, c], 0),
        "ocsp_circuit",
    ),
    ("not circuit([a, b, c])", lambda *x: not holds(circuit, x), "ocsp_circuit_reif"),
    ("subcircuit([a, b, c])", lambda *x: subcircuit(x), "ocsp_subcircuit"),
    (
        "subcircuit(array1d(-1..2, [a - 1, b - 1, 1, c - 1]))",
        lambda a, b, c: subcircuit([a, b, 2, c], 0),
        "ocsp_subcircuit",
    ),
    (
        "a = 1 <-> subcircuit([a, b, c])",
        lambda *x: (x[0] == 1) == holds(subcircuit, x),
        "ocsp_subcircuit_reif",
    ),
    (
        "cumulative([a, b, 1], [2, c, 2], [1, 2, a], 3)",
        lambda a, b, c: cumulative([a, b, 1], [2, c, 2], [1, 2, a], 3),
        "ocsp_cumulative",
    ),
    (
        "cumulative([a, b, 1], [2, 1, 2], [1, 2, 1], c)",
        lambda a, b, c: cumulative([a, b, 1], [2, 1, 2], [1, 2, 1], c),
        "ocsp_cumulative",
    ),
    (
        OPTIONAL + "cumulative([o, b, c], [2, 2, 1], [2, 1, 1], 2)",
        lambda a, b, c: cumulative([a or None, b, c], [2, 2, 1], [2, 1, 1], 2),
        "ocsp_cumulative",
    ),
    (
        "disjunctive([a, b, 0], [2, c, 1])",
        lambda a, b, c: disjunctive([a, b, 0], [2, c, 1]),
        "ocsp_disjunctive",
    ),
    (
        "disjunctive_strict([a, b, 0], [2, c, 1])",
        lambda a, b, c: disjunctive([a, b, 0], [2, c, 1], True),
        "ocsp_disjunctive_strict",
    ),
    (
        OPTIONAL + "disjunctive([o, b, 0], [2, c, 1])",
        lambda a, b, c: disjunctive([a or None, b, 0], [2, c, 1]),
        "ocsp_disjunctive",
    ),
    (
        OPTIONAL + "disjunctive_strict([o, b, 0], [2, c, 1])",
        lambda a, b, c: disjunctive([a or None, b, 0], [2, c, 1], True),
        "ocsp_disjunctive_strict",
    ),
    (
        "max([a, b, 1]) = min([c, 2, a + b])",
        lambda a, b, c: max(a, b, 1) == min(c, 2, a + b),
        "array_int_maximum",
    ),
    (
        "not ((a - 2) div (b - 1) = c - 1)",
        lambda a, b, c: b == 1 or div(a - 2, b - 1) != c - 1,
        "int_div",
    ),
    (
        "not ([b, c, 1][a] = 1)",
        lambda a, b, c: a == 0 or [b, c, 1][a - 1] != 1,
        "array_var_int_element",
    ),
    (
        "let { var set of 1..3: s } in card(s) = a /\\ b in s /\\ not (c in s)",
        lambda a, b, c: b not in (0, c) and 1 <= a <= 3 - (c > 0),
        "array_var_bool_element",
    ),
    (
        "inverse([a, b, c], [b, c, a])",
        lambda *x: all(1 <= n <= 3 and (x[1], x[2], x[0])[n - 1] == i for i, n in enumerate(x, 1)),
        "int_eq_reif",
    ),
]
# The compiler takes far longer to start than to compile, so one model holds several cases.
TOGETHER = 10


def environment():
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return os.environ | {"PATH": path, "MZN_SOLVER_PATH": str(FOLDER)}


def minizinc(*arguments, **variables):
    command = ["minizinc", "--solver", "ocsp", *map(str, arguments)]
    return subprocess.run(command, env=environment() | variables, capture_output=True, text=True)


def model_of(cases):
    lines = ['include "globals.mzn";']
    for number, (text, _, _) in enumerate(cases):
        lines += [f"var 0..3: {name}{number} :: add_to_output;" for name in "abc"]
        lines.append("constraint " + re.sub(r"\b[abc]\b", rf"\g<0>{number}", text) + ";")
    return "\n".join([*lines, "solve satisfy;"])


def compare(cases, path):
    calls = Counter(re.findall(r'(?:constraint |"id" : ")(\w+)', path.read_text()))
    problem = ocsp.read(path)
    named = {variable.name for variable in problem.variables}
    for number, (text, definition, constraint) in enumerate(cases):
        assert calls[constraint] >= sum(each[2] == constraint for each in cases), text
        # The compiler drops a variable that it has fixed, or found equal to another.
        places = [place for place, name in enumerate("abc") if f"{name}{number}" in named]
        names = [f"{'abc'[place]}{number}" for place in places]
        right = [x for x in product(range(4), repeat=3) if holds(definition, *x)]
        listed = [each[names] for each in ocsp.solutions(problem, over=names)]
        assert sorted(listed) == sorted([x[place] for place in places] for x in right), text


@pytest.mark.parametrize("first", range(0, len(GLOBALS), TOGETHER))
def test_globals_have_the_solutions_of_their_definitions(first, write):
    cases = GLOBALS[first : first + TOGETHER]
    model = write("model.mzn", model_of(cases))
    done = minizinc("-c", model)
    assert (done.returncode, done.stderr) == (0, "")
    compare(cases, model.with_suffix(".fzn"))


def test_a_model_is_solved_with_its_data_and_its_own_output():
    done = minizinc(EXAMPLES / "jobshop.mzn", EXAMPLES / "jobshop.dzn")
    assert done.stdout.splitlines()[-3:] == ["makespan 11", "-" * 10, "=" * 10]


def test_all_solutions_show_sets_and_arrays_with_their_own_indices(write):
    text = "var set of 1..2: s; array[0..0, 3..4] of var bool: m; constraint m[0, 3] = (1 in s);"
    done = minizinc("-a", "--output-mode", "json", write("m.mzn", text + "constraint m[0, 4];"))
    *solutions, end = done.stdout.split("-" * 10)
    assert end.strip() == "=" * 10
    assert (
        sorted(json.loads(each)["m"] for each in solutions)
        == [[[False, True]]] * 2 + [[[True, True]]] * 2
    )


def test_floats_are_refused_in_plain_words(write):
    done = minizinc(write("m.mzn", "var 0.0..1.0: x; solve maximize x;"))
    assert "=====ERROR=====" in done.stdout
    assert "no floating-point variables" in done.stderr


def test_once_installed_it_needs_neither_of_the_paths(write, tmp_path, cli, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert str(tmp_path / ".minizinc") in cli("minizinc", "--install").stdout
    path = str(Path(shutil.which("minizinc")).parent)
    done = minizinc(write("m.mzn", "var 2..5: x; solve maximize x;"), MZN_SOLVER_PATH="", PATH=path)
    assert done.stdout.splitlines() == ["x = 5;", "-" * 10, "=" * 10]


def test_the_python_package_finds_the_solver():
    if not find_spec("minizinc"):
        pytest.skip("needs the minizinc package")
    (program,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/minizinc.md").read_text())
    command = [sys.executable, "-c", program]
    assert subprocess.check_output(command, cwd=ROOT, env=environment(), text=True) == "11\n"
