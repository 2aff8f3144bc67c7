"""Which variables are functions of others, and which of those are replaced by their definitions.

The compiler names each subexpression, and marks the constraint for it with `defines_var`. Putting
the expressions back spares the engines those variables, and lets local search compute them.
"""

from collections.abc import Iterable
from itertools import filterfalse
from typing import Any

from ocsp.formats.flatzinc.items import BoolVar, Call, Model, Var
from ocsp.formats.flatzinc.predicates import Predicates
from ocsp.model.errors import InputError
from ocsp.model.graph import walk
from ocsp.runtime.run import Run

# A variable has its declared domain, but the bounds of an expression are squared by each product.
_HIGHEST_DEGREE = 4
_BY_VALUE = frozenset("vVW")  # letters of signatures
_SYMMETRIC = ("int_eq", "bool_eq", "bool_not", "bool_xor")


class Definitions:
    """Making one checks all the model's constraints against their signatures."""

    def __init__(self, model: Model, predicates: Predicates, run: Run) -> None:
        self._predicates = predicates
        self.calls: dict[Var, Call] = {}
        """For each defined variable, its constraint as a function with the variable as result."""
        self.numbers: dict[Var, int] = {}
        """For each defined variable, the number of its constraint in the model, from 1."""
        self._kept: set[Any] = {each for output in model.outputs for each in output.elements}
        self._kept.update(model.warm_start)
        self._shifted: set[Any] = set()
        for number, call in enumerate(model.constraints, 1):
            run.check()
            try:
                signature = predicates.checked(call).signature
            except InputError as error:
                model.fail(call.place, str(error))
            if not _BY_VALUE.isdisjoint(signature):
                self._note_uses(call, signature)
            if call.defines is not None:
                self._define(call.defines, call, number)
        if isinstance(model.objective, Var):
            self._define_by_equation(model.objective, model.constraints)
        self.substituted = self._in_order(filter(self._is_replaceable, self.calls), run)
        """The variables to replace. Each comes after those that it depends on."""

    def _note_uses(self, call: Call, signature: str) -> None:
        for letter, argument in zip(signature, call.arguments):
            if letter == "v":
                self._kept.add(argument)
            elif letter == "V":
                self._kept.update(argument)
            elif letter == "W":
                self._shifted.update(argument)

    def _define(self, variable: Var, call: Call, number: int) -> None:
        """The annotation is not trusted: the constraint must show that it is such a function."""
        if variable in self.calls:
            return
        if call.predicate == "int_lin_eq":
            call = _solved_for(variable, call)
        elif call.predicate in _SYMMETRIC and call.arguments[0] is variable:
            call = call._replace(arguments=[*call.arguments[1::-1], *call.arguments[2:]])
        builtin = self._predicates[call.predicate, len(call.arguments)]
        if builtin.value and call.arguments[builtin.result] is variable:
            gives_truth = builtin.signature[builtin.result] == "b"
            if gives_truth == isinstance(variable, BoolVar):
                self.calls[variable], self.numbers[variable] = call, number

    def _define_by_equation(self, objective: Var, constraints: list[Call]) -> None:
        """`constraint cost = sum(...)` is often not marked, and engines need the sum's terms."""
        for number, call in enumerate(constraints, 1):
            if call.predicate == "int_lin_eq" and call.defines is None:
                self._define(objective, call, number)

    def _is_replaceable(self, variable: Var) -> bool:
        if variable in self._kept or (variable.domain is not None and len(variable.domain) != 1):
            return False
        if variable in self._shifted:
            inputs = [each for each in self._inputs(variable) if isinstance(each, Var)]
            return self.calls[variable].predicate == "bool_lin_eq" and len(inputs) == 1
        return True

    def _inputs(self, variable: Var) -> list[Any]:
        """The variables and constants that it is a function of."""
        operands = self.calls[variable].operands()
        operands.remove(variable)
        return operands

    def _in_order(self, variables: Iterable[Var], run: Run) -> dict[Var, int]:
        """With a bound on the degree of each. Those on a cycle or of high degree are left out."""
        candidates = dict.fromkeys(variables)
        needs: dict[Var, list[Var]] = {}
        for variable in candidates:
            run.check()
            needs[variable] = list(filter(candidates.__contains__, self._inputs(variable)))
        degrees: dict[Var, int] = {}
        kept: set[Var] = set()
        for variable in walk(candidates, needs.__getitem__):
            degree = 1
            if needed := needs[variable]:
                # One that is needed before its own definition lies on a cycle.
                kept.update(filterfalse(degrees.__contains__, needed))
                degree = max(degrees.get(each, 1) for each in needed)
            if self.calls[variable].predicate == "int_times":
                degree *= 2
            if variable not in kept and degree <= _HIGHEST_DEGREE:
                degrees[variable] = degree
        return degrees


def _solved_for(variable: Var, equation: Call) -> Call:
    """A linear equation as `variable = sum`, if its coefficient allows, and else as it is."""
    factors, terms, constant = equation.arguments
    if len(factors) != len(terms) or variable not in terms:
        return equation
    place = terms.index(variable)
    if (sign := factors[place]) not in (1, -1):
        return equation
    others = [-sign * factor for factor in (*factors[:place], *factors[place + 1 :], -1)]
    arguments = [others, [*terms[:place], *terms[place + 1 :], constant], variable]
    # This is FlatZinc's one built-in for a sum as a function. Ours takes integers too.
    return equation._replace(predicate="bool_lin_eq", arguments=arguments)
