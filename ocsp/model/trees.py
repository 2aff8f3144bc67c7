"""Variables that form a tree by naming their parents."""

from collections import defaultdict
from dataclasses import dataclass

from ocsp.model.expressions import Known, Relation, Values, Variable, all_of, any_of, total


@dataclass(eq=False, repr=False)
class SpanningTree(Relation):
    """Each variable's label is the position of its parent. The one root has its own."""

    parents: tuple[Variable, ...]

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.parents

    @property
    def expansion(self) -> int:
        return len(self.parents) ** 3 // 3

    def compute(self, known: Known, values: Values) -> bool:
        parent = [known[variable] for variable in self.parents]
        if not all(0 <= node < len(parent) for node in parent):
            return False
        ancestors = set(parent)
        for _ in parent:
            ancestors = {parent[node] for node in ancestors}
        return len(ancestors) == 1

    def decomposed(self) -> Relation:
        """One root, and no cycle, by vertex elimination (Rankooh and Rintanen, 2022)."""
        nodes = range(len(self.parents))
        choices = [[n for n in nodes if variable.find(n) is not None] for variable in self.parents]
        # The ways from one node to another through those that have been eliminated.
        ways: dict[tuple[int, int], list[Relation]] = defaultdict(list)
        roots: list[Relation] = []
        parts = []
        for node, variable in enumerate(self.parents):
            if len(choices[node]) < len(variable.domain):
                parts.append(variable.isin(choices[node]))
            for parent in choices[node]:
                (roots if parent == node else ways[node, parent]).append(variable.isin([parent]))
        for node in nodes:
            later = nodes[node + 1 :]
            arriving = {n: any_of(ways.pop((n, node))) for n in later if (n, node) in ways}
            leaving = {n: any_of(ways.pop((node, n))) for n in later if (node, n) in ways}
            for origin, first in arriving.items():
                for target, second in leaving.items():
                    if origin == target:
                        parts.append(~first | ~second)
                    else:
                        ways[origin, target].append(first & second)
        return all_of(total(roots) == 1, parts)
