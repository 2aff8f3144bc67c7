"""Kinds of component: their ports, and how they behave in each mode."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, NamedTuple

from ocsp.diagnosis.model.arguments import as_pairs, require_name
from ocsp.diagnosis.model.behaviours import behaviour
from ocsp.diagnosis.model.modes import Mode, possible_modes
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
        inputs: The labels of each input port, by the port's name.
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
            ins = self._ports("the inputs", dynamics.inputs(inputs))
            outs = self._ports("the outputs", dynamics.outputs(outputs))
            possible = possible_modes(modes)
            self._behaviours = dynamics.behaviours(
                [each.mode for each in possible], ins + outs, self._behaviour
            )
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        self.inputs = tuple(port.name for port in ins)
        self.outputs = tuple(port.name for port in outs)
        self.domains = [port.domain for port in ins + outs]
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

    def _ports(self, what: str, domains: Mapping[str, Iterable[Label]]) -> list[Variable]:
        return [
            self._local.variable(require_name("a port", name), domain)
            for name, domain in as_pairs(what, domains)
        ]

    def _behaviour(self, mode: Mode, ports: Sequence[Variable]) -> Relation | None:
        return behaviour(mode, ports)
