"""Start a script without waiting for its imports, which take longer than many a run does."""

import multiprocessing
import os
import runpy
import subprocess
import sys
from collections.abc import Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Self


class Fork:
    """The part of `Popen` that `attempt` uses, for a fork of a process that has imported `modules`.

    There is one such process, so only the modules of the first fork count.
    """

    def __init__(self, modules: Sequence[str], command: list[str], folder: str, log: Path) -> None:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(list(modules))
        reading, writing = context.Pipe(duplex=False)
        with reading, writing:
            self._process = context.Process(target=_run, args=(command, folder, writing, log))
            self._process.start()
            self.stdout = os.fdopen(os.dup(reading.fileno()), "rb")
        self.pid = self._process.pid

    def wait(self, timeout: float) -> int:
        self._process.join(timeout)
        if self._process.exitcode is None:
            raise subprocess.TimeoutExpired(self._process.name, timeout)
        return self._process.exitcode

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stdout.close()
        self._process.join()


def _run(command: list[str], folder: str, stdout: Connection, log: Path) -> None:
    os.setsid()
    os.chdir(folder)
    os.dup2(stdout.fileno(), 1)
    os.dup2(os.open(log, os.O_WRONLY), 2)
    sys.argv = command
    runpy.run_path(command[0], run_name="__main__")
