"""From CPMpy's expressions to ocsp's. Nothing is flattened, so the engines see the model as it is.

Where a partial function is undefined, the nearest Boolean expression around it is false.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from typing import Any, NamedTuple

import cpmpy as cp
import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import Expression as Source
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from ocsp.cpmpy.functions import PARTIAL, TOTAL
from ocsp.cpmpy.relations import ON_VARIABLES, RELATIONS, closed
from ocsp.model.adapters import new_name
from ocsp.model.expressions import Condition, Expression, all_of
from ocsp.model.graph import walk
from ocsp.model.partial import bounds
from ocsp.model.problem import Problem


class Image(NamedTuple):
    value: Any
    defined: Sequence[Condition] = ()
    """The conditions under which it has that value. A Boolean expression has none."""


class Translation:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._variables: dict[str, Any] = {}
        self._shared: dict[Hashable, tuple[list[Any], Image]] = {}
        """By operator and operands, since CPMpy makes a new object for each `x == 3`."""

    def variable(self, source: Any) -> Any:
        """In CPMpy, a variable is its name."""
        if (name := source.name) not in self._variables:
            problem = self._problem
            if isinstance(source, NegBoolView):
                self._variables[name] = ~self.variable(~source)
            elif source.is_bool():
                self._variables[name] = problem.boolean(new_name(problem, name))
            else:
                low, high = source.get_bounds()
                self._variables[name] = problem.integer(new_name(problem, name), low, high)
        return self._variables[name]

    def __call__(self, root: Any) -> Image:
        """It may add variables to the problem, with the constraints that define them."""
        if not isinstance(root, Source):
            return Image(_plain(root))
        if isinstance(root, _NumVarImpl):
            return Image(self.variable(root))
        # By identity, since CPMpy hashes an expression by printing it.
        sources = {id(root): root}
        images: dict[int, Image] = {}

        def children(key: int) -> list[int]:
            source = sources[key]
            below = {id(each): each for each in _expressions(_operands(source))}
            sources.update(below)
            return list(below)

        for key in walk([id(root)], children):
            images[key] = self._image(sources[key], lambda each: images[id(each)])
        return images[id(root)]

    def _image(self, source: Any, image_of: Callable[[Any], Image]) -> Image:
        if isinstance(source, _NumVarImpl):
            return Image(self.variable(source))
        operands = _mapped(source.args, lambda each: image_of(each).value)
        defined = [c for each in _expressions(source.args) for c in image_of(each).defined]
        if (key := _key(source.name, operands)) in self._shared:
            value, own = self._shared[key][1]
        else:
            value, own = image = self._own(source, operands) or self._decomposed(source, image_of)
            if key:
                self._shared[key] = operands, image
        defined = list({id(condition): condition for condition in (*defined, *own)}.values())
        return Image(all_of(defined, value)) if source.is_bool() else Image(value, defined)

    def _own(self, source: Any, operands: list[Any]) -> Image | None:
        name = source.name
        if name in TOTAL:
            return Image(TOTAL[name](*operands))
        if name in PARTIAL:
            return Image(*PARTIAL[name](*operands))
        if name in ON_VARIABLES:
            return Image(ON_VARIABLES[name](self._problem, *operands))
        if name == "gcc" and source.closed:
            return Image(all_of(RELATIONS[name](*operands), closed(*operands[:2])))
        return Image(RELATIONS[name](*operands)) if name in RELATIONS else None

    def _decomposed(self, source: Any, image_of: Callable[[Any], Image]) -> Image:
        """CPMpy's own decomposition, whose defining constraints must hold in any case.

        So they must not see an operand that may be undefined, and a variable stands in for it.
        """
        if not hasattr(source, "decompose"):
            raise NotSupportedError(f"ocsp cannot solve {source}, which has no decomposition")

        def stand_in(operand: Any) -> Any:
            value, defined = image_of(operand)
            if not defined:
                return operand
            variable = cp.intvar(*bounds(value))
            self._variables[variable.name] = value
            return variable

        if any(image_of(each).defined for each in _expressions(source.args)):
            source = copy(source)
            source.update_args(tuple(_mapped(source.args, stand_in)))
        simpler, defining = source.decompose()
        for constraint in _leaves(defining):
            self._problem.hard(self(constraint).value)
        if source.is_bool():
            return Image(all_of(self(constraint).value for constraint in _leaves(simpler)))
        return self(simpler)


def _operands(source: Any) -> Any:
    return () if isinstance(source, _NumVarImpl) else source.args


def _is_nest(given: Any) -> bool:
    """Arrays of numbers, such as tables, are taken whole."""
    if isinstance(given, np.ndarray):
        return bool(given.dtype == object)
    return isinstance(given, list | tuple)


def _leaves(given: Any) -> Iterator[Any]:
    if not _is_nest(given):
        yield given
        return
    for each in given.flat if isinstance(given, np.ndarray) else given:
        yield from _leaves(each)


def _expressions(given: Any) -> Iterator[Any]:
    return (leaf for leaf in _leaves(given) if isinstance(leaf, Source))


def _mapped(given: Any, change: Callable[[Any], Any]) -> Any:
    """The same nest, with its expressions changed."""
    if not _is_nest(given):
        return change(given) if isinstance(given, Source) else _plain(given)
    items = [_mapped(each, change) for each in _listed(given)]
    return tuple(items) if isinstance(given, tuple) else items


def _listed(nest: Any) -> Any:
    return nest.tolist() if isinstance(nest, np.ndarray) else nest


def _plain(constant: Any) -> Any:
    return constant.item() if isinstance(constant, np.generic) else constant


def _key(name: str, operands: Sequence[Any]) -> Hashable:
    """Only operators on single operands are shared. A global may have more to it than those."""
    is_known = name in TOTAL or name in PARTIAL or name in RELATIONS
    if not is_known or not all(isinstance(each, Expression | int) for each in operands):
        return None
    return name, *((id(each),) if isinstance(each, Expression) else each for each in operands)
