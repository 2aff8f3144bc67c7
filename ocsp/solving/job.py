"""`solve`: one problem from start to result, with an answer ready whenever it is stopped."""

import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import TypeAlias, Unpack

from ocsp.formats.reading import read_within
from ocsp.formats.source import Path
from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Variable
from ocsp.model.numbers import optional_count
from ocsp.model.plain import plain
from ocsp.model.problem import Problem
from ocsp.model.results import Progress, Result, Solution, Status
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import INTERRUPT, TIME_LIMIT, Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.supervisor import Supervisor
from ocsp.solving import listing
from ocsp.solving.assumptions import Assumed, assuming, assumptions_of
from ocsp.solving.diversity import Diversity
from ocsp.solving.explanation import Explanation
from ocsp.solving.hints import hinted_values, offer_hint
from ocsp.solving.incumbent import Incumbent
from ocsp.solving.memory import Memory
from ocsp.solving.options import Keywords, Options
from ocsp.solving.portfolio import Portfolio
from ocsp.solving.truncated import has_its_optimum, qualified

Optimizer: TypeAlias = Callable[[Portfolio, Bounds, Run], None]

_LAST_CHECK = 0.6  # seconds that it may take beyond those held back for it


def solve(
    problem: Problem | Path,
    *,
    assume: Assumed = None,
    top: int | None = None,
    plateaus: int | None = None,
    over: Iterable[Variable | str] | None = None,
    distance: int | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """Find a best solution, and prove that it is.

    Args:
        problem: A problem, or the path of a file.
        assume: What is to hold in this call: relations, or labels by variable or name. If that
            leaves no solution, the result's `core` has those to blame.
        top: Also list that many of `solutions`.
        plateaus: Or list that many of `plateaus`.
        over: With `top`: as for `solutions`.
        distance: Likewise. If the time limit is too short for proofs, the list is filled with the
            best that were found, and `proven` says how many come before those.
        **options: Any of the following.

    Keyword Args:
        time_limit: Seconds for everything, from reading to the last check.
        stop: A `threading.Event` that ends the work as Ctrl-C would.
        progress: Called with a `Progress`, on this thread, when the cost or the bound has moved.
        hint: A solution to start from: labels by name for some or all variables, value indices
            for all, an earlier result, or the path of a file that holds one. It may be wrong.
        seed: For the random choices of the search.
        exact: Accept no proof that rests on floating point.
        jobs: Threads to use. With 1, a run repeats exactly.
        memory_limit: Megabytes for each engine's queue, records or tables.
        explain: Whether to look for what clashes, if there is no solution. That gets a budget in
            proportion to the proof, unless it is "full". "core" looks among the assumptions only.
        engine: "auto", or one engine by name.
        encoding: How constraints become clauses.
        sat_solver: The PySAT back end.
        disable: The names of techniques to do without.
        trace: Called with a line for each step of the classic engine.

    Returns:
        The result. After a limit or Ctrl-C it has the best answer and bound so far, and says so.

    Raises:
        InputError: An argument or the file is not valid.
    """
    load, chosen = loader_of(problem), Options.of(options)
    return Job(load, chosen, top, plateaus, over, assume=assume, distance=distance).result()


def loader_of(problem: Problem | Path) -> Callable[[Run], Problem]:
    return lambda run: problem if isinstance(problem, Problem) else read_within(run, problem)


class Job:
    """`_work` runs on another thread and records what it has found as it goes."""

    def __init__(
        self,
        load: Callable[[Run], Problem],
        options: Options,
        top: int | None = None,
        plateaus: int | None = None,
        over: Iterable[Variable | str] | None = None,
        optimizer: Optimizer = Portfolio.optimize,
        *,
        assume: Assumed = None,
        distance: int | None = None,
        memory: Memory | None = None,
    ) -> None:
        """With a `memory`, that does the optimizing."""
        top, plateaus = optional_count("top", top), optional_count("plateaus", plateaus)
        if top and plateaus:
            raise InputError("ask for either top or plateaus, not both")
        if over is not None and not top:
            raise InputError("over chooses the variables that top tells apart; give top as well")
        self._distance = optional_count("distance", distance)
        if self._distance and not top:
            raise InputError("distance keeps the solutions of top apart; give top as well")
        self._load, self._options, self._top, self._over = load, options, top, over
        self._optimizer = memory.optimize if memory else optimizer
        self._assume, self._memory = assume, memory
        self._wanted = top or plateaus
        self._supervisor = Supervisor(Run(), options.time_limit, options.stop)
        self._start = time.perf_counter()
        self._incumbent: Incumbent | None = None
        self._lists: list[list[Solution]] = []
        self._unproven: list[Solution] = []  # those that follow the list
        self._complete = False
        self._explanation = Explanation(options.settings, options.explain)
        self._reported: object = (None, None)

    def result(self) -> Result:
        try:
            return self._result()
        finally:
            if self._incumbent:
                self._incumbent.close()

    def _result(self) -> Result:
        stopped = None
        try:
            self._supervisor.call(self._work, self._watch)
        except LimitReached as limit:
            stopped = limit.reason
        except KeyboardInterrupt:
            stopped = INTERRUPT
        complete, incumbent = self._complete, self._incumbent
        unproven = list(self._unproven)
        listed = tuple(sorted(self._lists, key=len)[-1]) if self._lists else ()
        if unproven and incumbent:
            stopped = stopped or TIME_LIMIT
            unproven.sort(key=incumbent.scaled.weight)
        if incumbent:
            incumbent.finish(_LAST_CHECK + self._supervisor.held_back)
        best, bound, proven = incumbent.read() if incumbent else (None, None, False)
        self._report(best, bound)
        if listed:
            best, bound, proven = listed[0], listed[0].cost, True
        if best:
            status = Status.OPTIMAL if proven else Status.FEASIBLE
        else:
            status = Status.INFEASIBLE if proven else Status.UNKNOWN
        result = Result(
            status,
            best,
            bound,
            stopped,
            solutions=(*listed, *unproven) if self._wanted else None,
            complete=complete if self._wanted else None,
            proven=len(listed) if self._wanted else None,
            engines=incumbent.bounds.credit if incumbent else {},
            evidence=incumbent.scaled.problem.evidence if incumbent else None,
            seconds=time.perf_counter() - self._start,
            stats=dict(self._supervisor.run.stats),
            **self._explanation.found._asdict(),
        )
        return qualified(result, incumbent.scaled.problem, self._wanted) if incumbent else result

    def _work(self) -> None:
        options, run = self._options, self._supervisor.run
        problem = plain(self._load(run))
        assumptions = assumptions_of(problem, self._assume)
        scaled = ScaledProblem(assuming(problem, assumptions))
        self._incumbent = Incumbent(scaled, bounds := Bounds(scaled.limit))
        hint = problem.store.hint if options.hint is None else hinted_values(problem, options.hint)
        offer_hint(scaled, hint, bounds)
        hint = hint or (self._memory.hint if self._memory else {})
        portfolio = Portfolio(scaled, options.engine, replace(options.settings, hint=hint))
        if self._distance:
            self._diversify(portfolio, bounds, run)
        elif self._wanted:
            top, over = self._top, self._over
            apart = listing.distinguishing(problem, over) if top else listing.deciding(problem)
            self._list(portfolio, apart, self._wanted, bounds, run)
            self._complete = True
        else:
            self._optimizer(portfolio, bounds, run)
        self._incumbent.check()
        if bounds.best is None and options.explain and not problem.store.truncation:
            memory = self._memory or Memory(problem.store.parts)
            by_clauses = bounds.credit.get("bound") == "cda"
            self._explanation.find(problem, assumptions, memory, run, by_clauses)

    def _list(
        self, portfolio: Portfolio, over: Sequence[int] | None, count: int, bounds: Bounds, run: Run
    ) -> None:
        if over is None or not portfolio.lists_by_solving or portfolio.engines[0].lists:
            portfolio.list_best(over, count, self._lists, bounds, run)
            return
        portfolio.optimize(bounds, run)
        if bounds.best is not None:
            optimum, _ = portfolio.scaled.checked(bounds.best, bounds.ceiling, bounds.ceiling)
            self._lists.append(listed := [])
            with closing(listing.by_either(portfolio, over, run, optimum)) as solutions:
                for solution in islice(solutions, min(count, sys.maxsize)):
                    listed.append(solution)

    def _diversify(self, portfolio: Portfolio, bounds: Bounds, run: Run) -> None:
        assert self._top, "it goes with the distance"
        assert self._distance, "it was asked for"
        scaled, engine = portfolio.scaled, self._options.engine
        over = listing.distinguishing(scaled.problem, self._over)
        diversity = Diversity(scaled, over, self._distance, engine, portfolio.settings)
        listed: list[Solution] = []
        self._lists.append(listed)
        deadline = self._supervisor.deadline
        for solution, is_proven in diversity.within(self._top, deadline, bounds, run):
            (listed if is_proven and not self._unproven else self._unproven).append(solution)
        self._complete = not self._unproven

    def _watch(self) -> None:
        if incumbent := self._incumbent:
            incumbent.poll(is_watched=self._options.progress is not None)
            self._supervisor.held_back = incumbent.seconds
            if self._options.progress:
                self._report(*incumbent.read()[:2])

    def _report(self, best: Solution | None, bound: object) -> None:
        problem = self._incumbent.scaled.problem if self._incumbent else None
        if problem and problem.store.truncation and not (best and has_its_optimum(problem)):
            bound = None
        state = (best.cost if best else None, bound)
        if self._options.progress and state != self._reported:
            self._reported = state
            self._options.progress(Progress(*state, time.perf_counter() - self._start, best))
