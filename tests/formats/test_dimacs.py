"""Reading .cnf and .wcnf."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest
from pysat.formula import WCNFPlus
from support import costs, refusal, require_costs

import ocsp
from ocsp.formats.conversion.mapping import read_map
from ocsp.formats.registry import WRITERS
from ocsp.solving.portfolio import ENGINES

NO = ocsp.INFINITY


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("spans.cnf", "c hi\np cnf 2 3\n1\nc mid\n 2 0 -1 0 -2\n0\n%\n0\n", [1, 1, 1, 2]),
        ("repeats.cnf", "p cnf 2 2\n1 1 0\n2 -2 0 c fine", [1, 1, 0, 0]),
        ("old.wcnf", "p wcnf 1 3 5\n3 1 0\nc x\n4 1 0\n5 -1 0\n", [7, NO]),
        ("no-top.wcnf", "p wcnf 1 2\n900 1 0 4 -1 0\n", [900, 4]),
        ("new.wcnf", f"h 1 2 0\n{2**63 - 1} -1 0 h\t-1 -2 0\n", [NO, 0, 2**63 - 1, NO]),
        ("zeros.wcnf", "0 0\n0 1 0\n3 0\n0 0\n2 -1 0\n", [3, 5]),
        ("decimal.wcnf", "0.1 1 0\n.2 1 0\n25e-1 -1 0\n", [Decimal("0.3"), 2.5]),
        ("decimal-top.wcnf", "p wcnf 1 2 3.5\n3.25 1 0\n3.50 -1 0\n", [3.25, NO]),
        ("negative.wcnf", "-3 1 2 0\n-1.5 -1 0\n-1 0\n", [-4, -1, -2.5, -2.5]),
        ("negative-old.wcnf", "p wcnf 1 2 5\n-7 1 0\n2 -1 0\n", [-7, 2]),
        ("at-most.wcnf", "h 1 -2 <= 1 c note\n4 1 0\n", [4, 4, NO, 0]),
        ("at-least.wcnf", "p wcnf+ 2 2 9\n9 1 2 >= 1\n2.5 1 2 >= 2\n", [NO, 2.5, 2.5, 0]),
        ("coefficients.wcnf", "-2 w 3*1 -2*-2 >= 1\nh 1 1 2 <= 2 0", [-2, -2, 0, NO]),
        ("none-true.wcnfp", "3 1 2 <= 0\n1 1 >= 2\n", [1, 4, 4, 4]),
        ("plus.cnf", "p cnf+ 2 3\n1 0\n1 2 <= 1\n2 0\n", [2, 1, 1, NO]),
        ("no-suffix", "-0.5 1 0\n", [-0.5, 0]),
        ("no-suffix", "c a <= b\n5 1 2 3 4 <= 3\n", [0] * 15 + [5]),
        ("empty.wcnf", "", [0]),
        ("empty-hard.wcnf", "h 0", [NO]),
    ],
)
def test_meaning(write, name, text, expected):
    require_costs(write(name, text), expected)


def test_hard_reads_plain_sat_and_names_the_clauses_that_clash(write):
    path = write("f.cnf", "p cnf 2 4\n1 0\n1 2 0\n-1 2 0\n-2 0\n")
    assert costs(path, hard=True) == [NO] * 4
    assert ocsp.solve(ocsp.read(path, hard=True)).conflict in [
        ("c1", "c3", "c4"),
        ("c2", "c3", "c4"),
    ]


def test_plateaus_of_clauses(write):
    problem = ocsp.read(write("f.wcnf", "h 1 2 3 0\n1 -1 -2 0\n2 -3 0\n4 1 3 0\n"))
    assert [p.cost for p in ocsp.plateaus(problem)] == [0, 1, 2, 3, 4]
    translated = ocsp.translate(problem)
    assert [y.name for y in translated.decisions] == ["y(c2)", "y(c3)", "y(c4)"]
    assert [p.cost for p in ocsp.plateaus(translated)] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("a.cnf", "c only\n1 2 0\n", 2, "expected the header"),
        ("a.cnf", "p cnf two 1\n", 1, "the header must be"),
        ("a.cnf", "p cnf 2 1\n1 2 0\n-1 2", 3, "does not end in 0"),
        ("a.cnf", "p cnf 2 1\n\n1 cat 0\n", 3, "found 'cat'"),
        ("a.cnf", "p cnf 2 1\n1 2-1 0\n", 2, "found '2-1'"),
        ("a.cnf", f"p cnf 3 1\n{2**32 + 3} 0\n", 2, "--limit variables"),
        ("a.cnf", f"p cnf 3 1\n-{2**64 + 3} 0\n", 2, "--limit variables"),
        ("a.cnf", "p cnf 99999999999 1\n1 0\n", 1, "--limit variables"),
        ("a.wcnf", "1 1 0\n2,5 1 0\n", 2, "weight, found '2,5'"),
        ("a.wcnf", "1 1 0\n% more\n2 -1 0\n", 2, "found 'more'"),
        ("a.wcnf", "2,5 1 0\n1,5 2 0\n", 1, "weight, found '2,5'"),
        ("a.cnf", "c one, two\nc three, four\n", 3, "expected the header"),
        ("a.wcnf", "nan 1 0\n", 1, "weight, found 'nan'"),
        ("a.wcnf", "1 1.5 0\n", 1, "found '1.5'"),
        ("a.wcnf", "1 1 0\nh 1 2 = 1\n", 2, "<= or >=, not '='"),
        ("a.wcnf", "h 1 2 <= 1\n\nh 1 2 <= one\n", 3, "found 'one'"),
        ("a.wcnf", "h 1 2 <= 1\nh 1 x 0\n", 2, "found 'x'"),
        ("a.wcnf", "h 1 2 0 <= 1\n", 1, "found '0'"),
        ("a.wcnf", "h 1 2\n3 4 <= 1\n5 1 0\n", 2, "does not end in 0"),
        ("a.wcnf", "w 2*1 <= 1\n", 1, "weight, found 'w'"),
        ("a.wcnf", "h 99999999999 <= 1\n", 1, "--limit variables"),
        ("a.wcnf", "h 1 2\nh 1 0\n", 2, "found 'h'"),
        ("a.wcnf", "1 1 0\n2 1\0 0", 2, "binary"),
    ],
)
def test_errors_name_the_line_and_the_cause(write, name, text, line, cause):
    assert refusal(write(name, text), cause).line == line


def test_the_line_is_right_far_into_a_file(write):
    path = write("a.wcnf", "h 1 -2 3 0\n" * 300_000 + "h 1 x 0\n")
    with pytest.raises(ocsp.FormatError, match=":300001: "):
        ocsp.read(path)


def test_counts_that_are_off_are_warnings(write):
    with pytest.warns(ocsp.FormatWarning) as caught:
        assert costs(write("a.cnf", "p cnf 1 5\n1 2 0\n")) == [1, 0, 0, 0]
    assert len(caught) == 2


@pytest.mark.parametrize(
    ("text", "warning", "expected"),
    [
        ("p wcnf 1 2 2\n2 1 0\n7 1 0\n", "top is 2, below the weight 7.*nothing soft", [NO, 0]),
        ("p wcnf 1 2 2\n1 -1 0\n7 1 >= 1\n", "below the weight 7.*are hard$", [NO, 1]),
    ],
)
def test_a_top_below_other_weights_is_a_warning(write, text, warning, expected):
    with pytest.warns(ocsp.FormatWarning, match=warning):
        assert costs(write("a.wcnf", text)) == expected


@pytest.mark.parametrize("dialect", ["legacy", "mse22"])
def test_what_pysat_writes(tmp_path, dialect):
    formula = WCNFPlus()
    formula.append([1], weight=Decimal("1.5"))
    formula.append([2], weight=2)
    formula.append([[1, 2], 1], is_atmost=True)
    formula.append([[-1, -2], 4, [2, 3]], is_atmost=True)
    formula.to_file(str(tmp_path / "a"), format=dialect)
    assert costs(tmp_path / "a") == [NO, 1.5, 2, NO]


def random_formula(rng, count=5):
    """WCNF+ text with weights of any kind, and the costs of its solutions in ascending order."""
    lines, totals = [], dict.fromkeys(product((0, 1), repeat=count), Decimal(0))
    for _ in range(8):
        weight = rng.choice(["h", "3", "-2", "0.25", "-1.5", "0", "7"])
        literals = [rng.choice((1, -1)) * rng.randint(1, count) for _ in range(rng.randint(1, 4))]
        end, low, high = rng.choice([("0", 1, 9), ("0", 1, 9), ("<= 1", 0, 1), (">= 2", 2, 9)])
        lines.append(f"{weight} {' '.join(map(str, literals))} {end}\n")
        for row in list(totals):
            if not low <= sum(row[abs(n) - 1] == (n > 0) for n in literals) <= high:
                totals[row] += Decimal("inf" if weight == "h" else weight)
    return f"0 {count} 0\n{''.join(lines)}", sorted(c for c in totals.values() if c.is_finite())


@pytest.mark.parametrize("seed", range(12))
def test_any_weights_and_cardinalities_on_every_engine_and_writer(write, tmp_path, seed):
    text, expected = random_formula(random.Random(seed))
    problem, optimum = ocsp.read(write("a.wcnf", text)), min(expected, default=None)
    for engine in ENGINES:
        assert ocsp.solve(problem, engine=engine, jobs=1).cost == optimum
        listed = ocsp.solve(problem, engine=engine, jobs=1, top=6).solutions
        assert [solution.cost for solution in listed] == expected[:6]
    for format in WRITERS if expected else ():
        ocsp.write(problem, tmp_path / f"b.{format}", map=tmp_path / "map")
        result, mapping = ocsp.solve(tmp_path / f"b.{format}", jobs=1), read_map(tmp_path / "map")
        assert (Fraction(result.cost) + mapping.offset) * mapping.unit == optimum
        assert ocsp.check(problem, mapping.original(result.values)).cost == optimum


def test_constraints_are_named_in_the_order_of_their_kind(write):
    problem = ocsp.read(write("a.wcnf", "-2 1 0\n4 1 >= 1\n3 1 0\n"))
    assert ocsp.check(problem, [0]).violated == {"c1": -2, "card1": 4, "c2": 3}
