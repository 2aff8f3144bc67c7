"""What ocsp writes into CSV is text to a spreadsheet, and reads back."""

import csv

import pytest

from ocsp.cli.coverage import csv_lines
from ocsp.diagnosis import ComponentType, Mode, System, read_observations
from ocsp.diagnosis.io.streams import LineReader

TEXTS = ["=1+1", "'=1+1", "@SUM(A1)", "+A1", "-x", " =1", "\t=1", "\uff1d1", "x;=1", 'a,"b"']
TEXTS += ["# one", "; two", "// three", "two\nlines", "end ", "'plain", "-", "-5"]


@pytest.mark.parametrize("name", TEXTS)
def test_names_and_labels_stay_text_and_read_back(write, name):
    system = System()
    source = ComponentType("t", inputs={}, outputs={"o": [*TEXTS, "z"]}, modes=[Mode("ok")])
    for signal in (name, "y"):
        system.add(f"C{signal}", source, outputs=signal)
    rows = [{name: label, "y": "z"} for label in TEXTS]
    lines = csv_lines(rows)
    cells = {cell.strip() for row in csv.reader(lines) for cell in row}
    assert {cell for cell in cells if cell.startswith(tuple("=@+-\uff1d"))} == {"-", "-5"}
    assert read_observations(write("a.csv", "\n".join(lines)), system) == rows
    assert list(LineReader("-", system.signals, strict=True).rows(lines)) == rows


def test_numbers_stay_numbers_and_semicolons_split_nothing():
    assert csv_lines([{"a": -5, "b": -1.5e-07, "c;=d": 1}]) == ['a,b,"c;=d"', "-5,-1.5e-07,1"]
