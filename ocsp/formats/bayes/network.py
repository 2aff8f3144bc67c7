"""What the readers share: checking a network's parts, and making them a problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import NoReturn

import numpy as np

from ocsp.formats.source import Source
from ocsp.formats.uai import ROW_TOLERANCE, factor_cost
from ocsp.model.constraints import CostTables
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.expressions import Variable
from ocsp.model.networks import Surprisal
from ocsp.model.problem import Problem
from ocsp.model.tables import MAX_DENSE_ARITY, DenseTable, Ints
from ocsp.model.valuations import INFINITY

_MISSING = -1
_ENTRIES_PER_CELL = 10  # a cell is copied, summed and sorted


@dataclass
class Conditional:
    """The distribution of the last variable of the scope, given the others."""

    line: int
    scope: list[Variable]
    cells: Ints
    """Each holds a probability's code, or is missing."""
    other_order: Ints | None = None
    """The cells if a flat table is read the other way, as some programs write it."""

    @property
    def name(self) -> str:
        return self.scope[-1].name


class Network:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.problem = Problem(source.path.stem, valuation=Surprisal())
        self._lines: list[int] = []
        self._conditionals: dict[int, Conditional] = {}
        self._by_word: dict[str, int] = {}
        self._by_cost: dict[float, int] = {}

    def fail(self, line: int | None, cause: str) -> NoReturn:
        self.source.fail(line, cause)

    def add_variable(self, line: int, name: str, states: Sequence[str]) -> None:
        self.source.run.check()
        if cause := self.source.excess("domain", len(states), f"the state count of {name}") or (
            self.source.excess("variables", len(self._lines) + 1, "the variable count")
        ):
            self.fail(line, cause)
        try:
            self.problem.variable(name, states)
        except InputError as error:
            self.fail(line, str(error))
        self._lines.append(line)

    def note_property(self, line: int, name: str, text: str) -> None:
        """JavaBayes saves the evidence of a session with the network."""
        key, *value = text.replace("=", " ").replace('"', " ").split(None, 1) or [""]
        if key == "observed" and value:
            advice = f"to use that, give --observe {name}={value[0].strip()}"
            self.source.warn(line, f"{name} is marked as observed; {advice}")

    def conditional(self, line: int, child: str, parents: Sequence[str]) -> Conditional:
        """A new one, whose cells are yet to be filled."""
        named = self.problem.store.named_variables()
        for name in (child, *parents):
            if name not in named:
                self.fail(line, unknown_name("variable", name, named))
        scope = [named[name] for name in (*parents, child)]
        if len(set(scope)) < len(scope):
            self.fail(line, f"a variable occurs twice in the table of {child}")
        if scope[-1].index in self._conditionals:
            self.fail(line, f"{child} has a table already")
        if len(scope) > MAX_DENSE_ARITY:
            self.fail(line, f"a variable has at most {MAX_DENSE_ARITY - 1} parents")
        shape = [len(variable.domain) for variable in scope]
        size, what = math.prod(shape), f"the table of {child}"
        if cause := self.source.excess("table", size, what) or (
            self.source.imply(_ENTRIES_PER_CELL * size, what)
        ):
            self.fail(line, cause)
        conditional = Conditional(line, scope, np.full(shape, _MISSING, dtype=np.int32))
        self._conditionals[scope[-1].index] = conditional
        return conditional

    def state(self, line: int, variable: Variable, name: str) -> int:
        if (value := variable.find(name)) is None:
            self.fail(line, unknown_name(f"state of {variable.name}", name, variable.domain))
        return value

    def codes(self, line: int, text: str, count: int, name: str) -> list[int]:
        """So many probabilities, between spaces or commas."""
        self.source.run.check()
        words, known = text.replace(",", " ").split(), self._by_word
        codes = [known[word] if word in known else self._code(line, word) for word in words]
        if len(codes) != count:
            self.fail(line, f"expected {count} probabilities for {name}, found {len(codes)}")
        return codes

    def _code(self, line: int, word: str) -> int:
        self.source.run.check()
        if math.isnan(cost := factor_cost(word.encode())):
            self.fail(line, f"expected a probability, found {shown(word)}")
        return self._by_word.setdefault(word, self._by_cost.setdefault(cost, len(self._by_cost)))

    def fill(self, line: int, conditional: Conditional, text: str, is_child_fastest: bool) -> None:
        """From a flat table, in which each parent changes faster than those before it."""
        shape = conditional.cells.shape
        flat = np.array(self.codes(line, text, math.prod(shape), conditional.name), np.int32)
        orders = flat.reshape(shape), flat.reshape(shape[-1], -1).T.reshape(shape).copy()
        conditional.cells, conditional.other_order = orders if is_child_fastest else orders[::-1]

    def fill_rest(self, conditional: Conditional, row: Sequence[int]) -> None:
        conditional.cells[conditional.cells[..., 0] == _MISSING] = row

    def finish(self) -> Problem:
        """The table of a variable A is named P(A)."""
        self._check_structure()
        costs = [INFINITY if cost == math.inf else cost for cost in self._by_cost]
        tables = CostTables(self.problem.variables)
        for conditional, cells in zip(self._conditionals.values(), self._distributions()):
            self.source.run.check()
            used, codes = np.unique(cells.ravel(), return_inverse=True)
            levels = tuple(costs[code] for code in used.tolist())
            table = DenseTable(levels, codes.astype(np.int32).reshape(cells.shape))
            tables.append(f"P({conditional.name})", [v.index for v in conditional.scope], table)
        self.problem.store.add(tables)
        return self.problem

    def _check_structure(self) -> None:
        if not self._lines:
            self.fail(None, "the network has no variables")
        parents = {}
        for variable, line in zip(self.problem.variables, self._lines):
            if (conditional := self._conditionals.get(variable.index)) is None:
                self.fail(line, f"{variable.name} has no table of probabilities")
            if (gaps := conditional.cells[..., 0] == _MISSING).any():
                row = zip(conditional.scope, np.unravel_index(gaps.argmax(), gaps.shape))
                given = ", ".join(f"{parent.name}={parent.domain[n]}" for parent, n in row)
                cause = f"{variable.name} has no probabilities{' given ' * bool(given)}{given}"
                self.fail(conditional.line, cause)
            parents[variable.name] = [parent.name for parent in conditional.scope[:-1]]
        try:
            TopologicalSorter(parents).prepare()
        except CycleError as error:
            cycle = error.args[1]
            line = self._conditionals[self.problem[cycle[0]].index].line
            self.fail(line, f"the network has a cycle: {shown(' -> '.join(cycle))}")

    def _distributions(self) -> list[Ints]:
        """The cells of each table, in the order under which all rows sum to 1, if there is one."""
        probabilities = np.exp(-np.maximum(np.array(list(self._by_cost)), -600))

        def worst_sum(cells: Ints) -> float:
            sums = np.atleast_1d(probabilities[cells].sum(axis=-1)).ravel()
            return float(sums[abs(sums - 1).argmax()])

        def fits(cells: Ints) -> bool:
            return abs(worst_sum(cells) - 1) <= ROW_TOLERANCE

        every = list(self._conditionals.values())
        if misfit := next((each for each in every if not fits(each.cells)), None):
            cause = f"a row of {misfit.name} sums to {worst_sum(misfit.cells):g}"
            others = [
                each.cells if each.other_order is None else each.other_order for each in every
            ]
            if all(map(fits, others)):
                remedy = "all tables are read with the child at the other end, where rows sum to 1"
                self.source.warn(misfit.line, f"{cause}; {remedy}")
                return others
            self.source.warn(misfit.line, f"{cause}, not 1; the numbers are used as they stand")
        return [each.cells for each in every]
