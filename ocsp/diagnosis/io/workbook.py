"""The sheets of an Excel workbook, and the choice of the one that holds the table."""

import os
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from ocsp.diagnosis.io.sheets import Sheet, SheetRow, fill_merged
from ocsp.diagnosis.io.xlsx.package import Package, is_set
from ocsp.diagnosis.io.xlsx.values import Values
from ocsp.diagnosis.io.xlsx.worksheet import MOST_CELLS, WorksheetReader
from ocsp.formats.source import Source
from ocsp.model.errors import FormatError, shown

_DAMAGE = (BadZipFile, EOFError, ExpatError, zlib.error, OSError, RuntimeError)
_MALFORMED = (LookupError, OverflowError, ValueError)
_MOST_SHEETS = 10_000
_MOST_SHOWN = 10


def best_sheet(source: Source, merit: Callable[[Sequence[SheetRow]], int]) -> Sheet:
    """The first sheet of most merit. A hidden one is taken only if no visible one has any."""
    rated = [(merit(sheet.rows), sheet) for sheet in _read_sheets(source) if sheet.rows]
    if not rated:
        return Sheet([])

    def rank(pair: tuple[int, Sheet]) -> tuple[bool, bool, int]:
        return pair[0] > 0, not pair[1].is_hidden, pair[0]

    _, chosen = max(rated, key=rank)
    others = [_title(sheet) for points, sheet in rated if points and sheet is not chosen]
    if others or chosen.is_hidden:
        passed = f", and not {_some(others)}" * bool(others)
        source.warn(chosen.rows[0].line, f"reading the sheet {_title(chosen)}{passed}")
    return chosen


def settle_cells(
    source: Source, sheet: Sheet, rows: Sequence[SheetRow], places: Collection[int]
) -> None:
    """Make the cells that will be read say what the sheet shows, or warn where it shows less.

    A value that is merged across columns counts for each of them only here, below the header:
    in a title, or in a remark that begins in another column, it would pass for readings.
    """
    fill_merged(source, rows, sheet.merges, across=places)
    lines = [row.line for row in rows if row.line in sheet.hidden_lines]
    columns = [sheet.numbers[place] for place in sorted(sheet.hidden_places.intersection(places))]
    for kind, numbers in (("rows", lines), ("columns", columns)):
        if numbers and rows:
            cause = f"hidden {kind} are read like the others: {_some(numbers)}"
            source.warn(lines[0] if kind == "rows" else rows[0].line, cause)


def _title(sheet: Sheet) -> str:
    return shown(sheet.name) + " (hidden)" * sheet.is_hidden


def _some(items: Sequence[object]) -> str:
    rest = len(items) - _MOST_SHOWN
    return ", ".join(map(str, items[:_MOST_SHOWN])) + f" and {rest} more" * (rest > 0)


def _read_sheets(source: Source) -> list[Sheet]:
    try:
        with ZipFile(source.name) as archive:
            return list(_sheets(source, Package(source, archive, os.path.getsize(source.name))))
    except FormatError:
        raise
    except (*_DAMAGE, *_MALFORMED) as error:
        cause = "this is not an Excel workbook, or it is damaged"
        raise FormatError(source.name, None, cause) from error


def _sheets(source: Source, package: Package) -> Iterator[Sheet]:
    main = dict(package.links("").values()).get("officeDocument", "xl/workbook.xml")
    links, elements = package.links(main), package.elements(main, "sheet", "workbookPr", "calcPr")
    listed = [attributes for tag, attributes in elements if tag == "sheet"]
    if not listed:
        raise ValueError("this is another kind of document")
    if len(listed) > _MOST_SHEETS:
        source.fail(None, f"this has more than {_MOST_SHEETS:,} sheets, which is the limit")
    parts = {"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
    parts = {kind: part for kind, part in (*parts.items(), *links.values()) if part in package}
    is_from_1904 = any(is_set(attributes, "date1904") for _, attributes in elements)
    awaits_calculation = any(is_set(attributes, "fullCalcOnLoad") for _, attributes in elements)
    values = Values(package, parts.get("sharedStrings"), parts.get("styles"), is_from_1904)
    room = MOST_CELLS
    for entry in listed:
        # A chart has no cells, and an old module of macros has no part.
        if not entry.get("id") or links[entry["id"]].kind != "worksheet":
            continue
        reader = WorksheetReader(source, values, room)
        package.parse(links[entry["id"]].part, reader.start, reader.end)
        is_hidden = entry.get("state", "visible") != "visible"
        sheet = reader.sheet(entry.get("name", ""), is_hidden, awaits_calculation)
        room -= len(sheet.rows) * len(sheet.numbers)
        fill_merged(source, sheet.rows, sheet.merges)
        yield sheet
