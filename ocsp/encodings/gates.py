"""Literals defined as functions of others, in both directions. Equal gates are shared."""

from collections.abc import Iterable
from itertools import combinations, product

from ocsp.encodings.cnf import FALSE, TRUE, Cnf


class Gates:
    def __init__(self, cnf: Cnf) -> None:
        self.cnf = cnf
        self._conjunctions: dict[frozenset[int], int] = {}
        self._adders: dict[tuple[int, ...], tuple[int, int]] = {}

    def all(self, literals: Iterable[int]) -> int:
        inputs = frozenset(literals) - {TRUE}
        if FALSE in inputs or any(-literal in inputs for literal in inputs):
            return FALSE
        if len(inputs) <= 1:
            return next(iter(inputs), TRUE)
        if inputs not in self._conjunctions:
            out = self._conjunctions[inputs] = self.cnf.new()
            self.cnf.definitions.add((out, *(-literal for literal in inputs)))
            self.cnf.definitions.extend([(-out, literal) for literal in inputs])
        return self._conjunctions[inputs]

    def any(self, literals: Iterable[int]) -> int:
        return -self.all(-literal for literal in literals)

    def choose(self, condition: int, if_true: int, if_false: int) -> int:
        return self.any((self.all((condition, if_true)), self.all((-condition, if_false))))

    def add(self, *bits: int) -> tuple[int, int]:
        """The sum and the carry of two or three bits."""
        if bits not in self._adders:
            parity = self.cnf.new()
            for signs in product((1, -1), repeat=len(bits)):
                odd = signs.count(-1) % 2
                self.cnf.definitions.add(
                    (*(s * bit for s, bit in zip(signs, bits)), parity if odd else -parity)
                )
            if len(bits) == 2:
                carry = self.all(bits)
            else:
                carry = self.cnf.new()
                for a, b in combinations(bits, 2):
                    self.cnf.definitions.extend([(-a, -b, carry), (a, b, -carry)])
            self._adders[bits] = parity, carry
        return self._adders[bits]
