"""One timed run in a process of its own: `attempt` is the parent's side, `serve` the child's."""

import json
import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from forking import Fork
from records import Record

OVERRUN = 2.0  # seconds past the limit in which a solver may hand in its answer
_WRITING = 30.0  # seconds in which to write down an answer, once the clock has stopped
_OUTCOME, _STOPPED = "outcome.json", "stopped"


def attempt(
    script: str,
    arguments: list[object],
    limit: float,
    wait: float,
    checkout: Path | None = None,
    imported: Sequence[str] = (),
) -> Record:
    """Run a script of this folder, and kill it if its clock runs for more than `wait` seconds.

    With `imported`, it runs in a fork of a process that has imported those modules already.
    """
    command = [str(Path(__file__).with_name(script)), *map(str, arguments)]
    outcome = {"seconds": wait, "cpu": wait, "megabytes": 0, "proven": False, "limit": limit}
    with tempfile.TemporaryDirectory() as folder:
        (log := Path(folder, "log")).touch()
        start = partial(Fork, imported) if imported else partial(_spawn, checkout)
        with start(command, folder, log) as process:
            try:
                process.stdout.readline()
                if status := _status(process, wait, Path(folder, _STOPPED)):
                    said = log.read_text(errors="replace").strip().splitlines()
                    outcome["error"] = said[-1] if said else f"exit status {status}"
            except subprocess.TimeoutExpired:
                outcome["megabytes"] = _peak_megabytes(process.pid)
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)  # with any helpers that it started
        with suppress(FileNotFoundError, ValueError):
            outcome |= json.loads(Path(folder, _OUTCOME).read_text())
    return outcome | {"proven": outcome["proven"] and outcome["seconds"] <= limit}


def _spawn(checkout: Path | None, command: list[str], folder: str, log: Path) -> subprocess.Popen:
    environment = os.environ | ({"PYTHONPATH": str(checkout)} if checkout else {})
    with log.open("wb") as errors:
        pipes = {"stdout": subprocess.PIPE, "stderr": errors, "start_new_session": True}
        return subprocess.Popen([sys.executable, *command], cwd=folder, env=environment, **pipes)


def _status(process: subprocess.Popen | Fork, wait: float, stopped: Path) -> int:
    """An answer that came in time is not lost because it takes long to write down."""
    try:
        return process.wait(wait)
    except subprocess.TimeoutExpired:
        if not stopped.exists():
            raise
    return process.wait(_WRITING)


def serve(
    prepare: Callable[[], Callable[[], Record]], finish: Callable[[Record], Record] = dict
) -> None:
    """Time what `prepare` returns, hand in what `finish` makes of its outcome, and exit at once."""
    warnings.simplefilter("ignore")
    parent = os.dup(1)
    os.dup2(2, 1)  # solvers print
    run = prepare()
    os.write(parent, b"ready\n")
    start, cpu = time.perf_counter(), time.process_time()
    outcome = run()
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    Path(_STOPPED).touch()
    helpers = resource.getrusage(resource.RUSAGE_CHILDREN)
    usage = {
        "seconds": seconds,
        "cpu": cpu + helpers.ru_utime + helpers.ru_stime,
        "megabytes": _peak_megabytes(os.getpid()) + helpers.ru_maxrss / 1024,
    }
    Path(_OUTCOME).write_text(json.dumps(finish(outcome) | usage))
    os._exit(0)


def _peak_megabytes(pid: int) -> float:
    """From Linux's own count, since `getrusage` starts from the peak of the parent."""
    with suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
            return int(peak[1]) / 1024
    return 0
