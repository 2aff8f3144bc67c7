"""Solvers' answers: ocsp's JSON, the competitions' lines, UAI result files and value indices."""

import json
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from ocsp.formats.source import Source
from ocsp.formats.uai import uncommented
from ocsp.model.errors import shown
from ocsp.model.problem import Problem

_INTEGER = re.compile(r"-?[0-9]{1,30}")
_COST = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?")
_NAMED_LITERAL = re.compile(r"[-~]?[^\W\d]")
_UAI_TASK = re.compile(r"\s*(MPE|MAP|MMAP|MAR|PR)(?!\S)")


class Answer(NamedTuple):
    assignment: Any
    """Labels by name, or value indices. Neither has been checked."""
    claimed: int | Decimal | None = None
    is_of_literals: bool = False
    """Whether names have value indices in place of labels, as in `v x1 -x2`."""

    def labelled(self, problem: Problem) -> Any:
        """The assignment as `check` takes it."""
        if not self.is_of_literals:
            return self.assignment
        named = problem.store.named_variables()
        domains = ((name, named[name].domain) for name in self.assignment if name in named)
        labels = {
            name: domain[self.assignment[name]] for name, domain in domains if len(domain) == 2
        }
        return self.assignment | labels


def read_answer(source: Source, sizes: Sequence[int]) -> Answer:
    """The answer to a problem whose variables have these domain sizes."""
    if source.is_blank and sizes:
        source.fail(None, "there is no solution here: the input is empty")
    text = source.text().replace("\xa0", " ")
    if text.lstrip().startswith(("{", "[")):
        return _from_json(source, text)
    if task := _UAI_TASK.match(plain := uncommented(text.encode()).decode()):
        return _from_uai(source, task[1], plain[task.end() :], len(sizes))
    return _from_lines(source, text, sizes)


def _from_json(source: Source, text: str) -> Answer:
    try:
        answer = json.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "it is too large or too deep")
        source.fail(getattr(error, "lineno", None), f"this is not valid JSON: {cause}")
    if isinstance(answer, list):
        return Answer(answer)
    values, named, cost = answer.get("values"), answer.get("assignment"), answer.get("cost")
    if not isinstance(values, list) and not isinstance(named, Mapping):
        source.fail(None, 'there is no solution here: expected "values" or "assignment"')
    if cost is not None:
        cost = _cost(source, None, str(cost))
    return Answer(values if isinstance(values, list) else named, cost)


def _from_uai(source: Source, task: str, text: str, count: int) -> Answer:
    """The variable count and the values; in the 2010 form, after a count of samples.

    A solver that improves its answer repeats the task or writes -BEGIN-, and the last counts.
    """
    if task not in ("MPE", "MAP"):
        source.fail(None, f"this answers the task {task}; only an MPE answer gives every value")
    numbers = _integers(source, None, re.split(rf"-BEGIN-|{task}", text)[-1].split())
    if len(numbers) == count + 2 and numbers[0] == 1:
        del numbers[0]
    if len(numbers) != count + 1 or numbers[0] != count:
        source.fail(None, f"expected the count {count} and that many values after {task}")
    return Answer(numbers[1:])


def _from_lines(source: Source, text: str, sizes: Sequence[int]) -> Answer:
    words: list[str] = []
    named: dict[str, int] = {}
    claimed, status, tagged = None, None, False
    for number, line in enumerate(text.split("\n"), 1):
        tag, *rest = line.split() or ["c"]
        if tag == "status":
            source.fail(number, "this report may leave values out; save the solution with --json")
        elif tag == "s":
            status = " ".join(rest)
        elif tag == "o":
            claimed = _cost(source, number, rest[-1]) if rest else claimed
        elif tag == "v" and rest and _NAMED_LITERAL.match(rest[0]):
            _add_named(source, number, rest, named)
        elif tag == "v":
            _integers(source, number, [word for word in rest if word.strip("01")])
            words += rest
            tagged = True
        elif tag != "c":
            words += map(str, _integers(source, number, [tag, *rest]))
    if named:
        if words:
            source.fail(None, "the v lines mix names and numbers")
        return Answer(named, claimed, is_of_literals=True)
    if status and not words and not tagged:
        source.fail(None, f"there is no solution here, only the status {shown(status)}")
    if tagged and max(sizes, default=0) <= 2:
        return Answer(_truths(source, words, len(sizes)), claimed)
    return Answer(_integers(source, None, words), claimed)


def _add_named(source: Source, line: int, words: list[str], named: dict[str, int]) -> None:
    """Literals as the pseudo-Boolean competitions have them: x1 -x2."""
    for word in words:
        if not _NAMED_LITERAL.match(word):
            source.fail(line, f"expected a literal such as x1 or -x1, found {shown(word)}")
        name, value = word.lstrip("-~"), int(word[0] not in "-~")
        if named.setdefault(name, value) != value:
            source.fail(line, f"{shown(name)} is given as both true and false")


def _truths(source: Source, words: list[str], count: int) -> list[int]:
    """A string of bits or, as before 2022, signed literals."""
    bits = "".join(words)
    if len(bits) == count and set(bits) <= {"0", "1"}:
        return [int(bit) for bit in bits]
    literals = set(words) - {"0"}
    truth = {word.lstrip("-"): int(word[0] != "-") for word in literals}
    if len(literals) != count or any(str(n + 1) not in truth for n in range(count)):
        source.fail(None, f"the v lines must give a bit or a literal for each of {count} variables")
    return [truth[str(n + 1)] for n in range(count)]


def _integers(source: Source, line: int | None, words: list[str]) -> list[int]:
    for word in words:
        if not _INTEGER.fullmatch(word):
            source.fail(line, f"expected a value index or a literal, found {shown(word)}")
    return list(map(int, words))


def _cost(source: Source, line: int | None, word: str) -> int | Decimal:
    if not _COST.fullmatch(word):
        source.fail(line, f"expected a cost, found {shown(word)}")
    return int(Decimal(word)) if word.lstrip("+-").isdigit() else Decimal(word)
