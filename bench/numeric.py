"""Diagnosis with numbers, at several resolutions: `python bench/numeric.py [RESOLUTION ...]`.

Each case is timed from opening the model to a report on the ten leading diagnoses, so it includes
compiling. The readings are simulated, with noise. A case is right if the injected faults are
among the diagnoses that the report lists.
"""

import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from ocsp.diagnosis import ComponentType, Diagnoser, Mode, Range, System, read_system, simulate

POWER = Path(__file__).parent.parent / "examples" / "power.toml"
OPEN = ("tie1b", "tie2a", "tie3a", "tie3b")
SCENARIOS = {
    "healthy": {},
    "tripped breaker": {"source1.breaker": "tripped"},
    "worn battery": {"source2.battery": "worn"},
    "stuck relay": {"switch1a.relay": "stuck_open"},
    "burnt-out pump": {"bank_a.dc.pump": "burnt_out"},
    "wild ammeter": {"bank_b.ammeter": "unknown"},
    "inverter off": {"bank_b.ac.inverter": "off"},
    "two faults": {"bank_a.dc.heater": "burnt_out", "source2.voltmeter": "dead"},
    "three faults": {
        "bank_a.ac.fan": "burnt_out",
        "bank_b.dc.switch1.relay": "stuck_open",
        "source1.ammeter": "dead",
    },
}


def adders(high: int) -> System:
    """Ten in a chain, each of which adds one more input."""
    number = Range(0, high)
    modes = [Mode("ok", behaviour="out == a + b"), Mode("broken", probability=0.01)]
    ports = {"inputs": {"a": number, "b": number}, "outputs": {"out": number}}
    adder, system = ComponentType("adder", modes=modes, **ports), System(inputs=["s0"])
    for n in range(1, 11):
        system.input(f"x{n}")
        system.add(f"add{n}", adder, [f"s{n - 1}", f"x{n}"], f"s{n}")
    return system


def case(
    name: str, build: Callable[[], System], row: Mapping[str, object], faults: Mapping[str, str]
) -> bool:
    start, cpu = time.perf_counter(), time.process_time()
    report = Diagnoser(build(), [row]).diagnose()
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    is_right = any(each.faults == faults for each in report.diagnoses)
    figures = f"{seconds:7.3f} s  cpu {cpu:7.3f} s  {report.count:3} diagnoses"
    print(f"{name:<36}{figures}{'' if is_right else '  WRONG'}", flush=True)
    return is_right


def power(resolution: str, folder: Path) -> list[bool]:
    path = folder / "power.toml"
    path.write_text(POWER.read_text().replace("resolution = 0.1", f"resolution = {resolution}"))
    system = read_system(path)
    driven = {signal for each in system.components.values() for signal in each.outputs}
    commands = {s: "open" if s in OPEN else "closed" for s in system.signals if s not in driven}
    sensors = [s for s in system.signals if s.endswith((".volts", ".amps", ".position"))]
    verdicts = []
    for name, faults in SCENARIOS.items():
        (row,) = simulate(system, commands, faults, sensors=sensors)
        verdicts.append(
            case(f"power at {resolution}: {name}", partial(read_system, path), row, faults)
        )
    return verdicts


def chain(high: int) -> bool:
    row = {"s0": 0, "s10": high - 2} | {f"x{n}": high // 11 - n % 3 for n in range(1, 11)}
    return case(f"ten adders over 0..{high}", partial(adders, high), row, {"add7": "broken"})


if __name__ == "__main__":
    verdicts = [chain(99), chain(999_999)]
    with tempfile.TemporaryDirectory() as folder:
        for resolution in sys.argv[1:] or ["0.1", "0.01", "0.001"]:
            verdicts += power(resolution, Path(folder))
    sys.exit(0 if all(verdicts) else 1)
