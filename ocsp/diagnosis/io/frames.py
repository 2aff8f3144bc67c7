"""Observations as Python hands them over: mappings, and pandas objects matched by label."""

import os
import warnings
from collections.abc import ItemsView, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ocsp.diagnosis.io.columns import Columns, Signals, complaint
from ocsp.diagnosis.model.arguments import as_items, as_pairs
from ocsp.diagnosis.model.labels import find_name, spelling
from ocsp.diagnosis.model.system import System
from ocsp.model.errors import FormatWarning, InputError, shown
from ocsp.model.expressions import Label
from ocsp.model.frames import is_frame, is_labelled, is_series


def given_rows(given: Any, system: System, strict: bool) -> list[dict[str, Label] | InputError]:
    """One observation or many, each as a dictionary or else as the error that is in it.

    Only the labels of a DataFrame or Series are columns, which may be ignored. The keys of a
    mapping were written by the caller, so they are passed on as they are.
    """
    if isinstance(given, str | bytes | os.PathLike):
        raise InputError(f"{shown(given)} is no observation; read_observations reads a file")
    given = dict(given) if isinstance(given, ItemsView) else given
    if is_series(given) and len(given) and all(isinstance(item, Mapping) for item in given):
        given = list(given)
    if isinstance(given, Mapping):
        _require_one_observation(given)
    is_single = isinstance(given, Mapping) or is_labelled(given)
    tables = _Tables(system)
    rows: list[dict[str, Label] | InputError] = []
    for item in [given] if is_single else as_items("the observations", given):
        if is_frame(item):
            rows += tables.frame(item)
        elif is_series(item):
            rows.append(tables.series(item))
        elif isinstance(item, tuple) and hasattr(item, "_fields"):  # as from `itertuples`
            rows.append(tables.row(item._fields, item, None))
        else:
            try:
                rows.append(dict(as_pairs("an observation", item)))
            except InputError as error:
                advice = "write {signal: value, ...}, a list of those, or a DataFrame"
                rows.append(InputError(f"{error}; {advice}"))
    if cause := tables.complaint(strict):
        if strict:
            raise InputError(cause)
        warnings.warn(cause, FormatWarning, stacklevel=4)
    return rows


def _require_one_observation(given: Mapping[Any, Any]) -> None:
    values = given.values()
    if values and all(isinstance(value, Mapping) for value in values):
        raise InputError("this is a mapping of mappings; if those are observations, give .values()")
    if values and all(isinstance(v, list | np.ndarray) or is_series(v) for v in values):
        advice = "give a list with a mapping for each observation, or pandas.DataFrame(columns)"
        raise InputError(f"this is a mapping of columns; {advice}")


class _Tables:
    """The pandas objects of one call, whose ignored columns make one complaint."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._columns: dict[tuple[object, ...], Columns] = {}

    def frame(self, frame: Any) -> list[dict[str, Label] | InputError]:
        """A level of the index counts as a column if it is named after a signal."""
        # Column by column, since a row would have one type for all its cells.
        levels = map(frame.columns.get_level_values, range(frame.columns.nlevels))
        names = max(levels, key=self._named) if frame.columns.nlevels > 1 else frame.columns
        columns = [(heading, column.array) for heading, (_, column) in zip(names, frame.items())]
        for level, name in enumerate(frame.index.names):
            if name is not None and find_name(self._signals, spelling(name)):
                columns.append((name, frame.index.get_level_values(level).array))
        headings = tuple(heading for heading, _ in columns)
        try:
            self._matched(headings)  # even if there are no rows
        except InputError as error:
            if self._named(frame.index):
                raise InputError(f"{error}; they are in the index, so give frame.T") from None
            raise
        rows = zip(*(cells for _, cells in columns))
        return [self.row(headings, cells, name) for name, cells in zip(frame.index, rows)]

    def series(self, series: Any) -> dict[str, Label] | InputError:
        try:
            return self.row(tuple(series.index), series.array, series.name)
        except InputError as error:
            if self._named([series.name]):
                advice = "a Series is one observation, so give a column as series.to_frame()"
                raise InputError(f"{error}; {advice}") from None
            raise

    def row(
        self, headings: tuple[object, ...], cells: Iterable[Label], name: object
    ) -> dict[str, Label] | InputError:
        columns = self._matched(headings)
        try:
            return columns.observation(cells)
        except InputError as error:
            return error if name is None else InputError(f"row {name}: {error}")

    def complaint(self, strict: bool) -> str | None:
        tables = self._columns.values()
        ignored = [heading for columns in tables for heading in columns.ignored]
        unnamed = {at for columns in tables for at, text in enumerate(columns.headings) if not text}
        return complaint(ignored, sorted(unnamed), self._signals, strict) if tables else None

    def _named(self, headings: Iterable[object]) -> int:
        return len(set(Columns(headings, self._signals).names) - {None})

    def _matched(self, headings: tuple[object, ...]) -> Columns:
        if headings not in self._columns:
            self._columns[headings] = Columns(headings, self._signals)
            self._columns[headings].require_a_signal()
        return self._columns[headings]

    @cached_property
    def _signals(self) -> Signals:
        return self._system.signals
