"""Matching the columns of a table to signals, whichever kind of file or object holds it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import TypeAlias

from ocsp.diagnosis.io.escaping import by_cell
from ocsp.diagnosis.model.labels import folded, observed_value, spelling
from ocsp.diagnosis.model.ranges import Range
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Label

Signals: TypeAlias = Mapping[str, Sequence[Label]]
"""Each signal's domain."""

_MOST_COMPARED = 50
_MOST_SHOWN = 10
_MOST_REMEMBERED = 100_000


class Columns:
    """The signal, if any, that each of a table's headings names."""

    def __init__(self, headings: Iterable[object], signals: Signals) -> None:
        self._signals = signals
        self.headings = [spelling(heading) for heading in headings]
        self.names = [self._name(each) or self._name(each.strip()) for each in self.headings]
        self.places = [place for place, name in enumerate(self.names) if name]
        self._values: dict[tuple[str, str], int | None] = {}  # logs repeat a few texts

    @property
    def ignored(self) -> list[str]:
        """The headings that name no signal, empty ones aside."""
        return [heading for heading, name in zip(self.headings, self.names) if heading and not name]

    def require_a_signal(self) -> None:
        if any(self.names):
            return
        some = ", ".join(list(self._signals)[:_MOST_SHOWN])
        more = ", ..." * (len(self._signals) > _MOST_SHOWN)
        found = f": found {_with_near_names(self.ignored, self._signals)}" if self.ignored else ""
        raise InputError(f"no column names a signal{found}; the signals are {some}{more}")

    def observation(self, cells: Iterable[Label]) -> dict[str, Label]:
        """The readings in one row."""
        observation: dict[str, Label] = {}
        for name, cell in zip(self.names, cells):
            if name is None or (value := self._value(name, cell)) is None:
                continue
            label = self._signals[name][value]
            if observation.setdefault(name, label) != label:
                raise InputError(f"{name} is given twice, as {observation[name]} and as {label}")
        return observation

    def fit(self, cells: Iterable[Label]) -> list[bool | None]:
        """For each cell, whether it is a reading. None if it is missing or under no signal."""
        found: list[bool | None] = []
        for name, cell in zip(self.names, cells):
            try:
                found.append(None if name is None or self._value(name, cell) is None else True)
            except InputError:
                found.append(False)
        return found

    def _name(self, heading: str) -> str | None:
        if heading in self._signals and not heading.startswith("'"):
            return heading
        name = self._escaped_names.get(heading, heading)
        return name if name in self._signals else self._folded_names.get(folded(heading))

    @cached_property
    def _escaped_names(self) -> dict[str, str]:
        return by_cell(self._signals)

    @cached_property
    def _folded_names(self) -> dict[str, str | None]:
        """None stands for several signals, of which a heading then names neither."""
        names: dict[str, str | None] = {}
        for name in self._signals:
            names[folded(name)] = None if folded(name) in names else name
        return names

    def _value(self, name: str, cell: Label) -> int | None:
        if not isinstance(cell, str):
            return observed_value(name, self._signals[name], cell)
        if (name, cell) not in self._values:
            if len(self._values) > _MOST_REMEMBERED:  # a stream of numbers has no end
                self._values.clear()
            domain, label = self._signals[name], cell
            if (cell.startswith("'") or "\\" in cell) and not isinstance(domain, Range):
                label = by_cell(domain).get(cell.strip(), cell)
            self._values[name, cell] = observed_value(name, domain, label)
        return self._values[name, cell]


def without_errors(rows: Iterable[dict[str, Label] | InputError]) -> list[dict[str, Label]]:
    """The observations, unless an error has taken the place of one."""
    observations = []
    for row in rows:
        if isinstance(row, InputError):
            raise row
        observations.append(row)
    return observations


def complaint(
    ignored: Sequence[str], unnamed: Sequence[int], signals: Signals, strict: bool
) -> str | None:
    """The one message about these headings and these places of columns without a heading."""
    parts = [_with_near_names(ignored, signals)] if ignored else []
    parts += [f"column {place + 1} (no heading)" for place in unnamed[:_MOST_SHOWN]]
    if not parts:
        return None
    start = "strict reading refuses" if strict else "ignoring"
    return f"{start} the columns that name no signal: {', '.join(parts)}"


def _with_near_names(headings: Sequence[str], signals: Collection[str]) -> str:
    """Likely misspellings come first, so that a long list cannot hide them."""
    by_folded = {name.casefold(): name for name in signals}
    distinct = list(dict.fromkeys(headings))
    near = {
        heading: by_folded[match]
        for heading in distinct[:_MOST_COMPARED]
        for match in get_close_matches(heading.casefold(), by_folded, n=1)
    }
    texts = [f"{shown(heading)} (did you mean {shown(name)}?)" for heading, name in near.items()]
    texts += [shown(heading) for heading in distinct if heading not in near]
    rest = len(texts) - _MOST_SHOWN
    return ", ".join(texts[:_MOST_SHOWN]) + f" and {rest} more" * (rest > 0)
