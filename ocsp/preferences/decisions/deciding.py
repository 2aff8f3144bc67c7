"""`decide`: the choice of a method, and the best policy so far whenever it is stopped."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Unpack

from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Linear, maximum, total
from ocsp.model.graph import walk
from ocsp.model.numbers import exact_ratio
from ocsp.model.problem import Problem, require_problem
from ocsp.model.results import Result, Status
from ocsp.model.valuations import Cost, Weighted
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.decisions.averaging import averaged
from ocsp.preferences.decisions.diagram import IMPOSSIBLE, NOTHING_OCCURS, Diagram, Worth
from ocsp.preferences.decisions.extensive import ExtensiveForm
from ocsp.preferences.decisions.game import Game
from ocsp.preferences.decisions.policy import Layers, Policy, layers_of
from ocsp.preferences.decisions.replies import reply
from ocsp.preferences.decisions.scenarios import Scenarios
from ocsp.preferences.decisions.stages import Kind, Stage, Turn, require_chances, turns_of
from ocsp.preferences.substitution import Substitution
from ocsp.runtime.run import INTERRUPT
from ocsp.solving.job import solve
from ocsp.solving.options import Keywords

# In the work of a diagram, whose unit is the evaluation of a node.
_WORK_PER_CALL = 50_000  # of the solver
_WORK_PER_NODE = 100  # of an extensive form
_WORK_FOR_SCENARIOS = 2_000_000
_MOST_NODES = 3_000_000  # of an extensive form


def decide(problem: Problem, *stages: Stage, **options: Unpack[Keywords]) -> Policy:
    """Find the best policy when some variables are set by chance or by an adversary.

    Whatever is impossible or has probability 0 is left out. Any risk of breaking a hard
    constraint, or of reaching the upper bound, makes a policy unacceptable.

    Args:
        problem: The problem, with its `chance` and `possible` statements.
        stages: `best`, `worst` and `expected`, in the order in which their variables become
            known. Each variable is in one.
        **options: Those of `solve`.

    Returns:
        The policy and its value. After a limit or Ctrl-C it is the best so far, and says so.

    Raises:
        InputError: An argument is not valid, the probabilities do not add up to 1, or a stage
            sees an effect before its cause is chosen.
    """
    allowance, problem = Allowance(options), require_problem(problem).copy()
    turns = turns_of(problem, stages)
    if not isinstance(problem.valuation, Weighted) and any(k is Kind.EXPECTED for k, _ in turns):
        raise InputError("only Weighted costs have an expectation")
    require_chances(problem, turns)
    return _Decision(problem, turns, allowance).policy()


class _Decision:
    """The methods record weights in `_floor` and `_ceiling`, and the policy of the latter."""

    def __init__(self, problem: Problem, turns: Sequence[Turn], allowance: Allowance) -> None:
        if not turns:  # the methods need a variable
            turns = [Turn(Kind.WORST, [problem.variable("none", [0])])]
        self._problem, self._turns, self._allowance = problem, turns, allowance
        self._floor: Any = -math.inf
        self._ceiling: Any = math.inf
        self._layers: Layers = []

    def policy(self) -> Policy:
        stopped = None
        try:
            self._game = Game.of(self._problem, self._turns, self._allowance)
            self._search()
        except LimitReached as limit:
            stopped = limit.reason
        except KeyboardInterrupt:
            stopped = INTERRUPT
        value, is_proven = self._cost(self._ceiling), self._floor >= self._ceiling
        if value is None:
            status = Status.INFEASIBLE if is_proven else Status.UNKNOWN
        else:
            status = Status.OPTIMAL if is_proven else Status.FEASIBLE
        order = [variable for turn in self._turns for variable in turn.variables]
        ours = frozenset(
            v for turn in self._turns if turn.kind is Kind.BEST for v in turn.variables
        )
        depth = max((n for n, variable in enumerate(order, 1) if variable in ours), default=0)
        bound, layers = self._cost(self._floor), [] if value is None else self._layers[:depth]
        return Policy(status, value, bound, stopped, self._problem, order, ours, layers)

    def _cost(self, weight: Any) -> Cost:
        if weight in (math.inf, -math.inf):
            return None
        scale = self._game.scale
        if isinstance(self._problem.valuation, Weighted) and scale.unit:
            return exact_ratio(*(Fraction(weight) * scale.unit).as_integer_ratio())
        return scale.cost(max(math.ceil(weight), self._game.weight.bounds[0]))

    def _search(self) -> None:
        """The diagram gets about the work that the solver would need, before that takes over."""
        game, allowance = self._game, self._allowance
        diagram, kinds = Diagram.of(game, allowance), [turn.kind for turn in game.turns]
        if diagram.grow(len(game.order), _WORK_PER_CALL):
            self._solve_diagram(diagram)
        elif shorter := averaged(game, allowance):
            self._game = shorter
            self._search()
        elif game.is_exogenous and kinds == [Kind.BEST, Kind.WORST]:
            self._generate_scenarios()
        elif scenarios := self._fewer_scenarios(diagram):
            self._solve_extensive(ExtensiveForm(game, scenarios))
        else:
            self._solve_diagram(diagram)

    def _fewer_scenarios(self, diagram: Diagram) -> Scenarios | None:
        """The scenarios, if a copy of the problem for each is less work than the diagram."""
        game = self._game
        # If we only reply to the others, each scenario is a problem of its own.
        is_coupled = any(turn.kind is Kind.BEST for turn in game.turns[:-1] or game.turns)
        if not game.is_exogenous or not is_coupled:
            return None
        scenarios = Scenarios(game, self._allowance)
        nodes = (scenarios.count(_WORK_FOR_SCENARIOS) or math.inf) * len(game.nodes)
        if nodes > _MOST_NODES or diagram.grow(len(game.order), _WORK_PER_NODE * nodes):
            return None
        return scenarios

    def _solve_diagram(self, diagram: Diagram) -> None:
        game, depth = self._game, len(self._game.order)
        kind, last = game.turns[-1]
        worths, tails = None, []
        diagram.grow(start := depth - len(last))
        may_reply = kind is not Kind.EXPECTED and game.drawn.keys().isdisjoint(last)
        calls = len(diagram.layers[start] if diagram.layers[start:] else diagram.frontier)
        budget = diagram.work + _WORK_PER_CALL * calls if may_reply else math.inf
        if not diagram.grow(depth, budget):
            histories = diagram.cut(start)
            replies = [reply(game, values, self._allowance) for values, _ in histories]
            worths = [
                Worth(1, _less(found.weight, paid)) if found else IMPOSSIBLE
                for found, (_, paid) in zip(replies, histories)
            ]
            plays = [found.values if found else [0] * len(last) for found in replies]
            tails = [[{value: n} for n, value in enumerate(column)] for column in zip(*plays)]
        weight = diagram.evaluate(game.kinds, game.drawn, worths)
        layers = [[{e.value: e.state for e in edges} for edges in each] for each in diagram.layers]
        self._layers, self._floor, self._ceiling = layers + tails, weight, weight

    def _solve_extensive(self, form: ExtensiveForm) -> None:
        game, allowance = self._game, self._allowance
        result = self._minimize(form.problem, form.weight)
        if result.best:
            self._layers = layers_of(form.plays(result.best), len(game.order))
            self._ceiling = Fraction(result.cost)
        if (best := allowance.proven(result)) is None:
            return self._give_up()
        kinds = [turn.kind for turn in game.turns]
        if Kind.WORST in kinds and Kind.BEST in kinds[kinds.index(Kind.WORST) :]:
            # The value leaves our replies free wherever the adversary does not do its worst.
            form.problem.hard([form.weight <= best.cost, *(v == best[v] for v in form.opening())])
            form.problem.minimize(total(form.charges))
            if best := allowance.optimum(form.problem):
                self._layers = layers_of(form.plays(best), len(game.order))
        return None

    def _generate_scenarios(self) -> None:
        """Plan for the scenarios met so far, and ask the adversary for one that is worse."""
        game, (ours, theirs) = self._game, (turn.variables for turn in self._game.turns)
        substitution, weights = Substitution(master := Problem()), list[Linear]()
        for variable in ours:
            substitution.copy(variable)
        substitution.apply(walk(own := game.among(game.can_occur, ours=True)))
        substitution.require(own)
        while self._floor < self._ceiling:
            result = self._minimize(master, total(maximum(weights)) if weights else None)
            if (best := self._allowance.proven(result)) is None:
                return self._give_up()
            plan = best.values[: len(ours)]
            if (worst := reply(game, plan, self._allowance)) is None:
                raise InputError(NOTHING_OCCURS)
            if worst.weight < self._ceiling:
                self._layers, self._ceiling = layers_of([plan], len(plan)), worst.weight
            for variable, value in zip(theirs, worst.values):
                substitution.fix(variable, value)
            substitution.apply(game.nodes)
            substitution.require(game.hard)
            weights.append(substitution[game.weight])
        return None

    def _minimize(self, problem: Problem, weight: Linear | None) -> Result:
        """What is proven of the weight bounds the game's."""
        if weight is not None:
            (problem := problem.copy()).minimize(weight)
        result = solve(problem, **self._allowance.keywords)
        if weight is not None and result.bound is not None:
            self._floor = max(self._floor, Fraction(result.bound))
        return result

    def _give_up(self) -> None:
        """No policy is acceptable, unless there is none at all."""
        game, substitution = self._game, Substitution(Problem())
        own = game.among(game.can_occur, ours=True)
        for variable in game.ours:
            substitution.copy(variable)
        substitution.apply(walk(own))
        substitution.require(own)
        if self._allowance.optimum(substitution.target) is None:
            raise InputError(NOTHING_OCCURS)
        self._floor = math.inf


def _less(weight: Any, paid: int) -> Any:
    return weight if weight == math.inf else weight - paid
