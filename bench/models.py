"""Run ocsp beside CP-SAT on instances of the MiniZinc Challenge and on classical instances."""

import argparse
import sys
import tempfile
from pathlib import Path

from arguments import parser_for, require_working
from instances import PARTS
from model_sets import Case, challenge_cases, classic_cases
from ours import checkout_of
from peers import CPSAT_WORKERS, is_ours
from process import attempt
from race import Race
from records import Journal, Record
from report import report
from verdicts import Violation

CPSAT_IMPORTS = "ortools.sat.python.cp_model", "ocsp"  # the classical models import ocsp too


class ModelRace(Race):
    def __init__(self, case: Case, limit: float) -> None:
        super().__init__(limit)
        self._case = case

    def file_for(self, solver: str) -> Path:
        return self._case.file_for(solver)

    def _expected(self, solver: str) -> float:
        """Workers beyond the cores slow each other down, so the fewer go first."""
        return CPSAT_WORKERS[solver]

    def _measure(self, solver: str, given: Path, allowed: float) -> Record:
        case, arguments, wait = self._case, [solver, given, self._limit], self._wait(allowed)
        checkout, imported = checkout_of(solver), () if is_ours(solver) else CPSAT_IMPORTS
        record = attempt("model_trial.py", arguments, self._limit, wait, checkout, imported)
        cost, answer = record.pop("cost", None), record.pop("answer", None)
        if cost is not None and (fault := self._fault(solver, answer, case.sign * cost)):
            cost, record = None, record | {"proven": False, "error": fault}
        return record | case.published() | {"cost": cost, "group": f"{case.SET}, {case.part}"}

    def _fault(self, solver: str, answer: object, claimed: int) -> str | None:
        try:
            actual = self._case.objective(solver, answer)
        except Violation as violation:
            return f"an answer that is no solution: {violation}"
        return None if actual == claimed else f"an answer worth {actual}, given as {claimed}"


def parse() -> argparse.Namespace:
    parser = parser_for(__doc__, solvers=["auto", *CPSAT_WORKERS])
    add, folder = parser.add_argument, {"type": Path, "metavar": "FOLDER"}
    add("names", nargs="*", help="starts of names, as classics/cvrp/E-; default: all")
    add("--classics", **folder, help="has optima.tsv and the files that it lists")
    add("--challenge", **folder, help="has challenge.tsv")
    add("--repository", **folder, help="has the models and data; default: that of --challenge")
    add("--cache", **folder, help="where to keep the compiled FlatZinc")
    add("--part", choices=PARTS, help="a quarter of the families is held out from tuning")
    add("--prepare", action="store_true", help="only fill the cache")
    options = parser.parse_args()
    if not (options.classics or options.challenge):
        parser.error("give --classics, --challenge or both")
    if options.prepare and not options.cache:
        parser.error("--prepare needs --cache")
    if not all(is_ours(solver) or solver in CPSAT_WORKERS for solver in options.solvers):
        parser.error(f"the only peers here are {' and '.join(CPSAT_WORKERS)}")
    return options


def chosen(options: argparse.Namespace, cache: Path) -> list[Case]:
    cases = []
    if options.challenge:
        cases += challenge_cases(options.challenge, options.repository or options.challenge, cache)
    if options.classics:
        cases += classic_cases(options.classics)
    cases = [case for case in cases if case.name.startswith(tuple(options.names or [""]))]
    cases = [case for case in cases if options.part in (None, case.part)]
    return cases or sys.exit("no instance matches")


def main(options: argparse.Namespace, scratch: Path) -> int:
    cache = (options.cache or scratch).resolve()
    cases = chosen(options, cache)
    cache.mkdir(parents=True, exist_ok=True)
    for case in cases:  # first, so that a model that does not compile shows at once
        for solver in options.solvers:
            case.file_for(solver)
    if options.prepare:
        return 0
    journal = Journal(options.output, limit=options.time_limit)
    require_working(options.solvers)
    for case in cases:
        race, earlier = ModelRace(case, options.time_limit), journal.earlier(case.name)
        journal.keep(case.name, race.hold(options.solvers, earlier, rivals=CPSAT_WORKERS))
    return report(journal.instances)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(parse(), Path(folder)))
