"""Results, reports and expressions as text and as HTML."""

from xml.etree import ElementTree

from hypothesis import given, settings
from twin import randoms

import ocsp
from ocsp.diagnosis import Diagnoser, System

NAME = '<script>"&\x1b[2J'
ESCAPED = '<script>"&\\x1b[2J'


def rows(shown):
    """Parsing fails unless the names were escaped."""
    page = ElementTree.fromstring(shown._repr_html_())
    return [[cell.text for cell in row] for row in page.iter("tr")]


def test_results():
    problem = ocsp.Problem()
    x = problem.variable(NAME, ["<b>", "b"])
    problem.hard(x == "<b>", name="hard")
    problem.soft(x == "b", cost=2, name="<i>")
    result = ocsp.solve(problem, jobs=1)
    assert repr(result) == f"<Result optimal, cost 2: {ESCAPED}='<b>'>"
    table = [["variable", "value"], [ESCAPED, "<b>"], ["violated", "cost"], ["<i>", "2"]]
    assert rows(result) == rows(result.best) == table
    assert str(result).split() == ["optimal,", "cost", "2", *(c for row in table for c in row)]
    assert rows(ocsp.solve(problem, top=2, jobs=1))[1] == ["1", "2", f"{ESCAPED}='<b>'"]
    assert rows(x == "b")[1] == [ESCAPED, repr(x.domain)]
    problem.hard(x == "b", name="other")
    result = ocsp.solve(problem, jobs=1)
    dropped = [["fewest to drop"], [*result.correction]]
    assert rows(result) == [["conflict"], ["hard"], ["other"], *dropped]


def test_a_limit_shows():
    result = ocsp.Result(ocsp.Status.UNKNOWN, bound=3, stopped="time limit")
    assert str(result) == "unknown, bound 3, stopped by time limit"


def test_reports_of_any_size():
    system, readings = System(inputs="a"), {"a": 0}
    for row in range(70):
        system.gate(f"{NAME}{row}", "buf", "a", f"b{row}")
        system.gate(f"second{row}", "buf", f"b{row}", f"c{row}")
        readings[f"c{row}"] = 1
    diagnoser = Diagnoser(system, [readings])
    report = diagnoser.diagnose(None, fewest=True)
    assert [f"{ESCAPED}0", "50.0%"] in rows(report)
    assert [f"{ESCAPED}0", "0.5"] in rows(report.group)
    assert len(rows(report)) == 64
    assert "1.18e+21 in all" in str(report)
    for shown in (report, report.group, report.diagnoses[0]):
        assert "\x1b" not in f"{shown}{shown!r}"


@settings(max_examples=100)
@given(randoms)
def test_a_printed_expression_means_the_same(rng):
    problem = ocsp.Problem()
    names = {name: problem.integer(name, -2, 2) for name in "xy"} | {"b": problem.boolean("b")}

    def term(depth):
        if not depth:
            return rng.choice([*names.values()])
        a, b = term(depth - 1), rng.choice([term(depth - 1), rng.randint(-2, 2)])
        return rng.choice([a, a + b, b - a, -2 * a, +a, ocsp.maximum(a, b), +(a <= b)])

    a, b = term(2), rng.choice([term(1), 1])
    off = ~names["b"]
    built = rng.choice([a, a < b, a >= b, a == b, a != b, (a > b) | off, off.iff(a < b)])
    if "..." in repr(built):
        return
    read = eval(repr(built), names | {"maximum": ocsp.maximum})
    for _ in range(5):
        values = [rng.randrange(len(variable.domain)) for variable in names.values()]
        assert ocsp.total(read).value(values) == ocsp.total(built).value(values)
