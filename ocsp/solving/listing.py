"""Solutions and plateaus in order, best first."""

import math
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from typing import Unpack

from ocsp.model.expressions import Variable
from ocsp.model.numbers import optional_count
from ocsp.model.problem import OCSP, Problem, require_problem
from ocsp.model.relations import names_or_variables
from ocsp.model.results import Solution
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.supervisor import Supervisor
from ocsp.solving.assumptions import Assumed, assuming, assumptions_of
from ocsp.solving.diversity import Diversity
from ocsp.solving.options import Keywords, Options
from ocsp.solving.portfolio import Portfolio
from ocsp.solving.truncated import qualified_list

_PATIENCE = 100_000_000  # work, for each answer
_LONG = 200


def solutions(
    problem: Problem,
    *,
    assume: Assumed = None,
    over: Iterable[Variable | str] | None = None,
    distance: int | None = None,
    **options: Unpack[Keywords],
) -> Generator[Solution, None, None]:
    """Every solution once, best first, each found when it is asked for.

    Args:
        problem: The problem, as it is at the call: later changes do not count.
        assume: As for `solve`.
        over: Variables or their names. Solutions that agree on them count as one, and the best
            stands for them.
        distance: Pass over each solution that differs from one that was listed in fewer than so
            many of those variables.
        **options: Those of `solve`. The time limit counts the time spent inside the generator.

    Yields:
        Solutions, until there are no more.

    Raises:
        InputError: An argument is not valid.
        LimitReached: On iteration, a limit or the `stop` event cut the list short.
    """
    apart = distinguishing(require_problem(problem), over)
    distance = optional_count("distance", distance)
    return supervised(problem, assume, apart, Options.of(options), distance)


def plateaus(
    problem: Problem, *, assume: Assumed = None, **options: Unpack[Keywords]
) -> Generator[Solution, None, None]:
    """One solution from each non-empty plateau, best first.

    Two solutions lie on one plateau if the same constraints cost the same in both or, in an
    OCSP, if they agree on the decision variables.

    Args:
        problem: As for `solutions`.
        assume: As for `solve`.
        **options: As for `solutions`.

    Yields:
        Solutions, until there are no more plateaus.

    Raises:
        InputError: An argument is not valid.
        LimitReached: On iteration, a limit or the `stop` event cut the list short.
    """
    return supervised(problem, assume, deciding(require_problem(problem)), Options.of(options))


def distinguishing(problem: Problem, over: Iterable[Variable | str] | None) -> Sequence[int]:
    """The indices of the variables that tell solutions apart."""
    if over is None:
        return range(len(problem.variables))
    variables = [v if isinstance(v, Variable) else problem[v] for v in names_or_variables(over)]
    problem.store.require_own(variables)
    return [variable.index for variable in variables]


def deciding(problem: Problem) -> Sequence[int] | None:
    """The indices of the variables that tell plateaus apart, or None if translation makes them."""
    return list(problem.store.decisions) if isinstance(problem, OCSP) else None


def by_either(
    portfolio: Portfolio, over: Sequence[int], run: Run, optimum: Solution | None = None
) -> Generator[Solution, None, None]:
    """`cda` lists for as long as it is quick. From then on, all the engines solve for each answer.

    That takes a constraint for each earlier one, so a list that is already long stays with `cda`.
    """
    scaled, lister, found = portfolio.scaled, portfolio.lister, list[Solution]()
    if lister.takes(scaled):
        with run.limited(_PATIENCE) as own:
            with closing(lister.ranked(over, lambda: Bounds(scaled.limit), own)) as answers:
                for solution in answers:
                    yield solution
                    if len(found) < _LONG:
                        found.append(solution)
                    own.budget = own.work + _PATIENCE if len(found) < _LONG else math.inf
            return
    if optimum and not found:
        yield optimum
        found.append(optimum)
    diversity = Diversity(scaled, over, 1, "auto", portfolio.settings)
    for solution in found:
        diversity.keep_away(solution)
    yield from diversity.ranked(run)


def supervised(
    problem: Problem,
    assume: Assumed,
    over: Sequence[int] | None,
    options: Options,
    distance: int | None = None,
) -> Generator[Solution, None, None]:
    supervisor = Supervisor(Run(), options.time_limit, options.stop)
    snapshot = assuming(problem.copy(), assumptions_of(problem, assume))

    def ranked() -> Generator[Solution, None, None]:
        scaled = ScaledProblem(snapshot)
        if distance and distance > 1:
            diversity = Diversity(scaled, over or (), distance, options.engine, options.settings)
            yield from diversity.ranked(supervisor.run)
            return
        portfolio = Portfolio(scaled, options.engine, options.settings)
        if over is not None and portfolio.lists_by_solving:
            yield from by_either(portfolio, over, supervisor.run)
        else:
            yield from portfolio.lister.ranked(over, lambda: Bounds(scaled.limit), supervisor.run)

    return supervisor.iterate(qualified_list(ranked(), snapshot))
