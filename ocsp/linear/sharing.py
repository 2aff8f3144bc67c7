"""What the relaxation and `cda` tell each other: conflicts come in, and fixings go out."""

from functools import cached_property

import numpy as np

from ocsp.encodings.rows.program import Box, Program, Rows
from ocsp.runtime.bounds import Claim, Exchange


class Sharing:
    def __init__(self, program: Program, exchange: Exchange) -> None:
        self._program, self._exchange = program, exchange
        self._received = 0
        self._is_sent = np.zeros(2 * len(program.costs), dtype=bool)

    def conflict_rows(self) -> Rows:
        """For each new conflict, that one of its claims is false."""
        conflicts = self._exchange.conflicts[self._received :]
        self._received += len(conflicts)
        known = [each for each in conflicts if all(claim in self._literals for claim in each)]
        literals = np.array([self._literals[claim] for each in known for claim in each], np.int64)
        lengths = np.array([len(each) for each in known], np.int64)
        return Rows.counting(literals ^ 1, lengths, np.ones_like(lengths))

    def send_fixings(self, box: Box) -> int:
        """The box holds every point of interest. Returns how many claims that newly rules out."""
        is_false = np.column_stack((box.upper == 0, box.lower == 1)).ravel()
        literals = np.flatnonzero(is_false & ~self._is_sent).tolist()
        self._is_sent |= is_false
        claims = [self._claims[literal] for literal in literals if literal in self._claims]
        self._exchange.fixings += claims
        return len(claims)

    @cached_property
    def _literals(self) -> dict[Claim, int]:
        literals: dict[Claim, int] = {}
        for name, holds in self._program.witnesses().items():
            literals[name, True], literals[name, False] = holds, holds ^ 1
        upper = self._program.box.upper
        for owner, column, place, is_indicator in zip(
            *map(np.ndarray.tolist, self._program.spelling)
        ):
            if is_indicator:
                literals[owner, place] = 2 * column
            elif upper[column] == 1:
                literals[owner, 1], literals[owner, 0] = 2 * column, 2 * column + 1
        return literals

    @cached_property
    def _claims(self) -> dict[int, Claim]:
        return {literal: claim for claim, literal in self._literals.items()}
