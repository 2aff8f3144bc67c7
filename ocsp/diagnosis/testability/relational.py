"""Comparing the behaviours of faults in any system, with loops or without determinism, by SAT."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.testability.access import inputs_of
from ocsp.diagnosis.testability.states import States
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

_MOST_READINGS = 64  # that are listed for one input vector
_FIRST_VECTORS = 8


class RelationalComparer:
    def __init__(self, description: SystemDescription, run: Run) -> None:
        self._description, self._states = description, States(description, run)
        self._inputs = inputs_of(description)
        self._touching: list[list[int]] = [[] for _ in description.signals]
        for component, ports in enumerate(description.ports):
            for signal in ports:
                self._touching[signal].append(component)

    def close(self) -> None:
        self._states.close()

    def classes(self, faults: Sequence[Faults], sensors: Sequence[int]) -> Iterator[list[Faults]]:
        """The faults in groups of one behaviour, each as soon as it is proven."""
        states, observed = self._states, [*self._inputs, *sensors]
        groups = self._roughly(faults, sensors)
        while groups:
            group, proven = groups.pop(), 1
            while proven < len(group):
                if (state := self._difference(group[0], group[proven], sensors, {})) is None:
                    proven += 1
                    continue
                readings, rest = states.literals(state, observed), group[proven:]
                own, *fits = (
                    states.oracle.check(states.modes(f) + readings) for f in [group[0], *rest]
                )
                group[proven:] = [each for each, fit in zip(rest, fits) if fit == own]
                groups.append([each for each, fit in zip(rest, fits) if fit != own])
            yield group

    def is_hidden(self, group: Sequence[Faults], sensors: Sequence[int]) -> bool:
        """Whether the faults of one of the `classes` are undetectable."""
        return () in group or self._witness(group[0], (), sensors, {}) is None

    def separators(
        self, group: Sequence[Faults], sensors: Sequence[int], candidates: Sequence[int]
    ) -> Iterator[frozenset[int]]:
        """Sets of candidates, one of each of which must be added to tell the faults apart.

        There is at least one set, unless the sensors do all that candidates can. A group of health
        and one fault asks for that fault to be detected.
        """
        everywhere = [*sensors, *candidates]
        if not group[0]:
            if not self.is_hidden(group[1:], everywhere):
                yield from self._separator([(group[1], ())], sensors, candidates)
            return
        kinds = [each[0] for each in self.classes(group, everywhere)]
        for alike in self.classes(kinds, sensors):
            for pair in pairwise(alike):
                yield from self._separator([pair, pair[::-1]], sensors, candidates)

    def readings(
        self, diagnoses: Sequence[Faults], vectors: Ints, sensors: Sequence[int]
    ) -> tuple[list[list[set[Hashable]]], bool]:
        """What each diagnosis lets the sensors read under each vector, and whether that is all."""
        found = [[self._readings(f, v, sensors) for v in vectors.tolist()] for f in diagnoses]
        return found, all(len(each) <= _MOST_READINGS for sets in found for each in sets)

    def telling_apart(
        self, first: Faults, second: Faults, sensors: Sequence[int], fixed: Observation
    ) -> Observation | None:
        """Inputs under which the two do not allow the same readings. Those left out are free."""
        state = self._difference(first, second, sensors, fixed)
        return None if state is None else {signal: state[signal] for signal in self._inputs}

    def _difference(
        self, first: Faults, second: Faults, sensors: Sequence[int], fixed: Observation
    ) -> list[int] | None:
        """A state whose inputs and readings only one of the two allows."""
        state = self._witness(first, second, sensors, fixed)
        return self._witness(second, first, sensors, fixed) if state is None else state

    def _separator(
        self,
        pairs: Sequence[tuple[Faults, Faults]],
        sensors: Sequence[int],
        candidates: Sequence[int],
    ) -> Iterator[frozenset[int]]:
        """If in each pair the second mimics the first: the candidates that it changes to do so."""
        moved: set[int] = set()
        if all(self._witness(*pair, sensors, {}, moved) is None for pair in pairs):
            yield frozenset(moved.intersection(candidates))

    def _witness(
        self,
        faults: Faults,
        other: Faults,
        sensors: Sequence[int],
        fixed: Observation,
        moved: set[int] | None = None,
    ) -> list[int] | None:
        """A state under `faults` whose observation `other` does not allow.

        If `other` can mimic a state by changing some unobserved signals, the same change serves
        every state that agrees with it around them. So all of those are passed over at once.
        The changed signals are added to `moved`.
        """
        states, ports = self._states, self._description.ports
        observed = {*self._inputs, *sensors}
        unlike = {component for component, _ in set(faults) ^ set(other)}
        around: list[int] = []
        assumptions = states.modes(faults) + states.encoding.readings(fixed)
        for state in states.each(assumptions, lambda _: around):
            if (mimic := self._nearest(state, other, observed)) is None:
                return state
            changed = {signal for signal, value in enumerate(mimic) if value != state[signal]}
            if moved is not None:
                moved |= changed
            touched = unlike.union(*(self._touching[signal] for signal in changed))
            around[:] = {signal for component in touched for signal in ports[component]} - changed
        return None

    def _nearest(self, state: list[int], faults: Faults, observed: set[int]) -> list[int] | None:
        """A state under these faults with the same observation, and few other changes."""
        states = self._states
        required = states.modes(faults) + states.literals(state, observed)
        if not states.oracle.check(required):
            return None
        wished = states.literals(state, (s for s in range(len(state)) if s not in observed))
        while (found := states.find(required + wished)) is None:
            conflict = set(states.oracle.conflict())
            wished = [literal for literal in wished if literal not in conflict]
        return found

    def _roughly(self, faults: Sequence[Faults], sensors: Sequence[int]) -> list[list[Faults]]:
        """Split by the readings under a few vectors, since a witness may split off just one."""
        groups, random = [list(faults)], np.random.default_rng(0)
        sizes = [len(self._description.domains[signal]) for signal in self._inputs]
        for _ in range(_FIRST_VECTORS if sizes else 1):
            vector = [int(random.integers(size)) for size in sizes]
            parts: dict[Hashable, list[Faults]] = {}
            for number, group in enumerate(groups):
                for each in group:
                    found = self._readings(each, vector, sensors) if group[2:] else set()
                    key = frozenset(found) if len(found) <= _MOST_READINGS else None
                    parts.setdefault((number, key), []).append(each)
            groups = list(parts.values())
        return groups

    def _readings(
        self, faults: Faults, vector: Sequence[int], sensors: Sequence[int]
    ) -> set[Hashable]:
        states = self._states
        given = states.modes(faults) + states.encoding.readings(dict(zip(self._inputs, vector)))
        found = islice(states.each(given, lambda _: sensors), _MOST_READINGS + 1)
        return {tuple(state[signal] for signal in sensors) for state in found}
