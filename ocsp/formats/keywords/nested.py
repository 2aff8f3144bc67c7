"""The keywords that hold a whole problem, and confine its cost to an interval."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ocsp.formats.keywords.functions import CostFunction, Deferred, summed
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.constraints import Constraint, CostTable, Penalty, Single, basic_parts
from ocsp.model.expressions import Variable, all_of, total
from ocsp.model.graph import rebuilt, walk
from ocsp.model.problem import Problem
from ocsp.model.relations import Tuples
from ocsp.model.selection import Lookup
from ocsp.model.tables import mapped
from ocsp.model.valuations import INFINITY, Cost


def after_limits(given: Parameters) -> Deferred:
    limits = _limits(given)
    return _deferred(given, given.nested(), *limits)


def before_limits(given: Parameters) -> Deferred:
    inner = given.nested("cfn")
    return _deferred(given, inner, *_limits(given))


def _limits(given: Parameters) -> tuple[int | None, int | None]:
    """The two flags after them are promises that help toulbar2 to propagate."""
    low, high = given.limit("lb"), given.limit("ub")
    given.integer("duplicatehard")
    given.integer("strongduality")
    return low, high


def _deferred(given: Parameters, inner: Problem, low: int | None, high: int | None) -> Deferred:
    sizes = [len(variable.domain) for variable in given.scope]
    if inner.store.sizes != sizes:
        given.fail(f"the inner problem must have the scope's domain sizes, {tuple(sizes)}")
    return lambda: _confined(given, inner, low, high)


def _confined(given: Parameters, inner: Problem, low: int | None, high: int | None) -> CostFunction:
    """The inner problem has a solution here, which costs at least `low` and less than `high`."""
    whole = summed(list(_functions(given, inner)))
    cost = total(whole.units)
    is_solution = whole.required & (cost < _units(given, inner.upper_bound))
    sign = 1 if given.unit > 0 else -1  # the limits are on the total as the file writes it
    is_over = low is not None and sign * cost >= sign * low
    return CostFunction(all_of(is_solution, is_over, high is None or sign * cost < sign * high))


def _units(given: Parameters, cost: Cost) -> int:
    return int(Fraction(cost) / Fraction(given.unit))


def _functions(given: Parameters, inner: Problem) -> Iterator[CostFunction]:
    """Its cost functions, on the variables of the scope."""
    parts = [part for part in basic_parts(inner.constraints) if isinstance(part, Single)]
    moved: dict[Any, Any] = {}
    for node in walk(child for part in parts for child in part.children):
        given.source.run.check()
        is_variable = isinstance(node, Variable)
        moved[node] = given.scope[node.index] if is_variable else rebuilt(node, moved.__getitem__)
    for part in parts:
        given.source.run.check()
        if isinstance(part, CostTable):
            yield _table(given, rebuilt(part, moved.__getitem__))
        elif isinstance(part, Penalty):
            yield CostFunction(moved[part.required], moved[part.amount])
        else:
            assert isinstance(part, Constraint), "other kinds were decomposed"
            yield CostFunction(moved[part.relation])


def _table(given: Parameters, function: CostTable) -> CostFunction:
    scope, table = function.variables, function.table
    units = mapped(table, lambda cost: 0 if cost is INFINITY else _units(given, cost))
    amount = Lookup(scope, units) if len(units.levels) > 1 else units.levels[0]
    if INFINITY not in table.levels:
        return CostFunction(units=amount)
    allowed = bool(scope) and Tuples(scope, mapped(table, lambda cost: cost is not INFINITY))
    return CostFunction(all_of(allowed), amount)
