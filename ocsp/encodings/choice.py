"""Which code each variable gets."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ocsp.encodings.codes import Code, Direct, Log, Order, narrowed
from ocsp.model.constraints import CostTable, CostTables, Part
from ocsp.model.expressions import Variable
from ocsp.model.sums import Flat, Sums
from ocsp.model.tables import DenseTable

STYLES = ("auto", "log", "direct", "support", "order")

_LARGEST_DIRECT = 2000  # values; larger domains are spelt in binary
_LARGEST_DIRECT_NUMBER = 24  # values, for a variable that is calculated with
_LARGEST_ORDER = 4000  # values
_ORDER_BUDGET = 3_000_000  # clauses: an order code takes about its size for each use


def choose_codes(
    sizes: Sequence[int],
    parts: Sequence[Part],
    sums: Sums,
    style: str,
    windows: Mapping[int, range] | None = None,
) -> dict[int, type[Code]]:
    """The kind of code for each variable that does not have exactly two values."""
    wide = {index: size for index, size in enumerate(sizes) if size != 2}
    sizes = narrowed(sizes, windows)
    if style != "auto":
        return dict.fromkeys(wide, {"log": Log, "order": Order}.get(style, Direct))
    kinds: dict[int, type[Code]] = dict.fromkeys(wide, Direct)
    if large := {index for index in wide if sizes[index] > _LARGEST_DIRECT}:
        kinds.update(dict.fromkeys(large.difference(_in_dense_tables(parts)), Log))
    if max(sizes, default=0) > _LARGEST_DIRECT_NUMBER:
        uses = Counter(i for i in _calculated_with(sums) if sizes[i] > _LARGEST_DIRECT_NUMBER)
        # All or none, since a sum is binary as soon as one of its terms is.
        fits = sum(sizes[index] * (count + 1) for index, count in uses.items()) <= _ORDER_BUDGET
        fits &= all(sizes[index] <= _LARGEST_ORDER for index in uses)
        kinds.update(dict.fromkeys(uses, Order if fits else Log))
    return kinds


def _in_dense_tables(parts: Iterable[Part]) -> Iterator[int]:
    """Their clauses speak of single values, so a binary code would only get in the way."""
    for part in parts:
        if isinstance(part, CostTable) and isinstance(part.table, DenseTable):
            yield from (variable.index for variable in part.scope)
        elif isinstance(part, CostTables):
            for scope, table in zip(part.scopes, part.tables):
                yield from scope if isinstance(table, DenseTable) else ()


def _calculated_with(forms: Iterable[Flat]) -> Iterator[int]:
    """The index of a variable over a range, for each time that it is the term of a sum."""
    for form in forms:
        for term in form.factors:
            if isinstance(term, Variable) and isinstance(term.domain, range):
                yield term.index
