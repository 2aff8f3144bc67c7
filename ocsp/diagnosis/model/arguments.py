"""Refusing arguments of the wrong kind where they enter, in the caller's terms."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from ocsp.model.containers import require_order
from ocsp.model.errors import InputError, shown
from ocsp.model.numbers import as_truth

T = TypeVar("T")


def require_instance(what: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{what} must be of type {kind.__name__}, not {shown(value)}")
    return value


def require_name(owner: str, name: object) -> str:
    if not isinstance(name, str) or not name:
        raise InputError(f"{owner}'s name must be a non-empty string, not {shown(name)}")
    return str(name)


def require_path(path: object) -> str:
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str):
        raise InputError(f"expected the name of a file, not {shown(path)}")
    return name


def require_truth(what: str, value: object) -> bool:
    truth = as_truth(value)
    if truth is None:
        raise InputError(f"{what} must be True or False, not {shown(value)}")
    return truth


def as_items(what: str, values: Iterable[T]) -> list[T]:
    try:
        items = iter(values)
    except TypeError:
        raise InputError(f"{what} must be a list, not {shown(values)}") from None
    return list(items)


def as_values(what: str, given: Any, is_ordered: bool = True) -> list[Any]:
    """Like `as_items`, for things that a mapping would hold as its values."""
    if is_ordered:
        require_order(what, given)
    return as_items(what, given.values() if isinstance(given, Mapping) else given)


def as_pairs(what: str, mapping: Any) -> list[tuple[Any, Any]]:
    """The keys and values of a mapping, or of anything with its `items`, such as a Series."""
    if not callable(getattr(mapping, "items", None)):
        raise InputError(f"{what} must be a mapping by name, not {shown(mapping)}")
    return list(mapping.items())
