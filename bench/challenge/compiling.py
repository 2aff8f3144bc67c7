"""Compile a model and its data to FlatZinc with a solver's own library, once."""

import hashlib
import json
import subprocess
import sys
from functools import cache
from pathlib import Path

CPSAT = Path(__file__).with_name("cpsat.msc")


class CompileError(Exception):
    """MiniZinc did not accept a model."""


@cache
def ocsp_configuration(checkout: Path | None) -> Path:
    """The solver configuration of the installed ocsp, or of the one in `checkout`."""
    command = [sys.executable, "-m", "ocsp", "minizinc"]
    done = subprocess.run(command, cwd=checkout or CPSAT.parent, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"ocsp has no MiniZinc library: {done.stderr.strip()}")
    (configuration,) = Path(done.stdout.strip()).glob("*.msc")
    return configuration


def compiled(configuration: Path, model: Path, data: Path, folder: Path) -> Path:
    """The FlatZinc file in `folder`. A change to any of its sources gives it a new name."""
    library = configuration.parent / json.loads(configuration.read_text())["mznlib"]
    digest = hashlib.sha256(_version().encode())
    for source in (model, data, *sorted(library.rglob("*.mzn"))):
        digest.update(source.name.encode() + source.read_bytes())
    path = folder / f"{configuration.stem}-{data.stem}-{digest.hexdigest()[:12]}.fzn"
    if not path.exists():
        draft = path.with_suffix(".part")
        # The .ozn file beside it turns a solver's output into data for the model's open variables.
        outputs = "--fzn", draft, "--ozn", path.with_suffix(".ozn"), "--output-mode", "dzn"
        minizinc("--solver", configuration, "--compile", *outputs, model, data)
        draft.replace(path)
    return path


def minizinc(*arguments: object, given: str = "") -> str:
    """What the program prints, with `given` as its input."""
    command = ["minizinc", *map(str, arguments)]
    try:
        done = subprocess.run(command, input=given, capture_output=True, text=True)
    except FileNotFoundError:
        raise SystemExit("the Challenge's instances need the program minizinc") from None
    if done.returncode:
        raise CompileError(" ".join(done.stderr.split())[-300:])
    return done.stdout


@cache
def _version() -> str:
    return minizinc("--version")
