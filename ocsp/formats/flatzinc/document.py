"""Parsing FlatZinc's JSON form, which MiniZinc writes from version 2.8 on."""

import json
from collections.abc import Iterator
from typing import Any, NoReturn

from ocsp.formats.flatzinc.items import (
    BOOLEAN,
    NO_FLOATS,
    NO_SETS,
    BoolVar,
    Call,
    IntSet,
    Model,
    Var,
    int_set,
)
from ocsp.formats.source import Source
from ocsp.model.errors import InputError, shown

_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}
_METHODS = ("satisfy", "minimize", "maximize")


def parse_json(source: Source) -> Model:
    def checked(members: dict[str, Any]) -> dict[str, Any]:
        source.run.check()
        return members

    try:
        document = json.loads(source.text(), object_hook=checked)
    except json.JSONDecodeError as error:
        source.fail(error.lineno, f"this is not valid JSON: {error.msg}")
    except (RecursionError, ValueError):
        source.fail(None, "its brackets are nested too deeply, or a number is too long")
    return _Parser(source).parse(document)


class _Parser:
    """JSON keeps no line numbers, so a place is the number of a variable or a constraint."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._model = Model(self._fail)
        self._scope: dict[str, Any] = {}
        self._place: int | None = None

    def parse(self, document: dict[str, Any]) -> Model:
        try:
            variables = _field(document, "variables", dict)
            arrays = _field(document, "arrays", dict, {})
            self._declare(variables, arrays)
            for place, item in enumerate(_field(document, "constraints", list), len(variables)):
                self._source.run.check()
                self._place = place
                self._constraint(item, place)
            self._place = None
            for name in _field(document, "output", list, []):
                self._output(name, arrays)
            self._solve(_field(document, "solve", dict))
        except InputError as error:
            self._fail(self._place, str(error))
        return self._model

    def _fail(self, place: int | None, cause: str) -> NoReturn:
        variables = self._model.variables
        if place is not None:
            number = place - len(variables) + 1
            item = f"constraint {number}" if number > 0 else f"variable {variables[place].name}"
            cause = f"{item}: {cause}"
        self._source.fail(None, cause)

    def _declare(self, variables: dict[str, Any], arrays: dict[str, Any]) -> None:
        if cause := self._source.excess("variables", len(variables), "the number of variables"):
            raise InputError(cause)
        for place, (name, item) in enumerate(variables.items()):
            self._source.run.check()
            kind = _field(item, "type", str)
            variable = BoolVar(name, BOOLEAN, place) if kind == "bool" else Var(name, None, place)
            self._scope[name], self._place = variable, place
            self._model.variables.append(variable)
            if kind not in ("bool", "int"):
                causes = {"float": NO_FLOATS, "set of int": NO_SETS, "set": NO_SETS}
                raise InputError(causes.get(kind, f"{shown(kind)} is no type"))
            if kind == "int" and "domain" in item:
                variable.domain = _set(item["domain"])
        self._place = None
        for name, item in arrays.items():
            if name in self._scope:
                raise InputError(f"{name} is declared twice")
            self._scope[name] = self._value(_field(item, "a", list))
        for variable, item in zip(self._model.variables, variables.values()):
            if "rhs" in item:
                self._model.assign(variable, self._value(item["rhs"]))

    def _value(self, given: Any) -> Any:
        return list(map(self._single, given)) if type(given) is list else self._single(given)

    def _single(self, given: Any) -> Any:
        if type(given) is str:
            if given not in self._scope:
                raise InputError(f"{given} is not declared")
            return self._scope[given]
        return _set(given["set"]) if type(given) is dict and "set" in given else given

    def _constraint(self, item: Any, place: int) -> None:
        arguments = list(map(self._value, _field(item, "args", list)))
        defines, name = self._single(item.get("defines")), None
        if "ann" in item:
            for given in _annotations(item["ann"], "mzn_constraint_name", 1):
                name = _field(given[0], "string", str)
        defined = defines if isinstance(defines, Var) else None
        call = Call(_field(item, "id", str), arguments, place, defined, name)
        self._model.constraints.append(call)

    def _output(self, name: Any, arrays: dict[str, Any]) -> None:
        if type(name) is not str:
            raise InputError(f"an output is a name, not {shown(name)}")
        value = self._single(name)
        if name not in arrays:
            self._model.show(name, [value], None)
            return
        axes = [(1, len(value))]
        for (given,) in _annotations(arrays[name].get("ann"), "output_array", 1):
            if type(sets := self._value(given)) is list and all(type(s) is tuple for s in sets):
                axes = [(each[0].start, each[-1].stop - 1) if each else (1, 0) for each in sets]
        self._model.show(name, value, axes)

    def _solve(self, item: dict[str, Any]) -> None:
        if (method := _field(item, "method", str)) not in _METHODS:
            raise InputError(f"the method {shown(method)} is none of {', '.join(_METHODS)}")
        if method != "satisfy":
            self._model.optimize(self._single(item.get("objective")), method == "maximize")
        for arguments in _annotations(item.get("ann"), "warm_start", 2):
            self._model.suggest(*map(self._value, arguments))


def _field(item: Any, key: str, kind: type, default: Any = None) -> Any:
    value = item.get(key, default) if type(item) is dict else None
    if type(value) is not kind:
        raise InputError(f'expected an object in which "{key}" is {_KINDS[kind]}')
    return value


def _set(intervals: Any) -> IntSet:
    match intervals:
        case list() if all(type(each) is list and len(each) == 2 for each in intervals):
            kinds = {type(end) for each in intervals for end in each}
            if kinds <= {int}:
                return int_set(map(tuple, intervals))
            if float in kinds:
                raise InputError(NO_FLOATS)
    raise InputError(f"expected a list of ranges such as [[1, 5]], not {shown(intervals)}")


def _annotations(given: Any, name: str, count: int) -> Iterator[list[Any]]:
    """The arguments of each annotation of that name and so many arguments, however nested."""
    for each in (pending := [given]):
        if type(each) is list:
            pending += each
        elif type(each) is dict and type(arguments := each.get("args")) is list:
            if each.get("id") == name and len(arguments) == count:
                yield arguments
            else:
                pending += arguments
