"""One formula for a series of questions about a problem that only grows."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import NamedTuple

from ocsp.astar.formula import Formula, counting_clauses, new_objective
from ocsp.astar.lessons import Lessons
from ocsp.encodings.cnf import Cnf
from ocsp.encodings.encoder import Encoding
from ocsp.encodings.objective import Objective
from ocsp.model.constraints import Constraint, Part
from ocsp.model.problem import restated
from ocsp.runtime.question import Pricing, Question, identity
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings
from ocsp.sat.lasting import LastingOracle
from ocsp.transform.passes import for_clauses

# Earlier questions leave clauses behind that every model must satisfy, and codes are chosen for
# the problem as it first was. So a formula is given up when either has grown by these factors.
_CLUTTER, _FREE_VARIABLES = 4, 20_000
_GROWTH, _FREE_SIZE = 2, 50
_OBJECTIVES = 8


class _Priced(NamedTuple):
    pricing: Pricing
    objective: Objective
    guards: list[int]


class GrowingFormula:
    """What lasts is stated outright. What holds for one question has a guard, which it assumes."""

    def __init__(self, settings: Settings) -> None:
        self._choices = settings.encoding, settings.sat_solver
        self._cnf, self._run = Cnf(), _Relay()
        self.oracle = LastingOracle(self._cnf, settings.sat_solver)
        self.lessons = Lessons(self.oracle)
        self.is_whole = True
        """False if it was stopped in the middle of encoding, and is of no more use."""
        self.has_own_names = True
        """Whether all the soft constraints that it has seen are lasting, and so named apart."""
        self._encoding: Encoding | None = None
        self._stated: set[Part] = set()
        self._guards: dict[Hashable, list[int]] = {}
        self._priced: list[_Priced] = []
        self._first_size = self._first_top = 0

    def suits(self, question: Question, settings: Settings) -> bool:
        return (
            self.is_whole
            and self._choices == (settings.encoding, settings.sat_solver)
            and _size(question) <= _GROWTH * self._first_size + _FREE_SIZE
            and self._cnf.top <= _CLUTTER * self._first_top + _FREE_VARIABLES
        )

    @contextmanager
    def posing(
        self, question: Question, settings: Settings, run: Run
    ) -> Iterator[tuple[Formula, list[int]]]:
        """The formula with the question's objective, and the literals to fix.

        Those end with the guards of the passing parts, in order: one for each relation.
        """
        is_first = self._encoding is None
        with self.oracle.lent(run):
            self.is_whole, self._run.outer = False, counting_clauses(run, self._cnf)
            _, objective, guards = self._encode(question)
            # What a search adds later comes clause by clause, and survives an interrupted load.
            self.oracle.load()
            self.is_whole = True
            assert self._encoding, "the first question makes it"
            fixed = [*guards, *(n for p in question.passing for n in self._guards[identity(p)])]
            run.stats["sat_variables"] = self._cnf.top
            try:
                yield Formula(settings, self._encoding, objective, self.oracle), fixed
            finally:
                if is_first:
                    self._first_size, self._first_top = _size(question), self._cnf.top

    def _encode(self, question: Question) -> _Priced:
        priced, unpriced = self._nearest(question)
        parts = question.scaled.problem.store.parts
        wanted = {*unpriced, *(part for part in question.required if part not in self._stated)}
        lasting = [part for part in parts if part in wanted and part in question.lasting]
        self._add(question, lasting, priced.objective, guarded=False)
        self._stated.update(lasting)
        if others := [part for part in unpriced if part not in question.lasting]:
            priced.guards.extend(self._add(question, others, priced.objective))
            self.has_own_names &= question.is_plain
        self._guard(question, priced.objective)
        self._priced = [*self._priced[1 - _OBJECTIVES :], priced]
        return priced

    def _nearest(self, question: Question) -> tuple[_Priced, Sequence[Part]]:
        """An objective to build on, and the parts that it lacks."""
        pricing = question.pricing
        for place, earlier in reversed(list(enumerate(self._priced))):
            if (more := pricing.beyond(earlier.pricing)) is not None:
                if not more:
                    return self._priced.pop(place), more
                objective = copy(earlier.objective)
                objective.weights, objective.scale = {**objective.weights}, question.scaled.scale
                return _Priced(pricing, objective, [*earlier.guards]), more
        return _Priced(pricing, new_objective(question.scaled, self._cnf), []), pricing.parts

    def _guard(self, question: Question, objective: Objective) -> None:
        assert self._encoding, "the lasting parts come first"
        new = {identity(p): p for p in question.passing if identity(p) not in self._guards}
        relations = {}
        for key, part in new.items():
            if not isinstance(part, Constraint):
                self._guards[key] = self._add(question, [part], objective)
            elif isinstance(key, tuple) and len(key[1]) == 1:  # a value, which has a literal
                index, (value,), inside = key
                literal = self._encoding.codebook[index].equals(value)
                self._guards[key] = [literal if inside else -literal]
            else:
                relations[key] = part
        if relations:
            guards = self._add(question, list(relations.values()), objective)
            self._guards.update(zip(relations, ([guard] for guard in guards), strict=True))

    def _add(
        self, question: Question, parts: list[Part], objective: Objective, guarded: bool = True
    ) -> list[int]:
        """Encode the parts and any new variables. Returns the new guards."""
        problem, encoding = question.scaled.problem, self._encoding
        if encoding and not parts and len(problem.variables) == len(encoding.codebook.first):
            return []
        ocsp = for_clauses(restated(problem, parts), not guarded, self._run.check)
        if encoding is None:
            encoding = Encoding(ocsp, self._cnf, objective, self._run, self._choices[0])
        else:
            encoding.extend(ocsp, objective)
        self._encoding, guards = encoding, list(encoding.guards)
        encoding.guards.clear()
        return guards


class _Relay(Run):
    """The run that encoders keep, which stands for that of the present question."""

    def __init__(self) -> None:
        super().__init__()
        self.outer = Run()

    def check(self) -> None:
        self.outer.check()


def _size(question: Question) -> int:
    scaled = question.scaled
    return scaled.size.entries + len(scaled.problem.variables) - len(question.passing)
