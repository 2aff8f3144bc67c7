"""From an OCSP to CNF: the variables' codes, the hard constraints and the decision variables.

A decision variable becomes a ladder (see `Objective`). Normally a costly tuple implies its step
and no more, which has the same optimum. The `exact` form adds the converse, as Definition 4 has
it, so that assignments to the steps partition the solutions into plateaus.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import filterfalse, pairwise

import numpy as np

from ocsp.encodings.choice import choose_codes
from ocsp.encodings.cnf import FALSE, TRUE, Cnf
from ocsp.encodings.codes import Codebook
from ocsp.encodings.numbers import Terms, addends, bounds
from ocsp.encodings.objective import Objective, Weights
from ocsp.encodings.relations import RelationEncoder
from ocsp.encodings.tables import TableEncoder
from ocsp.model.constraints import Clauses, Constraint, CostTable, CostTables, Part, Penalty, Single
from ocsp.model.problem import OCSP
from ocsp.model.sums import Sums
from ocsp.model.tables import Ints, Table
from ocsp.model.valuations import INFINITY, Cost
from ocsp.runtime.run import Run
from ocsp.transform.translation import Translated, ordered

_STEPS_AT_ONCE = 100_000


class Encoding:
    """The result of `translate`, written into `cnf` and `objective`."""

    def __init__(
        self,
        ocsp: OCSP,
        cnf: Cnf,
        objective: Objective,
        run: Run,
        style: str = "auto",
        exact: bool = False,
        windows: Mapping[int, range] | None = None,
    ) -> None:
        """Variables with `windows` are confined to these values."""
        self.cnf, self.objective, self.run, self.exact = cnf, objective, run, exact
        self.valuation = ocsp.valuation
        self.guards: dict[int, str] = {}
        """Under Definition 4, for each hard constraint by name, the literal that enforces it."""
        self._steps: list[Callable[[], Iterable[tuple[int, str]]]] = []
        self._amounts: list[Terms] = []
        self._selectors: list[range] = []

        sizes, sources, sums = _survey(ocsp)
        self.codebook = Codebook(
            cnf, sizes, choose_codes(sizes, sources, sums, style, windows), run, windows
        )
        self._tables = TableEncoder(cnf, self.codebook, style, run)
        self._relations = RelationEncoder(self._tables, sums)
        self._add_all(ocsp)

    def extend(self, ocsp: OCSP, objective: Objective) -> None:
        """Add the parts of another translation, on the same variables and perhaps more.

        Its costs go to `objective`. What it shares with the earlier ones is not encoded again.
        """
        self.objective, self.valuation = objective, ocsp.valuation
        if len(ocsp.variables) - len(ocsp.store.decisions) > len(self.codebook.first):
            sizes, sources, sums = _survey(ocsp)
            self.codebook.extend(sizes, choose_codes(sizes, sources, sums, self._tables.style))
        self._add_all(ocsp)

    def _add_all(self, ocsp: OCSP) -> None:
        for part in ocsp.store.parts:
            if isinstance(part, Translated):
                self._add(part.source, guarded=not part.reduced)
            else:
                self._add(part, guarded=False)

    def steps(self) -> dict[int, str]:
        """The steps of all ladders, each with what is true of its constraint if it is false."""
        return dict(pair for named in self._steps for pair in named())

    def plateau_literals(self) -> list[int]:
        """In the exact form, the literals on which two solutions of one plateau agree."""
        numbers = map(self._relations.numbers.sum, self._amounts)
        return [*self.steps(), *(literal for number in numbers for literal in number.literals)]

    def worth_probing(self, literals: Iterable[int]) -> Iterator[int]:
        """Leave out the steps of whole clauses, from which alone next to nothing propagates."""
        for selectors in self._selectors:
            literals = filterfalse(selectors.__contains__, literals)
        return iter(literals)

    def _add(self, part: Part, guarded: bool) -> None:
        if isinstance(part, Constraint):
            self._add_constraint(part, guarded)
        elif isinstance(part, Penalty):
            self._add_penalty(part, guarded)
        elif isinstance(part, CostTable):
            self._add_table(part.table, [part.name], [[v.index for v in part.scope]], guarded)
        elif isinstance(part, CostTables):
            for table, uses in part.uses().items():
                names, scopes = [part.names[i] for i in uses], [part.scopes[i] for i in uses]
                self._add_table(table, names, scopes, guarded)
        else:
            assert isinstance(part, Clauses), "translation unpacks other blocks"
            self._add_clauses(part, guarded)

    def _escapes(self, names: Sequence[str], guarded: bool) -> list[int]:
        """The literals that lift these hard constraints."""
        if not guarded:
            return [FALSE] * len(names)
        guards = self.cnf.fresh(len(names))
        self.guards.update(zip(guards, names))
        return [-guard for guard in guards]

    def _add_constraint(self, constraint: Constraint, guarded: bool) -> None:
        relation, cost = constraint.relation, constraint.cost
        if cost is INFINITY:
            self._relations.require(relation, *self._escapes([constraint.name], guarded))
            return
        holds = self._relations.equivalent(relation)
        if holds is None:
            holds = -self.cnf.new()
            reward = self._is_reward(cost)
            if self.exact or not reward:
                self._relations.require(relation, unless=-holds)
            if self.exact or reward:
                self._relations.require(relation.negated(), unless=holds)
        self._steps.append(lambda: [(-holds, constraint.name)])
        self.objective.add_steps([-holds], cost)

    def _add_penalty(self, penalty: Penalty, guarded: bool) -> None:
        """Each term of the amount is priced on its own, which spares adding them up."""
        objective = self.objective
        assert isinstance(objective, Weights), "only structures with multiples have penalties"
        if penalty.forbids:
            self._relations.require(penalty.required, *self._escapes([penalty.name], guarded))
        weight = objective.scale.weight(penalty.cost)
        self._amounts.append(terms := self._relations.terms(penalty.amount))
        for factor, number in terms:
            if weight * factor < 0:  # in binary, all bits set may be far beyond the highest value
                factor, number = -factor, self._relations.numbers.negated(number)
            objective.constant += weight * factor * bounds(number)[0]
            for literal, amount in addends(number):
                objective.add(literal, weight * factor * amount)

    def _is_reward(self, cost: Cost) -> bool:
        return bool(self.valuation.key(cost) < self.valuation.key(self.valuation.bottom))

    def _add_table(
        self, table: Table, names: Sequence[str], indices: Sequence[Sequence[int]], guarded: bool
    ) -> None:
        """Add all the uses of one table."""
        scopes = np.array(indices, dtype=np.int64)
        levels = ordered(table.levels, self.valuation)
        ranks = list(
            map({level: rank for rank, level in enumerate(levels)}.__getitem__, table.levels)
        )
        escapes = None
        if levels[-1] is INFINITY:
            escapes = np.array(self._escapes(names, guarded))[:, np.newaxis]
            levels.pop()
            if not levels:
                self.cnf.constraints.add_rows(escapes)
                return
        rungs = len(levels) - 1
        known = (
            self._tables.indicators(table, ranks, scopes)
            if rungs == 1 and escapes is None
            else None
        )
        if known is not None:
            steps = known[:, np.newaxis]
        else:
            steps = self.cnf.fresh_array(len(scopes), rungs)
            if rungs > 1:
                self.cnf.definitions.add_rows(
                    np.stack((-steps[:, 1:], steps[:, :-1]), axis=-1).reshape(-1, 2)
                )
            implied = steps if escapes is None else np.concatenate((steps, escapes), axis=1)
            self._tables.imply(table, ranks, scopes, implied)
            if self.exact and rungs:  # the converse is the same, ranked from the dearest down
                from_above = [max(rungs - rank, 0) for rank in ranks]
                self._tables.imply(table, from_above, scopes, -steps[:, ::-1])
        self.objective.add_ladders(levels, steps)
        self._steps.append(lambda: _named_steps(names, levels, steps))

    def _add_clauses(self, block: Clauses, guarded: bool) -> None:
        literals = self.codebook.first[np.abs(block.literals) - 1] * np.sign(block.literals)
        offsets, lengths = block.offsets, np.diff(block.offsets)
        soft = np.zeros(len(block), dtype=bool)
        soft[block.soft(self.valuation)] = True

        # Each clause's step: the opposite of a soft unit, or a new variable added to the clause.
        steps = np.zeros(len(block), dtype=np.int64)
        unit = soft & (lengths == 1)
        steps[unit] = -literals[offsets[:-1][unit]]
        steps[soft & (lengths == 0)] = TRUE
        relaxed = soft & (lengths > 1)
        selectors = self.cnf.fresh(int(np.count_nonzero(relaxed)))
        self._selectors.append(selectors)
        steps[relaxed] = np.arange(selectors.start, selectors.stop)
        if guarded:
            steps[~soft] = self._escapes(block.names(np.flatnonzero(~soft)), guarded)
        if self.exact:
            owned = np.repeat(relaxed, lengths)
            self.cnf.constraints.add_rows(
                -np.column_stack((literals, np.repeat(steps, lengths)))[owned]
            )

        kept = relaxed | ~soft
        extended = kept & (steps != 0)
        literals = np.insert(literals, offsets[1:][extended], steps[extended])
        lengths = lengths + extended
        self.cnf.constraints.add_block(literals[np.repeat(kept, lengths)], np.cumsum(lengths[kept]))
        self._price_clauses(steps[soft], block.codes[soft], block.costs)
        self._steps.append(lambda: zip(steps[soft].tolist(), block.names(np.flatnonzero(soft))))

    def _price_clauses(self, steps: Ints, codes: Ints, costs: Sequence[Cost]) -> None:
        order = np.argsort(codes, kind="stable")
        steps, codes = steps[order], codes[order]
        for start, end in pairwise(np.flatnonzero(np.diff(codes, prepend=-1, append=-1)).tolist()):
            for first in range(start, end, _STEPS_AT_ONCE):
                self.run.check()
                some = steps[first : min(first + _STEPS_AT_ONCE, end)].tolist()
                self.objective.add_steps(some, costs[codes[start]])


def _survey(ocsp: OCSP) -> tuple[list[int], list[Part], Sums]:
    """What the choice of codes goes by: the sizes and parts before translation, and their sums."""
    sizes = ocsp.store.sizes[: len(ocsp.variables) - len(ocsp.store.decisions)]
    sources = [part.source if isinstance(part, Translated) else part for part in ocsp.store.parts]
    singles = (part for part in sources if isinstance(part, Single))
    return sizes, sources, Sums([child for single in singles for child in single.children])


def _named_steps(
    names: Sequence[str], levels: Sequence[Cost], steps: Ints
) -> Iterator[tuple[int, str]]:
    for name, ladder in zip(names, steps.tolist()):
        for step, level in zip(ladder, levels[1:]):
            yield step, name if len(ladder) == 1 else f"{name}<{level}"
