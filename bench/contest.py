"""All the solvers on one instance, with their answers costed on the original problem."""

import hashlib
import math
from functools import cached_property
from pathlib import Path

import clauses
import pseudo_boolean
from instances import Instance
from ours import checkout_of, recorded
from peers import ON_CLAUSES, ON_ROWS, is_ours
from process import attempt
from race import Race
from records import Record

import ocsp
from ocsp.model.valuations import Energy


class Contest(Race):
    def __init__(self, instance: Instance, cache: Path, limit: float, repeat: int) -> None:
        super().__init__(limit)
        self._instance, self._cache, self._repeat = instance, cache, repeat

    def file_for(self, solver: str) -> Path | None:
        if pseudo_boolean.is_pseudo_boolean(self._instance.path):
            return self._instance.path if is_ours(solver) or solver in ON_ROWS else None
        # toulbar2 gets DIMACS in the cleaned form too: it misreads some files as they come.
        is_dimacs = not {".cnf", ".wcnf"}.isdisjoint(self._instance.path.suffixes)
        on_clauses = solver in ON_CLAUSES or (is_dimacs and not is_ours(solver))
        return self._translation if on_clauses else self._instance.path

    @cached_property
    def _problem(self) -> ocsp.Problem:
        return ocsp.read(self._instance.path)

    @cached_property
    def _direct(self) -> clauses.Direct:
        return clauses.Direct(self._problem)

    @cached_property
    def _translation(self) -> Path | None:
        """Named after all that it depends on, so that the cache is never stale."""
        source = self._instance.path
        inputs = source, Path(f"{source}.evid"), Path(clauses.__file__)
        digest = hashlib.sha256(b"".join(file.read_bytes() for file in inputs if file.exists()))
        path = self._cache / f"{source.name.partition('.')[0]}-{digest.hexdigest()[:16]}.wcnf"
        if not path.exists():
            if not self._direct.applies():
                return None
            draft = path.with_suffix(".part")
            self._direct.write_wcnf(draft)
            draft.replace(path)
        return path

    def _expected(self, solver: str) -> float:
        return self._instance.seconds.get(solver, math.inf)

    def _measure(self, solver: str, given: Path, allowed: float) -> Record:
        """The fastest try."""
        wait = self._wait(allowed, answers_at_limit=solver != "rc2")
        arguments = [solver, given, self._limit]
        tries: list[Record] = []
        while not tries or (len(tries) < self._repeat and tries[0]["seconds"] < 1):
            tries.append(attempt("trial.py", arguments, self._limit, wait, checkout_of(solver)))
        record = min(tries, key=lambda r: ("error" not in r, not r["proven"], r["seconds"]))
        problem, values, cost = self._problem, record.pop("values", None), None
        if values is not None:
            values = values if given == self._instance.path else self._direct.decode(values)
            cost = recorded(problem, ocsp.check(problem, values[: len(problem.variables)]).cost)
            if cost is None:
                record |= {"proven": False, "error": "an answer that is no solution"}
            if pseudo_boolean.is_pseudo_boolean(given):
                assert cost == pseudo_boolean.Instance(given).cost(values), "the readers disagree"
        return record | {
            "cost": cost,
            "group": self._instance.group,
            "known": recorded(problem, self._instance.known),
            "rounded": problem.valuation == Energy(),
        }
