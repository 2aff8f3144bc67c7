"""NumPy arrays of variables and expressions.

NumPy's arithmetic works on any objects. Its comparisons, logic and extremes would ask each one
for its truth, which is not known before solving, so those are restated here.
"""

import math
import operator
from abc import abstractmethod
from collections.abc import Callable, ItemsView, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from types import GeneratorType
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from ocsp.model.containers import warn_of_order
from ocsp.model.errors import InputError, Unsupported, warn
from ocsp.model.frames import is_frame, is_labelled

_COMPARISONS = {np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal}
_AGGREGATES: dict[np.ufunc, Callable[..., Any]] = {
    np.maximum: max,
    np.fmax: max,
    np.minimum: min,
    np.fmin: min,
    np.logical_or: any,
    np.logical_and: all,
}
_SYNONYMS: dict[np.ufunc, np.ufunc] = {np.logical_xor: np.bitwise_xor}
_PLAIN = {list, tuple, GeneratorType}  # the usual collections, which need no closer look


class _Dispatching:
    """Has NumPy hand its operations to this module, whichever side the object is on."""

    __slots__ = ()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        return _as_array(_apply(ufunc, method, list(map(np.asarray, inputs)), options))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        plain = np.empty(0).__array_function__(function, (np.ndarray,), arguments, options)
        return _as_array(plain)


class Symbolic(_Dispatching):
    """What an `Array` holds, beside constants."""

    __slots__ = ()

    @staticmethod
    @abstractmethod
    def _aggregate(builtin: Callable[..., Any], items: Sequence[Any]) -> Any:
        """The counterpart of Python's `max`, `min`, `any` or `all`."""


class Array(_Dispatching, np.ndarray[Any, np.dtype[np.object_]]):
    """Slices, sums and products work as usual, and comparisons give arrays of relations."""


def flatten(items: Iterable[Any], ordered: str | None = None) -> Iterator[Any]:
    """The items of nested collections: a mapping's values, and an array's or table's row by row.

    If their order matters, `ordered` says what they are, and a set is warned of.
    """
    for item in items:
        if isinstance(item, Symbolic):
            yield item
        elif type(item) in _PLAIN:
            yield from flatten(item, ordered)
        elif is_collection(item):
            yield from flatten(_contents(item, ordered), ordered)
        else:
            yield item


def _contents(given: Any, ordered: str | None) -> Iterable[Any]:
    if isinstance(given, Mapping):
        return _values(given)
    if isinstance(given, ItemsView):
        raise InputError("the items of a mapping include its keys; give the mapping itself")
    if ordered:
        warn_of_order(ordered, given)
    elif is_labelled(given) and given.size and np.asarray(given).dtype == bool:
        # Such methods go by hash and never ask an expression, so only their result can be caught.
        warn(
            f"this {type(given).__name__} holds just True and False, and says nothing of any "
            "variable. If it comes from pandas' isin, write .map(lambda x: x.isin(labels)); "
            "if it is data, write .to_numpy()"
        )
    if is_frame(given):  # column by column, since a common type for all of them might round
        return chain.from_iterable(zip(*(column.to_numpy() for _, column in given.items())))
    contents: Iterable[Any] = np.asarray(given).flat if hasattr(given, "ndim") else given
    return contents


def _values(mapping: Mapping[Any, Any]) -> Iterable[Any]:
    """A mapping's values or, if its keys are expressions, those. Texts are no terms to miss."""
    if not any(isinstance(key, Symbolic) for key in mapping):
        return mapping.values()
    if not all(isinstance(value, str | None) for value in mapping.values()):
        warn(
            "a mapping whose keys are expressions stands for those, and its values are ignored; "
            "write .keys() or .values(), or combine them as in (n * x for x, n in mapping.items())"
        )
    return mapping.keys()


def is_collection(value: object) -> bool:
    is_single = isinstance(value, str | bytes) or getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not is_single


def _apply(ufunc: np.ufunc, method: str, inputs: list[Any], options: dict[str, Any]) -> Any:
    if ufunc.__name__ == "clip":
        return np.minimum(np.maximum(_as_array(inputs[0]), inputs[1]), inputs[2], **options)
    if builtin := _AGGREGATES.get(ufunc):
        options.pop("dtype", None)
        if method == "reduce":
            return _reduce(builtin, inputs[0], **options)
        ufunc = np.frompyfunc(lambda *pair: _aggregate(builtin, pair), 2, 1)
    elif ufunc is np.logical_not:
        ufunc = np.frompyfunc(_negation, 1, 1)
    elif ufunc in _COMPARISONS:
        options["dtype"] = object
    return getattr(_SYNONYMS.get(ufunc, ufunc), method)(*inputs, **options)


def _reduce(
    builtin: Callable[..., Any], array: Any, axis: Any = 0, keepdims: bool = False, **options: Any
) -> Any:
    initial = [options.pop("initial")] if "initial" in options else []
    if options.pop("where", True) is not True or options:
        raise Unsupported(f"{builtin.__name__} of expressions takes axis, keepdims and initial")
    axes = normalize_axis_tuple(range(array.ndim) if axis is None else axis, array.ndim)
    moved = np.moveaxis(array, axes, range(-len(axes), 0))
    kept = moved.shape[: array.ndim - len(axes)]
    lines = moved.reshape(*kept, math.prod(moved.shape[len(kept) :]))
    result = np.empty(kept, dtype=object)
    for place in np.ndindex(kept):
        result[place] = _aggregate(builtin, [*initial, *lines[place]])
    return np.expand_dims(result, axes) if keepdims else result[()]


def _aggregate(builtin: Callable[..., Any], items: Sequence[Any]) -> Any:
    symbols = (partial(item._aggregate, builtin) for item in items if isinstance(item, Symbolic))
    return next(symbols, builtin)(items)


def _negation(item: Any) -> Any:
    return (operator.invert if isinstance(item, Symbolic) else operator.not_)(item)


def _as_array(result: Any) -> Any:
    if type(result) in (list, tuple):  # as from np.split
        return type(result)(map(_as_array, result))
    is_symbolic = isinstance(result, np.ndarray) and result.dtype == object
    return result.view(Array) if is_symbolic else result
