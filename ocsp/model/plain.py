"""Problems as engines, writers and the checker take them: with constraints and nothing else.

Whatever reads a user's problem gets it from here, so that no statement is ever passed over.
"""

from collections.abc import Iterator
from dataclasses import replace

from ocsp.model.constraints import Clauses, Constraint, CostTable, CostTables, Part, is_hard
from ocsp.model.errors import InputError
from ocsp.model.problem import Problem, restated
from ocsp.model.relations import Tuples
from ocsp.model.statements import Chance, Possibility, Preference
from ocsp.model.store import fresh_name
from ocsp.model.tables import DenseTable, mapped, tidy
from ocsp.model.valuations import INFINITY, Lexicographic, Valuation, Weighted


def plain(problem: Problem) -> Problem:
    """The problem to optimize, in which preferences are costs. InputError if it has no optimum."""
    if is_partial(problem.valuation):
        raise InputError(
            "its costs are only partially ordered, so it has no one optimum; "
            "ocsp.front lists the solutions that nothing beats"
        )
    require_certain(problem)
    return with_ranks_as_costs(problem)


def for_checking(problem: Problem) -> Problem:
    """The problem in which preferences are costs, and what cannot occur is forbidden."""
    if not problem.store.statements:
        return problem
    checked = with_ranks_as_costs(problem)
    return restated(checked, [*checked.store.parts, *occurrence(problem)])


def is_partial(valuation: Valuation) -> bool:
    return type(valuation).at_most is not Valuation.at_most


def require_certain(problem: Problem) -> None:
    if any(not isinstance(each, Preference) for each in problem.store.statements):
        raise InputError(
            "the problem states chances or what is possible, which only ocsp.decide and "
            "ocsp.cover take"
        )


def preferences_of(problem: Problem) -> list[Preference]:
    return [each for each in problem.store.statements if isinstance(each, Preference)]


def occurrence(problem: Problem) -> Iterator[Constraint]:
    """Hard constraints that hold in whatever can occur."""
    is_taken, count = problem.store.constraint_names().__contains__, 0
    for each in problem.store.statements:
        if isinstance(each, Chance):
            name = f"chance({','.join(effect.name for effect in each.effects)})"
            support = Tuples(each.children, mapped(each.table, bool))
            yield Constraint(fresh_name(name, is_taken), support, INFINITY)
        elif isinstance(each, Possibility):
            count += 1
            yield Constraint(fresh_name(f"possible({count})", is_taken), each.relation, INFINITY)


def with_ranks_as_costs(problem: Problem) -> Problem:
    """Each preference becomes a table on a lexicographic level of its own (Wallace, 2005)."""
    if not (order := preferences_of(problem)):
        return problem
    valuation = Lexicographic(len(order))
    ranked = restated(problem, _forbidding(problem, valuation))
    if problem.valuation != Weighted() or problem.upper_bound is not None:
        raise InputError("a problem with preferences takes no valuation and no upper bound")
    ranked.valuation, none = valuation, valuation.bottom
    is_taken = problem.store.constraint_names().__contains__
    for level, each in enumerate(order):
        costs = [(*none[:level], rank, *none[level + 1 :]) for rank in range(each.ranks.max() + 1)]
        name = fresh_name(f"prefer({each.variable.name})", is_taken)
        ranked.store.add(CostTable(name, each.children, tidy(DenseTable(tuple(costs), each.ranks))))
    return ranked


def _forbidding(problem: Problem, valuation: Valuation) -> Iterator[Part]:
    """The problem's constraints, which must all be hard, for another valuation."""
    for part in problem.store.unpacked():
        is_whole = isinstance(part, Clauses) and is_hard(part, problem.valuation)
        for each in part if isinstance(part, CostTables | Clauses) and not is_whole else [part]:
            if not is_hard(each, problem.valuation):
                raise InputError(
                    f"{getattr(each, 'name', '')} has a cost, and preferences take none beside "
                    "them; make it a criterion of ocsp.front, or limit it with hard"
                )
            if isinstance(each, CostTable):
                table = mapped(each.table, lambda c: c if c is INFINITY else valuation.bottom)
                yield replace(each, table=table)
            elif isinstance(each, Clauses):
                yield replace(each, costs=(INFINITY,) * len(each.costs))
            else:
                yield each
