"""All the solvers on one instance, with their answers costed on the original problem."""

import hashlib
import math
from functools import cached_property
from pathlib import Path

import clauses
import pseudo_boolean
from instances import Instance
from ours import checkout_of, recorded
from peers import ON_CLAUSES, ON_ROWS, PEERS, is_ours
from process import OVERRUN, attempt
from records import Record, Runs
from verdicts import judged

import ocsp
from ocsp.model.valuations import Energy

HANDING_IN = 0.15  # seconds to write down a proof that came just in time


class Contest:
    def __init__(self, instance: Instance, cache: Path, limit: float, repeat: int) -> None:
        self._instance, self._cache, self._limit, self._repeat = instance, cache, limit, repeat

    def hold(self, solvers: list[str], earlier: Runs, best_peer_only: bool) -> Runs:
        """Run those of the solvers that have not had their time yet."""
        runs, order = {s: earlier[s] for s in solvers if s in earlier}, solvers
        if best_peer_only:  # ours first, whose answers may refute a proof
            times = self._instance.seconds
            order = sorted(solvers, key=lambda s: (s in PEERS, times.get(s, math.inf)))
        while True:  # from the start each time, since a refutation gives the others more time
            proofs = [r["seconds"] for s, r in judged(runs).items() if s in PEERS and r["proven"]]
            to_beat = min(proofs, default=self._limit) if best_peer_only else self._limit
            for solver in order:
                allowed = to_beat if solver in PEERS else self._limit
                is_due = solver not in runs or runs[solver]["allowed"] < allowed
                if is_due and (given := self.file_for(solver)):
                    runs[solver] = self._measure(solver, given, allowed)
                    break
            else:
                return {solver: runs[solver] for solver in solvers if solver in runs}

    def file_for(self, solver: str) -> Path | None:
        """None if the problem has no form that the solver takes."""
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

    def _measure(self, solver: str, given: Path, allowed: float) -> Record:
        """The fastest try. A peer is not told that it has less time, lest it search differently."""
        has_answer_to_give = allowed == self._limit and solver != "rc2"
        wait = allowed + (OVERRUN if has_answer_to_give else HANDING_IN)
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
            "allowed": allowed,
            "cost": cost,
            "group": self._instance.group,
            "known": recorded(problem, self._instance.known),
            "rounded": problem.valuation == Energy(),
        }
