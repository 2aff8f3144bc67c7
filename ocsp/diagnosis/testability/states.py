"""What a system can do in given modes, by SAT. It may have loops, and need not be deterministic."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from ocsp.diagnosis.compile.encoding import SystemEncoding
from ocsp.diagnosis.model.description import Faults, SystemDescription
from ocsp.model.expressions import Relation
from ocsp.runtime.run import Run
from ocsp.sat.oracle import SAT_SOLVERS, Oracle

_MOST_RETIRED = 2000  # switches, before the oracle is renewed


class States:
    """Finds *states*: values for all signals, which the components allow in given modes."""

    def __init__(self, description: SystemDescription, run: Run) -> None:
        self._run, self.encoding = run, SystemEncoding.of(description, run)
        self._renew()

    def close(self) -> None:
        self.oracle.close()

    def modes(self, faults: Faults) -> list[int]:
        literals = self.encoding.healthy.copy()
        for component, mode in faults:
            literals[component] = self.encoding.mode_literals[component][mode]
        return literals

    def literals(self, state: Sequence[int], signals: Iterable[int]) -> list[int]:
        return self.encoding.settings({signal: state[signal] for signal in signals})

    def find(self, assumptions: Iterable[int]) -> list[int] | None:
        if not self.oracle.check(assumptions):
            return None
        state: list[int] = self.encoding.values(self.oracle.model()).tolist()
        return state

    def find_with(
        self, assumptions: Sequence[int], component: int, relation: Relation
    ) -> list[int] | None:
        """One in which a relation holds of a component's ports."""
        with self._switch() as switch:
            holds = self.encoding.condition(self.oracle.cnf, component, relation, self._run)
            self.oracle.cnf.definitions.add((switch, -holds))
            return self.find([*assumptions, holds])

    def each(
        self, assumptions: Sequence[int], like: Callable[[list[int]], Iterable[int]]
    ) -> Iterator[list[int]]:
        """States, each unlike the earlier ones on the signals that `like` named for them."""
        with self._switch() as switch:
            while (state := self.find([*assumptions, switch])) is not None:
                yield state
                unlike = [-literal for literal in self.literals(state, like(state))]
                self.oracle.cnf.exclusions.add((-switch, *unlike))

    @contextmanager
    def _switch(self) -> Iterator[int]:
        if self.oracle.cnf.top > self._fresh_top + _MOST_RETIRED:
            self.close()
            self._renew()
        formula = self.oracle.cnf
        switch = formula.new()
        try:
            yield switch
        finally:
            formula.exclusions.add((-switch,))

    def _renew(self) -> None:
        formula = self.encoding.new_cnf()
        self.encoding.add_copy(formula)
        self.oracle, self._fresh_top = Oracle(formula, self._run, SAT_SOLVERS[0]), formula.top
