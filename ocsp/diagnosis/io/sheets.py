"""Rows of text as a file holds them."""

from typing import NamedTuple

ROWS_BEFORE_HEADER = 50


class SheetRow(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @property
    def width(self) -> int:
        """Up to the last cell that is not empty."""
        return next((place for place in range(len(self.cells), 0, -1) if self.cells[place - 1]), 0)


def trimmed(cell: str) -> str:
    return cell.strip().strip("\ufeff\u200b")
