"""Automata with weights. A word weighs as much as the lightest path that accepts it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ocsp.model.expressions import Label, Relation, Term, Variable, all_of, any_of, minimum, total
from ocsp.model.patterns import Automaton, Regular
from ocsp.model.words import Language

_Moves: TypeAlias = dict[int, list[tuple[Label, int, int]]]
"""By state: each label that may be read there, with the next state and the weight."""

_Subset: TypeAlias = frozenset[tuple[int, int]]
"""The states that a prefix leads to, each with how much heavier it is than the lightest."""

Trellis: TypeAlias = list[dict[tuple[int, int, int], list[Label]]]
"""For each variable, the labels of each arc: (node before, node after, weight).

Nodes count from 0 in each layer, and the first and the last layer have one. A word has one path
at most, and every arc lies on the path of some word.
"""

_SUBSETS_PER_STATE = 4


@dataclass(frozen=True, eq=False)
class WeightedAutomaton(Language):
    """It may be nondeterministic, and weights may be negative."""

    starts: Mapping[int, int]
    ends: Mapping[int, int]
    transitions: Mapping[tuple[int, Label, int], int]

    def weight(self, word: Sequence[Label]) -> int | None:
        reached = self.starts
        for letter in word:
            reached = _lightest(
                (to, reached[state] + weight)
                for (state, label, to), weight in self.transitions.items()
                if state in reached and label == letter
            )
        return min((reached[s] + w for s, w in self.ends.items() if s in reached), default=None)

    def unrolled(self, variables: Sequence[Variable]) -> tuple[Relation, Term]:
        layers, starts = self._useful(variables)
        if not starts:
            return any_of(), 0
        plain = Automaton(tuple(starts), tuple(self.ends), tuple(self.transitions))
        is_word = Regular(tuple(variables), plain)
        if not any(self._weights):
            return is_word, 0
        if trellis := self.trellis(variables):
            return is_word, _path_weight(variables, trellis)
        return is_word, self._by_minima(variables, layers, starts)

    def trellis(self, variables: Sequence[Variable]) -> Trellis | None:
        """Made deterministic (Mohri, 1997). None without a letter or a word, or if too wide."""
        layers, starts = self._useful(variables)
        if not layers or not starts:
            return None
        most = _SUBSETS_PER_STATE * max(map(len, layers))
        entry, first = _normalised(starts)
        trellis: Trellis = []
        nodes = {first: 0}
        for moves in layers:
            trellis.append(arcs := defaultdict(list))
            following: dict[_Subset, int] = {}
            for subset, node in nodes.items():
                for label, (weight, to) in _steps(subset, moves).items():
                    if moves is layers[-1]:
                        weight += min(extra + self.ends[state] for state, extra in to)
                        to = frozenset()
                    after = following.setdefault(to, len(following))
                    arcs[node, after, entry + weight].append(label)
            if len(following) > most:
                return None
            nodes, entry = following, 0
        return trellis

    @property
    def _weights(self) -> list[int]:
        return [*self.starts.values(), *self.ends.values(), *self.transitions.values()]

    def _useful(self, variables: Sequence[Variable]) -> tuple[list[_Moves], dict[int, int]]:
        """The moves for each variable, and the starts, from which an end can be reached."""
        layers: list[_Moves] = []
        alive = set(self.ends)
        for variable in reversed(variables):
            moves: _Moves = defaultdict(list)
            for (state, label, to), weight in self.transitions.items():
                if to in alive and variable.find(label) is not None:
                    moves[state].append((label, to, weight))
            layers.append(moves)
            alive = set(moves)
        return layers[::-1], {s: weight for s, weight in self.starts.items() if s in alive}

    def _by_minima(
        self, variables: Sequence[Variable], layers: list[_Moves], starts: dict[int, int]
    ) -> Term:
        """Dynamic programming, in which a wrong label outweighs all that a path could save."""
        wrong = 1 + (len(variables) + 2) * (max(self._weights) - min(self._weights))
        reached: Mapping[int, Term] = starts
        for variable, moves in zip(variables, layers):
            options = defaultdict(list)
            for state, so_far in reached.items():
                for label, to, weight in moves[state]:
                    options[to].append(so_far + weight + wrong * ~variable.isin([label]))
            reached = {state: minimum(its_options) for state, its_options in options.items()}
        return minimum(so_far + self.ends[state] for state, so_far in reached.items())


def _lightest(weights: Iterable[tuple[int, int]]) -> dict[int, int]:
    """For each state, the least of its weights."""
    return dict(sorted(weights, reverse=True))


def _normalised(weights: Mapping[int, int]) -> tuple[int, _Subset]:
    least = min(weights.values())
    return least, frozenset((state, weight - least) for state, weight in weights.items())


def _steps(subset: _Subset, moves: _Moves) -> dict[Label, tuple[int, _Subset]]:
    """For each label that can be read, its weight and the subset that it leads to."""
    options = defaultdict(list)
    for state, extra in subset:
        for label, to, weight in moves[state]:
            options[label].append((to, extra + weight))
    return {label: _normalised(_lightest(ways)) for label, ways in options.items()}


def _path_weight(variables: Sequence[Variable], trellis: Trellis) -> Term:
    """A plain sum: for each layer its least weight, and what the arc that is taken adds to that."""
    terms: list[Term] = []
    visits = {0: all_of()}
    for variable, arcs in zip(variables, trellis):
        entering, weighing = defaultdict(list), defaultdict(list)
        for (before, after, weight), labels in arcs.items():
            is_taken = visits[before] & variable.isin(labels)
            entering[after].append(is_taken)
            weighing[weight].append(is_taken)
        least = min(weighing)
        terms += [least, *((w - least) * any_of(ways) for w, ways in weighing.items() if w > least)]
        visits = {
            n: any_of(ways) if len(entering) > 1 else all_of() for n, ways in entering.items()
        }
    return total(terms)
