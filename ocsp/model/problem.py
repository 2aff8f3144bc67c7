"""Valued CSPs (Definition 2) and optimal CSPs (Definition 3), and the methods that build them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, Self

import numpy as np

from ocsp.model.arrays import Array
from ocsp.model.constraints import Constraint, CostTable, Part, Penalty, Single, is_hard, negated
from ocsp.model.containers import is_keyed
from ocsp.model.domains import as_axes, as_domain, as_range, as_table
from ocsp.model.errors import InputError, shown, unknown_name, warn
from ocsp.model.expressions import (
    Condition,
    Expression,
    Fractional,
    Label,
    Linear,
    Numeric,
    Variable,
    all_of,
    total,
)
from ocsp.model.frames import is_pandas_loaded
from ocsp.model.numbers import as_infinity
from ocsp.model.relations import as_scope
from ocsp.model.selection import lookup
from ocsp.model.statements import Possibility, Scope, Statement, chance, preference
from ocsp.model.store import Store, fresh_name
from ocsp.model.tables import dense_table
from ocsp.model.valuations import INFINITY, Additive, Cost, Exact, Valuation, Weighted


class Problem:
    """A valued CSP: variables, and constraints that are hard or have a cost.

    A solution violates no hard constraint, and its total cost is strictly better than
    `upper_bound` if there is one.

    The methods that add a constraint take its `name`, which must be new; without one it is called
    c1, c2 and so on. All methods raise `InputError` on a mistake, and then change nothing.

    Args:
        name: For reports and written files.
        valuation: What a cost is; `Weighted()` unless given.
        upper_bound: A cost, or None for no bound. It may be set later.
    """

    _tables_hold_costs = False  # although the total is maximised

    def __init__(
        self, name: str = "", *, valuation: Valuation | None = None, upper_bound: Cost = None
    ) -> None:
        if isinstance(name, Valuation):
            raise InputError(f"the first argument is the name; write valuation={name!r}")
        self.name = name
        self.valuation = Weighted() if valuation is None else valuation
        if not isinstance(self.valuation, Valuation):
            cause = f"a valuation is an instance of ocsp.Valuation, not {shown(valuation)}"
            raise InputError(cause)
        self.upper_bound = upper_bound
        self.evidence: str | None = None
        """The evidence file that was read with the problem, if any."""
        self.store = Store()
        """For the package's other layers. It is no part of the public interface."""

    @property
    def variables(self) -> Sequence[Variable]:
        """The variables, in the order of a solution's `values`."""
        return self.store.variables

    @property
    def constraints(self) -> Sequence[Single]:
        """The constraints and cost tables, each with its `name` and `scope`."""
        return self.store.constraints

    @property
    def upper_bound(self) -> Cost:
        """The cost that solutions must beat, or None."""
        return self._upper_bound

    @upper_bound.setter
    def upper_bound(self, cost: Cost) -> None:
        bound = INFINITY if cost is None else self._validate(cost)
        valuation = self.valuation
        if (
            bound is not INFINITY
            and isinstance(valuation, Additive)
            and not isinstance(valuation, Exact)
        ):
            raise InputError("probabilities are searched rounded, so they take no strict bound")
        self._upper_bound = None if bound is INFINITY else bound

    def __getitem__(self, name: str) -> Variable:
        """The variable of that name."""
        named = self.store.named_variables()
        if not isinstance(name, str) or name not in named:
            raise InputError(unknown_name("variable", name, named))
        return named[name]

    def __repr__(self) -> str:
        counts = f"{len(self.variables)} variables, {len(self.constraints)} constraints"
        return f"<{type(self).__name__} {self.name!r}: {counts}>"

    def copy(self) -> Self:
        """The same problem, for asking what if: a change to either leaves the other as it is.

        Returns:
            A problem on the same variables, so that expressions made so far serve for both.
        """
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), store=self.store.copy())
        return copy

    __copy__ = copy

    def variable(self, name: str, domain: Iterable[Label]) -> Variable:
        """Add a variable.

        Args:
            name: A name that no other variable has.
            domain: Its distinct labels, which may be anything hashable.
        """
        self._require_new([name])
        return self.store.add_variable(name, as_domain(name, domain))

    def boolean(self, name: str) -> Variable:
        """Add a variable over False and True."""
        return self.variable(name, (False, True))

    def integer(self, name: str, low: int, high: int) -> Variable:
        """Add a variable over the integers from `low` to `high`, both included."""
        return self.variable(name, as_range(name, low, high))

    def array(
        self, name: str, shape: int | Iterable[Any], domain: Iterable[Label] = (False, True)
    ) -> Array:
        """Add a NumPy array of variables.

        Args:
            name: They are called name[0], name[1,2] and so on.
            shape: A length, or one for each axis. Labels, such as a pandas Index, may stand for
                a length. They name the variables, which are still indexed by position.
            domain: The labels of each.
        """
        labels = as_domain(name, domain)
        axes = as_axes(name, shape)
        variables = np.empty(tuple(map(len, axes)), dtype=object)
        names = [f"{name}[{','.join(map(str, place))}]" for place in product(*axes)]
        if len(set(names)) < len(names):
            raise InputError(f"an axis of {name} repeats a label; write len(labels) as its length")
        self._require_new(names)
        for index, own_name in enumerate(names):
            variables.flat[index] = self.store.add_variable(own_name, labels)
        return variables.view(Array)

    def hard(self, relation: Condition | Iterable[Condition], *, name: str | None = None) -> None:
        """Require a relation, or all of several under one name."""
        self.soft(relation, INFINITY, name=name)

    def soft(
        self,
        relation: Condition | Iterable[Condition],
        cost: Cost,
        *,
        graded: bool = False,
        name: str | None = None,
    ) -> None:
        """Charge for violating a relation.

        Args:
            relation: One relation, or several that are charged once if any is violated.
            cost: What that costs. INFINITY makes it hard.
            graded: Charge it for each unit of the relation's `violation()`.
            name: The constraint's name.
        """
        if isinstance(relation, np.bool_) and is_pandas_loaded():
            # pandas' isin goes by hash and never asks a variable, so only its result can be caught.
            warn(
                f"this rule is just {relation}, and says nothing of any variable. If it comes from "
                "pandas' isin, write .map(lambda x: x.isin(labels)); if it is data, write bool(...)"
            )
        group, loss = all_of(relation), self._loss(cost)
        if graded and loss is not INFINITY:
            self.penalty(group.violation(), cost, name=name)
        else:
            self._state(Constraint(self._new_name(name), group, loss))

    def minimize(self, amount: Numeric, *, name: str | None = None) -> None:
        """Add an expression to the cost: a `penalty` of 1 for each unit."""
        self.penalty(amount, name=name)

    def maximize(self, amount: Numeric, *, name: str | None = None) -> None:
        """Earn an expression: a `reward` of 1 for each unit.

        From then on a solution's `cost` is what it earns less what it pays, and the greatest is
        best. What was or will be stated as a cost, in a table too, remains one.
        """
        self.reward(amount, name=name)
        if self.valuation == Weighted():
            self.valuation = gains = Weighted(maximize=True)
            self.store = self.store.copy()
            self.store.parts = list(negated(self.store.unpacked(), gains))
            self._upper_bound = None if self.upper_bound is None else gains.key(self.upper_bound)
            self._tables_hold_costs = True

    def penalty(self, amount: Numeric, cost: Cost = 1, *, name: str | None = None) -> None:
        """Charge `cost` for each unit of an expression."""
        self._state(self._penalty(total(amount), cost, name))

    def reward(self, amount: Numeric, value: Cost = 1, *, name: str | None = None) -> None:
        """Earn `value` for each unit of an expression, or once if a relation holds."""
        self._state(self._penalty(-total(amount), value, name))

    def costs(
        self,
        scope: Variable | Iterable[Variable],
        table: Mapping[Any, Cost] | Callable[..., Cost] | Iterable[Any],
        *,
        default: Cost = None,
        name: str | None = None,
    ) -> None:
        """Add a cost table. INFINITY forbids a tuple.

        Args:
            scope: One variable, or several distinct ones.
            table: A function of the labels; nested lists or an array, with one axis for each
                variable; a mapping from tuples of labels (plain labels, if `scope` is one
                variable); or a pandas Series or DataFrame, which is matched by label.
            default: The cost of the tuples that a mapping or pandas object lacks; else nothing.
            name: The constraint's name.
        """
        variables, is_one = as_scope(scope), isinstance(scope, Variable)
        stated = as_table(table, variables, is_one, default, self.valuation.bottom, self._entry)
        self._state(CostTable(self._new_name(name), variables, stated))

    def prefer(self, variable: Variable, ranking: Any, given: Scope = ()) -> Expression:
        """Rank a variable's labels. Such a problem has no other costs.

        To `solve`, an earlier preference matters more than all later ones. `front` reads each as
        "all else being equal".

        Args:
            variable: One that has no preference yet.
            ranking: All its labels, best first; those in an inner list tie. With `given`, a
                function from those variables' labels to that, or a mapping as for `costs`.
            given: The variable, or variables, that the ranking depends on.

        Returns:
            The rank of the variable's label, of which 0 is the best.
        """
        stated = preference(self.store.statements, variable, ranking, given)
        self._declare(stated)
        return lookup(stated.children, stated.ranks, by="position")

    def chance(self, scope: Scope, table: Any, given: Scope = ()) -> None:
        """State the probabilities of variables that are not ours to choose. See `decide`.

        Args:
            scope: One variable, or several that are drawn together. None has a chance yet.
            table: As for `costs`, on the `given` variables and then the scope. In each case of
                the former, the probabilities add up to 1.
            given: The decisions and other chance variables that they depend on.
        """
        self._declare(chance(self.store.statements, scope, table, given))

    def possible(self, relation: Condition | Iterable[Condition]) -> None:
        """State that nothing else can occur. An adversary may break `hard`, but not this."""
        self._declare(Possibility(all_of(relation)))

    def _declare(self, statement: Statement) -> None:
        self.store.require_own(statement.children)
        self.store.statements.append(statement)

    def _validate(self, cost: Cost) -> Cost:
        if type(cost) is not int and as_infinity(cost) == INFINITY:
            return INFINITY
        return self.valuation.validate(cost)

    def _entry(self, cost: Cost) -> Cost:
        """What a table's entry adds to the total."""
        return self._loss(cost) if self._tables_hold_costs else self._validate(cost)

    def _loss(self, cost: Cost) -> Cost:
        """What a cost adds to the total: when that is maximised, its negative."""
        loss, valuation = self._validate(cost), self.valuation
        negate = isinstance(valuation, Weighted) and valuation.maximize and loss is not INFINITY
        return valuation.key(loss) if negate else loss

    def _penalty(self, amount: Linear, cost: Cost, name: str | None) -> Penalty:
        if not isinstance(self.valuation, Exact):
            raise InputError("costs per unit need a Weighted or Lexicographic valuation")
        if (loss := self._loss(cost)) is INFINITY:
            raise InputError("a cost per unit must be finite; state a hard constraint instead")
        if isinstance(amount, Fractional):
            loss, amount = self.valuation.share(loss, amount.denominator), amount.numerator
        return Penalty(self._new_name(name), amount, loss, self.valuation)

    def _state(self, constraint: Single) -> None:
        """Add a constraint that a user gave."""
        self.store.require_own(constraint.children)
        self.store.add(constraint)

    def _require_new(self, names: Iterable[str]) -> None:
        taken = self.store.named_variables()
        for name in names:
            if not isinstance(name, str) or not name:
                raise InputError(f"a variable's name must be a non-empty string, not {shown(name)}")
            if name in taken:
                raise InputError(f"there is already a variable named {name!r}")

    def _new_name(self, name: str | None) -> str:
        taken = self.store.constraint_names()
        if name is None:
            return fresh_name(f"c{len(self.constraints) + 1}", taken.__contains__)
        if not isinstance(name, str) or not name:
            raise InputError(f"a constraint's name must be a non-empty string, not {shown(name)}")
        if name in taken:
            raise InputError(f"there is already a constraint named {name!r}")
        return name


class OCSP(Problem):
    """An optimal CSP: hard constraints, and costs on the values of decision variables alone.

    It is built as a `Problem` is. A variable that is given a cost becomes a decision variable.
    """

    @property
    def decisions(self) -> Sequence[Variable]:
        """The decision variables. An assignment to them is a plateau."""
        return [self.variables[index] for index in self.store.decisions]

    def decision(self, name: str, costs: Mapping[Label, Cost]) -> Variable:
        """Add a decision variable.

        Args:
            name: A name that no other variable has.
            costs: The cost of each of its labels: a mapping or a pandas Series.
        """
        if not is_keyed(costs):
            raise InputError(f"a decision takes a mapping from labels to costs, not {shown(costs)}")
        levels = [self._entry(cost) for _, cost in costs.items()]
        function_name = self._new_name(f"u({name})")
        variable = self.variable(name, costs.keys())
        self.store.decisions[variable.index] = None
        self.store.add(CostTable(function_name, (variable,), dense_table((len(levels),), levels)))
        return variable

    def _declare(self, statement: Statement) -> None:
        raise InputError("an OCSP has no preferences, chances or possibilities; use a Problem")

    def _state(self, constraint: Single) -> None:
        if is_hard(constraint, self.valuation):
            super()._state(constraint)
            return
        if len(scope := constraint.scope) != 1:
            raise InputError(
                f"{constraint.name}: in an OCSP a cost depends on exactly one variable; "
                "state this in a Problem, which translate() turns into an OCSP"
            )
        super()._state(constraint)
        self.store.decisions[scope[0].index] = None


def restated(problem: Problem, parts: Iterable[Part]) -> Problem:
    """A plain problem with the same variables, valuation and bound, and these parts."""
    other = Problem(problem.name, valuation=problem.valuation, upper_bound=problem.upper_bound)
    other.store = problem.store.copy(parts)
    other.store.decisions.clear()
    return other


def require_problem(value: object) -> Problem:
    if not isinstance(value, Problem):
        raise InputError(f"expected an ocsp.Problem, not {shown(value)}")
    return value
