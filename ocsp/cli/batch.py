"""Showing a batch: a line of JSON for each case, a progress bar, and the file of results."""

import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any, TypeVar

import typer

from ocsp.cli.terminal import BAD_INPUT, note, show
from ocsp.cluster.journal import Journal
from ocsp.cluster.tasks import failure
from ocsp.model.documents import to_json
from ocsp.model.errors import InputError

Case = TypeVar("Case")
T = TypeVar("T")
Name = Mapping[str, Any]


def stream(
    cases: Sequence[tuple[Name, Case]],
    run: Callable[[list[Case]], Generator[tuple[int, T | Exception], None, None]],
    document: Callable[[T], dict[str, Any]],
    text: Callable[[Name, T], Iterable[str]] | None,
    output: str | None,
) -> None:
    """Lines go to `output` as cases end, or else to standard output in the cases' order."""
    journal = Journal(output) if output else None
    todo = [(name, case) for name, case in cases if not (journal and journal.has(name))]
    if len(todo) < len(cases):
        note(f"{len(cases) - len(todo)} of {len(cases)} cases are in {output} already")
    held: dict[int, list[str]] = {}
    shown = ended = failures = 0
    with closing(run([case for _, case in todo])) as outcomes:
        for index, outcome in _with_bar(outcomes, len(todo)) if sys.stderr.isatty() else outcomes:
            name, ended = todo[index][0], ended + 1
            if isinstance(outcome, Exception):
                failures += 1
                cause = _cause(name, outcome)
                note(cause)
                record, lines = {**name, "error": cause}, []
            else:
                record, lines = (
                    {**name, **document(outcome)},
                    list(text(name, outcome)) if text else [],
                )
            if journal:
                journal.add(record)
                continue
            held[index] = lines if text else [to_json(record)]
            while shown in held:
                show(held.pop(shown))
                shown += 1
    show(line for _, lines in sorted(held.items()) for line in lines)
    if ended < len(todo):
        note(f"interrupted: {len(todo) - ended} cases were not run")
    if failures:
        raise typer.Exit(BAD_INPUT)


def _cause(name: Name, error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{name['file']}: {failure(error)}"


def _with_bar(items: Iterable[T], count: int) -> Iterator[T]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(stderr=True, soft_wrap=True)
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        yield from bar.track(items, total=count, description="cases")
