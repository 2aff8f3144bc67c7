"""Each keyword of .wcsp and .cfn, on every assignment, against its definition."""

from collections import Counter
from itertools import combinations, product

import pytest

import ocsp

NO = ocsp.INFINITY


def gap(g, delta):
    return max(g, 0) if g <= delta else NO


def hard(holds):
    return 0 if holds else NO


def short(row):
    return max(0, 2 - row.count(0)) + max(0, 1 - row.count(1))


def excess(row):
    return max(0, row.count(0) - 2) + max(0, row.count(1) - 1)


def edit_distance(a, b):
    if not a or not b:
        return len(a) + len(b)
    keep = edit_distance(a[1:], b[1:]) + (a[0] != b[0])
    return min(keep, 1 + edit_distance(a[1:], b), 1 + edit_distance(a, b[1:]))


ALTERNATING = "starts [0] ends [0] transitions [[0 0 1] [1 1 0]]"

# Arity and domain size, the .wcsp form, the .cfn parameters, and the cost of a tuple.
CASES = [
    (2, 5, ">= 1 2", "1 2", lambda x, y: gap(y + 1 - x, 2)),
    (2, 5, "> -1 2", "-1 2", lambda x, y: gap(y - x, 2)),
    (2, 5, "<= 1 2", "1 2", lambda x, y: gap(x - y - 1, 2)),
    (2, 5, "< 1 0", "1 0", lambda x, y: hard(x - y <= 0)),
    (2, 5, "= 1 2", "1 2", lambda x, y: gap(abs(y + 1 - x), 2)),
    (2, 5, "disj 1 2 7", "1 2 7", lambda x, y: 0 if x >= y + 2 or y >= x + 1 else 7),
    (
        2,
        5,
        "sdisj 1 2 3 4 5 6",
        "1 2 3 4 5 6",
        lambda x, y: (
            hard(x <= 3 and (x == 3 or y == 4 or x >= y + 2 or y >= x + 1))
            + 5 * (x == 3)
            + 6 * (y == 4)
        ),
    ),
    (4, 3, "salldiff var 2", "metric var cost 2", lambda *r: 2 * (4 - len(set(r)))),
    (
        4,
        3,
        "salldiff dec 2",
        "metric dec cost 2",
        lambda *r: 2 * sum(a == b for a, b in combinations(r, 2)),
    ),
    (3, 3, "salldiff decbi 99", "metric decbi cost inf", lambda *r: hard(len(set(r)) == 3)),
    (3, 3, "alldiff 1 0", "exceptedvalues [0]", lambda *r: hard(r.count(1) < 2 > r.count(2))),
    (
        3,
        3,
        "alldiff 0 1 2 0",
        "exceptedvalues [] deltacosts [[2 0]]",
        lambda *r: hard(len(set(r)) == 3),
    ),
    (
        4,
        3,
        "gcc 2 0 2 2 1 1 1",
        "bounds [[0 2 2] [1 1 1]]",
        lambda *r: hard(not short(r) + excess(r)),
    ),
    (
        4,
        3,
        "sgcc dec 3 2 0 2 2 1 1 1",
        "metric dec cost 3 bounds [[0 2 2] [1 1 1]]",
        lambda *r: 3 * (short(r) + excess(r)),
    ),
    (
        4,
        3,
        "sgcc var 3 2 0 2 2 1 1 1",
        "metric var cost 3 bounds [[0 2 2] [1 1 1]]",
        lambda *r: 3 * max(short(r), excess(r)),
    ),
    (
        4,
        3,
        "sgcc wdec 9 2 0 2 2 3 4 1 1 1 3 4",
        "metric wdec cost 9 bounds [[0 2 2 3 4] [1 1 1 3 4]]",
        lambda *r: 3 * short(r) + 4 * excess(r),
    ),
    (
        4,
        3,
        "samong var 5 1 2 2 0 2",
        "metric var cost 5 min 1 max 2 values [0 2]",
        lambda *r: 5 * [1, 0, 0, 1, 2][4 - r.count(1)],
    ),
    (
        4,
        3,
        "sregular var 2 2 1 0 1 0 2 0 0 1 1 1 0",
        f"metric var cost 2 nb_states 2 {ALTERNATING}",
        lambda *r: 2 * sum(a != b for a, b in zip(r, (0, 1, 0, 1))),
    ),
    (
        3,
        3,
        "sregular var 2 2 1 0 1 0 2 0 0 1 1 1 0",
        f"metric var cost 2 nb_states 2 {ALTERNATING}",
        lambda *r: NO,
    ),
    (
        4,
        3,
        "sregular edit 2 2 1 0 1 0 2 0 0 1 1 1 0",
        f"metric edit cost 2 nb_states 2 {ALTERNATING}",
        lambda *r: 2 * min(edit_distance(r, (0, 1) * n) for n in range(4)),
    ),
    (
        4,
        3,
        "ssame 3 2 2 0 3 1 2",
        "cost 3 vars1 [x0 3] vars2 [1 x2]",
        lambda a, b, c, d: 3 * (Counter([a, d]) - Counter([b, c])).total(),
    ),
    (
        2,
        3,
        "max 3 3 0 0 1 1 1 2 1 2 99",
        "defaultcost 3 tuples [[0 0 1] [1 1 2] [x1 v2 inf]]",
        lambda x, y: max([1, 3, 3][x], [3, 2, NO][y]),
    ),
    (
        3,
        3,
        "clique 1 1 0 2 1 2 1 1",
        "rhs 1 values [[0] [1 2] [1]]",
        lambda x, y, z: hard((x == 0) + (y > 0) + (z == 1) <= 1),
    ),
    (
        3,
        2,
        "knapsack 2 3 -2 4",
        "capacity 2 weights [3 -2 4]",
        lambda x, y, z: hard(3 * x - 2 * y + 4 * z >= 2),
    ),
    (
        2,
        3,
        "knapsackp 4 2 1 3 2 4 1 0 2",
        None,
        lambda x, y: hard([0, 3, 4][x] + 2 * (y == 0) >= 4),
    ),
    (
        2,
        3,
        "knapsackv 4 3 0 1 3 0 2 4 1 0 2",
        "capacity 4 weightedvalues [[0 1 3] [x0 2 4] [1 0 2]]",
        lambda x, y: hard([0, 3, 4][x] + 2 * (y == 0) >= 4),
    ),
    (
        3,
        2,
        "knapsackc 3 1 1 1 1 1 2 1 1 3 1 2 0 1 2 1",
        None,
        lambda x, y, z: hard(x + 2 * y + 3 * z >= 3 and x + z <= 1),
    ),
    (
        3,
        2,
        "knapsackc 2 2 0 3 1 -1 1 1 2 1 0 1 2 2 0 0 1 1 1 2 1",
        None,
        lambda x, y, z: hard([3, -1][x] + 2 * y + (z == 0) >= 2 and (x == 0) + y <= 1),
    ),
]


@pytest.mark.parametrize(("arity", "size", "wcsp", "cfn", "cost"), CASES, ids=[c[2] for c in CASES])
def test_keyword(write, arity, size, wcsp, cfn, cost):
    scope = " ".join(map(str, range(arity)))
    sizes = f"{size} " * arity
    paths = [write("a.wcsp", f"p {arity} {size} 2 99\n{sizes}\n{arity} {scope} -1 {wcsp}\n0 0 0")]
    if cfn:
        function = f"f {{scope [{scope}] type {wcsp.split()[0]} params {{{cfn}}}}}"
        text = f"{{problem {{name p mustbe <99}} variables [{sizes}] functions {{{function}}}}}"
        paths.append(write("a.cfn", text))
    expected = {row: cost(*row) for row in product(range(size), repeat=arity)}
    for problem in map(ocsp.read, paths):
        assert {row: ocsp.check(problem, row).cost for row in expected} == expected
        solutions = [(s.values, s.cost) for s in ocsp.solutions(problem, engine="cda")]
        assert dict(solutions) == {row: cost for row, cost in expected.items() if cost != NO}
        assert [cost for _, cost in solutions] == sorted(cost for _, cost in solutions)
