"""What every classical problem provides, and what their readers and models share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

from verdicts import Violation

import ocsp

CpModel = Any  # OR-Tools is imported only by the process that runs it
Answer = Any  # nested lists: of a solver's expressions, or of their values in a solution


class Classic(ABC):
    """One instance. Both models return an answer in the form that `objective` takes."""

    maximize = False
    scale = 1
    """The models are in integers, and their objective is this many times the published one."""

    @abstractmethod
    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        """State the instance in an empty problem."""

    @abstractmethod
    def for_cpsat(self, model: CpModel) -> Answer:
        """State the instance in an empty model."""

    @abstractmethod
    def objective(self, answer: Answer) -> int:
        """Cost an answer without either solver, or raise `Violation`."""


def require(holds: bool, rule: str) -> None:
    if not holds:
        raise Violation(rule)


class Numbers:
    """The numbers of a text in turn, wherever its lines break."""

    def __init__(self, text: str, kind: Callable[[str], Any] = int) -> None:
        self._rest = map(kind, text.split())

    def one(self) -> Any:
        return next(self._rest)

    def row(self, length: int) -> list[Any]:
        return [self.one() for _ in range(length)]

    def rows(self, count: int, length: int) -> list[list[Any]]:
        return [self.row(length) for _ in range(count)]


def table(text: str, kind: Callable[[str], Any] = int) -> list[list[Any]]:
    """The lines that start with a digit, which leaves out headings and comments."""
    lines = (line.split() for line in text.splitlines())
    return [list(map(kind, words)) for words in lines if words and words[0][0].isdigit()]


def transposed(rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
    return [list(column) for column in zip(*rows, strict=True)]


def weighted(weights: Iterable[int], terms: Iterable[Any]) -> Any:
    return sum(weight * term for weight, term in zip(weights, terms, strict=True))


def flags(model: CpModel, count: int) -> list[Any]:
    return [model.new_bool_var("") for _ in range(count)]


def choice(model: CpModel, count: int) -> list[Any]:
    """A Boolean for each option, of which one is true."""
    options = flags(model, count)
    model.add_exactly_one(options)
    return options


def position(options: list[Any]) -> Any:
    """The number of the true option of a `choice`."""
    return weighted(range(len(options)), options)
