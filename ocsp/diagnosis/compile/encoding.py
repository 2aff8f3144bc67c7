"""A system as clauses: one description, from which a copy can be made for any observation.

All copies share the literals of the modes, which is what makes faults persistent. Analog
signals are spelt in binary, and all others with a literal for each value.
"""

from collections.abc import Container, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ocsp.diagnosis.compile.bits import require_ordered, spelling
from ocsp.diagnosis.compile.comparisons import ComparisonEncoder
from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.encodings.cnf import TRUE, Cnf
from ocsp.encodings.codes import Codebook, Direct, Log
from ocsp.encodings.relations import RelationEncoder
from ocsp.encodings.tables import TableEncoder
from ocsp.model.expressions import Relation
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run


class SystemEncoding:
    def __init__(self, description: SystemDescription, run: Run) -> None:
        cnf = Cnf()
        mode_counts = [len(component.type.modes) for component in description.components]
        modes = _codebook(cnf, mode_counts, run)
        self._shared, self._mode_clauses = cnf.top, cnf.drain_flat()
        sizes = [len(domain) for domain in description.domains]
        self._description, analog = description, description.analog
        signals = _codebook(cnf, sizes, run, analog)
        self.mode_literals = _value_literals(modes, mode_counts)
        self.value_literals = _value_literals(signals, sizes)
        """Those of the copy that is added first, if nothing else has been. None if analog."""
        self._limits: dict[int, tuple[range, range]] = {}
        """For a signal with a tolerance, two numbers that it lies between. A reading sets them."""
        for signal, numbers in analog.items():
            self.value_literals[signal], bits = (), signals[signal].literals
            if numbers._slack:
                low, high = self._limits[signal] = cnf.fresh(len(bits)), cnf.fresh(len(bits))
                require_ordered(cnf, low, bits)
                require_ordered(cnf, bits, high)
        self.healthy = [literals[0] for literals in self.mode_literals]
        self._modes, self._signals = modes, signals

        for type, members in description.members.items():
            for binary, indices in self._by_spelling(members).items():
                ports = [description.ports[index] for index in indices]
                firsts = (modes.first[indices], signals.first[np.array(ports, dtype=np.int64)])
                _instantiate(cnf, type, type._behaviours, binary, np.column_stack(firsts), run)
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
        if not self._limits:
            return self.settings(observation, shift)
        literals = self.settings({s: v for s, v in observation.items() if s not in self._limits})
        for signal, value in observation.items():
            if signal in self._limits:
                (low, high), window = self._limits[signal], self._description.window(signal, value)
                literals += spelling(low, window[0]) + spelling(high, window[-1])
        return _shifted(literals, shift)

    def settings(self, values: Mapping[int, int], shift: int = 0) -> list[int]:
        """The literals that give signals exactly these values."""
        analog = self._description.analog
        literals = [self.value_literals[s][v] for s, v in values.items() if s not in analog]
        for signal, value in values.items() if analog else ():
            if signal in analog:
                literals += spelling(self.booleans(signal), value)
        return _shifted(literals, shift)

    def condition(self, cnf: Cnf, component: int, relation: Relation, run: Run) -> int:
        """A new literal that requires a relation of a component's ports, in the first copy."""
        description, literal = self._description, cnf.new()
        firsts = np.array([[literal, *self._signals.first[description.ports[component]]]])
        (binary,), type = self._by_spelling([component]), description.components[component].type
        _instantiate(cnf, type, [None, relation], binary, firsts, run)
        return literal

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

    def _by_spelling(self, components: list[int]) -> dict[tuple[int, ...], list[int]]:
        """By the places of the ports whose signals are in binary."""
        analog, ports = self._description.analog, self._description.ports
        if not analog:
            return {(): components}
        groups: dict[tuple[int, ...], list[int]] = {}
        for component in components:
            places = tuple(place for place, s in enumerate(ports[component]) if s in analog)
            groups.setdefault(places, []).append(component)
        return groups


def _shifted(literals: list[int], shift: int) -> list[int]:
    return [n + shift if n > 0 else n - shift for n in literals] if shift else literals


def _codebook(cnf: Cnf, sizes: Sequence[int], run: Run, binary: Container[int] = ()) -> Codebook:
    kinds = {i: Log if i in binary else Direct for i, size in enumerate(sizes) if size != 2}
    return Codebook(cnf, sizes, kinds, run)


def _value_literals(codebook: Codebook, sizes: Sequence[int]) -> list[Sequence[int]]:
    return [
        (-first, first) if size == 2 else range(first, first + size)
        for first, size in zip(codebook.first.tolist(), sizes)
    ]


def _instantiate(
    cnf: Cnf,
    type: ComponentType,
    behaviours: Sequence[Relation | None],
    binary: Container[int],
    firsts: Ints,
    run: Run,
) -> None:
    """Encode a type once, and rename its variables for each row of `firsts`: the first Boolean
    of an instance's mode and of the signal on each of its ports."""
    local = Cnf()
    sizes = [*type._local.store.sizes, len(behaviours)]
    codebook = _codebook(local, sizes, run, binary)
    local.drain_flat()  # the real signals and modes have these restrictions already
    relations = RelationEncoder(TableEncoder(local, codebook, "auto", run))
    encoder = ComparisonEncoder(relations, binary) if binary else relations
    for mode, behaviour in enumerate(behaviours):
        if behaviour is not None:
            encoder.require(behaviour, unless=-codebook[len(sizes) - 1].equals(mode))
    literals, ends = local.drain_flat()

    renaming = np.zeros((len(firsts), local.top + 1), dtype=np.int64)
    renaming[:, TRUE] = TRUE
    for column, variable in enumerate([len(sizes) - 1, *range(len(type.domains))]):
        for place, boolean in enumerate(codebook[variable].literals):
            renaming[:, boolean] = firsts[:, column] + place
    private = np.flatnonzero(renaming[0] == 0)[1:]
    renaming[:, private] = cnf.fresh_array(len(firsts), len(private))
    cnf.constraints.add_repeated(renaming[:, np.abs(literals)] * np.sign(literals), ends)
