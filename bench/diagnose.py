"""Diagnosis beside tuned RC2 on the plain encoding: `python bench/diagnose.py whole partial mobs`.

Each side runs in a process of its own, and is timed from opening the files to the last answer.
Two run at a time, unless `--jobs` says otherwise.

| Task | What is found |
|---|---|
| whole | For each dxc observation, one diagnosis with the fewest faults |
| partial | The same, with a random tenth of each observation's readings left out |
| mobs | All minimal diagnoses of many observations together |

On dxc, "top1" is `diagnose(1)`, which also counts ties within a budget. With `--also`, "first" is
`next(diagnoses())` and "ties" is `diagnose(1, ties=True)`. The budget was tuned on half of the
circuits, and the other half is reported apart.

On dxc, each side has `--limit` seconds of the processor for each circuit. If one runs out, the
circuit is left out of the totals of all sides, which then name it and the sides that ran out.
"""

import argparse
import csv
import json
import os
import random
import re
import resource
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

TUNED = {"74182", "74181", "c499", "c880", "c1908", "c3540", "c5315"}

Timed = Callable[[Path, Path, bool], tuple[list[int], int]]
"""Given a netlist and a CSV file: the fewest faults of each row, or the number of minimal diagnoses
of all. Then the number of rows whose ties were counted exactly."""


def ours(ties: bool | None = None) -> Timed:
    """Without `ties` it makes no report."""
    from ocsp.diagnosis import Diagnoser, read_observations, read_system

    def run(netlist: Path, log: Path, each: bool) -> tuple[list[int], int]:
        system = read_system(netlist)
        rows = read_observations(log, system)
        if not each:
            return [len(Diagnoser(system, rows).diagnose(None).diagnoses)], 0
        diagnosers = (Diagnoser(system, [row]) for row in rows)
        if ties is None:
            return [len(next(diagnoser.diagnoses()).faults) for diagnoser in diagnosers], 0
        reports = [diagnoser.diagnose(1, ties=ties) for diagnoser in diagnosers]
        exact = sum(not report.estimated for report in reports)
        return [len(report.diagnoses[0].faults) for report in reports], exact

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
                if value:
                    formula.hard.append([pool.id((copy, name)) * (1 if value == "1" else -1)])
        formula.nv = pool.top
        return RC2(formula, adapt=True, exhaust=True, minz=True)

    def run(netlist: Path, log: Path, each: bool) -> tuple[list[int], int]:
        gates = re.findall(r"(\S+)\s*=\s*(\w+)\((.*)\)", netlist.read_text())
        with log.open() as lines:
            rows = list(csv.DictReader(lines))
        answers = []
        for case in [[row] for row in rows] if each else [rows]:
            with solver(gates, case) as search:
                found = 0
                while (model := search.compute()) is not None and not each:
                    found += 1
                    search.add_clause([-n for n in model[: len(gates)] if n > 0])
                answers.append(search.cost if each else found)
        return answers, 0

    return run


SIDES: dict[str, Callable[[], Timed]] = {
    "ocsp": ours,
    "first": ours,
    "top1": partial(ours, False),
    "ties": partial(ours, True),
    "rc2": rc2,
}


def measure(side: str, netlist: str, log: str, limit: str) -> None:
    warnings.simplefilter("ignore")
    run = SIDES[side]()
    signal.setitimer(signal.ITIMER_PROF, float(limit))  # ends the process, even in native code
    wall, cpu = time.perf_counter(), time.process_time()
    answers, exact = run(Path(netlist), Path(log), Path(netlist).parent.name == "dxc")
    signal.setitimer(signal.ITIMER_PROF, 0)
    seconds = {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps({"answers": answers, "exact": exact, "megabytes": megabytes} | seconds))


def measured(side: str, files: Sequence[Path], limit: float) -> dict[str, Any] | None:
    """What `measure` prints in a new process, or None at the limit. A limit of 0 is none."""
    command = [sys.executable, __file__, "--measure", side, *map(str, files), str(limit)]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if done.returncode == -signal.SIGPROF:
        return None
    done.check_returncode()
    return dict(json.loads(done.stdout))


def with_gaps(log: Path, folder: Path) -> Path:
    """A copy in which a tenth of each row is empty, the same in every run."""
    rng, copy = random.Random(0), folder / log.name
    with log.open() as source, copy.open("w", newline="") as target:
        rows, writer = csv.reader(source), csv.writer(target)
        writer.writerow(next(rows))
        for row in rows:
            gaps = rng.sample(range(len(row)), round(len(row) / 10))
            writer.writerow("" if place in gaps else cell for place, cell in enumerate(row))
    return copy


def compare(task: str, options: argparse.Namespace, folder: Path, pool: Executor) -> bool:
    """Whether no answer is wrong, by the published ones or, with gaps, by those of RC2."""
    data, family = Path(os.environ["OCSP_DATA"]), "mobs" if task == "mobs" else "dxc"
    sides = ["ocsp", "rc2"] if task == "mobs" else ["top1", *options.also, "rc2"]
    clock, limit = "cpu" if options.cpu else "wall", 0 if task == "mobs" else options.limit
    with (data / "diagnoses.tsv").open() as lines:
        cases = [r for r in csv.DictReader(lines, delimiter="\t") if r["file"].startswith(family)]
    totals: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    right, left_out, started = True, [], []
    for case in cases:
        log = data / case["file"]
        part = "all" if task == "mobs" else "tuned" if log.stem in TUNED else "held-out"
        if options.only and part not in (options.only, "all"):
            continue
        files = [log.with_suffix(".bench"), with_gaps(log, folder) if task == "partial" else log]
        runs = {side: pool.submit(measured, side, files, limit) for side in sides}
        started.append((case, log, part, runs))
    for case, log, part, runs in started:
        results = {side: result for side in sides if (result := runs[side].result())}
        late = [side for side in sides if side not in results]
        published = list(map(int, case["answer"].split()))
        expected = results.get("rc2", {}).get("answers") if task == "partial" else published
        print(f"{task:<8}{case['file']:<26}", end="")
        for side, result in results.items():
            right &= not (is_wrong := expected not in (None, result["answers"]))
            verdict = " WRONG" if is_wrong else "" if expected else " unchecked"
            print(f"  {side} {result[clock]:7.3f}{verdict}", end="")
        print("".join(f"  {side} over {limit:g} s" for side in late), flush=True)
        if late:
            left_out.append(
                f"{log.stem} ({part}), where {' and '.join(late)} took over {limit:g} s"
            )
            continue
        for name, (side, result) in product({part, options.only or "all"}, results.items()):
            total = totals[name, side]
            total.update(seconds=result[clock], exact=result["exact"], rows=len(published))
            total["megabytes"] = max(total["megabytes"], result["megabytes"])
    for (part, side), total in sorted(totals.items()):
        ratio = total["seconds"] / totals[part, "rc2"]["seconds"]
        exact = f", {total['exact']} of {total['rows']} counted exactly" * bool(total["exact"])
        figures = f"{total['seconds']:.2f} s, {total['megabytes']:.0f} MB, ratio {ratio:.2f}"
        print(f"{task}, {part}: {side} {figures}{exact}")
    for circuit in left_out:
        print(f"{task}: these totals leave out {circuit}")
    return right


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tasks", nargs="+", choices=["whole", "partial", "mobs"])
    parser.add_argument("--only", choices=["tuned", "held-out"], help="half of the dxc circuits")
    parser.add_argument("--also", nargs="+", choices=["first", "ties"], default=[], help="on dxc")
    parser.add_argument("--cpu", action="store_true", help="count processor time, not wall time")
    parser.add_argument("--limit", type=float, default=25, help="seconds a circuit; 0 for none")
    parser.add_argument("--jobs", type=int, default=2, help="processes at a time")
    options, right = parser.parse_args(), True
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(options.jobs) as pool:
        for task in options.tasks:
            right &= compare(task, options, Path(folder), pool)
    return right


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(*sys.argv[2:])
    else:
        sys.exit(0 if main() else 1)
