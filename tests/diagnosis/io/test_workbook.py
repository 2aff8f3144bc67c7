"""Workbooks as programs write them, down to their XML."""

import zipfile

import pytest

import ocsp
from ocsp.diagnosis import ComponentType, Mode, Range, System, read_observations, read_spectrum
from ocsp.diagnosis.io import workbook
from ocsp.diagnosis.io.observations import read_observations_within, read_rows
from ocsp.formats.source import Source
from ocsp.runtime.run import TIME_LIMIT, Run

SYSTEM = System(inputs=["a", "b"])
METER = ComponentType("meter", inputs={}, outputs={"v": Range(0, 50_000, 0.1)}, modes=[Mode("ok")])
SYSTEM.add("M", METER, outputs="v")
USUAL = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
STRICT = "http://purl.oclc.org/ooxml/spreadsheetml/main"
UNSAVED = "<c><f>A2</f><v/></c>"
IGNORING = pytest.mark.filterwarnings("ignore:.*ignoring the columns")


def cell(value):
    if not isinstance(value, str):
        return "<c/>" if value is None else f"<c><v>{value}</v></c>"
    return value if value.startswith("<") else f'<c t="inlineStr"><is><t>{value}</t></is></c>'


def sheet(*rows, merged=""):
    """A row is a list of cells, or else XML."""
    texts = (r if isinstance(r, str) else f"<row>{''.join(map(cell, r))}</row>" for r in rows)
    merges = "".join(f'<mergeCell ref="{span}"/>' for span in merged.split())
    return f"<sheetData>{''.join(texts)}</sheetData><mergeCells>{merges}</mergeCells>"


def links(targets):
    items = (f'<Relationship Id="{i}" Type="x/{kind}" Target="{to}"/>' for i, kind, to in targets)
    return f"<Relationships>{''.join(items)}</Relationships>"


@pytest.fixture
def book(tmp_path):
    def book(*sheets, hidden=(), space=USUAL, settings="", prologue="", **parts):
        states = ["hidden" if n in hidden else "visible" for n in range(len(sheets))]
        listed = (f'<sheet name="s{n}" state="{s}" r:id="{n}"/>' for n, s in enumerate(states))
        main = f"<sheets>{''.join(listed)}</sheets>{settings}"
        targets = [(n, "worksheet", f"/xl/{n}.xml") for n in range(len(sheets))]
        targets += [(kind, kind, f"{kind}.xml") for kind in parts]
        with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("_rels/.rels", links([(0, "officeDocument", "xl/Book.xml")]))
            archive.writestr("xl/_rels/book.xml.rels", links(targets))
            for name, text in {"book": main, **dict(enumerate(sheets)), **parts}.items():
                xml = f'{prologue}<root xmlns="{space}" xmlns:r="r">{text}</root>'
                archive.writestr(f"xl/{name}.xml", xml)
        return tmp_path / "a.xlsx"

    return book


def read(path, **options):
    return read_observations(path, SYSTEM, **options)


@pytest.mark.parametrize("space", [USUAL, STRICT])
@pytest.mark.parametrize("styles", ["<fills><fill/></fills><cellXfs><xf/></cellXfs>", "<unclosed>"])
def test_neither_dialect_nor_styles_matter(book, space, styles):
    assert read(book(sheet(["a"], [1]), space=space, styles=styles)) == [{"a": 1}]


def test_every_kind_of_cell(book):
    strings = "<si><t>a</t><rPh><t>ah</t></rPh></si><si><r><t> </t></r><r><t>b_x000D_</t></r></si>"
    rows = sheet(
        ['<c t="s"><v>0</v></c>', '<c t="s"><v>1</v></c>', "v"],
        ['<c t="b"><v>1</v></c>', '<c t="e"><f>NA()</f><v>#N/A</v></c>', "<c><v>1E-1</v></c>"],
        ['<c t="str"><f>""</f><v></v></c>', "<c><f>1-1</f><v>0</v></c>"],
        '<x:row xmlns:x="x" r="9"><x:c r="C9"><x:v>2.2999999999999998</x:v></x:c></x:row>',
    )
    assert read(book(rows, sharedStrings=strings)) == [{"a": 1, "v": 0.1}, {"b": 0}, {"v": 2.3}]


def test_neither_an_error_nor_a_date_is_a_reading(book):
    styles = (
        '<numFmts><numFmt numFmtId="164" formatCode="d\\.m"/>'
        '<numFmt numFmtId="165" formatCode="[Red]0.0&quot; ms&quot;"/></numFmts>'
        '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
        '<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs>'
    )
    cells = [[f'<c s="{style}"><v>45778</v></c>'] for style in range(4)]
    path = book(sheet(["v"], *cells, ['<c t="e"><v>#DIV/0!</v></c>']), styles=styles)
    plain, built_in, custom, with_unit, error = read_rows(path, SYSTEM, strict=False)
    assert plain == with_unit == {"v": 45778}
    assert all("'2025-05-01 00:00:00' is not a value" in str(e) for e in (built_in, custom))
    assert "'#DIV/0!' is not a value" in str(error)


@pytest.mark.parametrize("formula", [UNSAVED, '<c t="str"><f>A2</f></c>', '<c><f t="shared"/></c>'])
def test_a_formula_without_a_value_is_refused(book, formula):
    with pytest.raises(ocsp.FormatError, match=":2: the formula in column 2 was never calculated"):
        read(book(sheet(["a", "b"], [1, formula])))
    with pytest.raises(ocsp.FormatError, match=":2: the formula in column 2 was never calculated"):
        read_spectrum(book(sheet(["p", "q", "verdict"], [1, formula, "fail"])))


@IGNORING
def test_a_formula_that_is_not_read_needs_no_value(book):
    assert read(book(sheet(["a", "check"], [1, UNSAVED]))) == [{"a": 1}]


def test_zeros_that_only_await_calculation_are_no_values(book):
    zero, one = ("<c><f>A2</f><v>0</v></c>", "<c><f>A2</f><v>1</v></c>")
    settings = '<calcPr fullCalcOnLoad="1"/>'
    with pytest.raises(ocsp.FormatError, match="never calculated"):
        read(book(sheet(["a", "b"], [1, zero]), settings=settings))
    assert read(book(sheet(["a", "b"], [one, zero]), settings=settings)) == [{"a": 1, "b": 0}]


@IGNORING
def test_a_merged_reading_counts_for_all_its_cells_and_a_merged_remark_for_none(book):
    rows = [["Rig"], ["at", "a", "b"], [1, 1, 0], [2, None, 1], ["paused"], [3, 0]]
    found = read(book(sheet(*rows, merged="A1:C1 B3:B4 A5:C5 B6:C6")))
    assert found == [{"a": 1, "b": 0}, {"a": 1, "b": 1}, {}, {"a": 0, "b": 0}]


@IGNORING
def test_headings_that_are_merged_downward_are_no_readings(book):
    rows = [["a", "b", "Checked"], [None, None, "by", "on"], [1, 0, "QA", "Monday"]]
    assert read(book(sheet(*rows, merged="A1:A2 B1:B2 C1:D1"))) == [{"a": 1, "b": 0}]


def test_a_row_that_only_a_merge_fills_is_a_step_but_no_further_observation(book):
    path = book(sheet(["a", "b"], [0, 1], [], [1, 0], merged="B2:B3"))
    assert read(path, sequence=True) == [{"a": 0, "b": 1}, {"b": 1}, {"a": 1, "b": 0}]
    assert read(path) == [{"a": 0, "b": 1}, {"a": 1, "b": 0}]


def test_merged_cells_in_a_spectrum(book):
    rows = [["test", "p", "q", "verdict"], ["t", "x", None, "fail"], ["u", None, "x"]]
    spectrum = read_spectrum(book(sheet(*rows, merged="B2:C2 D2:D3")))
    assert (spectrum.coverage.tolist(), spectrum.failed.tolist()) == ([[1, 1], [0, 1]], [1, 1])


def test_a_hidden_sheet_is_the_last_resort(book):
    old, new = sheet(["a", "b"], [0, 0]), sheet(["a"], [1])
    with pytest.warns(ocsp.FormatWarning, match=r"sheet 's1', and not 's0' \(hidden\)"):
        assert read(book(old, new, hidden=[0])) == [{"a": 1}]
    with pytest.warns(ocsp.FormatWarning, match=r"sheet 's0' \(hidden\)$"):
        assert read(book(old, sheet(["notes"]), hidden=[0])) == [{"a": 0, "b": 0}]
    old, new = (sheet([name, "verdict"], [1, "fail"]) for name in "pq")
    with pytest.warns(ocsp.FormatWarning, match="sheet 's1', and not 's0'"):
        assert read_spectrum(book(old, new, hidden=[0])).components == ("q",)


def test_hidden_rows_and_columns_are_read_with_a_warning(book):
    rows = sheet(["a", "b"], [1, 1], f'<row hidden="1">{cell(0)}</row>')
    with pytest.warns(ocsp.FormatWarning) as caught:
        found = read(book('<cols><col min="2" max="9" hidden="1"/></cols>' + rows))
    assert found == [{"a": 1, "b": 1}, {"a": 0}]
    assert [str(each.message).split(": ", 1)[1] for each in caught] == [
        "hidden rows are read like the others: 3",
        "hidden columns are read like the others: 2",
    ]


def test_cells_in_the_far_corner_cost_no_more_than_others(book):
    stray = '<c r="XFD1"><v>1</v></c>'
    path = book(sheet(["a"], *[[1, stray]] * 20, f'<row r="1048576">{cell(0)}</row>'))
    with pytest.warns(ocsp.FormatWarning, match=r"column 16384 \(no heading\)"):
        assert read(path) == [{"a": 1}] * 20 + [{"a": 0}]
    assert max(len(row.cells) for row in workbook.best_sheet(Source(str(path), b""), len).rows) < 9
    with pytest.raises(ocsp.FormatError, match="1,048,554 blank rows come before this one"):
        read(path, sequence=True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: sheet('<row r="2000000000"/>'), "row 2,000,000,000"),
        (lambda: sheet([None] * 16_385), "beyond column 16,384"),
        (lambda: sheet(['<c r="AAAAAAA1"/>']), "beyond column 16,384"),
        (lambda: "<x/>" * 600_000, "200 times its size"),
        (lambda: "<x>" * 101 + "</x>" * 101, "damaged"),
        (lambda: sheet(["a"], [1], merged="A1:A2 A1:A9"), "overlap"),
        (lambda: sheet(['<c t="s"><v>7</v></c>']), "damaged"),
    ],
)
def test_refusals(book, content, cause):
    for reader in (read, read_spectrum):
        with pytest.raises(ocsp.FormatError, match=cause):
            reader(book(content()))


def test_entities_are_refused(book):
    with pytest.raises(ocsp.FormatError, match="damaged"):
        read(book(sheet(["&e;"], [1]), prologue='<!DOCTYPE root [<!ENTITY e "a">]>'))


def test_a_few_cells_cannot_span_a_huge_table(book, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_CELLS", 400)
    corner = sheet([1] * 15, *[[1]] * 15)
    for sheets in ([sheet([1] * 20, *[[1]] * 20)], [corner, corner]):
        with pytest.raises(ocsp.FormatError, match="the rows and columns in use span more than"):
            read(book(*sheets))


def test_a_stopped_run_ends_the_reading(book):
    run = Run()
    run.stop(TIME_LIMIT)
    with pytest.raises(ocsp.LimitReached):
        read_observations_within(run, book(sheet(["a"], [1])), SYSTEM)
