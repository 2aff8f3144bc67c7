"""State FlatZinc for CP-SAT. It must have been compiled with the library in this folder."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr

from challenge.flatzinc import FlatZinc, Intervals

Value = IntVar | int

# The values of the left side less the right side for which a comparison holds.
_DIFFERENCES = {
    "eq": Domain(0, 0),
    "ne": Domain(0, 0).complement(),
    "le": Domain.lower_or_equal(0),
    "lt": Domain.lower_or_equal(-1),
}


def state(flat: FlatZinc, model: CpModel) -> dict[str, IntVar]:
    """Add the constraints and the objective to the model, and return the variables by name."""
    variables = {
        name: model.new_int_var_from_domain(_domain(intervals), "")
        for name, intervals in flat.domains.items()
    }

    def resolved(argument: Any) -> Any:
        if isinstance(argument, list):
            return list(map(resolved, argument))
        return variables[argument] if isinstance(argument, str) else argument

    predicates = _Predicates(model).by_name()
    for name, arguments in flat.constraints:
        predicates[name.removesuffix("_reif")](*resolved(arguments))
    (model.maximize if flat.maximize else model.minimize)(resolved(flat.objective))
    return variables


def _domain(intervals: Intervals) -> Domain:
    return Domain.from_intervals(intervals)


def _bounds(value: Value) -> tuple[int, int]:
    return (value, value) if isinstance(value, int) else (value.domain.min(), value.domain.max())


def _negated(literal: Value) -> Any:
    return 1 - literal if isinstance(literal, int) else ~literal


class _Predicates:
    """A parameter `reified` is the literal that says whether a constraint holds."""

    def __init__(self, model: CpModel) -> None:
        self._model = model

    def by_name(self) -> dict[str, Callable[..., object]]:
        model = self._model
        predicates = {
            "array_bool_and": self.conjunction,
            "array_bool_or": lambda literals, reified: self.clause(literals, [], reified),
            "array_bool_xor": model.add_bool_xor,
            "array_int_maximum": model.add_max_equality,
            "array_int_minimum": model.add_min_equality,
            "bool2int": partial(self.comparison, "eq"),
            "bool_clause": self.clause,
            "bool_not": partial(self.comparison, "ne"),
            "bool_xor": lambda a, b, reified=1: model.add_bool_xor(a, b, _negated(reified)),
            "cpsat_allowed": self.table,
            "cpsat_automaton": self.automaton,
            "cpsat_circuit": self.circuit,
            "cpsat_inverse": self.inverse,
            "fzn_all_different_int": model.add_all_different,
            "fzn_cumulative": self.cumulative,
            "fzn_diffn": self.diffn,
            "fzn_disjunctive_strict": lambda *tasks: model.add_no_overlap(self._intervals(*tasks)),
            "int_abs": lambda a, result: model.add_abs_equality(result, a),
            "int_div": lambda a, b, result: model.add_division_equality(result, a, b),
            "int_max": lambda a, b, result: model.add_max_equality(result, a, b),
            "int_min": lambda a, b, result: model.add_min_equality(result, a, b),
            "int_mod": lambda a, b, result: model.add_modulo_equality(result, a, b),
            "int_times": lambda a, b, result: model.add_multiplication_equality(result, a, b),
            "set_in": lambda a, members, reified=1: self._within(a, _domain(members), reified),
        }
        for kind in ("int", "bool"):
            predicates[f"array_{kind}_element"] = self.element
            predicates[f"array_var_{kind}_element"] = self.element
            for relation in _DIFFERENCES:
                predicates[f"{kind}_{relation}"] = partial(self.comparison, relation)
                predicates[f"{kind}_lin_{relation}"] = partial(self.linear, relation)
        return predicates

    def comparison(self, relation: str, a: Value, b: Value, reified: Value = 1) -> None:
        self._within(a - b, _DIFFERENCES[relation], reified)

    def linear(
        self, relation: str, weights: list[int], terms: list[Value], rhs: Value, reified: Value = 1
    ) -> None:
        self.comparison(relation, LinearExpr.weighted_sum(terms, weights), rhs, reified)

    def clause(self, positive: list[Value], negative: list[Value], reified: Value = 1) -> None:
        model, literals = self._model, [*positive, *map(_negated, negative)]
        self._reify(
            reified,
            lambda: model.add_bool_or(literals),
            lambda: model.add_bool_and(list(map(_negated, literals))),
        )

    def conjunction(self, literals: list[Value], reified: Value) -> None:
        self.clause([], literals, _negated(reified))

    def element(self, index: Value, array: list[Value], result: Value) -> None:
        self._model.add_element(index - 1, array, result)

    def table(self, scope: list[Value], cells: list[int]) -> None:
        self._model.add_allowed_assignments(scope, _rows(cells, len(scope)))

    def automaton(self, word: list[Value], start: int, final: Intervals, moves: list[int]) -> None:
        accepting = [state for lower, upper in final for state in range(lower, upper + 1)]
        self._model.add_automaton(word, start, accepting, _rows(moves, 3))

    def circuit(self, successors: list[Value], nodes: Intervals) -> None:
        first, arcs = nodes[0][0], []
        for tail, successor in enumerate(successors):
            for head in range(len(successors)):
                if head != tail:  # CP-SAT would take a loop for leaving the node out
                    arcs.append((tail, head, self._model.new_bool_var("")))
                    self.comparison("eq", successor, first + head, arcs[-1][2])
        self._model.add_circuit(arcs)

    def inverse(
        self, forward: list[Value], sources: Intervals, backward: list[Value], targets: Intervals
    ) -> None:
        self._model.add_inverse(
            [self._variable(target, -targets[0][0]) for target in forward],
            [self._variable(source, -sources[0][0]) for source in backward],
        )

    def cumulative(
        self, starts: list[Value], durations: list[Value], demands: list[Value], capacity: Value
    ) -> None:
        self._model.add_cumulative(self._intervals(starts, durations), demands, capacity)

    def diffn(
        self, xs: list[Value], ys: list[Value], widths: list[Value], heights: list[Value]
    ) -> None:
        self._model.add_no_overlap_2d(self._intervals(xs, widths), self._intervals(ys, heights))

    def _within(self, value: Any, allowed: Domain, reified: Value) -> None:
        add = partial(self._model.add_linear_expression_in_domain, LinearExpr.sum([value]))
        self._reify(reified, lambda: add(allowed), lambda: add(allowed.complement()))

    def _reify(self, reified: Any, if_true: Callable[[], Any], if_false: Callable[[], Any]) -> None:
        if isinstance(reified, int):
            (if_true if reified else if_false)()
        else:
            if_true().only_enforce_if(reified)
            if_false().only_enforce_if(~reified)

    def _intervals(self, starts: list[Value], sizes: list[Value]) -> list[Any]:
        def interval(start: Value, size: Value) -> Any:
            if isinstance(size, int):
                return self._model.new_fixed_size_interval_var(start, size, "")
            return self._model.new_interval_var(start, size, self._variable(start, size), "")

        return list(map(interval, starts, sizes))

    def _variable(self, a: Value, b: Value) -> IntVar:
        """A variable that equals the sum, for where CP-SAT takes no expression."""
        total = self._model.new_int_var(*map(sum, zip(_bounds(a), _bounds(b))), "")
        self._model.add(total == a + b)
        return total


def _rows(cells: list[int], width: int) -> list[list[int]]:
    return [cells[start : start + width] for start in range(0, len(cells), width)]
