"""The main program of a local worker process: tasks on standard input, replies on output."""

import os
import pickle
import queue
import threading
import time
from contextlib import suppress
from typing import NoReturn

from ocsp.cluster.tasks import Shared, execute

READY = b""
"""The first reply, which answers no task."""

_GRACE = 1.0  # seconds from the end of input, for the running task to give its best answer


def serve() -> NoReturn:
    """The end of input, which the parent's death also brings, stops the task and the process."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a user's function prints must not pass for a reply
    tasks: queue.SimpleQueue[tuple[Shared | None, bytes] | None] = queue.SimpleQueue()
    stop = threading.Event()

    def listen() -> None:
        with suppress(Exception):
            while True:
                tasks.put(pickle.load(requests))
        stop.set()
        tasks.put(None)
        time.sleep(_GRACE)
        os._exit(0)

    def reply(data: bytes) -> None:
        pickle.dump(data, replies)
        replies.flush()

    try:
        threading.Thread(target=listen, daemon=True).start()
        reply(READY)
        shared = Shared(b"")
        while task := tasks.get():
            shared = task[0] or shared
            reply(execute(shared, task[1], stop))
    finally:
        os._exit(0)  # stopped work that is still inside native code would abort an orderly exit
