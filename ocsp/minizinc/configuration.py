"""The solver configuration, by which MiniZinc finds `fzn-ocsp` and our library."""

import json
import shutil
import sys
from importlib import metadata
from pathlib import Path

from ocsp.model.errors import InputError

EXECUTABLE = "fzn-ocsp"

FOLDER = Path(__file__).resolve().parent / "solvers"
"""For MZN_SOLVER_PATH. The configuration there looks for the executable on the PATH."""

_NAME = "ocsp.msc"


def is_on_path() -> bool:
    return shutil.which(EXECUTABLE) is not None


def install() -> Path:
    """Register the solver for this user, and return the file that was written.

    Its paths are absolute, so it also serves programs that have another PATH, such as the IDE.
    """
    configuration = json.loads((FOLDER / _NAME).read_text(encoding="utf-8"))
    configuration |= {"executable": _executable(), "mznlib": str(FOLDER / configuration["mznlib"])}
    path = Path.home() / ".minizinc" / "solvers" / _NAME
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(configuration, indent=2, ensure_ascii=False), encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    return path


def _executable() -> str:
    """The one that was installed with this package, and not that of another on the PATH."""
    try:
        files = metadata.files("ocsp") or []
    except metadata.PackageNotFoundError:
        files = []
    recorded = (Path(file.locate()).resolve() for file in files if file.stem == EXECUTABLE)
    if found := next(filter(Path.is_file, recorded), None):
        return str(found)
    if beside := shutil.which(EXECUTABLE, path=Path(sys.executable).parent):
        return beside
    raise InputError(f"{EXECUTABLE} is missing from this installation; install ocsp again")
