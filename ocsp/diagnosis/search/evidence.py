"""Observations that hold together, what has been learnt from them, and the check against each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

from ocsp.diagnosis.compile.encoding import SystemEncoding
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription, Witnesses
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run
from ocsp.sat.oracle import SAT_SOLVERS, Model, Oracle

_COPY_AFTER = 3
"""Refutations, after which an observation is worth its own copy of the system in the search."""


class Explanation(NamedTuple):
    """A diagnosis as the search finds it. Its witnesses can be had until the search goes on."""

    faults: Faults
    witnesses: Witnesses


@dataclass
class Evidence:
    """Observations are only ever added or extended, so all that is learnt stays true."""

    description: SystemDescription
    observations: list[Observation] = field(default_factory=list)
    conflicts: list[Sequence[int]] = field(default_factory=list)
    """Clauses over the literals of the modes."""
    refutations: Counter[int] = field(default_factory=Counter)

    def extended(self, observations: Sequence[Observation]) -> "Evidence":
        """Independent evidence that starts with what this has learnt."""
        return Evidence(
            self.description, [*observations], [*self.conflicts], self.refutations.copy()
        )


class ConsistencyTester:
    """One copy of the system, on which any observation and mode assignment can be assumed."""

    def __init__(self, evidence: Evidence, run: Run) -> None:
        self.evidence, self.run = evidence, run
        self.encoding = encoding = SystemEncoding.of(evidence.description, run)
        cnf = self.encoding.new_cnf()
        self.encoding.add_copy(cnf)
        self.oracle = Oracle(cnf, run, SAT_SOLVERS[0])
        self._readings = cache(lambda index: encoding.readings(evidence.observations[index]))
        self._models: dict[int, tuple[Faults, Model] | None] = {}
        """The latest for each observation whose witness has been asked for, as it will be again."""

    def assumptions(self, faults: Faults) -> list[int]:
        """An unknown fault needs none, since it allows all that the other modes do."""
        literals = self.encoding.healthy.copy()
        for component, mode in reversed(faults):
            if mode in self.evidence.description.unknown_modes[component]:
                del literals[component]
            else:
                literals[component] = self.encoding.mode_literals[component][mode]
        return literals

    def refuter(self, faults: Faults, among: Sequence[int]) -> int | None:
        """One of these observations that the mode assignment fails. Its conflict is learnt."""
        evidence = self.evidence
        modes = self.assumptions(faults)
        for index in sorted(among, key=evidence.refutations.__getitem__, reverse=True):
            readings = self._readings(index)
            self.run.stats["observation_checks"] += 1
            if not self.oracle.check(readings + modes):
                conflict = set(self.oracle.conflict()).difference(readings)
                evidence.conflicts.append([-literal for literal in sorted(conflict)])
                evidence.refutations[index] += 1
                return index
            if index in self._models:
                self._models[index] = (faults, self.oracle.model())
        return None

    def witness(self, faults: Faults, index: int) -> Ints | None:
        """The signals' values by which a mode assignment explains an observation, if it does."""
        known = self._models.setdefault(index, None)
        if known and known[0] == faults:
            return self.encoding.values(known[1])
        is_consistent = self.oracle.check(self._readings(index) + self.assumptions(faults))
        return self.encoding.values(self.oracle.model()) if is_consistent else None


class CandidateGenerator:
    """The oracle over the modes that a question is put to, and the tester that corrects it.

    The oracle starts with the known conflicts. It gets a copy of the system only for an
    observation that stands alone, or that keeps refuting its candidates.
    """

    def __init__(self, evidence: Evidence, run: Run) -> None:
        self.evidence = evidence
        self.tester = ConsistencyTester(evidence, run)
        self.encoding = self.tester.encoding
        self.oracle = Oracle(self.encoding.new_cnf(), run, SAT_SOLVERS[0])
        self.oracle.cnf.constraints.extend(evidence.conflicts)
        self._shifts: dict[int, int] = {}
        """Where the copy is, for the observations that have one."""
        self._outside = list(range(len(evidence.observations)))
        for index in list(self._outside):
            if len(evidence.observations) == 1 or evidence.refutations[index] >= _COPY_AFTER:
                self._copy_in(index)

    def accepted(self, model: Model) -> Explanation | None:
        """A model of the oracle, if it fits all observations. If not, it is a model no more."""
        faults = self.encoding.faults(model)
        refuter = self.tester.refuter(faults, self._outside)
        if refuter is None:
            return Explanation(faults, partial(self._witness, faults, model, self._shifts.copy()))
        self.oracle.cnf.constraints.add(self.evidence.conflicts[-1])
        if self.evidence.refutations[refuter] >= _COPY_AFTER:
            self._copy_in(refuter)
        return None

    def diagnosis(self, assumptions: Sequence[int]) -> Explanation | None:
        """Any diagnosis under these assumptions. If there is none, the oracle has the conflict."""
        while self.oracle.check(assumptions):
            if explanation := self.accepted(self.oracle.model()):
                return explanation
        return None

    def _witness(
        self, faults: Faults, model: Model, shifts: dict[int, int], index: int
    ) -> Ints | None:
        if index in shifts:
            return self.encoding.values(model, shifts[index])
        return self.tester.witness(faults, index)

    def _copy_in(self, index: int) -> None:
        self._outside.remove(index)
        self.oracle.run.stats["system_copies"] += 1
        cnf = self.oracle.cnf
        shift = self._shifts[index] = self.encoding.add_copy(cnf)
        cnf.constraints.extend(
            [(n,) for n in self.encoding.readings(self.evidence.observations[index], shift)]
        )


@contextmanager
def candidate_generator(evidence: Evidence, run: Run) -> Iterator[CandidateGenerator]:
    opened = CandidateGenerator(evidence, run)
    with opened.oracle, opened.tester.oracle:
        yield opened
