"""Reading beside the peers' readers, and how it scales: `python bench/reading.py`.

Each figure is the best of three runs, each in a process of its own with imports done.
"""

import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

READERS = {
    "ocsp": ("import ocsp", "ocsp.read(path)"),
    "pytoulbar2": ("import pytoulbar2; network = pytoulbar2.CFN()", "network.Read(path)"),
    "pysat": ("from pysat.formula import WCNF", "WCNF(from_file=path)"),
}
SCRIPT = """
import sys, time
{}
def peak(): return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
path, before, start = sys.argv[1], peak(), time.perf_counter()
{}
print(time.perf_counter() - start, peak() - before)
"""


def measure(reader: str, path: Path) -> tuple[float, ...]:
    """Seconds and megabytes."""
    command = [sys.executable, "-c", SCRIPT.format(*READERS[reader]), path]
    return min(tuple(map(float, subprocess.check_output(command).split()[-2:])) for _ in range(3))


def wcnf(count: int, rng: random.Random) -> str:
    def clause() -> str:
        literals = (rng.choice((1, -1)) * rng.randint(1, count // 4) for _ in range(3))
        return f"{rng.choice(['h', rng.randint(1, 100)])} {' '.join(map(str, literals))} 0\n"

    return "".join(clause() for _ in range(count))


def entries(rng: random.Random, form: str) -> str:
    return " ".join(form.format(n // 10, n % 10, rng.randint(1, 99)) for n in range(100))


def wcsp(count: int, rng: random.Random) -> str:
    tables = (f"2 {n} {n + 1} 0 100 {entries(rng, '{} {} {}')}\n" for n in range(count // 100))
    head = f"p {count // 100 + 1} 10 {count // 100} 999999\n{'10 ' * (count // 100 + 1)}"
    return head + "".join(tables)


def cfn(count: int, rng: random.Random) -> str:
    tables = (f"[[{n} {n + 1}] [{entries(rng, '0.{2}')}]]\n" for n in range(count // 100))
    return f"[[p <999999.00] [{'10 ' * (count // 100 + 1)}] [{''.join(tables)}]]"


def uai(count: int, rng: random.Random) -> str:
    scopes = "".join(f"2 {n} {n + 1}\n" for n in range(count // 100))
    tables = "".join(f"100 {entries(rng, '0.{2}')}\n" for _ in range(count // 100))
    return (
        f"MARKOV {count // 100 + 1} {'10 ' * (count // 100 + 1)} {count // 100}\n{scopes}{tables}"
    )


def opb(count: int, rng: random.Random) -> str:
    """Half of the constraints are clauses."""

    def constraint() -> str:
        terms = (f"+1 {rng.choice(['x', '~x'])}{rng.randint(1, count // 4)} " for _ in range(4))
        return f"{''.join(terms)}>= {rng.randint(1, 2)} ;\n"

    return "".join(constraint() for _ in range(count))


def bif(count: int, rng: random.Random) -> str:
    states, length = ", ".join(f"s{n}" for n in range(10)), count // 100

    def row(state: int) -> str:
        chance = rng.randint(1, 99) / 1000
        return f"  (s{state}) {f'{chance}, ' * 9}{1 - 9 * chance:.3f};\n"

    variables = (f"variable v{n} {{ type discrete [10] {{ {states} }}; }}\n" for n in range(length))
    tables = (
        f"probability (v{n} | v{n - 1}) {{\n{''.join(map(row, range(10)))}}}\n"
        for n in range(1, length)
    )
    return f"{''.join(variables)}probability (v0) {{ table {'0.1 ' * 10}; }}\n{''.join(tables)}"


def compare(path: Path, peer: str) -> None:
    ours, theirs = measure("ocsp", path)[0], measure(peer, path)[0]
    print(f"{path.name}: ocsp {ours:.3f} s, {peer} {theirs:.3f} s, ratio {ours / theirs:.2f}")


def scale(generate: Callable[[int, random.Random], str], folder: Path) -> None:
    figures = []
    for count in (100_000, 1_000_000):
        path = folder / f"{count}.{generate.__name__}"
        path.write_text(generate(count, random.Random(0)))
        figures.append(measure("ocsp", path))
    (small_time, small_memory), (time, memory) = figures
    print(
        f"{path.name}: {time:.2f} s and {memory:.0f} MB, which is {time / small_time:.1f} and "
        f"{memory / small_memory:.1f} times those of a tenth the size"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for generator in (wcnf, wcsp, cfn, uai, opb, bif):
            scale(generator, Path(scratch))
        compare(Path(scratch, "1000000.wcnf"), "pysat")
    compare(Path(os.environ["OCSP_DATA"], "celar", "CELAR6-SUB3.wcsp"), "pytoulbar2")
