"""Domains and cost tables as users give them."""

from collections.abc import Callable, Iterable, KeysView, Mapping, Sequence, ValuesView
from itertools import product
from typing import Any

import numpy as np

from ocsp.model.arrays import is_collection
from ocsp.model.containers import as_labels, is_keyed, is_set, require_order, reusable
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Label, Variable
from ocsp.model.frames import cells_of, is_frame, is_index, is_labelled
from ocsp.model.numbers import as_integer, as_label, require_count
from ocsp.model.relations import as_rows, shape_of
from ocsp.model.tables import (
    MAX_DENSE_ARITY,
    DenseTable,
    Table,
    dense_table,
    listed_table,
    mapped,
    palette,
)
from ocsp.model.valuations import Cost

LARGEST_DOMAIN = 2**62


def as_domain(name: str, domain: Iterable[Label]) -> Sequence[Label]:
    """Distinct labels in a fixed order. A range stays one, as it may be vast."""
    given = domain.tolist() if isinstance(domain, np.ndarray) else domain
    if not isinstance(given, tuple | list | range):
        given = as_labels(f"the domain of {name}", given)
    try:
        labels = given if isinstance(given, range) else tuple(map(as_label, given))
        distinct = isinstance(labels, range) or len(set(labels)) == len(labels)
    except TypeError:
        raise InputError(f"the domain of {name} must be a collection of hashable labels") from None
    if isinstance(labels, range) and labels[LARGEST_DOMAIN:]:
        raise InputError(f"the domain of {name} has more than 2**62 values")
    if not labels:
        raise InputError(f"the domain of {name} is empty")
    if not distinct:
        raise InputError(f"the domain of {name} repeats a label")
    return labels


def as_range(name: str, low: object, high: object) -> range:
    first, last = as_integer(low), as_integer(high)
    if first is None or last is None:
        raise InputError(f"the limits of {name} must be integers, not {shown((low, high))}")
    return range(first, last + 1)


def as_axes(name: str, shape: Any) -> list[Sequence[Label]]:
    """The labels along each axis of an array. See `Problem.array`."""
    if is_keyed(shape) or is_frame(shape) or is_set(shape):
        raise InputError(
            f"the shape of {name} cannot be a {type(shape).__name__}; "
            "write len(items), or table.index, or table.shape"
        )
    if not is_collection(shape) or is_index(shape) or isinstance(shape, range | KeysView):
        return [_axis(name, shape)]
    entries = list(shape)
    if not isinstance(shape, tuple):
        if all(isinstance(entry, str) for entry in entries):
            return [_axis(name, entries)]
        if entries[1:] and list(map(as_integer, entries)) == list(range(len(entries))):
            raise InputError(
                f"as a shape, {shown(entries)} leaves {name} empty; write len(items) for one "
                "variable for each item, or a tuple for a shape"
            )
    return [_axis(name, entry) for entry in entries]


def _axis(name: str, given: Any) -> Sequence[Label]:
    if not is_collection(given):
        return range(require_count(f"a length of {name}", given, least=0))
    require_order(f"an axis of {name}", given)
    labels = list(map(as_label, as_labels(f"an axis of {name}", given)))
    for place, label in enumerate(labels):
        if as_integer(label) not in (None, place):
            raise InputError(
                f"{name}[{label}] would not be the variable for the label {label}, since an array "
                "counts from 0; write len(labels) as the length, or keep the variables in a dict"
            )
    return labels


def as_table(
    given: Any,
    scope: tuple[Variable, ...],
    has_plain_keys: bool,
    default: Cost,
    bottom: Cost,
    validate: Callable[[Cost], Cost],
) -> Table:
    """See `Problem.costs`. A mapping on one variable `has_plain_keys` in place of tuples."""
    shape, given = shape_of(scope), as_row(given)
    if is_labelled(given):
        given = cells_of(given, [v.name for v in scope], skips_gaps=default is not None)
        has_plain_keys = False
    if isinstance(given, Mapping):
        tuples = [(key,) for key in given] if has_plain_keys else list(given)
        unlisted = bottom if default is None else default
        levels, codes = palette(map(validate, [unlisted, *given.values()]))
        return listed_table(shape, as_rows(scope, tuples), codes[1:], levels)
    if default is not None:
        raise InputError("a default cost goes with a mapping; this table is complete")
    if len(scope) > MAX_DENSE_ARITY:
        raise InputError(f"a table on {len(scope)} variables must be a mapping that lists tuples")
    if callable(given):
        costs = (given(*labels) for labels in product(*(v.domain for v in scope)))
        return dense_table(shape, map(validate, costs))
    if (numbers := numeric_table(given, shape)) is not None:
        return mapped(numbers, validate)
    return dense_table(shape, map(validate, _cells(given, scope, isinstance(bottom, tuple))))


def numeric_table(given: object, shape: tuple[int, ...]) -> DenseTable | None:
    """If it is a plain array of numbers with that shape. They are not looked at one by one."""
    if type(given) is not np.ndarray or given.shape != shape or not shape:
        return None
    if given.dtype.kind not in "iu" and given.dtype != np.float64:
        return None
    distinct, codes = np.unique(given, return_inverse=True)
    return DenseTable(tuple(distinct.tolist()), codes.astype(np.int32).reshape(shape))


def _cells(nested: Any, scope: Sequence[Variable], costs_are_tuples: bool) -> list[Cost]:
    """Flatten nested lists with one level for each variable."""
    # Python's floats are wider than some of NumPy's, and would print with more digits.
    is_exact = isinstance(nested, np.ndarray) and (nested.dtype.kind != "f" or nested.itemsize == 8)
    cells = [nested.tolist() if is_exact else nested]
    for variable in scope:
        size, cells = len(variable.domain), list(map(as_row, cells))
        if any(not is_row(row) or len(row) != size for row in cells):
            raise InputError(f"the table needs {size} entries along the axis of {variable.name}")
        cells = [cell for row in cells for cell in cells_along(row, variable)]
    if not costs_are_tuples and any(isinstance(c, list) or getattr(c, "ndim", 0) for c in cells):
        raise InputError(f"the table has more axes than the {len(scope)} variables of its scope")
    return cells


def as_row(row: Any) -> Any:
    """A generator or a mapping's values as a list. Anything else but a set stays as it is."""
    if type(row) is list:
        return row
    require_order("a table's entries", row)
    return list(row) if isinstance(row, ValuesView) else reusable(row)


def is_row(row: object) -> bool:
    return isinstance(row, Sequence) or getattr(row, "ndim", 0) > 0


def cells_along(row: Any, variable: Variable) -> Iterable[Any]:
    if not is_labelled(row):
        return list(row)
    cells = cells_of(row, [variable.name], skips_gaps=False)
    by_value = {variable.value_of(label): cell for (label,), cell in cells.items()}
    return map(by_value.__getitem__, range(len(by_value)))
