"""Graph colouring."""

from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise

import ocsp
from classics.model import Answer, Classic, CpModel, choice, flags, position, require


@dataclass
class Colouring(Classic):
    """Minimizes the colours. An answer has each vertex's colour, and how many are paid for.

    To break symmetry, the vertices of one clique have the first colours.
    """

    neighbours: list[set[int]]

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        return [(u, v) for u, others in enumerate(self.neighbours) for v in sorted(others) if u < v]

    @cached_property
    def greedy(self) -> dict[int, int]:
        """The colouring of DSATUR, in the order in which it takes the vertices."""
        colours: dict[int, int] = {}
        seen = {vertex: set() for vertex in range(len(self.neighbours))}
        while seen:
            vertex = max(seen, key=lambda v: (len(seen[v]), len(self.neighbours[v])))
            taken = seen.pop(vertex)
            colours[vertex] = next(colour for colour in count() if colour not in taken)
            for other in self.neighbours[vertex] & seen.keys():
                seen[other].add(colours[vertex])
        return colours

    @property
    def palette(self) -> range:
        return range(max(self.greedy.values()) + 1)

    @property
    def clique(self) -> list[int]:
        members: list[int] = []
        for vertex in self.greedy:
            if all(member in self.neighbours[vertex] for member in members):
                members.append(vertex)
        return members

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        colours = problem.array("colour", len(self.neighbours), self.palette)
        for u, v in self.edges:
            problem.hard(colours[u] != colours[v])
        for colour, vertex in enumerate(self.clique):
            problem.hard(colours[vertex] == colour)
        paid = 1 + ocsp.maximum(colours)
        problem.minimize(paid)
        return [list(colours), paid]

    def for_cpsat(self, model: CpModel) -> Answer:
        paid = flags(model, len(self.palette))
        painted = [choice(model, len(paid)) for _ in self.neighbours]
        for colour in self.palette:
            for u, v in self.edges:
                model.add_at_most_one(painted[u][colour], painted[v][colour])
            for options in painted:
                model.add_implication(options[colour], paid[colour])
        for colour, vertex in enumerate(self.clique):
            model.add_bool_or(painted[vertex][colour])
        for earlier, later in pairwise(paid):
            model.add_implication(later, earlier)
        model.minimize(sum(paid))
        return [list(map(position, painted)), sum(paid)]

    def objective(self, answer: Answer) -> int:
        colours, paid = answer
        require(len(set(colours)) <= paid, "a colour is not paid for")
        require(all(colours[u] != colours[v] for u, v in self.edges), "neighbours share a colour")
        return paid


def read_graph(text: str) -> Colouring:
    """DIMACS, in which vertices count from 1 and an edge may be listed in both directions."""
    neighbours: list[set[int]] = []
    for line in text.splitlines():
        match line.split():
            case ["p", _, vertices, _]:
                neighbours = [set() for _ in range(int(vertices))]
            case ["e", u, v]:
                neighbours[int(u) - 1].add(int(v) - 1)
                neighbours[int(v) - 1].add(int(u) - 1)
    return Colouring(neighbours)
