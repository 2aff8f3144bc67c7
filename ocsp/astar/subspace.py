"""A set of plateaus, with the bound that conflicts have proven for it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ocsp.encodings.cnf import Cnf
from ocsp.sat.totalizer import Totalizer


@dataclass
class Subspace:
    """The assignments that make all `fixed` literals true.

    An *assumption* is a literal that costs its weight if false. Invariant: an assignment here
    weighs `bound` (the g + h of A*), plus the weights of the assumptions that it makes false,
    plus, for each `uncounted` conflict, that weight for every false member beyond the first.
    So a consistent plateau that keeps all assumptions, with nothing uncounted, is the best here.
    """

    bound: int
    waiting: dict[int, int]
    """Assumptions with their weights that are lighter than `stratum`, and so not yet made."""
    active: dict[int, int] = field(default_factory=dict)
    stratum: int | None = None
    fixed: list[int] = field(default_factory=list)
    uncounted: list[tuple[Sequence[int], int]] = field(default_factory=list)
    floor: int | None = None
    """A lower bound that was proven without charging, and may exceed `bound`."""

    @property
    def priority(self) -> int:
        return self.bound if self.floor is None else max(self.bound, self.floor)

    def size(self) -> int:
        """About how many bytes it takes."""
        return 500 + 50 * (len(self.waiting) + len(self.active)) + 40 * len(self.fixed)

    def weight(self, assumption: int) -> int:
        return self.active.get(assumption) or self.waiting.get(assumption, 0)

    def add(self, assumption: int, weight: int) -> None:
        """Change an assumption's weight by `weight`, and file it under what results."""
        weight += self.active.pop(assumption, 0) + self.waiting.pop(assumption, 0)
        if weight:
            heavy = self.stratum is not None and weight >= self.stratum
            (self.active if heavy else self.waiting)[assumption] = weight

    def descend(self, stratum: int) -> None:
        """Make the assumptions that weigh at least `stratum`."""
        self.stratum = stratum
        self.active |= {a: weight for a, weight in self.waiting.items() if weight >= stratum}
        self.waiting = {a: weight for a, weight in self.waiting.items() if weight < stratum}


class Reformulation:
    """OLL: moves weight from assumptions into a subspace's bound, and keeps its invariant."""

    def __init__(self, cnf: Cnf) -> None:
        self._cnf = cnf
        self._counts: dict[int, tuple[Totalizer, int]] = {}  # assumption -> "at most so many"
        self._totalizers: dict[frozenset[int], Totalizer] = {}
        self._disjunctions: dict[frozenset[int], int] = {}

    def pay(self, subspace: Subspace, assumptions: Iterable[int], weight: int) -> None:
        """Take `weight` off each assumption. The caller accounts for it in the bound.

        "At most k" stands for all higher counts too, so what it loses passes to "at most k + 1".
        """
        for assumption in assumptions:
            subspace.add(assumption, -weight)
            if following := self.following(assumption):
                subspace.add(following, weight)

    def following(self, assumption: int) -> int | None:
        """For "at most k" of a totalizer, "at most k + 1", unless that always holds."""
        if assumption not in self._counts:
            return None
        totalizer, count = self._counts[assumption]
        return self._at_most(totalizer, count + 1) if count + 1 < totalizer.size else None

    def charge(self, subspace: Subspace, conflict: Sequence[int]) -> None:
        """Some member must be false, so the lightest weight among them is certain to be paid."""
        weight = min(map(subspace.weight, conflict))
        subspace.bound += weight
        self.pay(subspace, conflict, weight)
        if len(conflict) > 1:
            subspace.uncounted.append((conflict, weight))

    def count(self, subspace: Subspace, conflict: Sequence[int], weight: int) -> int:
        """Turn a charged conflict into the assumption that only one member is false."""
        if (key := frozenset(conflict)) not in self._totalizers:
            members = sorted(conflict, key=abs)  # neighbours in the model then share subtrees
            self._totalizers[key] = Totalizer(self._cnf, members)
        assumption = self._at_most(self._totalizers[key], 1)
        subspace.add(assumption, weight)
        return assumption

    def has_counted(self, conflict: Sequence[int]) -> bool:
        """Whether it has a totalizer already."""
        return frozenset(conflict) in self._totalizers

    def charge_rivals(self, subspace: Subspace, group: Sequence[int]) -> None:
        """At most one of a group can hold, and of a group of one, none."""
        if len(group) == 1:
            self.charge(subspace, group)
        # Peel the group by weight. Each layer costs all but one, and that one if none holds.
        while len(group := list(filter(subspace.weight, group))) > 1:
            weight = min(map(subspace.weight, group))
            subspace.bound += weight * (len(group) - 1)
            if (key := frozenset(group)) not in self._disjunctions:
                self._disjunctions[key] = self._cnf.new()
                self._cnf.definitions.add((*group, -self._disjunctions[key]))
            subspace.add(self._disjunctions[key], weight)
            self.pay(subspace, group, weight)

    def _at_most(self, totalizer: Totalizer, count: int) -> int:
        assumption = totalizer.at_most(count)
        self._counts[assumption] = (totalizer, count)
        return assumption


def root(constant: int, weights: Mapping[int, int], fixed: Iterable[int] = ()) -> Subspace:
    """All plateaus, given the weight that each literal costs if true."""
    return Subspace(constant, {-literal: w for literal, w in weights.items()}, fixed=list(fixed))
