"""Pseudo-Boolean files, and the competitions' output."""

import math
import operator
import random
import re
from decimal import Decimal
from itertools import product

import pytest
from support import SAMPLES, costs, refusal, require_costs

import ocsp
from ocsp import INFINITY
from ocsp.cli.competitions import PseudoBoolean
from ocsp.formats.checking import check_file
from ocsp.model.constraints import Clauses

COMPARISONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
    "!=": operator.ne,
}


def random_file(rng):
    """Its text, and the cost of each assignment to x1, x2 and x3 by the format's definition."""
    points = list(product((0, 1), repeat=3))
    unit = rng.choice([1, 1, 1, 10**17, 10**30, Decimal("0.25")])

    def terms():
        text, sums = "", [0] * len(points)
        for _ in range(rng.randint(0, 4)):
            factor = rng.choice([-3, -1, -1, 0, 1, 1, 2]) * unit
            literals = [
                (rng.randrange(3), rng.randrange(2)) for _ in range(rng.choice([1] * 5 + [2, 3]))
            ]
            text += f"{factor:+} " + "".join(f"{'' if on else '~'}x{n + 1} " for n, on in literals)
            sums = [
                s + factor * all(p[n] == on for n, on in literals) for s, p in zip(sums, points)
            ]
        return text, sums

    head, top, totals = rng.choice(["", "min:", "max:", "soft:"]), math.inf, [0] * len(points)
    count, line = rng.randint(0, 3), ""
    if head == "soft:" and rng.randrange(2):
        line = top = rng.randint(1, 6)
    elif head in ("min:", "max:"):
        line, totals = terms()
    lines = [f"* #variable= 3 #constraint= {count}", f"{head} {line};" if head else ""]
    for _ in range(count):
        (text, sums), sign, side = terms(), rng.choice([*COMPARISONS]), rng.randint(-2, 2) * unit
        weight = rng.choice([math.inf, 0, 2, 5]) if head == "soft:" else math.inf
        lines.append(f"{'' if weight == math.inf else [weight]} {text}{sign} {side};")
        paid = [0 if COMPARISONS[sign](each, side) else weight for each in sums]
        totals = [math.inf if math.inf in pair else sum(pair) for pair in zip(totals, paid)]
    return "\n".join(lines), [total if total < top else INFINITY for total in totals], head


def test_random_files_mean_what_they_say(write):
    for seed in range(200):
        text, expected, head = random_file(random.Random(seed))
        path = write("a.opb", text)
        assert costs(path) == expected, text
        if seed < 25:
            finite = [cost for cost in expected if cost is not INFINITY]
            best = (max if head == "max:" else min)(finite, default=None)
            assert ocsp.solve(path, jobs=1, explain=False).cost == best, text


def test_the_samples(write):
    require_costs(write("a", SAMPLES["opb"]), [INFINITY] * 5 + [2, -1, INFINITY])
    require_costs(write("b", SAMPLES["wbo"]), [INFINITY, 2, INFINITY, 5])


@pytest.mark.parametrize(
    "text",
    [
        "min: 1*x1 -2 * x2*x3;\n+1*x1 -1*x2 +1*~x3 >= +1;",
        "min:+1 x1-2 x2 x3;+1 x1-1 x2+1~x3>=1;",
        "MIN : x1 - 2x2 x3 ; * the objective\n  * a comment; with >= in it\nx1-x2 + ~ x3\n≥ 1;",
        "-x1 +x2 -~x3 ≤ \N{MINUS SIGN}1;\nmin: 1.0 x1 -2e0 x2 x3;",
        "min: -1 ~x1 -2 x2 x3 +1;\n0.5 x1 -.5 x2 + 0.5 ~x3 > 0.25;",
    ],
)
def test_as_people_type_them(write, text):
    plain = write("plain.opb", "min: +1 x1 -2 x2 x3 ;\n+1 x1 -1 x2 +1 ~x3 >= 1 ;\n")
    assert costs(write("a.opb", text)) == costs(plain)


def test_other_names_keep_the_order_in_which_they_appear(write):
    problem = ocsp.read(write("a.opb", "max: 2 x2 +1 x[1,-2] +1 thé;\n~x0 + x2 + d_-1 == 1;"))
    assert [v.name for v in problem.variables] == ["x2", "x[1,-2]", "thé", "x0", "d_-1"]
    assert ocsp.solve(problem).values == (1, 1, 1, 1, 0)


def test_clauses_are_a_block_and_all_constraints_keep_their_numbers(write):
    text = "+1 x1 +1 x2 >= 2;\n+3 x1 -2 x3 >= 0;\n+1 x3 = 0;\n[ 4 ] +1 x2 +1 x3 <= 1;"
    problem = ocsp.read(write("a.wbo", text))
    assert [len(part) for part in problem.store.parts if isinstance(part, Clauses)] == [2]
    violated = ocsp.check(problem, [0, 1, 1]).violated
    assert violated == {"c1": INFINITY, "c2": INFINITY, "c3": INFINITY, "c4": 4}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("* nothing\n", None, "only comments"),
        ("+1 x1 >= 1;\n+1 x1 >= 1", 2, "cut short"),
        ("+1 x1 >= 1\n+1 x2 >= 1;", 1, "expected ; after the number"),
        ("min: +1 x1\n+1 x2 >= 1;", 1, "is its ; missing"),
        ("min: +1 x1;\n+1 x2;", 2, "without a comparison"),
        ("min: x1;\nc1: x1 >= 1;", 2, "constraints have no labels"),
        ("minimize: x1;", 1, "only min, max and soft take a colon"),
        ("min: x1;\nmax: x1;", 2, "only one of"),
        ("min: x1;\n[2] x1 >= 1;", 2, "weights go with soft:"),
        ("soft: 3 x1;", 1, "at most a number"),
        ("soft: ;\n\n[-2] x1 >= 1;", 3, "not negative"),
        ("\n+1 +2 x1 >= 1;", 2, r"a variable after its coefficient, found '\+2'"),
        ("x1 >= x2;", 1, "a number after the comparison, found 'x2'"),
        ("-\n3 x1 => 1;", 2, "found '=>'"),
        ("x1 ==> x2 >= 1;", 1, "found '==>'"),
        ("a-b >= 0;", 1, "found 'a-b'"),
        ("1,5 x1 >= 0;", 1, "found ',5'"),
        ("\nmin: x1 * -3;", 2, "stands before a variable"),
        ("\n+1 x99999999 >= 1;", 2, "--limit variables"),
        (f"+1 x{10**30} >= 1;", 1, "--limit variables"),
        ("* #variable= 99999999999 #constraint= 0\n", 1, "--limit variables"),
    ],
)
def test_faults(write, text, line, cause):
    assert refusal(write("a.opb", text), cause).line == line


@pytest.mark.parametrize("counts", ["1 #constraint= 1", "2 #constraint= 2"])
def test_a_wrong_header_is_a_warning(write, counts):
    with pytest.warns(ocsp.FormatWarning, match="the header says"):
        assert len(ocsp.read(write("a.opb", f"* #variable= {counts}\n+1 x2 >= 1;")).variables) == 2


@pytest.mark.parametrize("format", ["opb", "wbo"])
def test_written_files_are_strict_and_keep_sums_whole(write, tmp_path, format):
    text = "min: 3 x1 -2 x2 x3;\n2 x1 +3 ~x2 +4 x3 <= 5;"
    ocsp.write(ocsp.read(write("a.opb", text)), path := tmp_path / f"b.{format}")
    terms = r"([-+]\d+ x\d+ )+"
    head = rf"\* #variable= 4 #constraint= \d #equal= 0 intsize= 4.*\n(min: {terms}|soft: +);\n"
    assert re.fullmatch(rf"{head}((\[\d+\] )?{terms}>= -?\d+ ;\n)+", path.read_text())
    assert "-2 x1 +3 x2 -4 x3 >= -2 ;" in path.read_text()


def test_the_lines_of_the_competition(write, cli):
    path = write("a.opb", SAMPLES["opb"])
    output = cli("solve", path, "--format", "pb", status=30).stdout
    assert re.fullmatch(r"(o \d+\n)*o -1\nc bound -1\ns OPTIMUM FOUND\nv x1 x2 -x3\n", output)
    verdict = check_file(ocsp.read(path), write("out", output))
    assert (verdict.valid, verdict.claimed) == (True, -1)


@pytest.mark.parametrize(
    ("text", "status", "output"),
    [
        ("+1 a +1 ~b >= 2;", 10, "s SATISFIABLE\nv a -b\n"),
        ("min: ;\n+1 a >= 1;", 30, "o 0\nc bound 0\ns OPTIMUM FOUND\nv a\n"),
        ("soft: 2;\n[1] x1 > 1;\n[1] x1 < 0;", 20, "s UNSATISFIABLE\n"),
    ],
)
def test_other_endings(write, capsys, text, status, output):
    printer = PseudoBoolean(lambda run: ocsp.read(write("a.opb", text)))
    assert printer.finish(ocsp.solve(printer.load(None))) == status
    assert capsys.readouterr().out == output


def test_an_answer_to_a_written_file_leads_back(write, tmp_path):
    problem = ocsp.read(write("a.wcnf", SAMPLES["wcnf"]))
    ocsp.write(problem, tmp_path / "b.opb", map=tmp_path / "map")
    verdict = check_file(problem, write("out", "o 3\nv -x2\nv x1"), tmp_path / "map")
    assert (verdict.valid, verdict.solution.values) == (True, (1, 0))
