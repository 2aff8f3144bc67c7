"""Matching what people type to the labels and names of a model."""

from collections.abc import Collection, Sequence
from decimal import Decimal, InvalidOperation

from ocsp.model.errors import InputError, unknown_name
from ocsp.model.expressions import Label

_TRUTHS = {"false": 0, "true": 1, "no": 0, "yes": 1}


def find_value(domain: Sequence[Label], given: Label) -> int | None:
    """The index of the label that is `given`, or else of the only one that it spells."""
    if given in domain:
        return domain.index(given)
    text = str(given).strip()
    for matches in (
        lambda label: str(label) == text,
        lambda label: str(label).casefold() == text.casefold(),
        lambda label: not isinstance(label, str) and label == _number(text),
    ):
        found = [value for value, label in enumerate(domain) if matches(label)]
        if len(found) == 1:
            return found[0]
    return None


def value_of(name: str, domain: Sequence[Label], given: Label) -> int:
    value = find_value(domain, given)
    if value is None:
        raise InputError(f"{given!r} is not a value of {name} ({', '.join(map(str, domain))})")
    return value


def find_name(names: Collection[str], given: str) -> str | None:
    """`given` if it is among the names, or else the only one that differs from it in case."""
    if given in names:
        return given
    alike = [name for name in names if name.casefold() == given.casefold()]
    return alike[0] if len(alike) == 1 else None


def name_of(kind: str, names: Collection[str], given: object) -> str:
    name = find_name(names, str(given))
    if name is None:
        raise InputError(unknown_name(kind, given, names))
    return name


def _number(text: str) -> object:
    if text.casefold() in _TRUTHS:
        return _TRUTHS[text.casefold()]
    try:
        number = Decimal(text)
    except InvalidOperation:
        return text
    return float(number) if number.is_finite() else text
