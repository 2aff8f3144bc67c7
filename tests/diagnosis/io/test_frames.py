"""Observations from pandas."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from systems import POLYCELL

import ocsp
from ocsp.diagnosis import Diagnoser, System, read_observations, read_system
from ocsp.diagnosis.io.frames import given_rows

ROWS = [{"c": 1, "d": 1, "f": 0}, {"c": 0, "f": 1}]
FRAME = pd.DataFrame(ROWS)
LOG = FRAME.assign(when=pd.date_range("2025-05-01", periods=2), gg=[0, 1])


@pytest.fixture
def system():
    return read_system(POLYCELL)


@pytest.mark.parametrize(
    "given",
    [
        FRAME,
        FRAME[["f", "d", "c"]],
        FRAME.set_index("c"),
        FRAME.set_index([pd.Index(["x", "y"], name="run"), "f"]),
        FRAME.rename(columns=lambda name: f" {name.upper()}"),
        *(FRAME.astype(kind) for kind in ("Int8", "boolean", "float32", "category", "string")),
        [row for _, row in FRAME.iterrows()],
        FRAME.to_dict("records"),
        [FRAME[:1], ROWS[1]],
    ],
)
def test_rows_are_matched_by_label(system, given):
    assert Diagnoser(system, given).observations == ROWS


def test_every_method_takes_them(system):
    diagnoser = Diagnoser(system, FRAME.iloc[0])
    diagnoser.observe(FRAME, a=0)
    diagnoser.measure(pd.Series({"x": np.nan, "y": 1}))
    latest = diagnoser.what_if(pd.DataFrame({"z": [1]})).observations[-1]
    assert (len(diagnoser.observations), latest) == (3, ROWS[1] | {"a": 0, "y": 1, "z": 1})
    with pytest.raises(ocsp.InputError, match="one row of readings, not 2"):
        diagnoser.measure(FRAME)


@pytest.mark.parametrize("given", [LOG, [row for _, row in LOG.iterrows()]])
def test_other_columns(system, given):
    with pytest.warns(ocsp.FormatWarning, match=r"'gg' \(did you mean 'g'\?\), 'when'") as caught:
        assert Diagnoser(system, given).observations == ROWS
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(ocsp.InputError, match="'when'"):
        Diagnoser(system, strict=True).observe(given)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (FRAME.T, "no column names a signal"),
        (FRAME["c"], "no column names a signal"),
        (FRAME.replace(0, 7), "row 0: 7 is not a value of f"),
        (pd.DataFrame([[0, 1]], columns=["c", "c"]), "given twice"),
        (LOG.to_dict("records"), "unknown signal 'when'"),
    ],
)
def test_refusals(system, given, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        Diagnoser(system, given)


@pytest.mark.filterwarnings("ignore::ocsp.FormatWarning")
def test_numbers_as_names_and_what_pandas_writes(tmp_path):
    system = System(inputs=["1"])
    system.gate("g", "not", "1", "2")
    frame, expected = pd.DataFrame({1: [0, 1], 2.0: [None, 1]}), [{"1": 0}, {"1": 1, "2": 1}]
    assert Diagnoser(system, frame).observations == expected
    frame.columns = [1, 2]
    frame.to_csv(tmp_path / "log.csv")
    frame.to_excel(tmp_path / "log.xlsx")
    for path in tmp_path.iterdir():
        assert read_observations(path, system) == expected
    assert Diagnoser(system, pd.read_csv(io.StringIO(frame.to_csv()))).observations == expected


def test_neither_pandas_nor_openpyxl_is_imported_unasked():
    script = f"""if True:
        import sys
        from ocsp.diagnosis import *
        system = read_system({str(POLYCELL)!r})
        rows = read_observations({str(POLYCELL.with_suffix(".csv"))!r}, system)
        Diagnoser(system, [*rows, {{"c": float("nan")}}]).diagnose()
        print("pandas" in sys.modules, "openpyxl" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"False", b"False"]


ROW = {"c": 1, "f": 0}


@pytest.mark.parametrize(
    "given",
    [
        ROW.items(),
        iter([ROW]),
        pd.Series([ROW]),
        pd.DataFrame([ROW]).itertuples(index=False),
        pd.DataFrame([[1, 0]], columns=pd.MultiIndex.from_tuples([("in", "c"), ("out", "f")])),
    ],
)
def test_other_containers_of_observations(given):
    assert given_rows(given, read_system(POLYCELL), strict=True) == [ROW]


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ({"c": [1, 0], "f": [0, 0]}, "mapping of columns"),
        ({"monday": ROW}, r"give .values\(\)"),
        (set(ROW), "write {signal: value"),
        (pd.Index(ROW), "write {signal: value"),
        (pd.DataFrame([ROW]).T, "give frame.T"),
        (pd.Series([1, 0], name="c"), "to_frame"),
    ],
)
def test_containers_that_are_refused_say_what_to_write(given, advice):
    with pytest.raises(ocsp.InputError, match=advice):
        Diagnoser(read_system(POLYCELL), given)
