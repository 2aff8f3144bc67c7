"""Diagnosis beside tuned RC2 on the plain encoding: `python bench/diagnose.py dxc mobs`.

Each side runs in a process of its own, and is timed from opening the files to the last answer.
On dxc, RC2 and "ocsp" find one diagnosis with the fewest faults. "ties" also counts all of them.
"""

import csv
import json
import os
import re
import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

Timed = Callable[[Path, bool], list[int]]
"""Given a CSV file: the fewest faults of each row, or the number of minimal diagnoses of all."""


def ours(with_ties: bool = False) -> Timed:
    from ocsp.diagnosis import Diagnoser, Diagnosis, read_observations, read_system

    def best(diagnoser: Diagnoser) -> Diagnosis:
        return diagnoser.diagnose(1).diagnoses[0] if with_ties else next(diagnoser.diagnoses())

    def run(path: Path, each: bool) -> list[int]:
        system = read_system(path.with_suffix(".bench"))
        rows = read_observations(path, system)
        if each:
            return [len(best(Diagnoser(system, [row])).faults) for row in rows]
        return [len(Diagnoser(system, rows).diagnose(None).diagnoses)]

    return run


def gate_clauses(kind: str, out: int, inputs: list[int]) -> Iterator[list[int]]:
    out = -out if kind in ("nand", "nor", "not", "xnor") else out
    if kind in ("xor", "xnor"):
        for signs in product((1, -1), repeat=len(inputs)):
            yield [*(s * x for s, x in zip(signs, inputs)), out if signs.count(-1) % 2 else -out]
        return
    sign = -1 if kind in ("or", "nor") else 1
    yield from ([-sign * out, sign * x] for x in inputs)
    yield [sign * out, *(-sign * x for x in inputs)]


def rc2() -> Timed:
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF, IDPool

    def solver(gates: list[tuple[str, str, str]], rows: list[dict[str, str]]) -> RC2:
        formula, pool = WCNF(), IDPool(start_from=len(gates) + 1)
        for fault in range(1, len(gates) + 1):
            formula.append([-fault], weight=1)
        for copy, row in enumerate(rows):
            for fault, (out, kind, inputs) in enumerate(gates, 1):
                literals = [pool.id((copy, name.strip())) for name in inputs.split(",")]
                for clause in gate_clauses(kind.lower(), pool.id((copy, out)), literals):
                    formula.hard.append([*clause, fault])
            for name, value in row.items():
                formula.hard.append([pool.id((copy, name)) * (1 if value == "1" else -1)])
        formula.nv = pool.top
        return RC2(formula, adapt=True, exhaust=True, minz=True)

    def run(path: Path, each: bool) -> list[int]:
        gates = re.findall(r"(\S+)\s*=\s*(\w+)\((.*)\)", path.with_suffix(".bench").read_text())
        with path.open() as lines:
            rows = list(csv.DictReader(lines))
        answers = []
        for case in [[row] for row in rows] if each else [rows]:
            with solver(gates, case) as search:
                found = 0
                while (model := search.compute()) is not None and not each:
                    found += 1
                    search.add_clause([-n for n in model[: len(gates)] if n > 0])
                answers.append(search.cost if each else found)
        return answers

    return run


SIDES = {"ocsp": ours, "ties": partial(ours, True), "rc2": rc2}


def measure(side: str, path: str) -> None:
    warnings.simplefilter("ignore")
    run = SIDES[side]()
    start = time.perf_counter()
    answers = run(Path(path), Path(path).parent.name == "dxc")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps([answers, time.perf_counter() - start, megabytes]))


def compare(family: str) -> bool:
    data = Path(os.environ["OCSP_DATA"])
    with (data / "diagnoses.tsv").open() as lines:
        rows = [r for r in csv.DictReader(lines, delimiter="\t") if r["file"].startswith(family)]
    names = [side for side in SIDES if side != "ties" or family == "dxc"]
    totals, peaks, right = dict.fromkeys(names, 0.0), dict.fromkeys(names, 0.0), True
    for row in rows:
        print(f"{row['file']:<26}", end="")
        for side in names:
            command = [sys.executable, __file__, "--measure", side, data / row["file"]]
            answers, seconds, megabytes = json.loads(subprocess.check_output(command))
            totals[side] += seconds
            peaks[side] = max(peaks[side], megabytes)
            agrees = answers == list(map(int, row["answer"].split()))
            right &= agrees
            print(f"  {side} {seconds:7.3f}{'' if agrees else ' WRONG'}", end="", flush=True)
        print()
    sides = (f"{side} {totals[side]:.2f} s, {peaks[side]:.0f} MB" for side in names)
    print(f"{family}:", *sides, f"ratio {totals['ocsp'] / totals['rc2']:.3f}", sep="  ")
    return right


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(*sys.argv[2:])
    else:
        sys.exit(0 if all(list(map(compare, sys.argv[1:] or ["dxc", "mobs"]))) else 1)
