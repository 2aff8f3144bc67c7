"""Context-free grammars with weights. A word weighs as much as its lightest derivation."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ocsp.model.expressions import Label, Relation, Term, Variable, all_of, any_of, minimum, total
from ocsp.model.words import Language

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Grammar(Language):
    """In Chomsky normal form. The last part of a rule is its weight, which may be negative."""

    start: int
    terminals: tuple[tuple[int, Label, int], ...]
    """A symbol, and the label that it yields."""
    pairs: tuple[tuple[int, int, int, int], ...]
    """A symbol, and the two that it yields."""
    change: int | None = None
    """The weight of each letter that differs from the derived one, if any may."""

    def weight(self, word: Sequence[Label]) -> int | None:
        """By the algorithm of Cocke, Younger and Kasami."""
        best: dict[tuple[int, int, int], int] = {}

        def offer(item: tuple[int, int, int], weight: int) -> None:
            best[item] = min(weight, best.get(item, weight))

        for end, letter in enumerate(word, 1):
            for symbol, label, weight in self.terminals:
                if label == letter:
                    offer((symbol, end - 1, end), weight)
                elif self.change is not None:
                    offer((symbol, end - 1, end), weight + self.change)
            for cut in range(end - 1, 0, -1):
                for symbol, left, right, weight in self.pairs:
                    if (tail := best.get((right, cut, end))) is None:
                        continue
                    for begin in range(cut):
                        if (head := best.get((left, begin, cut))) is not None:
                            offer((symbol, begin, end), head + tail + weight)
        return best.get((self.start, 0, len(word)))

    def unrolled(self, variables: Sequence[Variable]) -> tuple[Relation, Term]:
        weights = [rule[-1] for rule in (*self.terminals, *self.pairs)]
        if self.change is not None:
            weight = self._lightest(variables, self.change, math.gcd(self.change, *weights) or 1)
            return (any_of(), 0) if weight is None else (all_of(), weight)
        leaves = [{s: v.isin(labels) for s, labels in self._matches(v).items()} for v in variables]
        is_word = self._chart(leaves, lambda left, right, _: left & right, any_of)
        if is_word is None or not any(weights):
            return any_of() if is_word is None else is_word, 0
        # A change that outweighs all that a derivation could save is never made in a word.
        unit = math.gcd(*weights)
        weight = self._lightest(
            variables, unit + 2 * len(variables) * (max(weights) - min(weights)), unit
        )
        assert weight is not None, "some word has a derivation"
        return is_word, weight

    def _lightest(self, variables: Sequence[Variable], change: int, unit: int) -> Term | None:
        """It counts in the `unit` that divides all weights, so that its numbers stay small."""
        least: dict[int, int] = {}
        for symbol, _, weight in self.terminals:
            least[symbol] = min(weight, least.get(symbol, weight))

        def leaves(variable: Variable) -> dict[int, Term]:
            matches = self._matches(variable)
            return {s: _letter(variable, matches[s], w + change, unit) for s, w in least.items()}

        def join(left: Term, right: Term, weight: int) -> Term:
            return left + right + weight // unit

        def choose(options: list[Term]) -> Term:
            return options[0] if len(options) == 1 else minimum(options)

        lightest = self._chart(list(map(leaves, variables)), join, choose)
        return None if lightest is None else unit * lightest

    def _matches(self, variable: Variable) -> dict[int, dict[Label, int]]:
        """For each symbol, the variable's labels that it yields, with their least weights."""
        matches: dict[int, dict[Label, int]] = defaultdict(dict)
        for symbol, label, weight in self.terminals:
            if variable.find(label) is not None:
                matches[symbol][label] = min(weight, matches[symbol].get(label, weight))
        return matches

    def _chart(
        self,
        leaves: Sequence[dict[int, T]],
        join: Callable[[T, T, int], T],
        choose: Callable[[list[T]], T],
    ) -> T | None:
        """An expression for each symbol and stretch, from those for letters. Returns the root's."""
        chart = {(place, place + 1): leaf for place, leaf in enumerate(leaves)}
        for length in range(2, len(leaves) + 1):
            for begin, end in enumerate(range(length, len(leaves) + 1)):
                options = defaultdict(list)
                for cut in range(begin + 1, end):
                    heads, tails = chart[begin, cut], chart[cut, end]
                    for symbol, left, right, weight in self.pairs:
                        if left in heads and right in tails:
                            options[symbol].append(join(heads[left], tails[right], weight))
                chart[begin, end] = {symbol: choose(ways) for symbol, ways in options.items()}
        return chart.get((0, len(leaves)), {}).get(self.start)


def _letter(variable: Variable, matches: dict[Label, int], changed: int, unit: int) -> Term:
    """The weight of the variable's label, which is at most that of a `changed` one."""
    labels = defaultdict(list)
    for label, weight in matches.items():
        labels[min(weight, changed)].append(label)
    least = min(labels, default=changed)
    cases = [(weight, variable.isin(its_labels)) for weight, its_labels in labels.items()]
    cases.append((changed, ~variable.isin(matches)))
    return total(least // unit, ((w - least) // unit * case for w, case in cases if w > least))
