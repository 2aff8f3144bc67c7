"""Which label a given value stands for."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from ocsp.diagnosis.model import labels
from ocsp.diagnosis.model.labels import find_name, find_value, observed_value

ONES = [1, 1.0, True, np.True_, np.uint8(1), np.float32(1), Decimal("1.0"), Fraction(1), "1.0"]
TENTHS = [0.1, np.float64(0.1), np.float32(0.1), Decimal("0.10"), Fraction(1, 10), "0.1", "0,1"]


@pytest.mark.parametrize(
    "domain", [(0, 1), range(3), (False, True), ("0", "1"), ("no", "yes"), ("x", Decimal("1.00"))]
)
def test_every_one_is_the_same_label(domain):
    assert {find_value(domain, given) for given in ONES} == {1}


@pytest.mark.parametrize("label", [0.1, Decimal("0.100"), Fraction(1, 10), "0.1"], ids=repr)
def test_every_tenth_is_the_same_label(label):
    assert {find_value((0, label), given) for given in TENTHS} == {1}


@pytest.mark.parametrize(
    ("domain", "given"),
    [
        ((0, 1), 0.5),
        ((0, 1), [1]),
        ((0, 1), np.array([0, 1])),
        ((1, 1000), "1,000"),
        (("no", "yes", "maybe"), 1),
        (("01", "1"), 1.0),
    ],
)
def test_nothing_is_guessed(domain, given):
    assert find_value(domain, given) is None


@pytest.mark.parametrize(
    "given",
    [None, np.nan, np.float32("nan"), Decimal("NaN"), pd.NA, pd.NaT, np.ma.masked, " n/a", "-", ""],
    ids=repr,
)
def test_marks_of_a_missing_reading(given):
    assert observed_value("s", (0, 1), given) is None


def test_a_label_is_never_taken_for_such_a_mark():
    domain = ("+", "-", "none", "NA")
    found = [observed_value("s", domain, given) for given in ("-", "None", "NA", "nan", None)]
    assert found == [1, 2, 3, None, None]


def test_accents_match_however_they_are_encoded():
    composed, decomposed = "ferm\N{LATIN SMALL LETTER E WITH ACUTE}", "FERME\u0301"
    assert find_value(("ouvert", composed), decomposed) == 1
    assert find_name(["ouvert", composed], decomposed) == composed


def test_a_long_domain_is_folded_once_for_all_its_spellings(monkeypatch):
    calls = []
    monkeypatch.setattr(labels, "folded", lambda text: calls.append(text) or text.casefold())
    domain = (*(f"s{n}" for n in range(100)), "Twin", "twin", 7)
    assert [find_value(domain, f"S{n}") for n in range(100)] == list(range(100))
    assert len(calls) == len(domain) + 100
    assert [find_value(domain, text) for text in ("TWIN", " twin", "7.0")] == [None, 101, 102]
