"""What a system says about time: which signals repeat others a step later, and its commands."""

from collections.abc import Callable, Mapping, MutableMapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ocsp.diagnosis.model.arguments import as_pairs
from ocsp.diagnosis.model.labels import value_of
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Label
from ocsp.model.numbers import as_number

Price: TypeAlias = Fraction | Mapping[int, Fraction]
"""What each change of a command costs, or else what each step with one of its values does."""


class Delay(NamedTuple):
    source: str
    initial: Label | None = None


class Timing:
    def __init__(self) -> None:
        self.delays: dict[str, Delay] = {}
        """By the signal that holds the state. Within one step, that is an input of the system."""
        self.commands: dict[str, object] = {}
        """The cost of each as it was given."""

    def __copy__(self) -> "Timing":
        other = Timing()
        other.delays, other.commands = self.delays.copy(), self.commands.copy()
        return other

    def include(self, inner: "Timing", renamed: Callable[[str], str]) -> None:
        """Take over the delays of a sub-system. Its commands are for the outer system to name."""
        for target, delay in inner.delays.items():
            self.delays[renamed(target)] = delay._replace(source=renamed(delay.source))

    def settle(
        self, domains: MutableMapping[str, Sequence[Label] | None], driven: Mapping[str, object]
    ) -> None:
        """Give both ends of each delay one domain, once the system is complete."""
        for target, (source, _) in self.delays.items():
            if source not in driven:
                raise InputError(f"signal {shown(source)} is undriven, but {target} repeats it")
        is_changing = True
        while is_changing:  # a domain may have to travel along a chain of delays
            is_changing = False
            for target, (source, _) in self.delays.items():
                early, late = domains.get(source), domains.get(target)
                if (early is None) != (late is None):
                    domains[source] = domains[target] = early or late
                    is_changing = True
                elif early and late and not _are_equal(early, late):
                    raise InputError(
                        f"{target} repeats {source}, but has the values {shown(late)} "
                        f"and not {shown(early)}"
                    )
        for target, (_, initial) in self.delays.items():
            if initial is not None:
                value_of(target, domains.get(target) or (0, 1), initial)


def price_of(signal: str, domain: Sequence[Label], cost: object) -> Price:
    def amount(given: object) -> Fraction:
        number = as_number(given)
        if number is None or not 0 <= number <= 10**15:
            raise InputError(f"a cost of {signal} must be from 0 to 1e15, not {shown(given)}")
        return Fraction(number)

    if not callable(getattr(cost, "items", None)):
        return amount(cost)
    return {value_of(signal, domain, label): amount(c) for label, c in as_pairs("the costs", cost)}


def _are_equal(first: Sequence[Label], second: Sequence[Label]) -> bool:
    return first == second or (
        len(first) == len(second) and all(a == b for a, b in zip(first, second))
    )
