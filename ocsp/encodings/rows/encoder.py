"""From a problem to an integer program."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ocsp.encodings.rows.builder import Builder, complement, literal_of
from ocsp.encodings.rows.program import Program, Spelling
from ocsp.encodings.rows.relations import RelationEncoder
from ocsp.encodings.rows.tables import TableEncoder
from ocsp.encodings.rows.variables import Variables
from ocsp.model.constraints import Clauses, Constraint, CostTable, CostTables, Penalty, Single
from ocsp.model.store import Store
from ocsp.model.tables import Ints, Table
from ocsp.model.valuations import INFINITY, Scale
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.transform.passes import for_rows


def linearize(
    scaled: ScaledProblem, most_entries: int, run: Run, lazy: Collection[type] = ()
) -> Program:
    """The linear view of an additive problem. Raises Declined if it would be too large.

    `Circuit` and `Cumulative` may be `lazy`: then the rows only relax them, and whoever takes the
    program must see to its tours or resources.
    """
    builder = Builder(most_entries, run)
    builder.require_room(scaled.size.entries)
    program = _Encoding(for_rows(scaled.problem).store, scaled.scale, builder, lazy).program()
    count = len(scaled.problem.variables)  # a pass may have added more
    is_own = program.spelling.owners < count
    spelling = Spelling._make(column[is_own] for column in program.spelling)
    return replace(program, spelling=spelling, variables=count)


class _Encoding:
    def __init__(
        self, store: Store, scale: Scale, builder: Builder, lazy: Collection[type]
    ) -> None:
        self._store, self._scale, self._builder = store, scale, builder
        self._variables = Variables(builder, store.sizes)
        self._relations = RelationEncoder(builder, self._variables, store.expressions(), lazy)
        self._soft_relations: dict[str, int] = {}
        self._soft_clauses: list[tuple[Clauses, Ints, Ints]] = []

    def program(self) -> Program:
        uses: dict[Table, list[Sequence[int]]] = defaultdict(list)
        for part in self._store.parts:
            match part:
                case Constraint():
                    self._add_constraint(part)
                case Penalty():
                    self._add_penalty(part)
                case CostTable():
                    uses[part.table].append([variable.index for variable in part.variables])
                case CostTables():
                    for table, scope in zip(part.tables, part.scopes):
                        uses[table].append(scope)
                case _:
                    assert isinstance(part, Clauses), "other kinds were decomposed"
                    self._add_clauses(part)
            self._relations.finish()
        TableEncoder(self._builder, self._variables).add_costs(uses, self._scale)
        resources, spelling = self._relations.resources.finish(), self._variables.finish()
        program = self._builder.program(spelling, len(self._store.sizes), self._witnesses)
        return replace(program, resources=resources, tours=self._relations.tours)

    def _add_constraint(self, constraint: Constraint) -> None:
        if constraint.cost is INFINITY:
            self._relations.require(constraint.relation)
        elif weight := self._scale.weight(constraint.cost):
            wanted = self._relations.witness(constraint.relation, truth=weight > 0)
            holds = wanted if weight > 0 else complement(wanted)
            self._builder.charge(complement(holds), weight)
            if (literal := literal_of(holds)) is not None:
                self._soft_relations[constraint.name] = literal

    def _add_penalty(self, penalty: Penalty) -> None:
        self._relations.require(penalty.required)
        weight = self._scale.weight(penalty.cost)
        self._builder.charge(self._relations.estimate(penalty.amount, over=weight > 0), weight)

    def _add_clauses(self, block: Clauses) -> None:
        """A soft clause gets a column that relaxes it, unless it is a single literal."""
        builder, lengths = self._builder, np.diff(block.offsets)
        literals = self._variables.literals(np.abs(block.literals) - 1, (block.literals > 0) * 1)
        levels = [0 if cost is INFINITY else self._scale.weight(cost) for cost in block.costs]
        weights = np.array(levels, dtype=object)
        is_soft = np.array([cost is not INFINITY for cost in block.costs], dtype=bool)[block.codes]
        is_unit = is_soft & (lengths == 1)
        units = literals[block.offsets[:-1][is_unit]]
        builder.charge_literals(units ^ 1, weights[block.codes[is_unit]])

        relaxed = np.flatnonzero(is_soft & ~is_unit)
        escapes = builder.binaries(len(relaxed))
        builder.charge_literals(escapes, weights[block.codes[relaxed]])
        self._soft_clauses.append((block, relaxed, escapes ^ 1))
        count = int(np.count_nonzero(~is_unit))
        rows = np.repeat(np.arange(count), lengths[~is_unit])
        builder.add_block(
            np.concatenate((rows, np.flatnonzero(is_soft[~is_unit]))),
            np.concatenate((literals[np.repeat(~is_unit, lengths)], escapes)),
            1,
            np.ones(count, dtype=np.int64),
        )

    def _witnesses(self) -> dict[str, int]:
        """The pieces of a decomposed constraint may share its name, which then means none."""
        named = dict(self._soft_relations)
        names = Counter(part.name for part in self._store.parts if isinstance(part, Single))
        for block, relaxed, literals in self._soft_clauses:
            named.update(zip(own := block.names(relaxed), literals.tolist()))
            names.update(own)
        return {name: literal for name, literal in named.items() if names[name] == 1}
