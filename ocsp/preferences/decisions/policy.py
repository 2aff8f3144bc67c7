"""What `decide` returns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from ocsp.model.arrays import flatten, is_collection
from ocsp.model.checker import values_given
from ocsp.model.errors import InputError, UnknownKey, shown, unknown_name
from ocsp.model.expressions import Label, Variable
from ocsp.model.printing import printable
from ocsp.model.problem import Problem
from ocsp.model.results import Status, each_of
from ocsp.model.sheets import Page, Printable, Sheet
from ocsp.model.valuations import Cost

Layers: TypeAlias = list[list[dict[int, int]]]
"""For each variable in turn and each state: the values that are played, and the next states."""

_DIGITS = 9
_ROWS = 31  # more than a sheet shows


class Labels(dict[str, Label]):
    """Labels by name, which can also be looked up by a variable, or a collection of them."""

    def __getitem__(self, key: Any) -> Label:
        if is_collection(key) or isinstance(key, np.ndarray):
            return each_of(key, self.__getitem__)
        if not isinstance(key, Variable | str):
            raise InputError(f"expected a variable or its name, not {shown(key)}")
        if (name := key if isinstance(key, str) else key.name) not in self:
            raise UnknownKey(unknown_name("choice", name, self))
        return super().__getitem__(name)

    @classmethod
    def of(cls, pairs: Iterable[tuple[Variable, int]]) -> "Labels":
        return cls((variable.name, variable.domain[value]) for variable, value in pairs)

    def in_brief(self) -> str:
        return ", ".join(f"{name}={shown(label)}" for name, label in self.items())


@dataclass(frozen=True, repr=False)
class Policy(Printable):
    """What to choose, given what has been seen, and what that is worth."""

    status: Status
    """As for `solve`. If it is infeasible, every policy risks breaking a hard constraint."""
    value: Cost
    """What following the policy costs, or earns. None if there is no policy."""
    bound: Cost
    """No policy is better than this."""
    stopped: str | None
    _problem: Problem = field(compare=False)
    _order: Sequence[Variable] = field(compare=False)
    _ours: frozenset[Variable] = field(compare=False)
    _layers: Layers

    def choices(self, observed: Mapping[Any, Label] | None = None) -> Labels:
        """All our choices up to the first variable that is still to be observed.

        Args:
            observed: Labels by variable or name.

        Raises:
            InputError: There is no policy, or under it the observations cannot occur.
        """
        if self.value is None:
            raise UnknownKey(f"there is no policy to look in: the status is {self.status}")
        given = values_given(self._problem, {} if observed is None else observed)
        state, chosen = 0, []
        for variable, layer in zip(self._order, self._layers):
            branches = layer[state]
            if variable.index not in given and len(branches) > 1:
                break
            if (value := given.get(variable.index, next(iter(branches)))) not in branches:
                label = shown(variable.domain[value])
                raise InputError(f"under this policy {variable.name} is not {label} in that case")
            if variable in self._ours:
                chosen.append((variable, value))
            state = branches[value]
        return Labels.of(chosen)

    def __getitem__(self, key: Any) -> Label:
        """Look up a choice that is made before anything is observed."""
        chosen = self.choices()
        names = {
            each if isinstance(each, str) else getattr(each, "name", "") for each in flatten([key])
        }
        if late := [v for v in self._order if v.name not in chosen and v.name in names]:
            raise UnknownKey(
                f"{late[0].name} is not chosen at the outset; `choices(observed)` has later choices"
            )
        return chosen[key]

    def rules(self) -> Iterator[tuple[Labels, Labels]]:
        """Lazily, for each of our stages and each history: all that was seen, and what to do."""
        order, ours = self._order, self._ours
        paths: list[tuple[list[int], int]] = [([], 0)] if self._layers else []
        while paths:
            values, state = paths.pop()
            depth = start = len(values)
            while depth < len(self._layers) and order[depth] in ours:
                ((value, state),) = self._layers[depth][state].items()
                values.append(value)
                depth += 1
            if depth > start:
                seen = (pair for pair in zip(order, values) if pair[0] not in ours)
                yield Labels.of(seen), Labels.of(zip(order[start:], values[start:]))
            if depth < len(self._layers):
                branches = reversed(self._layers[depth][state].items())
                paths += (([*values, value], after) for value, after in branches)

    def __repr__(self) -> str:
        return f"<Policy {self._headline()}>"

    def _headline(self) -> str:
        facts = [str(self.status)]
        if self.value is not None:
            facts.append(f"value {brief(self.value)}")
        if self.bound is not None and self.status is not Status.OPTIMAL:
            facts.append(f"bound {brief(self.bound)}")
        return ", ".join(facts + [f"stopped by {self.stopped}"] * bool(self.stopped))

    def _page(self) -> Page:
        rules = islice(self.rules(), _ROWS)
        rows = [(seen.in_brief() or "nothing", chosen.in_brief()) for seen, chosen in rules]
        return [self._headline(), Sheet(("having seen", "choose"), rows, len(rows))]


def brief(cost: Cost) -> str:
    """An exact expectation may have hundreds of digits."""
    if not isinstance(cost, Decimal | Fraction) or cost.as_integer_ratio()[1] <= 10**_DIGITS:
        return printable(cost)
    return f"about {Context(_DIGITS).divide(*cost.as_integer_ratio())}"


def layers_of(plays: Iterable[Sequence[int]], depth: int) -> Layers:
    """The tree of these sequences of values."""
    layers: Layers = [[{}], *([] for _ in range(depth))]
    for values in plays:
        state = 0
        for layer, below, value in zip(layers, layers[1:], values):
            if value not in layer[state]:
                layer[state][value] = len(below)
                below.append({})
            state = layer[state][value]
    return layers[:depth]
