"""A system and its observations as a plain problem, which any engine can solve."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.description import Observation, SystemDescription
from ocsp.diagnosis.model.ports import spelt
from ocsp.model.errors import InputError
from ocsp.model.expressions import Label, Relation, Variable, all_of
from ocsp.model.graph import rebuilt, walk
from ocsp.model.problem import OCSP, Problem
from ocsp.model.store import fresh_name
from ocsp.model.valuations import Cost, Probabilistic, Weighted


def plain_problem(
    description: SystemDescription, observations: Sequence[Observation], by: str, name: str
) -> OCSP:
    if description.is_stochastic:
        raise InputError(
            "a system with intermittent modes or error rates has no plain problem: "
            "its likelihoods are sums over signals, and a problem's cost is that of one assignment"
        )
    problem = OCSP(name, valuation=Probabilistic() if by == "probability" else Weighted())
    modes = [
        problem.decision(each.name, dict(zip(each.type.modes, _costs(each.type, by))))
        for each in description.components
    ]
    for number, observation in enumerate(observations or [{}]):
        copy_into(problem, description, modes, observation, f"@{number}")
    return problem


def copy_into(
    problem: Problem,
    description: SystemDescription,
    modes: Sequence[Variable],
    observation: Observation,
    suffix: str,
) -> list[Variable]:
    """Add the system in these modes, as it was observed once. Returns its signals' variables."""
    signals = [
        _variable(problem, name + suffix, spelt(domain))
        for name, domain in zip(description.signals, description.domains)
    ]
    for component, ports, mode in zip(description.components, description.ports, modes):
        type, name = component.type, component.name + suffix
        variables = variables_for(problem, type, [signals[signal] for signal in ports], name)
        for label, behaviour in zip(type.modes, type._behaviours):
            if behaviour is not None:
                rule = mode.isin([label]).implies(restated(behaviour, variables))
                _require(problem, rule, f"{name} {label}")
    for signal, reading in observation.items():
        variable, window = signals[signal], description.window(signal, reading)
        low, high = variable.domain[window[0]], variable.domain[window[-1]]
        read = (
            variable.isin([low]) if len(window) == 1 else all_of(variable >= low, variable <= high)
        )
        _require(problem, read, f"{variable.name} read")
    return signals


def variables_for(
    problem: Problem, type: ComponentType, ports: Sequence[Variable], name: str
) -> list[Variable]:
    """What stands for each of a type's own variables, in an instance with these on its ports.

    Tables are on distinct variables, so a signal that is on two ports gets a double.
    """
    variables: list[Variable] = []
    for place, own in enumerate(type._local.variables):
        if place < len(ports) and not any(ports[place] is other for other in variables):
            variables.append(ports[place])
            continue
        variables.append(_variable(problem, f"{name}.{own.name}", own.domain))
        if place < len(ports):
            _require(problem, variables[-1] == ports[place], variables[-1].name)
    return variables


def restated(relation: Relation, variables: Sequence[Variable]) -> Relation:
    """A relation on a type's own variables, on those that stand for them."""
    nodes: dict[Any, Any] = {}
    for node in walk([relation]):
        if isinstance(node, Variable):
            nodes[node] = variables[node.index]
        else:
            nodes[node] = rebuilt(node, nodes.__getitem__)
    same: Relation = nodes[relation]
    return same


def _costs(type: ComponentType, by: str) -> Sequence[Cost]:
    if by == "probability":  # the last digits are only what the logarithm left
        return [Decimal(f"{Decimal(log).exp():.13e}").normalize() for log in type._log_priors]
    return type._costs if by == "cost" else [0] + [1] * (len(type.modes) - 1)


def _variable(problem: Problem, name: str, domain: Sequence[Label]) -> Variable:
    return problem.variable(fresh_name(name, problem.store.named_variables().__contains__), domain)


def _require(problem: Problem, relation: Relation, name: str) -> None:
    problem.hard(relation, name=fresh_name(name, problem.store.constraint_names().__contains__))
