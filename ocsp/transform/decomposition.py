"""Restating a problem in the kinds of cost and expression that an engine or a writer knows."""

from collections.abc import Callable, Iterable
from typing import Any

from ocsp.model.constraints import Single, basic_parts
from ocsp.model.expressions import Expression, Iff, Not
from ocsp.model.graph import rebuilt, walk
from ocsp.model.problem import Problem, restated

_ALWAYS_KEPT = (Not, Iff)  # they decompose too, but everything knows them


def decompose(
    problem: Problem,
    keep: tuple[type[Expression], ...] = (),
    check: Callable[[], None] = lambda: None,
) -> Problem:
    """The same problem in the basic kinds, and those to `keep`.

    `check` is called now and then, and may raise to end the work.
    """
    parts = list(basic_parts(problem.store.unpacked()))
    singles = [part for part in parts if isinstance(part, Single)]
    new = replacements([child for single in singles for child in single.children], keep, check)
    if new:
        parts = [_with(part, new) if isinstance(part, Single) else part for part in parts]
    return restated(problem, parts)


def replacements(
    roots: Iterable[Expression],
    keep: tuple[type[Expression], ...] = (),
    check: Callable[[], None] = lambda: None,
) -> dict[Expression, Expression]:
    """What takes the place of each node that is decomposed, or that lies above one."""
    kept: dict[type, bool] = {}
    simpler: dict[Expression, Expression] = {}

    def children(node: Expression) -> Iterable[Expression]:
        if type(node) not in kept:
            kept[type(node)] = isinstance(node, _ALWAYS_KEPT + keep)
        if not kept[type(node)] and (decomposed := node.decomposed()) is not None:
            check()
            return [simpler.setdefault(node, decomposed)]
        return node.children

    order = walk(roots, children)
    new: dict[Expression, Expression] = {}
    for node in order if simpler else ():
        if node in simpler:
            new[node] = new.get(simpler[node], simpler[node])
        elif (changed := _with(node, new)) is not node:
            new[node] = changed
    return new


def _with(node: Any, new: dict[Expression, Expression]) -> Any:
    if new.keys().isdisjoint(node.children):
        return node
    if isinstance(node, Not):  # the relation may now be of a kind that negates itself
        return ~new[node.relation]
    return rebuilt(node, lambda child: new.get(child, child))
