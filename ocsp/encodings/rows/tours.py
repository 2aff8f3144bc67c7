"""Circuits in a program: rows for the degrees, and the tour beside them for all that is left."""

import numpy as np

from ocsp.encodings.rows.builder import Builder
from ocsp.encodings.rows.program import FALSE, TRUE, Tour
from ocsp.encodings.rows.variables import Variables
from ocsp.model.circuits import Circuit


def require_degrees(
    circuit: Circuit, condition: int, builder: Builder, variables: Variables
) -> Tour:
    """If the literal is true, each node is entered once, and from itself only if it may be."""
    count, sizes = len(circuit.nodes), list(map(len, circuit.heads))
    builder.require_room(count * count // 4)
    tails, heads = np.repeat(np.arange(count), sizes), np.concatenate(circuit.heads)
    owners = np.array([variable.index for variable in circuit.successors])[tails]
    literals = variables.literals(owners, np.concatenate(list(map(np.arange, sizes))))
    # As many arcs are taken as there are nodes, so to enter each is to enter each once.
    rows = np.concatenate((heads, np.arange(count)))
    entries = np.concatenate((literals, np.full(count, condition ^ 1)))
    builder.add_block(rows, entries, 1, np.ones(count, dtype=np.int64), equal=condition == TRUE)
    arcs = np.full((count, count), FALSE)
    arcs[tails, heads] = literals
    if not circuit.optional and count > 1:
        builder.add_clauses(np.column_stack((arcs.diagonal(), np.full(count, condition))) ^ 1)
    return Tour(arcs, condition)
