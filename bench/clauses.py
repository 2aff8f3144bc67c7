"""The direct encoding with a ladder of costs for each table, for the peers that read clauses only.

It shares nothing with ocsp's encodings, so that agreeing costs check those too.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, product
from pathlib import Path

import ocsp
from ocsp.model.constraints import Clauses, Constraint, CostTable, CostTables
from ocsp.model.scaling import scale_of
from ocsp.model.valuations import Energy
from ocsp.transform.tabulation import tabulate

Weighted = tuple[int | None, list[int]]


class Direct:
    def __init__(self, problem: ocsp.Problem) -> None:
        self.problem = problem
        weight = scale_of(problem).weight
        # Logarithms go to six places, since more would only slow the peers down.
        self.weight = (lambda cost: round(cost * 1e6)) if problem.valuation == Energy() else weight
        self.literals: list[list[int]] = []
        self.count = 0
        for variable in problem.variables:
            size, first = len(variable.domain), self.count + 1
            self.literals.append([-first, first] if size == 2 else [*range(first, first + size)])
            self.count = self.literals[-1][-1]

    def applies(self) -> bool:
        return all(
            isinstance(part, Clauses)
            or (isinstance(part, CostTable) and math.prod(part.table.shape) <= 10**6)
            for part in self._parts()
        )

    def _parts(self) -> Iterator[object]:
        for part in self.problem.store.parts:
            if isinstance(part, Constraint) and len(part.scope) == 1:  # evidence
                part = tabulate(part, self.problem.valuation, 10**6)
            yield from part if isinstance(part, CostTables) else [part]

    def write_wcnf(self, path: Path) -> None:
        clauses = [(w, clause) for w, clause in self._clauses() if w is None or (w and clause)]
        top = sum(weight or 0 for weight, _ in clauses) + 1
        with path.open("w") as file:
            print("p wcnf", self.count, len(clauses), top, file=file)
            for weight, clause in clauses:
                print(weight or top, *clause, 0, file=file)

    def decode(self, bits: Sequence[int]) -> list[int]:
        truths = ([bits[abs(n) - 1] == (n > 0) for n in values] for values in self.literals)
        return [truth.index(True) for truth in truths]

    def _clauses(self) -> Iterator[Weighted]:
        for values in self.literals:
            if len(values) != 2:
                yield None, values
                yield from ((None, [-a, -b]) for a, b in combinations(values, 2))
        for part in self._parts():
            if isinstance(part, Clauses):
                for index, code in enumerate(part.codes):
                    clause = part.literals[part.offsets[index] : part.offsets[index + 1]].tolist()
                    yield self._weigh(part.costs[code]), list(dict.fromkeys(clause))
            else:
                yield from self._table(part)

    def _table(self, part: CostTable) -> Iterator[Weighted]:
        """A soft literal for each cost serves the peers far better than one for each tuple."""
        rows = product(*map(range, part.table.shape))
        weights = {row: self._weigh(part.table.lookup(row)) for row in rows}
        levels = sorted({weight for weight in weights.values() if weight is not None})
        at_least = {None: []}
        for lower, level in pairwise(levels):
            self.count += 1
            at_least[level] = [self.count]
            yield level - lower, [-self.count]
            if lower in at_least:
                yield None, [-self.count, *at_least[lower]]
        for row, weight in weights.items():
            if weight in at_least:
                others = [-self.literals[v.index][value] for v, value in zip(part.scope, row)]
                yield None, others + at_least[weight]

    def _weigh(self, cost: object) -> int | None:
        return None if cost is ocsp.INFINITY else self.weight(cost)
