"""From a problem to an integer program."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ocsp.encodings.rows.builder import Builder, complement
from ocsp.encodings.rows.cliques import merge_cliques
from ocsp.encodings.rows.program import Program
from ocsp.encodings.rows.relations import RelationEncoder
from ocsp.encodings.rows.tables import TableEncoder
from ocsp.encodings.rows.variables import Variables
from ocsp.model.constraints import Clauses, Constraint, CostTable, CostTables, Penalty
from ocsp.model.tables import Table
from ocsp.model.valuations import INFINITY, Scale
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.transform.passes import for_rows


def linearize(scaled: ScaledProblem, most_entries: int, run: Run) -> Program:
    """The linear view of an additive problem. Raises Declined if it would be too large."""
    builder, scale = Builder(most_entries, run), scaled.scale
    builder.require_room(_least_entries(scaled))
    store = for_rows(scaled.problem).store
    variables = Variables(builder, store.sizes)
    relations = RelationEncoder(builder, variables, store.expressions())
    uses: dict[Table, list[Sequence[int]]] = defaultdict(list)
    for part in store.parts:
        match part:
            case Constraint() if part.cost is INFINITY:
                relations.require(part.relation)
            case Constraint():
                if (weight := scale.weight(part.cost)) > 0:
                    builder.charge(complement(relations.witness(part.relation)), weight)
                elif weight < 0:
                    builder.charge(relations.witness(part.relation, False), weight)
            case Penalty():
                relations.require(part.required)
                weight = scale.weight(part.cost)
                builder.charge(relations.estimate(part.amount, over=weight > 0), weight)
            case CostTable():
                uses[part.table].append([variable.index for variable in part.variables])
            case CostTables():
                for table, scope in zip(part.tables, part.scopes):
                    uses[table].append(scope)
            case _:
                assert isinstance(part, Clauses), "other kinds were decomposed"
                _add_clauses(part, builder, variables, scale)
        relations.finish()
    TableEncoder(builder, variables).add_costs(uses, scale)
    return merge_cliques(builder.program(variables.finish(), len(store.sizes)), run)


def _least_entries(scaled: ScaledProblem) -> int:
    """What can be told before any work is done."""
    parts = scaled.problem.store.parts
    literals = sum(len(part.literals) for part in parts if isinstance(part, Clauses))
    cells = (t.codes.size for part in parts if isinstance(part, CostTables) for t in part.tables)
    return len(parts) + literals + sum(cells)


def _add_clauses(block: Clauses, builder: Builder, variables: Variables, scale: Scale) -> None:
    """A soft clause gets a column that relaxes it, unless it is a single literal."""
    literals = variables.literals(np.abs(block.literals) - 1, (block.literals > 0) * 1)
    lengths = np.diff(block.offsets)
    weights = np.array([0 if c is INFINITY else scale.weight(c) for c in block.costs], dtype=object)
    is_soft = np.array([cost is not INFINITY for cost in block.costs], dtype=bool)[block.codes]
    is_unit = is_soft & (lengths == 1)
    builder.charge_literals(
        literals[block.offsets[:-1][is_unit]] ^ 1, weights[block.codes[is_unit]]
    )
    relaxed = np.flatnonzero(is_soft[~is_unit])
    escapes = builder.binaries(len(relaxed))
    builder.charge_literals(escapes, weights[block.codes[is_soft & ~is_unit]])
    count = int(np.count_nonzero(~is_unit))
    builder.add_block(
        np.concatenate((np.repeat(np.arange(count), lengths[~is_unit]), relaxed)),
        np.concatenate((literals[np.repeat(~is_unit, lengths)], escapes)),
        1,
        np.ones(count, dtype=np.int64),
    )
