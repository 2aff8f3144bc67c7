"""Observations from files, tables and typed text."""

import pytest
from systems import POLYCELL

import ocsp
from ocsp.diagnosis import (
    read_observations,
    read_system,
)

CLEAN = "c,d,f\n1,1,0\n0,,1\n"


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace(",", ";").replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        " c , d , f \n\n 1 , 1 , 0 \n,,\n0, ,1,\n",
        "Bench test, March\n\n" + CLEAN,
        "Readings,,\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        "f,C,d\nFALSE,True,true\n1.0,false\n",
        '"c","d","f","f"\n"1","1","0","0"\nc,d,f,f\n0,,1,\n',
    ],
)
def test_csv_as_people_save_it(write, saved):
    rows = read_observations(write("a.csv", saved), read_system(POLYCELL))
    assert rows == [{"c": 1, "d": 1, "f": 0}, {"c": 0, "f": 1}]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("c,dd\n1,1\n", 1, "unknown signal 'dd'; did you mean 'd'"),
        ("p,q\n1,1\n", 1, "unknown signal 'p'"),
        ("c,d\n1,1\n\n1,2\n", 4, "'2' is not a value of d"),
        ("# note\nc,d\n1,1\n#N/A,1\n", 4, "'#N/A' is not a value of c"),
        ("c,d\n1,1,1\n", 2, "column 3"),
        ("c,c\n1,0\n", 2, "given twice"),
        ("c,d\n", 1, "no observation"),
        ("", None, "empty"),
    ],
)
def test_csv_errors(write, text, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_observations(write("a.csv", text), read_system(POLYCELL))
    assert caught.value.line == line
