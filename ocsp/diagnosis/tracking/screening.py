"""Ruling out most single faults of a circuit at once, by three-valued simulation.

A signal is two integers with a bit for each *lane*: where it may be 0, and where it may be 1. In
each lane one gate's output is unknown throughout, which covers all its modes and onsets.
"""

from collections.abc import Iterator, Mapping, Sequence
from operator import and_, xor
from typing import NamedTuple, TypeAlias

import numpy as np

from ocsp.diagnosis.model.description import Observation
from ocsp.diagnosis.model.gates import Gate, LogicType, Lut
from ocsp.diagnosis.model.logic import Logic
from ocsp.diagnosis.tracking.histories import Course
from ocsp.diagnosis.tracking.template import Template
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

_MOST_BITS = 1 << 30  # in all signals together

Rails: TypeAlias = tuple[int, int]


class Screened(NamedTuple):
    suspects: list[int]
    """The gates that may explain the course alone. Those near the outputs come first, since
    clearing one tends to clear those behind it."""
    known: list[Ints]
    """For each row, literals of the template that are true if all other gates are healthy."""


def screened(template: Template, course: Course, run: Run) -> Screened | None:
    """None unless this is a circuit from its start, with reliable readings and no loops but
    through delays."""
    chains = template.chains
    description = chains.description
    logic = Logic.of(description)
    if not logic or chains.lively or description.error_rates or course.first:
        return None
    if any(len(domain) != 2 for domain in description.domains):
        return None
    circuit = _Circuit(logic, chains.delays, len(description.signals), course, run)
    gates = [gate for gate in reversed(logic._order) if len(template.modes[gate]) > 1]
    size = max(64, _MOST_BITS // (2 * len(description.signals)))
    suspects = [
        gate for at in range(0, len(gates), size) for gate in circuit.sift(gates[at : at + size])
    ]
    cleared = sorted(set(range(len(template.modes))).difference(suspects))
    healthy = [n if not m else -n for gate in cleared for m, n in enumerate(template.modes[gate])]
    modes = np.array(healthy, dtype=np.int64)
    ones = np.array([literals[1] for literals in template.encoding.value_literals], dtype=np.int64)
    known = []
    for lows, highs, _ in circuit.run(dict.fromkeys(suspects, 1), 1):
        signs = np.array(highs, dtype=np.int64) - np.array(lows, dtype=np.int64)
        known.append(np.concatenate([modes, (ones * signs)[signs != 0]]))
    return Screened(suspects, known)


class _Circuit:
    def __init__(
        self, logic: Logic, delays: Mapping[int, int], signals: int, course: Course, run: Run
    ) -> None:
        self._gates = [(g, logic.types[g], logic.ports[g]) for g in logic._order]
        self._delays, self._signals, self._course, self._run = delays, signals, course, run
        self._outputs = {ports[-1] for ports in logic.ports}

    def sift(self, gates: Sequence[int]) -> list[int]:
        lanes = {gate: 1 << lane for lane, gate in enumerate(gates)}
        left = ones = (1 << len(gates)) - 1
        for _, _, refuted in self.run(lanes, ones):
            left &= ~refuted
            if not left:
                break
        return [gate for gate, lane in lanes.items() if left & lane]

    def run(
        self, unknown: Mapping[int, int], ones: int
    ) -> Iterator[tuple[list[int], list[int], int]]:
        """For each row: the signals, and the lanes that a reading refutes. Readings are facts, so
        each then replaces what was calculated."""
        state = {s: _constant(v, ones) for s, v in self._course.origins[0].state.items()}
        for row in self._course.rows:
            self._run.check()
            lows, highs = [ones] * self._signals, [ones] * self._signals
            for signal, rails in state.items():
                lows[signal], highs[signal] = rails
            refuted = 0
            for signal in row.keys() - self._outputs:
                refuted |= _read(row, signal, lows, highs, ones)
            for gate, type, ports in self._gates:
                low, high = _output(type, ports, lows, highs, ones)
                if gate in unknown:
                    low, high = low | unknown[gate], high | unknown[gate]
                output = ports[-1]
                lows[output], highs[output] = low, high
                if output in row:
                    refuted |= _read(row, output, lows, highs, ones)
            state = {target: (lows[s], highs[s]) for target, s in self._delays.items()}
            yield lows, highs, refuted


def _constant(value: int, ones: int) -> Rails:
    return (0, ones) if value else (ones, 0)


def _read(row: Observation, signal: int, lows: list[int], highs: list[int], ones: int) -> int:
    refuted = ones ^ (highs if row[signal] else lows)[signal]
    lows[signal], highs[signal] = _constant(row[signal], ones)
    return refuted


def _output(
    type: LogicType, ports: Sequence[int], lows: list[int], highs: list[int], ones: int
) -> Rails:
    if isinstance(type, Lut):
        literals: list[Rails] = [(ones, 0), (0, ones)]
        for signal in ports[:-1]:
            literals += ((lows[signal], highs[signal]), (highs[signal], lows[signal]))
        for is_xor, operands in type._function.operations:
            low, high = literals[operands[0]]
            for zero, one in map(literals.__getitem__, operands[1:]):
                low, high = _xor(low, high, zero, one) if is_xor else (low | zero, high & one)
            literals += ((low, high), (high, low))
        return literals[type._function.result]
    assert isinstance(type, Gate)
    low, high = lows[ports[0]], highs[ports[0]]
    for signal in ports[1:-1]:
        if type._operator is and_:
            low, high = low | lows[signal], high & highs[signal]
        elif type._operator is xor:
            low, high = _xor(low, high, lows[signal], highs[signal])
        else:
            low, high = low & lows[signal], high | highs[signal]
    return (high, low) if type._inverted else (low, high)


def _xor(low: int, high: int, zero: int, one: int) -> Rails:
    return low & zero | high & one, low & one | high & zero
