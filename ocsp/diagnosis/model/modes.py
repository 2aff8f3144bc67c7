"""Behavioural modes, and their priors and costs."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ocsp.diagnosis.model.arguments import as_values, require_instance, require_name
from ocsp.model.containers import reusable
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Label
from ocsp.model.numbers import as_float, as_number

_TOLERANCE = 1e-6
_ROUNDING = 1e-14  # what floats such as 1 / 3 may leave of 1 when they are meant to leave nothing
_LARGEST = {"probability": 1, "cost": 10**15}


@dataclass(frozen=True)
class Mode:
    """A behavioural mode. With no behaviour it is the unknown fault: anything goes.

    If several behaviours are given, all hold. `ComponentType` checks the arguments.

    Args:
        name: What diagnoses call it.
        probability: Its prior. A mode of probability 0 never occurs.
        cost: What it adds to the cost of a diagnosis.
        predicate: A pure function of the labels on the inputs and then the outputs, which says
            whether they may occur together.
        table: The rows of labels that may occur. `ANY` stands for any label.
        clauses: Texts such as "command = open -> outflow = inflow".
        behaviour: An expression such as "abs(v - 24) <= 0.5", or several. Or a function that is
            called once, with a variable for each input and then each output, and returns ocsp's
            relations on them. Unlike a predicate, neither is tabulated.
        intermittent: The chance that the fault shows in any one observation, or True to have it
            estimated. Otherwise the component is then healthy. Without a behaviour, showing means
            doing what a healthy one would not.
    """

    name: str
    _: KW_ONLY
    probability: float | None = None
    cost: float | None = None
    predicate: Callable[..., object] | None = None
    table: Sequence[Sequence[Label]] | None = None
    clauses: Sequence[str] | None = None
    intermittent: float | bool = False
    behaviour: str | Sequence[str] | Callable[..., object] | None = None

    def __post_init__(self) -> None:
        # A mode may serve several types, and a generator would be empty for all but the first.
        for field in ("table", "clauses", "behaviour"):
            object.__setattr__(self, field, reusable(getattr(self, field)))


class WeightedMode(NamedTuple):
    mode: Mode
    log_prior: float
    cost: int | Fraction
    chance: float | None
    """That it shows in an observation: 1 unless it is intermittent, and None if unknown."""


def possible_modes(given: Iterable[Mode]) -> list[WeightedMode]:
    """The modes that can occur, the healthy one first. The others leave no trace."""
    modes = [require_instance("a mode", mode, Mode) for mode in as_values("the modes", given)]
    if not modes:
        raise InputError("there must be at least one mode")
    if len({require_name("a mode", mode.name) for mode in modes}) < len(modes):
        raise InputError("two modes have the same name")
    probabilities, costs = (_amounts(modes, kind) for kind in _LARGEST)
    healthy = modes[0].name
    if costs.get(healthy):
        raise InputError(f"the first mode, {healthy}, is the healthy one and has no cost")
    if probabilities.get(healthy) == 0:
        raise InputError(f"the first mode, {healthy}, is the healthy one and must be possible")
    chances = {mode.name: _chance(mode) for mode in modes}
    if chances[healthy] != 1:
        raise InputError(f"the first mode, {healthy}, is the healthy one and is not intermittent")

    modes = [mode for mode in modes if probabilities.get(mode.name) != 0]
    faults = [mode.name for mode in modes[1:]]
    for kind, amounts in (("probability", probabilities), ("cost", costs)):
        lacking = [name for name in faults if name not in amounts]
        if lacking and any(amounts.get(mode.name) for mode in modes):
            raise InputError(f"mode {lacking[0]} has no {kind}, though another mode has")
    for name in faults:
        if name not in probabilities and name not in costs:
            raise InputError(f"mode {name} needs a probability or a cost")

    prices = [Fraction(0), *(costs.get(name, Fraction(1)) for name in faults)]
    if all(name in probabilities for name in faults):
        logs = _stated_priors(probabilities.get(healthy), [probabilities[name] for name in faults])
    else:
        total = math.log(math.fsum(math.exp(-price) for price in prices))
        logs = [-float(price) - total for price in prices]
    exact = [int(price) if price.denominator == 1 else price for price in prices]  # ints add fast
    return list(map(WeightedMode, modes, logs, exact, (chances[mode.name] for mode in modes)))


def _chance(mode: Mode) -> float | None:
    given = mode.intermittent
    if given is None or isinstance(given, bool | np.bool_):
        return None if given else 1
    chance = as_float(given)
    if chance is None or not 0 < chance < 1:
        raise InputError(
            f"mode {mode.name}: intermittent must be a chance above 0 and below 1, or true to "
            f"have it estimated, not {shown(given)}"
        )
    return chance


def _amounts(modes: Sequence[Mode], kind: str) -> dict[str, Fraction]:
    """The exact probability or cost of each mode that states one."""
    amounts = {}
    for mode in modes:
        if (given := getattr(mode, kind)) is None:
            continue
        amount, most = as_number(given), _LARGEST[kind]
        if amount is None or not 0 <= amount <= most:
            raise InputError(
                f"the {kind} of {mode.name} must be from 0 to {most:g}, not {shown(given)}"
            )
        if amount and not float(amount):
            raise InputError(f"the {kind} of {mode.name} is too small to tell from 0")
        amounts[mode.name] = Fraction(amount)
    return amounts


def _stated_priors(healthy: Fraction | None, faults: Sequence[Fraction]) -> list[float]:
    """The logarithm of each prior, where health has what the faults leave."""
    faulty = sum(faults, Fraction(0))
    if healthy is not None and abs(faulty + healthy - 1) > _TOLERANCE:
        raise InputError(f"the priors add up to {float(faulty + healthy):.6g}, not to 1")
    if 1 - faulty < _ROUNDING:
        raise InputError(
            f"the priors of the faults add up to {float(faulty):.6g}, leaving none for health"
        )
    return [math.log(1 - faulty), *map(math.log, faults)]
