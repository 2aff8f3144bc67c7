"""Which assumptions are to blame for a problem's having no solution."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ocsp.model.problem import Problem
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.question import Question
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.sat.conflicts import shrinking
from ocsp.solving.assumptions import Assumption, assuming
from ocsp.solving.memory import Memory
from ocsp.solving.portfolio import Portfolio

T = TypeVar("T")

_BUDGET = 2000  # CDCL conflicts for each question to the oracle alone
_WORK_PER_ENTRY = 100  # of posing a question
_WORK_PER_QUESTION = 1_000_000


def cores(
    problem: Problem,
    assumptions: Sequence[Assumption],
    memory: Memory,
    settings: Settings,
    run: Run,
    by_clauses: bool,
) -> Iterator[list[int]]:
    """The places of ever fewer assumptions that leave no solution. The last set is minimal.

    The oracle is asked first if it is there, or if clauses are known to suit the problem. What it
    cannot tell at once goes to all the engines, since it may have taken any of them to prove it.
    """
    needed = list(range(len(assumptions)))
    question = Question(ScaledProblem(assuming(problem, assumptions)), memory.lasting)
    if by_clauses or memory.shelf.has(question, settings):
        verdicts: list[bool | None] = []
        for needed in _by_oracle(question, len(assumptions), memory, settings, run, verdicts):
            yield needed
        # The oracle knows no upper bound, so under one only its refutations count.
        if verdicts[0] is False and None not in verdicts and question.scaled.limit == math.inf:
            return

    def is_refuted(places: list[int]) -> bool:
        question = assuming(problem, (assumptions[place] for place in places))
        return is_infeasible(question, settings, run, memory.optimize)

    yield from shrinking_in_runs(needed, is_refuted)


def is_infeasible(
    problem: Problem,
    settings: Settings,
    run: Run,
    optimize: Callable[[Portfolio, Bounds, Run], None] = Portfolio.optimize,
) -> bool:
    scaled = ScaledProblem(problem)
    run.spend(_WORK_PER_QUESTION + _WORK_PER_ENTRY * scaled.size.entries)
    bounds = Bounds(scaled.limit, any_will_do=True)
    optimize(Portfolio(scaled, "auto", settings), bounds, run)
    return bounds.best is None


def shrinking_in_runs(needed: list[T], is_refuted: Callable[[list[T]], bool]) -> Iterator[list[T]]:
    """Where each test is a search, members are dropped in runs: long first, then short."""
    length = len(needed)
    while length:
        for start in reversed(range(0, len(needed), length)):
            if is_refuted(rest := needed[:start] + needed[start + length :]):
                yield (needed := rest)
        length //= 2


def _by_oracle(
    question: Question,
    count: int,
    memory: Memory,
    settings: Settings,
    run: Run,
    verdicts: list[bool | None],
) -> Iterator[list[int]]:
    """The assumptions are the question's last parts. Each answer is added to `verdicts`."""
    with (
        memory.shelf.taken(question, settings) as kept,
        kept.posing(question, settings, run) as (formula, literals),
    ):
        oracle, fixed = formula.oracle, literals[:-count]
        places = {literal: place for place, literal in enumerate(literals[-count:])}

        def check(assumptions: Sequence[int], budget: int | None) -> bool | None:
            verdicts.append(oracle.check(assumptions, budget))
            return verdicts[-1]

        if check(literals, _BUDGET) is False:
            core = sorted(filter(places.__contains__, oracle.conflict()), key=places.__getitem__)
            for smaller in shrinking(oracle, core, fixed, _BUDGET, check=check):
                yield sorted(map(places.__getitem__, smaller))
