"""Excel workbooks. This is the one door to openpyxl, which is slow to import."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing

from ocsp.diagnosis.io.headers import HeaderFinder
from ocsp.diagnosis.io.sheets import SheetRow, trimmed
from ocsp.formats.source import Source
from ocsp.model.errors import FormatError, shown


def workbook_table(source: Source, finder: HeaderFinder) -> list[SheetRow]:
    """The header and the rows below it, from the sheet whose header names most signals."""
    tables = {name: finder.table(rows) for name, rows in read_sheets(source).items() if rows}
    if not tables:
        return []
    chosen = max(tables, key=lambda name: finder.named(tables[name][0]))
    others = [name for name, table in tables.items() if name != chosen and finder.named(table[0])]
    if others:
        passed = ", ".join(map(shown, others))
        source.warn(tables[chosen][0].line, f"reading the sheet {shown(chosen)}, and not {passed}")
    return tables[chosen]


def read_sheets(source: Source) -> dict[str, list[SheetRow]]:
    from zipfile import ZipFile

    from openpyxl import load_workbook

    # A stream, since openpyxl would judge a path by its suffix.
    with open(source.name, "rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no readings
        try:
            size = sum(member.file_size for member in ZipFile(stream).infolist())
            if size > source.limits.size:
                source.fail(None, f"unpacked, this has more than {source.limits.size} bytes")
            with closing(load_workbook(stream, read_only=True, data_only=True)) as book:
                for sheet in book.worksheets:
                    sheet.reset_dimensions()  # some programs state them wrongly
                return {sheet.title: _rows(sheet.values) for sheet in book.worksheets}
        except (FormatError, MemoryError):
            raise
        except Exception as error:  # openpyxl has none of its own for a damaged file
            cause = "this is not an Excel workbook, or it is damaged"
            raise FormatError(source.name, None, cause) from error


def _rows(values: Iterable[Sequence[object]]) -> list[SheetRow]:
    """All as wide as the widest: a sheet has no ragged rows, only columns without a heading."""
    texts = (["" if cell is None else trimmed(str(cell)) for cell in row] for row in values)
    rows = [SheetRow(line, cells) for line, cells in enumerate(texts, 1) if any(cells)]
    width = max((row.width for row in rows), default=0)
    return [SheetRow(line, cells + [""] * (width - len(cells))) for line, cells in rows]
