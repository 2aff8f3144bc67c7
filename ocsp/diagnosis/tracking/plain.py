"""A system over a log as a plain problem, which any engine can solve."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from ocsp.diagnosis.model.plain import copy_into, restated, variables_for
from ocsp.diagnosis.model.ports import spelt
from ocsp.diagnosis.tracking.chains import Chains
from ocsp.diagnosis.tracking.histories import Course
from ocsp.diagnosis.tracking.scores import PER_NAT, Score
from ocsp.model.errors import InputError
from ocsp.model.expressions import Relation, Variable, all_of, any_of
from ocsp.model.problem import OCSP
from ocsp.model.store import fresh_name
from ocsp.model.valuations import Cost, Probabilistic, Weighted


def plain_problem(chains: Chains, course: Course, by: str, name: str) -> OCSP:
    """The course is a whole log. Each component has a decision variable for each step, whose label
    is the move that leads to it."""
    description = chains.description
    if description.is_stochastic:
        raise InputError("a system with intermittent modes or error rates has no plain problem")
    problem = OCSP(name, valuation=Probabilistic() if by == "probability" else Weighted())
    components, modes, signals = description.components, [], []
    for step, row in enumerate(course.rows):
        modes.append(
            [_variable(problem, f"{c.name} mode@{step}", c.type.modes) for c in components]
        )
        signals.append(copy_into(problem, description, modes[-1], row, f"@{step}"))
    for signal, value in course.origins[0].state.items():
        problem.hard(signals[0][signal].isin([spelt(description.domains[signal])[value]]))
    for before, after in pairwise(signals):
        for target, source in chains.delays.items():
            problem.hard(after[target] == before[source])
    for index, component in enumerate(components):
        chain, type, labels = chains[index], component.type, component.type.modes
        health = Score.of(type._log_priors[0])
        starts = [
            (label, score + health, modes[0][index].isin([label]))
            for label, score in zip(labels, chain.starts)
        ]
        _decide(problem, f"{component.name}@0", starts, by)
        for step in range(1, len(course.rows)):
            ports = [signals[step - 1][signal] for signal in description.ports[index]]
            own = variables_for(problem, type, ports, component.name) if chain.conditions else []
            conditions = [restated(condition, own) for condition in chain.conditions]
            moves = []
            for source, forks in enumerate(chain.forks):
                for number, fork in enumerate(forks, 1):
                    case = [conditions[n] if holds else ~conditions[n] for n, holds in fork.case]
                    premise = all_of(modes[step - 1][index].isin([labels[source]]), case)
                    prompt = f" on condition {number}" * (fork is not forks[-1])
                    moves += [
                        (
                            f"{labels[source]} -> {labels[target]}{prompt}",
                            score,
                            premise & modes[step][index].isin([labels[target]]),
                        )
                        for target, score in fork.moves.items()
                    ]
            _decide(problem, f"{component.name}@{step}", moves, by)
    return problem


def _decide(
    problem: OCSP, name: str, moves: Sequence[tuple[str, Score, Relation]], by: str
) -> None:
    """Add a decision among moves, each with its label, its score and what it means."""
    costs = {label: _cost(score, by) for label, score, _ in moves}
    if by == "probability" and any(score.surprise < 0 for _, score, _ in moves):
        raise InputError(f"{name}: a plain problem needs each fault to be less likely than health")
    decision = problem.decision(_unused(problem, name), costs)
    for label, _, meaning in moves:
        problem.hard(any_of(~decision.isin([label]), meaning))


def _cost(score: Score, by: str) -> Cost:
    if by == "probability":  # the last digits are only what the logarithm left
        return Decimal(f"{(Decimal(-score.surprise) / PER_NAT).exp():.10e}").normalize()
    return score.cost if by == "cost" else score.count


def _variable(problem: OCSP, name: str, labels: Sequence[str]) -> Variable:
    return problem.variable(_unused(problem, name), labels)


def _unused(problem: OCSP, name: str) -> str:
    return fresh_name(name, problem.store.named_variables().__contains__)
