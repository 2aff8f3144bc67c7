"""Clauses on numbers in binary, each given as its literals with the lowest bit first."""

from collections.abc import Sequence

from ocsp.encodings.cnf import FALSE, Cnf


def spelling(bits: Sequence[int], value: int) -> list[int]:
    return [bit if value >> place & 1 else -bit for place, bit in enumerate(bits)]


def require_ordered(
    cnf: Cnf, lesser: Sequence[int], greater: Sequence[int], unless: int = FALSE
) -> None:
    """One is at most the other. Once either is known, propagation bounds the other."""
    tied = -unless  # so far, from the highest bit down
    for low, high in zip(lesser[::-1], greater[::-1]):
        still = cnf.new()
        cnf.constraints.extend([(-tied, -low, high), (-tied, -low, still), (-tied, high, still)])
        tied = still


def at_least(cnf: Cnf, bits: Sequence[int], value: int) -> int:
    """A new literal that requires it, of a value that the bits can spell."""
    literal, excess = cnf.new(), list[int]()
    for place, bit in reversed(list(enumerate(bits))):
        if value >> place & 1:
            cnf.definitions.add((-literal, bit, *excess))
        else:
            excess.append(bit)
    return literal
