"""Reading .wcsp."""

import pytest
from support import refusal, require_costs

import ocsp

NO = ocsp.INFINITY


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("sum-reaches-bound.wcsp", "p 2 2 2 5\n2 2\n1 0 0 1 1 2\n1 1 0 1 1 3", [0, 3, 2, NO]),
        ("tuple-at-bound.wcsp", "p 1 3 1 5 3 1 0 5 2 0 4 1 99", [4, NO, NO]),
        ("last-tuple-counts.wcsp", "p 1 2 1 9 2 1 0 0 2 1 3 1 4", [0, 4]),
        ("constants.wcsp", "p 1 1 2 99 1 0 5 0 0 7 1 2", [7]),
        ("shared.wcsp", "p 2 2 2 99 2 2 -1 0 1 1 0 5 1 1 1 -1", [10, 6, 6, 2]),
        ("interval.wcsp", "p 1 3 1 9 -3 1 0 9 1 2 0", [NO, NO, 0]),
        ("huge.wcsp", f"p 1 2 2 {10**30} 2 1 0 0 1 1 {2**64} 1 0 0 1 1 {2**65}", [0, 3 * 2**64]),
        ("glued.wcsp", "p1-2 2 2 2 9\n2-2\n2 0 1-1 >= 0 0\n1 0 0 1 1+4", [0, NO, 4, 4]),
        ("glued-shared.wcsp", "p 2 2 2 9 2 2-1 0 0 1 1 3 1 1 0-1", [0, 3, 3, 6]),
        ("glued-keyword.wcsp", "p 2 2 1 9 2 2 2 0 1-1salldiff var 2", [2, 0, 0, 2]),
        ("no-variables.wcsp", "7 0 0 0 1", [0]),
    ],
)
def test_meaning(write, name, text, expected):
    require_costs(write(name, text), expected)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p", 1, "ends too early"),
        ("p 2 2 1 9\n2 0", 2, "domain of x1 is empty"),
        ("p 2 2 1 9\n2 2\n2 0 1 0 2\n0 0 1\n", 4, "the 2 tuples"),
        ("p 1 2 2 9\n2\n1 0 0 0\n", 3, "2 cost functions, found 1"),
        ("p 1 2 1 9\n2\n1 0 0 0\n1 0 0 0", 4, "after the 1 functions"),
        ("p 2 2 1 9\n2 2\n\n2 0 2 0 0", 4, "no variable 2"),
        ("p 2 2 1 9\n2 2\n2 1 1 0 0", 3, "occurs twice"),
        ("p 1 2 1 9\n2\n1 0 0 1\n2 1", 4, "value 2 is outside"),
        ("p 1 2 1 9\n2\n1 0 0 1\n1 -1", 4, "must not be negative"),
        ("p 1 2 1 9\n2\n1 0 0 1\n1 1.5", 4, "found '1.5'"),
        ("p 1 2 1 9\n2\n1 0 0 1\n1 - 1", 4, "found '-'"),
        ("p 1 2 1 9\n2\n1 0 0 1\n1-1", 4, "must not be negative"),
        ("p 1 2 1 9\n2\n1 0 0 -1", 3, "shared table 1 has not been defined"),
        ("p 2 3 2 9\n2 3\n-1 0 0 0\n1 1 0 -1", 4, "domain sizes"),
        ("p 4 2 2 9\n2 2 2 2\n-4 0 1 2 3 0 0\n4 3 2 1 0 1 -1", 4, "default cost 0"),
        ("p 1 2 1 9\n2\n0 1 2 3 4", 3, "at most one tuple"),
        ("p 1 2 1 9\n2\n1 0 -1 slinear 1", 3, "'slinear'"),
        ("p 99999999999 2 1 9", 1, "--limit variables"),
        ("p 1 2 1 9\n99999999999", 2, "--limit domain"),
        ("p 1 2 1 9\n2\n1 0 0 99999999999", 3, "--limit table"),
        ("p 2 2 1 9\n2 2\n2 0 1 -1 alldiff 0 1 0 5", 3, "toulbar2 moved"),
        ("p 1 2 1 9\n2\n1 0 -1 disj 1 1 1", 3, "takes two variables"),
        ("p 2 2 1 9\n-9999999 -9999999\n2 0 1 -1 salldiff var 1", 3, "--limit table"),
    ],
)
def test_errors_name_the_line_and_the_cause(write, text, line, cause):
    assert refusal(write("a.wcsp", text), cause).line == line
