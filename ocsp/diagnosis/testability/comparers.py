"""Choosing how the behaviours of a system's faults are compared."""

from typing import TypeAlias

from ocsp.diagnosis.model.description import SystemDescription
from ocsp.diagnosis.testability.circuits import CircuitComparer
from ocsp.diagnosis.testability.lanes import Wiring
from ocsp.diagnosis.testability.relational import RelationalComparer
from ocsp.runtime.run import Run

Comparer: TypeAlias = CircuitComparer | RelationalComparer


def comparer_for(description: SystemDescription, run: Run) -> Comparer:
    wiring = Wiring.of(description)
    return CircuitComparer(wiring, run) if wiring else RelationalComparer(description, run)
