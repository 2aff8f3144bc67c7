"""Observations from files, tables and typed text."""

import gzip
import zipfile
from datetime import datetime

import openpyxl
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
        "Outputs,of,rig\n" + CLEAN,
        "# " + CLEAN,
        "; Channels (3/8): c, d, f\n; Rate: 1 MHz\n" + CLEAN + "// stopped\n",
        "; Channels (3/8): c, d, f\n" + CLEAN.replace(",", ";"),
        "Channels,c,d,f,g\nRate,1\nOperator,,,,\n" + CLEAN,
        "Channels: c, d, f\n" + CLEAN.replace(",", "\t"),
        pytest.param("Setting,1\n" * 200 + CLEAN, id="many settings"),
        "# " + CLEAN.replace(",,", ",NA,").replace(",", " "),
        "c,d,f\n1.0,1.0,0.0\n0.0,nan,1.0\n",
        "c;d;f\n1,0;1,00;0\n0;#N/A;1\n",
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
        ("time,dd\n1,1\n", 1, r"no column names a signal: found 'dd' \(did you mean 'd'"),
        ("p,q\n1,1\nc,d\n0,0\n", 2, "no column names a signal"),
        ("1,1\n0,1\n", 1, "no column names a signal"),
        ("c,d\n1,1\n\n1,2\n", 4, "'2' is not a value of d"),
        ("# note\nc,d\n1,1\n#REF!,1\n", 4, "'#REF!' is not a value of c"),
        ("c,d\n1,1,1\n", 2, "column 3"),
        ("c,c\n1,0\n", 2, "given twice"),
        ("c,d\n", 1, "no observation"),
        ("", None, "empty"),
        ("c,d\n(1),(0)\n1,1\n", 2, "is not a value of c"),
        ("c,d\nT,F\n1,1\n", 2, "'T' is not a value of c"),
        ('c,d\n1,1\n0,"1\n1,0\n', 3, "never closed"),
        pytest.param("c\n" + "," * 250_000, 2, "more than 250,000 cells", id="wide"),
        pytest.param("c\n1" + "\n" * 5_000_001, None, "more than 5,000,000 lines", id="long"),
    ],
)
def test_csv_errors(write, text, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_observations(write("a.csv", text), read_system(POLYCELL))
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("text", "mentioned"),
    [
        (",when,c,d,f,Note\n0,8:00,1,1,0,a b e g x\n1,8:05,0,-,1,\n", "'Note', column 1 (no h"),
        ("at,c,d,f\n8:00,1,1,0\npaused\n8:05,0,,1\nEnd of log\n", "'at'"),
        ("#,c,d,f\n1,1,1,0\n2,0,n/a,1\n", "'#'"),
        ("c,d,f,\n1,1,0,\n0,,1,again\n", "column 4"),
        ("Test of a and b and e and g\nc,d,f,gg\n1,1,0,1\n0,,1,1\n", "'gg' (did you mean 'g'?)"),
        ("Sample time\tc\td\tf\n1 s\t1\t1\t0\n2 s\t0\tNULL\t1\n", "'Sample time'"),
    ],
)
def test_other_columns_are_one_warning_or_strictly_an_error(write, text, mentioned):
    path, system = write("log.csv", text), read_system(POLYCELL)
    with pytest.warns(ocsp.FormatWarning) as caught:
        assert read_observations(path, system) == [{"c": 1, "d": 1, "f": 0}, {"c": 0, "f": 1}]
    with pytest.raises(ocsp.FormatError) as refused:
        read_observations(path, system, strict=True)
    (warning,) = caught
    assert mentioned in str(warning.message)
    assert mentioned in str(refused.value)


@pytest.mark.filterwarnings("ignore::ocsp.FormatWarning")
@pytest.mark.parametrize("text", [",1\n2,1\n3,0\n", "at time,1\n2,1\n3,0\n", "1\n1\n0\n"])
def test_readings_that_look_like_names_are_no_header(write, text):
    system = read_system(write("a.bench", "INPUT(1)\n2 = NOT(1)\n3 = NOT(2)\n"))
    assert read_observations(write("a.csv", text), system) == [{"1": 1}, {"1": 0}]


@pytest.mark.filterwarnings("ignore:.*ignoring the columns")
def test_one_row_that_reads_without_the_delimiter_does_not_hide_it(write):
    path = write("a.csv", "#\tc\n1\t0\n\t1\n")
    assert read_observations(path, read_system(POLYCELL)) == [{"c": 0}, {"c": 1}]


def test_a_log_that_unpacks_too_far_can_be_unpacked_first(write, monkeypatch):
    monkeypatch.setattr("ocsp.formats.source._ALWAYS_UNPACKED", 10**5)
    path = write("a.csv.gz", gzip.compress(b"c\n" + b"1\n" * 10**6))
    with pytest.raises(ocsp.FormatError, match="limit of 500; unpack the file first"):
        read_observations(path, read_system(POLYCELL))


def test_readings_above_a_wider_header_are_not_lost_silently(write):
    with pytest.warns(ocsp.FormatWarning, match=":2: the table begins in line 3"):
        rows = read_observations(write("a.csv", "c,d\n1,1\nc,d,f\n0,0,1\n"), read_system(POLYCELL))
    assert rows == [{"c": 0, "d": 0, "f": 1}]


@pytest.mark.filterwarnings("ignore:.*ignoring the columns")
def test_a_remark_that_names_a_signal_is_no_header(write):
    path = write("a.csv", "at,c,note\nmon,-,d\ntue,1,\n")
    assert read_observations(path, read_system(POLYCELL)) == [{}, {"c": 1}]
    with pytest.raises(ocsp.FormatError, match=":2: 'one' is not a value of c"):
        read_observations(write("a.csv", "rig,c\nA,one\nB,1\n"), read_system(POLYCELL))


@pytest.mark.filterwarnings("ignore:.*ignoring the columns")
def test_totals_are_no_observation(write):
    text, system = "load,c,d\nidle,1,0\nmax,0,1\n", read_system(POLYCELL)
    with pytest.warns(ocsp.FormatWarning, match=":5: .* summary"):
        rows = read_observations(write("a.csv", text + "full,0,0\nMin,0,0\nTotal,1,1\n"), system)
    assert (len(rows), rows[:2]) == (3, read_observations(write("b.csv", text), system))


@pytest.mark.filterwarnings("ignore:.*ignoring the columns")
@pytest.mark.parametrize(
    ("rows", "count", "warning"),
    [
        ("and,,1,1\nor,,1,0\nsum,,0,1", 3, "'sum' does not sum up"),
        ("idle,,0,0\nmin,,0,1\naverage,,1,1\nmax,,1,0", 4, "'average' does not sum up"),
        ("and,,1,1\nor,,1,0\nsum,,2,1", 2, "taken for a summary"),
        ("and,,1,0\nor,,1,0\nmean,,1,0", 2, "taken for a summary"),
        ("1,,1,0\n2,,1,1\n,Total:,1,1", 2, "taken for a summary"),
        ("x,,1,0\ny,,0,1\nTotal,,1,1\nPrinted today,,,\nPage 1", 2, "taken for a summary"),
    ],
)
def test_a_caption_alone_makes_no_summary(write, rows, count, warning):
    path = write("a.csv", "case,by,c,d\n" + rows)
    with pytest.warns(ocsp.FormatWarning, match=warning):
        assert len(read_observations(path, read_system(POLYCELL))) == count


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook(tmp_path):
    noon = datetime(2025, 5, 1, 12)
    log = [["Rig 4"], [], ["when", "c", "d", "f"], [noon, True, 1.0, "0"], [noon, 0, None, 1, "?!"]]
    path = workbook(tmp_path / "log.xlsx", about=[["author", "nobody"]], log=log)
    with pytest.warns(ocsp.FormatWarning, match="log.xlsx:3: .*'when', column 5"):
        rows = read_observations(path, read_system(POLYCELL))
    assert rows == [{"c": 1, "d": 1, "f": 0}, {"c": 0, "f": 1}]


def test_no_sheet_of_readings_is_passed_over_silently(tmp_path):
    path = workbook(tmp_path / "log.xlsx", monday=[["c"], [1]], tuesday=[["c"], [0]])
    with pytest.warns(ocsp.FormatWarning, match="'monday', and not 'tuesday'"):
        assert read_observations(path, read_system(POLYCELL)) == [{"c": 1}]


def test_faults_in_workbooks(tmp_path, write):
    path = workbook(tmp_path / "log.xlsx", log=[["c"], [], [2]])
    with zipfile.ZipFile(tmp_path / "log.ods", "w") as archive:
        archive.writestr("content.xml", "")
    for given, cause in [
        (path, "log.xlsx:3: '2' is not a value of c"),
        (write("cut.xlsx", path.read_bytes()[:-200]), "damaged"),
        (workbook(tmp_path / "empty.xlsx"), "empty"),
        (tmp_path / "log.ods", "OpenDocument"),
    ]:
        with pytest.raises(ocsp.FormatError, match=cause):
            read_observations(given, read_system(POLYCELL))


def test_headings_of_several_words_are_not_split(write):
    system = read_system(POLYCELL)
    with pytest.raises(ocsp.FormatError, match="no column names a signal: found 'Input C'"):
        read_observations(write("a.csv", "Input C,Gate F out\n1,0\n"), system)
