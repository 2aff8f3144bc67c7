"""Expressions on the variables of one problem, restated on those of another."""

from collections.abc import Iterable
from typing import Any

from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Expression,
    Junction,
    Linear,
    Not,
    Product,
    Relation,
    Same,
    Variable,
    all_of,
    any_of,
    as_relation,
    total,
)
from ocsp.model.graph import rebuilt
from ocsp.model.problem import Problem
from ocsp.model.relations import Tuples
from ocsp.model.selection import Cases, Lookup
from ocsp.model.store import fresh_name
from ocsp.model.tables import DenseTable, tidy
from ocsp.preferences.costs import require


class Substitution:
    """Each variable is fixed, or has a counterpart in the `target`. That may change between uses.

    What is fixed is multiplied out, so that `demand * price` is linear again for a given demand.
    """

    def __init__(self, target: Problem) -> None:
        self.target = target
        self._values: Any = {}  # by the variable's index, as `compute` takes them
        self._constants: dict[Expression, Any] = {}
        self._images: dict[Expression, Any] = {}
        self._pinned: dict[tuple[Variable, int], Variable] = {}

    def fix(self, variable: Variable, value: int) -> None:
        self._values[variable.index] = value
        self._constants[variable] = variable.compute({}, self._values)

    def rename(self, variable: Variable, counterpart: Variable) -> None:
        self._constants.pop(variable, None)
        self._images[variable] = counterpart

    def copy(self, variable: Variable) -> Variable:
        """Give it a new counterpart."""
        self.rename(variable, counterpart := self._new(variable))
        return counterpart

    def apply(self, nodes: Iterable[Expression]) -> None:
        """Restate nodes whose children have been, or come before them."""
        constants = self._constants
        for node in nodes:
            if isinstance(node, Variable):
                continue
            if all(child in constants for child in node.children):
                constants[node] = node.compute(constants, self._values)
                continue
            constants.pop(node, None)
            if isinstance(image := self._restated(node), bool):
                constants[node] = image
            else:
                self._images[node] = image

    def __getitem__(self, node: Expression) -> Any:
        """Its counterpart, which can stand wherever it did."""
        if node not in self._constants:
            return self._images[node]
        if isinstance(node, Variable):
            return self._pin(node)
        constant = self._constants[node]
        return as_relation(bool(constant)) if isinstance(node, Relation) else total(int(constant))

    def term(self, node: Expression) -> Any:
        """Its counterpart in a sum."""
        return int(self._constants[node]) if node in self._constants else self._images[node]

    def require(self, relations: Iterable[Expression]) -> None:
        """Add their counterparts to the target, as hard constraints."""
        for relation in relations:
            if not self._constants.get(relation):
                require(self.target, self[relation])

    def _restated(self, node: Expression) -> Expression | bool:
        constants = self._constants
        match node:
            case Linear():
                pairs = list(zip(node.factors, node.terms))
                fixed = sum(factor * constants[term] for factor, term in pairs if term in constants)
                factors, terms = zip(*(pair for pair in pairs if pair[1] not in constants))
                return Linear(factors, tuple(map(self.__getitem__, terms)), node.constant + fixed)
            case Junction() if type(node) in (AllOf, AnyOf):
                decisive = type(node) is AnyOf
                if any(bool(constants[p]) == decisive for p in node.parts if p in constants):
                    return decisive
                free = (self[part] for part in node.parts if part not in constants)
                return any_of(free) if decisive else all_of(free)
            case Not():
                return as_relation(self[node.relation]).negated()
            case Product() if node.left in constants or node.right in constants:
                return total(self[node.left]) * total(self[node.right])
            case Cases() if chosen := [c for c in node.conditions if constants.get(c)]:
                return total(self[dict(zip(node.conditions, node.parts))[chosen[0]]])
            case Same() if node.one in constants or node.other in constants:
                return self._same(node)
            case Tuples(table=DenseTable() as table) | Lookup(table=DenseTable() as table):
                free = (self[v] for v in node.variables if v not in constants)
                cut = [self._values[v.index] if v in constants else slice(None) for v in node.scope]
                sliced = tidy(DenseTable(table.levels, table.codes[tuple(cut)]))
                return type(node)(tuple(free), sliced)
        return rebuilt(node, self.__getitem__)

    def _same(self, node: Same) -> Relation | bool:
        fixed, free = node.children if node.one in self._constants else node.children[::-1]
        if free.find(label := self._constants[fixed]) is None:
            return not node.equal
        same: Relation = self[free] == label
        return same if node.equal else ~same

    def _pin(self, variable: Variable) -> Variable:
        """A variable that can only have the fixed value, for a node that takes no constants."""
        key = variable, self._values[variable.index]
        if key not in self._pinned:
            self._pinned[key] = pinned = self._new(variable)
            require(self.target, pinned.isin([variable.domain[key[1]]]))
        return self._pinned[key]

    def _new(self, like: Variable) -> Variable:
        store = self.target.store
        name = fresh_name(f"{like.name}#{len(store.sizes)}", store.named_variables().__contains__)
        return store.add_variable(name, like.domain)
