"""Matching what people type, and what their tools hand over, to a model's labels and names."""

import re
import sys
import unicodedata
from collections.abc import Callable, Collection, Hashable, Sequence
from decimal import Decimal
from functools import lru_cache

import numpy as np

from ocsp.diagnosis.model.ranges import Range
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.expressions import Label
from ocsp.model.numbers import Number, as_float, as_integer, as_label, as_number

_TRUTHS = {"false": 0, "true": 1, "no": 0, "yes": 1}
_UNOBSERVED = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "?", ".", "null", "none", "nil"}
_UNOBSERVED |= {"na", "n/a", "n.a.", "<na>", "#na", "#n/a", "nan", "-nan", "nat"}
# A comma before three digits may separate thousands, so it is not taken for a decimal point.
_GROUPED = re.compile(r"[+-]?\d{1,3},\d{3}")
_NUMERAL = re.compile(r"[+-]?(\d+(\.\d*|,(?!\d{3}\b)\d+)?|\.\d+)(e[+-]?\d{1,4})?")
_LONGEST_SEARCHED = 32  # a longer domain is indexed


def find_value(domain: Sequence[Label], given: Label) -> int | None:
    """The index of the label that is `given`, or else of the only one that it spells."""
    if type(domain) is Range:
        return domain._find(_reading(domain, given))
    label = as_label(given)
    try:
        hash(label)  # arrays and lists are no labels
        if label in domain:
            return domain.index(label)
    except TypeError:
        return None
    if (number := as_number(given)) is None:
        text = str(label).strip()
        for spell in (str, _folded_label):
            if (value := _only(domain, spell, spell(text))) is not None:
                return value
        number = _number_in(text, truths=True) if isinstance(label, str) else None
    if number is None:
        return None
    # Beside a third label, 1 is more likely a mistaken index than a spelling of "yes".
    return _only(domain, _number_or_truth if len(domain) == 2 else _number_in, number)


def value_of(name: str, domain: Sequence[Label], given: Label) -> int:
    value = find_value(domain, given)
    if value is None and isinstance(domain, Range):
        steps = f"{domain} in steps of {domain.resolution}"
        raise InputError(f"{shown(as_label(given))} is not a value of {name} ({steps})")
    if value is None:
        labels = ", ".join(map(str, domain[:12])) + ", ..." * (len(domain) > 12)
        raise InputError(f"{shown(as_label(given))} is not a value of {name} ({labels})")
    return value


def observed_value(name: str, domain: Sequence[Label], given: Label) -> int | None:
    """Like `value_of`, but None for what marks a missing reading and is no label of the signal.

    A number is rounded to the resolution of a `Range`.
    """
    if type(domain) is Range and (number := _reading(domain, given)) is not None:
        if (value := domain._nearest(number)) is None:
            raise InputError(f"{shown(as_label(given))} is outside the range of {name}, {domain}")
        return value
    if type(given) in (int, str) and given in domain:
        return domain.index(given)
    if isinstance(given, str) and given.strip().casefold() in _UNOBSERVED:
        return find_value(domain, given)
    return None if _is_missing(given) else value_of(name, domain, given)


def folded(text: str) -> str:
    """Without regard to case, or to how accents and wide letters are encoded."""
    return unicodedata.normalize("NFKC", text).casefold()


def spelling(name: object) -> str:
    """A name as text. Tables turn the name "7" into a number, and that into 7.0."""
    if isinstance(name, str):
        return name
    whole = as_integer(name)
    return shown(name if whole is None else whole)


def find_name(names: Collection[str], given: str) -> str | None:
    """`given` if it is among the names, or else the only one that folds to the same."""
    if given in names:
        return given
    wanted = folded(given)
    alike = [name for name in names if folded(name) == wanted]
    return alike[0] if len(alike) == 1 else None


def name_of(kind: str, names: Collection[str], given: object) -> str:
    name = find_name(names, spelling(given))
    if name is None:
        raise InputError(unknown_name(kind, spelling(given), names))
    return name


def _only(domain: Sequence[Label], key: Callable[[Label], Hashable], wanted: object) -> int | None:
    """The index of the label that has this key, unless none or several have it."""
    if isinstance(domain, tuple) and len(domain) > _LONGEST_SEARCHED:
        return _indexed(id(domain), domain, key).get(wanted)
    found = [value for value, label in enumerate(domain) if key(label) == wanted]
    return found[0] if len(found) == 1 else None


@lru_cache(64)
def _indexed(
    _identity: int, domain: tuple[Label, ...], key: Callable[[Label], Hashable]
) -> dict[object, int | None]:
    """The identity keeps domains apart that are equal but spelt differently, as 1 and 1.0 are."""
    values: dict[object, int | None] = {}
    for value, found in enumerate(map(key, domain)):
        values[found] = None if found in values else value
    return values


def _folded_label(label: Label) -> str:
    return folded(str(label))


def _number_or_truth(label: Label) -> Number | None:
    return _number_in(label, truths=True)


def _is_missing(given: object) -> bool:
    if isinstance(given, np.datetime64 | np.timedelta64):
        return bool(np.isnat(given))
    # A value can come from these modules only if the caller has imported them.
    for module, mark in (("pandas", "NA"), ("pandas", "NaT"), ("numpy.ma", "masked")):
        if given is getattr(sys.modules.get(module), mark, None):
            return True
    label = as_label(given)
    return label is None or (isinstance(label, float | Decimal) and as_float(label) is None)


def _reading(domain: Range, given: Label) -> Number | None:
    if not isinstance(given, str):
        return as_number(given)
    text = folded(given).strip().replace("\N{MINUS SIGN}", "-")
    if _GROUPED.fullmatch(text) and not domain._is_whole:
        may_be_thousands = (
            text.lstrip("+-")[0] != "0" and domain._nearest(int(text.replace(",", ""))) is not None
        )
        return None if may_be_thousands else Decimal(text.replace(",", "."))
    return _number_in(text, truths=False)


def _number_in(label: Label, truths: bool = False) -> Number | None:
    """The number that a label is or spells."""
    if not isinstance(label, str):
        return as_number(label)
    text = label.casefold()
    if _NUMERAL.fullmatch(text):
        return Decimal(text.replace(",", "."))
    return _TRUTHS.get(text) if truths else None
