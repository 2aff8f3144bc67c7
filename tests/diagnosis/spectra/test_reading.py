"""Spectra as tools and people write them."""

import openpyxl
import pytest

import ocsp
from ocsp.diagnosis import read_spectrum
from ocsp.diagnosis.spectra.reading import is_spectrum

MATRIX = "1 0 -\n1 1 +\n"
COUNTING = pytest.mark.filterwarnings("ignore:.*taking these for components. 'a';")


def content(spectrum):
    return spectrum.components, spectrum.coverage.tolist(), spectrum.failed.tolist()


def expected(*components):
    return components, [[True, False], [True, True]], [True, False]


@pytest.mark.parametrize(
    "text",
    [
        "a,b,verdict\n1,0,fail\n1,1,pass\n",
        "Nightly\ntest;Result;a;b\nt;FAILED;7;\nu;skipped;0;0\nv;Passed;x;1,0\nby CI\n",
        ",a,b,error\n0,1,0,1\n1,1,1,0\n",
        "id\ta\tb\tpassed\n1\t1\t0\tfalse\nid\ta\tb\tpassed\n2\t1\t1\ttrue\n",
        "test,a,b,verdict\nt,1,0,fail\nu,1,1,pass\nTotal,2,1,\n",
        "test,a,b,failed\nsum,1,0,1\ntotal,1,1,0\n",
        "Suite,nightly\nStatus,red\ntest,a,b,verdict\nt,1,0,fail\nu,1,1,pass\n",
        "test,a,b,verdict\n,-,-,\nt,1,0,fail\nu,1,1,pass\n",
        "# by hand\na b e\n1 0 1\n1 1 0\n",
    ],
)
@COUNTING
def test_tables(write, text):
    assert content(read_spectrum(write("a.csv", text))) == expected("a", "b")


def test_other_columns_are_ignored_with_a_warning(write):
    text = "result,a,seconds,b,test,remark\nfail,1E+00,0.31,0,t,\npass,1,0.02,1.0,u,slow\n"
    with pytest.warns(ocsp.FormatWarning, match="'seconds', 'remark'"):
        spectrum = read_spectrum(write("a.csv", text))
    assert (content(spectrum), spectrum.tests) == (expected("a", "b"), ("t", "u"))


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("runtime", 120, 7),
        ("Duration (ms)", 0, 15),
        ("time", 3, 0.25),
        ("total", 1, 2),
        ("cost", 0.5, 1.25),
        ("failed", 1, 0),
        ("exit_code", 139, 0),
    ],
)
def test_numbers_about_the_tests_are_no_component(write, heading, first, second):
    text = f"a,{heading},b,verdict\n1,{first},0,fail\n1,{second},1,pass\n"
    with pytest.warns(ocsp.FormatWarning, match="ignoring the columns") as caught:
        assert content(read_spectrum(write("a.csv", text))) == expected("a", "b")
    assert heading in str(caught[0].message)


@pytest.mark.parametrize(
    ("text", "doubtful"),
    [
        ("a,runtime,verdict\n1,0,fail\n1,1,pass\n", "runtime"),
        ("a,sum,verdict\n9,0,fail\n0,4,pass\n", "sum"),
        ("a,b,c,Dauer,verdict\n1,0,1,31,fail\n1,1,0,7,pass\n0,0,1,12,pass\n", "Dauer"),
        ("a,b,Dauer,verdict\n1,0,31,fail\n1,1,0,pass\n", "Dauer"),
        ("a,b,c,d,lag,verdict\n4,0,2,0,31,fail\n4,9,0,3,7,pass\n", "lag"),
    ],
)
def test_a_column_that_may_be_either_is_kept_with_a_warning(write, text, doubtful):
    with pytest.warns(ocsp.FormatWarning, match=f"taking these for components: '{doubtful}';"):
        assert doubtful in read_spectrum(write("a.csv", text)).components


def test_a_long_list_of_doubtful_columns_keeps_its_last(write):
    names = ",".join(f"f{n}" for n in range(20))
    text = f"{names},lag,verdict\n{'2,' * 21}fail\n{'3,' * 21}pass\n"
    with pytest.warns(ocsp.FormatWarning, match=r"'f4', \.\.\., .*'lag';"):
        read_spectrum(write("a.csv", text))


def test_a_component_without_a_heading_is_not_taken_for_the_tests_names(write):
    with pytest.warns(ocsp.FormatWarning, match="without a heading"):
        spectrum = read_spectrum(write("a.csv", "test,a,,verdict\nt,1,0,fail\nu,1,1,pass\n"))
    assert (content(spectrum), spectrum.tests) == (expected("a", "column 3"), ("t", "u"))


def test_a_header_that_is_longer_than_a_field_may_be(write):
    names = [f"shop.cart.{'Checkout' * 20}#{line}" for line in range(1000)]
    text = f"{','.join(names)},verdict\n{'1,' * 1000}fail\n"
    assert read_spectrum(write("a.csv", text)).components == tuple(names)


def test_a_heading_does_not_make_up_for_a_missing_name(write):
    matrix = write("matrix.txt", MATRIX)
    for name, text in (("spectra.csv", "name\nx\n"), ("names", "Name\nA#1\n")):
        with pytest.raises(ocsp.FormatError, match="2 components, but this names 1 below"):
            read_spectrum(matrix, write(name, text))
    with pytest.warns(ocsp.FormatWarning, match="if it is a heading"):
        assert read_spectrum(matrix, write("names", "name\nage\n")).components == ("name", "age")
    quoted = write("names", 'name\n"A#f(int,int):1"\nA#2\n')
    assert read_spectrum(matrix, quoted).components == ("A#f(int,int):1", "A#2")


@COUNTING
def test_a_workbook_that_begins_with_notes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Result", "see the next sheet"])
    sheet = book.create_sheet()
    for row in (["case", "a", "b", "failed"], ["t", 1, None, True], ["u", 2, 1, False]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    spectrum = read_spectrum(tmp_path / "a.xlsx")
    assert (content(spectrum), spectrum.tests) == (expected("a", "b"), ("t", "u"))


@pytest.mark.parametrize(
    "text", [MATRIX, "12  0\t-\n\n1 1 +", "1,0,-\n1,1,+\n", "t,1,0,F\nu,1,1,P"]
)
def test_without_names(write, text):
    assert content(read_spectrum(write("a.txt", text))) == expected("c1", "c2")


@pytest.mark.parametrize(
    ("matrix", "names"),
    [("a.matrix", "a.spectra"), ("matrix", "spectra"), ("matrix.txt", "spectra.csv")],
)
def test_names_beside_the_matrix(write, matrix, names):
    path, _ = write(matrix, "0 0 1 -\n1 1 0 +\n"), write(names, "name\nA#1\nA#2\nA#1\n")
    assert content(read_spectrum(path)) == expected("A#1", "A#2")
    assert is_spectrum(str(path), is_alone=False)


def test_either_file_leads_to_the_other(write):
    matrix, names = write("a.matrix", MATRIX), write("a.spectra", "x\ny\n")
    assert content(read_spectrum(names)) == expected("x", "y")
    with pytest.raises(ocsp.FormatError, match="has 2 components, but this names 1"):
        read_spectrum(matrix, write("other", "x\n"))


def test_a_table_before_a_model_is_a_mistake_and_no_spectrum():
    assert is_spectrum("log.csv", is_alone=True)
    assert not is_spectrum("log.csv", is_alone=False)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("1 0 -\n1 +\n", 2, "has 1 components, the first 2"),
        ("1 0 -\n1 1\n", 2, r"and then \+ or -"),
        ("a,b,result\n1,0,1\n", 2, "may mean pass or fail"),
        ("a,b,result\n1,0,pass\n1,0,flaky\n", 3, "'flaky' is no verdict"),
        ("a,b,c\n1,0,1\n", 1, "no test spectrum"),
        ("a,b,result\n1,some,fail\n1,1,pass\n", 2, "'some' in column 'b' is no count"),
        ("a,b,result\n1,fail\n", 2, "has 2 cells, the first 3"),
        ("a,a,result\n1,1,fail\n", None, "2 components are named 'a'"),
        ("", None, "empty"),
        ("a,b,result\nt,0,0,fail\nu,1,1,pass\n", 2, "has 4 cells, the first 3"),
        ("name,outcome,runtime\nt,FAIL,120\nu,PASS,7\n", 1, "only lists the tests"),
        ('a,result,note\n1,fail,"5 inch\n1,pass,\n', 2, "never closed"),
    ],
)
def test_refusals(write, text, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_spectrum(write("a.csv", text))
    assert caught.value.line == line
