"""The cheapest commands that are sure to reach a goal, by conflict-directed A* over the commands.

Not all is known of the system: some state may be unseen, and a broken part may do anything. So a
plan is made for the *scenarios* met so far, and then an execution is sought in which it misses the
goal. If there is one, that is the next scenario.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from ocsp.astar.search import ConflictDirectedSearch
from ocsp.diagnosis.model.description import Observation
from ocsp.diagnosis.model.gates import LogicType
from ocsp.diagnosis.model.timing import Price
from ocsp.diagnosis.tracking.histories import Course, Frame, History
from ocsp.diagnosis.tracking.ranking import LISTING
from ocsp.diagnosis.tracking.search import Plant, Unrolled
from ocsp.diagnosis.tracking.template import Template, conjunction
from ocsp.diagnosis.tracking.unrolling import Unrolling
from ocsp.encodings.cnf import FALSE, Cnf
from ocsp.encodings.objective import Weights
from ocsp.model.valuations import Scale
from ocsp.runtime.bounds import Bounds
from ocsp.sat.oracle import SAT_SOLVERS, Oracle


class Commands(NamedTuple):
    cost: Fraction
    steps: list[Observation]


class _Scenario(NamedTuple):
    present: History
    frames: list[Frame]


@dataclass
class Recovery:
    """Its `best` can be read at any time, from any thread.

    Attributes:
        latest: The last reading of each input. Those that are no commands keep it.
    """

    prices: Mapping[int, Price]
    latest: Observation
    goal: Mapping[int, Sequence[range]]
    best: Commands | None = None

    def find(self, plant: Plant, world: Unrolled, held: Sequence[int], horizon: int) -> None:
        """`held` is the diagnosis, as assumptions on the log that is unrolled in the `world`."""
        steady = {s: value for s, value in self.latest.items() if s not in self.prices}
        for length in range(1, horizon + 1):
            _add_usual_step(world.unrolling, steady)
            missed = -_reached(world.unrolling, self.goal)
            with Oracle(Cnf(), world.oracle.run, SAT_SOLVERS[0]) as oracle:
                planner = _Planner(plant, self, length, oracle)
                # The first scenario is any, since without one every plan would do.
                scenario = _execution(world, [*held])
                while scenario:
                    planner.add(scenario)
                    if not (plan := planner.cheapest(self.best)):
                        break
                    asked = [*held, *_stated(world, plan.steps)]
                    scenario = _execution(world, [*asked, missed])
                    if not scenario and (witness := _execution(world, asked)):
                        _verify(world, witness, plan, steady, self.goal)
                        self.best = plan
                        break
                    planner.exclude(plan)
                    scenario = scenario or _execution(world, [*held])
            if self.best and not self.best.cost:
                return


class _Planner:
    """A copy of the future for each scenario, all with the same commands."""

    def __init__(self, plant: Plant, task: Recovery, length: int, oracle: Oracle) -> None:
        self._template, self._task, self._length = plant.template, task, length
        self._oracle, self._copies = oracle, list[Unrolling]()
        amounts = [p.values() if isinstance(p, Mapping) else [p] for p in task.prices.values()]
        # Of equally cheap plans, one with the fewest changes is taken.
        self._changes = length * len(task.prices) + 1
        self._unit = self._changes * math.lcm(*(a.denominator for each in amounts for a in each))

    def add(self, scenario: _Scenario) -> None:
        template, cnf, run = self._template, self._oracle.cnf, self._oracle.run
        run.stats["scenarios"] += 1
        future = Unrolling(template, Course((scenario.present,), (), is_loose=False), cnf, run)
        encoding, inputs = template.encoding, template.chains.inputs - self._task.prices.keys()
        for place, frame in enumerate(scenario.frames):
            _add_usual_step(future, {})
            given = encoding.settings({signal: int(frame.values[signal]) for signal in inputs})
            cnf.constraints.extend([(literal,) for literal in future.at(place, given)])
            cnf.constraints.extend(self._responses(future, place, frame))
        cnf.constraints.add((_reached(future, self._task.goal),))
        self._copies.append(future)
        if len(self._copies) == 1:
            self._search = ConflictDirectedSearch(self._oracle, self._objective(), LISTING)
            return
        for place in range(self._length):
            booleans = [v for signal in self._task.prices for v in encoding.booleans(signal)]
            for ours, theirs in zip(
                future.at(place, booleans), self._copies[0].at(place, booleans)
            ):
                cnf.constraints.extend([(-ours, theirs), (ours, -theirs)])

    def cheapest(self, rival: Commands | None) -> Commands | None:
        self._search.best(bounds := Bounds(int(rival.cost * self._unit) if rival else math.inf))
        if bounds.best is None:
            return None
        frames, prices = self._copies[0].frames(bounds.best), self._task.prices
        steps = [{signal: int(frame.values[signal]) for signal in prices} for frame in frames]
        return Commands(_cost(steps, prices, self._task.latest), [*steps])

    def exclude(self, plan: Commands) -> None:
        settings, first = self._template.encoding.settings, self._copies[0]
        literals = [
            n for place, step in enumerate(plan.steps) for n in first.at(place, settings(step))
        ]
        self._oracle.cnf.exclusions.add((FALSE, *(-literal for literal in literals)))

    def _responses(self, future: Unrolling, place: int, frame: Frame) -> Iterator[Sequence[int]]:
        """Clauses by which each component does again what it did, if it has the same mode and
        inputs. In a mode without a behaviour it does so whatever the inputs."""
        description, faults = self._template.chains.description, dict(frame.faults)

        def literals(signals: Sequence[int]) -> list[int]:
            values = {signal: int(frame.values[signal]) for signal in signals}
            return future.at(place, self._template.encoding.settings(values))

        for index, (component, ports) in enumerate(zip(description.components, description.ports)):
            mode, split = faults.get(index, 0), len(component.inputs)
            if mode or not isinstance(component.type, LogicType):
                is_free = mode in description.unknown_modes[index]
                premises = [
                    future.mode(place, index, mode),
                    *literals(ports[: split * (not is_free)]),
                ]
                yield from ([*(-n for n in premises), output] for output in literals(ports[split:]))

    def _objective(self) -> Weights:
        objective, future, cnf = Weights(Scale(int, int)), self._copies[0], self._oracle.cnf
        encoding, latest = self._template.encoding, self._task.latest

        def has(place: int, signal: int, value: int) -> int:
            return conjunction(cnf, future.at(place, encoding.settings({signal: value})))

        def is_changed(place: int, signal: int) -> int:
            if not place:
                return -has(0, signal, latest[signal]) if signal in latest else FALSE
            changed, booleans = cnf.new(), encoding.booleans(signal)
            for early, late in zip(future.at(place - 1, booleans), future.at(place, booleans)):
                cnf.definitions.extend([(changed, -early, late), (changed, early, -late)])
            return changed

        for signal, price in self._task.prices.items():
            by_value, each = (price, Fraction(0)) if isinstance(price, Mapping) else ({}, price)
            for place in range(self._length):
                objective.add(is_changed(place, signal), int(each * self._unit) + 1)
                for value, amount in by_value.items():
                    objective.add(has(place, signal, value), int(amount * self._unit))
        return objective


def _add_usual_step(unrolling: Unrolling, steady: Observation) -> None:
    """One in which each mode is followed by the likeliest."""
    template, place = unrolling.template, len(unrolling.names)
    unrolling.add_step({})
    unrolling.keep_usual(place)
    literals = unrolling.at(place, template.encoding.readings(steady))
    unrolling.cnf.constraints.extend([(literal,) for literal in literals])


def _reached(unrolling: Unrolling, goal: Mapping[int, Sequence[range]]) -> int:
    """The literal that says so of the last step."""
    cnf = unrolling.cnf

    def is_among(signal: int, spans: Sequence[range]) -> int:
        cubes = (cube for span in spans for cube in _cubes(unrolling.template, signal, span))
        return -conjunction(cnf, [-conjunction(cnf, unrolling.at(-1, cube)) for cube in cubes])

    return conjunction(cnf, [is_among(signal, spans) for signal, spans in goal.items()])


def _cubes(template: Template, signal: int, span: range) -> Iterator[list[int]]:
    """Conjunctions that cover these values. In binary, an aligned block leaves low bits free."""
    is_binary, value = signal in template.chains.description.analog, span.start
    while value < span.stop:
        free = 0
        while is_binary and not value >> free & 1 and value + (2 << free) <= span.stop:
            free += 1
        yield template.encoding.settings({signal: value})[free:]
        value += 1 << free


def _stated(world: Unrolled, steps: Sequence[Observation]) -> list[int]:
    settings, now = world.template.encoding.settings, len(world.course.rows)
    return [n for place, s in enumerate(steps, now) for n in world.unrolling.at(place, settings(s))]


def _execution(world: Unrolled, assumptions: Sequence[int]) -> _Scenario | None:
    if not world.oracle.check(assumptions):
        return None
    model = world.oracle.model()
    frames = world.unrolling.frames(model, slice(len(world.course.rows), None))
    return _Scenario(replace(world.history(model), moves=(), spans={}), frames)


def _verify(
    world: Unrolled,
    witness: _Scenario,
    plan: Commands,
    steady: Observation,
    goal: Mapping[int, Sequence[range]],
) -> None:
    rows = [{**steady, **step} for step in plan.steps]
    world.checker.replay(witness.present, False, rows, witness.frames)
    last = witness.frames[-1].values
    if not all(any(int(last[signal]) in span for span in spans) for signal, spans in goal.items()):
        raise AssertionError("internal error: a plan does not reach its goal")


def _cost(
    steps: Sequence[Observation], prices: Mapping[int, Price], latest: Observation
) -> Fraction:
    total = Fraction(0)
    for before, step in zip([latest, *steps], steps):
        for signal, price in prices.items():
            if isinstance(price, Mapping):
                total += price.get(step[signal], 0)
            elif before.get(signal, step[signal]) != step[signal]:
                total += price
    return total
