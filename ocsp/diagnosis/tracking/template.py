"""One step as clauses, and the clauses that link it to the step before."""

import copy
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ocsp.diagnosis.compile.encoding import SystemEncoding
from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.tracking.chains import Case, Chain, Chains, Fork
from ocsp.diagnosis.tracking.histories import Frame
from ocsp.diagnosis.tracking.scores import Score
from ocsp.encodings.cnf import FALSE, TRUE, Cnf
from ocsp.model.expressions import Relation
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run
from ocsp.sat.oracle import Model


class Event(NamedTuple):
    """A move, and the variable that says that it is made."""

    variable: int
    fork: Fork
    target: int


class Pattern:
    """Clauses of which copies are made under other names."""

    def __init__(self, cnf: Cnf) -> None:
        literals, self._ends = cnf.drain_flat()
        self._variables, self._signs = np.abs(literals), np.sign(literals)
        self._lengths = np.diff(self._ends, prepend=0)

    def copy_into(self, cnf: Cnf, names: Ints) -> None:
        """`names` has a literal for each variable. What constants settle is left out."""
        literals, starts = names[self._variables] * self._signs, self._ends - self._lengths
        is_open = ~np.logical_or.reduceat(literals == TRUE, starts)
        is_kept = np.repeat(is_open, self._lengths) & (literals != FALSE)
        lengths = np.add.reduceat(is_kept, starts, dtype=np.int64)[is_open]
        if not lengths.all():
            cnf.constraints.add((FALSE,))
        elif len(lengths):
            cnf.constraints.add_block(literals[is_kept], np.cumsum(lengths))


class Template:
    """A step's `body` has the variables up to `size`. The `link` adds those of its events, up to
    `width`, and finds variable v of the step before at `width + v`."""

    def __init__(self, chains: Chains, run: Run) -> None:
        self.chains, count = chains, len(chains.description.components)
        self.encoding = encoding = SystemEncoding.of(_monitored(chains), run)
        self.modes = encoding.mode_literals[:count]
        self.conditions = [literals[1] for literals in encoding.mode_literals[count:]]
        cnf = encoding.new_cnf()
        encoding.add_copy(cnf)
        self.signs: list[tuple[int, Score]] = [
            (conjunction(cnf, self._premises(c, sign.mode, sign.case)), sign.score)
            for c in chains.lively
            for sign in chains[c].signs
        ]
        self.size, self.body = cnf.top, Pattern(cnf)
        self.events = {
            component: [Event(cnf.new(), *move) for move in _eventful(chains[component])]
            for component in chains.lively
        }
        self.width = cnf.top
        needs = [
            (variable, literal)
            for component, events in self.events.items()
            for variable, fork, _ in events
            for literal in self._premises(component, fork.source, fork.case)[1:]
        ]
        self.prompted, self.prompts = np.array(needs, dtype=np.int64).reshape(-1, 2).T
        """Events, and for each a condition that it needs in the step before."""
        self._limit(cnf, lambda fork: fork.moves)
        for component, events in self.events.items():
            for variable, fork, target in events:
                _define(
                    cnf, variable, [*self._before(component, fork), self.modes[component][target]]
                )
        self.link = Pattern(cnf)
        self.targets, self.sources = (
            np.array([v for signal in signals for v in encoding.booleans(signal)], dtype=np.int64)
            for signals in (chains.delays, chains.delays.values())
        )
        """The variables that delays set, and those of the step before that they copy."""

    @staticmethod
    def of(chains: Chains, run: Run) -> "Template":
        return chains.description.derived(Template, lambda: Template(chains, run))

    @cached_property
    def usual(self) -> Pattern:
        """A further link, by which nothing unusual happens."""
        self._limit(cnf := Cnf(), lambda fork: [fork.usual])
        return Pattern(cnf)

    def in_modes(self, faults: Faults) -> list[int]:
        literals = self.encoding.healthy[: len(self.modes)]
        for component, mode in faults:
            literals[component] = self.modes[component][mode]
        return literals

    def facts(self, row: Observation) -> list[int]:
        """The literals of the readings, of the values that they rule out, and of the conditions
        that they settle."""
        literals = self.encoding.readings(row)
        for index, literal in enumerate(self.conditions):
            if (holds := self.chains.verdict(index, row)) is not None:
                literals.append(literal if holds else -literal)
        for signal, value in row.items():
            if len(values := self.encoding.value_literals[signal]) > 2:
                literals += [-literal for literal in values if literal != values[value]]
        return literals

    def moving(self, component: int, source: int, target: int) -> list[int]:
        """The variables of the events by which a component makes this move."""
        events = self.events[component]
        return [e.variable for e in events if (e.fork.source, e.target) == (source, target)]

    def frame(self, model: Model) -> Frame:
        faults = tuple(f for f in self.encoding.faults(model) if f[0] < len(self.modes))
        return Frame(faults, self.encoding.values(model))

    def _premises(self, component: int, mode: int, case: Case) -> list[int]:
        numbered = self.chains.numbered(component, case) if case else ()
        conditions = (self.conditions[n] if holds else -self.conditions[n] for n, holds in numbered)
        return [self.modes[component][mode], *conditions]

    def _before(self, component: int, fork: Fork) -> list[int]:
        premises = self._premises(component, fork.source, fork.case)
        return [n + self.width if n > 0 else n - self.width for n in premises]

    def _limit(self, cnf: Cnf, allowed: Callable[[Fork], Collection[int]]) -> None:
        """Add clauses by which only these modes follow each fork."""
        cnf.constraints.add((TRUE,))  # a pattern is never empty
        for component, modes in enumerate(self.modes):
            for fork in (fork for forks in self.chains[component].forks for fork in forks):
                if len(targets := allowed(fork)) < len(modes):
                    unless = (-literal for literal in self._before(component, fork))
                    cnf.constraints.add((*unless, *(modes[mode] for mode in targets)))


def _eventful(chain: Chain) -> Iterator[tuple[Fork, int]]:
    """All moves, but for keeping a mode unprompted where that is the likeliest."""
    for forks in chain.forks:
        for fork in forks:
            least = min(score.surprise for score in fork.moves.values())
            for target, score in fork.moves.items():
                if fork is not forks[-1] or target != fork.source or score.surprise > least:
                    yield fork, target


def conjunction(cnf: Cnf, literals: Sequence[int]) -> int:
    """A literal that is true just if all of these are."""
    if len(literals) < 2:
        return literals[0] if literals else TRUE
    _define(cnf, variable := cnf.new(), literals)
    return variable


def _define(cnf: Cnf, variable: int, literals: Sequence[int]) -> None:
    cnf.definitions.add((variable, *(-literal for literal in literals)))
    cnf.definitions.extend([(-variable, literal) for literal in literals])


def _monitored(chains: Chains) -> SystemDescription:
    """With one more component for each condition, whose second mode is that it holds."""
    description = chains.description
    if not chains.conditions:
        return description
    types: dict[int, ComponentType] = {}
    monitors = []
    for index, condition in chains.conditions:
        component = description.components[index]
        if id(condition) not in types:
            types[id(condition)] = _monitor(component.type, condition)
        monitors.append(replace(component, type=types[id(condition)]))
    monitored = copy.copy(description)
    monitored.components = [*description.components, *monitors]
    for derived in ("ports", "members"):
        vars(monitored).pop(derived, None)
    return monitored


def _monitor(type: ComponentType, condition: Relation) -> ComponentType:
    monitor = copy.copy(type)
    monitor.modes, monitor._behaviours = ["fails", "holds"], [~condition, condition]
    return monitor
