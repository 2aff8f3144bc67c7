"""The incremental totalizer (Bailleux and Boufkhad, 2003; Martins and others, 2014)."""

from collections.abc import Sequence

from ocsp.encodings.cnf import Cnf
from ocsp.sat import backend


class Totalizer:
    """Counts the false ones among some assumptions, and grows as higher counts are asked about.

    Its clauses only define new variables, so they hold in every subspace.
    """

    def __init__(self, cnf: Cnf, assumptions: Sequence[int]) -> None:
        self.size = len(assumptions)
        self._cnf = cnf
        self._tree = backend.totalizer([-a for a in assumptions], cnf.top)
        self._flush()

    def at_most(self, count: int) -> int:
        """The assumption that at most `count` members are false, for 0 <= count < size."""
        if count > self._tree.ubound:
            self._tree.increase(ubound=count, top_id=self._cnf.top)
            self._flush()
        return -int(self._tree.rhs[count])

    def _flush(self) -> None:
        self._cnf.top = max(self._cnf.top, self._tree.top_id)
        self._cnf.definitions.extend(self._tree.cnf.clauses)
        self._tree.cnf.clauses = []
