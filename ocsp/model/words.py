"""The cost of the word that a sequence of variables spells, in a language with weights."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ocsp.model.constraints import Constraint, Penalty, Single
from ocsp.model.expressions import Known, Label, Relation, Term, Values, Variable, total
from ocsp.model.valuations import INFINITY, Cost, Exact


class Language(ABC):
    """A set of words, each with an integer weight."""

    @abstractmethod
    def weight(self, word: Sequence[Label]) -> int | None:
        """None, if the word is not in it. This is the definition that the checker uses."""

    @abstractmethod
    def unrolled(self, variables: Sequence[Variable]) -> tuple[Relation, Term]:
        """The relation that the variables spell one of its words, and then that word's weight."""


@dataclass(eq=False)
class WordCost(Single):
    """`cost` for each unit of the word's weight. Words outside the language are forbidden."""

    name: str
    variables: tuple[Variable, ...]
    language: Language
    cost: Cost
    valuation: Exact

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.variables

    def charge(self, known: Known, values: Values) -> Cost:
        weight = self.language.weight([known[variable] for variable in self.variables])
        return INFINITY if weight is None else self.valuation.times(self.cost, weight)

    def decomposed(self) -> list[Single]:
        return self._pieces

    @cached_property
    def _pieces(self) -> list[Single]:
        is_word, weight = self.language.unrolled(self.variables)
        required = Constraint(self.name, is_word, INFINITY)
        if isinstance(weight, int) and not weight:
            return [required]
        return [Penalty(self.name, total(weight), self.cost, self.valuation), required]
