"""Public instances with known optima."""

from decimal import Decimal

import pytest
from support import known

import ocsp

pytestmark = pytest.mark.filterwarnings("ignore::ocsp.FormatWarning")

FOLDERS = ("corner", "ssa", "satlib", "spot5", "iscas", "maxsat", "toolbar", "mastermind")
# The table has toulbar2's figure, which counts the least entry of each of three tables twice.
CORRECTED = {"cfn/alarm.cfn.gz": "3.086727"}


def assert_proves(data, row, engine):
    result = ocsp.solve(data / row["file"], engine=engine, explain=False)
    expected = CORRECTED.get(row["file"], row["optimum"])
    assert result.status == ("infeasible" if expected == "infeasible" else "optimal")
    if isinstance(result.cost, float):
        assert result.cost == pytest.approx(float(expected), abs=1e-3)
    elif expected != "infeasible":
        assert result.cost == Decimal(expected)


def named(*parts):
    return lambda row: any(part in row["file"] for part in parts)


SMALL_WIDTH = named("corner/", "spot5/29", "spot5/54", "spot5/503", "pedigree23")


def suits_cda(row):
    if row["file"].startswith(("keywords", "cfn", "uai")):
        return not named("1aho", "cat_paths", "50-16-5", "DBN", "GeomSurf", "ObjectDet")(row)
    seconds = row["rc2"] or "0"
    return row["file"].startswith(FOLDERS) and seconds[0] != ">" and float(seconds) < 1


@pytest.mark.parametrize("row", known("optima.tsv", suits_cda))
def test_cda(data, row):
    assert_proves(data, row, "cda")


@pytest.mark.parametrize(
    "row", known("optima.tsv", lambda row: row["optimum"] and "g2_" not in row["file"])
)
def test_auto(data, row):
    assert_proves(data, row, "auto")


@pytest.mark.parametrize(
    "row", known("optima.tsv", named("SUB0", "SUB3", "corner/", "cfn/", "cap131"))
)
def test_bb(data, row):
    assert_proves(data, row, "bb")


@pytest.mark.parametrize("engine", ["cte", "btd", "aobb"])
@pytest.mark.parametrize("row", known("optima.tsv", SMALL_WIDTH))
def test_engines_on_trees(data, row, engine):
    assert_proves(data, row, engine)


@pytest.mark.parametrize("row", known("optima.tsv", named("ssa0432", "ssa2670", "ssa7552-038")))
def test_cte_on_circuits(data, row):
    assert_proves(data, row, "cte")
