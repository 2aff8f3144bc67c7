"""Diagnosis over time: `python bench/tracking.py valves circuits`, or names such as s298.

valves    The propulsion example on a simulated stream, with a report after every step.
circuits  One stuck gate over 30 cycles of random inputs: all single-fault diagnoses, beside tuned
          RC2 on the unrolled circuit, from a given and from an unknown start. Each side runs in a
          process of its own, and is timed from opening the files to the last answer.

Options: --sides=ocsp, --seed=N, --steps=N.
"""

import csv
import lzma
import os
import random
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import reduce
from graphlib import TopologicalSorter
from operator import and_, or_, xor
from pathlib import Path

from diagnose import gate_clauses
from process import attempt, serve
from records import Record

CIRCUITS = ["s27", "s298", "s1423", "s5378", "s13207", "s35932", "s38584", "b12", "b14", "b17"]
CYCLES = 30
LIMIT = 60
STEPS = 1000

Row = dict[str, object]
OPERATORS = {"or": or_, "nor": or_, "xor": xor, "xnor": xor}


class Netlist:
    def __init__(self, path: Path) -> None:
        data = path.read_bytes()
        text = (lzma.decompress(data) if path.suffix == ".xz" else data).decode()
        self.inputs, self.outputs = (
            re.findall(rf"{k}\((\S+)\)", text) for k in ("INPUT", "OUTPUT")
        )
        found = re.findall(r"(\S+)\s*=\s*(\w+)\((.*)\)", text)
        cells = {out: (kind.lower(), ins.replace(",", " ").split()) for out, kind, ins in found}
        self.flip_flops = {out: ins[0] for out, (kind, ins) in cells.items() if kind == "dff"}
        self.gates = {out: cell for out, cell in cells.items() if out not in self.flip_flops}

    def run(self, stimuli: list[dict[str, int]], stuck: list[tuple[str, int]]) -> Iterator[dict]:
        """From all zeros. Bit 0 of each value is health, and bit n has the nth stuck gate."""
        feeding = {out: inputs for out, (_, inputs) in self.gates.items()}
        order = [out for out in TopologicalSorter(feeding).static_order() if out in self.gates]
        lanes = {gate: (1 << lane, value) for lane, (gate, value) in enumerate(stuck, 1)}
        state, ones = dict.fromkeys(self.flip_flops, 0), (2 << len(stuck)) - 1
        for stimulus in stimuli:
            values = state | {name: ones * bit for name, bit in stimulus.items()}
            for out in order:
                (kind, inputs), (lane, held) = self.gates[out], lanes.get(out, (0, 0))
                value = reduce(OPERATORS.get(kind, and_), map(values.get, inputs))
                value ^= ones * (kind in ("nand", "nor", "not", "xnor"))
                values[out] = value & ~lane | lane * held
            state = {out: values[data] for out, data in self.flip_flops.items()}
            yield {name: values[name] for name in self.outputs}


def faulty_log(netlist: Netlist, seed: int) -> tuple[str, list[Row]]:
    """Of random stuck gates, the first that shows in the second half. There it is no mere start."""
    rng = random.Random(seed)
    stimuli = [{name: rng.randrange(2) for name in netlist.inputs} for _ in range(CYCLES)]
    gates = rng.sample(list(netlist.gates), min(2000, len(netlist.gates)))
    stuck = [(gate, rng.randrange(2)) for gate in gates]
    outputs = list(netlist.run(stimuli, stuck))
    late = [value for row in outputs[CYCLES // 2 :] for value in row.values()]
    lane = next(n for n in range(1, len(stuck) + 1) if any((v >> n ^ v) & 1 for v in late))
    rows = [i | {s: v >> lane & 1 for s, v in o.items()} for i, o in zip(stimuli, outputs)]
    return stuck[lane - 1][0], rows


def ours(circuit: Path, log: Path) -> Callable[[], Record]:
    from ocsp.diagnosis import Tracker, read_observations, read_system

    def run() -> Record:
        system = read_system(circuit)
        report = Tracker(system, read_observations(log, system)).diagnose(None, fewest=True)
        return {"proven": report.complete, "found": [sorted(d.faults) for d in report.diagnoses]}

    return run


def rc2(circuit: Path, log: Path) -> Callable[[], Record]:
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    def run() -> Record:
        netlist, formula = Netlist(circuit), WCNF()
        gates, before = list(netlist.gates), {}
        for fault in range(1, len(gates) + 1):
            formula.append([-fault], weight=1)
        signals = [*netlist.inputs, *netlist.flip_flops, *gates]
        with log.open() as lines:
            for step, row in enumerate(csv.DictReader(lines)):
                now = {s: n for n, s in enumerate(signals, len(gates) + 1 + step * len(signals))}
                formula.nv = len(gates) + (step + 1) * len(signals)
                now |= {out: before[data] for out, data in netlist.flip_flops.items() if step}
                for fault, (out, (kind, inputs)) in enumerate(netlist.gates.items(), 1):
                    for clause in gate_clauses(kind, now[out], [now[name] for name in inputs]):
                        formula.hard.append([*clause, fault])
                formula.hard += [[now[s] * (2 * int(v) - 1)] for s, v in row.items() if v]
                before = now
        found: list[list[str]] = []
        with RC2(formula, adapt=True, exhaust=True, minz=True) as search:
            while (model := search.compute()) is not None and search.cost <= 1:
                faults = [n for n in model[: len(gates)] if n > 0]
                found.append(sorted(gates[n - 1] for n in faults))
                search.add_clause([-n for n in faults])
        return {"proven": True, "found": found}

    return run


SIDES = {"ocsp": ours, "rc2": rc2}


def compare(name: str, sides: list[str], seed: int) -> bool:
    path = next(Path(os.environ["OCSP_DATA"], "sequential").glob(f"*-{name}.bench*"))
    netlist, right = Netlist(path), True
    gate, rows = faulty_log(netlist, seed)
    for start in ("given", "unknown"):
        state = dict.fromkeys(netlist.flip_flops if start == "given" else (), 0)
        with tempfile.TemporaryDirectory() as folder:
            with (log := Path(folder, "log.csv")).open("w", newline="") as lines:
                writer = csv.DictWriter(lines, list(state | rows[0]))
                writer.writeheader()
                writer.writerows([state | rows[0], *rows[1:]])
            done = {
                s: attempt("tracking.py", ["--serve", s, path, log], LIMIT, LIMIT) for s in sides
            }
        answers = [sorted(each["found"]) for each in done.values() if each["proven"]]
        # From an unknown start, health may explain the log.
        agrees = all(each == answers[0] and ([gate] in each or each == [[]]) for each in answers)
        right &= agrees
        count = "?" if not answers else "healthy" if answers[0] == [[]] else len(answers[0])
        print(f"{name:<7} {start:<8} {count:>7}", end="")
        for side, each in done.items():
            seconds = f"{each['seconds']:6.2f}" if each["proven"] else f"{f'>{LIMIT}':>6}"
            usage = f"{each['cpu']:6.2f} s of CPU, {each['megabytes']:5.0f} MB"
            print(f"  {side} {seconds} s ({usage}){each.get('error', '')}", end="")
        print("" if agrees else "  WRONG", flush=True)
    return right


def flight(steps: int, seed: int) -> Iterator[tuple[Row, dict[str, str]]]:
    """Random commands, three valves that stick, and a gauge that drops out now and then."""
    rng = random.Random(seed)
    pairs = ["fuel", "ox", "main_fuel", "main_ox", "backup_fuel", "backup_ox"]
    valves = [f"{pair}.{side}" for pair in pairs for side in "ab"]
    onsets = dict(zip((STEPS * n // 4 for n in (1, 2, 3)), rng.sample(pairs, 3)))
    is_open, faults = dict.fromkeys(valves, False), {}
    for step in range(steps):
        if step in onsets:
            faults[f"{onsets[step]}.a"] = "stuck_closed"
        passes = {
            p: any(is_open[v] and v not in faults for v in (f"{p}.a", f"{p}.b")) for p in pairs
        }
        flows = {
            "fuel_pressure": passes["fuel"] and step % 200 not in (100, 101),
            "ox_pressure": passes["ox"],
        }
        for engine in ("main", "backup"):
            needed = ("fuel", "ox", f"{engine}_fuel", f"{engine}_ox")
            flows[f"{engine}_thrust"] = all(map(passes.get, needed))
        commands = {v: rng.choices(["idle", "open", "close"], [16, 3, 1])[0] for v in valves}
        row: Row = {valve.replace(".", "_"): command for valve, command in commands.items()}
        yield row | {name: "yes" if flow else "no" for name, flow in flows.items()}, dict(faults)
        is_open |= {v: command == "open" for v, command in commands.items() if command != "idle"}


def valves(steps: int, seed: int) -> None:
    from ocsp.diagnosis import Tracker, read_system
    from ocsp.diagnosis.tracking.cases import STREAM_WINDOW

    system = read_system(Path(__file__).parent.parent / "examples" / "propulsion.toml")
    tracker, seconds, sizes = Tracker(system, window=STREAM_WINDOW), [], []
    for step, (row, faults) in enumerate(flight(steps, seed), 1):  # noqa: B007
        start = time.process_time()
        tracker.step(row)
        report = tracker.diagnose()
        seconds.append(time.process_time() - start)
        if step % (steps // 5) == 0:
            sizes.append(int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 2**20)
    mean, median = (1000 * f(seconds[:STEPS]) for f in (statistics.mean, statistics.median))
    print(f"valves: {mean:.2f} ms of CPU a step over the first {STEPS}", end="; ")
    print(f"median {median:.2f}, slowest {1000 * max(seconds):.0f}")
    print(
        f"  over {steps} steps {1000 * statistics.mean(seconds):.2f} ms; MB at each fifth:", end=" "
    )
    print(*(f"{size:.1f}" for size in sizes))
    print(f"  injected {faults}\n  windowed {report.diagnoses[0]}")
    start = time.process_time()
    whole = Tracker(system, [row for row, _ in flight(STEPS, seed)]).diagnose(1)
    print(
        f"  exact over {STEPS} steps in {time.process_time() - start:.1f} s: {whole.diagnoses[0]}"
    )


def main(words: list[str]) -> bool:
    options = dict(word[2:].split("=") for word in words if word.startswith("--"))
    names = [word for word in words if not word.startswith("--")] or ["valves", "circuits"]
    seed, sides = int(options.get("seed", 0)), options.get("sides", "ocsp,rc2").split(",")
    if "valves" in names:
        valves(int(options.get("steps", 5 * STEPS)), seed)
    right = True
    for name in CIRCUITS if "circuits" in names else [name for name in names if name != "valves"]:
        right &= compare(name, sides, seed)
    return right


if __name__ == "__main__":
    if sys.argv[1:2] == ["--serve"]:
        serve(lambda: SIDES[sys.argv[2]](*map(Path, sys.argv[3:])))
    sys.exit(0 if main(sys.argv[1:]) else 1)
