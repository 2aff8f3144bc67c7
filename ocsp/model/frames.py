"""pandas objects, which are matched by label. pandas is optional, and never imported here."""

import sys
from collections.abc import Hashable, Sequence
from itertools import product
from typing import Any

from ocsp.model.errors import InputError, shown, warn


def is_pandas_loaded() -> bool:
    return "pandas" in sys.modules


def is_series(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def is_frame(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_index(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "Index", ()))


def is_labelled(value: object) -> bool:
    return is_series(value) or is_frame(value)


def cells_of(table: Any, names: Sequence[str], skips_gaps: bool) -> dict[tuple[Any, ...], Any]:
    """The cells of a Series or DataFrame, by their labels for the variables of these names.

    The levels of its index, and then of its columns, stand for the variables in order, unless
    they carry the variables' names.
    """
    if is_frame(table) and table.shape[1] == 1 and table.index.nlevels == len(names):
        table = table.iloc[:, 0]
    levels = [name for axis in table.axes for name in axis.names]
    if len(levels) != len(names):
        kind = type(table).__name__
        raise InputError(
            f"the {kind} has {len(levels)} levels of labels for {len(names)} variables"
        )
    order = _places(levels, names)
    keys = [list(axis) if axis.nlevels > 1 else [(key,) for key in axis] for axis in table.axes]
    # Column by column, since a common type for all of them might round.
    columns = [column for _, column in table.items()] if is_frame(table) else [table]
    entries = (pair for column in columns for pair in zip(column.to_numpy(), column.isna()))
    cells = {}
    for key, (cell, is_gap) in zip(product(*reversed(keys)), entries):
        joined = [label for labels in reversed(key) for label in labels]
        labels = tuple(joined[level] for level in order)
        if labels in cells:
            raise InputError(f"the table has two entries for {shown(labels)}")
        if is_gap and not skips_gaps:
            raise InputError(
                f"the table has no cost for {shown(labels)}; fill it or give a default"
            )
        if not is_gap:
            cells[labels] = cell
    return cells


def rows_of(frame: Any, names: Sequence[Hashable]) -> list[tuple[Any, ...]]:
    """The rows of a DataFrame: its columns of these names if it has them all, or else all."""
    chosen = frame.iloc[:, _places(list(frame.columns), names)]
    return list(chosen.itertuples(index=False, name=None))


def _places(headings: Sequence[Hashable], names: Sequence[Hashable]) -> list[int]:
    """Where each name is among the headings or, unless all are there, every place in order."""
    if len(set(names)) == len(names) and all(headings.count(name) == 1 for name in names):
        return list(map(headings.index, names))
    for heading, name in zip(headings, names):
        if heading != name and heading in names:
            warn(
                f"the table is read by position, with {shown(heading)} in the place of "
                f"{shown(name)}; to go by name, head it with {shown(list(names))} in any order"
            )
            break
    return list(range(len(headings)))
