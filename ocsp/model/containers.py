"""What a user's collection stands for, whether it is a dict, a set, a generator or a pandas object.

An argument is one of three things. *Terms* are a collection's values (see `arrays.flatten`),
*labels* are what `in` would find there, and a *mapping* has keys that mean something. The order
of a set changes from run to run, so a set is refused or warned of wherever order may matter.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ocsp.model.errors import InputError, shown, warn
from ocsp.model.frames import is_frame, is_series, rows_of
from ocsp.model.numbers import as_label, as_number


def is_set(given: object) -> bool:
    """The keys of a dict are a `Set` too, but they have an order."""
    return isinstance(given, set | frozenset)


def is_keyed(given: object) -> bool:
    return isinstance(given, Mapping) or is_series(given)


def warn_of_order(what: str, given: Any) -> None:
    """For a set that may yet be right: a rule may be symmetric, or made from the same set."""
    if is_set(given) and len(given) > 1:
        warn(f"the order of {what} may matter, and a set has none; write a list")


def require_order(what: str, given: Any) -> None:
    if is_set(given) and len(given) > 1:
        raise InputError(f"the order of {what} matters, and a set has none; write a list")


def reusable(given: Any) -> Any:
    """A generator as a list, for an argument that is read more than once."""
    return list(given) if isinstance(given, Iterator) else given


def as_mapping(what: str, given: Any) -> Mapping[Any, Any]:
    """A mapping as it is, or a Series by its labels."""
    if isinstance(given, Mapping):
        return given
    if is_frame(given):
        raise InputError(f"{what} must be a mapping; of a DataFrame, give one column or row")
    if not is_series(given):
        raise InputError(f"{what} must be a mapping, not {shown(given)}")
    if len(repeated := given.index[given.index.duplicated()]):
        raise InputError(f"in {what}, there are two entries for {shown(as_label(repeated[0]))}")
    return dict(zip(map(as_label, given.index), given.to_numpy()))


def as_labels(what: str, given: Iterable[Any], known: Collection[Any] = ()) -> Iterable[Any]:
    """A mapping's keys, a DataFrame's columns, a Series' values, or a set's members, sorted.

    A string stands for its letters, unless it is itself `known` and they are not.
    """
    if isinstance(given, str):
        return [given] if given in known and not all(c in known for c in given) else given
    if is_frame(given):
        warn(f"as {what}, a DataFrame stands for its headings; give .columns, .index or one column")
    return sorted(given, key=_sort_key) if is_set(given) else given


def as_selection(what: str, given: Iterable[Any], known: Collection[Any] = ()) -> Iterable[Any]:
    """Like `as_labels`, for some labels among others. A mapping may then be meant as a mask."""
    if isinstance(given, Mapping) and any(v is False or v is np.False_ for v in given.values()):
        warn(
            f"as {what}, a mapping stands for all its keys, also those that map to False; "
            "write a list of the keys that you mean"
        )
    return as_labels(what, given, known)


def _sort_key(label: object) -> tuple[bool, Any]:
    number = as_number(label)
    return (True, repr(as_label(label))) if number is None else (False, number)


def as_records(what: str, given: Any, names: Sequence[Hashable]) -> Iterator[Any]:
    """The rows of a table, each with its cells in the order of the named columns.

    A DataFrame, and a row that is a mapping or a Series, are matched by name.
    """
    rows: Iterable[Any] = rows_of(given, names) if is_frame(given) else as_selection(what, given)
    for row in rows:
        if type(row) not in (tuple, list):
            warn_of_order("a row", row)
            if is_keyed(row) and all(name in row for name in names):
                row = [row[name] for name in names]
            elif isinstance(row, Mapping):
                raise InputError(f"the row {shown(row)} needs the keys {shown(list(names))}")
        yield reusable(row)


def goes_by_label(what: str, series: Any, wanted: Sequence[Hashable]) -> bool:
    """Whether a Series has all the wanted labels, and so is to be read by them.

    If both are just 0 to n - 1, either may be meant as positions. Then positions count, with a
    warning if that makes a difference.
    """
    own, places = list(series.index), list(range(len(series)))
    if own == list(wanted):
        return True
    if set(own) == set(wanted) and places in (own, list(wanted)):
        warn(
            f"{what} are read by position, although their labels are in another order; "
            "write .to_dict() to go by label, or .tolist() to go by position"
        )
        return False
    return set(wanted) <= set(own)
