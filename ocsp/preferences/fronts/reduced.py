"""Minimizing one criterion within limits on the others, by lazy clause generation on reduced costs.

The linear view and its relaxations are made once, and each question only moves the limits. The
relaxation's multipliers turn the objective into its bound plus a sum of reduced costs, which is
exact for any multipliers. Near the bound few columns are free and that sum prunes sharply, so the
search begins there and widens by steps.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import _ocsp_kernel as kernel
from ocsp.encodings.rows.cliques import merge_cliques
from ocsp.encodings.rows.encoder import linearize
from ocsp.encodings.rows.program import Box, Program, Rows
from ocsp.linear.duality import Certificate
from ocsp.linear.highs import Highs
from ocsp.linear.learning import native_program
from ocsp.linear.relaxation import Relaxation
from ocsp.model.problem import Problem
from ocsp.model.store import fresh_name
from ocsp.model.tables import Ints
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import require
from ocsp.preferences.fronts.criteria import Criteria, Vector
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem

_MOST_ENTRIES = 250_000
_WIDEST = 2**29  # of a criterion, as the kernel's columns are
_SPARE_BITS = 3  # of a certificate's 60, for the costs of slacks
_WIDENING = 1.5
_SLICE = 1_000_000  # work
# The budget for a question: so much in any case, and so many times the most that one has needed.
_FREE_WORK, _TIMES_THE_MOST, _MOST_WORK = 300_000_000, 4, 5_000_000_000


class Unlike(NamedTuple):
    """An answer must differ from each of the solutions in one of the variables."""

    indices: Sequence[int]
    solutions: Sequence[Sequence[int]]


_ANY = Unlike((), ())


class ReducedCostSearch:
    def __init__(self, hard: Problem, criteria: Criteria, allowance: Allowance) -> None:
        self._hard, self._criteria, self._allowance = hard, criteria, allowance
        self._settings, self._run = allowance.options.settings, Run()
        self._highs: Highs | None = None
        self._relaxations: dict[int, Relaxation] = {}
        self._gaps = [1] * len(criteria)
        """For each criterion, by how much its optimum has lately exceeded the bound."""
        self._budget, self._end = _FREE_WORK, 0
        techniques = "linear", "lazy_clause_generation"
        suits = allowance.options.engine == "auto" and all(map(self._settings.uses, techniques))
        self._pause, self._skips = 0, 0 if suits else math.inf  # in questions

    def minimum(self, place: int, limits: Vector, unlike: Unlike = _ANY) -> tuple[int, ...] | None:
        """The values of an optimum, or None if there is no solution.

        Raises Declined if it fails, and then for a pause that each failure doubles. So little is
        wasted on a problem whose relaxation is weak.
        """
        if self._skips:
            self._skips -= 1
            raise Declined("it has failed lately")
        try:
            point = self._allowance.supervise(
                self._run, lambda: self._driven(place, limits, unlike)
            )
        except Declined:
            self._pause = 2 * self._pause + 1
            self._skips = self._pause if self._highs else math.inf
            raise
        self._pause //= 2
        if point is None:
            return None
        return tuple(self._program.values(point)[: len(self._hard.variables)].tolist())

    def _driven(self, place: int, limits: Vector, unlike: Unlike) -> Ints | None:
        if self._highs is None:
            self._linearize()
            self._highs = Highs(self._settings, self._run)
        highs, found = self._highs, []
        highs.drive(lambda: found.append(self._search(highs, place, limits, unlike)))
        return found[0]

    def _linearize(self) -> None:
        """Each criterion gets a column, which counts from its lowest value."""
        problem, criteria, indices = self._hard.copy(), self._criteria, []
        for amount, low, high in zip(criteria.amounts, criteria.lowest, criteria.highest):
            if high - low >= _WIDEST:
                raise Declined("its numbers are too large")
            name = fresh_name("criterion", problem.store.named_variables().__contains__)
            # With a value to spare, it has a column of its own even if it is constant.
            variable = problem.store.add_variable(name, range(low, high + 2))
            require(problem, amount <= variable)
            indices.append(variable.index)
        program = linearize(ScaledProblem(problem), _MOST_ENTRIES, self._run)
        spelling, rows = program.spelling, program.rows
        column_of = dict(zip(spelling.owners.tolist(), spelling.columns.tolist()))
        self._columns = np.array([column_of[index] for index in indices])
        # A solution's own point gives each term its value, so these rows may as well be tight.
        is_equation = rows.is_equation.copy()
        is_equation[rows.rows[np.isin(rows.columns, self._columns)]] = True
        program = program.with_rows(replace(rows, is_equation=is_equation))
        is_merged = self._settings.uses("cliques")
        self._program = merge_cliques(program, self._run) if is_merged else program

    def _search(self, highs: Highs, place: int, limits: Vector, unlike: Unlike) -> Ints | None:
        program, column = self._program, self._columns[place]
        if place not in self._relaxations:
            costs = (np.arange(len(program.costs)) == column).astype(np.int64).astype(object)
            self._relaxations[place] = Relaxation(highs, replace(program, costs=costs))
        upper = program.box.upper.copy()
        upper[self._columns] = [n - low for n, low in zip(limits, self._criteria.lowest)]
        if (relaxed := self._relaxations[place].solve(Box(program.box.lower, upper))) is None:
            return None
        certificate, start = relaxed.certificate, self._run.work
        self._end = start + self._budget
        bound, gap, point = certificate.bound, self._gaps[place], None
        most = bound - 1
        reduced = _Reduced(program, column, certificate, _exclusions(self._hard, program, unlike))
        while point is None and most < upper[column]:
            most = min(bound + gap, int(upper[column]))
            point, gap = self._optimum(reduced, most), int(gap * _WIDENING) + 1
        if point is not None:
            self._gaps[place] = (self._gaps[place] + int(point[column]) - bound) // 2
        needed = _TIMES_THE_MOST * (self._run.work - start)
        self._budget = min(max(self._budget, needed), _MOST_WORK)
        return point

    def _optimum(self, reduced: "_Reduced", most: int) -> Ints | None:
        """Among the points whose criterion is at most so much."""
        optimizer = kernel.Optimizer(native_program(reduced.program(most)), self._settings.seed)
        monitor = kernel.Monitor(kernel.TOP, self._report)
        while not optimizer.is_exhausted:
            if self._run.work > self._end:
                raise Declined("the relaxation is too weak")
            if (point := optimizer.best()) is not None:
                most = int(point[reduced.column]) - 1
            optimizer.restrict(reduced.objective(most))
            try:
                optimizer.advance(monitor, _SLICE)
            except OverflowError as error:
                raise Declined(str(error)) from None
            monitor.report()
        return optimizer.best()

    def _report(self, work: int, *_: object) -> int:
        self._run.spend(work)
        return kernel.TOP


class _Reduced:
    """The program of minimizing a column, with multiples of its rows taken from the objective.

    Each inequality among those rows gets a slack column, which its multiplier prices.
    """

    def __init__(self, program: Program, column: int, certificate: Certificate, more: Rows) -> None:
        if certificate.multipliers.dtype == object:
            raise Declined("its numbers are too large for 64 bits")
        self.column, self._certificate, rows = column, certificate, program.rows
        self._shift = certificate.shift - _SPARE_BITS
        multipliers = certificate.multipliers >> _SPARE_BITS
        self._constant = int(multipliers @ rows.sides)
        costs = np.zeros(len(program.costs), dtype=np.int64)
        costs[column] = 1 << self._shift
        np.subtract.at(costs, rows.columns, rows.coefficients * multipliers[rows.rows])
        priced = np.flatnonzero(~rows.is_equation & (multipliers > 0))
        reach = np.where(rows.coefficients > 0, *(b[rows.columns] for b in program.box[::-1]))
        self._slacks = -rows.sides
        np.add.at(self._slacks, rows.rows, rows.coefficients * reach)
        self._slacks = np.maximum(self._slacks[priced], 0)
        self._program = replace(
            program,
            rows=_with_slacks(rows, priced, len(costs)) + more,
            costs=np.concatenate((costs, multipliers[priced])).astype(object),
        )

    def objective(self, value: int) -> int:
        """Where the column has this value."""
        return (value << self._shift) - self._constant

    def program(self, most: int) -> Program:
        """It has all the points where the column is at most so much."""
        lower, upper = self._certificate.narrowed(most)
        box = Box(np.append(lower, np.zeros_like(self._slacks)), np.append(upper, self._slacks))
        return replace(self._program, box=box)


def _exclusions(hard: Problem, program: Program, unlike: Unlike) -> Rows:
    """A clause for each solution, on the columns that spell its values."""
    owners, columns, places, is_indicator = program.spelling
    is_binary = program.box.upper[columns] <= 1
    indices = [index for index in unlike.indices if hard.store.sizes[index] > 1]
    if not set(indices) <= set(owners[is_binary].tolist()):
        raise Declined("a clause cannot tell its values apart")
    clauses, is_told = [np.zeros(0, dtype=np.int64)], np.isin(owners, indices)
    for solution in unlike.solutions:
        is_true = np.array(solution, dtype=np.int64)[owners[is_told]] == places[is_told]
        clauses.append((2 * columns[is_told] + is_true)[is_true | ~is_indicator[is_told]])
    lengths = np.array(list(map(len, clauses[1:])), dtype=np.int64)
    return Rows.counting(np.concatenate(clauses), lengths, np.ones_like(lengths))


def _with_slacks(rows: Rows, chosen: Ints, first_column: int) -> Rows:
    """The chosen rows become equations, each less a new column."""
    ends, is_equation = rows.starts[chosen + 1], rows.is_equation.copy()
    is_equation[chosen] = True
    return Rows(
        np.insert(rows.rows, ends, chosen),
        np.insert(rows.columns, ends, first_column + np.arange(len(chosen))),
        np.insert(rows.coefficients, ends, -1),
        rows.sides,
        is_equation,
    )
