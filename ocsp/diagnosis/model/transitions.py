"""What a kind of component remembers from one step to the next, and how that changes.

State is two more ports: `position` is read like an input, and `next_position` is set like an
output. So a single step is an ordinary system, and only a tracker needs to know of time.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from ocsp.diagnosis.model.arguments import (
    as_items,
    as_pairs,
    as_values,
    require_instance,
    require_name,
)
from ocsp.diagnosis.model.labels import find_value, name_of, value_of
from ocsp.diagnosis.model.modes import Mode
from ocsp.diagnosis.model.ranges import as_range
from ocsp.diagnosis.model.texts import Text
from ocsp.model.containers import as_labels, is_set, reusable, warn_of_order
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.expressions import Label, Relation, Variable, all_of, any_of
from ocsp.model.numbers import as_number

NEXT = "next_"

_PORT_AND_LABEL = re.compile(r"[\w.]++\s*+!?=\s*+([\w. ]++)")

Compile: TypeAlias = Callable[[Mode, Sequence[Variable]], Relation | None]
"""Makes a mode's behaviour a relation on these ports."""


@dataclass(frozen=True)
class Transition:
    """A change from one step to the next: of the mode, or of a state variable's label.

    `ComponentType` checks the arguments.

    Args:
        source: A mode, or a label of a state variable. Write "position = closed" if the label
            alone is ambiguous.
        target: Another mode, or another label of the same variable.
        probability: For modes: the chance in each step. With `when` it is 1 unless given.
        when: What must hold of the ports in the step before, such as "command = reset". It may
            also be an expression or a function, as for a mode's `behaviour`.
        during: For state: the modes in which the change happens, if not only the healthy one.
    """

    source: Label
    target: Label
    _: KW_ONLY
    probability: float | None = None
    when: str | Callable[..., object] | None = None
    during: Sequence[str] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "during", reusable(self.during))  # it may serve several types


class Branch(NamedTuple):
    """The ways out of one mode that share a condition."""

    condition: Relation | None
    chances: dict[int, Fraction]
    """For each mode that may follow."""


class _Change(NamedTuple):
    source: int
    target: int
    condition: Relation | None
    during: Sequence[str]


class Dynamics:
    """A type's state and transitions. It is filled in while the type makes its behaviours."""

    def __init__(
        self,
        state: Mapping[str, Iterable[Label]] | None,
        initial: Mapping[str, Label] | None,
        transitions: Iterable[Transition],
    ) -> None:
        self._domains: dict[str, Any] = {
            require_name("a state variable", name): _reusable(name, labels)
            for name, labels in as_pairs("the state", {} if state is None else state)
        }
        self.state = tuple(self._domains)
        self.initial: dict[str, Label] = {}
        for given, label in as_pairs("the initial state", {} if initial is None else initial):
            name = name_of("state variable", self._domains, given)
            self.initial[name] = self._domains[name][value_of(name, self._domains[name], label)]
        self._unread = [
            require_instance("a transition", each, Transition)
            for each in as_values("the transitions", transitions, is_ordered=False)
        ]
        if is_set(transitions) and any(each.when is not None for each in self._unread):
            warn_of_order("transitions with conditions", transitions)  # the first that holds counts
        self.branches: dict[int, list[Branch]] = {}
        """For each mode. Of those with a condition, the first whose condition holds applies."""

    def inputs(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return self._beside("the inputs", given, "")

    def outputs(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return self._beside("the outputs", given, NEXT)

    def signals(self, component: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Those that hold an instance's state now, and in the next step."""
        now = tuple(f"{component}.{name}" for name in self.state)
        return now, tuple(f"{component}.{NEXT}{name}" for name in self.state)

    def behaviours(
        self, modes: Sequence[Mode], ports: Sequence[Variable], compile: Compile
    ) -> list[Relation | None]:
        """Each mode's behaviour, with what it does to the state."""
        named = {port.name: port for port in ports}
        upcoming = {NEXT + name for name in self.state}
        present = [port for port in ports if port.name not in upcoming]
        changes = self._read([mode.name for mode in modes], present, compile)
        hidden = {NEXT + name for name in changes}
        visible = [port for port in ports if port.name not in hidden]
        behaviours = []
        for place, mode in enumerate(modes):
            own = compile(mode, visible)
            # The unknown fault may do anything to the state too.
            if self.state and (own is not None or not place):
                mentioned = {port.name for port in own.scope} if own is not None else set()
                rules = [
                    _update(named[name], named[NEXT + name], changes.get(name, []), mode.name)
                    for name in self.state
                    if NEXT + name not in mentioned
                ]
                own = all_of(rules if own is None else [own, *rules])
            behaviours.append(own)
        return behaviours

    def _beside(self, what: str, given: Mapping[str, Any], prefix: str) -> dict[str, Any]:
        ports = dict(as_pairs(what, given))
        for name, domain in self._domains.items():
            if name in ports or NEXT + name in ports:
                raise InputError(f"the state {name} needs the names {name} and {NEXT}{name}")
            ports[prefix + name] = domain
        return ports

    def _read(
        self, modes: list[str], ports: Sequence[Variable], compile: Compile
    ) -> dict[str, list[_Change]]:
        """Fill in `branches`, and return the changes of each state variable."""
        changes: dict[str, list[_Change]] = {}
        branches: dict[tuple[int, object], Branch] = {}
        transitions, self._unread = self._unread, []  # their functions may not be picklable
        for each in transitions:
            try:
                condition = None if each.when is None else _condition(each.when, ports, compile)
                if each.source in modes and each.target in modes:
                    key = (modes.index(str(each.source)), _spelling(each.when))
                    _add(branches.setdefault(key, Branch(condition, {})), each, modes)
                else:
                    name, change = self._change(each, condition, modes)
                    changes.setdefault(name, []).append(change)
            except InputError as error:
                ends = f"from {shown(each.source)} to {shown(each.target)}"
                raise InputError(f"the transition {ends}: {error}") from None
        for (source, _), branch in branches.items():
            self.branches.setdefault(source, []).append(branch)
        return changes

    def _change(
        self, transition: Transition, condition: Relation | None, modes: list[str]
    ) -> tuple[str, _Change]:
        sources, targets = self._places(transition.source), self._places(transition.target)
        for end, places in ((transition.source, sources), (transition.target, targets)):
            if not places and end not in modes:
                listed = [each for each in self._domains.values() if not as_range(each)]
                known = [*modes, *(label for each in listed for label in each)]
                cause = unknown_name("mode" + " or state" * bool(self.state), str(end), known)
                raise InputError(f"{cause} (a mode of probability 0 is left out)")
        names = [name for name in sources if name in targets]
        if not names:
            raise InputError("it must join two modes, or two labels of one state variable")
        if names[1:]:
            raise InputError(f"say which state is meant, as in '{names[0]} = {transition.source}'")
        if transition.probability is not None:
            raise InputError("only a change of mode has a probability")
        given = modes[:1] if transition.during is None else transition.during
        listed = [given] if isinstance(given, str) else as_items("during", given)
        during = [name_of("mode", modes, mode) for mode in listed]
        return names[0], _Change(sources[names[0]], targets[names[0]], condition, during)

    def _places(self, end: Label) -> dict[str, int]:
        """The state variables that have this label, and where."""
        name, _, label = (part.strip() for part in str(end).partition("="))
        labels = {name: label} if label and name in self.state else dict.fromkeys(self.state, end)
        found = {name: find_value(self._domains[name], label) for name, label in labels.items()}
        return {name: value for name, value in found.items() if value is not None}


def _reusable(name: str, labels: Iterable[Label]) -> Sequence[Label]:
    what = f"the labels of {name}"
    return labels if isinstance(labels, Sequence) else as_items(what, as_labels(what, labels))


def _spelling(when: object) -> object:
    text = when.text if isinstance(when, Text) else when
    return text.replace(" ", "") if isinstance(text, str) else text


def _add(branch: Branch, transition: Transition, modes: list[str]) -> None:
    given, target = transition.probability, modes.index(str(transition.target))
    if transition.during is not None:
        raise InputError("`during` is for changes of state")
    if transition.source == transition.target:
        raise InputError("a mode stays with the probability that its transitions leave")
    if given is None and transition.when is None:
        raise InputError("it needs a probability or a condition")
    chance = 1 if given is None else as_number(given)
    if chance is None or not 0 <= chance <= 1:
        raise InputError(f"its probability must be from 0 to 1, not {shown(given)}")
    if target in branch.chances:
        raise InputError("it is given twice")
    branch.chances[target] = Fraction(chance)
    if (total := sum(branch.chances.values())) > 1 + 1e-12:
        raise InputError(f"the ways out of {transition.source} add up to {float(total):.6g}")


def _condition(when: object, ports: Sequence[Variable], compile: Compile) -> Relation:
    def relation(**stated: Any) -> Relation:
        try:
            found = compile(Mode("when", **stated), ports)
        except InputError as error:
            raise InputError(str(error).removeprefix("mode when: ")) from None
        assert found is not None
        return found

    text, parameters = when if isinstance(when, Text) else (when, {})
    if not isinstance(text, str):
        return relation(behaviour=when)
    # Clauses come first, since their labels need no quotes. An arrow binds most loosely.
    alternatives = [
        re.split(r"(?<!\s)\s+and\s+", each) for each in re.split(r"(?<!\s)\s+or\s+", text)
    ]
    alternatives = [[text]] if "->" in text else alternatives
    try:
        return any_of(all_of(relation(clauses=[part]) for part in each) for each in alternatives)
    except InputError:
        # As an expression, a mistaken number would pass for a condition that never holds.
        matches = [
            _PORT_AND_LABEL.fullmatch(part.strip()) for each in alternatives for part in each
        ]
        if all(match and match[1] not in parameters for match in matches):
            raise
    return relation(behaviour=when)


def _update(now: Variable, then: Variable, changes: Sequence[_Change], mode: str) -> Relation:
    """The first change that is enabled happens. If none is, the state is kept."""
    rules: list[Relation] = []
    passed: list[Relation] = []
    for change in changes:
        if mode in change.during:
            enabled = now.isin([now.domain[change.source]])
            enabled = enabled if change.condition is None else enabled & change.condition
            rules.append(any_of(passed, ~enabled, then.isin([then.domain[change.target]])))
            passed.append(enabled)
    return all_of(rules, any_of(passed, then == now))
