"""How a keyword reads its parameters, whichever format they are in."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import NoReturn, TypeVar

from ocsp.formats.source import Source
from ocsp.model.errors import shown
from ocsp.model.expressions import Variable
from ocsp.model.problem import Problem
from ocsp.model.valuations import Cost

T = TypeVar("T")

_ENTRIES_PER_TERM = 25  # a term of an expression takes the memory of so many table entries
_TERMS_PER_COUNT = 10


class Parameters(ABC):
    """A cursor over one function's parameters. Each has a tag, which only .cfn spells out.

    The variables of `scope` have their value indices as labels. Costs are read as whole numbers
    of the file's smallest `unit`, the higher the worse, or as None if they forbid.
    """

    unit: Cost = 1

    def __init__(
        self, source: Source, problem: Problem, scope: Sequence[int], is_inner: bool
    ) -> None:
        self.source, self.problem, self.is_inner = source, problem, is_inner
        self.scope = [
            Variable(i, problem.variables[i].name, range(problem.store.sizes[i])) for i in scope
        ]
        self._members = dict(zip(scope, self.scope))

    @abstractmethod
    def fail(self, cause: str) -> NoReturn:
        """Blame the token that was read last."""

    @abstractmethod
    def warn(self, cause: str) -> None:
        """Only the first time in a problem, since finding a line takes linear time."""

    @abstractmethod
    def word(self, tag: str | None = None) -> str: ...

    @abstractmethod
    def integer(self, tag: str | None = None) -> int: ...

    @abstractmethod
    def cost(self, tag: str | None = None) -> int | None: ...

    @abstractmethod
    def items(self, tag: str | None, read: Callable[[], T], count: int | None = None) -> list[T]:
        """A list. Its length is `count`, if that is known, and is otherwise stated by the file."""

    @abstractmethod
    def has_more(self) -> bool:
        """Whether an optional last parameter is there."""

    @abstractmethod
    def limit(self, tag: str) -> int | None:
        """A cost to compare others with, which may be negative or beyond the upper bound."""

    @abstractmethod
    def rules(self, read: Callable[[bool, bool], None], is_weighted: bool) -> None:
        """A grammar's. `read` is told whether one yields two symbols, and if it has a weight."""

    @abstractmethod
    def nested(self, tag: str | None = None) -> Problem:
        """A whole problem, in the same format and with the same unit."""

    def group(self) -> AbstractContextManager[object]:
        """Around the parts of one item of a list."""
        return nullcontext()

    def list_sizes(self, count: int) -> list[int | None]:
        """The lengths of the next lists, where a file states them all in advance."""
        return [None] * count

    def variable(self) -> Variable:
        return self.member(self.integer())

    def member(self, index: int) -> Variable:
        if index not in self._members:
            self.fail(f"variable {shown(index)} is not in the function's scope")
        return self._members[index]

    def value(self, variable: Variable) -> int:
        return self.integer()

    def common_value(self, variables: Sequence[Variable] | None = None) -> int:
        """A value for the whole scope, one variable or its first few. Some or all may lack it."""
        return self.integer()

    def note_arithmetic(self) -> None:  # noqa: B027, as only .cfn has names to be confused with
        """The function computes with the indices of values."""

    def note_equality(self) -> None:  # noqa: B027
        """The function takes values of different variables for equal if their indices are."""

    def choice(self, tag: str, *words: str) -> str:
        word = self.word(tag)
        if word not in words:
            self.fail(f"the {tag} must be {' or '.join(words)}, not {shown(word)}")
        return word

    def afford(self, terms: int) -> None:
        """For a function that stays whole here, and that an engine may expand to so many terms."""
        if cause := self.source.excess("table", terms * _ENTRIES_PER_TERM, "the function's size"):
            self.fail(cause)
        if self.is_inner:  # the outer function expands it
            self.expand(terms)

    def expand(self, terms: int) -> None:
        """For a function that the reader expands to so many terms. They add up over the file."""
        if cause := self.source.imply(terms * _ENTRIES_PER_TERM, "this function"):
            self.fail(cause)

    def expand_by_value(self, variables: Sequence[Variable]) -> None:
        """For a function that counts how many of the variables take each value."""
        sizes = [len(variable.domain) for variable in variables]
        self.expand(sum(sizes) + _TERMS_PER_COUNT * max(sizes, default=0))

    def polled(self, items: Iterable[T]) -> Iterator[T]:
        """The items, until the run is stopped."""
        for item in items:
            self.source.run.check()
            yield item
