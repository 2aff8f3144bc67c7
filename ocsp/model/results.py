"""What solving returns."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from ocsp.model.arrays import is_collection
from ocsp.model.errors import InputError, UnknownKey, shown, unknown_name
from ocsp.model.expressions import Expression, Label, Relation, Variable, evaluate
from ocsp.model.frames import is_frame
from ocsp.model.graph import walk
from ocsp.model.networks import probability_of
from ocsp.model.printing import printable
from ocsp.model.problem import Problem
from ocsp.model.sheets import Page, Printable, Sheet
from ocsp.model.valuations import Cost

Key: TypeAlias = Expression | str | Iterable[Any]

_NAMED = 8  # variables on one line


class Status(StrEnum):
    """How far solving got. The first and third are proofs; the others mean it was stopped."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@dataclass(frozen=True, repr=False)
class Solution(Printable):
    """A full assignment with its cost on the original problem."""

    problem: Problem = field(repr=False, compare=False)
    cost: Cost
    values: tuple[int, ...]
    """For each variable, the index of its label in its domain."""
    violated: Mapping[str, Cost] = field(repr=False, compare=False)
    """The constraints that cost something, by name."""

    @cached_property
    def assignment(self) -> dict[str, Label]:
        """Each variable's label, by name."""
        return dict(self._labels())

    @property
    def probability(self) -> Decimal | None:
        """For a .bif, .xmlbif or .xdsl network: of this assignment, jointly with any evidence."""
        return probability_of(self.cost, self.problem.valuation)

    def __getitem__(self, key: Key) -> Label:
        """The label of a variable, the value of an expression, or a collection of those.

        Raises:
            InputError: The key is none of these, or has a variable that the solution lacks.
        """
        if isinstance(key, Variable | str):
            name = key if isinstance(key, str) else key.name
            if name not in self.assignment:
                raise UnknownKey(unknown_name("variable", name, self.assignment))
            return self.assignment[name]
        if isinstance(key, Expression):
            value = self._evaluated(key)
            return bool(value) if isinstance(key, Relation) else value
        if is_collection(key) or isinstance(key, np.ndarray):
            return each_of(key, self.__getitem__)
        raise InputError(f"expected a variable, its name or an expression, not {shown(key)}")

    def __repr__(self) -> str:
        return f"<Solution of cost {printable(self.cost)}: {self._in_brief()}>"

    def _labels(self) -> Iterator[tuple[str, Label]]:
        """Lazily, since a file may have millions of variables."""
        return ((v.name, v.domain[value]) for v, value in zip(self.problem.variables, self.values))

    def _in_brief(self) -> str:
        pairs = [f"{name}={shown(label)}" for name, label in islice(self._labels(), _NAMED)]
        return printable(", ".join(pairs + ["..."] * (len(self.values) > _NAMED)))

    def _sheets(self) -> Page:
        return [
            Sheet(("variable", "value"), self._labels(), len(self.values)),
            Sheet(("violated", "cost"), self.violated.items(), len(self.violated)),
        ]

    def _page(self) -> Page:
        return [f"cost {printable(self.cost)}", *self._sheets()]

    def _evaluated(self, expression: Expression) -> Any:
        nodes = walk([expression], skipping=self._known)
        for node in nodes:
            if isinstance(node, Variable) and (
                node.index >= len(self.values)
                or self.problem.variables[node.index].name != node.name
            ):
                raise InputError(f"variable {node.name} belongs to another problem")
        return evaluate(nodes, self.values, self._known)[expression]

    @cached_property
    def _known(self) -> dict[Expression, Any]:
        """Kept, since the expressions that are looked up one after another often share much."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


@dataclass(frozen=True)
class Progress:
    """The state of a running search: the best cost so far and the proven bound, if any."""

    cost: Cost
    bound: Cost
    seconds: float
    best: Solution | None = field(default=None, repr=False, compare=False)
    """The solution that has that cost."""


@dataclass(frozen=True, repr=False)
class Result(Printable):
    """The outcome of `solve`. What there is none of is None."""

    status: Status
    best: Solution | None = None
    bound: Cost = None
    """No solution is better than this."""
    stopped: str | None = None
    """What cut the work short: "time limit", "memory limit" or "interrupt"."""
    solutions: tuple[Solution, ...] | None = None
    """With `top` or `plateaus`: the list, best first."""
    complete: bool | None = None
    """With `top` or `plateaus`: whether the list was finished and not cut short."""
    conflict: tuple[str, ...] | None = None
    """If infeasible: the names of hard constraints that cannot hold together with the `core`."""
    conflict_minimal: bool | None = None
    """Whether each of them is known to be needed. If not, a limit or the budget for it ran out."""
    engines: Mapping[str, str] = field(default_factory=dict)
    """Which engine found the "solution", and which proved the "bound"."""
    evidence: str | None = None
    """The evidence file that was read with the problem."""
    seconds: float = 0.0
    stats: Mapping[str, int] = field(default_factory=dict, repr=False)
    core: tuple[Any, ...] | None = field(default=None, compare=False)
    """If infeasible under assumptions: those to blame, as given. Of a mapping, its items."""
    core_minimal: bool | None = None
    """Like `conflict_minimal`."""
    correction: tuple[str, ...] | None = None
    """If infeasible: the fewest hard constraints to drop, if they were found within the budget."""
    proven: int | None = None
    """How many `solutions`, from the first on, have a proven place. Without `distance`, all."""

    @property
    def cost(self) -> Cost:
        return self.best.cost if self.best else None

    @property
    def values(self) -> tuple[int, ...] | None:
        return self.best.values if self.best else None

    @property
    def assignment(self) -> dict[str, Label] | None:
        return self.best.assignment if self.best else None

    @property
    def violated(self) -> Mapping[str, Cost] | None:
        return self.best.violated if self.best else None

    @property
    def probability(self) -> Decimal | None:
        return self.best.probability if self.best else None

    def __getitem__(self, key: Key) -> Label:
        """Look something up in the best solution."""
        if self.best is None:
            raise UnknownKey(f"there is no solution to look in: the status is {self.status}")
        return self.best[key]

    def __repr__(self) -> str:
        return f"<Result {self._headline()}{f': {self.best._in_brief()}' if self.best else ''}>"

    def _headline(self) -> str:
        facts = [str(self.status)]
        if self.best:
            facts.append(f"cost {printable(self.cost)}")
        if self.bound is not None and self.status is not Status.OPTIMAL:
            facts.append(f"bound {printable(self.bound)}")
        if self.solutions is not None:
            facts.append(f"{len(self.solutions)} listed{'' if self.complete else ' so far'}")
        if self.solutions and self.proven not in (None, len(self.solutions)):
            facts.append(f"{self.proven} of them proven")
        if self.stopped:
            facts.append(f"stopped by {self.stopped}")
        return ", ".join(facts)

    def _page(self) -> Page:
        conflict, solutions = self.conflict or (), self.solutions or ()
        core, correction = self.core or (), self.correction or ()
        blamed = (f"{a[0]} = {shown(a[1])}" if isinstance(a, tuple) else repr(a) for a in core)
        ranked = ((n, each.cost, each._in_brief()) for n, each in enumerate(solutions, 1))
        return [
            self._headline(),
            Sheet((_titled("assumptions to blame", self.core_minimal),), zip(blamed), len(core)),
            Sheet((_titled("conflict", self.conflict_minimal),), zip(conflict), len(conflict)),
            Sheet(("fewest to drop",), zip(correction), len(correction)),
            Sheet(("#", "cost", "assignment"), ranked, len(solutions)),
            *(self.best._sheets() if self.best and not solutions else ()),
        ]


def each_of(keys: Any, look_up: Callable[[Any], Label]) -> Any:
    """An array, a DataFrame or a mapping gives the like, and any other collection a list."""
    if isinstance(keys, np.ndarray):
        return np.asarray(np.frompyfunc(look_up, 1, 1)(np.asarray(keys)))
    if is_frame(keys):
        return keys.map(look_up)
    if isinstance(keys, Mapping):
        return {name: look_up(each) for name, each in keys.items()}
    return [look_up(each) for each in keys]


def _titled(title: str, is_minimal: bool | None) -> str:
    return title if is_minimal else f"{title} (not shown to be minimal)"
