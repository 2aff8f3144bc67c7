"""Paths and small problems that several test modules use."""

import ast
import csv
import os
import runpy
import time
from itertools import combinations, product
from pathlib import Path

import pytest

import ocsp

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"


def example(name):
    """The globals of an example, which is not run as the main program."""
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))


def imports(path):
    """The dotted names that a source file imports."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def known(table, wanted):
    """The wanted rows of a table of known answers as test parameters, or one that skips."""
    folder = os.environ.get("OCSP_DATA")
    if not folder:
        reason = "OCSP_DATA does not name a folder of public instances"
        return [pytest.param(None, marks=pytest.mark.skip(reason=reason))]
    with open(Path(folder) / table) as lines:
        rows = [row for row in csv.DictReader(lines, delimiter="\t") if wanted(row)]
    return [pytest.param(row, id=row["file"]) for row in rows]


def pigeonhole(holes):
    """DIMACS text that no resolution-based solver refutes soon, from a dozen holes on."""
    rows = [range(p * holes + 1, (p + 1) * holes + 1) for p in range(holes + 1)]
    clauses = [list(row) for row in rows]
    clauses += [[-a, -b] for column in zip(*rows) for a, b in combinations(column, 2)]
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return "\n".join([f"p cnf {holes * (holes + 1)} {len(clauses)}", *lines, ""])


def costs(path, **options):
    """The cost of every assignment, the last variable changing fastest."""
    problem = ocsp.read(path, **options)
    rows = product(*(range(len(v.domain)) for v in problem.variables))
    return [ocsp.check(problem, row).cost for row in rows]


def require_costs(path, expected):
    """The file has these `costs`, and the engines that list its solutions agree."""
    assert costs(path) == expected
    for engine in ("cda", "classic"):
        listed = [s.cost for s in ocsp.solutions(ocsp.read(path), engine=engine)]
        assert listed == sorted(cost for cost in expected if cost != ocsp.INFINITY)


def refusal(path, cause, **options):
    """The error that reading the file raises, which must name the file and match `cause`."""
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        ocsp.read(path, **options)
    assert caught.value.file == str(path)
    return caught.value


SAMPLES = {
    "wcsp": (EXAMPLES / "polycell.wcsp").read_text().replace("polycell", "café"),
    "cnf": "c café\np cnf 2 3\n1 2 0\n-1 0\n-2 0\n",
    "wcnf": "c café\nh 1 2 0\n3 -1 0\n4 -2 0\n",
    "opb": "* #variable= 3 #constraint= 2\n* café\nmin: +2 x1 -3 x2 ~x3 ;\n"
    "+1 x1 +1 ~x2 >= 1 ;\n+2 x1 +1 x2 +1 x3 = 3 ;\n",
    "wbo": "* café\nsoft: 6 ;\n[2] +1 x1 >= 1 ;\n[5] +1 x1 +1 x2 = 1 ;\n-1 x1 +1 x2 >= 0 ;\n",
    "cfn": '# café\n{"problem": {"name": "café", "mustbe": "<9.0"},\n'
    '"variables": {"a": ["p", "q"], "b": 2},\n'
    '"functions": {"f": {"scope": ["a", "b"], "costs": [0.5, 1, 2, "inf"]},\n'
    '"g": {"scope": ["b"], "defaultcost": 1, "costs": [0, 3]}}}\n',
    "bif": "// café\nnetwork n {\n}\nvariable a {\n  type discrete [ 2 ] { sí, no };\n}\n"
    "variable b {\n  type discrete [ 2 ] { on, off };\n  property at = (1, 2) ;\n}\n"
    "probability ( a ) {\n  table 0.2, 0.8;\n}\n"
    "probability ( b | a ) {\n  (sí) 0.9, 0.1;\n  default 0, 1;\n}\n",
    "uai": "MARKOV\n2\n2 2\n2\n1 0\n2 0 1\n2\n0.3 0.1\n4\n0.5 2 0 0.9\n",
}


def eventually(condition, seconds=60):
    """The condition's value, once that is true."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


def given_time(attempt, is_far_enough):
    """The outcome under the shortest of some time limits in which this machine gets so far."""
    for seconds in (0.25, 1, 4, 16, 64):
        if is_far_enough(outcome := attempt(seconds)):
            return outcome
    pytest.fail(f"no time limit was enough; the last gave {outcome!r}")


def calling(function):
    """A problem whose cost is 0 if the function returns something true, and otherwise 1."""
    problem = ocsp.Problem()
    problem.soft(ocsp.predicate([problem.boolean("x")], lambda _: bool(function())), 1)
    return problem
