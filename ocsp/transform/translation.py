"""From a valued CSP to an optimal CSP: Definitions 4 and 5 of Sachenbacher and Williams."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ocsp.model.constraints import (
    Block,
    Bulk,
    Constraint,
    CostTable,
    CostTables,
    Penalty,
    Single,
    basic_parts,
    is_hard,
)
from ocsp.model.domains import LARGEST_DOMAIN
from ocsp.model.expressions import Relation, Variable, all_of, total
from ocsp.model.plain import plain
from ocsp.model.problem import OCSP, Problem, require_problem, restated
from ocsp.model.relations import Tuples
from ocsp.model.store import fresh_name
from ocsp.model.sums import Interval, bounds_of
from ocsp.model.tables import Ints, dense_table, mapped
from ocsp.model.valuations import INFINITY, Cost, Valuation


def translate(problem: Problem, *, reduced: bool = True) -> OCSP:
    """The optimal CSP that has the same solutions at the same costs.

    Args:
        problem: A valued CSP.
        reduced: Whether hard constraints stay as they are (Definition 5) or not (Definition 4).

    Returns:
        An OCSP on the same variables, and a decision variable `y(c)` for each other constraint
        `c`. For a relation it is True exactly when the relation holds. For a cost table its
        labels are the table's costs, best first. For a penalty they are its amounts; if those
        are too many for a domain, `y(c)[0]`, `y(c)[1]`, ... are their digits to the base 2**62.
    """
    problem = plain(require_problem(problem))
    source = restated(problem, basic_parts(problem.store.unpacked()))
    ocsp = OCSP(problem.name, valuation=problem.valuation, upper_bound=problem.upper_bound)
    ocsp.store = source.store.copy([])
    extents = bounds_of([part.amount for part in source.store.parts if isinstance(part, Penalty)])
    for place, part in enumerate(source.store.unpacked()):
        if reduced and is_hard(part, problem.valuation):
            ocsp.store.add(part)
            continue
        first = len(ocsp.variables)
        extent = extents[part.amount] if isinstance(part, Penalty) else None
        translated = Translated(source, place, reduced, first, ocsp, extent)
        sizes = translated.sizes()
        ocsp.store.reserve(sizes, translated.decision)
        ocsp.store.decisions.update(dict.fromkeys(range(first, first + len(sizes))))
        ocsp.store.add(translated)
    return ocsp


def ordered(levels: tuple[Cost, ...], valuation: Valuation) -> list[Cost]:
    """Costs from best to worst."""
    finite = sorted((level for level in levels if level is not INFINITY), key=valuation.key)
    return finite + [INFINITY] * (len(levels) - len(finite))


@dataclass(eq=False)
class Translated(Block):
    """The image of the part at one `place` of a VCSP, with decision variables from `first` on.

    As a block it lists the hard constraints c' and then the unary functions u. Encoders read
    `source` instead, so solving never makes those.
    """

    problem: Problem
    place: int
    reduced: bool
    first: int
    ocsp: OCSP
    extent: Interval | None
    """Of a penalty's amount."""

    @property
    def source(self) -> Single | Bulk:
        part = self.problem.store.parts[self.place]
        assert isinstance(part, Single | Bulk), "other blocks were unpacked"
        return part

    @cached_property
    def chosen(self) -> Ints | range:
        """For each decision variable, the index of its constraint in the source."""
        if not isinstance(self.source, Bulk):
            return np.zeros(len(self._digits), dtype=int) if self.extent else range(1)
        return self.source.soft(self.ocsp.valuation) if self.reduced else range(len(self.source))

    @cached_property
    def _digits(self) -> list[range]:
        """The domains whose values, as digits from the lowest on, spell a penalty's amount."""
        assert self.extent, "it is a penalty"
        (low, high), digits = self.extent, []
        while high - low >= LARGEST_DOMAIN:
            digits.append(range(LARGEST_DOMAIN))
            low, high = low // LARGEST_DOMAIN, high // LARGEST_DOMAIN
        return [*digits, range(low, high + 1)]

    def sizes(self) -> list[int]:
        if self.extent:
            return list(map(len, self._digits))
        if isinstance(self.source, CostTable):
            return [len(self.source.levels)]
        if isinstance(self.source, CostTables):
            tables = self.source.tables
            return [len(tables[index].levels) for index in np.asarray(self.chosen).tolist()]
        return [2] * len(self.chosen)

    def decision(self, index: int) -> Variable:
        source = self._original(int(self.chosen[index]))
        digit = f"[{index}]" if self.extent and len(self._digits) > 1 else ""
        is_taken = self.problem.store.named_variables().__contains__
        name = fresh_name(f"y({source.name}){digit}", is_taken)
        if isinstance(source, Constraint):
            return Variable(self.first + index, name, (True, False))
        if isinstance(source, Penalty):
            return Variable(self.first + index, name, self._digits[index])
        return Variable(self.first + index, name, ordered(source.levels, self.ocsp.valuation))

    def __len__(self) -> int:
        return (len(self.source) if isinstance(self.source, Bulk) else 1) + len(self.chosen)

    def constraint(self, index: int) -> Single:
        originals = len(self) - len(self.chosen)
        if index >= originals:
            return self._unary_function(index - originals)
        source = self._original(index)
        place = bisect_left(self.chosen, index)
        if place == len(self.chosen) or self.chosen[place] != index:
            return source
        return Constraint(source.name, self._link(source, self.first + place), INFINITY)

    def _original(self, index: int) -> Single:
        return self.source.constraint(index) if isinstance(self.source, Bulk) else self.source

    def _link(self, source: Single, index: int) -> Relation:
        """The relation that ties a decision variable to the constraint it stands for."""
        decision = self.ocsp.variables[index]
        if isinstance(source, Constraint):
            return decision.iff(source.relation)
        if isinstance(source, Penalty):
            digits = self.ocsp.variables[index : index + len(self._digits)]
            spelt = total(LARGEST_DOMAIN**place * digit for place, digit in enumerate(digits))
            return source.required & (source.amount == spelt)
        assert isinstance(source, CostTable), "other kinds were decomposed"

        def tuples_at(level: Cost) -> Relation:
            return Tuples(source.scope, mapped(source.table, lambda cost: bool(cost == level)))

        return all_of((decision == level).implies(tuples_at(level)) for level in source.levels)

    def _unary_function(self, index: int) -> Single:
        source = self._original(int(self.chosen[index]))
        decision = self.ocsp.variables[self.first + index]
        is_taken = self.problem.store.constraint_names().__contains__
        name = fresh_name(f"u({decision.name})", is_taken)
        if isinstance(source, Penalty):
            return Penalty(name, LARGEST_DOMAIN**index * decision, source.cost, source.valuation)
        costs = decision.domain
        if isinstance(source, Constraint):
            costs = (self.ocsp.valuation.bottom, source.cost)
        return CostTable(name, (decision,), dense_table((len(costs),), costs))
