"""A system as clauses: one description, from which a copy can be made for any observation.

All copies share the literals of the modes, which is what makes faults persistent.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.encodings.cnf import TRUE, Cnf
from ocsp.encodings.codes import Codebook, Direct
from ocsp.encodings.relations import RelationEncoder
from ocsp.encodings.tables import TableEncoder
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run


class SystemEncoding:
    def __init__(self, description: SystemDescription, run: Run) -> None:
        cnf = Cnf()
        mode_counts = [len(component.type.modes) for component in description.components]
        modes = _codebook(cnf, mode_counts, run)
        self._shared, self._mode_clauses = cnf.top, cnf.drain_flat()
        sizes = [len(domain) for domain in description.domains]
        signals = _codebook(cnf, sizes, run)
        self.mode_literals = _value_literals(modes, mode_counts)
        self.value_literals = _value_literals(signals, sizes)
        """Those of the copy that is added first, if nothing else has been."""
        self.healthy = [literals[0] for literals in self.mode_literals]
        self._modes, self._signals = modes, signals

        for type, indices in description.members.items():
            ports = [description.ports[index] for index in indices]
            firsts = (modes.first[indices], signals.first[np.array(ports, dtype=np.int64)])
            _instantiate(cnf, type, np.column_stack(firsts), run)
        self._own, self._body = cnf.top - self._shared, cnf.drain_flat()

    @staticmethod
    def of(description: SystemDescription, run: Run) -> "SystemEncoding":
        return description.derived(SystemEncoding, lambda: SystemEncoding(description, run))

    def new_cnf(self) -> Cnf:
        """Clauses that give every component one mode."""
        cnf = Cnf()
        cnf.top = self._shared
        cnf.constraints.add_block(*self._mode_clauses)
        return cnf

    def add_copy(self, cnf: Cnf) -> int:
        """Add a copy of the system, and return by how much its own variables are shifted."""
        shift = cnf.fresh(self._own).start - self._shared - 1
        literals, ends = self._body
        cnf.constraints.add_block(
            literals + np.sign(literals) * shift * (np.abs(literals) > self._shared), ends
        )
        return shift

    def readings(self, observation: Observation, shift: int = 0) -> list[int]:
        """The literals that state an observation in the copy with that shift."""
        return self.settings(observation, shift)

    def settings(self, values: Mapping[int, int], shift: int = 0) -> list[int]:
        """The literals that give signals exactly these values."""
        literals = [self.value_literals[signal][value] for signal, value in values.items()]
        return [n + shift if n > 0 else n - shift for n in literals] if shift else literals

    def booleans(self, signal: int) -> Sequence[int]:
        """The variables that spell a signal's value, in the first copy."""
        return self._signals[signal].literals

    def values(self, model: NDArray[np.bool_], shift: int = 0) -> Ints:
        """The value of each signal in the copy with that shift."""
        return self._signals.decode(model[shift:])

    def faults(self, model: NDArray[np.bool_]) -> Faults:
        values = self._modes.decode(model)
        faulty = np.flatnonzero(values)
        return tuple(zip(faulty.tolist(), values[faulty].tolist()))


def _codebook(cnf: Cnf, sizes: Sequence[int], run: Run) -> Codebook:
    return Codebook(cnf, sizes, {i: Direct for i, size in enumerate(sizes) if size != 2}, run)


def _value_literals(codebook: Codebook, sizes: Sequence[int]) -> list[Sequence[int]]:
    return [
        (-first, first) if size == 2 else range(first, first + size)
        for first, size in zip(codebook.first.tolist(), sizes)
    ]


def _instantiate(cnf: Cnf, type: ComponentType, firsts: Ints, run: Run) -> None:
    """Encode a type once, and rename its variables for each row of `firsts`: the first Boolean
    of an instance's mode and of the signal on each of its ports."""
    local = Cnf()
    sizes = [*type._local.store.sizes, len(type.modes)]
    codebook = _codebook(local, sizes, run)
    local.drain_flat()  # the real signals and modes have these restrictions already
    relations = RelationEncoder(TableEncoder(local, codebook, "auto", run))
    for mode, behaviour in enumerate(type._behaviours):
        if behaviour is not None:
            relations.require(behaviour, unless=-codebook[len(sizes) - 1].equals(mode))
    literals, ends = local.drain_flat()

    renaming = np.zeros((len(firsts), local.top + 1), dtype=np.int64)
    renaming[:, TRUE] = TRUE
    for column, variable in enumerate([len(sizes) - 1, *range(len(type.domains))]):
        for place, boolean in enumerate(codebook[variable].literals):
            renaming[:, boolean] = firsts[:, column] + place
    private = np.flatnonzero(renaming[0] == 0)[1:]
    renaming[:, private] = cnf.fresh_array(len(firsts), len(private))
    cnf.constraints.add_repeated(renaming[:, np.abs(literals)] * np.sign(literals), ends)
