"""Workers on this machine: child processes behind pipes, with no scheduler and no open port."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ocsp.cluster.pool import POLL, Pool, WorkersLost
from ocsp.cluster.tasks import Finished, Shared, WorkerDied, unpack
from ocsp.cluster.worker import READY

_MAIN = "import sys; sys.path[:] = sys.argv[1:]; from ocsp.cluster.worker import serve; serve()"
_IS_WORKER = "OCSP_IS_WORKER"  # in a worker's environment
_ATTEMPTS = 3


class _Task(NamedTuple):
    ticket: int
    shared: Shared
    call: bytes
    attempt: int = 1


class Processes(Pool):
    """A process is started when a task finds none idle, and runs one task at a time."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self._size = size
        self._tasks: dict[_Process, _Task | None] = {}
        self._replies: queue.SimpleQueue[tuple[_Process, bytes | None]] = queue.SimpleQueue()
        self._is_open = True
        self._lock = threading.Lock()  # so that none is started behind the back of `close`

    @property
    def size(self) -> int:
        return self._size

    def wait(self, seconds: float, is_stopped: Callable[[], object]) -> None:
        # A module that asks for workers as it is imported would otherwise multiply without end.
        if _IS_WORKER in os.environ:
            raise WorkersLost("a worker starts no workers of its own")

    def interrupt(self) -> None:
        with self._lock:
            self._is_open = False
            for process in self._tasks:
                process.hang_up()

    def close(self) -> None:
        with self._lock:
            self._is_open = False
            for process in self._tasks:
                process.kill()

    def _send(self, ticket: int, shared: Shared, call: bytes) -> None:
        self._assign(_Task(ticket, shared, call))

    def _assign(self, task: _Task) -> None:
        with self._lock:
            if not self._is_open:
                return
            idle = (process for process, held in self._tasks.items() if held is None)
            try:
                process = next(idle, None) or _Process(self._replies.put)
            except OSError as error:
                raise WorkersLost(f"a worker cannot be started ({error.strerror})") from None
            self._tasks[process] = task
            process.send(task.shared, task.call)

    def _receive(self) -> Finished | None:
        try:
            process, reply = self._replies.get(timeout=POLL)
        except queue.Empty:
            return None
        with self._lock:
            task, self._tasks[process] = self._tasks[process], None
            if reply is None:
                process.kill()
                del self._tasks[process]
        if task is None:
            return None
        if reply is not None:
            return unpack(task.ticket, reply)
        if task.attempt < _ATTEMPTS:
            self._assign(task._replace(attempt=task.attempt + 1))
            return None
        if not process.has_started:
            raise WorkersLost("the workers die as they start")
        return Finished(task.ticket, None, WorkerDied("its workers died again and again"))


class _Process:
    """Threads tend its pipes, so that nobody else blocks on them. Its last reply is None."""

    def __init__(self, deliver: Callable[[tuple["_Process", bytes | None]], object]) -> None:
        digits = f"int_max_str_digits={sys.get_int_max_str_digits()}"
        self._child = subprocess.Popen(
            [sys.executable, "-X", digits, "-c", _MAIN, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {_IS_WORKER: "1"},
            start_new_session=True,  # Ctrl-C at the terminal is for the parent to act on
        )
        self.has_started = False
        self._shared: Shared | None = None
        self._requests: queue.SimpleQueue[tuple[Shared | None, bytes] | None] = queue.SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, args=(deliver,), daemon=True).start()

    def send(self, shared: Shared, call: bytes) -> None:
        self._requests.put((None if shared is self._shared else shared, call))
        self._shared = shared

    def hang_up(self) -> None:
        self._requests.put(None)

    def kill(self) -> None:
        self.hang_up()
        self._child.kill()
        self._child.wait()

    def _write(self) -> None:
        assert self._child.stdin
        with suppress(OSError), self._child.stdin as pipe:
            while request := self._requests.get():
                pickle.dump(request, pipe)
                pipe.flush()

    def _read(self, deliver: Callable[[tuple["_Process", bytes | None]], object]) -> None:
        assert self._child.stdout
        with suppress(Exception), self._child.stdout as pipe:
            self.has_started = pickle.load(pipe) == READY
            while True:
                deliver((self, pickle.load(pipe)))
        deliver((self, None))
