"""Kinds of component: their ports, and how they behave in each mode."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, NamedTuple

from ocsp.diagnosis.model.arguments import require_name
from ocsp.diagnosis.model.behaviours import behaviour
from ocsp.diagnosis.model.equations import require_on_grid
from ocsp.diagnosis.model.modes import Mode, possible_modes
from ocsp.diagnosis.model.ports import Port, spelt
from ocsp.diagnosis.model.ranges import FEW, Range, as_range
from ocsp.diagnosis.model.transitions import Dynamics, Transition
from ocsp.model.errors import InputError
from ocsp.model.expressions import Label, Relation, Variable
from ocsp.model.problem import Problem

BOOLEAN: Final = (0, 1)
"""The domain of a logic signal."""


class Lapse(NamedTuple):
    """What an intermittent mode does when it shows, and how often, if that is known."""

    behaviour: Relation | None
    chance: float | None


class ComponentType:
    """Ports with their domains, and modes, of which the first is the healthy one.

    The fault modes all have a probability, or all a cost, or both. The healthy mode has the
    probability that remains and costs nothing. Where costs are missing a fault costs 1; where
    probabilities are, a fault of cost c is e^-c times as likely as health. Fault modes of
    probability 0 are left out.

    Args:
        name: What messages and pictures call it.
        inputs: The labels of each input port, or its `Range`, by the port's name.
        outputs: The same for the output ports.
        modes: The healthy mode, and then the faults.
        state: The labels of each variable that it remembers. Behaviours read it by its name, and
            may set it as `next_NAME`; if they do not, it is kept.
        initial: Its labels in the first step, where they are known.
        transitions: How modes and state change from step to step.

    Raises:
        InputError: If a behaviour does not fit the ports, or the priors or costs break these
            rules or leave no probability for health.
    """

    def __init__(
        self,
        name: str,
        *,
        inputs: Mapping[str, Iterable[Label]],
        outputs: Mapping[str, Iterable[Label]],
        modes: Sequence[Mode],
        state: Mapping[str, Iterable[Label]] | None = None,
        initial: Mapping[str, Label] | None = None,
        transitions: Iterable[Transition] = (),
    ) -> None:
        self.name = require_name("a type", name)
        self._local = Problem(name)  # the ports, and then any variables that behaviours add
        try:
            dynamics = self._dynamics = Dynamics(state, initial, transitions)
            possible = possible_modes(modes)
            calculates = any(each.mode.behaviour is not None for each in possible)
            self.domains: list[Sequence[Label]] = []
            ins = self._ports(dynamics.inputs(inputs), calculates)
            outs = self._ports(dynamics.outputs(outputs), calculates)
            self.inputs = tuple(port.name for port in ins)
            self.outputs = tuple(port.name for port in outs)
            self._behaviours = dynamics.behaviours(
                [each.mode for each in possible], ins + outs, self._behaviour
            )
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        self.modes = [each.mode.name for each in possible]
        self._log_priors = [each.log_prior for each in possible]
        self._costs = [each.cost for each in possible]
        self._lapses = {
            mode: Lapse(self._behaviours[mode], each.chance)
            for mode, each in enumerate(possible)
            if each.chance != 1
        }
        healthy = self._behaviours[0]
        for mode, (lapse, _) in self._lapses.items():  # either is consistent with such a mode
            self._behaviours[mode] = None if healthy is None or lapse is None else healthy | lapse

    def __repr__(self) -> str:
        return f"<ComponentType {self.name!r}: {', '.join(self.modes)}>"

    def _ports(self, domains: Mapping[str, Iterable[Label]], calculates: bool) -> list[Variable]:
        """Add their variables and domains. In expressions, a long Python range is a `Range`."""
        variables = []
        for name, given in domains.items():
            numbers = as_range(given)
            if not isinstance(given, Range) and not (calculates and len(numbers or ()) > FEW):
                numbers = None
            variable = self._local.variable(
                require_name("a port", name), spelt(numbers) if numbers else given
            )
            variables.append(variable)
            self.domains.append(numbers or variable.domain)
        return variables

    def _behaviour(self, mode: Mode, ports: Sequence[Variable]) -> Relation | None:
        """The ports may be only some."""
        own = [Port(variable, self.domains[variable.index]) for variable in ports]
        try:
            relation = behaviour(mode, own)
            if relation is not None and mode.behaviour is not None:
                require_on_grid(relation, [port for port in own if port.name in self.outputs])
        except InputError as error:
            raise InputError(f"mode {mode.name}: {error}") from None
        return relation
