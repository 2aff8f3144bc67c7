"""The process's side of a command: messages, exit status and signals."""

import gc
import io
import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from ocsp.model.errors import InputError
from ocsp.model.printing import printable
from ocsp.runtime.crew import WORKER

BAD_INPUT = 2

_YOUNG_OBJECTS = 1_000_000


def plain(value: object) -> str:
    """Text from a user's file, with nothing in it that a terminal would act on."""
    return printable(value)


def show(lines: Iterable[str]) -> None:
    for line in lines:
        print(plain(line))
    sys.stdout.flush()


def note(message: object) -> None:
    print(f"ocsp: {plain(message)}", file=sys.stderr)


def collect_seldom() -> None:
    """Reading makes millions of objects and no garbage, and each collection would walk them."""
    gc.freeze()  # spares every collection, and the one at exit, a walk through the modules
    gc.set_threshold(_YOUNG_OBJECTS)


@contextmanager
def reporting() -> Iterator[None]:
    """Turn warnings and bad input into one line each on standard error."""
    sys.set_int_max_str_digits(0)  # costs are exact at any size
    logging.disable()  # Dask logs tracebacks for a lost scheduler, of which we warn in a line
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
        try:
            yield
        except InputError as error:
            note(error)
            _leave(BAD_INPUT)
        except MemoryError:
            note("there is not enough memory for this input")
            _leave(BAD_INPUT)
        except SystemExit as exit:
            _leave(exit.code)


def _leave(status: int | str | None) -> NoReturn:
    # Work that is still inside native code, or Dask, would abort or hold up an orderly shutdown.
    if any(thread.name == WORKER for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(status if isinstance(status, int) else 0)
    sys.exit(status)


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """An event that Ctrl-C and SIGTERM set, instead of ending the process."""
    stop = threading.Event()
    handled = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda *_: stop.set()) for number in handled]
    try:
        yield stop
    finally:
        for number, handler in zip(handled, before):
            signal.signal(number, handler)


class StatusLine:
    """A line on standard error that is rewritten in place, if that is a terminal."""

    def __init__(self) -> None:
        self.live = sys.stderr.isatty()

    def update(self, text: str) -> None:
        if self.live:
            print(f"\r\x1b[K{plain(text)[:78]}", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> "StatusLine":
        return self

    def __exit__(self, *_: object) -> None:
        self.update("")
