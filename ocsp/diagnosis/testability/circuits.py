"""Comparing the behaviours of faults in a circuit: simulation tells apart, and SAT proves alike.

For any input, a stuck gate allows one reading. A broken one allows two, with its output right and
wrong. So faults of one kind are alike if they cause the same errors, and those of different kinds
only if they cause none.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache, partial
from itertools import combinations, pairwise
from random import Random

import numpy as np

from ocsp.diagnosis.model.description import Faults, Observation
from ocsp.diagnosis.model.functions import all_rows
from ocsp.diagnosis.testability.lanes import Copy, Lanes, Wiring
from ocsp.diagnosis.testability.miter import Miter
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

_MOST_EXHAUSTED = 12  # inputs
_RANDOM_LANES = 2048
_VARIATIONS = 256  # of a vector that SAT has found
_MOST_FREE = 6  # broken gates, for whose outputs all combinations are tried
_MOST_LANES = 1 << 12
_MOST_PAIRED = 24  # faults


class CircuitComparer:
    """Its methods are those of `RelationalComparer`, but classes are of single faults only."""

    def __init__(self, wiring: Wiring, run: Run) -> None:
        self._wiring, self._run = wiring, run
        self._random = Random(0)
        self._miter = Miter(wiring, run)
        self._effects = cache(self._find_effects)

    def close(self) -> None:
        self._miter.close()

    def classes(self, faults: Sequence[Faults], sensors: Sequence[int]) -> Iterator[list[Faults]]:
        wiring, read = self._wiring, frozenset(sensors)
        if len(wiring.inputs) <= _MOST_EXHAUSTED:
            yield from self._split(faults, Lanes(wiring, *all_rows(len(wiring.inputs))), read)
            return
        vectors = [self._random.getrandbits(_RANDOM_LANES) for _ in wiring.inputs]
        lanes = Lanes(wiring, vectors, (1 << _RANDOM_LANES) - 1)
        groups = sorted(self._split(faults, lanes, read), key=len, reverse=True)
        while groups:
            group, proven = groups.pop(), 1
            while proven < len(group):
                first, second = self._gates(group[0]), self._gates(group[proven])
                if (vector := self._miter.distinguishing([first], [second], read, {})) is None:
                    proven += 1
                    continue
                alike, *others = self._split(
                    [group[0], *group[proven:]], self._around(vector), read
                )
                assert group[proven] not in alike, "simulation agrees with SAT"
                group[proven:] = alike[1:]
                groups += others
            yield group

    def is_hidden(self, group: Sequence[Faults], sensors: Sequence[int]) -> bool:
        return () in group

    def separators(
        self, group: Sequence[Faults], sensors: Sequence[int], candidates: Sequence[int]
    ) -> Iterator[frozenset[int]]:
        """One sensor is enough for any pair. Of a large group, neighbours in sorted order serve."""
        signals, table = self._effects(tuple(group))
        read, usable = np.isin(signals, sensors), np.isin(signals, candidates)
        if not usable.any():
            return
        rows, cut = np.unique(np.hstack([table[:, read], table[:, usable]]), axis=0), read.sum()
        pairs = combinations(rows, 2) if len(rows) <= _MOST_PAIRED else pairwise(rows)
        for differs in (first != second for first, second in pairs):
            if not differs[:cut].any():
                yield frozenset(signals[usable][differs[cut:]].tolist())

    def readings(
        self, diagnoses: Sequence[Faults], vectors: Ints, sensors: Sequence[int]
    ) -> tuple[list[list[set[Hashable]]], bool]:
        copies = list(map(self._gates, diagnoses))
        free = [[place for place, level in copy.items() if level is None] for copy in copies]
        most = max(map(len, free))
        count = 1 << min(most, _MOST_FREE)
        # Each vector has `count` lanes. If they are a sample, all diagnoses get the same one.
        drawn = {place: Random(place).getrandbits(count) for places in free for place in places}
        every, block = all_rows(min(most, _MOST_FREE))
        found: list[list[set[Hashable]]] = [[] for _ in diagnoses]
        for start in range(0, len(vectors), _MOST_LANES // count):
            batch = vectors[start : start + _MOST_LANES // count]
            lanes = Lanes.of(self._wiring, np.repeat(batch, count, axis=0))
            for copy, places, its_sets in zip(copies, free, found):
                self._run.check()
                flips = dict(zip(places, every)) if most <= _MOST_FREE else drawn
                spread = {place: flips[place] * (lanes.ones // block) for place in places}
                values = lanes.faulty(copy, spread)
                packed = np.packbits(lanes.rows([values[signal] for signal in sensors]), axis=1)
                rows = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").reshape(-1, count)
                its_sets += map(set, rows.tolist())
        return found, most <= _MOST_FREE

    def telling_apart(
        self, first: Faults, second: Faults, sensors: Sequence[int], fixed: Observation
    ) -> Observation | None:
        """The work doubles with each broken gate."""
        sides = (self._outcomes(first), self._outcomes(second))
        return self._miter.distinguishing(*sides, frozenset(sensors), fixed)

    def _outcomes(self, faults: Faults) -> list[Copy]:
        """A copy for each choice of the broken gates that give the wrong output."""
        copies: list[Copy] = [{}]
        for place, level in self._gates(faults).items():
            copies = [{**copy, place: level} for copy in copies] + copies * (level is None)
        return copies

    def _gates(self, faults: Faults) -> Copy:
        return dict(self._wiring.fault(*fault) for fault in faults)

    def _split(
        self, faults: Sequence[Faults], lanes: Lanes, sensors: frozenset[int]
    ) -> list[list[Faults]]:
        """By what they do in these lanes. The order is kept, so health stays first."""
        parts: dict[Hashable, list[Faults]] = {}
        for each in faults:
            self._run.check()
            key = None
            for place, level in self._gates(each).items():
                errors = lanes.errors(place, level, sensors)
                key = (level is None, *errors) if errors else None
            parts.setdefault(key, []).append(each)
        return list(parts.values())

    def _around(self, vector: Observation) -> Lanes:
        """The vector in lane 0, and others near it, which may well split more faults."""
        ones, bits = (1 << _VARIATIONS) - 1, partial(self._random.getrandbits, _VARIATIONS)
        inputs = [
            bits() if value is None else (ones * value) ^ (bits() & bits() & bits() & bits() & ~1)
            for value in map(vector.get, self._wiring.inputs)
        ]
        return Lanes(self._wiring, inputs, ones)

    def _find_effects(self, group: Sequence[Faults]) -> tuple[Ints, Ints]:
        """Signals from the outputs back, and a table with a column for each and a row a fault.

        Two entries of a column are equal if and only if that signal cannot tell their faults apart.
        """
        copies = list(map(self._gates, group))
        is_free = np.array([None in copy.values() for copy in copies])
        is_mixed = len({free for free, copy in zip(is_free, copies) if copy}) > 1
        # Between kinds any error tells, and a healthy copy shows where there is one.
        found = list(self._miter.differences(copies + [{}] * is_mixed, sweeps=True))[::-1]
        table = np.array([literals for _, literals in found], np.int64)
        table = table.reshape(len(found), len(copies) + is_mixed).T
        if is_mixed:
            table = 2 * table[:-1] + (is_free[:, np.newaxis] & (table[:-1] != table[-1]))
        return np.array([signal for signal, _ in found], np.int64), table
