"""Reading .cnf and .wcnf."""

import pytest
from support import costs, refusal, require_costs

import ocsp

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
        ("a.wcnf", "1 1 0\n-2 1 0\n", 2, "must not be negative"),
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
