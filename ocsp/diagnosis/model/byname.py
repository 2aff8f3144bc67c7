"""Arguments that give something for each of some names, in the forms that users have at hand."""

from collections.abc import Iterable
from typing import Any

from ocsp.model.errors import InputError, shown
from ocsp.model.frames import is_frame


def by_name(what: str, given: Any, example: str) -> list[tuple[Any, Any]]:
    """The names and values of a mapping, a Series, pairs, or a DataFrame's one row or column."""
    if is_frame(given):
        return _of_frame(what, given, example)
    if callable(getattr(given, "items", None)):
        return list(given.items())
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        items = list(given)
        if all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
            return [(name, value) for name, value in items]
    raise InputError(f"{what} must be a mapping by name, such as {example}, not {shown(given)}")


def _of_frame(what: str, frame: Any, example: str) -> list[tuple[Any, Any]]:
    rows, columns = frame.shape
    if not rows and not columns:
        return []
    if columns == 1 and rows and all(isinstance(name, str) for name in frame.index):
        return list(frame.iloc[:, 0].items())
    if rows == 1:  # column by column, since a row would have one type for all its cells
        return [(name, column.iloc[0]) for name, column in frame.items()]
    raise InputError(
        f"{what} must be one row or column of a DataFrame, or a mapping such as {example}; "
        f"this has {rows} rows and {columns} columns"
    )
