"""Factored sets against the lists that they stand for, and their outlines."""

import math
from decimal import Decimal
from itertools import combinations, count, product

import pytest
from hypothesis import given, settings
from twin import randoms

from ocsp.diagnosis.model.factored import Builder, Factored
from ocsp.diagnosis.model.outline import outline


def grown(rng, builder, components, depth):
    """A random node, and its members."""
    if not depth or rng.random() < 0.2:
        fault = (next(components), 1)
        return builder.fault(fault), [(fault,)]
    nodes, lists = zip(*(grown(rng, builder, components, depth - 1) for _ in range(2)))
    if rng.random() < 0.5:
        return builder.choice(nodes), lists[0] + lists[1]
    return builder.product(nodes), [a + b for a, b in product(*lists)]


@settings(max_examples=40)
@given(randoms)
def test_every_question_agrees_with_the_list(rng):
    builder = Builder()
    root, members = grown(rng, builder, count(), 4)
    factored = builder.finish(root)
    assert sorted(map(factored.member, range(factored.size))) == sorted(members)

    weights = {fault: rng.randint(1, 4) for fault in factored.faults}
    ranked = list(factored.best_first(weights))
    sums = [sum(map(weights.get, member)) for member in ranked]
    assert (sorted(ranked), sums) == (sorted(members), sorted(sums))

    total, shares = factored.weigh({fault: Decimal(w) for fault, w in weights.items()})
    masses = {member: math.prod(map(weights.get, member)) for member in members}
    assert total == sum(masses.values())
    for fault, share in shares.items():
        assert float(share * total) == pytest.approx(sum(masses[m] for m in masses if fault in m))

    allowed = {fault for fault in weights if rng.random() < 0.8}
    assert sorted(factored.within(allowed)[1]) == sorted(filter(allowed.issuperset, members))
    halves = [Factored.of(half) for half in (members[::2], members[1::2]) if half]
    assert sorted(Factored.union(halves).best_first(weights)) == sorted(members)


@pytest.mark.parametrize(
    ("members", "phrases"),
    [
        ([""], ["no fault"]),
        (["ab"], ["a and b"]),
        (["acz", "adz", "bcz", "bdz"], ["one of {a, b}", "one of {c, d}", "z"]),
        (["ac", "ad", "bc"], ["a and c; or a and d; or b and c"]),
        (["az", "bz", "cdz"], ["(one of {a, b}; or c and d)", "z"]),
        (["", "a", "b", "ab"], ["(no fault; or a)", "(no fault; or b)"]),
        (list(combinations("abcd", 2)), ["2 of {a, b, c, d} in 6 ways"]),
        ("abcdefghij", ["one of {a, b, c, d, e, f, g, and 3 more}"]),
    ],
)
def test_the_outline_finds_the_structure_of_a_flat_list(members, phrases):
    factored = Factored.of(tuple((ord(letter), 1) for letter in member) for member in members)
    assert outline(factored, {fault: chr(fault[0]) for fault in factored.faults}) == phrases
