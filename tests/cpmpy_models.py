"""Random CPMpy models, small enough for brute force, with every kind of expression nested."""

import operator
from itertools import product

import cpmpy as cp
import numpy as np
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions.utils import argval

COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


class RandomModel:
    def __init__(self, rng, depth=2):
        self.rng = rng
        lows = [rng.choice([0, 0, 0, 1, -1, -3]) for _ in range(rng.randint(2, 4))]
        self.integers = [cp.intvar(low, low + rng.choice([0, 1, 2, 2, 3, 3, 5])) for low in lows]
        self.booleans = [cp.boolvar() for _ in range(rng.randint(1, 2))]
        self.variables = [*self.integers, *self.booleans]
        self.depth = depth

    def term(self, depth):
        """An integer expression."""
        rng = self.rng
        if depth <= 0 or rng.random() < 0.3:
            return rng.choice(self.integers)
        a, b, some = self.term(depth - 1), self.operand(depth - 1), self.terms(depth - 1)
        return rng.choice(
            [
                lambda: a + b,
                lambda: b - a,
                lambda: -a,
                lambda: cp.sum(rng.randint(-3, 3) * each for each in some),
                lambda: a * b,
                lambda: cp.Division(*rng.sample([a, b], 2)),
                lambda: cp.Modulo(*rng.sample([a, b], 2)),
                lambda: cp.Power(a, rng.randint(0, 3)),
                lambda: cp.Abs(a),
                lambda: cp.Minimum([b, *some]),
                lambda: cp.Maximum([b, *some]),
                lambda: cp.Element([b, *some], a),
                lambda: cp.Element(self.numbers(4), a),
                lambda: cp.NDElement(np.reshape(self.numbers(6), (2, 3)), [a, some[0]]),
                lambda: cp.NDElement([[b, 1], [2, some[-1]]], [a, some[0]]),
                lambda: cp.Count(some, b),
                lambda: cp.Among(some, sorted(set(self.numbers(2)))),
                lambda: cp.NValue(some),
                lambda: cp.NValueExcept(some, 0),
                lambda: a + self.condition(depth - 1),
            ]
        )()

    def operand(self, depth):
        return self.rng.randint(-2, 3) if self.rng.random() < 0.3 else self.term(depth)

    def terms(self, depth, count=None):
        count = count or self.rng.randint(2, 3)
        if count <= len(self.integers) and self.rng.random() < 0.5:
            return self.rng.sample(self.integers, count)
        return [self.term(depth) for _ in range(count)]

    def numbers(self, count, low=-1, high=3):
        return [self.rng.randint(low, high) for _ in range(count)]

    def literal(self):
        return self.rng.choice([operator.invert, lambda b: b])(self.rng.choice(self.booleans))

    def condition(self, depth):
        rng, draw = self.rng, self.rng.random()
        if depth <= 0 and draw < 0.5:
            return self.literal()
        if depth <= 0 or draw < 0.35:
            return rng.choice(COMPARISONS)(self.term(depth), self.operand(depth - 1))
        if draw < 0.7:
            return self.global_constraint(depth - 1)
        a, b, c = (self.condition(depth - 1) for _ in range(3))
        return rng.choice(
            [
                lambda: a & b,
                lambda: a | b,
                lambda: ~a,
                lambda: a.implies(b),
                lambda: cp.Xor([a, b, c]),
                lambda: cp.IfThenElse(a, b, c),
                lambda: rng.choice(COMPARISONS)(a, b),
                lambda: a | cp.BoolVal(rng.random() < 0.3),
            ]
        )()

    def global_constraint(self, depth):
        rng, some = self.rng, self.terms(depth)
        count = len(some)
        others = self.terms(0, count)
        rows = [self.numbers(count) for _ in range(rng.randint(1, 12))]
        steps = [
            (s, n, rng.randrange(2)) for s, n in product((0, 1), range(3)) if rng.random() < 0.8
        ]

        def amounts():
            return [rng.choice([0, 1, 1, 2, 2, 3, self.term(0)]) for _ in some]

        def ends():
            return rng.choice([None, None, others])

        present = [self.literal() for _ in some]
        return rng.choice(
            [
                lambda: cp.AllDifferent(*some, self.operand(0)),
                lambda: cp.AllDifferent(some),
                lambda: cp.AllDifferentExcept0(some),
                lambda: cp.AllDifferentExceptN(some, self.numbers(2)),
                lambda: cp.AllEqual(some),
                lambda: cp.Circuit(some),
                lambda: cp.Circuit(*some, self.operand(0)),
                lambda: cp.Inverse(some, others),
                lambda: cp.Table(some, rows),
                lambda: cp.NegativeTable(some, rows),
                lambda: cp.ShortTable(some, [["*", *row[1:]] for row in rows]),
                lambda: cp.Regular(some, [(0, 3, 1), *steps], 0, [rng.randrange(2)]),
                lambda: cp.InDomain(some[0], self.numbers(3)),
                lambda: cp.NoOverlap(some, amounts(), ends()),
                lambda: cp.NoOverlapOptional(some, amounts(), ends(), present),
                lambda: cp.Cumulative(some, amounts(), ends(), amounts(), self.capacity()),
                lambda: cp.CumulativeOptional(some, amounts(), ends(), amounts(), 3, present),
                lambda: cp.GlobalCardinalityCount(
                    some, self.numbers(2), amounts()[:2], closed=rng.random() < 0.3
                ),
                lambda: cp.Precedence(some, [0, 1]),
                lambda: cp.Increasing(some),
                lambda: cp.LexLess(some, others),
                lambda: cp.LexLessEq(some, others),
                lambda: cp.LexChainLess([some, others]),
                lambda: cp.LexChainLessEq([some, others, self.terms(0, count)]),
            ]
        )()

    def capacity(self):
        return self.rng.choice([2, 3, 4, self.term(0)])

    def constraint(self):
        return self.condition(self.depth)

    def brute_force(self, constraints, objective=None):
        """By CPMpy's own evaluation: the objective's value in each solution, or else 0."""
        found = {}
        for row in product(*(range(each.lb, each.ub + 1) for each in self.variables)):
            for variable, value in zip(self.variables, row):
                variable._value = bool(value) if variable.is_bool() else value
            try:
                if all(map(argval, constraints)):
                    found[row] = 0 if objective is None else objective.value()
            except IncompleteFunctionError:
                continue
        return found
