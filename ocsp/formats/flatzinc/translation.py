"""From a FlatZinc model to a problem.

Variables keep their names, except for those that `definitions.py` replaces. A constraint is called
c1, c2 and so on by its place in the file, unless the model names it.
"""

from collections.abc import Callable, Sequence
from typing import Any

from ocsp.formats.flatzinc.builtins import inside
from ocsp.formats.flatzinc.definitions import Definitions
from ocsp.formats.flatzinc.items import BoolVar, Call, IntSet, Model, Var
from ocsp.formats.flatzinc.predicates import Predicates
from ocsp.formats.flatzinc.unbounded import bound_integers
from ocsp.formats.source import Source
from ocsp.model.constraints import Constraint
from ocsp.model.errors import InputError
from ocsp.model.expressions import Condition, Linear, Member, Variable, all_of, as_relation, total
from ocsp.model.problem import Problem
from ocsp.model.store import fresh_name
from ocsp.model.sums import bounds_of
from ocsp.model.truncation import Truncation
from ocsp.model.valuations import INFINITY, Weighted

_TRUTH_VALUES = (False, True)
_TRUE = frozenset([1])
_LISTED_PER_RANGE = 500  # values; a domain of longer ranges is one range, and a constraint
_MOST_VALUES = 2**62


def translate(model: Model, source: Source) -> Problem:
    return _Translation(model, source).problem()


class _Integers(dict[Any, Any]):
    """The term for each variable. A constant stands for itself."""

    def __missing__(self, constant: int) -> int:
        return int(constant)


class _Translation:
    def __init__(self, model: Model, source: Source) -> None:
        self._model, self._source, self._run = model, source, source.run
        self._problem = Problem(source.path.stem, valuation=Weighted(maximize=model.maximize))
        self._predicates = Predicates(self._problem)
        self._definitions = Definitions(model, self._predicates, source.run)
        self._integers = _Integers()
        self._truths: dict[Any, Condition] = {False: False, True: True}
        self._term_of: dict[str, Callable[[Any], Any]] = {
            **dict.fromkeys("ivwIVW", self._integers.__getitem__),
            **dict.fromkeys("bB", self._truths.__getitem__),
        }
        """By the letter of a signature. Constants need no translation."""
        self._constraints: list[Constraint] = []
        self._given_names: set[str] = set()

    def problem(self) -> Problem:
        model, definitions, store = self._model, self._definitions, self._problem.store
        cut, keeps_optimum, premises = bound_integers(model, definitions.calls, self._run)
        for variable in model.variables:
            if variable not in definitions.substituted:
                self._declare(variable)
        for variable in definitions.substituted:
            self._substitute(variable)
        self._keep_within_domains([v for v in definitions.substituted if type(v) is Var])
        used = {definitions.numbers[variable] for variable in definitions.substituted}
        derived_from = []
        for number, call in enumerate(model.constraints, 1):
            if number not in used:
                self._state(name := self._name(call, number), self._applied(call))
                if number in premises:
                    derived_from.append(name)
        store.premises = tuple(derived_from)
        if model.objective is not None:
            self._optimize(model.objective)
        for constraint in self._constraints:
            store.add(constraint)
        if cut:
            store.truncation = Truncation(keeps_optimum, len(store.parts))
            self._start_near_zero(cut)
            self._warn_of(cut, keeps_optimum)
        return self._problem

    def _declare(self, declared: Var) -> None:
        self._run.check()
        store = self._problem.store
        if isinstance(declared, BoolVar):
            variable = store.add_variable(declared.name, _TRUTH_VALUES)
            self._truths[declared] = Member(variable, _TRUE)
        else:
            variable = self._integer_variable(declared)
        self._integers[declared] = variable if len(variable.domain) > 1 else variable.domain[0]
        if declared in self._model.warm_start:
            value = variable.find(self._model.warm_start[declared])
            if value is not None:
                store.hint[variable.index] = value

    def _integer_variable(self, declared: Var) -> Variable:
        members, add = _domain(declared), self._problem.store.add_variable
        count = sum(each.stop - each.start for each in members)
        if len(members) > 1 and count <= _LISTED_PER_RANGE * len(members):
            return add(declared.name, tuple(number for each in members for number in each))
        hull = range(members[0].start, members[-1].stop) if members else range(1)
        if hull.stop - hull.start > _MOST_VALUES:
            self._model.fail(declared.place, f"{declared.name} spans more than 2^62 values")
        if len(members) == 1:
            return add(declared.name, hull)
        variable = add(declared.name, hull)
        self._state(f"domain of {declared.name}", inside(variable, members))
        return variable

    def _substitute(self, variable: Var) -> None:
        call = self._definitions.calls[variable]
        value, defined = self._applied(call, for_value=True)
        if defined:
            self._state(self._name(call, self._definitions.numbers[variable]), all_of(defined))
        if isinstance(variable, BoolVar):
            self._truths[variable] = value
        self._integers[variable] = _as_integer(value)

    def _keep_within_domains(self, variables: list[Var]) -> None:
        """All bounds are found in one pass, since the expressions may build on each other."""
        terms = [total(self._integers[variable]) for variable in variables]
        bounds = bounds_of(terms)
        for variable, term in zip(variables, terms):
            self._run.check()
            members, (low, high) = _domain(variable), bounds[term]
            if not members:
                self._state(f"domain of {variable.name}", False)
            elif low < members[0].start or high >= members[0].stop:
                above = low >= members[0].start or term >= members[0].start
                below = high < members[0].stop or term < members[0].stop
                self._state(f"domain of {variable.name}", all_of(above, below))

    def _applied(self, call: Call, for_value: bool = False) -> Any:
        """The condition that a call states or, of a function, its value."""
        self._run.check()
        predicate, arguments, place, _, _ = call
        apply: Callable[..., Any]
        signature, apply, value, result = self._predicates[predicate, len(arguments)]
        if for_value:
            assert value, "only functions define variables"
            inputs = slice(1, None) if result == 0 else slice(-1)
            signature, arguments, apply = signature[inputs], arguments[inputs], value
        translated = []
        for letter, argument in zip(signature, arguments):
            if term_of := self._term_of.get(letter):
                argument = list(map(term_of, argument)) if letter.isupper() else term_of(argument)
            translated.append(argument)
        try:
            return apply(*translated)
        except InputError as error:
            self._model.fail(place, f"{predicate}: {error}")

    def _name(self, call: Call, number: int) -> str:
        name = f"c{number}"
        if call.name:  # one line of a model may compile into many constraints
            is_taken = call.name in self._given_names or call.name[1:].isdecimal()
            self._given_names.add(call.name)
            name = f"{call.name} ({name})" if is_taken else call.name
        return name

    def _state(self, name: str, condition: Condition) -> None:
        if condition is not True:
            self._constraints.append(Constraint(name, as_relation(condition), INFINITY))

    def _optimize(self, objective: Var | int) -> None:
        """Engines bound a sum by its terms, so they get the definition even of a kept variable."""
        amount, definitions = self._integers[objective], self._definitions
        if objective in definitions.calls and objective not in definitions.substituted:
            assert isinstance(objective, Var), "only variables are defined"
            amount, _ = self._applied(definitions.calls[objective], for_value=True)
        add = self._problem.reward if self._model.maximize else self._problem.penalty
        add(_as_integer(amount), name=fresh_name("objective", self._given_names.__contains__))

    def _start_near_zero(self, cut: Sequence[Var]) -> None:
        """The ends of a range that we chose would make for absurd answers."""
        for variable in map(self._integers.__getitem__, cut):
            if isinstance(variable, Variable) and isinstance(domain := variable.domain, range):
                nearest = min(max(-domain.start, 0), len(domain) - 1)
                self._problem.store.hint.setdefault(variable.index, nearest)

    def _warn_of(self, cut: Sequence[Var], keeps_optimum: bool) -> None:
        """A cut that keeps the optimum matters only if nothing is found, which `solve` reports."""
        if not keeps_optimum:
            names = ", ".join(variable.name for variable in cut[:3]) + ", ..." * (len(cut) > 3)
            cause = f"no bounds follow for {names}, so no answer can be proven best; declare some"
            self._source.warn(None, cause)


def _domain(variable: Var) -> IntSet:
    assert variable.domain is not None, "all variables have been given bounds"
    return variable.domain


def _as_integer(value: Any) -> Any:
    """The plainest term for the value of a definition."""
    if type(value) is Member and value.variable.domain is _TRUTH_VALUES and value.values is _TRUE:
        return value.variable if value.inside else 1 - value.variable
    if type(value) is not Linear:
        return int(value) if type(value) is bool else value
    match value.terms:
        case []:
            return value.constant
        case [Linear(terms=[term]) as inner]:  # or each link of a chain would walk all the others
            (factor,), (own,) = value.factors, inner.factors
            return Linear((factor * own,), (term,), factor * inner.constant + value.constant)
    return value
