"""What the lightest diagnoses of a circuit agree on: the backbone of its signals and modes."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import compress

import numpy as np

from ocsp.diagnosis.model.description import Faults
from ocsp.diagnosis.model.logic import Logic
from ocsp.diagnosis.search.evidence import CandidateGenerator
from ocsp.diagnosis.search.optima import Flags, attainable
from ocsp.model.tables import Ints
from ocsp.sat.oracle import Model

_PASS = 5  # propagations of the oracle that take as long as simulating a gate
_WIDE_PASS = 3  # plain passes, that take as long as one with a lane for each move


class Survey:
    """Asks an oracle for one observation which of some signals vary, and which gates are blamed.

    To name too many costs only time later. So where models are dear, simulation adds all that
    follow from one by moving a single fault. `tell` is shown each model's faults and values.
    """

    def __init__(
        self,
        generator: CandidateGenerator,
        logic: Logic,
        signals: Sequence[int],
        gates: Sequence[int],
        tell: Callable[[Faults, Callable[[], Ints]], None],
    ) -> None:
        self._oracle, self._encoding = generator.oracle, generator.encoding
        self._symptom = generator.evidence.observations[0]
        self._logic, self._signals, self._gates, self._tell = logic, signals, gates, tell
        self._work = self._oracle.work

    def agreement(self, fixed: Sequence[tuple[int, int]]) -> tuple[dict[int, int], set[int]] | None:
        """The common values and the suspects, where some signals are fixed. None if that fails."""
        encoding, symptom = self._encoding, {**self._symptom, **dict(fixed)}
        assumed = encoding.readings(dict(fixed))
        if not self._oracle.check(assumed):
            return None
        values: list[int] = encoding.values(model := self._oracle.model()).tolist()
        others = [encoding.value_literals[signal][1 - values[signal]] for signal in self._signals]
        literals = np.array(others + [-encoding.healthy[g] for g in self._gates], dtype=np.int64)

        def truths(model: Model) -> Flags:
            self._tell(faults := encoding.faults(model), partial(encoding.values, model))
            flags: Flags = model[np.abs(literals)] == (literals > 0)
            if faults and self._oracle.work - self._work > _PASS * len(self._signals):
                self._work = self._oracle.work
                flags |= self._moved(faults, symptom, values)
            return flags

        seen = attainable(self._oracle, literals, model, truths, assumed).tolist()
        known = dict(enumerate(values))
        for signal in compress(self._signals, seen):
            del known[signal]
        return known, set(compress(self._gates, seen[len(self._signals) :]))

    def _moved(self, faults: Faults, symptom: dict[int, int], usual: Sequence[int]) -> list[bool]:
        """Which signals vary, and which gates are blamed, if one fault moves to another gate."""
        logic, blamed = self._logic, dict(faults)
        self._oracle.run.spend(_WIDE_PASS * logic.work)

        def broken(gates: Iterable[int]) -> Faults:
            return tuple((gate, len(logic.types[gate].modes) - 1) for gate in gates)

        candidates = broken(gate for gate in self._gates if gate not in blamed)
        values, fitting, swaps = logic.swaps(symptom, broken(blamed), candidates)
        varies = [values[s] & fitting != (fitting if usual[s] else 0) for s in self._signals]
        substitutes = {gate for _, (gate, _) in swaps}
        return varies + [gate in substitutes for gate in self._gates]
