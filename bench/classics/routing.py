"""Routes from a depot that visit each customer once: TSP and CVRP, with or without time windows."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, permutations
from typing import Any

import ocsp
from classics.model import Answer, Classic, CpModel, Numbers, flags, require, table, transposed

DEPOT = 0


@dataclass
class Dimension:
    """A quantity that accumulates along a route: load or time. It may rise further, by waiting."""

    windows: list[list[int]]
    """Its lower and upper bound at each place. Routes start at the depot's lower bound."""
    transit: Callable[[int, int], int]

    def allows(self, tail: int, head: int) -> bool:
        return self.windows[tail][0] + self.transit(tail, head) <= self.windows[head][1]

    def levels(self, integer: Callable[[int, int, int], Any]) -> tuple[list[Any], list[Any]]:
        """Its value where an arc leaves each place, and where one enters it."""
        (start, end), *others = self.windows
        at_customers = [integer(place, *window) for place, window in enumerate(others, 1)]
        return [start, *at_customers], [end, *at_customers]


@dataclass
class Routing(Classic):
    """Minimizes the distance. An answer lists the arcs taken, and any number of [0, 0] besides."""

    distances: list[list[int]]
    dimensions: dict[str, Dimension] = field(default_factory=dict)
    fewest_routes: int = 1
    most_routes: int = 1
    scale: int = 1

    @cached_property
    def arcs(self) -> list[tuple[int, int]]:
        """Those that no capacity or window rules out."""
        pairs = permutations(range(len(self.distances)), 2)
        return [arc for arc in pairs if all(d.allows(*arc) for d in self.dimensions.values())]

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        """One circuit joins the routes, and passes through a depot node for each vehicle."""
        customers = range(1, len(self.distances))
        places = [DEPOT, *customers] + [DEPOT] * (self.most_routes - 1)
        depots = [node for node, place in enumerate(places) if place == DEPOT]
        arcs = set(self.arcs)
        heads = [[n for n, head in enumerate(places) if (tail, head) in arcs] for tail in places]
        for vehicle in range(self.fewest_routes, self.most_routes):  # it may stay at the depot
            heads[depots[vehicle]].append(depots[vehicle - 1])
        successors = [problem.variable(f"next[{n}]", nodes) for n, nodes in enumerate(heads)]
        problem.hard(ocsp.circuit(successors))

        def along(node: int, value: Callable[[int, int], Any]) -> Any:
            """The value of the arc that leaves the node, given that of any pair of places."""
            options = {head: value(places[node], places[head]) for head in heads[node]}
            return ocsp.lookup(successors[node], options)

        def accumulate(name: str, dimension: Dimension) -> None:
            leaving, entering = dimension.levels(
                lambda place, lower, upper: problem.integer(f"{name}[{place}]", lower, upper)
            )
            for node, place in enumerate(places):
                latest = along(node, lambda a, b: entering[b] - dimension.transit(a, b))
                problem.hard(leaving[place] <= latest)

        for name, dimension in self.dimensions.items():
            accumulate(name, dimension)
        nodes = range(len(places))
        problem.minimize(ocsp.total(along(n, lambda a, b: self.distances[a][b]) for n in nodes))
        return [[places[node], along(node, lambda _, head: head)] for node in nodes]

    def for_cpsat(self, model: CpModel) -> Answer:
        arcs = [(*arc, taken) for arc, taken in zip(self.arcs, flags(model, len(self.arcs)))]
        if self.most_routes > 1:
            model.add_multiple_circuit(arcs)
            routes = sum(taken for tail, _, taken in arcs if tail == DEPOT)
            model.add_linear_constraint(routes, self.fewest_routes, self.most_routes)
        else:
            model.add_circuit(arcs)
        for dimension in self.dimensions.values():
            leaving, entering = dimension.levels(lambda _, *window: model.new_int_var(*window, ""))
            for tail, head, taken in arcs:
                arrival = leaving[tail] + dimension.transit(tail, head)
                model.add(arrival <= entering[head]).only_enforce_if(taken)
        model.minimize(sum(self.distances[tail][head] * taken for tail, head, taken in arcs))
        return [[tail * taken, head * taken] for tail, head, taken in arcs]

    def objective(self, answer: Answer) -> int:
        arcs = [(tail, head) for tail, head in answer if (tail, head) != (DEPOT, DEPOT)]
        onward = {tail: head for tail, head in arcs if tail != DEPOT}
        routes = [[DEPOT, head] for tail, head in arcs if tail == DEPOT]
        require(self.fewest_routes <= len(routes) <= self.most_routes, "the fleet's size is wrong")
        for route in routes:
            while route[-1] != DEPOT:
                require(route[-1] in onward, "a route breaks off, or visits a customer again")
                route.append(onward.pop(route[-1]))
            for name, dimension in self.dimensions.items():
                level = dimension.windows[DEPOT][0]
                for tail, head in pairwise(route):
                    lower, upper = dimension.windows[head]
                    level = max(level + dimension.transit(tail, head), lower)
                    require(level <= upper, f"a route exceeds its {name}")
        visited = sorted(place for route in routes for place in route[1:-1])
        require(visited == list(range(1, len(self.distances))), "a customer is not visited")
        return sum(self.distances[a][b] for route in routes for a, b in pairwise(route))


def _load(demands: list[int], capacity: int) -> Dimension:
    return Dimension([[demand, capacity] for demand in demands], lambda _, head: demands[head])


def _section(text: str, name: str) -> list[list[float]]:
    """The rows of a section of a TSPLIB file, without their numbers."""
    return [row[1:] for row in table(text.split(f"{name}_SECTION")[1].split("SECTION")[0], float)]


def read_tsp(text: str) -> Routing:
    """TSPLIB, with Euclidean distances that are rounded to the nearest integer."""
    if "EUC_2D" not in text:
        raise ValueError("only EUC_2D distances are read")
    points = _section(text, "NODE_COORD")
    return Routing([[math.floor(math.dist(p, q) + 0.5) for q in points] for p in points])


def read_cvrp(text: str) -> Routing:
    """CVRPLIB. The published optima use exactly k routes, for a name such as A-n32-k5."""
    routes = int(re.search(r"NAME.*-k(\d+)", text)[1])
    capacity = int(re.search(r"CAPACITY\s*:\s*(\d+)", text)[1])
    load = _load([int(demand) for (demand,) in _section(text, "DEMAND")], capacity)
    return Routing(read_tsp(text).distances, {"load": load}, routes, routes)


def read_tsptw(text: str) -> Routing:
    """Dumas's files: the number of places, the travel times and the windows."""
    numbers = Numbers(text)
    size = numbers.one()
    times, windows = numbers.rows(size, size), numbers.rows(size, 2)
    return Routing(times, {"time": Dimension(windows, lambda tail, head: times[tail][head])})


def read_vrptw(text: str) -> Routing:
    """Solomon's files. The published optima cut each distance off after one decimal."""
    scale, ((vehicles, capacity), *places) = 10, table(text)
    _, xs, ys, demands, opens, closes, service = transposed(places)
    points = list(zip(xs, ys))
    distances = [[math.floor(scale * math.dist(p, q)) for q in points] for p in points]
    time = Dimension(
        [[scale * lower, scale * upper] for lower, upper in zip(opens, closes)],
        lambda tail, head: scale * service[tail] + distances[tail][head],
    )
    return Routing(distances, {"load": _load(demands, capacity), "time": time}, 1, vehicles, scale)
