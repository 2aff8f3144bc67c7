"""Steps from lines of JSON or CSV."""

import io

import pytest

import ocsp
from ocsp.diagnosis import ComponentType, Mode, Range, System, read_observations
from ocsp.diagnosis.io.streams import LineReader, lines_of

SYSTEM = System(inputs=["a", "b"])
JSON = '{"a": 1, "b": "0"}\n\n{"A": true, "b": null}\n{}\n{"b": 1}'
CSV = "# a remark\na,b\n1,0\n\nTRUE,\na,b\n,\n,1\n"
STEPS = [{"a": 1, "b": 0}, {"a": 1}, {}, {"b": 1}]


def rows(data, strict=False, system=SYSTEM):
    lines = lines_of(io.BufferedReader(io.BytesIO(data)))
    return list(LineReader("-", system.signals, strict).rows(lines))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("text", [JSON, CSV, CSV.replace(",", ";"), CSV.replace(",", "\t")])
def test_lines_as_people_send_them(text, ending, encoding):
    assert rows(text.replace("\n", ending).encode(encoding)) == STEPS


@pytest.mark.parametrize("text", [JSON, CSV.replace("# a remark\n", "")])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_has_the_same_steps_as_a_stream(write, text, encoding):
    assert read_observations(write("log", text.encode(encoding)), SYSTEM, sequence=True) == STEPS


def test_empty_rows_are_steps_only_in_a_sequence_and_not_at_its_end(write):
    log = write("log.csv", "a,b\n1,1\n,\n\n0,0\n,\n,\n")
    assert list(map(len, read_observations(log, SYSTEM, sequence=True))) == [2, 0, 2]
    assert list(map(len, read_observations(log, SYSTEM))) == [2, 2]


def test_a_title_is_skipped_and_an_empty_first_step_is_pointed_out(write):
    text = "Bench log\na,b\n-,-\n1,1"
    with pytest.warns(ocsp.FormatWarning, match=":3: this row has no readings") as caught:
        found = rows(text.encode()), read_observations(write("a.csv", text), SYSTEM, sequence=True)
    assert (len(caught), found) == (2, ([{}, {"a": 1, "b": 1}],) * 2)
    with pytest.raises(ocsp.FormatError, match="no column names a signal"):
        rows(b"x,y\n1,1")


def test_a_bad_line_takes_the_place_of_its_step():
    found = rows(b'{"a": 1}\n{"a": \n[1]\n{"a": 7}\n{"a": [1]}\n{"a": 0}')
    assert [each.line for each in found[1:-1]] == [2, 3, 4, 5]
    assert (found[0], found[-1]) == ({"a": 1}, {"a": 0})


def test_other_keys_are_ignored_with_one_warning():
    data = b'{"time": 1, "a": 1}\n{"a": 0, "time": 2}\n{"time": 3}'
    with pytest.warns(ocsp.FormatWarning, match="'time'") as caught:
        assert rows(data) == [{"a": 1}, {"a": 0}, {}]
    assert len(caught) == 1
    assert "strict" in str(rows(data, strict=True)[0])


@pytest.mark.parametrize(
    "above",
    [
        "; Channels (2/8): a, b\n; Rate: 1 MHz\n",
        "Channels,a,b\nRate,1\n",
        "Test of a and b\nby the night shift\n",
        "# a remark\n" * 100 + "# ",
    ],
    ids=["comments", "settings", "prose", "numpy"],
)
def test_remarks_that_name_signals_are_no_header(write, above):
    text = above + "a,b\n1,0\n// paused\n0,1\n"
    in_file = read_observations(write("a.csv", text), SYSTEM, sequence=True)
    assert rows(text.encode()) == in_file == [{"a": 1, "b": 0}, {"a": 0, "b": 1}]


@pytest.mark.filterwarnings("ignore:.*ignoring the columns")
@pytest.mark.parametrize(
    "units",
    ["s;V;-", ";V;", ";-;-", "ms;m³/h;bool", "[s];[furlong];[]", "s;furlong;", "s;°C;\n;Avg;Smp"],
)
def test_units_are_no_step(write, units):
    system = System(inputs=["a"])
    meter = ComponentType("meter", inputs={}, outputs={"v": Range(0, 30, 0.1)}, modes=[Mode("ok")])
    system.add("M", meter, outputs="v")
    text = f"time;v;a\n{units}\n0;23.5;1\n" * 2
    with pytest.warns(ocsp.FormatWarning, match="taken for units"):
        streamed = rows(text.encode(), system=system)
    with pytest.warns(ocsp.FormatWarning, match="taken for units"):
        in_file = read_observations(write("a.csv", text), system, sequence=True)
    assert streamed == in_file == [{"v": 23.5, "a": 1}] * 2


@pytest.mark.filterwarnings("ignore::ocsp.FormatWarning")
@pytest.mark.parametrize("text", ["a,b\n1,0", "a,b\n,", "a,b\n7", "t,a\n0,7", "t,a\n0,", "{}"])
def test_a_step_is_answered_before_the_next_line_comes(text):
    lines = iter([*text.split("\n"), "later"])
    next(LineReader("-", SYSTEM.signals, False).rows(lines))
    assert list(lines) == ["later"]


def test_a_key_that_is_given_twice_loses_no_reading():
    assert "a is given twice" in str(rows(b'{"a": 1, "a": 0}')[0])


def test_a_line_without_end_is_refused():
    with pytest.raises(ocsp.InputError, match="limit of 10,000,000 characters"):
        rows(b"a" * 10**7)


def test_readings_that_name_signals_are_steps():
    numbered = System(inputs=["1", "3"])
    assert rows(b"1,\n1,3\n0,3", system=numbered) == [{"1": 1}, {"1": 0}]
    assert rows(b"1\n1\n0", system=numbered) == [{"1": 1}, {"1": 0}]


@pytest.mark.filterwarnings("ignore::ocsp.FormatWarning")
@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("t,a\nready\n0,1\npaused\n,\n1,0", [{"a": 1}, {}, {"a": 0}]),
        ("t a\n0 1\npaused\n1 0", [{"a": 1}, {"a": 0}]),
        ("note,a\n(idle),\nrun,1\n(idle),", [{}, {"a": 1}, {}]),
        ("note,a\n,-\n,1\n,-\nnote,a\n,-\n,0", [{"a": 1}, {}, {"a": 0}]),
    ],
    ids=["notes", "notes among spaces", "remark in brackets", "dashes"],
)
def test_a_note_is_no_step_but_a_row_without_readings_is(write, text, steps):
    assert rows(text.encode()) == steps
    assert read_observations(write("a.csv", text), SYSTEM, sequence=True) == steps
