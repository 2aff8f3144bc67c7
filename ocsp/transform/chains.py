"""Weighted automata as chains of small tables, through a new variable for each state on the way.

Local consistency and the linear relaxation are exact on such a chain (Allouche and others, 2012).
"""

import numpy as np

from ocsp.model.constraints import CostTable, Part
from ocsp.model.expressions import Variable
from ocsp.model.problem import Problem, restated
from ocsp.model.relations import shape_of
from ocsp.model.tables import listed_table
from ocsp.model.valuations import INFINITY
from ocsp.model.weighted_automata import Trellis, WeightedAutomaton
from ocsp.model.words import WordCost


def with_chains(problem: Problem) -> Problem:
    """Each solution has one extension to the new variables, so lists stay as they are."""
    if not any(isinstance(part, WordCost) for part in problem.store.parts):
        return problem
    chained = restated(problem, [])
    for part in problem.store.parts:
        pieces: list[Part] = [part]
        if (
            isinstance(part, WordCost)
            and isinstance(part.language, WeightedAutomaton)
            and (trellis := part.language.trellis(part.variables))
        ):
            pieces = _chain(chained, part, trellis)
        for piece in pieces:
            chained.store.add(piece)
    return chained


def _chain(problem: Problem, function: WordCost, trellis: Trellis) -> list[Part]:
    tables: list[Part] = []
    before: Variable | None = None  # a layer with one node needs none
    for place, (letter, arcs) in enumerate(zip(function.variables, trellis), 1):
        nodes = range(1 + max(node for _, node, _ in arcs))
        name = f"{function.name}[{place}]"
        after = problem.store.add_variable(f"state({name})", nodes) if len(nodes) > 1 else None
        cells = np.array(
            [
                (source, letter.value_of(label), target, code)
                for code, ((source, target, _), labels) in enumerate(arcs.items(), 1)
                for label in labels
            ]
        )
        columns = {n: v for n, v in enumerate((before, letter, after)) if v is not None}
        scope = tuple(columns.values())
        costs = [INFINITY, *(function.valuation.times(function.cost, w) for _, _, w in arcs)]
        table = listed_table(shape_of(scope), cells[:, list(columns)], cells[:, -1], costs)
        tables.append(CostTable(name, scope, table))
        before = after
    return tables
