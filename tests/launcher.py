"""Running `python -m ocsp` in a fork of a process that has imported `ocsp.cli` and nothing more.

Those imports take longer than most commands do. All that follows them is as in a new process: the
imports that a command makes on use, its signals, its exit status and its shutdown. But all forks
hash strings alike, so a test that two runs agree must set PYTHONHASHSEED, which starts each anew.
"""

import os
import pickle
import runpy
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

_TIMEOUT = 120  # seconds


class Launcher:
    def __init__(self):
        self._environment = _environment()
        self._server = None

    def run(self, arguments, stdin, folder):
        """A `CompletedProcess`, whose output is bytes."""
        command = [sys.executable, "-m", "ocsp", *arguments]
        # The environment and the modules in the folder may change how Python starts.
        is_usual = _environment() == self._environment and not any(folder.glob("*.py"))
        if not is_usual or sys.platform != "linux":  # elsewhere a fork is unsafe or missing
            options = {"capture_output": True, "cwd": folder, "timeout": _TIMEOUT}
            return subprocess.run(command, input=stdin, **options)
        if self._server is None:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self._server = subprocess.Popen([sys.executable, "-P", __file__], **pipes)
        with tempfile.TemporaryDirectory() as scratch:
            outputs = [Path(scratch, name) for name in ("stdout", "stderr")]
            try:
                pickle.dump((arguments, stdin, str(folder), outputs), self._server.stdin)
                self._server.stdin.flush()
                status = int(self._server.stdout.readline())
            except BaseException:  # a late reply would be taken for that of the next command
                self.close()
                raise
            return subprocess.CompletedProcess(command, status, *map(Path.read_bytes, outputs))

    def close(self):
        if server := self._server:
            self._server = None
            with suppress(BrokenPipeError), server:
                server.kill()


def _environment():
    return os.environ | {"PYTEST_CURRENT_TEST": ""}


def _serve():
    """Fork for each request, and reply with the exit status. Only a fork ever returns."""
    while sys.stdin.buffer.peek():
        arguments, stdin, folder, outputs = pickle.load(sys.stdin.buffer)
        reading, writing = os.pipe()
        if not (child := os.fork()):
            os.close(writing)
            files = (os.open(path, os.O_WRONLY | os.O_CREAT) for path in outputs)
            for standard, descriptor in enumerate([reading, *files]):
                os.dup2(descriptor, standard)
                os.close(descriptor)
            os.chdir(folder)
            sys.argv[1:] = arguments
            signal.alarm(_TIMEOUT)
            return
        os.close(reading)
        with suppress(BrokenPipeError), open(writing, "wb") as pipe:
            pipe.write(stdin)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    sys.exit()


if __name__ == "__main__":
    import ocsp.cli  # noqa: F401

    _serve()
    runpy.run_module("ocsp", run_name="__main__", alter_sys=True)
