"""Whole ambiguity groups for the 2026 Diagnostic Competition: `python bench/competition.py`.

Each side has the circuit already read, and one second of the processor for all diagnoses with the
fewest faults. Ours are checked by a simulator that shares no code with ocsp, against the valid
published ones, and against what RC2 lists.
"""

import argparse
import lzma
import os
import re
import sys
import threading
import time
from collections import Counter
from functools import reduce
from graphlib import TopologicalSorter
from operator import and_, or_, xor
from pathlib import Path

from diagnose import gate_clauses
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, IDPool
from records import Journal, Runs

from ocsp.diagnosis import Diagnoser, Report, System, read_observations, read_system

LIMIT = 1.0  # seconds
PATIENCE = 30.0  # seconds, after which ours is stopped
CHECKED = 100  # members of each list
OPERATORS = {"or": or_, "nor": or_, "xor": xor, "xnor": xor}
INVERTING = ("nand", "nor", "xnor", "not", "inv")

Readings = dict[str, int]
Members = list[frozenset[str]]


def valid(system: System, readings: Readings, members: Members) -> Members:
    """Those that give the readings when their gates' outputs are inverted."""
    drivers = {gate.outputs[0]: gate for gate in system.components.values()}
    flips: Counter[str] = Counter()
    for lane, member in enumerate(members):
        flips.update(dict.fromkeys(member, 1 << lane))
    values, fitting = {}, -1
    for signal in TopologicalSorter({s: g.inputs for s, g in drivers.items()}).static_order():
        if gate := drivers.get(signal):
            kind = gate.type.name
            value = reduce(OPERATORS.get(kind, and_), [values[each] for each in gate.inputs])
            values[signal] = value ^ -(kind in INVERTING) ^ flips[gate.name]
        else:
            values[signal] = -readings[signal]
        if signal in readings:
            fitting &= ~(values[signal] ^ -readings[signal])
    return [member for lane, member in enumerate(members) if fitting >> lane & 1]


def published(path: Path) -> Members | None:
    with (lzma.open if path.suffix == ".xz" else open)(path, "rt") as file:
        group = file.read().partition("diagnoses = {")[2]
    if "TIMEOUT" in group:
        return None
    return [frozenset(re.findall(r"\w+", each)) for each in re.findall(r"\{(.*?)\}", group)]


def rc2(system: System, readings: Readings) -> tuple[Members, bool]:
    """What it lists of those with the fewest faults, and whether that is all."""
    start, names = time.process_time(), list(system.components)
    formula, pool = WCNF(), IDPool(start_from=len(names) + 1)
    for fault, gate in enumerate(system.components.values(), 1):
        formula.append([-fault], weight=1)
        ports = pool.id(gate.outputs[0]), list(map(pool.id, gate.inputs))
        formula.hard += [[*clause, fault] for clause in gate_clauses(gate.type.name, *ports)]
    formula.hard += [[pool.id(name) * (1 if value else -1)] for name, value in readings.items()]
    formula.nv = pool.top
    members: Members = []
    done, late = threading.Event(), threading.Event()
    with RC2(formula, adapt=True, exhaust=True, minz=True) as search:

        def watch() -> None:
            while not done.wait(0.02):
                if time.process_time() - start > LIMIT:
                    late.set()
                    search.interrupt()

        (watcher := threading.Thread(target=watch)).start()
        while (model := search.compute(expect_interrupt=True)) is not None and not late.is_set():
            faults = [literal for literal in model[: len(names)] if literal > 0]
            if members and len(faults) > len(members[0]):
                break
            members.append(frozenset(names[fault - 1] for fault in faults))
            search.add_clause([-fault for fault in faults])
        done.set()
        watcher.join()
    return members, not late.is_set()


def spread(members: Members) -> Members:
    return members[:: len(members) // CHECKED + 1]


def is_covered(report: Report, members: Members) -> bool:
    """Whether each of these diagnoses is among ours, or has more faults."""
    fewest = len(report.diagnoses[0].faults)
    return all(len(m) > fewest or dict.fromkeys(m, "broken") in report.group for m in members)


def trial(system: System, path: Path, with_peer: bool) -> Runs:
    """A record's `cost` is the number of faults, and it is `proven` if the group is whole."""
    (readings,) = read_observations(path, system)
    start = time.process_time()
    report = Diagnoser(system, [readings], time_limit=PATIENCE).diagnose(None, fewest=True)
    seconds = time.process_time() - start
    theirs, fewest = published(path), len(report.diagnoses[0].faults) if report.diagnoses else None
    good = valid(system, readings, theirs or [])
    ours = {"seconds": seconds, "proven": report.exhaustive, "cost": fewest, "count": report.count}
    ours |= {"published": theirs is not None, "wrong": False}
    ours["as published"] = bool(good) and (len(good), len(good[0])) == (report.count, fewest)
    runs = {"ocsp": ours}
    if report.exhaustive:
        sample = [frozenset(diagnosis.faults) for diagnosis in report.group.sample(CHECKED)]
        ours["wrong"] |= valid(system, readings, sample) != sample
        ours["wrong"] |= not is_covered(report, spread(good))
    if with_peer:
        start = time.process_time()
        members, is_whole = rc2(system, readings)
        seconds, least = time.process_time() - start, len(members[0]) if members else None
        runs["rc2"] = {"seconds": seconds, "proven": is_whole, "cost": least}
        if report.exhaustive:
            ours["wrong"] |= least not in (None, fewest) or not is_covered(report, spread(members))
            ours["wrong"] |= is_whole and len(members) != report.count
    return runs


def scenarios(folder: Path, part: str, step: int) -> list[Path]:
    """A quarter of them are set apart, not to be tuned on."""
    paths = sorted(folder.glob("*.scn*"))
    apart = [path for path in paths if int(path.name.split(".")[1]) % 4 == 3]
    chosen = {"all": paths, "apart": apart, "tuning": [p for p in paths if p not in apart]}
    return chosen[part][::step]


def summary(cases: list[Runs]) -> str:
    def within_limit(side: str) -> int:
        return sum(runs[side]["proven"] and runs[side]["seconds"] <= LIMIT for runs in cases)

    ours = [runs["ocsp"] for runs in cases]
    times = sorted(record["seconds"] for record in ours)
    counts = {f"{side} whole in {LIMIT:g} s": within_limit(side) for side in cases[0]}
    counts[f"whole in {PATIENCE:g} s"] = sum(record["proven"] for record in ours)
    counts["cardinality"] = sum(record["cost"] is not None for record in ours)
    counts |= {key: sum(record[key] for record in ours) for key in ("as published", "wrong")}
    spent = f"median {times[len(times) // 2]:.3f} s, longest {times[-1]:.2f} s"
    return ", ".join([f"{len(cases)} cases", *(f"{k} {n}" for k, n in counts.items()), spent])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circuits", nargs="*", help="by default, all")
    parser.add_argument("--part", choices=("all", "tuning", "apart"), default="all")
    parser.add_argument("--step", type=int, default=1, help="take every so many scenarios")
    parser.add_argument("--alone", action="store_true", help="leave RC2 out")
    parser.add_argument("--output", type=Path, help="keep records here, and go on from them")
    given = parser.parse_args()
    data = Path(os.environ["OCSP_DATA"], "dxc26")
    journal = Journal(given.output, alone=given.alone)
    for circuit in given.circuits or sorted(p.name for p in data.iterdir() if p.is_dir()):
        system = read_system(data / f"{circuit}.xml.xz")
        for path in scenarios(data / circuit, given.part, given.step):
            earlier = journal.earlier(path.name)
            is_done = len(earlier) == 2 - given.alone
            journal.keep(path.name, earlier if is_done else trial(system, path, not given.alone))
    everything = journal.instances.values()
    for has_answer, title in ((True, "published"), (False, "unpublished")):
        if cases := [runs for runs in everything if runs["ocsp"]["published"] == has_answer]:
            print(f"{title}: {summary(cases)}")
    return int(any(runs["ocsp"]["wrong"] for runs in everything))


if __name__ == "__main__":
    sys.exit(main())
