"""Assignment problems: generalised, with warehouses to open, and quadratic."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, combinations

import ocsp
from classics.model import (
    Answer,
    Classic,
    CpModel,
    Numbers,
    choice,
    flags,
    position,
    require,
    transposed,
    weighted,
)


@dataclass
class Generalised(Classic):
    """Minimizes the price of giving each job to an agent. An answer has each job's agent."""

    prices: list[list[int]]
    """By job, then by agent."""
    agents: list[tuple[list[int], int]]
    """For each agent, what the jobs would demand of it and its capacity."""

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        agents = problem.array("agent", len(self.prices), range(len(self.agents)))
        for agent, (demands, capacity) in enumerate(self.agents):
            problem.hard((agents == agent) @ demands <= capacity)
        problem.minimize(ocsp.total(map(ocsp.lookup, agents, self.prices)))
        return list(agents)

    def for_cpsat(self, model: CpModel) -> Answer:
        given = [choice(model, len(self.agents)) for _ in self.prices]
        for jobs, (demands, capacity) in zip(transposed(given), self.agents):
            model.add(weighted(demands, jobs) <= capacity)
        model.minimize(weighted(chain(*self.prices), chain(*given)))
        return list(map(position, given))

    def objective(self, answer: Answer) -> int:
        require(set(answer) <= set(range(len(self.agents))), "a job has no agent")
        for agent, (demands, capacity) in enumerate(self.agents):
            load = weighted(demands, (chosen == agent for chosen in answer))
            require(load <= capacity, "a capacity is exceeded")
        return sum(prices[agent] for prices, agent in zip(self.prices, answer))


@dataclass
class Warehouses(Classic):
    """Capacitated facility location, in which each customer has a single source.

    That is a generalised assignment whose agents must also be paid to open. An answer has each
    customer's warehouse, and which warehouses are open.
    """

    supply: Generalised
    rents: list[int]
    scale: int

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        opened = problem.array("opened", len(self.rents))
        sources = problem.array("source", len(self.supply.prices), range(len(self.rents)))
        for source in sources:
            problem.hard(ocsp.lookup(source, opened))
        for site, (demands, capacity) in enumerate(self.supply.agents):
            problem.hard((sources == site) @ demands <= capacity * opened[site])
        transport = ocsp.total(map(ocsp.lookup, sources, self.supply.prices))
        problem.minimize(opened @ self.rents + transport)
        return [list(sources), list(opened)]

    def for_cpsat(self, model: CpModel) -> Answer:
        opened = flags(model, len(self.rents))
        served = [choice(model, len(self.rents)) for _ in self.supply.prices]
        for site, (demands, capacity) in enumerate(self.supply.agents):
            customers = [options[site] for options in served]
            model.add(weighted(demands, customers) <= capacity * opened[site])
            for customer in customers:
                model.add_implication(customer, opened[site])
        transport = weighted(chain(*self.supply.prices), chain(*served))
        model.minimize(weighted(self.rents, opened) + transport)
        return [list(map(position, served)), opened]

    def objective(self, answer: Answer) -> int:
        sources, opened = answer
        require(all(opened[site] for site in sources), "a closed warehouse serves a customer")
        return self.supply.objective(sources) + weighted(self.rents, opened)


@dataclass
class Quadratic(Classic):
    """Minimizes the sum of flow times distance. An answer has each facility's location."""

    flows: list[list[int]]
    distances: list[list[int]]
    """Symmetric, and 0 from a location to itself."""

    @property
    def links(self) -> dict[tuple[int, int], int]:
        """The flow in both directions, for the pairs of facilities that have any."""
        pairs = combinations(range(len(self.flows)), 2)
        return {(i, j): both for i, j in pairs if (both := self.flows[i][j] + self.flows[j][i])}

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        locations = problem.array("location", len(self.flows), range(len(self.flows)))
        problem.hard(ocsp.all_different(locations))
        apart = [ocsp.lookup([locations[i], locations[j]], self.distances) for i, j in self.links]
        problem.minimize(ocsp.total(f * d for f, d in zip(self.links.values(), apart)))
        return list(locations)

    def for_cpsat(self, model: CpModel) -> Answer:
        from ortools.sat.python.cp_model import Domain

        placed = [choice(model, len(self.flows)) for _ in self.flows]
        for facilities in transposed(placed):
            model.add_exactly_one(facilities)
        pairs = combinations(range(len(placed)), 2)
        possible = Domain.from_values([self.distances[p][q] for p, q in pairs])
        apart = [model.new_int_var_from_domain(possible, "") for _ in self.links]
        for (i, j), distance in zip(self.links, apart):
            for is_here, from_here in zip(placed[i], self.distances):
                model.add(distance == weighted(from_here, placed[j])).only_enforce_if(is_here)
        model.minimize(weighted(self.links.values(), apart))
        return list(map(position, placed))

    def objective(self, answer: Answer) -> int:
        require(sorted(answer) == list(range(len(self.flows))), "a location is taken twice")
        placed = list(enumerate(answer))
        return sum(self.flows[i][j] * self.distances[p][q] for i, p in placed for j, q in placed)


def read_generalised(text: str) -> Generalised:
    """The OR-Library's files: the sizes, then each agent's prices, demands and capacity."""
    numbers = Numbers(text)
    agents, jobs = numbers.row(2)
    prices, demands = numbers.rows(agents, jobs), numbers.rows(agents, jobs)
    return Generalised(transposed(prices), list(zip(demands, numbers.row(agents))))


def read_warehouses(text: str) -> Warehouses:
    """The sizes, each site's capacity and rent, the demands, and each site's prices."""
    numbers = Numbers(text, Fraction)
    sites, customers = int(numbers.one()), int(numbers.one())
    capacities, rents = transposed(numbers.rows(sites, 2))
    demands, prices = list(map(int, numbers.row(customers))), numbers.rows(sites, customers)
    scale = math.lcm(*(amount.denominator for amount in chain(rents, *prices)))
    supply = Generalised(
        transposed([int(scale * price) for price in row] for row in prices),
        [(demands, int(capacity)) for capacity in capacities],
    )
    return Warehouses(supply, [int(scale * rent) for rent in rents], scale)


def read_quadratic(text: str) -> Quadratic:
    """QAPLIB. Either matrix may be taken for the flows, and the sparser gives fewer terms."""
    numbers = Numbers(text)
    size = numbers.one()
    matrices = [numbers.rows(size, size) for _ in range(2)]
    flows, distances = sorted(matrices, key=lambda rows: sum(map(bool, chain(*rows))))
    if distances != transposed(distances) or any(distances[p][p] for p in range(size)):
        raise ValueError("the distances must be symmetric, with 0 on the diagonal")
    return Quadratic(flows, distances)
