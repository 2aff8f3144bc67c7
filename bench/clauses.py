"""The direct encoding with a ladder of costs for each table, for the peers that read clauses only.

It shares nothing with ocsp's encodings, so that agreeing costs check those too.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

import ocsp
from ocsp.model.constraints import Clauses, Constraint, CostTable, CostTables
from ocsp.model.scaling import scale_of
from ocsp.model.tables import DenseTable, Ints, Table
from ocsp.model.valuations import Energy
from ocsp.transform.tabulation import tabulate

HARD = "h"  # stands for the top weight until that is known


class Direct:
    def __init__(self, problem: ocsp.Problem) -> None:
        self.problem = problem
        self.literals: list[list[int]] = []
        self.count = self._soft_total = 0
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
        text = "".join(self._lines())
        top, lines = str(self._soft_total + 1), text.count("\n")
        path.write_text(f"p wcnf {self.count} {lines} {top}\n{text.replace(HARD, top)}")

    def decode(self, bits: Sequence[int]) -> list[int]:
        truths = ([bits[abs(n) - 1] == (n > 0) for n in values] for values in self.literals)
        return [truth.index(True) for truth in truths]

    def _lines(self) -> Iterator[str]:
        for values in self.literals:
            if len(values) != 2:
                yield self._line(None, values)
                yield _hard_lines(-np.array(values)[np.transpose(np.triu_indices(len(values), 1))])
        for part in self._parts():
            if isinstance(part, Clauses):
                weights, literals = list(map(self._weigh, part.costs)), part.literals.tolist()
                for code, (start, end) in zip(part.codes.tolist(), pairwise(part.offsets.tolist())):
                    yield self._line(weights[code], list(dict.fromkeys(literals[start:end])))
            else:
                yield from self._table(part)

    def _table(self, part: CostTable) -> Iterator[str]:
        """A soft literal for each cost serves the peers far better than one for each tuple."""
        weights = list(map(self._weigh, part.table.levels))
        at_least: dict[int | None, int] = {None: 0}
        for lower, level in pairwise(sorted(set(weights) - {None})):
            self.count += 1
            at_least[level] = self.count
            yield self._line(level - lower, [-self.count])
            if lower in at_least:
                yield self._line(None, [-self.count, at_least[lower]])
        paid = np.array([at_least.get(weight, -1) for weight in weights])[_codes(part.table)]
        is_charged = paid >= 0
        rows = np.argwhere(is_charged).T
        others = [-np.array(self.literals[v.index])[values] for v, values in zip(part.scope, rows)]
        yield _hard_lines(np.column_stack([*others, paid[is_charged]]))

    def _line(self, weight: int | None, clause: list[int]) -> str:
        """Nothing for a soft clause that cannot tell two solutions apart."""
        if weight is not None and not (weight and clause):
            return ""
        self._soft_total += weight or 0
        return " ".join(map(str, [weight or HARD, *clause, "0\n"]))

    def _weigh(self, cost: object) -> int | None:
        return None if cost is ocsp.INFINITY else self._weight(cost)

    @cached_property
    def _weight(self) -> Callable[..., int]:
        if self.problem.valuation == Energy():
            return lambda cost: round(cost * 1e6)  # more places would only slow the peers down
        return scale_of(self.problem).weight


def _codes(table: Table) -> Ints:
    if isinstance(table, DenseTable):
        return table.codes
    codes = np.zeros(table.shape, dtype=int)
    codes[tuple(table.rows.T)] = table.codes
    return codes


def _hard_lines(clauses: Ints) -> str:
    """A line for each row, whose last literal may be 0 for none."""
    count, width = clauses.shape
    text = f"{HARD}{' %d' * width} 0\n" * count % tuple(clauses.ravel().tolist())
    return text.replace(" 0 0\n", " 0\n")
