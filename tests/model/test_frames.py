"""pandas objects are matched by label."""

import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import ocsp

PRICES = pd.DataFrame({"large": [7, 8], "small": [2**60 + 1, 4]}, index=["green", "red"])
EXPECTED = {("red", "small"): 4, ("red", "large"): 8, ("green", "small"): 2**60 + 1}
EXPECTED["green", "large"] = 7


@pytest.fixture
def problem():
    problem = ocsp.Problem()
    problem.variable("colour", ["red", "green"])
    problem.variable("size", ["small", "large"])
    return problem


def costs(problem):
    return {(s["colour"], s["size"]): s.cost for s in ocsp.solutions(problem)}


@pytest.mark.parametrize(
    "table",
    [
        PRICES,
        PRICES.astype({"large": float}),
        PRICES.astype("Int64"),
        PRICES.stack(),
        PRICES.stack().to_frame("price"),
        PRICES.rename_axis(index="colour", columns="size").T,
        [PRICES.loc["red"], PRICES.loc["green"]],
    ],
)
def test_tables(problem, table):
    problem.costs(problem.variables, table)
    assert costs(problem) == EXPECTED


def test_a_series_is_a_mapping(problem):
    problem.costs(problem["colour"], pd.Series({"green": 0.1}, dtype=np.float32), default=3)
    assert ocsp.solve(problem).cost == Decimal("0.1")
    assert ocsp.check(problem, pd.Series({"size": "small", "colour": "red"})).cost == 3
    direct = ocsp.OCSP()
    assert direct.decision("mode", pd.Series({"bad": 2, "ok": 0})).domain == ("bad", "ok")


def test_gaps_need_a_default(problem):
    table = pd.DataFrame({"small": [1, np.nan]}, index=["red", "green"])
    with pytest.raises(ocsp.InputError, match=r"no cost for \('green', 'small'\)"):
        problem.costs(problem.variables, table)
    problem.costs(problem.variables, table, default=ocsp.INFINITY)
    assert costs(problem) == {("red", "small"): 1}


def test_tuples_and_factors(problem):
    rows = pd.DataFrame({"note": ["a"], "size": ["large"], "colour": ["green"]})
    problem.hard(ocsp.allowed(problem.variables, rows))
    x = problem.array("x", 2)
    problem.hard(x >= pd.Series([1, 0]))
    problem.penalty(x @ pd.Series([3.0, 4.0]) + ocsp.total(pd.Series([1, 1]) * x))
    assert costs(problem)["green", "large"] == 9
    assert ocsp.solve(problem).cost == 4


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.Series([1, 2]), "0 is not a value of colour"),
        (pd.Series([1, 2], index=["red", "red"]), "two entries"),
        (PRICES, "2 levels of labels for 1 variables"),
    ],
)
def test_mistakes(problem, table, message):
    with pytest.raises(ocsp.InputError, match=message):
        problem.costs(problem["colour"], table)


def test_pandas_is_not_imported():
    code = "import ocsp, sys; p = ocsp.Problem(); p.costs(p.boolean('x'), [1, 2]); ocsp.solve(p)"
    subprocess.run(
        [sys.executable, "-c", f"{code}; assert 'pandas' not in sys.modules"], check=True
    )
