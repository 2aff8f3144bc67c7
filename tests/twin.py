"""Random problems, each with a slow and obvious twin made of plain Python functions."""

import math
import operator
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
from hypothesis import strategies as st
from twin_globals import GLOBALS

import ocsp

randoms = st.randoms(use_true_random=True)

WHOLE = [int, float, Decimal, Fraction, np.int64, np.int16, np.uint8, np.float32, np.float64]


def disguised(rng, value):
    """An equal value of some other type of number. Anything but an integer stays as it is."""
    if type(value) is not int or rng.random() < 0.5:
        return value
    kinds = [*WHOLE, lambda n: Decimal(f"{n}.00"), np.array]
    kinds += [bool, np.bool_] * (value in (0, 1))
    try:
        other = rng.choice(kinds)(value)
    except OverflowError:
        return value
    return other if int(other) == value else value


def label(rng, value):
    """Like `disguised`, and hashable."""
    other = disguised(rng, value)
    return value if isinstance(other, np.ndarray) else other


def all_disguised(rng, values):
    return tuple(label(rng, value) for value in values)


def whole(variable):
    return [int(label) for label in variable.domain]


def random_relation(rng, variables, depth=2):
    """A relation, and the function of all labels that says whether it holds."""
    kind = rng.choice(
        ["member", "same", "tuples", "predicate", *["junction", "not", "iff"] * depth]
    )
    scope = rng.sample(variables, rng.randint(1, min(3, len(variables))))
    first = scope[0]
    if kind == "member":
        labels = rng.sample(whole(first), rng.randint(0, len(first.domain)))
        return first.isin(all_disguised(rng, labels)), lambda row: row[first.index] in labels
    if kind == "same":
        return first == scope[-1], lambda row: row[first.index] == row[scope[-1].index]
    if kind == "not":
        relation, holds = random_relation(rng, variables, depth - 1)
        return ~relation, lambda row: not holds(row)
    if kind == "iff":
        (a, f), (b, g) = (random_relation(rng, variables, depth - 1) for _ in "ab")
        if rng.random() < 0.3:
            truth = rng.randint(0, 1)
            return a.iff(disguised(rng, truth)), lambda row: f(row) == truth
        return (a ^ b) | (a & b & ~a), lambda row: f(row) != g(row)
    if kind == "junction":
        parts = [random_relation(rng, variables, depth - 1) for _ in range(rng.randint(0, 3))]
        build, combine = rng.choice([(ocsp.all_of, all), (ocsp.any_of, any)])
        return build(r for r, _ in parts), lambda row: combine(holds(row) for _, holds in parts)
    density = rng.random()
    tuples = [t for t in product(*map(whole, scope)) if rng.random() < density]
    given = [all_disguised(rng, t) for t in tuples]

    def listed(row):
        return tuple(row[v.index] for v in scope) in tuples

    if kind == "predicate":
        return ocsp.predicate(scope, lambda *labels: labels in tuples), listed
    if rng.random() < 0.5:
        return ocsp.allowed(scope, given), listed
    return ocsp.forbidden(scope, given), lambda row: not listed(row)


class Twin:
    """A random weighted problem, and what brute force says of it."""

    def __init__(self, rng, hard=0.15, relation=random_relation, **settings):
        self.rng, self.relation = rng, relation
        self.problem = problem = ocsp.Problem(**settings)
        self.functions = {}
        for number in range(rng.randint(1, 5)):
            size = rng.choice([1, 2, 2, 2, 3, 3, 4, 5, 7] if number < 3 else [2, 3])
            domain = range(rng.randint(-1, 1), 10)[:size]
            problem.variable(f"v{number}", rng.choice([domain, all_disguised(rng, domain)]))
        self.costs = self.choose_costs()
        for number in range(rng.randint(0, 9)):
            self.add(f"k{number}", hard)
        if not settings and rng.random() < 0.2:
            problem.upper_bound = disguised(rng, rng.choice(self.costs) + rng.choice(self.costs))

    def choose_costs(self):
        choices = [[1], [1, 2, 3], [0, 1, 5, 9, 40, 100], [-4, -1, 2, 7], [3, 2**70, 2**70 + 1]]
        return self.rng.choice(choices)

    def cost(self, hard):
        return math.inf if self.rng.random() < hard else self.rng.choice(self.costs)

    def add(self, name, hard):
        rng, variables = self.rng, list(self.problem.variables)
        bottom = self.problem.valuation.bottom
        if rng.random() < 0.55:
            relation, holds = self.relation(rng, variables)
            cost = self.cost(hard)
            self.problem.soft(relation, disguised(rng, cost), name=name)
            self.functions[name] = lambda row: None if holds(row) else cost
            return
        scope = rng.sample(variables, rng.randint(0, min(3, len(variables))))
        tuples = product(*map(whole, scope))
        table = {t: self.cost(hard) for t in tuples if rng.random() < 0.6}
        default = rng.choice([bottom, self.cost(hard)])
        given = {all_disguised(rng, t): disguised(rng, cost) for t, cost in table.items()}
        self.problem.costs(scope, given, default=disguised(rng, default), name=name)
        self.functions[name] = lambda row: table.get(tuple(row[v.index] for v in scope), default)

    def rows(self):
        return product(*map(whole, self.problem.variables))

    def plateau(self, row):
        return tuple(function(row) for function in self.functions.values())

    def total(self, costs):
        return sum(costs)

    def solutions(self):
        """The cost of each solution, by its tuple of labels."""
        limit = self.problem.upper_bound
        found = {}
        for row in self.rows():
            costs = [cost for cost in self.plateau(row) if cost is not None]
            if math.inf not in costs and (limit is None or self.total(costs) < limit):
                found[row] = self.total(costs)
        return found


def labels(solution):
    return tuple(map(int, solution.assignment.values()))


def random_term(rng, variables, depth):
    """An integer expression, and the function of all labels that gives its value."""
    compound = ["sum", "sum", "sum", "abs", "extreme", "count", "operation", "selection"]
    kind = rng.choice(["variable", *compound * (depth > 0)])
    if kind == "variable":
        x = rng.choice(variables)
        return x, lambda row: row[x.index]
    if kind == "count":
        relation, holds = random_condition(rng, variables, depth - 1)
        return relation, lambda row: int(holds(row))
    parts = [random_term(rng, variables, depth - 1) for _ in range(rng.randint(1, 3))]
    if kind == "operation":
        return random_operation(rng, parts[0], parts[-1])
    if kind == "selection":
        return random_selection(rng, variables, parts)
    if kind == "abs":
        return abs(parts[0][0] - 2), lambda row: abs(parts[0][1](row) - 2)
    if kind == "extreme":
        build, pick = rng.choice([(ocsp.maximum, max), (ocsp.minimum, min)])
        return build(term for term, _ in parts), lambda row: pick(f(row) for _, f in parts)
    factors = [rng.choice([1, 1, -1, 2, -3, 0, 17]) for _ in parts]
    return (
        sum(disguised(rng, factor) * term for factor, (term, _) in zip(factors, parts)),
        lambda row: sum(factor * f(row) for factor, (_, f) in zip(factors, parts)),
    )


def random_operation(rng, left, right):
    (a, f), (b, g) = left, right
    apply = rng.choice([operator.mul, operator.floordiv, operator.mod])
    if apply is operator.mul:
        return a * b, lambda row: f(row) * g(row)
    sign = rng.choice([1, 1, -1])
    shapes = [lambda n: 3 * sign, lambda n: sign * (abs(n) + 1)]
    shapes += [lambda n: 2 * n - 3] * isinstance(b, ocsp.Variable)
    divisor = rng.choice(shapes)
    return apply(a, divisor(b)), lambda row: apply(f(row), divisor(g(row)))


def random_selection(rng, variables, parts):
    kind = rng.choice(["if", "array", "table", "mapping"])
    if kind == "if":
        condition, holds = random_condition(rng, variables, 0)
        (a, f), (b, g) = parts[0], parts[-1]
        return ocsp.if_then_else(condition, a, b), lambda row: (f if holds(row) else g)(row)
    if kind == "array":
        x = rng.choice(variables)
        index, place = rng.choice([(x + 1, lambda n: n + 1), (abs(x - 1), lambda n: abs(n - 1))])
        entries = rng.choices([*parts, (4, lambda row: 4)], k=9)
        array = [entry for entry, _ in entries]
        return ocsp.lookup(index, array), lambda row: entries[place(row[x.index])][1](row)
    scope = rng.choices(variables, k=rng.randint(1, 3))
    table = {t: rng.randint(-3, 6) for t in product(*map(whole, scope)) if rng.random() < 0.3}
    if kind == "table":
        term = ocsp.lookup(scope, lambda *labels: table.get(labels, 1))
    else:
        term = ocsp.lookup(scope, table, default=1)
    return term, lambda row: table.get(tuple(row[v.index] for v in scope), 1)


def random_condition(rng, variables, depth=2):
    kind = rng.choice(["compare"] * 4 + ["different", "regular", "plain", "global"])
    scope = rng.choices(variables, k=rng.randint(1, 4))
    if kind == "plain":
        return random_relation(rng, variables, depth)
    if kind == "global":
        return rng.choice(GLOBALS)(rng, variables)[:2]
    if kind == "different":
        spared = rng.choice([[], [0]])

        def differ(row):
            counted = [row[v.index] for v in scope if row[v.index] not in spared]
            return len(set(counted)) == len(counted)

        terms = scope if rng.random() < 0.7 else [v + 0 for v in scope]
        return ocsp.all_different(terms, excepted=all_disguised(rng, spared)), differ
    if kind == "regular":
        steps = [t for t in product(range(3), range(-1, 4), range(3)) if rng.random() < 0.3]

        def accepted(row):
            states = {0}
            for v in scope:
                states = {to for state, n, to in steps if state in states and n == row[v.index]}
            return not states <= {1}

        return ocsp.regular(
            scope, [all_disguised(rng, t) for t in steps], start=label(rng, 0), accepting=[0, 2]
        ), accepted
    compare = rng.choice([operator.le, operator.lt, operator.ge, operator.eq, operator.ne])
    (left, f), (right, g) = (random_term(rng, variables, d) for d in (depth, 0))
    shift = rng.randint(-3, 5)
    if rng.random() < 0.15:
        return compare(left, shift), lambda row: compare(f(row), shift)
    if rng.random() < 0.15:
        relation = compare(0.4 * left, right / 3 + Decimal(shift) / 2)
        return relation, lambda row: compare(12 * f(row), 10 * g(row) + 15 * shift)
    return compare(left, right + disguised(rng, shift)), lambda row: compare(f(row), g(row) + shift)


class ArithmeticTwin(Twin):
    def __init__(self, rng):
        super().__init__(rng, relation=random_condition)

    def choose_costs(self):
        return self.rng.choice([[1], [1, 2, 7], [-3, 2, 5]])

    def add(self, name, hard):
        if self.rng.random() < 0.7:
            super().add(name, hard)
            return
        amount, value = random_term(self.rng, list(self.problem.variables), 2)
        cost = self.rng.choice(self.costs)
        self.problem.penalty(amount, disguised(self.rng, cost), name=name)
        self.functions[name] = lambda row: cost * value(row)


class GlobalTwin(Twin):
    """Global constraints that are hard, soft, rewarded or graded, on variables that suit a tour."""

    def __init__(self, rng):
        self.rng, self.problem, self.functions = rng, ocsp.Problem(), {}
        count = rng.randint(2, 5)
        for number in range(count):
            labels = rng.sample(range(count), rng.randint(2, min(count, 4)))
            self.problem.variable(f"v{number}", rng.choice([labels, range(count)]))
        for variable in self.problem.variables:
            self.price(variable, {label: rng.randint(0, 6) for label in variable.domain})
        for number in range(rng.randint(1, 3)):
            self.add(f"k{number}", hard=0.4)

    def price(self, variable, costs):
        self.problem.minimize(ocsp.lookup(variable, costs), name=variable.name)
        self.functions[variable.name] = lambda row: costs[row[variable.index]]

    def add(self, name, hard):
        rng = self.rng
        relation, _, violation = rng.choice(GLOBALS)(rng, list(self.problem.variables))
        cost = math.inf if rng.random() < hard else rng.choice([-2, 3, 9])
        graded = cost != math.inf and rng.random() < 0.5
        self.problem.soft(relation, cost, graded=graded, name=name)
        self.functions[name] = lambda row: (
            cost * (n if graded else 1) if (n := violation(row)) else 0
        )
