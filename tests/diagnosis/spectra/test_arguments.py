"""A spectrum from the containers that people have at hand."""

import pandas as pd
import pytest

import ocsp
from ocsp.diagnosis import Spectrum

ROWS = [[1, 0], [1, 1]]
FRAME = pd.DataFrame(ROWS, index=["t", "u"], columns=["a", "b"])
PLAIN = {"coverage": ROWS, "failed": [True, False], "components": ["a", "b"], "tests": ["t", "u"]}
BY_LABEL = {"coverage": FRAME, "components": None, "tests": None}


@pytest.mark.parametrize(
    "given",
    [
        {"coverage": (iter(row) for row in ROWS)},
        {"coverage": dict(enumerate(ROWS)).values()},
        {"coverage": pd.Series(ROWS, index=["t", "u"]), "tests": None},
        {"coverage": [FRAME.loc["t"], FRAME.loc["u", ["b", "a"]]]},
        {"coverage": FRAME.iloc[::-1, ::-1], "failed": {"t"}},
        {"coverage": FRAME.iloc[::-1], "failed": [False, True]},
        {"failed": {"u": False, "t": True}},
        {"failed": {"t"}},
        {"failed": iter([1, 0])},
        {"failed": pd.Index(["t"])},
        {"failed": pd.Index([True, False])},
        {"failed": pd.Series([True, False])},
        {"failed": pd.Series({"u": False, "t": True})},
        {"failed": pd.DataFrame({"failed": {"u": False, "t": True}}), **BY_LABEL},
        {"components": {1: "b", 0: "a"}},
        {"components": {"b": 1, "a": 0}},
        {"components": pd.DataFrame({"name": ["a", "b"]})},
        {"components": FRAME.columns, "tests": pd.Series(["t", "u"])},
    ],
)
def test_it_is_what_was_meant(given):
    spectrum = Spectrum(**PLAIN | given)
    assert (spectrum.components, spectrum.tests) == (("a", "b"), ("t", "u"))
    assert (spectrum.coverage.tolist(), spectrum.failed.tolist()) == (ROWS, [True, False])


def test_the_keys_of_a_mapping_are_no_verdicts():
    assert Spectrum(pd.DataFrame(ROWS), {0: True, 1: False}).failed.tolist() == [True, False]
    assert Spectrum(ROWS, set()).diagnose().healthy


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ({"coverage": {"t": [1, 0], "u": [1, 1]}}, r"list\(coverage.values"),
        ({"coverage": {(1, 0), (1, 1)}}, "give a list"),
        ({"coverage": []}, "a row for each test"),
        ({"coverage": [{"a"}, {"a", "b"}]}, "a number for each component"),
        ({"coverage": FRAME.reset_index()}, "drop the column 'index'"),
        ({"failed": {True, False}}, "not all names of tests"),
        ({"failed": {"t": True}}, "labels of `failed`"),
        ({"failed": ["fail", "pass"]}, "v == 'fail'"),
        ({"failed": []}, "2 tests, but 0 verdicts"),
        ({"components": {"a", "b"}}, "no order"),
    ],
)
def test_or_it_says_what_to_write(given, advice):
    with pytest.raises(ocsp.InputError, match=advice):
        Spectrum(**PLAIN | given)


def test_a_frame_with_the_other_columns_of_its_file():
    frame = FRAME.assign(runtime=[120, 7], failed=[True, False])
    with pytest.warns(ocsp.FormatWarning, match=r"drop\(columns=\['runtime', 'failed'\]\)"):
        Spectrum(frame, frame["failed"])
    with pytest.warns(ocsp.FormatWarning, match=r"drop\(columns=\['lag'\]\)"):
        Spectrum(FRAME.assign(lag=[0.3, 0]), [True, False])
