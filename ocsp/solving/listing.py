"""Solutions and plateaus in order, best first.

Each answer is excluded by a clause once it is given. What the search has learnt stays true, so
it resumes where it stopped. The clauses go to a private oracle and never touch the problem.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Unpack

from ocsp.encodings.cnf import FALSE
from ocsp.model.expressions import Variable
from ocsp.model.problem import OCSP, Problem
from ocsp.model.results import Solution
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.supervisor import Supervisor
from ocsp.solving.formula import formulate
from ocsp.solving.options import Keywords, Options


def solutions(
    problem: Problem, *, over: Iterable[Variable | str] | None = None, **options: Unpack[Keywords]
) -> Generator[Solution, None, None]:
    """Every solution once, best first, each found when it is asked for.

    With `over`, solutions that agree on those variables count as one, and the best stands for
    them. The generator ends only when there are no more: a limit raises LimitReached. The time
    limit counts the time spent inside the generator.
    """
    return _supervised(problem, distinguishing(problem, over), Options.of(options))


def plateaus(problem: Problem, **options: Unpack[Keywords]) -> Generator[Solution, None, None]:
    """One solution from each non-empty plateau, best first; otherwise like `solutions`.

    Two solutions lie on one plateau if the same constraints cost the same in both or, in an
    OCSP, if they agree on the decision variables.
    """
    return _supervised(problem, deciding(problem), Options.of(options))


def distinguishing(problem: Problem, over: Iterable[Variable | str] | None) -> Sequence[int]:
    """The indices of the variables that tell solutions apart."""
    if over is None:
        return range(len(problem.variables))
    chosen = [over] if isinstance(over, Variable | str) else over
    variables = [v if isinstance(v, Variable) else problem[v] for v in chosen]
    problem.store.require_own(variables)
    return [variable.index for variable in variables]


def deciding(problem: Problem) -> Sequence[int] | None:
    """The indices of the variables that tell plateaus apart, or None if translation makes them."""
    return list(problem.store.decisions) if isinstance(problem, OCSP) else None


def _supervised(
    problem: Problem, over: Sequence[int] | None, options: Options
) -> Generator[Solution, None, None]:
    supervisor = Supervisor(Run(), options.time_limit, options.stop)
    scaled = ScaledProblem(problem.copy())
    return supervisor.iterate(
        ranked(scaled, over, options, supervisor.run, lambda: Bounds(scaled.limit))
    )


def ranked(
    scaled: ScaledProblem,
    over: Sequence[int] | None,
    options: Options,
    run: Run,
    new_bounds: Callable[[], Bounds],
) -> Generator[Solution, None, None]:
    """The best solution for each assignment to `over` or, if that is None, for each plateau."""
    with formulate(scaled, options, run, exact=True) as formula:
        engine = formula.engine(once=False)
        cnf, codebook = formula.encoding.cnf, formula.encoding.codebook
        steps = formula.encoding.plateau_literals() if over is None else []
        while True:
            engine.best(bounds := new_bounds())
            solution, _, _ = scaled.read(bounds)
            if solution is None:
                return
            yield solution
            if over is not None:
                cnf.exclusions.add(codebook.exclusion(over, solution.values))
                continue
            # The values determine the steps, which the exact encoding defines in full.
            formula.oracle.check(codebook.spelling(solution.values))
            truth = formula.oracle.model().tolist()
            cnf.exclusions.add(
                [FALSE, *(-abs(step) if truth[abs(step)] else abs(step) for step in steps)]
            )
