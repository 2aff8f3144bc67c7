"""A group of diagnoses in a few words: "one of {a, b} and c".

The structure comes from the members, and not from the formula that happens to hold them. Give each
fault random odds. Two faults can then stand in for each other if their shares are in proportion to
their odds, and belong to independent parts if the odds of one have no effect on the other's share.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ocsp.diagnosis.model.description import Fault
from ocsp.diagnosis.model.factored import Factored, arithmetic

_MOST_TERMS = 4
_MOST_NAMES = 8
_GUARD = 20  # digits


class _Part(NamedTuple):
    faults: list[Fault]
    size: int
    fewest: int
    most: int
    terms: list[list[list[Fault]]]
    """Each takes one fault from each of its lists. There are none if there would be many."""


def outline(members: Factored, names: Mapping[Fault, str]) -> list[str]:
    """A phrase for each independent part. A member combines one case of each."""
    parts = sorted(part for factor in members.factors() for part in _parts(factor))
    certain = [_phrase(part, names, False) for part in parts if part.size == 1]
    open_parts = [_phrase(part, names, len(parts) == 1) for part in parts if part.size > 1]
    return open_parts + [" and ".join(certain)] * bool(certain) or ["no fault"]


def amount(number: int) -> str:
    """Exact while it can be read."""
    return f"{number:,}" if number < 10**15 else f"{Decimal(number):.2e}"


def _parts(members: Factored) -> Iterator[_Part]:
    digits = 2 * members.size.bit_length() + _GUARD  # enough to show any one member's effect
    fine, rough = arithmetic(digits + _GUARD), arithmetic(digits)
    rng = random.Random(0)
    odds = {fault: fine.divide(rng.randint(2**62, 2**63), 2**62) for fault in members.faults}
    _, shares = members.weigh(odds, fine.prec)
    smallest = set(next(members.best_first(dict.fromkeys(odds, 1))))
    largest = set(next(members.best_first(dict.fromkeys(odds, -1))))
    left = members.faults
    while left:
        _, moved = members.weigh(odds | {left[0]: Decimal(3)}, fine.prec)
        own = {left[0], *(f for f in left if rough.plus(moved[f]) != rough.plus(shares[f]))}
        left = [fault for fault in left if fault not in own]
        alike: dict[Decimal, list[Fault]] = {}
        for fault in sorted(own):
            alike.setdefault(rough.divide(shares[fault], odds[fault]), []).append(fault)
        firsts = {faults[0]: faults for faults in alike.values()}
        # The other parts are held at one case, which has no other case inside it.
        size, _ = members.within(own | smallest)
        count, cases = members.within(firsts.keys() | (smallest - own))
        few = cases if count <= _MOST_TERMS else ()
        terms = sorted([firsts[fault] for fault in case if fault in own] for case in few)
        yield _Part(sorted(own), size, len(smallest & own), len(largest & own), terms)


def _phrase(part: _Part, names: Mapping[Fault, str], is_alone: bool) -> str:
    def braces(faults: Sequence[Fault]) -> str:
        words = [names[fault] for fault in faults]
        if len(words) > _MOST_NAMES:
            words[_MOST_NAMES - 1 :] = [f"and {len(words) - _MOST_NAMES + 1} more"]
        return f"{{{', '.join(words)}}}"

    def one(faults: Sequence[Fault]) -> str:
        return f"one of {braces(faults)}" if len(faults) > 1 else names[faults[0]]

    if not part.terms:
        count = part.most if part.fewest == part.most else f"{part.fewest} to {part.most}"
        return f"{count} of {braces(part.faults)} in {amount(part.size)} ways"
    text = "; or ".join(" and ".join(map(one, term)) or "no fault" for term in part.terms)
    return text if is_alone or len(part.terms) == 1 else f"({text})"
