"""Problems that choose a subset. An answer says of each candidate whether it is chosen."""

from dataclasses import dataclass

import ocsp
from classics.model import Answer, Classic, CpModel, Numbers, flags, require, weighted


@dataclass
class SetCover(Classic):
    """Minimizes the price of columns that cover every row."""

    prices: list[int]
    rows: list[list[int]]
    """The columns that cover each row."""

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        chosen = problem.array("chosen", len(self.prices))
        for columns in self.rows:
            problem.hard(ocsp.any_of(chosen[columns]))
        problem.minimize(chosen @ self.prices)
        return list(chosen)

    def for_cpsat(self, model: CpModel) -> Answer:
        chosen = flags(model, len(self.prices))
        for columns in self.rows:
            model.add_bool_or([chosen[column] for column in columns])
        model.minimize(weighted(self.prices, chosen))
        return chosen

    def objective(self, answer: Answer) -> int:
        for columns in self.rows:
            require(any(answer[column] for column in columns), "a row is not covered")
        return weighted(self.prices, answer)


@dataclass
class Knapsack(Classic):
    """Maximizes the profit of items that keep within several capacities at once."""

    profits: list[int]
    resources: list[tuple[list[int], int]]
    """For each resource, the weights of the items and its capacity."""

    maximize = True

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        chosen = problem.array("chosen", len(self.profits))
        for weights, capacity in self.resources:
            problem.hard(chosen @ weights <= capacity)
        problem.maximize(chosen @ self.profits)
        return list(chosen)

    def for_cpsat(self, model: CpModel) -> Answer:
        chosen = flags(model, len(self.profits))
        for weights, capacity in self.resources:
            model.add(weighted(weights, chosen) <= capacity)
        model.maximize(weighted(self.profits, chosen))
        return chosen

    def objective(self, answer: Answer) -> int:
        for weights, capacity in self.resources:
            require(weighted(weights, answer) <= capacity, "a capacity is exceeded")
        return weighted(self.profits, answer)


def read_set_cover(text: str) -> SetCover:
    """The OR-Library's files: the sizes, the prices, and each row's columns after their count."""
    numbers = Numbers(text)
    height, width = numbers.row(2)
    prices = numbers.row(width)
    return SetCover(prices, [[n - 1 for n in numbers.row(numbers.one())] for _ in range(height)])


def read_knapsack(text: str) -> Knapsack:
    """The OR-Library's files, whose third number is the optimum or 0."""
    numbers = Numbers(text)
    items, resources, _ = numbers.row(3)
    profits, weights = numbers.row(items), numbers.rows(resources, items)
    return Knapsack(profits, list(zip(weights, numbers.row(resources))))
