"""Each component's modes as a Markov chain, whose moves may depend on conditions on its ports."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import xor
from typing import NamedTuple, TypeAlias

from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.model.gates import Gate
from ocsp.diagnosis.tracking.scores import Score
from ocsp.model.expressions import Relation, all_of

_ROUNDING = 1e-12  # what chances such as 1 / 3 may leave of 1 when they are meant to leave nothing
_MOST_VERDICTS = 1000

Case: TypeAlias = tuple[tuple[int, bool], ...]
"""Some of a chain's conditions, and whether each holds."""


class Fork(NamedTuple):
    """All that can follow a mode in one case. The cases of a mode exclude each other."""

    source: int
    case: Case
    moves: Mapping[int, Score]
    """By the mode that follows."""
    usual: int
    """The likeliest of them, where a fault without a rate does not count."""


class Sign(NamedTuple):
    """How likely an intermittent mode is to give what its ports show."""

    mode: int
    case: Case
    score: Score


class Chain:
    """A fault that no transition leads to has no rate. It *counts once*: in any step it may take
    the place of health, at the odds of its prior."""

    def __init__(self, type: ComponentType) -> None:
        self._type, branches = type, type._dynamics.branches
        self.is_plain = not branches and not type._lapses
        """Whether faults just last, so that the last mode decides the score."""
        self.conditions: list[Relation] = []
        modes = range(len(type.modes))
        self.starts = [self._entering(m, type._log_priors[m] - type._log_priors[0]) for m in modes]
        reached = {mode for ways in branches.values() for way in ways for mode in way.chances}
        self._rateless = [mode for mode in modes[1:] if mode not in reached]
        self.forks = [list(self._forks(mode)) for mode in modes]
        """For each mode. In the last one none of the conditions holds."""
        self.signs = [sign for mode in type._lapses for sign in self._signs(mode)]

    def may_recur(self, mode: int) -> bool:
        """Whether a component can enter it twice."""
        reached = [each for each in self._followers(mode) if each != mode]
        for each in reached:  # which grows meanwhile
            reached += self._followers(each) - {*reached}
        return mode in reached

    def is_final(self, mode: int) -> bool:
        return self._followers(mode) == {mode}

    def is_timeless(self, source: int, target: int) -> bool:
        """Whether it is all the same to the score when this change happens."""
        stays = ([fork.moves.get(mode) for fork in self.forks[mode]] for mode in (0, target))
        return (
            not source
            and target in self._rateless
            and target not in self._type._lapses
            and all(each == [Score()] for each in stays)
        )

    def _followers(self, mode: int) -> set[int]:
        return {each for fork in self.forks[mode] for each in fork.moves}

    def _entering(self, mode: int, log_chance: float) -> Score:
        return Score.of(log_chance, self._type._costs[mode], mode > 0)

    def _condition(self, relation: Relation) -> int:
        self.conditions.append(relation)
        return len(self.conditions) - 1

    def _forks(self, source: int) -> Iterator[Fork]:
        branches = self._type._dynamics.branches.get(source, [])
        unprompted = next((way.chances for way in branches if way.condition is None), {})
        passed: Case = ()
        for branch in branches:
            if branch.condition is not None:
                condition = self._condition(branch.condition)
                yield self._fork(source, (*passed, (condition, True)), branch.chances, unprompted)
                passed = (*passed, (condition, False))
        yield self._fork(source, passed, {}, unprompted)

    def _fork(
        self,
        source: int,
        case: Case,
        prompted: Mapping[int, Fraction],
        unprompted: Mapping[int, Fraction],
    ) -> Fork:
        """The transitions without a condition have their chance where the others leave one."""
        rest = _rest(prompted)
        chances = {source: rest * _rest(unprompted)} | {
            mode: prompted.get(mode, 0) + rest * unprompted.get(mode, 0)
            for mode in [*prompted, *unprompted]
        }
        logs = {mode: math.log(chance) for mode, chance in chances.items() if float(chance)}
        moves = {
            mode: Score.of(log) if mode == source else self._entering(mode, log)
            for mode, log in logs.items()
        }
        if not source and 0 in moves:
            moves |= {mode: moves[0] + self.starts[mode] for mode in self._rateless}
        return Fork(source, case, moves, max(logs, key=logs.__getitem__))

    def _signs(self, mode: int) -> Iterator[Sign]:
        """A chance that is left to be estimated is taken at its mean, one half."""
        lapse, given = self._type._lapses[mode]
        healthy, chance = _health(self._type), 0.5 if given is None else given
        conditions = list(map(self._condition, [healthy, ~healthy if lapse is None else lapse]))
        for is_healthy, shows in product((False, True), repeat=2):
            if is_healthy or shows:
                total = (1 - chance) * is_healthy + chance * shows
                case = tuple(zip(conditions, (is_healthy, shows)))
                yield Sign(mode, case, Score.of(math.log(total)))


def _rest(chances: Mapping[int, Fraction]) -> Fraction:
    rest = 1 - sum(chances.values(), Fraction(0))
    return rest if rest > _ROUNDING else Fraction(0)


def _health(type: ComponentType) -> Relation:
    """On the ports alone, so that it can be negated."""
    if isinstance(type, Gate) and type._operator is xor:
        parity = all_of(reduce(xor, type._local.variables[: len(type.domains)]))
        return parity if type._inverted else ~parity
    healthy = type._behaviours[0]
    return all_of(()) if healthy is None else healthy


class Chains:
    """Those of a whole system, with one numbering of all their conditions."""

    def __init__(self, description: SystemDescription) -> None:
        self.description, signals = description, description.signals
        self.by_type = {type: Chain(type) for type in description.members}
        self._chains = [self.by_type[component.type] for component in description.components]
        self.lively = [index for index, chain in enumerate(self._chains) if not chain.is_plain]
        """The components whose chains are not plain."""
        self.conditions: list[tuple[int, Relation]] = []
        self._firsts: dict[int, int] = {}
        for component in self.lively:
            self._firsts[component] = len(self.conditions)
            self.conditions += [(component, each) for each in self[component].conditions]
        self._scopes = [self._scope(*each) for each in self.conditions]
        self._verdicts: dict[tuple[int | None, ...], bool] = {}
        self.delays = {signals[s]: signals[d.source] for s, d in description.timing.delays.items()}
        """For each signal that holds state, the one that it repeats."""
        self.inputs = set(signals.values()) - description.drivers.keys() - self.delays.keys()

    def __getitem__(self, component: int) -> Chain:
        return self._chains[component]

    def numbered(self, component: int, case: Case) -> Case:
        return tuple((self._firsts[component] + index, holds) for index, holds in case)

    def is_met(self, component: int, case: Case, holding: Container[int]) -> bool:
        return all((index in holding) == holds for index, holds in self.numbered(component, case))

    def fork(self, component: int, mode: int, holding: Container[int]) -> Fork:
        *prompted, last = self[component].forks[mode]
        return next((f for f in prompted if self.is_met(component, f.case, holding)), last)

    def known_fork(self, component: int, mode: int, row: Observation) -> Fork | None:
        """The one that the readings of a step select, if they are enough."""
        *prompted, last = self[component].forks[mode]
        for fork in prompted:
            verdict = self.verdict(self._firsts[component] + fork.case[-1][0], row)
            if verdict is not False:
                return fork if verdict else None
        return last

    def verdict(self, index: int, row: Observation) -> bool | None:
        """Whether a condition holds, if the readings are enough to tell."""
        (component, condition), signals = self.conditions[index], self._scopes[index]
        if signals is None or not all(signal in row for signal in signals):
            return None
        key = (index, *map(row.get, signals))
        if (verdict := self._verdicts.get(key)) is None:
            if len(self._verdicts) > _MOST_VERDICTS:
                self._verdicts.clear()
            values = [row.get(signal, 0) for signal in self.description.ports[component]]
            verdict = self._verdicts[key] = condition.holds(values)
        return verdict

    def _scope(self, component: int, condition: Relation) -> list[int] | None:
        """The signals that it depends on, if their readings are exact."""
        description = self.description
        signals = [description.ports[component][port.index] for port in condition.scope]
        is_vague = (s in description.error_rates or description.window(s, 0)[1:] for s in signals)
        return None if any(is_vague) else signals

    def usual(self, faults: Faults, holding: Container[int]) -> Faults:
        """The modes of the next step, if nothing unusual happens."""
        modes = dict(faults)
        modes |= {c: self.fork(c, modes.get(c, 0), holding).usual for c in self.lively}
        return tuple(sorted(fault for fault in modes.items() if fault[1]))

    def start(self, faults: Sequence[tuple[int, int]]) -> Score:
        return sum((self[component].starts[mode] for component, mode in faults), Score())

    def reading(self, signal: int, is_right: bool) -> Score:
        """For a sensor that may err."""
        rate = self.description.error_rates[signal]
        if is_right:
            return Score.of(math.log1p(-rate))
        return Score.of(math.log(rate / max(1, len(self.description.domains[signal]) - 1)), 1, 1)

    def split(self, row: Observation) -> tuple[Observation, Observation]:
        """The readings that are certain, and those that may be wrong."""
        if not (rates := self.description.error_rates):
            return row, {}
        certain = {signal: value for signal, value in row.items() if signal not in rates}
        return certain, {signal: value for signal, value in row.items() if signal in rates}
